"""The whole assessment beside the same work scripted in gstat."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from spatial_shrimp import assess
from spatial_shrimp.spatial.crossval import POWERS
from workbench.measure import Usage, best_time, process, program, quickest, tool
from workbench.pages import Section
from workbench.simulated_beds import CORE_AREA, QUADRAT_AREA, Survey, TrueBed, survey, true_bed

CELL_SIZE = 2.0
RESAMPLES, RESAMPLES_TIMED = 2_000, 200


def run() -> Section:
    section = Section("Bed assessment")
    rng = np.random.default_rng(1)
    truth = true_bed("patchy", rng)
    with tempfile.TemporaryDirectory() as scratch:
        _beside_gstat(section, truth, survey(truth, rng), Path(scratch))
        section.text("Growth with the number of sites, for the whole command:")
        usages = {
            sites: _command(truth, survey(truth, rng, sites), Path(scratch))
            for sites in (100, 1_000, 10_000)
        }
    section.table(
        {
            "Sites": f"{sites:,}",
            "Time (s)": f"{it.seconds:.1f}",
            "Memory (MB)": f"{it.megabytes:.0f}",
        }
        for sites, it in usages.items()
    )
    return section


def _command(truth: TrueBed, found: Survey, folder: Path) -> Usage:
    sites = found.sites.get_coordinates().assign(burrows=found.sites.burrows)
    sites.to_csv(folder / "sites.csv", index=False)
    found.cores[["burrows", "shrimp"]].to_csv(folder / "cores.csv", index=False)
    truth.bed.to_frame().to_file(folder / "bed.gpkg")
    return quickest(
        tool,
        *("assess", "--bed", folder / "bed.gpkg", "--sites", folder / "sites.csv"),
        *("--crs", truth.bed.crs, "--quadrat-area", QUADRAT_AREA, "--cell-size", CELL_SIZE),
        *("--cores", folder / "cores.csv", "--core-area", CORE_AREA, "--regression", "separate"),
        *("--out", folder / "out", "--json"),
    )


def _beside_gstat(section: Section, truth: TrueBed, found: Survey, folder: Path) -> None:
    whole = _command(truth, found, folder)
    ours = json.loads(whole.stdout)["results"][0]
    in_python = best_time(
        lambda: assess(
            found.sites,
            truth.bed,
            count="burrows",
            quadrat_area=QUADRAT_AREA,
            cores=found.cores,
            core_area=CORE_AREA,
            regression="separate",
            cell_size=CELL_SIZE,
        )
    )
    x, y = np.meshgrid(truth.grid.x, truth.grid.y)
    inside = shapely.contains_xy(truth.bed.geometry, x, y)
    pd.DataFrame({"x": x[inside], "y": y[inside]}).to_csv(folder / "cells.csv", index=False)
    script = Path(__file__).with_name("gstat_assess.R")
    settings = (CELL_SIZE, ours["block_size"], RESAMPLES_TIMED, ours["power"])
    peer = process(program("Rscript"), script, folder, *settings)
    _, neighbours, total, *timed = map(float, peer.stdout.split())
    search, resampling = timed[0] * len(POWERS), timed[1] * RESAMPLES / RESAMPLES_TIMED
    theirs = peer.seconds - sum(timed) + search + resampling
    section.text(
        f"100 quadrats and 10 cores on a synthetic 6 ha bed of {inside.sum():,} cells, with the "
        f"search over 102 settings and {RESAMPLES:,} resamples. The gstat script is timed on one "
        f"of the {len(POWERS)} powers and {RESAMPLES_TIMED} of the resamples, and scaled up. That "
        f"gives {search:.0f} s for the search and {resampling:.0f} s for the resamples, for each "
        "of which it maps the bed again. We find each site's weight once, and also fit a variogram "
        f"and map the errors. At our power of {ours['power']:g} it chooses {neighbours:g} "
        f"neighbours and we {ours['neighbours']}, and the totals differ by "
        f"{abs(total / ours['total'] - 1):.2%}."
    )
    times = {"The command, with start-up, files and report": whole.seconds, "In Python": in_python}
    section.table(
        {
            "Ours": name,
            "Time (s)": f"{seconds:.3g}",
            "gstat (s)": f"{theirs:.0f}",
            "Ratio": f"{theirs / seconds:,.0f}×",
            "Target": section.target("30×", theirs / seconds >= 30),
        }
        for name, seconds in times.items()
    )
