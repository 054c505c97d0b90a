"""Which columns of a record hold the water level, the temperature or the salinity.

A column must be named for the quantity, and must also hold values that could be it.
"""

from collections.abc import Callable, Iterable

import numpy as np

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.io.forcing.flags import is_flag, is_weather_sensor
from spatial_shrimp.io.forcing.units import AIR_TEMPERATURE, SALINITY, WATER_LEVEL, Quantity, words
from spatial_shrimp.io.forcing.values import MISSING_CODES, NoReadings
from spatial_shrimp.io.tables.numerals import is_number
from spatial_shrimp.io.tables.table import Table

Test = Callable[[set[str]], object]

ROWS_TO_JUDGE = 24
"""With fewer readings than this, a few small whole numbers may be measurements after all."""

_TEMPERATURE = {"temp", "temperature"}
_AIR = {"air", "atmp", "atemp", "airtemp", "tair", "tavg", "tmean", "tmax", "tmin"}
_WATER = {"water", "sea", "wtmp", "wtemp", "watertemp", "sst"}
_FELT = {"apparent", "feels", "chill"}
_OTHER_TEMPERATURES = {"dew", "soil", "wet", "internal", "battery", "panel"} | _FELT
_HIGHEST = {"tmax", "max", "maximum", "high"}
_LOWEST = {"tmin", "min", "minimum", "low"}
_PREDICTED = {"predicted", "prediction", "predictions", "pred"}
_LEVEL = {"level", "waterlevel", "wl", "tide", "height", "elevation", "stage", "observed"}
_LESS_THE_TIDE = {"residual", "surge", "anomaly"}
_OTHER_LEVELS = {"wave", "hpa", "mb", "mbar", "battery", "forecast"} | _LESS_THE_TIDE | _TEMPERATURE
_SALINITY = {"salinity", "sal", "psu", "ppt", "salt"}
_NOT_PSU = {"percent", "ppm", "mg", "ds", "cm"}


def tide_columns(table: Table, spare: list[str], option: str) -> list[str]:
    """Verified levels, then preliminary ones for their gaps. Empty if all are predictions."""

    def levels(test: Test) -> list[str]:
        return _measured(table, lambda it: test(it) and not it & _OTHER_LEVELS, WATER_LEVEL)

    checked = levels(lambda it: "verified" in it) + levels(lambda it: "preliminary" in it)
    if found := [name for name in checked if has_values(table, name)]:
        return found
    # The research reserves' cLevel is their Level, corrected for the pressure of the air.
    corrected = levels(lambda it: "clevel" in it)
    observed = levels(lambda it: it & _LEVEL and not it & _PREDICTED)
    if predicted_column(table) and not any(has_values(table, it) for it in corrected + observed):
        return []
    spare = [] if is_weather_sensor(table) else spare
    return [_one(table, [corrected, observed, checked], spare, "water level", option)]


def predicted_column(table: Table) -> str | None:
    names = _measured(table, lambda it: it & _PREDICTED and not it & _OTHER_LEVELS, WATER_LEVEL)
    return next((name for name in names if has_values(table, name)), None)


def temperature_columns(table: Table, kind: str, spare: list[str], option: str) -> list[str]:
    """One column. Or the day's highest and lowest, and then its mean if the file has one."""

    def temperatures(test: Test) -> list[str]:
        return _measured(
            table, lambda it: test(it) and not it & _OTHER_TEMPERATURES, AIR_TEMPERATURE
        )

    own, other = (_AIR, _WATER) if kind == "air" else (_WATER, _AIR)
    unmistakable = own - {"air", "water", "sea"}
    named = temperatures(lambda it: it & unmistakable or (it & own and it & _TEMPERATURE))
    plain = temperatures(lambda it: it & _TEMPERATURE and not it & (own | other))
    if kind == "air" and _measured(table, lambda it: it & _SALINITY, SALINITY):
        plain = []  # beside a salinity, it is the water's
    highest, lowest = (
        [name for name in named or plain if ends & set(words(name))] for ends in (_HIGHEST, _LOWEST)
    )
    middle = [name for name in named or plain if name not in highest + lowest]
    if len(highest) == len(lowest) == 1 and all(has_values(table, n) for n in highest + lowest):
        means = [name for name in middle if has_values(table, name)]
        return highest + lowest + (means if len(means) == 1 else [])
    spare = [name for name in spare if not (other | _HIGHEST | _LOWEST) & set(words(name))]
    return [_one(table, [middle], spare, f"{kind} temperature", option)]


def salinity_column(table: Table, option: str) -> str:
    return _one(
        table, [_measured(table, lambda it: it & _SALINITY, SALINITY)], [], "salinity", option
    )


def named_with_unit(table: Table, quantity: Quantity, *stems: str) -> str | None:
    """The column whose name is one of these and then a unit, as in "Tag length (cm)"."""
    by_stem = {
        "_".join(word for word in words(name)[:-1] if word not in ("deg", "degrees")): name
        for name in reversed(table.columns)
        if quantity.unit_in("".join(words(name)[-1:]))
    }
    return next((by_stem[stem] for stem in stems if stem in by_stem), None)


def require_psu(table: Table, column: str) -> None:
    """Meters also give salinity as a conductivity or a percentage, and those can pass for PSU."""
    label = f"{column} {table.unit(column)}"
    if "%" in label or not _NOT_PSU.isdisjoint(words(label)):
        raise InputError(
            f"{table.name}, column '{column}', is not in PSU or parts per thousand. Convert it."
        )


def has_values(table: Table, column: str) -> bool:
    """False for a column that holds only blanks and missing-value codes."""
    return bool(len(_readings(table, column)))


def looks_like_codes(table: Table, column: str, quantity: Quantity) -> bool:
    """Flags and counts are small whole numbers, and have no unit."""
    if quantity.largest_code is None or (len(words(column)) > 1 and quantity.unit_in(column)):
        return False
    values = _readings(table, column)
    return (
        len(values) >= ROWS_TO_JUDGE
        and np.isin(values, range(quantity.largest_code + 1)).all().item()
    )


def _readings(table: Table, column: str) -> Floats:
    raw = table.numbers(column)
    return raw[~np.isnan(raw) & ~np.isin(raw, MISSING_CODES)]


def _measured(table: Table, test: Test, quantity: Quantity) -> list[str]:
    """The columns whose names pass the test, and which hold neither words nor flags."""
    named = [name for name in table.columns if test(set(words(name))) and not is_flag(name)]
    return [
        it for it in named if not (_is_words(table, it) or looks_like_codes(table, it, quantity))
    ]


def _is_words(table: Table, column: str) -> bool:
    """As in a column Tide that holds "ebb" and "flood". One stray word is an error in its row."""
    cells = table.select(np.flatnonzero(~table.blank(column))[:200]).text(column).tolist()
    return bool(cells) and not any(is_number(cell) or cell[:1].isdigit() for cell in cells)


def _one(
    table: Table, choices: Iterable[list[str]], spare: list[str], what: str, option: str
) -> str:
    """The one column with values in the first list that has any; else the file's only column."""
    empty: list[str] = []
    for names in choices:
        filled = [name for name in names if has_values(table, name)]
        # One that never changes describes the station, as its elevation does.
        filled = [name for name in filled if np.ptp(_readings(table, name))] or filled
        if len(filled) > 1:
            raise InputError(
                f"{table.name} has several columns of {what}: {some(filled)}. "
                f"Choose one with {option}."
            )
        if filled:
            return filled[0]
        empty += names
    if empty:
        raise NoReadings(
            f"{table.name} has no {what}: '{empty[0]}' is missing throughout. Give another file."
        )
    if len(spare) == 1 and words(spare[0])[:1] in (["value"], ["v"], ["reading"]):
        return spare[0]
    raise InputError(
        f"{table.name} has no column of {what} that can be recognised by its name and values. "
        f"Name one with {option}. The columns are: {some(table.columns, most=25)}."
    )
