"""Each year's recruits, and the lengths that a survey measured."""

import numpy as np
import pandas as pd

from spatial_shrimp.errors import InputError, some
from spatial_shrimp.io.forcing.times import whole_numbers
from spatial_shrimp.io.samples.names import may_be_a_count
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.nursery.model.bay import Bay
from spatial_shrimp.nursery.model.season import FIRST_YEAR, LAST_YEAR, Supply
from spatial_shrimp.nursery.read.field import length_column, lengths_mm, survey_dates

FAR_OFF = 30
"""A supply this many times the usual one, or so small a part of it, is likely in another unit."""
_SUPPLIES = {
    "per_ha": ("per_ha", "recruits_per_ha", "postlarvae_per_ha"),
    "total": ("total", "recruits", "total_recruits", "postlarvae"),
    "index": ("index", "relative", "recruitment_index", "cpue"),
}
_LENGTHS = ("length_mm", "total_length_mm", "tl_mm", "length", "total_length", "tl")


def read_supply(source: Source, bay: Bay) -> Supply:
    """An index is scaled so that the mean of all its years is the usual supply."""
    table, usual = read_table(source), bay.parameters.recruitment.per_ha
    found = {unit: column for unit, names in _SUPPLIES.items() if (column := table.find(*names))}
    if not found:
        raise InputError(
            f"{table.name} needs a column 'per_ha' (postlarvae a hectare), 'total' (in the whole "
            "bay) or 'index' (any measure of a year's strength), beside 'year'."
        )
    unit, column = next(iter(found.items()))
    table = table.drop_blank(column)
    years = whole_numbers(table, table.column(None, "year"), FIRST_YEAR, LAST_YEAR)
    for index in np.flatnonzero(pd.Index(years).duplicated())[:1]:
        raise table.error(index, None, f"an earlier row is also for {years[index]}. Keep one.")
    if missing := [year for year in bay.years if year not in years]:
        raise InputError(
            f"{table.name} has no recruits for {some(missing)}. Add them, or give other `years`."
        )
    numbers = table.numbers(column, minimum=0, maximum=1e18)
    if not numbers.any():
        raise InputError(f"{table.name} has no recruits in any year.")
    if unit == "index":
        numbers = numbers * (usual / numbers.mean())
    per_ha = numbers.mean() / (bay.seasons[0].bay_ha if unit == "total" else 1)
    meaning = {
        "per_ha": "postlarvae a hectare",
        "total": "the postlarvae of the whole bay",
        "index": f"an index, whose mean stands for {usual:,.0f} postlarvae a hectare",
    }[unit]
    source.note(f"'{column}' in {table.name} was read as {meaning}.")
    if not 1 / FAR_OFF < per_ha / usual < FAR_OFF:
        source.warn(
            f"'{column}' in {table.name} was read as {meaning}. That makes {per_ha:,.3g} a "
            f"hectare, where {usual:,.0f} is usual. If it is something else, name the column "
            "'per_ha', 'total' or 'index'."
        )
    by_year = dict(zip(years.tolist(), numbers.tolist(), strict=True))
    return Supply(by_year, "total" if unit == "total" else "per_ha")


def read_lengths(source: Source) -> pd.DataFrame:
    """`year month length_mm count`, from a row for each shrimp or for each length."""
    table = read_table(source)
    length = length_column(table, *_LENGTHS)
    count = table.find("count", "number", "n", "frequency")
    table, when = survey_dates(table.drop_blank(length, *filter(None, [count])))
    if "month" not in when:
        raise InputError(f"{table.name} needs a column 'date', or 'year' and 'month'.")
    lengths = lengths_mm(table, length, minimum=0, maximum=2000)
    source.note(
        f"The column '{count}' of {table.name} was read as the number of shrimp of each length."
        if count
        else f"Each row of {table.name} was read as one shrimp, as there is no column 'count'."
    )
    if not count and (perhaps := next(filter(may_be_a_count, table.columns), None)):
        source.warn(
            f"The column '{perhaps}' of {table.name} was not used. If it holds the number of "
            "shrimp of each length, call it 'count'."
        )
    counts = table.numbers(count, minimum=0, maximum=1e12) if count else np.ones(len(table))
    return pd.DataFrame({**when, "length_mm": lengths, "count": counts})
