"""Ordinary kriging beside gstat."""

import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS

from spatial_shrimp.spatial.grid import Grid
from spatial_shrimp.spatial.kriging import MAX_SITES_AT_ONCE, Kriging
from spatial_shrimp.spatial.variogram import Variogram, fit_variogram
from workbench.measure import best_time, process, program, quickest
from workbench.pages import Section

GRID = Grid(CRS(32610), west=500_000, north=4_901_000, cell_size=1.0, width=1000, height=1000)
GSTAT_NAMES = {"spherical": "Sph", "exponential": "Exp", "matern": "Mat"}
GSTAT_NEIGHBOURS = 40


@dataclass(frozen=True)
class Case:
    sites: int
    variogram: Variogram
    step: int
    """gstat does every cell this many apart, and its time is scaled up."""


CASES = (
    Case(100, Variogram("spherical", 0.2, 1, 300), 1),
    Case(100, Variogram("exponential", 0.2, 1, 100), 3),
    Case(100, Variogram("matern", 0.2, 1, 60), 3),
    Case(10_000, Variogram("exponential", 0.2, 1, 100), 5),
)


def run() -> Section:
    section = Section("Kriging")
    section.text(
        "A million cells with their variances, from random sites on a square kilometre. Start-up "
        "is left out of both, and ours includes solving the equations. In the first row gstat does "
        "every cell. In the others it does an even sample of them, and its time is scaled up. With "
        f"10,000 sites both work locally: gstat from the {GSTAT_NEIGHBOURS} nearest sites, and we "
        "from about 100, so there the two differ slightly. The difference is the largest in any "
        "value or variance, where the sill is 1.2."
    )
    with tempfile.TemporaryDirectory() as scratch:
        section.table([_beside_gstat(section, case, Path(scratch)) for case in CASES])
    section.text(
        "The next table shows the growth with the number of sites, for the same million cells. Up "
        f"to {MAX_SITES_AT_ONCE:,} sites, every site informs every cell, so that is the slowest "
        "case. With more, each cell is kriged from the sites near it."
    )
    section.table([_growth(count) for count in (100, 1_000, 10_000, 100_000)])
    return section


def _sites(count: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(count)
    xy = rng.uniform(GRID.bounds[:2], GRID.bounds[2:], (count, 2))
    return xy, 2 * np.sin(xy / 70).prod(axis=1) + rng.normal(0, 0.45, count)


def _beside_gstat(section: Section, case: Case, folder: Path) -> dict[str, object]:
    (xy, values), variogram = _sites(case.sites), case.variogram
    table = np.column_stack([xy, values])
    np.savetxt(folder / "sites.csv", table, delimiter=",", header="x,y,v", comments="")
    whole = case.sites <= MAX_SITES_AT_ONCE
    peer = quickest(
        process,
        *(program("Rscript"), Path(__file__).with_name("gstat_kriging.R"), folder),
        *(GSTAT_NAMES[variogram.shape], GRID.west, GRID.north, GRID.width, case.step),
        *("Inf" if whole else GSTAT_NEIGHBOURS, variogram.nugget, variogram.partial_sill),
        variogram.range,
    )

    def krige() -> np.ndarray:
        return np.array(Kriging(xy, variogram).on(GRID, values, variance=True))

    sampled = krige()[:, :: case.step, :: case.step]
    difference = np.abs(sampled.ravel() - np.fromfile(folder / "gstat.bin")).max()
    theirs = float(peer.stdout) * math.prod(GRID.shape) / sampled[0].size
    ours = best_time(krige)
    return {
        "Sites": f"{case.sites:,}",
        "Variogram": variogram.shape,
        "gstat (s)": f"{theirs:.1f}",
        "Ours (s)": f"{ours:.2f}",
        "Ratio": f"{theirs / ours:.0f}×",
        "Difference": f"{difference:.0e}",
        "Target": section.target("15× and 1e-6", theirs / ours >= 15 and difference <= 1e-6)
        if whole
        else "",
    }


def _growth(count: int) -> dict[str, object]:
    xy, values = _sites(count)
    kriging = Kriging(xy, CASES[-1].variogram)
    times = {
        "Fitting the variogram (s)": lambda: fit_variogram(xy, values),
        "Kriging with variances (s)": lambda: kriging.on(GRID, values, variance=True),
    }
    return {"Sites": f"{count:,}"} | {name: f"{best_time(it, 2):.2f}" for name, it in times.items()}
