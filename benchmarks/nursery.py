"""The nursery kernel beside the plain transcription, and whole commands on large bays."""

import tempfile
from dataclasses import replace
from pathlib import Path

import distributed
import numpy as np

from spatial_shrimp import simulate_nursery
from spatial_shrimp.habitat.model.cells import tabulate_cells
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.nursery.model.runs import Block, run_block
from spatial_shrimp.nursery.model.season import make_seasons
from workbench import marshes
from workbench.galveston import YEARS, galveston
from workbench.measure import Usage, best_time, quickest, tool
from workbench.pages import Section, shared
from workbench.peers import nursery_appendix as appendix

HECTARES = 60_000
FEW_YEARS = "2006-2012"
"""Few enough that the larger bay's map also has a band for each year."""


def run() -> Section:
    page = Section("Nursery model")
    _one_year(page)
    _commands(page)
    _patches(page)
    return page


def _one_year(page: Section) -> None:
    cells, forcing, parameters = galveston()
    season = make_seasons(cells, forcing, [2012], parameters.season)[0]
    shrimp = parameters.recruitment.super_individuals
    more = replace(
        parameters, recruitment=replace(parameters.recruitment, super_individuals=10 * shrimp)
    )
    year = Block(season, parameters, seed=1, replicates=range(1), detail=True, early_days=0)

    def seconds(block: Block) -> float:
        return best_time(lambda: run_block(block), repeats=7)

    plain = best_time(lambda: appendix.simulate_season(season, parameters, appendix.Luck(1)), 1)
    fast = seconds(year)
    times = {
        "Plain Python transcription of the paper's Appendix 1": plain,
        "Kernel": fast,
        "Kernel without the daily census, as in experiments": seconds(replace(year, detail=False)),
        "Kernel, ten times the shrimp": seconds(replace(year, parameters=more)),
        "Expectation": seconds(replace(year, seed=None)),
    }
    page.text(
        f"One replicate of 2012 in Galveston Bay, with {shrimp:,} simulated shrimp that stand "
        "for about a million each, as in the paper. The kernel is our compiled model, and its "
        "times include making its tables."
    )
    page.table({"One year": name, "Seconds": f"{it:.3f}"} for name, it in times.items())
    page.text(
        f"The kernel is {plain / fast:,.0f} times as fast as the transcription. "
        f"{page.target('At least 100 times', plain / fast >= 100)}. "
        f"{page.target('Under 0.1 s', fast < 0.1)}."
    )


def _command(name: str, cells: Path, out: Path, *words: object, years: str = "1983-2012") -> Usage:
    weather = ("--tide", shared("galveston/tide.csv"), "--air", shared("galveston/air.csv"))
    return quickest(tool, name, "--cells", cells, *weather, "--years", years, *words, "--out", out)


def _table(page: Section, usages: dict[str, Usage]) -> None:
    page.table(
        {
            "Whole command, 30 years unless stated": name,
            "Seconds": f"{it.seconds:.1f}",
            "MB": f"{it.megabytes:.0f}",
        }
        for name, it in usages.items()
    )


def _commands(page: Section) -> None:
    def galveston_bay(name: str, *words: object) -> Usage:
        with tempfile.TemporaryDirectory() as out:
            return _command(name, shared("galveston/cells_saltier.csv"), Path(out), *words)

    timing = galveston_bay("experiment", "--experiment", "timing", "--workers", 2)
    page.heading("Nine classes, in Galveston Bay")
    _table(
        page,
        {
            "`nursery`, 300 runs": galveston_bay("nursery"),
            "`experiment --experiment timing --workers 2`, 2,700 runs": timing,
        },
    )
    quick = timing.seconds < 300 and timing.megabytes < 1000
    page.text(
        "A command is timed at the best of up to three runs, and a long one is run once. Memory is "
        "the peak of the largest process. "
        f"{page.target('2,700 runs in under 5 minutes and 1 GB', quick)}."
    )


def _write_bay(folder: Path, hectares: int) -> tuple[object, ...]:
    """Write a square bay on 10 m cells, and give the options that name its heights."""
    side = int(np.ceil(np.sqrt(hectares * 100)))
    bay = marshes.with_river(marshes.mapped(marshes.ragged(side), years=YEARS))
    assert bay.salinity is not None
    replace(bay, cells=tabulate_cells(bay, bay.salinity)).save(folder, no_report=True)
    heights = 1.49 + 0.05 * marshes.smooth_field(side, 60, seed=3)
    heights[bay.habitat != marshes.MARSH] = np.nan
    write_raster(folder / "heights.tif", bay.grid, {"height": heights.round(2)}, unit="m")
    return "--elevation", folder / "heights.tif"


def _patches(page: Section) -> None:
    # The kernels of patches are compiled here, and not in a command that is timed.
    simulate_nursery(marshes.mapped(marshes.stripes(), years=[2012]), galveston()[1], years=2012)
    with tempfile.TemporaryDirectory() as scratch:
        small, large = Path(scratch, "small"), Path(scratch, "large")
        heights, cells = _write_bay(small, HECTARES), small / "cells.csv"
        few = _command("nursery", cells, small / "few", *heights, years=FEW_YEARS)
        patches = _command("nursery", cells, small / "here", *heights)
        classes = _command("nursery", cells, small / "classes", *heights, "--spatial", "classes")
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
        with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
            address = ("--scheduler", cluster.scheduler_address)
            on_dask = _command("nursery", cells, small / "dask", *heights, *address)
        same = all(
            (small / "here" / name).read_bytes() == (small / "dask" / name).read_bytes()
            for name in ("years.csv", "days.csv", "production.tif")
        )
        heights = _write_bay(large, 10 * HECTARES)
        cells = large / "cells.csv"
        tenfold = _command("nursery", cells, large / "here", *heights)
        tenfold_few = _command("nursery", cells, large / "few", *heights, years=FEW_YEARS)
    page.heading("Patches, in a synthetic bay")
    _table(
        page,
        {
            f"{HECTARES:,} ha": patches,
            "The same on nine classes, with ten replicates": classes,
            "The same on patches, on two Dask workers": on_dask,
            f"{10 * HECTARES:,} ha": tenfold,
            f"{HECTARES:,} ha, only {FEW_YEARS}": few,
            f"{10 * HECTARES:,} ha, only {FEW_YEARS}": tenfold_few,
        },
    )
    quick = patches.seconds < 180 and patches.megabytes < 2000
    times = max(
        max(more.seconds / less.seconds, more.megabytes / less.megabytes)
        for less, more in ((patches, tenfold), (few, tenfold_few))
    )
    page.text(
        "The bay has ragged marsh on 10 m cells, an elevation map, salinity zones that move each "
        "month, and Galveston's weather. Over 30 years the larger bay's map holds only the mean, "
        "so both bays are also run for seven years, when each writes a band for every year. "
        f"{page.target('Under 3 minutes and 2 GB', quick)}. Ten times the area takes "
        f"at most {times:.1f} times the time or memory. "
        f"{page.target('At most ten times', times <= 10)}. "
        f"{page.target('The same tables and map on Dask', same)}."
    )
