"""The ground that each sample covers: a quadrat's or a core's area, or the path of a tow."""

import re
from collections.abc import Callable

import numpy as np
import pyproj

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import Call
from spatial_shrimp.io.geo.coordinates import tow_ends
from spatial_shrimp.io.samples.model import Samples
from spatial_shrimp.io.samples.names import named, spaced
from spatial_shrimp.io.samples.units import given_unit, length_in_metres, units_of
from spatial_shrimp.io.tables.table import Table

_TOW_UNITS = {"m": 1.0, "km": 1000.0, "nmi": 1852.0}
_AREA_NAME = re.compile(
    r"^(?:(?:quadrat|sample|sampled|core|grab|swept) ?area|area ?(?:sampled|swept)|"
    r"sample ?size ?value)(?: ?\w*2| ha)?$"
)
_LENGTH_NAME = re.compile(r"^(?!.*area).*\b(?:diam\w*|radius|side|width|length|[cm]?m|ft|in)\b")


def is_towed(call: Call) -> bool:
    return any(call.settings.get(it) is not None for it in ("tow_length", "gear_width"))


def area_column(*tables: Table | None) -> str | None:
    """The column whose name says that it holds each sample's area."""
    found = [it for table in tables if table for it in named(table, _AREA_NAME)]
    return min(found, key=lambda it: not it.casefold().startswith("quadrat"), default=None)


def quadrat_areas(call: Call, samples: Samples, area: float | str) -> tuple[Floats, Floats]:
    """The area in m² of each sample, and that in which each row was counted."""
    return _of_each(samples, area, lambda it: in_square_metres(call, it, area, "quadrat_area"))


def in_square_metres(call: Call, table: Table, area: float | str, option: str) -> Floats:
    """Each row's area, from one number or a column. A blank is NaN."""
    values, sizes = _positive(table, area, option), np.full(len(table), np.nan)
    if isinstance(area, str):
        column = table.column(area)
        sizes, units = units_of(table, column, is_area=True)
        if not units[0].area and _LENGTH_NAME.search(spaced(column)):
            call.warn(
                f"{table.name}: '{column}' was taken as an area, though its name suggests a "
                f"length. If it is a side or a diameter, give the area as `{option}`."
            )
        if units[0].other and not call.settings.get("area_unit"):
            raise InputError(
                f"{table.name}: '{column}' is in '{units[0].other}', which is not known as a unit "
                "of area. Name it with `area_unit`, or give `tow_length` and `gear_width` for tows."
            )
        if names := [it.area_name for it in units if it.area not in (None, 1)]:
            call.note(f"{table.name}: '{column}' was converted from {' and '.join(names)} to m².")
        if len(units) > 1:
            return values * sizes
    if text := call.settings.get("area_unit"):
        sizes = np.nan_to_num(sizes, nan=given_unit(text, "area_unit").area or 1)
    return values * np.nan_to_num(sizes, nan=1)


def swept_areas(call: Call, samples: Samples) -> tuple[Floats, Floats]:
    """The same as `quadrat_areas`, for a dredge or a trawl."""
    length, width = call.settings["tow_length"], call.settings["gear_width"]
    if width is None:
        raise InputError("`tow_length` needs `gear_width`: the width that is swept, in metres.")
    straight = _start_to_end(samples.table)
    if length is not None:
        unit = _TOW_UNITS.get(call.settings["tow_length_unit"])
        lengths = _of_each(samples, length, lambda it: _metres(it, length, "tow_length", unit))
        _compare_with_positions(call, lengths[0], straight)
        if straight is None and isinstance(length, str):
            _doubt_lengths(call, length, lengths[0])
    elif straight is None:
        raise InputError(
            f"`gear_width` needs `tow_length`, because {samples.table.name} has no columns such "
            "as start_lon, start_lat, end_lon and end_lat."
        )
    else:
        call.note("Each tow's length is the straight line from its start to its end.")
        lengths = straight, straight[samples.owner]
    widths = _of_each(samples, width, lambda it: _metres(it, width, "gear_width", None))
    return lengths[0] * widths[0], lengths[1] * widths[1]


def _of_each(
    samples: Samples, given: float | str, read: Callable[[Table], Floats]
) -> tuple[Floats, Floats]:
    """For each sample and for each row, from whichever table has the column."""
    in_table = not isinstance(given, str) or samples.table.find(given)
    if not isinstance(given, str) or (
        samples.listed and (in_table or not samples.rows.find(given))
    ):
        of_samples = read(samples.table)
        return of_samples, of_samples[samples.owner]
    of_rows = read(samples.rows)
    of_samples = samples.one_of(of_rows)
    if in_table:
        of_samples = np.where(np.isnan(of_samples), read(samples.table), of_samples)
    # It is often typed only on a sample's first row.
    return of_samples, np.where(np.isnan(of_rows), of_samples[samples.owner], of_rows)


def _positive(table: Table, given: float | str, option: str) -> Floats:
    what = option.replace("_", " ")
    if not isinstance(given, str):
        if given <= 0:
            raise InputError(f"The {what} must be above 0, not {given:g}. Correct `{option}`.")
        return np.full(len(table), float(given))
    column = table.column(given, option=option)
    values = table.numbers(column, minimum=0)
    if (values == 0).any():
        problem = f"the {what} must be above 0. Correct it, or give `where='{column}>0'`."
        raise table.error((values == 0).argmax(), column, problem)
    return values


def _metres(table: Table, given: float | str, option: str, unit: float | None) -> Floats:
    values = _positive(table, given, option)
    if unit is None and isinstance(given, str):
        unit = length_in_metres(table, table.column(given))
    return values * (unit or 1)


def _start_to_end(table: Table) -> Floats | None:
    ends = tow_ends(table)
    if ends is None or table.geometry is None:
        return None
    crs = table.geometry.crs
    if crs.is_geographic or np.nanmax(np.abs(ends[0]), initial=0) <= 360:
        lengths = pyproj.Geod(ellps="WGS84").inv(*ends[0].T, *ends[1].T)[2]
    else:
        lengths = np.hypot(*(ends[1] - ends[0]).T) * crs.axis_info[0].unit_conversion_factor
    return np.where(lengths > 0, lengths, np.nan)


def _doubt_lengths(call: Call, column: str, lengths: Floats) -> None:
    known = lengths[~np.isnan(lengths)]
    if re.search(r"\b(?:duration|dur|time|min|minutes?|sec|seconds?|hours?)\b", spaced(column)):
        call.warn(
            f"'{column}' was taken as the tows' length, though its name suggests a time. If so, "
            "the total is wrong: give the distance that was towed as `tow_length`."
        )
    elif len(known) and (usual := np.median(known)) < 5 and not call.settings["tow_length_unit"]:
        call.warn(
            f"'{column}' makes a typical tow only {usual:.2g} m long. If it is in km or nautical "
            "miles, the total is far too high: give `tow_length_unit`."
        )


def _compare_with_positions(call: Call, lengths: Floats, straight: Floats | None) -> None:
    ratios = np.empty(0) if straight is None else lengths / straight
    if len(ratios := ratios[~np.isnan(ratios)]) and not 0.7 < (ratio := np.median(ratios)) < 1.6:
        call.warn(
            f"The tow lengths are about {ratio:.2g} times the distance from each tow's start to "
            "its end, and the total depends on them. Check `tow_length_unit`."
        )
