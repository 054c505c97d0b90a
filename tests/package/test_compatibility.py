"""What programs and saved files rely on. Add to these fixtures; never take from them."""

import json
import re
import tomllib
from pathlib import Path
from unittest.mock import ANY

import pytest

import spatial_shrimp
from spatial_shrimp.frame.summary import plain
from tests.package.surface import lines

HERE = Path(__file__).parent


def items(text_lines):
    owners = (line.partition(": ") for line in text_lines)
    return {(owner, word) for owner, _, words in owners for word in ["", *words.split()]}


def pinned(name):
    return items((HERE / name).read_text(encoding="utf-8").splitlines())


def test_nothing_that_format_1_offered_is_gone():
    """Only a default may change, and then the changelog and changed_defaults.txt both say so."""
    gone = pinned("format_1/public_surface.txt") - items(lines())
    assert gone == {it for it in pinned("changed_defaults.txt") if "=" in it[1]}


def test_the_public_surface_is_the_pinned_one():
    now, then = items(lines()), pinned("public_surface.txt")
    assert not then - now, "Programs rely on these"
    assert not now - then, "If these are meant to be public, add them to public_surface.txt"


@pytest.mark.parametrize("name", ["readme", "python"])
def test_the_manuals_examples_of_format_1_run_unchanged(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec((HERE / "format_1" / f"{name}_examples.txt").read_text(encoding="utf-8"), {})
    assert re.search(r"\d", capsys.readouterr().out)


@pytest.mark.parametrize(
    "folder",
    [it.parent for it in sorted(HERE.glob("format_1/**/summary.json"))],
    ids=lambda it: it.relative_to(HERE / "format_1").as_posix(),
)
def test_a_summary_of_format_1_reruns_to_the_same_numbers(run_tool, folder):
    saved = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    again = run_tool("rerun", folder / "summary.json", "--no-report")
    assert saved["format"] == 1
    for then, now in zip(saved["results"], again.results, strict=True):
        for name, value in then.items():
            if corrected(saved["tool"], then, name):
                assert name in now
                continue
            assert now[name] == near(saved["tool"], name, value), name
        if "dic" in then:
            deviance = then["dic"] - then["dic_penalty"]
            assert now["dic"] - now["dic_penalty"] == pytest.approx(deviance, rel=0.02)
    assert set(saved["files"]) <= set(again.summary["files"])
    if folder.parent.name == "examples":
        headers = json.loads((folder.parent / "columns.json").read_text(encoding="utf-8"))
        for file, header in headers[folder.name].items():
            now = (again.out / file).read_text(encoding="utf-8-sig").partition("\n")[0]
            assert set(header.split(",")) <= set(now.split(",")), file


def corrected(tool, record, name):
    """The results that the changelog lists as corrected: killed juveniles no longer recruit."""
    treated = tool == "project" and record["plan"] != "no treatment" and record["year"] >= 2016
    return treated and name not in ("plan", "year")


def near(tool, name, value):
    if tool == "stages" and isinstance(value, int | float) and not isinstance(value, bool):
        # Rounding differs between processors, and a Markov chain then takes another path.
        if any(word in name for word in ("ess", "divergences", "pareto", "seconds", "draws")):
            return ANY
        # DIC's penalty rests on the rare draws with a tiny variance. With this example's 1,200
        # draws it is anywhere from 750 to 1,150, so the test holds the rest of DIC more closely.
        share = {"dic_penalty": 0.6, "dic": 0.1}.get(name, 0.05)
        return pytest.approx(value, rel=share, abs=2 if "elpd" in name else 0.05)
    if not isinstance(value, float):
        return value
    if tool == "predation" and name in ("residual", "t"):
        # Differences of densities near 30,000, so their rounding does not shrink toward 0.
        return pytest.approx(value, rel=1e-6, abs=0.01 if name == "residual" else 1e-6)
    # The bootstrap's draws may change with NumPy's version.
    drawn = tool == "assess" and any(word in name for word in ("sd", "ci_", "share_from"))
    return pytest.approx(value, rel=0.05 if drawn else 1e-6)


@pytest.mark.parametrize("file", sorted(HERE.glob("format_1/*.toml")), ids=lambda it: it.stem)
def test_a_whole_parameter_file_of_format_1_still_reads(file):
    def holds(read, saved):
        if isinstance(saved, dict):
            return all(holds(read[key], value) for key, value in saved.items())
        return read == saved

    read = plain(spatial_shrimp.preset(file.stem, file))
    assert holds(read, tomllib.loads(file.read_text(encoding="utf-8")))
