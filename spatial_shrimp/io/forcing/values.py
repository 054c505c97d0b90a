"""One column of an instrument's record: its unit, its missing-value codes and its flags."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatial_shrimp.common import Bools, Floats
from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.io.tables.table import Table

MISSING_CODES = (
    *(sign * code for sign in (1, -1) for code in (99, 99.9, 99.99, 999, 999.9, 999.99)),
    *(sign * code for sign in (1, -1) for code in (9999, 9999.9, 99999, 999999, 32767, 32768)),
    -88.88,
    -888.88,
    -888.888,
)


@dataclass(frozen=True)
class Unit:
    """A value in the standard unit is (value − zero) × factor."""

    spellings: tuple[str, ...]
    factor: float = 1.0
    zero: float = 0.0


@dataclass(frozen=True)
class Quantity:
    """`low`, `high` and `margin` are in the first of the units, which is the standard one."""

    name: str
    units: Mapping[str, Unit]
    low: float
    high: float
    margin: float
    """A code such as 999 is a real reading only if the other readings come this near it."""

    def unit_in(self, text: str) -> str | None:
        """The unit that a word, or the end of a column's name, spells."""
        found = words(text)
        for word in found[1:] or found:
            for name, unit in self.units.items():
                if word in unit.spellings:
                    return name
        return None


LENGTHS = {
    "m": Unit(("m", "metre", "metres", "meter", "meters")),
    "ft": Unit(("ft", "feet", "foot", "ftus"), 0.3048),
    "cm": Unit(("cm", "centimetres", "centimeters"), 0.01),
    "mm": Unit(("mm", "millimetres", "millimeters"), 0.001),
}
_DEGREES = {
    "C": Unit(("c", "degc", "celsius", "oc")),
    "F": Unit(("f", "degf", "fahrenheit"), 5 / 9, 32),
}
WATER_LEVEL = Quantity("water level", LENGTHS, -50, 250, 0.3)
AIR_TEMPERATURE = Quantity("air temperature", _DEGREES, -70, 55, 8)
WATER_TEMPERATURE = Quantity("water temperature", _DEGREES, -5, 50, 5)
SALINITY = Quantity("salinity", {"PSU": Unit(("psu", "ppt"))}, 0, 150, 5)


def words(name: str) -> list[str]:
    """A name's words in small letters, without a logger's serial number."""
    name = re.sub(r"\((LGR|SEN) S/N.*", "", name)
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return re.findall(r"[a-z]+|\d+", name.casefold())


def settle_unit(
    quantity: Quantity, stated: str | None, given: str | None, where: str, option: str
) -> str:
    """The file's unit or the user's. It is never guessed, and the two may not disagree."""
    choices = " or ".join(quantity.units)
    if given is None:
        if stated is None:
            raise InputError(f"{where} does not state its unit. Give {option} {choices}.")
        return stated
    unit = quantity.unit_in(given)
    if unit is None:
        raise InputError(f"{option} must be {choices}, not '{given}'.")
    if stated not in (None, unit):
        raise InputError(f"{where} is in {stated}, but {option} says {unit}. Leave {option} out.")
    return unit


def measurements(table: Table, column: str, quantity: Quantity, unit: str) -> Floats:
    """The column in the standard unit, with NaN for what is missing or was flagged as bad."""
    raw = table.numbers(column)
    scale = quantity.units[unit]
    values = (raw - scale.zero) * scale.factor
    flagged = _flagged(table, column) & ~np.isnan(values)
    if flagged.any():
        table.source.warn(
            f"{table.name}: left out {counted(int(flagged.sum()), 'value')} of '{column}' flagged "
            f"as bad or suspect (rows {some(np.asarray(table.rows)[flagged])})."
        )
    values[flagged] = np.nan
    values[_coded_missing(raw, values, quantity)] = np.nan
    for index in np.flatnonzero((values < quantity.low) | (values > quantity.high))[:1]:
        raise table.error(
            index,
            column,
            f"{raw[index]:g} {unit} is not a possible {quantity.name}. Check the unit, or "
            "clear the cell if it stands for a missing value.",
        )
    return values


def has_values(table: Table, column: str) -> bool:
    """False for a column that holds only blanks and missing-value codes."""
    raw = table.numbers(column)
    return bool((~np.isnan(raw) & ~np.isin(raw, MISSING_CODES)).any())


def _coded_missing(raw: Floats, values: Floats, quantity: Quantity) -> Bools:
    """999 is missing among water levels in metres, but is a real level in millimetres."""
    coded = np.isin(raw, MISSING_CODES)
    others = values[~coded & ~np.isnan(values)]
    if not len(others):
        return coded
    low = max(others.min() - quantity.margin, quantity.low)
    high = min(others.max() + quantity.margin, quantity.high)
    return coded & ((values < low) | (values > high))


def _flagged(table: Table, column: str) -> Bools:
    """The rows whose quality flag, in any of the schemes known, rejects the value."""

    def text(name: str) -> pd.Series:
        return pd.Series(table.labels(name), dtype=object)

    # Estuarine research reserves: <0> passed, <1> suspect, below 0 rejected, above 1 corrected.
    if name := table.find(f"F_{column}"):
        return text(name).str.match(r"\s*<?\s*(-\d|1)\b").to_numpy(bool)
    # NOAA daily summaries: "measurement,quality,source", where any quality letter is a failure.
    if name := table.find(f"{column}_ATTRIBUTES"):
        return text(name).str.match(r"[^,]*,\s*[A-Z]").to_numpy(bool)
    # QARTOD: 3 is suspect and 4 is failed.
    if name := table.find(f"{column}_qc_agg", f"{column}_qartod"):
        return np.isin(table.numbers(name), (3, 4))
    # NOAA tide gauges: flat, too fast, or past a limit. O only counts samples set aside, and a
    # verified value has been examined since it was flagged.
    if table.find("F") and table.find("R") and (quality := table.find("Quality")):
        names = filter(None, map(table.find, ("F", "R", "L")))
        failed = np.any([table.numbers(name) == 1 for name in names], axis=0)
        return failed & (text(quality).str.casefold() != "v").to_numpy(bool)
    return np.zeros(len(table), bool)
