"""The habitat tool on 5 and 50 million cells, beside GDAL's programs for the same map."""

import json
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from pyproj import CRS

from spatial_shrimp.io.forcing.read import read_tide
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.io.source import Source
from spatial_shrimp.spatial.grid import Grid
from workbench.measure import Usage, best_time, process, program, tool
from workbench.pages import Section, shared

CELL_SIZE = 10
CELLS_PER_MARSH = 10_000
MEMORY_LIMIT_MB = 2000
TIME_LIMIT = 1.5
REPEATS = 2


def run() -> Section:
    section = Section("Habitat maps")
    section.text(
        "A synthetic bay on 10 m cells, with a marsh polygon of 100 vertices to every square "
        "kilometre, depths at full resolution, and 36 months of salinity at 20 stations. Ours is "
        "the whole command, with its report. GDAL's time is for `gdal_rasterize`, "
        "`gdal_proximity.py` and `gdal_calc.py`, which make the habitat map alone, measuring "
        f"between cell centres. Each time is the better of {REPEATS}."
    )
    rows = []
    for side in (2240, 7080):
        with tempfile.TemporaryDirectory() as scratch:
            grid = Grid(CRS.from_epsg(26915), 300_000, 3_300_000, CELL_SIZE, side, side)
            folder = write_bay(Path(scratch), grid)
            ours, edge_ha = min((_ours(folder) for _ in range(REPEATS)), key=_seconds)
            peer, peer_edge_ha = min((_gdal(folder, grid) for _ in range(REPEATS)), key=_seconds)
        ratio = ours.seconds / peer.seconds
        rows.append(
            {
                "Cells (million)": f"{side**2 / 1e6:.0f}",
                "Ours (s)": f"{ours.seconds:.1f}",
                "Ours (MB)": f"{ours.megabytes:,.0f}",
                "GDAL (s)": f"{peer.seconds:.1f}",
                "GDAL (MB)": f"{peer.megabytes:,.0f}",
                "Ours / GDAL": f"{ratio:.2f}",
                "Edge, ours / GDAL (ha)": f"{edge_ha:,.0f} / {peer_edge_ha:,.0f}",
            }
        )
    section.table(rows)
    section.text(
        section.target("50 million cells in under 2 GB", ours.megabytes < MEMORY_LIMIT_MB)
        + ". "
        + section.target(
            f"50 million cells in at most {TIME_LIMIT} times GDAL's time", ratio <= TIME_LIMIT
        )
        + ". Our times include loading Python's libraries and drawing the report, which weigh "
        "most on the smaller map."
    )
    tide = shared("galveston/tide.csv")
    section.text(
        f"Reading and checking 33 years of hourly tide takes "
        f"{best_time(lambda: read_tide(Source(tide))):.2f} s; `pandas.read_csv` with its dates "
        f"takes {best_time(lambda: pd.read_csv(tide, parse_dates=['time'])):.2f} s."
    )
    return section


def write_bay(folder: Path, grid: Grid) -> Path:
    rng = np.random.default_rng(1)
    west, south, east, north = grid.bounds
    count = grid.width * grid.height // CELLS_PER_MARSH
    centres = rng.uniform((west + 500, south + 500), (east - 500, north - 500), (count, 2))
    marshes = shapely.buffer(shapely.points(centres), rng.uniform(30, 400, count), quad_segs=25)
    layer = gpd.GeoDataFrame(geometry=marshes, crs=grid.crs).assign(ATTRIBUTE="E2EM1N")
    layer.to_file(folder / "wetlands.gpkg")
    strips = (
        (first, (1.2 + np.sin(strip.x / 3000) * np.cos(strip.y[:, None] / 2000)).round(2))
        for first, strip in grid.strips()
    )
    write_raster(folder / "depth.tif", grid, {"depth": strips}, unit="m")
    places = pd.DataFrame(centres[:20], columns=["x", "y"])
    dates = pd.DataFrame({"date": pd.date_range("2010-01", "2012-12", freq="MS")})
    readings = places.merge(dates, how="cross")
    readings["salinity"] = rng.uniform(0, 35, len(readings)).round(1)
    readings.to_csv(folder / "stations.csv", index=False)
    return folder


def _seconds(timed: tuple[Usage, float]) -> float:
    return timed[0].seconds


def _ours(folder: Path) -> tuple[Usage, float]:
    usage = tool(
        *("habitat", "--wetlands", folder / "wetlands.gpkg", "--depth", folder / "depth.tif"),
        *("--salinity", folder / "stations.csv", "--crs", "EPSG:26915", "--cell-size", CELL_SIZE),
        *("--out", folder / "out", "--json"),
    )
    return usage, json.loads(usage.stdout)["results"][1]["area_ha"]


def _gdal(folder: Path, grid: Grid) -> tuple[Usage, float]:
    marsh, near, habitat = (folder / f"{name}.tif" for name in ("marsh", "near", "gdal"))
    for path in (marsh, near, habitat):
        path.unlink(missing_ok=True)
    steps = [
        process(
            *(program("gdal_rasterize"), "-burn", 1, "-ot", "Byte", "-te", *grid.bounds),
            *("-tr", CELL_SIZE, CELL_SIZE, folder / "wetlands.gpkg", marsh),
        ),
        process(
            *(program("gdal_proximity.py"), marsh, near, "-distunits", "GEO", "-maxdist", 150),
            *("-ot", "Byte", "-nodata", 255),
        ),
        process(
            *(program("gdal_calc.py"), "-A", near, "-B", folder / "depth.tif", "--hideNoData"),
            *("--calc", "where(A == 0, 1, where(A < 255, 2, 3 * (B < 1)))", "--type", "Byte"),
            *("--outfile", habitat, "--co", "COMPRESS=DEFLATE"),
        ),
    ]
    usage = Usage(sum(it.seconds for it in steps), max(it.megabytes for it in steps), "")
    with rasterio.open(habitat) as file:
        return usage, np.count_nonzero(file.read(1) == 2) * grid.cell_area / 1e4
