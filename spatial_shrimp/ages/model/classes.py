"""The age structure of each year's sample, from a table of animals."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp.ages.model.animals import Animals
from spatial_shrimp.ages.model.demography import JUVENILE_BELOW, Demography, describe_animals
from spatial_shrimp.ages.model.mixtures.choice import AgeClasses
from spatial_shrimp.ages.model.mixtures.sample import Sample
from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, counted
from spatial_shrimp.groups import ByGroup, Group
from spatial_shrimp.result import Result


@dataclass(frozen=True)
class AgeStructure:
    """One sample. `unaged_share` is the part of the population that the classes do not cover."""

    demography: Demography
    classes: AgeClasses
    unaged_share: float
    warnings: tuple[str, ...]

    def table(self) -> pd.DataFrame:
        """A row for each class, with what holds for the whole sample repeated."""
        fit, animals = self.classes.mixture, self.demography
        sexed = animals.count("female") + animals.count("male") > 0
        known = (fit.proportions > 0) | np.isfinite(fit.rate)
        return pd.DataFrame(
            {
                "age": self.classes.ages,
                "proportion": fit.proportions,
                "proportion_se": fit.proportion_se,
                "mean": np.where(known, fit.means, np.nan),
                "mean_se": fit.mean_se,
                "sd": np.where((fit.proportions > 0) | (fit.spread != "free"), fit.sds, np.nan),
                "sd_se": fit.sd_se,
                "deviance": fit.deviance,
                "df": fit.df,
                "p_value": fit.p_value,
                "log_likelihood": fit.log_likelihood,
                "classes": len(fit.means),
                "family": fit.family,
                "spread": fit.spread,
                "rate": fit.rate,
                "rate_se": fit.rate_se,
                "n_aged": fit.n,
                "n_animals": round(float(animals.counts.sum())),
                "juvenile_share": animals.juvenile_share,
                "adult_length_mean": animals.adult_length[0],
                "adult_length_sd": animals.adult_length[1],
                "females": animals.count("female") if sexed else None,
                "males": animals.count("male") if sexed else None,
                "females_per_male": animals.females_per_male,
                "sex_chi_square": animals.sex_chi_square,
                "sex_p": animals.sex_p,
                "reason": self.classes.reason,
            }
        )


@dataclass(frozen=True)
class Ages(Result):
    """The age structure of each group. With no `by`, the one group is None."""

    tool = "ages"

    groups: dict[Group, AgeStructure]
    by: str | None
    has_rate: bool
    warnings: tuple[str, ...]
    value: str = "lipofuscin"
    """The name of the measurement."""
    numbers: "NumbersAtAge | None" = None
    """The numbers at age, if an assessment was given."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "groups", ByGroup(self.groups))

    def records(self) -> list[dict[str, Any]]:
        return [
            {"group": group, **record}
            for group, it in self.groups.items()
            for record in it.table().to_dict("records")
        ]

    def table(self) -> pd.DataFrame:
        """A row for each class of each group."""
        return self.to_frame()


@dataclass(frozen=True)
class NumbersAtAge(Result):
    """`table` has a row for each year and age, and is what `estimate_mortality` takes.

    Beside `year, age, number, variance, proportion, n_aged, juvenile_share`, it holds:

    - `n_effective`: how many animals of known age would tell as much as the `n_aged` of
      uncertain age, about the decline from this age on;
    - `total_cv`: the relative standard error of the year's adults, which all its ages share;
    - `group`, if the groups are not years, so that they are not followed as cohorts.
    """

    tool = "ages"

    table: pd.DataFrame
    warnings: tuple[str, ...]
    ages: Ages
    """The age classes that the totals were shared among."""

    def records(self) -> list[dict[str, Any]]:
        return self.ages.records()

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()


def classes_and_numbers(result: Ages | NumbersAtAge) -> tuple[Ages, NumbersAtAge | None]:
    """Either result holds the other, so both are written and reported alike."""
    return (result, result.numbers) if isinstance(result, Ages) else (result.ages, result)


def age_structure(
    animals: Animals,
    fit: Callable[[Sample], AgeClasses],
    juvenile_below: float = JUVENILE_BELOW,
    bin_width: float | None = None,
) -> AgeStructure:
    """Describe one sample's animals, and `fit` classes to those that are to be aged."""
    demography = describe_animals(
        animals.lengths, animals.sexes, animals.counts, juvenile_below=juvenile_below
    )
    skipped = demography.juvenile & (not animals.by_length)
    aged, left_out = _to_age(animals.values, animals.counts, skipped, juvenile_below)
    found = fit(animals.select(aged).sample(bin_width))
    unaged = 0.0 if animals.by_length else demography.juvenile_share
    if animals.by_length:  # The animals with no length have been told of once already.
        left_out = []
    warnings = (*demography.warnings, *left_out, *found.warnings)
    return AgeStructure(demography, found, unaged, warnings)


def _to_age(
    values: Floats, counts: Floats, juvenile: np.ndarray, juvenile_below: float
) -> tuple[np.ndarray, list[str]]:
    """The rows that go into the mixture, and what the user should know of the rest."""
    if juvenile.all():
        raise InputError(
            f"Every animal is shorter than {juvenile_below:g}, so all are juveniles and none is "
            "aged. Give `juvenile_below` in the unit of the lengths, or 0 for none."
        )
    measured, warnings = ~np.isnan(values), []
    if small := round(float(counts[measured & juvenile].sum())):
        warnings.append(
            f"Only adults are aged, so the classes leave out {counted(small, 'measured juvenile')}."
        )
    if blank := round(float(counts[~measured & ~juvenile].sum())):
        warnings.append(f"The classes leave out {counted(blank, 'animal')} with no measurement.")
    return measured & ~juvenile, warnings
