"""Field data to hold against the nursery model: recaptured shrimp, and a survey's index."""

from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.frame.call import Call
from spatial_shrimp.io.forcing.columns import named_with_unit
from spatial_shrimp.io.forcing.times import month_numbers, whole_numbers
from spatial_shrimp.io.forcing.units import LENGTHS, Quantity
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.tables.table import Table
from spatial_shrimp.nursery.model.parameters import NurseryParameters
from spatial_shrimp.nursery.model.season import Forcing
from spatial_shrimp.nursery.read.records import pond_records
from spatial_shrimp.nursery.read.weather import has_records, read_records

LENGTH = Quantity("length", LENGTHS, low=0, high=2, margin=0)
SMALLEST_TAGGED_MM = 10
FASTEST_MM_DAY = 5
"""Young penaeid shrimp grow about 1 mm a day."""

_TAGGED = ("tagged", "tag_date", "tagging_date", "date_tagged", "release_date", "released")
_RECAPTURED = ("recaptured", "recapture_date", "date_recaptured", "recovery_date", "recovered")
_TAGGED_MM = ("tagged_mm", "tag_length", "start_length", "initial_length", "start_mm", "release_mm")
_RECAPTURED_MM = ("recaptured_mm", "recapture_length", "end_length", "final_length", "end_mm")


def read_recaptures(source: Source, pond: str | None = None) -> pd.DataFrame:
    """One row for each recaptured shrimp. Those never seen again are left out."""
    table = read_table(source)
    pond = table.column(pond, "pond", "site", "location", option="by")
    first, last = (table.column(None, *names) for names in (_TAGGED, _RECAPTURED))
    start, end = (length_column(table, *names) for names in (_TAGGED_MM, _RECAPTURED_MM))
    table = table.drop_blank(last, end, first, start, pond)
    table.groups(pond)  # Warns of names that differ only in spelling.
    tagged, recaptured = table.dates(first), table.dates(last)
    for index in np.flatnonzero(recaptured <= tagged)[:1]:
        raise table.error(index, last, "the recapture is not after the tagging. Correct the date.")
    for index in np.flatnonzero(recaptured - tagged > pd.Timedelta(days=731))[:1]:
        raise table.error(index, last, "this is over two years after the tagging. Check the year.")
    before, after = (lengths_mm(table, it, minimum=1, maximum=1000) for it in (start, end))
    if np.median(before) < SMALLEST_TAGGED_MM:
        source.warn(
            f"The lengths in {table.name} were read as mm, and most are under {SMALLEST_TAGGED_MM} "
            "at tagging. If they are in cm, name their columns tagged_cm and recaptured_cm."
        )
    days = np.maximum((recaptured - tagged) / pd.Timedelta(days=1), 1)
    if (leaps := np.abs(after - before) > FASTEST_MM_DAY * days).any():
        source.warn(
            f"{table.name}: the length changes by over {FASTEST_MM_DAY} mm a day in row "
            f"{some(table.rows[leaps])}. Those shrimp were kept, so check their lengths and dates."
        )
    return pd.DataFrame(
        {
            "pond": table.labels(pond),
            "tagged": tagged,
            "recaptured": recaptured,
            "tagged_mm": before,
            "recaptured_mm": after,
        }
    )


def length_column(table: Table, *names: str) -> str:
    """The column with one of these names, in mm or in another unit that its name gives."""
    stems = (name.removesuffix("_mm") for name in names)
    return (
        table.find(*names) or named_with_unit(table, LENGTH, *stems) or table.column(None, *names)
    )


def lengths_mm(table: Table, column: str, *, minimum: float, maximum: float) -> Floats:
    """They are in mm unless the column's name, or a row of units, says otherwise."""
    unit = LENGTH.unit_in(column) or LENGTH.unit_in(table.unit(column)) or "mm"
    mm = 1000 * LENGTHS[unit].factor
    return (table.numbers(column, minimum=minimum / mm, maximum=maximum / mm) * mm).round(6)


def read_pond_forcing(
    call: Call,
    shrimp: pd.DataFrame,
    parameters: NurseryParameters,
    loggers: Any,
    loggers_utc_offset: float | None,
) -> dict[str, Forcing] | None:
    """Each pond's weather from its first tagging to its last recapture, if any was given."""
    if loggers is None and not has_records(call):
        return None
    shared, logged = read_records(call, parameters), {}
    if loggers is not None:
        table, depth = read_table(call.source("loggers", loggers)), parameters.marsh.access_depth_m
        logged = pond_records(table, shared, depth, loggers_utc_offset)
        if unlogged := sorted(set(shrimp["pond"]) - set(logged)):
            call.warn(f"{table.name} has no rows for {some(unlogged)}. It has {some(logged)}.")
    forcing = {}
    for pond, rows in shrimp.groupby("pond"):
        records = logged.get(pond, shared)
        if not (records.tide or records.flooding) or not (records.air or records.water):
            raise InputError(
                f"To model growth in the pond '{pond}', give both `tide` and `air`, or "
                "observations in their place."
            )
        period = (rows["tagged"].min().date(), rows["recaptured"].max().date())
        forcing[str(pond)] = records.forcing([period], parameters.season.utc_offset_hours)
    return forcing


def read_survey(source: Source, column: str | None = None) -> pd.DataFrame:
    """`year`, `index` and, if the file has months or dates, `month`."""
    table = read_table(source)
    column = table.column(column, "index", "cpue", "density", "catch", option="survey_column")
    table, when = survey_dates(table.drop_blank(column))
    return pd.DataFrame({**when, "index": table.numbers(column, minimum=0)})


def survey_dates(table: Table) -> tuple[Table, dict[str, np.ndarray]]:
    year, month = table.find("year"), table.find("month")
    if not (year and month) and (day := table.find("date", "time", "datetime")):
        table = table.drop_blank(day)
        dates = table.dates(day)
        return table, {"year": dates.year.to_numpy(int), "month": dates.month.to_numpy(int)}
    if not year:
        raise InputError(f"{table.name} needs a column 'year' (and perhaps 'month'), or 'date'.")
    table = table.drop_blank(*filter(None, (year, month)))
    when = {"year": whole_numbers(table, year, 1800, 2200)}
    return table, when | ({"month": month_numbers(table, month)} if month else {})
