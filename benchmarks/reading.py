"""Reading tables and outlines, and writing rasters, beside pandas, geopandas and rasterio."""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from pyproj import CRS
from rasterio.windows import Window

from spatial_shrimp.beds.read.survey import read_survey
from spatial_shrimp.frame.call import Call
from spatial_shrimp.frame.watch import Watcher
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.io.geo.points import read_points
from spatial_shrimp.io.geo.vectors import read_vector
from spatial_shrimp.io.source import Source
from spatial_shrimp.spatial.grid import Grid
from workbench.measure import best_time, process, quickest
from workbench.pages import Section


def make_input(path: Path, size: int) -> None:
    random = np.random.default_rng(1)
    if path.suffix == ".gpkg":
        centres = shapely.points(random.random((size // 1000, 2)) * 1e4 + (417e3, 4941e3))
        gpd.GeoSeries(shapely.buffer(centres, 50, quad_segs=250), crs=32610).to_file(path)
    elif path.suffix != ".tif":
        sites = pd.DataFrame(
            {
                "site": [f"S{number}" for number in range(size)],
                "year": random.integers(2011, 2020, size),
                "lon": (random.random(size) - 124).round(6),
                "lat": (random.random(size) + 44).round(6),
                "count": random.poisson(9, size),
            }
        )
        (sites.to_csv if path.suffix == ".csv" else sites.to_excel)(path, index=False)


def our_sites(path: Path, size: int) -> None:
    assert len(read_points(Source(path)).numbers("count", minimum=0)) == size


def peer_sites(path: Path, size: int) -> None:
    sites = pd.read_csv(path) if path.suffix == ".csv" else pd.read_excel(path)
    assert len(gpd.points_from_xy(sites["lon"], sites["lat"], crs=4326)) == size


def make_survey(folder: Path, size: int) -> None:
    random, count = np.random.default_rng(1), size // 20
    names = np.array([f"S{number:06}" for number in range(count)])
    samples = {
        "sample": names,
        "lon": (random.random(count) / 10 - 124).round(6),
        "lat": (random.random(count) / 10 + 44).round(6),
        "date": np.datetime64("2019-06-01") + random.integers(0, 90, count),
        "area": 0.25,
    }
    counts = {
        "sample": np.sort(random.choice(names, size)),
        "species": random.choice([f"species {number}" for number in range(40)], size),
        "size": random.choice(["small", "medium", "large"], size),
        "count": random.poisson(5, size) + 1,
    }
    pd.DataFrame(samples).to_csv(folder / "samples.csv", index=False)
    pd.DataFrame(counts).to_csv(folder / "counts.csv", index=False)


def our_join(folder: Path) -> None:
    call = Call((), Watcher())
    call.settings.update(samples=folder / "samples.csv", count="count", quadrat_area="area")
    read_survey(call, folder / "counts.csv", shapely.box(-124, 44, -123.9, 44.1))


def peer_join(folder: Path) -> None:
    pd.read_csv(folder / "counts.csv").merge(pd.read_csv(folder / "samples.csv"), on="sample")


def our_outlines(path: Path, size: int) -> None:
    assert len(read_vector(Source(path), "polygon")) == size // 1000


def peer_outlines(path: Path, size: int) -> None:
    assert len(gpd.read_file(path)) == size // 1000


def square_grid(cells: int) -> Grid:
    side = round(cells**0.5)
    return Grid(CRS(32610), 417e3, 4941e3, 1, side, side)


def smooth(strip: Grid) -> np.ndarray:
    waves = (np.sin(axis / 200).astype("float32") for axis in (strip.y, strip.x))
    return 50 + 20 * np.outer(*waves)


def our_raster(path: Path, size: int) -> None:
    grid = square_grid(size)
    write_raster(path, grid, {"density": ((row, smooth(strip)) for row, strip in grid.strips())})


def peer_raster(path: Path, size: int) -> None:
    grid = square_grid(size)
    layout = grid.width, grid.height, 1, grid.crs, grid.transform, "float32"
    with rasterio.open(path, "w", "GTiff", *layout, tiled=True, compress="deflate") as file:
        for row, strip in grid.strips():
            file.write(smooth(strip), 1, window=Window(0, row, strip.width, strip.height))


Work = Callable[[Path, int], None]
JOBS: list[tuple[str, str, int, Work, Work]] = [
    ("Read sites from CSV, rows", ".csv", 30_000, our_sites, peer_sites),
    ("Read sites from a workbook, rows", ".xlsx", 3_000, our_sites, peer_sites),
    ("Read outlines from a GeoPackage, vertices", ".gpkg", 200_000, our_outlines, peer_outlines),
    ("Write a GeoTIFF, cells", ".tif", 10_000_000, our_raster, peer_raster),
]


def run() -> Section:
    section = Section("Reading and writing files")
    section.text(
        "Each job runs in a process of its own on synthetic data. Times leave out start-up; peak "
        "memory includes it. The peers are pandas, geopandas, and rasterio with its default "
        "deflate compression. They look for no titles, totals, decimal commas or impossible "
        "positions, and compute no statistics."
    )
    rows = []
    for title, suffix, usual, ours, peer in JOBS:
        for size in (usual, 10 * usual):
            row = {"Job": title, "Size": f"{size:,}"}
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"input{suffix}")
                make_input(path, size)
                for who, work in (("Ours", ours), ("Peer", peer)):
                    words = ("-m", __name__, work.__name__, path, size)
                    used = quickest(process, sys.executable, *words)
                    row[f"{who}, s"] = f"{float(used.stdout):.2f}"
                    row[f"{who}, MB"] = f"{used.megabytes:.0f}"
            rows.append(row)
    section.table(rows)
    _joining(section)
    return section


def _joining(section: Section) -> None:
    section.heading("Counts joined to their samples")
    section.text(
        "A synthetic table of counts has twenty rows to a sample, by species and size, and a "
        "second table lists the samples. pandas reads and merges the two. We also check the keys, "
        "look for mixed years and species, add up each sample, and make the points and the "
        "densities. Each time is the best of three."
    )
    times = {}
    for size in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            make_survey(Path(folder), size)
            times[size] = [best_time(partial(it, Path(folder))) for it in (our_join, peer_join)]
    (usual, _), (ours, peer) = times.values()
    section.table(
        {
            "Rows": f"{size:,}",
            "Samples": f"{size // 20:,}",
            "Ours, s": f"{own[0]:.2f}",
            "pandas, s": f"{own[1]:.2f}",
            "Ratio": f"{own[0] / own[1]:.1f}",
        }
        for size, own in times.items()
    )
    section.text(
        f"A million rows take {ours / peer:.1f} times as long as pandas "
        f"({section.target('at most 3', ours <= 3 * peer)}), and {ours / usual:.1f} times as long "
        f"as a tenth of them ({section.target('at most 10', ours <= 10 * usual)})."
    )


if __name__ == "__main__":
    start = time.perf_counter()
    globals()[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))
    print(time.perf_counter() - start)
