"""`python -m spatial_shrimp.warm_up LANE` proves a new install, and compiles its kernels.

The QGIS plugin's set-up runs lanes 0 and 1 side by side. They take about equally long, and start
with different libraries, because Python compiles each library when it is first loaded.
"""

import gc
import sys
import tempfile
from pathlib import Path
from typing import Any

import spatial_shrimp as shrimp
from spatial_shrimp.frame.samples import example_settings
from spatial_shrimp.tools import catalogue, get_tool


def _assess() -> None:
    """With its report, which also makes matplotlib's list of fonts."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as out:
        shrimp.run("assess", out=out, **example_settings(get_tool("assess"), Path(out)))


def _large_map() -> None:
    """The example's map is small enough to be drawn without its kernel. 40 neighbours need it."""
    import numba  # noqa: F401  # First, while the other lane loads pandas.
    import numpy as np
    from pyproj import CRS

    from spatial_shrimp.spatial.grid import Grid
    from spatial_shrimp.spatial.idw import Idw, idw_grid

    xy = np.random.default_rng(1).uniform(0, 8, (50, 2))
    idw_grid(xy, xy[:, 0].copy(), Grid(CRS.from_epsg(32610), 0, 8, 1, 8, 8), Idw(2, 40))


def _nursery(cells: str, **more: Any) -> None:
    samples = shrimp.sample_folder()
    tide, air = samples / "nursery" / "tide.csv", samples / "nursery" / "air.csv"
    shrimp.simulate_nursery(
        samples / cells, tide=tide, air=air, tide_offset=0, years=2011, replicates=1, **more
    )


def _nursery_on_a_map() -> None:
    _nursery("bay/maps/cells.csv")


def _nursery_by_classes() -> None:
    _nursery("nursery/cells.csv")
    _nursery("nursery/cells.csv", expected=True)


def _predation() -> None:
    from spatial_shrimp.predation.model.daily import simulate_prey

    simulate_prey([1.0, 1.0], 100.0, shrimp.preset("north-inlet"))


_LANES = (
    (_assess, catalogue, _nursery_on_a_map, _predation),
    (_large_map, _nursery_by_classes),
)

if __name__ == "__main__":
    gc.set_threshold(700_000)  # Compiling makes many objects, and sweeping them is slow.
    for step in _LANES[int(sys.argv[1])]:
        step()
    gc.freeze()  # Nor are they swept at exit.
