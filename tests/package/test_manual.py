"""The manual's commands and examples run, and its links lead somewhere.

Blocks marked `sh` or `python` are run in order. What cannot run here is marked `console`.
"""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from matplotlib import pyplot

import spatial_shrimp
from scripts import reference
from spatial_shrimp.cli import command
from spatial_shrimp.frame.runner import run
from spatial_shrimp.frame.samples import example_settings

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=[page.stem for page in chosen])


@pytest.fixture(autouse=True)
def folder(tmp_path, samples, monkeypatch):
    (tmp_path / "sample_data").symlink_to(samples)
    monkeypatch.chdir(tmp_path)


@pages_with("sh")
def test_commands_run_as_typed(page):
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        program, *words = shlex.split(line, comments=True)
        assert program == "spatial-shrimp"
        result = CliRunner().invoke(command, words, catch_exceptions=False)
        assert result.exit_code == 0, (line, result.stderr)
        assert Path(words[words.index("--out") + 1], "summary.json").exists()


@pages_with("python")
def test_python_examples_run(page, capsys):
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), names)
    if tool := names.get("TOOL"):
        print(run(tool, example_settings(tool, Path()), Path("out"))["answer"])
    assert re.search(r"\d", capsys.readouterr().out)


@pytest.mark.parametrize("script", sorted(ROOT.glob("docs/examples/*.py")), ids=lambda it: it.stem)
def test_the_gallerys_examples_print_an_answer_and_draw(script, capsys):
    pyplot.switch_backend("agg")
    runpy.run_path(str(script))
    assert pyplot.gcf().axes
    pyplot.close("all")
    assert re.search(r"\d", capsys.readouterr().out)


def test_links_lead_to_pages_and_headings_that_exist():
    for page in PAGES:
        for link in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text(encoding="utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), (page.name, link)
            if anchor:
                headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.M)
                slugs = [re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings]
                assert anchor in slugs, (page.name, link)


def test_the_python_reference_lists_every_public_name():
    listed = re.findall(r"^\.\. auto\w+:: (\w+)", (ROOT / "docs/api.rst").read_text(), re.M)
    assert sorted([*listed, "__version__"]) == spatial_shrimp.__all__


def test_the_changelog_names_every_changed_default():
    changed = re.findall(r"(\w[\w-]*)=", (ROOT / "tests/package/changed_defaults.txt").read_text())
    page = (ROOT / "docs/changelog.md").read_text(encoding="utf-8")
    named = set(re.findall(r"\w[\w-]*", " ".join(re.findall("`([^`]+)`", page))))
    assert changed
    assert set(changed) <= named


def test_the_reference_page_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.reference(), "Run make docs"
