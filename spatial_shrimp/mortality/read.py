"""Tables of numbers at age."""

import re
from typing import Any

import pandas as pd

from spatial_shrimp.ages.model.classes import Ages
from spatial_shrimp.ages.read.columns import optional_column, unit_of_age, whole, with_units
from spatial_shrimp.ages.read.results import check_made_by
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.frame.call import Call
from spatial_shrimp.groups import Group
from spatial_shrimp.io.samples.dates import group_column, year_column
from spatial_shrimp.io.samples.mixtures import warn_of_mixed_species
from spatial_shrimp.io.samples.where import Where
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.tables.table import Table

_NUMBER = ("number", "catch", "count", "abundance", "numbers", "n", "freq", "frequency")


def read_numbers(
    call: Call,
    numbers: Any,
    *,
    age: str | None,
    number: str | None,
    year: str | None,
    by: str | None,
    aged: float | str | None,
) -> tuple[str, dict[Group, pd.DataFrame], bool]:
    """The table's name, each group's rows, and whether the numbers are called a catch."""
    check_made_by("numbers", numbers, "ages")
    if isinstance(numbers, Ages):
        if numbers.numbers is None:
            raise InputError(
                "These ages give each age's share of the animals, but not its number. Give "
                "estimate_ages an `assessment`, or pass its result through numbers_at_age."
            )
        numbers = numbers.numbers
    where = Where(call.settings["where"])
    table = where.filter(read_table(call.source("numbers", numbers)))
    where.check()
    year, by = _year_and_groups(call, table, year, by)
    age = table.column(age, *with_units(table, "age", "age_class"), option="age")
    number = table.column(number, *_NUMBER, option="number")
    if age in (number, year):
        raise InputError(f"{table.name}: '{age}' is the age, and cannot be the number or year too.")
    warn_of_mixed_species(table, by, "catch curve")
    if unit := unit_of_age(table, age):
        call.warn(
            f"'{age}' seems to be in {unit}s, but ages are taken as years. If so, Z and the "
            f"share that dies are for one {unit}, and must not be given to a forecast."
        )
    parts = {group: _rows(it, age, number, year, aged) for group, it in table.groups(by).items()}
    return table.name, parts, bool(re.search("catch|caught|land|harvest", number.casefold()))


def _year_and_groups(
    call: Call, table: Table, given_year: str | None, given_by: str | None
) -> tuple[str | None, str | None]:
    year = table.column(given_year, option="year") if given_year else year_column(table)
    year = None if year and table.blank(year).all() else year
    by = group_column(table, given_by) or optional_column(table, None, "by", "group")
    if year and not (given_year or by):
        names = sorted(set(table.labels(year)) - {""})
        if len(names) > 1 and not any(name.isdecimal() for name in names):
            call.warn(f"{some(names)} are not years, so each has its own catch curve.")
            by = year
    call.chose("year", year)
    call.chose("by", by)
    return year, by


def _rows(
    table: Table, age: str, number: str, year: str | None, aged: float | str | None
) -> pd.DataFrame:
    table = table.drop_blank(age)
    _refuse_plus_group(table, age)
    rows = pd.DataFrame(
        {"age": whole(table, age, "an age in years"), "number": table.numbers(number, minimum=0)}
    )
    if year and len(set(table.labels(year))) > 1:
        rows["year"] = whole(table, year, "a year")
    if isinstance(aged, float):
        rows["n_aged"] = aged
    elif column := optional_column(table, aged, "aged", "n_aged"):
        rows["n_aged"] = table.numbers(column, minimum=0)
    for name in ("n_effective", "total_cv"):
        if column := table.find(name):
            rows[name] = table.numbers(column, minimum=0)
    if "n_aged" in rows and (column := table.find("proportion")):
        rows["proportion"] = table.numbers(column, minimum=0, maximum=1 + 1e-9)
    return rows


def _refuse_plus_group(table: Table, age: str) -> None:
    """Read as one age, "7+" would flatten the curve, and merely deleted it would steepen it."""
    for at, label in enumerate(table.labels(age)):
        if label.endswith("+") and label[:-1].strip().isdecimal():
            raise table.error(
                at,
                age,
                f"'{label}' is not one age. If it pools the older animals, remove the row and add "
                f"`max_age={int(label[:-1]) - 1}`. If it is one year class, remove the +.",
            )
