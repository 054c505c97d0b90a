"""Columns that may be absent, must be filled in, or must hold whole numbers."""

import re

import numpy as np

from spatial_shrimp.common import Floats
from spatial_shrimp.io.tables.columns import fold
from spatial_shrimp.io.tables.table import Table


def with_units(table: Table, *usual: str) -> tuple[str, ...]:
    """The usual names, each followed by any column that adds a unit, as "Age (years)" does."""
    bare = {it: fold(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", it)) for it in table.columns}
    names = (it for name in usual for it in (name, *(c for c in bare if bare[c] == fold(name))))
    return tuple(dict.fromkeys(names))


def unit_of_age(table: Table, column: str) -> str | None:
    """Day, week or month, if the column's name or the row of units under it says so."""
    found = re.search("day|week|month", f"{column} {table.unit(column)}".casefold())
    return found[0] if found else None


def optional_column(table: Table, given: str | None, option: str, *usual: str) -> str | None:
    """The column that the user named, which must exist, or else a usual one that is not blank.

    The name "none" asks for no column.
    """
    if given and given.casefold() == "none" and not table.find(given):
        return None
    if given:
        return table.column(given, option=option)
    found = table.find(*usual)
    return found if found and not table.blank(found).all() else None


def filled(table: Table, column: str, *, maximum: float | None = None) -> Floats:
    """A column with a number of 0 or more in every row."""
    values = table.numbers(column, minimum=0, maximum=maximum)
    if np.isnan(values).any():
        at = int(np.isnan(values).argmax())
        raise table.error(at, column, "it is blank. Type the value, or remove the row.")
    return values


def whole(table: Table, column: str, what: str, *, maximum: float | None = None) -> Floats:
    values = filled(table, column, maximum=maximum)
    if (odd := np.abs(values - values.round()) > 1e-6).any():
        at = int(odd.argmax())
        raise table.error(at, column, f"{values[at]:g} is not a whole number, as {what} must be.")
    return values.round()
