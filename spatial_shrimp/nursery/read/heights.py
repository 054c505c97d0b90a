"""The heights of marsh, from an elevation map or from a project's polygons."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import Call
from spatial_shrimp.habitat.model.classes import MARSH
from spatial_shrimp.io.forcing.units import LENGTHS, Quantity, settle_unit
from spatial_shrimp.io.geo.rasters import RasterFile, open_raster
from spatial_shrimp.nursery.model.bay import Bay
from spatial_shrimp.nursery.model.checks import REAL_FLOODING
from spatial_shrimp.nursery.model.conditions import depths_over_edge
from spatial_shrimp.nursery.model.season import make_seasons
from spatial_shrimp.nursery.model.shore import shore_cells

HEIGHT = Quantity("height", LENGTHS, low=-500, high=9000, margin=0)
POSSIBLE_FLOODING = (0.15, 0.99)
"""A bay whose median edge is under water for less or more of the time has a wrong datum."""
MAX_FROM_EDGE_M = 5.0
"""No marsh lies this far above or below the median edge. Such a value marks a missing height."""
SAME_EDGE_M = 0.1


def with_elevation(call: Call, bay: Bay) -> Bay:
    """The bay with the map's heights. The median height of its shore becomes the marsh edge."""
    assert bay.land is not None
    given, habitat = call.settings, bay.land.habitat
    if not isinstance(given["elevation"], Path):
        raise InputError("`elevation` must be the path of a raster file, such as a GeoTIFF.")
    raster = open_raster(call.source("elevation", given["elevation"]))
    unit, heights = _unit(call, raster), raster.read(habitat.grid)
    heights *= LENGTHS[unit or "m"].factor
    heights += given["elevation_offset"] or 0
    heights[(heights < HEIGHT.low) | (heights > HEIGHT.high)] = np.nan
    at_shore = heights[shore_cells(habitat)]
    if np.isnan(at_shore).all():
        raise InputError(
            f"{raster.name} has no heights on the marsh. Check its CRS and its extent."
        )
    edge_m = round(float(np.nanmedian(at_shore)), 4)
    marsh = replace(bay.parameters.marsh, edge_m=edge_m)
    bay = replace(bay, parameters=replace(bay.parameters, marsh=marsh))
    _check_against_tide(call, bay, raster.name, unit)

    heights -= edge_m
    unknown = ~(abs(heights) <= MAX_FROM_EDGE_M)
    heights[unknown] = 0
    call.note(
        f"{raster.name} was read in {unit or 'm'}. The median height of the marsh's edge is "
        f"{edge_m:.2f} m, which is taken to be that of {marsh.edge_year} (`marsh_edge_year`)."
    )
    if given["marsh_edge"] is not None and abs(given["marsh_edge"] - edge_m) > SAME_EDGE_M:
        offset = given["marsh_edge"] - edge_m + (given["elevation_offset"] or 0)
        call.warn(
            f"`marsh_edge` is {given['marsh_edge']:g} m, but {raster.name} puts the edge at "
            f"{edge_m:.2f} m, and that was used. If they are on different datums, give "
            f"`elevation_offset={offset:.2f}`."
        )
    is_marsh = habitat.cover == MARSH
    _check_cover(call, bay, raster.name, heights[is_marsh], float(unknown[is_marsh].mean()))
    assert bay.land is not None
    return replace(bay, land=replace(bay.land, heights=heights))


def _unit(call: Call, raster: RasterFile) -> str | None:
    vertical = (it.unit_name for it in raster.crs.axis_info if it.direction == "up")
    labels = (raster.units[0], raster.tags().get("units", ""), raster.bands[0], *vertical)
    stated, given = (
        next(filter(None, map(HEIGHT.unit_in, labels)), None),
        call.settings["elevation_unit"],
    )
    if stated or given:
        return settle_unit(HEIGHT, stated, given, raster.name, "`elevation_unit`")
    clues = (raster.source.path.stem, *(it.unit_name for it in raster.crs.axis_info))
    if "ft" in map(HEIGHT.unit_in, clues):
        raise InputError(
            f"{raster.name} does not state the unit of its heights, and its name or its CRS is in "
            "feet. Give `elevation_unit='ft'` or `elevation_unit='m'`."
        )
    return None


def _check_against_tide(call: Call, bay: Bay, name: str, unit: str | None) -> None:
    """A marsh grows only in a narrow band of the tide, so a wrong datum or unit shows at once."""
    marsh, offset = bay.parameters.marsh, call.settings["elevation_offset"]
    seasons = make_seasons(bay.cells, bay.forcing, bay.years, bay.parameters.season)
    depths = depths_over_edge([it.weather for it in seasons], marsh)
    if not depths.size:
        raise InputError("`elevation` needs `tide`, to tell when marsh of each height is flooded.")
    flooded, (low, high) = (depths > 0).mean(), REAL_FLOODING
    if low <= flooded <= high:
        return
    lowest, highest = marsh.edge_m + np.quantile(depths, [1 - high, 1 - low])
    message = (
        f"{name} puts the marsh's edge at {marsh.edge_m:.2f} m, where this tide covers it "
        f"{flooded:.0%} of the time. Real edges are covered {low:.0%} to {high:.1%} of the time, "
        f"which here is from {lowest:.2f} to {highest:.2f} m. "
    )
    as_feet = (marsh.edge_m - (offset or 0)) * LENGTHS["ft"].factor + (offset or 0)
    if unit is None and lowest - SAME_EDGE_M <= as_feet <= highest + SAME_EDGE_M:
        message += "The heights would fit if they were in feet: give `elevation_unit='ft'`. "
    elif unit is None:
        message += "If the heights are in feet, give `elevation_unit='ft'`. "
    message += "If they are on another datum than the tide, give `elevation_offset`."
    confirmed = unit is not None and offset is not None
    if confirmed or POSSIBLE_FLOODING[0] <= flooded <= POSSIBLE_FLOODING[1]:
        call.warn(message)
    else:
        raise InputError(
            f"{message} To run with the heights as they are, give both `elevation_unit` and "
            "`elevation_offset`."
        )


def _check_cover(call: Call, bay: Bay, name: str, of_marsh: Floats, unknown: float) -> None:
    if unknown:
        tell = call.warn if unknown > 0.05 else call.note
        tell(
            f"{name} has no height for {unknown:.1%} of the marsh. "
            "That part was taken to be level with the marsh's edge."
        )
    if (too_low := (of_marsh < bay.drowning_m).mean()) > 0.05:
        call.warn(
            f"According to {name}, {too_low:.0%} of the marsh is already flooded over "
            f"{bay.parameters.marsh.drowns_above:.0%} of the time, so any rise of the sea drowns "
            "it. The map may hold the bed of creeks there."
        )
