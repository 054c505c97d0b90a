"""Whole commands, beside the time that Python needs only to load the libraries they rest on."""

import os
import statistics
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

from spatial_shrimp import sample_folder
from workbench.measure import process, tool
from workbench.pages import Section

REPEATS = 15
FLATS = sample_folder() / "idaho_flats"
ASSESS = (
    *("assess", "--bed", FLATS / "walk.gpx", "--sites", FLATS / "quadrats.csv", "--by", "year"),
    *("--count", "burrows", "--quadrat-area", 0.25),
    *("--cores", FLATS / "cores.csv", "--core-area", 0.125),
)
COMMANDS = {
    "The sample `assess`, four years": (ASSESS, 3),
    "The same with `--no-report`": ((*ASSESS, "--no-report"), 2),
    "`matrix --preset tokyo-bay`": (("matrix", "--preset", "tokyo-bay"), 2),
}
FLOOR = "import geopandas, rasterio, matplotlib.figure"


def run() -> Section:
    section = Section("Whole commands")
    floors: list[float] = []
    times: dict[str, list[float]] = {name: [] for name in COMMANDS}
    with tempfile.TemporaryDirectory() as scratch:
        # In turn, so that a slow minute of the machine falls on the floor and the commands alike.
        for _ in range(REPEATS):
            floors.append(process(sys.executable, "-c", FLOOR).seconds)
            for place, (name, (words, _)) in enumerate(COMMANDS.items()):
                times[name].append(tool(*words, "--out", Path(scratch, str(place))).seconds)
        first, second = _first_runs(Path(scratch))
    floor = statistics.median(floors)
    section.text(
        f"The floor is the time that the same Python takes to run `{FLOOR}`, which was "
        f"{floor:.2f} s. Each time is the median of {REPEATS} runs of the whole command."
    )
    section.table(
        {
            "Command": name,
            "Seconds": f"{statistics.median(times[name]):.2f}",
            "Range": f"{min(times[name]):.2f} to {max(times[name]):.2f}",
            "Times the floor": f"{(ratio := statistics.median(times[name]) / floor):.2f}",
            "Target": section.target(f"{words[0]} under {limit} times", ratio < limit),
        }
        for name, (words, limit) in COMMANDS.items()
    )
    verdict = section.target("at most twice", first <= 2 * second)
    section.text(
        f"With no compiled kernels and no list of fonts yet, as after an install, the sample "
        f"`assess` took {first:.2f} s. The next run took {second:.2f} s ({verdict}). These are the "
        "medians of 3 such pairs."
    )
    return section


def _first_runs(scratch: Path) -> tuple[float, float]:
    pairs = []
    for attempt in range(3):
        empty = {it: str(scratch / f"{it}{attempt}") for it in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
        with patch.dict(os.environ, empty):
            pairs.append([tool(*ASSESS, "--out", scratch / "first").seconds for _ in range(2)])
    first, second = map(statistics.median, zip(*pairs, strict=True))
    return first, second
