"""The quantities that records hold, their units, and how files spell those."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError

TENTHS = "tenths-C"


@dataclass(frozen=True)
class Unit:
    spellings: tuple[str, ...]
    factor: float = 1.0
    zero: float = 0.0

    def to_standard(self, values: Floats) -> Floats:
        return (values - self.zero) * self.factor


@dataclass(frozen=True)
class Quantity:
    """`low`, `high` and `margin` are in the first of the units, which is the standard one."""

    name: str
    units: Mapping[str, Unit]
    low: float
    high: float
    margin: float
    """A code such as 999 is a real reading only if the other readings come this near it."""
    largest_code: int | None = None
    """A long column of whole numbers from 0 to this holds flags, and not this quantity."""

    def unit_in(self, text: str) -> str | None:
        """The unit that a word or a column's name spells. None if it could be either of two.

        One that opens a bracket wins, as in "Height above the 2 m mark (ft)".
        """
        found = words(text)
        if "tenths" in found and "f" not in found and TENTHS in self.units:
            return TENTHS
        opening = [word for part in re.split(r"[(\[]", text)[1:] for word in words(part)[:1]]
        for some_words in (opening, found[1:] or found):
            named = [name for name, it in self.units.items() if set(it.spellings) & set(some_words)]
            if named:
                return named[0] if len(named) == 1 else None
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
    TENTHS: Unit((), 0.1),
}
WATER_LEVEL = Quantity("water level", LENGTHS, -50, 250, 0.3, largest_code=9)
AIR_TEMPERATURE = Quantity("air temperature", _DEGREES, -70, 55, 8, largest_code=1)
WATER_TEMPERATURE = Quantity("water temperature", _DEGREES, -5, 50, 5, largest_code=1)
SALINITY = Quantity("salinity", {"PSU": Unit(("psu", "ppt"))}, 0, 150, 5)


def words(name: str) -> list[str]:
    """A name's words in small letters, without a logger's serial number."""
    name = re.sub(r"\((LGR|SEN) S/N.*", "", name)
    name = re.sub(r"\b[A-Z](\.[A-Z]\b)+", lambda it: it[0].replace(".", ""), name)  # M.S.L.
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return re.findall(r"[a-z]+|\d+", name.casefold())


def settle_unit(
    quantity: Quantity, stated: str | None, given: str | None, where: str, option: str
) -> str:
    """The file's unit or the user's. It is never guessed, and the two may not disagree."""
    *others, last = quantity.units
    choices = f"{', '.join(others)} or {last}"
    if given is None:
        if stated is None:
            raise InputError(f"{where} does not state its unit. Give {option}: {choices}.")
        return stated
    unit = quantity.unit_in(given)
    if unit is None:
        raise InputError(f"{option} must be {choices}, not '{given}'.")
    if stated not in (None, unit):
        raise InputError(f"{where} is in {stated}, but {option} says {unit}. Leave {option} out.")
    return unit
