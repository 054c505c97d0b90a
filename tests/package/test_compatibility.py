"""What programs and saved files rely on. Add to these fixtures; never take from them."""

import json
import tomllib
from pathlib import Path

import pytest

import spatial_shrimp
from spatial_shrimp.frame.summary import plain
from tests.package.surface import lines

HERE = Path(__file__).parent


def items(text_lines):
    owners = (line.partition(": ") for line in text_lines)
    return {(owner, word) for owner, _, words in owners for word in ["", *words.split()]}


def test_the_public_surface_is_the_pinned_one():
    pinned = items((HERE / "public_surface.txt").read_text(encoding="utf-8").splitlines())
    now = items(lines())
    assert not pinned - now, "Programs rely on these"
    assert not now - pinned, "If these are meant to be public, add them to public_surface.txt"


@pytest.mark.parametrize("tool", ["assess", "matrix"])
def test_a_summary_of_format_1_still_reruns(run_tool, tool):
    folder = HERE / "format_1" / tool
    saved = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    again = run_tool("rerun", folder / "summary.json")
    assert saved["format"] == 1
    for then, now in zip(saved["results"], again.results, strict=True):
        # The bootstrap's draws may change with NumPy's version.
        for name, value in then.items():
            tolerance = 0.05 if any(word in name for word in ("sd", "ci_", "share_from")) else 1e-6
            near = pytest.approx(value, rel=tolerance) if isinstance(value, float) else value
            assert now[name] == near, name


@pytest.mark.parametrize("file", sorted(HERE.glob("format_1/*.toml")), ids=lambda it: it.stem)
def test_a_whole_parameter_file_of_format_1_still_reads(file):
    def holds(read, saved):
        if isinstance(saved, dict):
            return all(holds(read[key], value) for key, value in saved.items())
        return read == saved

    read = plain(spatial_shrimp.preset(file.stem, file))
    assert holds(read, tomllib.loads(file.read_text(encoding="utf-8")))
