"""When each row of a record was measured, by its own clock."""

import calendar
import re

import numpy as np
import pandas as pd

from spatial_shrimp.common import Ints
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.io.forcing.units import words
from spatial_shrimp.io.tables.table import Table

_WHEN = {"date", "time", "datetime", "timestamp", "datetimestamp"}
_PARTS = {"year": (1800, 2200), "month": (1, 12), "day": (1, 31)}
NAMED_OFFSET = re.compile(r"(?:gmt|utc)\s*(?:([-+−])\s*(\d\d?)(?::?(\d\d))?)?", re.IGNORECASE)
_CLOCK_ALONE = re.compile(r"\d\d?:\d\d")
_MIDNIGHT = re.compile(r"[ T]0?0:00")
_PACKED_CLOCK = re.compile(r"\d{1,4}")


def has_times(table: Table) -> bool:
    return any({*_WHEN, *_PARTS, "hour", "minute"} & set(words(name)) for name in table.columns)


def time_columns(table: Table) -> list[str]:
    """The columns of the date, and then those of the time of day if it has its own."""
    dates = date_columns(table)
    # A workbook gives a bare date a midnight of its own.
    if any(":" in it and not _MIDNIGHT.search(it) for it in table.text(dates[0])):
        return dates
    clocks = [it for it in _named(table) if _CLOCK_ALONE.match(first_cell(table, it))]
    if len(dates) == 2 or not (len(dates) == 3 or _WHEN & set(words(dates[0]))):
        return dates
    if hours := clocks[:1] or _parts(table, "hour", "minute"):
        return dates + hours
    # Where days repeat, a column such as "time" tells their rows apart even without its colons.
    packed = [it for it in _named(table) if _PACKED_CLOCK.fullmatch(first_cell(table, it))]
    if packed and len(set(zip(*map(table.text, dates), strict=True))) < len(table):
        return dates + packed[:1]
    return dates


def date_columns(table: Table) -> list[str]:
    """One column, which may hold the time of day too; or the year, the month and any day."""
    cells = {name: first_cell(table, name) for name in _named(table)}
    dates = [name for name, cell in cells.items() if not _CLOCK_ALONE.match(cell)]
    timed = [name for name in dates if ":" in cells[name]]
    whole = timed or [name for name in dates if not _PACKED_CLOCK.fullmatch(cells[name])]
    parts = _parts(table, "year", "month", "day")
    if not whole and len(parts) >= 2:
        return parts
    if single := next(iter(whole or dates), None) or table.find("month", "day", "year_month"):
        return [single]
    raise InputError(
        f"{table.name} has no column of dates. Name it 'date' or 'time', or give 'year' and "
        f"'month'. The columns are: {some(table.columns, most=25)}."
    )


def _named(table: Table) -> list[str]:
    """The columns named for a date or a time. One that states UTC leaves least to ask."""
    named = [name for name in table.columns if _WHEN & set(words(name)) and not _is_zone(name)]
    return sorted(named, key=lambda name: not NAMED_OFFSET.search(name))


def zone_column(table: Table) -> str | None:
    """A column that gives each row's time zone, such as the Geological Survey's tz_cd."""
    return next((it for it in table.columns if _is_zone(it) and not table.blank(it).all()), None)


def _is_zone(name: str) -> bool:
    packed = "".join(words(name))
    return packed in ("tz", "tzcd", "utcoffset", "gmtoffset") or "timezone" in packed


def clock_times(table: Table, columns: list[str], *, utc: bool = False) -> pd.DatetimeIndex:
    """Each row's time as written, or with `utc` moved by any offset that its own cell gives."""
    if len(columns) == 1:
        return table.dates(columns[0], utc=utc)
    if columns[:1] == _parts(table, "year"):
        days, clock = _from_parts(table, columns[:3]), columns[3:]
    elif ":" in first_cell(table, columns[1]) and ":" not in first_cell(table, columns[0]):
        return table.dates(columns[0], time=columns[1], utc=utc)
    else:
        days, clock = table.dates(columns[0]).normalize(), columns[1:]
    return days + _time_of_day(table, clock) if clock else days


def _time_of_day(table: Table, columns: list[str]) -> pd.TimedeltaIndex:
    """From 13:30, from 1330, or from the hour and perhaps the minute."""
    if ":" in first_cell(table, columns[0]):
        clock = pd.to_datetime(table.text(columns[0]).tolist(), format="mixed", errors="coerce")
        wrong, since_midnight = clock.isna() & ~table.blank(columns[0]), clock - clock.normalize()
    else:
        hours, minutes = whole_numbers(table, columns[0], 0, 2400), np.zeros(len(table), int)
        if len(columns) > 1:
            minutes = whole_numbers(table, columns[1], 0, 59)
        elif hours.max() >= 100:
            hours, minutes = np.divmod(hours, 100)
        wrong = (hours > 24) | (minutes > 59)
        since_midnight = pd.to_timedelta(60 * hours + minutes, unit="min")
    if wrong.any():
        raise table.error(int(wrong.argmax()), columns[0], "this is not a time such as 13:30.")
    return since_midnight


def monthly_order(table: Table, column: str) -> str | None:
    """The order of day and month, if it makes each row the first day of a different month."""
    for order, start in (("mdy", r"\d\d?/0?1/"), ("dmy", r"0?1/\d\d?/")):
        if all(re.match(start, cell) for cell in table.text(column)):
            days = [cell.split()[0] for cell in table.text(column)]
            return order if len(set(days)) == len(days) else None
    return None


def whole_numbers(table: Table, column: str, minimum: int, maximum: int) -> Ints:
    """A column that has a whole number in every row."""
    numbers = table.numbers(column, minimum=minimum, maximum=maximum)
    if (broken := numbers != np.round(numbers)).any():
        problem = f"a whole number from {minimum} to {maximum} is needed."
        raise table.error(int(broken.argmax()), column, problem)
    return numbers.astype(int)


def month_numbers(table: Table, column: str) -> Ints:
    """Months from 1 to 12, given as numbers or by their English names."""
    names = {
        name.casefold(): number
        for spellings in (calendar.month_name, calendar.month_abbr)
        for number, name in enumerate(spellings)
        if name
    }
    labels = pd.Series(table.labels(column), dtype=object)
    named = labels.str.casefold().str.rstrip(".").map(names | {"sept": 9})
    if named.isna().all():
        return whole_numbers(table, column, 1, 12)
    for index in np.flatnonzero(named.isna())[:1]:
        raise table.error(index, column, f"'{labels[index]}' is not the name of a month.")
    return named.to_numpy(int)


def first_cell(table: Table, column: str) -> str:
    return next(filter(None, table.select(np.arange(min(len(table), 50))).text(column)), "")


def _parts(table: Table, *wanted: str) -> list[str]:
    """The columns of these parts of a time, as far as the table has them all."""
    found = []
    for part in wanted:
        names = [n for n in table.columns if [w for w in words(n) if w != "utc"] == [part]]
        if not names:
            break
        found.append(names[0])
    return found


def _from_parts(table: Table, columns: list[str]) -> pd.DatetimeIndex:
    parts = {"day": np.ones(len(table), int)} | {
        part: month_numbers(table, name) if part == "month" else whole_numbers(table, name, *span)
        for name, (part, span) in zip(columns, _PARTS.items(), strict=False)
    }
    times = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts), errors="coerce"))
    if times.hasnans:
        raise table.error(int(times.isna().argmax()), columns[2], "that month has no such day.")
    return times
