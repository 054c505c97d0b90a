"""A density map and its earlier years, with what `assess` recorded about them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, counted, some, suggest
from spatial_shrimp.forecast.model.history import MAX_SURVEYS
from spatial_shrimp.forecast.model.map_errors import MapErrors
from spatial_shrimp.io.geo.rasters import RasterFile, open_raster
from spatial_shrimp.io.source import Source
from spatial_shrimp.spatial.grid import Grid

MAX_CELLS = 50_000_000
UNITS = {"shrimp": "shrimp", "counted": "burrows"}


@dataclass(frozen=True)
class Band:
    """The map of one survey."""

    name: str
    values: Floats
    cv: float | None = None
    """The relative standard error of the total."""
    line: tuple[float, float] | None = None
    """The intercept and slope of shrimp on burrows."""


@dataclass(frozen=True)
class DensityMap:
    name: str
    grid: Grid
    bands: list[Band]
    """The surveys of earlier years, oldest first, and then the one to start from."""
    group: str | None
    """The start's name, if it names a year or place and is not just a band's number."""
    unit: str | None
    """"shrimp", "burrows" (whatever was counted), or None if the file does not say."""
    what: str | None = None
    """What was counted, if it is known to be neither shrimp nor burrows."""
    errors: MapErrors | None = None
    burrows: "DensityMap | None" = None
    """The same surveys before the cores turned them into shrimp."""

    @property
    def now(self) -> Band:
        return self.bands[-1]

    @property
    def values(self) -> Floats:
        return self.now.values

    def as_shrimp(self, intercept: float, slope: float) -> "DensityMap":
        """A map of burrows, converted."""
        bands = [
            replace(it, values=np.maximum(intercept + slope * it.values, 0)) for it in self.bands
        ]
        errors = self.errors and replace(self.errors, draws=slope * self.errors.draws)
        return replace(self, bands=bands, unit="shrimp", what=None, errors=errors, burrows=self)

    def as_burrows(self, line: tuple[float, float] | None) -> "DensityMap":
        """A map of shrimp, converted back by this line, or else by each survey's own."""
        bands = [
            replace(it, values=np.maximum((it.values - own[0]) / own[1], 0))
            for it in self.bands
            if (own := line or it.line) and own[1] > 0
        ]
        slope = (line or self.now.line or (0, 1))[1]
        errors = self.errors and replace(self.errors, draws=self.errors.draws / slope)
        return replace(self, bands=bands, unit="burrows", errors=errors, burrows=None)


def read_density_map(source: Source, band: str | None) -> DensityMap:
    """The band with that name or number (from 1), or else the latest year, or else the last."""
    raster = open_raster(source)
    grid, names = raster.grid(), list(raster.bands)
    wanted = choose_bands(names, band, grid, source)
    bands = [_read_band(raster, grid, index) for index in wanted]
    now = bands[-1]
    if np.isnan(now.values).all():
        raise InputError(
            f"Band '{now.name}' of {source.name} is blank. Choose another with `band`."
        )
    number = wanted[-1] + 1
    unnamed = now.name.casefold() in ("", "density", "all", f"band {number}", str(number))
    return DensityMap(
        source.name,
        grid,
        [it for it in bands if not np.isnan(it.values).all()],
        group=None if unnamed else now.name,
        unit=UNITS.get(raster.tags(wanted[-1]).get("unit", "")),
    )


def choose_bands(names: list[str], band: str | None, grid: Grid, source: Source) -> list[int]:
    """The bands of the years before the start, as many as the limits allow, and then its own."""
    cells = grid.width * grid.height
    if cells > MAX_CELLS:
        raise InputError(
            f"{source.name} has {cells:,} cells, past the limit of {MAX_CELLS:,} for a forecast. "
            "Make the map again with a larger cell size."
        )
    index = find_band(names, band, source.name) if band else _usual_band(names, source)
    years = sorted({name for name in names if is_year(name) and is_year(names[index])})
    earlier = [names.index(year) for year in years if year < names[index]]
    return [*earlier, index][-min(MAX_SURVEYS, MAX_CELLS * 2 // cells) :]


def is_year(name: str) -> bool:
    return name.isdecimal() and len(name) == 4


def _read_band(raster: RasterFile, grid: Grid, index: int) -> Band:
    values = raster.read(grid, index)
    if bad := int(((values < 0) | np.isinf(values)).sum()):
        raise InputError(
            f"{raster.name} has {counted(bad, 'cell')} below 0 or infinite, which no density can "
            f"be (the lowest is {np.nanmin(values):g}). If they mean no data, set the nodata value."
        )
    tags = raster.tags(index)
    total, sd, slope = (_number(tags, name) for name in ("total", "sd", "slope"))
    return Band(
        raster.bands[index],
        values,
        cv=sd / total if total and sd is not None else None,
        line=None if slope is None else (_number(tags, "intercept") or 0.0, slope),
    )


def _usual_band(names: list[str], source: Source) -> int:
    if all(map(is_year, names)):
        return names.index(max(names))
    if len(names) > 1:
        source.warn(
            f"{source.name} has {len(names)} bands ({some(names)}), and only the last, "
            f"'{names[-1]}', is forecast. Choose another with `band`."
        )
    return len(names) - 1


def find_band(names: list[str], band: str, file: str) -> int:
    if band in names:
        return names.index(band)
    if band.isdecimal() and 1 <= int(band) <= len(names):
        return int(band) - 1
    raise InputError(f"{file} has no band '{band}'. {suggest(band, names)}")


def _number(tags: Mapping[str, str], name: str) -> float | None:
    try:
        value = float(tags[name])
    except (KeyError, ValueError):
        return None
    return value if math.isfinite(value) else None
