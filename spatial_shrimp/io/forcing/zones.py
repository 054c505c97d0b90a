"""Which clock a record keeps, and so when each of its readings was taken in UTC."""

import re
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError
from spatial_shrimp.io.forcing.times import NAMED_OFFSET, clock_times, first_cell, zone_column
from spatial_shrimp.io.forcing.units import words
from spatial_shrimp.io.tables.table import Table

_STANDARD = {"ast": -4, "est": -5, "cst": -6, "mst": -7, "pst": -8, "akst": -9, "hst": -10}
_DAYLIGHT = {"adt": -3, "edt": -4, "cdt": -5, "mdt": -6, "pdt": -7, "akdt": -8}
_US_ZONES = _STANDARD | _DAYLIGHT
_LOCAL = {"lst", "ldt", "local"}
_ZONED_CELL = re.compile(r"\d:\d\d(?::[\d.]+)?\s*(z|utc|gmt|[-+]\d\d?(:?\d\d)?)$", re.IGNORECASE)


def utc_times(
    table: Table, columns: list[str], clock: pd.DatetimeIndex, given: float | None, option: str
) -> tuple[pd.DatetimeIndex, float]:
    """Each row's time in UTC, and the hours by which the record's days run ahead of UTC's.

    `clock` is the times as written. `given` is the user's offset, and `option` is its name.
    """
    if (clock.dropna() == clock.dropna().normalize()).all():
        return clock, 0.0  # a day is the same day in any zone
    if _ZONED_CELL.search(first_cell(table, columns[-1])):
        _agree(table, given, 0.0, option)
        return clock_times(table, columns, utc=True), 0.0
    if name := zone_column(table):
        hours = _row_offsets(table, name, clock)
        standard = float(np.nanmin(hours))
        _agree(table, given, standard, option)
    else:
        standard, saves_daylight = _one_clock(table, columns, given, option)
        hours = standard + (_daylight_hours(clock) if saves_daylight else np.zeros(len(clock)))
    return clock - pd.to_timedelta(hours, unit="h"), standard


def _agree(table: Table, given: float | None, stated: float, option: str) -> None:
    if given not in (None, stated):
        raise InputError(f"{table.name} states its own time zone. Leave out {option}.")


def _one_clock(
    table: Table, columns: list[str], given: float | None, option: str
) -> tuple[float, bool]:
    """The clock's offset, and whether it moves an hour further ahead in summer."""
    header = " ".join(f"{name} {table.unit(name)}".strip() for name in columns)
    found = set(words(header))
    if (stated := _stated(header)) is not None:
        _agree(table, given, stated, option)
        return stated, bool(found & _STANDARD.keys() and found & _DAYLIGHT.keys())
    if given is not None:
        on_us_mainland = given in range(-9, -4)
        if "ldt" in found and on_us_mainland:
            table.source.note(
                f"{table.name} follows daylight saving, so its clock was taken to be {-given:g} "
                f"hours behind UTC in winter and {-given - 1:g} in summer."
            )
        elif "ldt" in found:
            table.source.warn(f"{table.name} may follow daylight saving, and be an hour out.")
        return given, "ldt" in found and on_us_mainland
    mend = f"{option} in hours, such as -6 for US Central standard time"
    if _LOCAL & found:
        raise InputError(f"{table.name} is in local time, and does not say which. Give {mend}.")
    if table.find("DateTimeStamp"):
        table.source.warn(
            f"The research reserves keep local standard time, but {table.name} does not say "
            f"which, so UTC was assumed. Give {mend}."
        )
    elif header.casefold() != "time":  # the plain form of a forcing file, which is in UTC
        table.source.warn(
            f"{table.name} does not state its time zone, so UTC was assumed. If it is in local "
            f"time, give {mend}."
        )
    return 0.0, False


def _stated(text: str) -> float | None:
    if re.search(r"(gmt|utc)[\s._]*\d", text, re.IGNORECASE):
        return None  # an offset whose sign was lost when the names were tidied
    if match := NAMED_OFFSET.search(text):
        hours = int(match[2] or 0) + int(match[3] or 0) / 60
        return hours if match[1] in (None, "+") else -hours
    zones = sorted({_US_ZONES[word] for word in words(text) if word in _US_ZONES})
    return zones[0] if zones and zones[-1] - zones[0] <= 1 else None


def _row_offsets(table: Table, column: str, clock: pd.DatetimeIndex) -> Floats:
    """From a column of abbreviations such as CDT, of offsets, or of names of places."""
    labels, hours = table.labels(column), np.full(len(table), np.nan)
    timed = clock.notna()
    for label in dict.fromkeys(labels[timed].tolist()):
        rows = (labels == label) & timed
        offset = _offset(label, clock[rows])
        if offset is None or np.any(np.abs(offset) > 14):
            problem = f"'{label}' is not a time zone such as CST, UTC or -06:00."
            raise table.error(int(rows.argmax()), column, problem)
        hours[rows] = offset
    return hours


def _offset(label: str, clock: pd.DatetimeIndex) -> float | Floats | None:
    if re.fullmatch(r"[-+]?\d\d?(\.\d+)?", label):
        return float(label)
    if "/" not in label:
        return _stated("UTC" + label.strip("Z") if re.match(r"Z$|[-+−]", label) else label)
    try:
        return _place_offsets(clock, ZoneInfo(label))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def _daylight_hours(clock: pd.DatetimeIndex) -> Floats:
    """All the zones of the US mainland change at the same hour of their own clocks."""
    return _place_offsets(clock, ZoneInfo("America/Chicago")) + 6


def _place_offsets(clock: pd.DatetimeIndex, place: ZoneInfo) -> Floats:
    """An autumn hour that occurs twice is in daylight time on its first pass."""
    local = clock.tz_localize(place, ambiguous=~clock.duplicated(), nonexistent="shift_forward")
    ahead = local.tz_localize(None) - local.tz_convert(None)
    return np.asarray(ahead / pd.Timedelta(hours=1))
