"""One column of an instrument's record, as measurements in the standard unit."""

from collections.abc import Sequence

import numpy as np

from spatial_shrimp.common import Bools, Floats
from spatial_shrimp.errors import InputError
from spatial_shrimp.io.forcing.flags import rejected
from spatial_shrimp.io.forcing.units import TENTHS, Quantity, words
from spatial_shrimp.io.tables.table import Table

MISSING_CODES = (
    *(sign * code for sign in (1, -1) for code in (99, 99.9, 99.99, 999, 999.9, 999.99)),
    *(sign * code for sign in (1, -1) for code in (9999, 9999.9, 99999, 999999, 32767, 32768)),
    -88.88,
    -888.88,
    -888.888,
)
HOTTEST_F = 140


class NoReadings(InputError):
    """A file of the right kind that holds no values, as for a month when the gauge was down."""


def stated_unit(table: Table, column: str, quantity: Quantity) -> str | None:
    """From the column's name, from a row of units under it, or from a column of units."""
    if len(words(column)) > 1 and (unit := quantity.unit_in(column)):
        return unit
    if unit := quantity.unit_in(table.unit(column)):
        return unit
    if table.find("isSWMP") or (table.find("DateTimeStamp") and table.find(f"F_{column}")):
        return next(iter(quantity.units))  # the research reserves publish only metric values
    if name := table.find("unit", "units"):
        units = {quantity.unit_in(text) for text in set(table.labels(name).tolist()) - {""}}
        if len(units) > 1:
            raise InputError(f"{table.name}, column '{name}': the unit changes. Convert to one.")
        return next(iter(units), None)
    return None


def in_tenths(table: Table, columns: Sequence[str]) -> bool:
    """GHCN-Daily's own files hold whole tenths of a degree, many of them too high even for °F."""
    if not {name.upper() for name in columns} <= {"TMAX", "TMIN", "TAVG"}:
        return False
    raw = np.concatenate([table.numbers(name) for name in columns])
    raw = raw[~np.isnan(raw) & ~np.isin(raw, MISSING_CODES)]
    return bool(len(raw) and not (raw % 1).any() and np.mean(raw > HOTTEST_F) > 0.05)


def measurements(table: Table, column: str, quantity: Quantity, unit: str) -> Floats:
    """The column in the standard unit, with NaN for what is missing or was flagged as bad."""
    raw = table.numbers(column)
    values = quantity.units[unit].to_standard(raw)
    values[rejected(table, column, ~np.isnan(values))] = np.nan
    values[_coded_missing(raw, values, quantity)] = np.nan
    for index in np.flatnonzero((values < quantity.low) | (values > quantity.high))[:1]:
        may_be_tenths = unit != TENTHS and TENTHS in quantity.units and not np.nansum(raw % 1)
        hint = f" ({TENTHS} is for tenths of a degree)" if may_be_tenths else ""
        raise table.error(
            index,
            column,
            f"{raw[index]:g} {unit} is not a possible {quantity.name}. Check the unit{hint}, or "
            "clear the cell if it stands for a missing value.",
        )
    return values


def _coded_missing(raw: Floats, values: Floats, quantity: Quantity) -> Bools:
    """999 is missing among water levels in metres, but is a real level in millimetres."""
    coded = np.isin(raw, MISSING_CODES)
    others = values[~coded & ~np.isnan(values)]
    if not len(others):
        return coded
    low = max(others.min() - quantity.margin, quantity.low)
    high = min(others.max() + quantity.margin, quantity.high)
    return coded & ((values < low) | (values > high))
