"""Write tiled, compressed GeoTIFFs, a strip at a time."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.windows import Window

from spatial_shrimp.io.writers import whole_or_absent, write_failed
from spatial_shrimp.spatial.grid import Grid

Band = np.ndarray | Iterable[tuple[int, np.ndarray]]
"""A whole band, or its full-width strips from north to south, each with its first row's number."""

_TILE = 256
_CACHE_BYTES = 64_000_000


def write_raster(
    path: Path,
    grid: Grid,
    bands: Mapping[str, Band],
    *,
    unit: str = "",
    dtype: str = "float32",
    nodata: float = -9999,
    tags: Mapping[str, Mapping[str, Any]] | None = None,
    colours: Mapping[int, str] | None = None,
) -> None:
    """Bands are named by their keys, and NaN becomes nodata.

    `colours` gives each class of a one-band uint8 raster its "#rrggbb". If `nodata` does not fit
    an integer type, that type's largest value is used.
    """
    is_float = np.dtype(dtype).kind == "f"
    if not is_float and not np.iinfo(dtype).min <= nodata <= np.iinfo(dtype).max:
        nodata = np.iinfo(dtype).max
    profile = {
        "width": grid.width, "height": grid.height, "count": len(bands), "dtype": dtype,
        "crs": grid.crs.to_wkt(), "transform": grid.transform, "nodata": nodata,
        "tiled": True, "blockxsize": _TILE, "blockysize": _TILE, "interleave": "band",
        "compress": "deflate", "zlevel": 1, "predictor": 3 if is_float else 1,
        "num_threads": "all_cpus", "bigtiff": "if_safer",
        "photometric": "palette" if colours else "minisblack",
    }  # fmt: skip
    with whole_or_absent(path), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_PAM_ENABLED="NO"):
        try:
            with rasterio.open(path, "w", driver="GTiff", **profile) as file:
                if colours:
                    file.write_colormap(1, {code: _rgba(rgb) for code, rgb in colours.items()})
                for number, (name, band) in enumerate(bands.items(), 1):
                    own = dict((tags or {}).get(name, {}))
                    file.set_band_description(number, name)
                    file.set_band_unit(number, unit or str(own.get("unit", "")))
                    file.update_tags(number, **own, **_write_band(file, number, band))
            _check_complete(path)
        except (RasterioError, CPLE_BaseError) as error:
            raise write_failed(path, error.__cause__ or error) from error


def _rgba(colour: str) -> tuple[int, ...]:
    return (*bytes.fromhex(colour.removeprefix("#")), 255)[:4]


def _write_band(file: Any, number: int, band: Band) -> dict[str, float]:
    """Write one band, and return its statistics as GDAL names them."""
    statistics = _Statistics()
    for first, strip in _tile_rows(band, file.height, file.width):
        with np.errstate(invalid="ignore", over="ignore"):
            cells = strip.astype(file.dtypes[0])
        known = np.isfinite(cells if cells.dtype.kind == "f" else strip) & (cells != file.nodata)
        if known.all():
            statistics.add(cells.ravel())
        else:
            statistics.add(cells[known])
            cells[~known] = file.nodata
        file.write(cells[None], [number], window=Window(0, first, file.width, len(cells)))
    return statistics.tags(file.height * file.width)


def _tile_rows(band: Band, height: int, width: int) -> Iterator[tuple[int, np.ndarray]]:
    """Strips one tile high, so that no tile is compressed twice. Rows not given are nodata."""
    done, held = 0, list[np.ndarray]()
    for part in _in_order([(0, band)] if isinstance(band, np.ndarray) else band, height, width):
        while len(part):
            room = _TILE - sum(map(len, held))
            held.append(part[:room])
            part = part[room:]
            if len(held[-1]) == room:
                yield done, np.concatenate(held) if len(held) > 1 else held[0]
                done, held = done + _TILE, []
            else:
                held[-1] = held[-1].copy()  # The caller may fill the same array again.
    if held:
        yield done, np.concatenate(held)


def _in_order(
    strips: Iterable[tuple[int, np.ndarray]], height: int, width: int
) -> Iterator[np.ndarray]:
    row = 0
    for first, strip in strips:
        if first < row or first + len(strip) > height or strip.shape[1:] != (width,):
            raise ValueError(f"A strip of shape {strip.shape} at row {first} does not fit.")
        yield np.broadcast_to(np.float32("nan"), (first - row, width))
        yield np.ma.filled(strip.astype(float), np.nan) if np.ma.isMaskedArray(strip) else strip
        row = first + len(strip)
    yield np.broadcast_to(np.float32("nan"), (height - row, width))


@dataclass
class _Statistics:
    """A running mean and sum of squared deviations, merged strip by strip."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0
    least: float = math.inf
    most: float = -math.inf

    def add(self, values: np.ndarray) -> None:
        if not values.size:
            return
        mean = float(values.mean(dtype=float))
        deviations = np.subtract(values, mean, dtype=float)
        step, share = mean - self.mean, values.size / (self.count + values.size)
        self.squares += float(np.einsum("i,i", deviations, deviations))
        self.squares += step**2 * self.count * share
        self.mean += step * share
        self.count += values.size
        self.least = min(self.least, float(values.min()))
        self.most = max(self.most, float(values.max()))

    def tags(self, cells: int) -> dict[str, float]:
        if not self.count:
            return {}
        return {
            "STATISTICS_MINIMUM": self.least,
            "STATISTICS_MAXIMUM": self.most,
            "STATISTICS_MEAN": self.mean,
            "STATISTICS_STDDEV": math.sqrt(self.squares / self.count),
            "STATISTICS_VALID_PERCENT": 100 * self.count / cells,
        }


def _check_complete(path: Path) -> None:
    """GDAL writes the last tiles and the directory as it closes a file, and raises nothing then."""
    size = path.stat().st_size
    with rasterio.open(path, driver="GTiff") as file:
        for band in file.indexes:
            for (row, column), _ in file.block_windows(band):
                start, length = (
                    int(file.get_tag_item(f"BLOCK_{item}_{column}_{row}", "TIFF", band) or 0)
                    for item in ("OFFSET", "SIZE")
                )
                if not (start and length and start + length <= size):
                    raise write_failed(path, "it is incomplete")
