"""The population that a projection starts from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.forecast.model.population import MAX_DENSITY, Population, check_range
from spatial_shrimp.spatial.grid import Grid

if TYPE_CHECKING:
    from spatial_shrimp.beds.model.abundance import Abundance


@dataclass(frozen=True)
class Start:
    """A bed in the year of its survey. The default is an empty bed with no map."""

    density: Floats | float = 0.0
    """Animals per m²: one number, a map on `grid` (NaN outside the bed), or one for each area."""
    grid: Grid | None = None
    areas: Floats | None = None
    """For a bed in parts but with no map: the size of each part, in any unit."""
    year: int = 0
    numbers_at_age: Mapping[int, float] | None = None
    """Only their proportions count. The default is the structure that constant rates lead to."""
    juvenile_share: float = 0.0
    """The share of `density` that is too young to be in `numbers_at_age`."""
    cv: float = 0.0
    """The relative standard error of the bed's total."""

    def __post_init__(self) -> None:
        density = np.asarray(self.density)
        if density.shape != self.shape and (self.grid is not None or density.ndim):
            raise InputError(
                f"The densities have the shape {density.shape}, not {self.shape}. "
                "A map needs its grid, and a list of densities needs their areas."
            )
        if np.isnan(density).all():
            raise InputError("The starting density has no values: every cell is blank.")
        for extreme in (np.nanmin(density), np.nanmax(density)):
            check_range("The starting density", float(extreme), 0, MAX_DENSITY)
        if self.areas is not None and not (np.isfinite(self.areas) & (self.areas > 0)).all():
            raise InputError("Every part of the bed needs an area above 0.")
        check_range("`juvenile_share`", self.juvenile_share, 0, 1)
        check_range("`start_cv`", self.cv, 0, 10)

    @classmethod
    def assessed(
        cls, bed: "Abundance", numbers: pd.DataFrame | None = None, year: int = 0
    ) -> "Start":
        """From the result of `assess`, and the table of `numbers_at_age` if there is one."""
        by_age, juveniles = None, 0.0
        if numbers is not None:
            numbers = getattr(numbers, "table", numbers)
            if numbers["age"].duplicated().any() and "year" in numbers:
                numbers = numbers[numbers["year"].astype(str) == str(year)]
            if numbers.empty or numbers["age"].duplicated().any():
                raise InputError(f"The numbers at age need one row for each age in year {year}.")
            by_age = dict(zip(numbers["age"], numbers["number"], strict=True))
            juveniles = float(np.nanmax([0, *numbers.get("juvenile_share", ())]))
        return cls(
            bed.surface.to_array(),
            bed.surface.grid,
            year=year,
            numbers_at_age=by_age,
            juvenile_share=juveniles,
            cv=bed.sd / bed.total if bed.total else 0.0,
        )

    @property
    def shape(self) -> tuple[int, ...]:
        if self.grid is not None:
            return self.grid.shape
        return (1 if self.areas is None else len(self.areas),)

    @property
    def mean(self) -> float:
        """The mean density over the bed."""
        density = np.broadcast_to(self.density, self.shape).astype(float)
        mapped = ~np.isnan(density)
        areas = None if self.areas is None else self.areas[mapped]
        return float(np.average(density[mapped], weights=areas))


def age_shares(start: Start, population: Population) -> tuple[Floats, list[str]]:
    """The share of the starting density at each of the model's ages, and any warnings.

    The shares fall short of 1 by the juveniles, which are too young for the model's ages.
    """
    warnings: list[str] = []
    if start.numbers_at_age is None:
        shares = population.survivorship / population.survivorship.sum()
    else:
        shares, warnings = _observed_shares(start.numbers_at_age, population)
    return shares * (1 - start.juvenile_share), warnings


def _observed_shares(
    numbers_at_age: Mapping[int, float], population: Population
) -> tuple[Floats, list[str]]:
    ages, numbers = np.array(sorted(numbers_at_age.items()), dtype=float).reshape(-1, 2).T
    if not (np.isfinite(numbers) & (numbers >= 0) & (ages >= 0) & (ages % 1 == 0)).all():
        raise InputError("Numbers at age need whole ages, and numbers of 0 or more.")
    recruited = ages >= population.recruit_age
    if not numbers[recruited].any():
        raise InputError(
            f"The numbers at age hold no animals of age {population.recruit_age} or more. "
            "Check the table, or lower `recruit_age`."
        )
    places = np.minimum(ages[recruited], population.max_age).astype(int) - population.recruit_age
    shares = np.bincount(places, numbers[recruited], len(population.ages)) / numbers.sum()
    too_old = ages[(ages > population.max_age) & (numbers > 0)].astype(int)
    if not len(too_old):
        return shares, []
    return shares, [
        f"Animals of age {some(too_old)} are past `max_age` {population.max_age}, "
        "so they all die in the first year."
    ]
