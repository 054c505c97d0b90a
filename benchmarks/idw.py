"""IDW beside gdal_grid and gstat."""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from pyproj import CRS
from scipy.spatial import KDTree

from spatial_shrimp.spatial.grid import Grid
from spatial_shrimp.spatial.idw import Idw, idw_grid
from workbench.measure import Usage, best_time, process, program, quickest, tool
from workbench.pages import Section

IDW = Idw(power=1.5, neighbours=6)
GRID = Grid(CRS(32610), west=500_000, north=4_901_000, cell_size=1.0, width=1000, height=1000)
SITE_COUNTS = (150, 10_000)


class Case:
    """Random sites on a square kilometre, saved for each program."""

    def __init__(self, folder: Path, count: int) -> None:
        rng = np.random.default_rng(count)
        self.folder = folder / str(count)
        self.folder.mkdir()
        self.xy = rng.uniform(GRID.bounds[:2], GRID.bounds[2:], (count, 2))
        self.values = rng.gamma(2, 10, count)
        sites = gpd.GeoDataFrame({"v": self.values}, geometry=shapely.points(self.xy), crs=GRID.crs)
        sites.to_file(self.folder / "sites.shp")
        gpd.GeoSeries([shapely.box(*GRID.bounds)], crs=GRID.crs).to_file(self.folder / "bed.gpkg")
        table = np.column_stack([self.xy, self.values])
        np.savetxt(self.folder / "sites.csv", table, delimiter=",", header="x,y,v", comments="")
        # gdal_grid needs a radius, and slows as it grows: give it the least that is right.
        centres = np.column_stack([axis.ravel() for axis in np.meshgrid(GRID.x, GRID.y)])
        self.radius = KDTree(self.xy).query(centres, k=[IDW.neighbours])[0].max() + 1

    def gdal(self, side: int, *options: str) -> Usage:
        west, south, east, north = GRID.bounds
        method = f"invdistnn:power={IDW.power}:max_points={IDW.neighbours}:radius={self.radius}"
        return process(
            *(program("gdal_grid"), "-q", "-a", method, "-zfield", "v", "-ot", "Float32"),
            *("-txe", west, east, "-tye", north, south, "-outsize", side, side, *options),
            *("--config", "GDAL_NUM_THREADS", "ALL_CPUS"),
            *(self.folder / "sites.shp", self.folder / "gdal.tif"),
        )

    def gdal_values(self) -> np.ndarray:
        with rasterio.open(self.folder / "gdal.tif") as raster:
            values: np.ndarray = raster.read(1)
            return values if raster.transform.e < 0 else values[::-1]

    def gstat(self) -> tuple[float, np.ndarray]:
        script = Path(__file__).with_name("gstat_idw.R")
        words = (script, self.folder, GRID.west, GRID.north, GRID.width)
        usage = quickest(process, program("Rscript"), *words)
        return float(usage.stdout), np.fromfile(self.folder / "gstat.bin").reshape(GRID.shape)

    def ours(self, side: int) -> Usage:
        return quickest(
            tool,
            *("interpolate", "--sites", self.folder / "sites.shp", "--value", "v"),
            *("--bed", self.folder / "bed.gpkg", "--cell-size", GRID.width / side),
            *("--power", IDW.power, "--neighbours", IDW.neighbours, "--out", self.folder / "out"),
        )


def run() -> Section:
    section = Section("Interpolation")
    with tempfile.TemporaryDirectory() as scratch:
        cases = [Case(Path(scratch), count) for count in SITE_COUNTS]
        section.text(
            "A million cells from random sites, with power 1.5 and 6 neighbours. Ours and "
            "`gdal_grid` (`invdistnn`) use every core; gstat has one thread. Start-up is left out "
            "of all three, and `gdal_grid` gets the smallest radius that reaches 6 sites from "
            "every cell. The difference is the largest in any cell, relative to its value."
        )
        section.table([row for case in cases for row in _kernels(section, case)])
        section.text(
            "Whole processes, on 16 million cells, both writing a tiled, compressed GeoTIFF. Ours "
            "also cross-validates and writes its report. Compiled code is already cached."
            " The first run after an install is slower."
        )
        section.table([_whole(section, case) for case in cases])
        section.text("Growth with size, for `interpolate` from 150 sites:")
        section.table([_growth(section, cases[0], side) for side in (1_000, 3_162, 10_000)])
    return section


def _kernels(section: Section, case: Case) -> list[dict[str, object]]:
    surface = idw_grid(case.xy, case.values, GRID, IDW)
    ours = best_time(lambda: idw_grid(case.xy, case.values, GRID, IDW), repeats=15)
    start_up = min(case.gdal(2).seconds for _ in range(3))
    gdal = min(case.gdal(GRID.width).seconds for _ in range(3)) - start_up
    peers = [("gdal_grid", gdal, case.gdal_values(), 15), ("gstat", *case.gstat(), 40)]
    return [
        {
            "Sites": f"{len(case.xy):,}",
            "Peer": name,
            "Peer (s)": f"{seconds:.2f}",
            "Ours (s)": f"{ours:.3f}",
            "Ratio": f"{seconds / ours:.0f}×",
            "Difference": f"{(gap := np.abs(values / surface - 1)).max():.0e}",
            "Cells off by 1e-5": int((gap > 1e-5).sum()),
            "Target": section.target(f"{goal}×", seconds / ours >= goal),
        }
        for name, seconds, values, goal in peers
    ]


def _whole(section: Section, case: Case) -> dict[str, object]:
    gdal = case.gdal(4_000, "-co", "TILED=YES", "-co", "COMPRESS=DEFLATE").seconds
    ours = case.ours(4_000).seconds
    return {
        "Sites": f"{len(case.xy):,}",
        "gdal_grid (s)": f"{gdal:.1f}",
        "Ours (s)": f"{ours:.1f}",
        "Share": f"{ours / gdal:.2f}",
        "Target": section.target("at most 0.25", ours / gdal <= 0.25),
    }


def _growth(section: Section, case: Case, side: int) -> dict[str, object]:
    usage = case.ours(side)
    return {
        "Cells (million)": f"{side**2 / 1e6:.0f}",
        "Time (s)": f"{usage.seconds:.1f}",
        "Memory (MB)": f"{usage.megabytes:.0f}",
        "Target": section.target("under 1 GB", usage.megabytes < 1000),
    }
