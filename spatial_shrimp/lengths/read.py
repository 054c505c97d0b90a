"""The lengths in a table of animals, with the ages, dates and weights that go with them."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatial_shrimp.ages.model.mixtures.sample import BinLabel
from spatial_shrimp.ages.read.animals import read_animals, usual_lengths
from spatial_shrimp.ages.read.columns import filled, optional_column, unit_of_age
from spatial_shrimp.ages.read.groups import Grouped
from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, counted
from spatial_shrimp.frame.call import Call
from spatial_shrimp.io.samples.dates import date_column
from spatial_shrimp.io.samples.names import named
from spatial_shrimp.io.tables.table import Table
from spatial_shrimp.lengths.model.analysis import Measured
from spatial_shrimp.mortality.model.catch import MAX_AGE

_AGE = re.compile(r"^age(?: class)?(?: in)?(?: (?:y|yrs?|years?|months?|weeks?|days?))?$")
_WEIGHT = re.compile(
    r"^(?:(?:wet|body|whole|mean|individual) ?)?(?:weight|wt|w|ww|mass)"
    r"(?: in)?(?: (?:[mk]?g|grams))?$"
)
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]00:00(?::00)?)?")
_IN_A_YEAR = {"day": 365.25, "week": 365.25 / 7, "month": 12.0}


@dataclass(frozen=True)
class Columns:
    """Each names a column, or is None for a usual name, or is "none" for no column at all."""

    length: str | None
    age: str | None
    weight: str | None
    date: str | None


def find_columns(call: Call, grouped: Grouped, given: Columns) -> Columns:
    table = grouped.table

    def find(option: str, name: str | None, *usual: str, within: Table = table) -> str | None:
        found = optional_column(within, name, option, *usual)
        call.chose(option, found)
        return found

    length = table.column(given.length, *usual_lengths(table), option="length")
    call.chose("length", length)
    age = find("age", given.age, *named(table, _AGE))
    weight = find("weight", given.weight, *named(table, _WEIGHT))
    own = table.find(given.date) if given.date else date_column(table)
    dated = table if own else grouped.samples
    date = find("date", given.date, *filter(None, [date_column(dated)]), within=dated)
    if length in (age, weight, date, *grouped.columns):
        raise InputError(f"'{length}' is the length, and cannot be used as another column too.")
    return Columns(length, age, weight, date)


def read_measured(
    call: Call,
    grouped: Grouped,
    columns: Columns,
    frequency: str | None,
    bin_label: BinLabel | None,
) -> Measured:
    table, length = grouped.table, str(columns.length)
    occasions = [] if frequency or columns.date else list(filter(_ISO_DAY.fullmatch, table.columns))
    animals = read_animals(
        call,
        table,
        value=length,
        length=length,
        frequency="+".join(occasions) or frequency,
        bin_label=bin_label,
        taken=(columns.age, columns.weight, columns.date, *grouped.columns),
        scaled=True,
    )
    if unmeasured := round(animals.counts[np.isnan(animals.lengths)].sum()):
        call.warn(f"Left out: {counted(unmeasured, 'animal')} with no length, or a length of 0.")
    if (animals.counts % 1).any():
        call.warn(
            "The frequencies are not whole numbers, so they seem to be scaled. The errors of "
            "growth, mean length and mean weight take them as animals measured, and may be wrong."
        )
    unknown = np.full(len(table), np.nan)
    ages = _ages(call, table, columns.age) if columns.age else unknown
    dates = _decimal_years(grouped.holding(columns.date), columns.date) if columns.date else unknown
    weights = table.numbers(columns.weight, minimum=0) if columns.weight else unknown
    weights = np.where(weights > 0, weights, np.nan)
    if animals.frequencies is not None and _are_sums(animals.lengths, weights, animals.counts):
        call.note(f"'{columns.weight}' is taken as the weight of all the animals in a row.")
        weights = weights / np.where(animals.counts > 0, animals.counts, np.nan)

    seasons = _seasons(animals.lengths, ages, dates)
    if seasons.any():
        call.note(
            f"The ages in '{columns.age}' are whole years, so the time of year was added to them: "
            "an animal of age 1 caught on 1 July is taken as 1.5 years old. To use the ages as "
            "they are, give `date='none'`."
        )
    measured = Measured(animals, ages, seasons, dates, weights)
    return _on_each_date(call, table, occasions, measured) if occasions else measured


def _on_each_date(call: Call, table: Table, columns: list[str], measured: Measured) -> Measured:
    """The rows of a table that has a column of counts for each date, once for each of those."""
    days = pd.to_datetime([it[:10] for it in columns], format="%Y-%m-%d", errors="coerce")
    if days.hasnans:
        raise InputError(
            f"{table.name}: the column '{columns[days.isna().argmax()]}' is not a real date."
        )
    call.note(f"{table.name}: each of the columns named for a date is that day's sample.")
    every = measured.select(np.tile(np.arange(len(table)), len(columns)))
    counts = np.concatenate([filled(table, it) for it in columns])
    return replace(
        every,
        animals=replace(every.animals, frequencies=counts),
        dates=_in_years(days).repeat(len(table)),
    )


def _ages(call: Call, table: Table, column: str) -> Floats:
    in_a_year = 1.0
    if unit := unit_of_age(table, column):
        call.note(f"'{column}' is taken to be in {unit}s. K, t₀ and Z are given in years.")
        in_a_year = _IN_A_YEAR[unit]
    return table.numbers(column, minimum=0, maximum=MAX_AGE * in_a_year) / in_a_year


def _decimal_years(table: Table, column: str) -> Floats:
    """Calendar dates, or years such as 2019 or 2019.25."""
    if all(re.fullmatch(r"(\d{4}([.,]\d+)?)?", it) for it in table.coded(column)[1]):
        return table.numbers(column)
    return _in_years(table.dates(column))


def _in_years(dates: pd.DatetimeIndex) -> Floats:
    return np.asarray(dates.year + (dates.day_of_year - 0.5) / (365 + dates.is_leap_year), float)


def _seasons(lengths: Floats, ages: Floats, dates: Floats) -> Floats:
    """Whole ages change on 1 January, by convention. If so, each age grows through the year."""
    rows = pd.DataFrame({"length": lengths, "age": ages, "season": dates % 1}).dropna()
    within = rows - rows.groupby("age").transform("mean")
    if (rows["age"] % 1).any() or not within["length"] @ within["season"] > 1e-6:
        return np.zeros(len(ages))
    return np.where(np.isnan(dates), rows["season"].mean(), dates % 1)


def _are_sums(lengths: Floats, weights: Floats, counts: Floats) -> bool:
    """A row of several animals may hold their mean weight or their sum. One follows the length."""
    rows = np.isfinite(weights) & (counts > 0) & (lengths > 0)
    if len(np.unique(lengths[rows])) < 3:
        return False
    design = np.column_stack([np.ones(rows.sum()), np.log(lengths[rows])])
    logs = np.log(np.column_stack([weights[rows], weights[rows] / counts[rows]]))
    fitted = design @ np.linalg.lstsq(design, logs, rcond=None)[0]
    as_means, as_sums = ((logs - fitted) ** 2).sum(axis=0)
    return bool(as_sums < as_means)
