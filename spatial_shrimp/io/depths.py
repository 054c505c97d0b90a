"""A depth raster as metres below the surface, whichever way and unit it was saved in."""

from dataclasses import dataclass

import numpy as np

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError
from spatial_shrimp.io.forcing_values import LENGTHS, Quantity, settle_unit, words
from spatial_shrimp.io.rasters import RasterFile
from spatial_shrimp.spatial.grid import Grid, round_cell_size

DEPTH = Quantity("depth", LENGTHS, low=-9000, high=11000, margin=0)
UNDECLARED_NODATA = (-999, -9999, 9999, -99999, 99999, -32767, -32768, 32767, 65535)


@dataclass(frozen=True)
class Depths:
    """Call it with a grid for the depths on that grid."""

    raster: RasterFile
    positive: str
    unit: str

    def __call__(self, grid: Grid) -> Floats:
        values = self.raster.read(grid)
        values[np.isin(values, UNDECLARED_NODATA)] = np.nan
        values *= LENGTHS[self.unit].factor * (1 if self.positive == "down" else -1)
        return values


def read_depths(
    raster: RasterFile, grid: Grid, *, positive: str | None = None, unit: str | None = None
) -> Depths:
    """`positive` is "down" for depths and "up" for elevations. What is unclear is asked for."""
    overview = Grid.covering(grid.bounds, round_cell_size(grid.bounds), grid.crs)
    values = raster.read(overview)
    coded = np.isin(values, UNDECLARED_NODATA)
    if coded.any():
        raster.source.warn(f"{raster.name}: {values[coded][0]:g} was read as no depth.")
    values = values[~coded & ~np.isnan(values)]
    if not values.any():
        raise InputError(f"{raster.name} has no depths on the map. Check its CRS and its extent.")
    return Depths(raster, positive or _direction(raster, values), _unit(raster, unit))


def _direction(raster: RasterFile, values: Floats) -> str:
    stated = raster.tags().get("positive", "").casefold()
    if stated in ("up", "down"):
        return stated
    if values.min() < 0 < values.max():
        raise InputError(
            f"{raster.name} runs from {values.min():.3g} to {values.max():.3g}, so it is unclear "
            "which sign is under water. Give --depth-positive down if it holds depths, or "
            "--depth-positive up if it holds elevations."
        )
    return "down" if values.max() > 0 else "up"


def _unit(raster: RasterFile, given: str | None) -> str:
    labels = (raster.units[0], raster.tags().get("units", ""), raster.bands[0])
    stated = next(filter(None, map(DEPTH.unit_in, labels)), None)
    if stated or given:
        return settle_unit(DEPTH, stated, given, raster.name, "--depth-unit")
    hints = " ".join([raster.source.path.stem, *(axis.unit_name for axis in raster.crs.axis_info)])
    if set(words(hints)) & set(LENGTHS["ft"].spellings):
        raise InputError(
            f"{raster.name} does not state the unit of its depths, and its name or its CRS is in "
            "feet. Give --depth-unit ft or m."
        )
    raster.source.warn(
        f"{raster.name} does not state its unit, so metres were assumed. "
        "Give --depth-unit ft if it is in feet."
    )
    return "m"
