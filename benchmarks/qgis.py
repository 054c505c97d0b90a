"""Set-up and the first assessment, from the plugin's zip, beside the first release's."""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from workbench.measure import program
from workbench.mirror import python_mirror, real_python
from workbench.pages import ROOT, Section, Unavailable
from workbench.plugin_zip import build
from workbench.qgis_profile import QGIS_PROCESS, Profile

RELEASED = "b0716e8"
REPEATS = 3
_BOTH = "Both (s)"
FLATS = ROOT / "sample_data" / "idaho_flats"
ASSESS = {
    "bed": FLATS / "walk.gpx",
    "sites": FLATS / "quadrats.csv",
    "cores": FLATS / "cores.csv",
    **{"count": "burrows", "quadrat_area": 0.25, "core_area": 0.125, "by": "year"},
}


def run() -> Section:
    program(QGIS_PROCESS)
    runs: dict[str, list[dict[str, float]]] = {"First release": [], "Now": []}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        plugin, released = build(folder / "plugin.zip"), _released(folder / "source")
        with python_mirror(folder / "mirror", real_python()) as mirror:
            for _ in range(REPEATS):
                runs["First release"].append(_measure(folder / "then", released))
                runs["Now"].append(_measure(folder / "now", plugin, **mirror))

    section = Section("Setting up the QGIS plugin")
    section.text(
        "Each plugin is unpacked into an empty profile, with nothing cached. `qgis_process` then "
        "runs `setup`, and `assess` on the sample bed. The libraries come over a fast connection, "
        "and the engine's own Python from a mirror on this computer. A slow connection adds the "
        f"time of the downloads to both. The two take turns, and each figure is the median of "
        f"{REPEATS} runs."
    )
    both = {name: [it[_BOTH] for it in own] for name, own in runs.items()}
    section.table(
        {
            "Plugin": name,
            **{key: f"{np.median([it[key] for it in own]):,.0f}" for key in own[0]},
            "Range of both (s)": f"{min(both[name]):.0f} to {max(both[name]):.0f}",
        }
        for name, own in runs.items()
    )
    share = float(np.median(both["Now"]) / np.median(both["First release"]))
    verdict = section.target("The target is a half or less", share <= 0.5)
    section.text(f"Together they take {share:.0%} of the first release's time. {verdict}.")
    return section


def _released(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise Unavailable(f"the commit {RELEASED} is not in this checkout")
    folder.mkdir()
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    # That release needs libraries that this one does not, so it gets an environment of its own.
    python = folder / ".venv" / "bin" / "python"
    for command in (
        [sys.executable, "-m", "venv", ".venv"],
        [python, "-m", "pip", "install", "--quiet", "--constraint=constraints.txt", "."],
        [python, "-m", "scripts.build_plugin", "plugin.zip"],
    ):
        subprocess.run(list(map(str, command)), cwd=folder, check=True, capture_output=True)
    return folder / "plugin.zip"


Seconds = tuple[float, float]
"""On the clock, and of the processor."""


def _measure(folder: Path, plugin: Path, **variables: str) -> dict[str, float]:
    profile = Profile.make(folder, plugin, None, PIP_NO_CACHE_DIR="1", **variables)
    set_up = _timed(lambda: profile.run("setup", {}))
    first = _timed(lambda: profile.run("assess", {**ASSESS, "out": folder / "out"}))
    size = sum(it.lstat().st_size for it in profile.folder.rglob("*"))
    shutil.rmtree(folder)
    return {
        "Set-up (s)": set_up[0],
        "First run (s)": first[0],
        _BOTH: set_up[0] + first[0],
        "Processor time (s)": set_up[1] + first[1],
        "Disk (MB)": size / 1e6,
    }


def _timed(work: Callable[[], object]) -> Seconds:
    def clocks() -> Seconds:
        return time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = clocks()
    work()
    end = clocks()
    return end[0] - start[0], end[1] - start[1]
