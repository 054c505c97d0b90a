"""Which columns of a record hold the water level, the temperature or the salinity."""

from collections.abc import Callable, Iterable

from spatial_shrimp.errors import InputError, some
from spatial_shrimp.io.forcing.values import has_values, words
from spatial_shrimp.io.tables.table import Table

Test = Callable[[set[str]], object]

_FLAGS = {"flag", "flags", "qc", "qartod", "quality", "attributes", "sigma", "sd", "se", "cd"}
_TEMPERATURE = {"temp", "temperature"}
_AIR = {"air", "atmp", "atemp", "airtemp", "tair", "tavg", "tmean", "tmax", "tmin"}
_WATER = {"water", "sea", "wtmp", "wtemp", "watertemp", "sst"}
_HIGHEST = {"tmax", "max", "maximum", "high"}
_LOWEST = {"tmin", "min", "minimum", "low"}
_PREDICTED = {"predicted", "prediction", "predictions", "pred"}
_LEVEL = {"level", "waterlevel", "wl", "tide", "height", "elevation", "stage", "observed"}
_SALINITY = {"salinity", "sal", "psu", "ppt", "salt"}


def tide_columns(table: Table, spare: list[str], option: str) -> list[str]:
    """Verified levels, then preliminary ones for their gaps. Predictions only if that is all."""
    checked = _named(table, lambda it: "verified" in it)
    checked += _named(table, lambda it: "preliminary" in it)
    if found := [name for name in checked if has_values(table, name)]:
        return found
    observed = _named(table, lambda it: it & _LEVEL and not it & _PREDICTED)
    predicted = _named(table, lambda it: it & _PREDICTED)
    column = _one(table, [observed, predicted], spare, "water level", option)
    if column in predicted:
        table.source.warn(f"{table.name} holds only predicted tides, which leave out the wind.")
    return [column]


def temperature_columns(table: Table, kind: str, spare: list[str], option: str) -> list[str]:
    """One column, or the day's highest and lowest, whose midpoint stands for the day."""
    own, other = (_AIR, _WATER) if kind == "air" else (_WATER, _AIR)
    unmistakable = own - {"air", "water", "sea"}
    named = _named(table, lambda it: it & unmistakable or (it & own and it & _TEMPERATURE))
    plain = _named(table, lambda it: it & _TEMPERATURE and not it & (own | other | {"dew", "soil"}))
    if kind == "air" and _named(table, lambda it: it & _SALINITY):
        plain = []  # beside a salinity, it is the water's
    highest, lowest = (
        [name for name in named or plain if ends & set(words(name))] for ends in (_HIGHEST, _LOWEST)
    )
    middle = [name for name in named or plain if name not in highest + lowest]
    if len(highest) == len(lowest) == 1 and all(has_values(table, n) for n in highest + lowest):
        return highest + lowest
    spare = [name for name in spare if not (other | _HIGHEST | _LOWEST) & set(words(name))]
    return [_one(table, [middle], spare, f"{kind} temperature", option)]


def salinity_column(table: Table, spare: list[str], option: str) -> str:
    return _one(table, [_named(table, lambda it: it & _SALINITY)], spare, "salinity", option)


def _named(table: Table, test: Test) -> list[str]:
    return [
        name
        for name in table.columns
        if test(found := set(words(name)))
        and not found & _FLAGS
        and not name.casefold().startswith("f_")
    ]


def _one(
    table: Table, choices: Iterable[list[str]], spare: list[str], what: str, option: str
) -> str:
    """The one column with values in the first list that has any; else the file's only column."""
    empty: list[str] = []
    for names in choices:
        filled = [name for name in names if has_values(table, name)]
        if len(filled) > 1:
            raise InputError(
                f"{table.name} has several columns of {what}: {some(filled)}. "
                f"Choose one with {option}."
            )
        if filled:
            return filled[0]
        empty += names
    if empty:
        raise InputError(
            f"{table.name} has no {what}: '{empty[0]}' is missing throughout. Give another file."
        )
    if len(spare) == 1 and words(spare[0])[:1] in (["value"], ["v"], ["reading"]):
        return spare[0]
    raise InputError(
        f"{table.name} has no column of {what}. Name one with {option}. "
        f"The columns are: {some(table.columns, most=25)}."
    )
