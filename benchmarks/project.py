"""Forecast maps: the engine beside a plain NumPy loop, and the whole command."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from pyproj import CRS

from spatial_shrimp import Forecast, assess_series, project
from spatial_shrimp.common import Floats
from spatial_shrimp.forecast.model.futures import draw_futures
from spatial_shrimp.forecast.model.outlook import Outlook
from spatial_shrimp.forecast.model.population import Population
from spatial_shrimp.forecast.model.start import Start
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.spatial.grid import Grid
from workbench.measure import best_time, process, quickest, tool
from workbench.pages import Section
from workbench.simulated_beds import CORE_AREA, QUADRAT_AREA
from workbench.true_futures import simulate_study

CELLS, RUNS, YEARS, THRESHOLD = 100_000, 500, 15, 25.73
GHOST_SHRIMP = Population(
    recruitment=11,
    mortality=0.71926,
    recruit_age=2,
    max_age=13,
    projection="stochastic",
    dispersion=0.4,
    cohort_sd=0.146,
)


def bed(cells: int) -> tuple[Grid, Floats]:
    """A patchy synthetic map, with a different density in every cell."""
    grid = Grid(CRS(32610), 417_000, 4_941_000, 1, 500, cells // 500)
    patches = np.sin(grid.x / 40) * np.cos(grid.y[:, None] / 55)
    noise = np.random.default_rng(1).normal(0, 0.2, grid.shape)
    return grid, np.exp(4 + 1.5 * patches + noise).astype(np.float32)


def ours(grid: Grid, density: Floats) -> Floats:
    """Maps of the mean and of the chance, for each year ahead."""
    forecast = project(GHOST_SHRIMP, Start(density, grid), runs=RUNS, threshold=THRESHOLD)
    makers = (forecast.density_map, forecast.chance_map)
    return np.array([[make(year) for year in range(1, YEARS + 1)] for make in makers])


def plain_loop(grid: Grid, density: Floats) -> Floats:
    """The same maps from the same random numbers: a loop over runs and years, on ages by cells."""
    futures = draw_futures(GHOST_SHRIMP, years=YEARS, runs=RUNS, seed=1)
    shares = GHOST_SHRIMP.survivorship / GHOST_SHRIMP.survivorship.sum()
    maps, ages = np.zeros((2, YEARS, density.size)), len(shares)
    for run in range(RUNS):
        # A cohort keeps its row for life, and recruits take the row of the one that has left.
        alive = np.outer(shares[::-1], density)
        survival = futures.survival[:ages, run].copy()
        for year in range(YEARS):
            alive *= survival[:, None]
            alive[year % ages] = futures.recruits[year + 1, run]
            survival[year % ages] = futures.survival[ages + year, run]
            total = alive.sum(axis=0)
            maps[0, year] += total
            maps[1, year] += total > THRESHOLD
    return (maps / RUNS).reshape(2, YEARS, *grid.shape)


def run() -> Section:
    section = Section("Forecast maps")
    with tempfile.TemporaryDirectory() as scratch:
        _from_a_survey(section, Path(scratch))
    section.heading("The study's stochastic projection")
    section.text(
        f"{RUNS} stochastic runs of {YEARS} years, giving maps of the mean density and of the "
        "chance over the threshold for every year. The peer is our own plain NumPy loop over runs "
        "and years, which keeps every age in every cell. Times for the engine and the loop leave "
        "out start-up; the command's includes it, with reading, both GeoTIFFs and the report. "
        "Memory is the whole process's peak."
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        measured = {
            ("Engine", CELLS): _engine("ours", CELLS, folder / "ours.npy"),
            ("Plain NumPy loop", CELLS): _engine("plain_loop", CELLS, folder / "loop.npy"),
            ("Whole command", CELLS): _command(CELLS, folder),
            ("Engine", 10 * CELLS): _engine("ours", 10 * CELLS, folder / "large.npy"),
            ("Whole command", 10 * CELLS): _command(10 * CELLS, folder),
        }
        gaps = np.abs(np.load(folder / "ours.npy") - np.load(folder / "loop.npy")).max(
            axis=(1, 2, 3)
        )
    section.table(
        {"What": what, "Cells": f"{cells:,}", "Seconds": f"{seconds:.2f}", "MB": f"{memory:.0f}"}
        for (what, cells), (seconds, memory) in measured.items()
    )
    seconds, memory = measured["Whole command", CELLS]
    quick = seconds < 15 and memory < 1000
    ratio = measured["Plain NumPy loop", CELLS][0] / measured["Engine", CELLS][0]
    section.text(
        f"The engine is {ratio:.0f} times as fast as the loop. Their maps differ by at most "
        f"{gaps[0]:.1g} per m² and {gaps[1]:.1g} in chance "
        f"({section.target('the same maps', bool(gaps.max() < 1e-3))}). At {CELLS:,} cells, "
        f"{section.target('the whole command takes under 15 s and 1 GB', quick)}."
    )
    return section


def _from_a_survey(section: Section, folder: Path) -> None:
    study = simulate_study("half are new each year", 4, np.random.default_rng(1))
    assess_series(
        study.sites,
        study.outline,
        by="year",
        count="burrows",
        quadrat_area=QUADRAT_AREA,
        cores=study.cores,
        core_area=CORE_AREA,
        cell_size=float(study.outline.area.sum() / CELLS) ** 0.5,
    ).save(folder / "assess", no_report=True)
    study.leases.to_file(folder / "leases.gpkg")
    density, leases = folder / "assess/density.tif", folder / "leases.gpkg"
    words = ("--density", density, "--leases", leases, "--threshold", study.threshold)
    usage = quickest(
        tool, "project", *words, "--runs", RUNS, "--years", YEARS, "--out", folder / "out"
    )

    def forecast_and_maps() -> tuple[Forecast, Floats]:
        made = project(
            density=density, leases=leases, threshold=study.threshold, runs=RUNS, years=YEARS
        )
        return made, np.array([made.chance_map(year) for year in made.years])

    forecast, chances = forecast_and_maps()
    assert forecast.basis.has_map_error
    outlook = forecast.verdicts[forecast.plans[0]]
    exact = every_cell(outlook)
    engine, loop = best_time(forecast_and_maps), best_time(lambda: every_cell(outlook))
    gaps = np.abs(chances[:, ~np.isnan(chances[0])] - exact)

    section.heading("From a survey")
    section.text(
        f"Four yearly surveys of a synthetic bed of {exact.shape[1]:,} cells and 16 leases are "
        f"forecast for {YEARS} years in {RUNS} runs, with the map's error. The engine reads the "
        "assessment, learns recruitment and patches, and makes every year's map of chances. The "
        "peer is a plain NumPy loop that is handed the engine's runs, and only counts those that "
        "are over the threshold in each cell."
    )
    section.table(
        [
            {"What": "Engine", "Seconds": f"{engine:.2f}", "MB": "–"},
            {"What": "Plain NumPy loop", "Seconds": f"{loop:.2f}", "MB": "–"},
            {
                "What": "Whole command, with its report",
                "Seconds": f"{usage.seconds:.2f}",
                "MB": f"{usage.megabytes:.0f}",
            },
        ]
    )
    quick = usage.seconds < 15 and usage.megabytes < 1000
    section.text(
        f"The two give chances that differ by {100 * gaps.mean():.1f} points on average, and by "
        f"under {100 * np.quantile(gaps, 0.99):.1f} in 99% of cells. "
        f"{section.target('The whole command takes under 15 s and 1 GB', quick)}."
    )


def every_cell(outlook: Outlook) -> Floats:
    """The chance in each year and cell, from each run's own map and patches."""
    ground, over = outlook.ground, np.zeros((YEARS + 1, len(outlook.labels)))
    for run in range(RUNS):
        start = outlook.cells.density * ground.error[ground.tiles, run]
        settle = (1 + ground.persistence[run] * ground.usual) * ground.new[ground.tiles, run]
        for year in range(YEARS + 1):
            density = start * outlook.left[0, year, run] + settle * outlook.added[0, year, run]
            over[year] += density > outlook.threshold
    return over / RUNS


def _engine(name: str, cells: int, maps: Path) -> tuple[float, float]:
    usage = quickest(process, sys.executable, "-m", "benchmarks.project", name, cells, maps)
    return float(usage.stdout), usage.megabytes


def _command(cells: int, folder: Path) -> tuple[float, float]:
    grid, density = bed(cells)
    path = folder / f"{cells}.tif"
    write_raster(path, grid, {"density": density}, tags={"density": {"unit": "shrimp"}})
    settings = f"--projection stochastic --runs {RUNS} --years {YEARS}".split()
    usage = quickest(tool, "project", "--density", path, *settings, "--out", folder / f"out{cells}")
    return usage.seconds, usage.megabytes


if __name__ == "__main__":
    work, given = {"ours": ours, "plain_loop": plain_loop}[sys.argv[1]], bed(int(sys.argv[2]))
    began = time.perf_counter()
    made = work(*given)
    print(time.perf_counter() - began)
    np.save(sys.argv[3], made)
