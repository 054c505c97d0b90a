"""Numbers at age: the assessed total, less the juveniles, shared among the ages."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from spatial_shrimp.ages.model.classes import Ages, AgeStructure, NumbersAtAge
from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.groups import Group, group_name

Held = TypeVar("Held")


def share_totals(ages: Ages, totals: pd.DataFrame) -> NumbersAtAge:
    """N = T (1 − j) p, with Var(XY) = X² Var(Y) + Y² Var(X) + Var(X) Var(Y) for each product.

    `totals` has the columns `total` and `sd`, and `group` if there is more than one row.
    """
    matched, warnings = match_totals(ages.groups, totals, "numbers at age")
    held = np.concatenate([it.classes.ages for it, _ in matched.values()])
    every_age = np.arange(held.min(), held.max() + 1)
    tables = [
        _one_year(structure, every_age, total.total, total.sd).assign(year=group)
        for group, (structure, total) in matched.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "year", table.pop("year"))
    if len(matched) > 1 and not all(_is_year(group, ages.by) for group in matched):
        table["group"] = table["year"]

    if any(np.isnan(structure.unaged_share) for structure, _ in matched.values()):
        warnings.append(
            "With no lengths the share of juveniles is unknown, so the whole total is shared among "
            "the aged classes. If there are juveniles, the numbers are too high."
        )
    if not ages.has_rate:
        warnings.append(
            "With no accumulation rate, the ages only number the classes in order. Before you "
            "estimate mortality, check that no class is missing or merged, and that each is the "
            "same age in every year."
        )
    return NumbersAtAge(table, (*ages.warnings, *warnings), replace(ages, numbers=None))


def match_totals(
    groups: Mapping[Group, Held], totals: pd.DataFrame, wanted: str
) -> tuple[dict[Group, tuple[Held, pd.Series]], list[str]]:
    """Each group of animals with its row of `totals`, and warnings of those that have no match."""
    warnings = _not_animals(totals, wanted)
    known = {group_name(row.get("group")): row for _, row in totals.iterrows()}
    if len(known) < len(totals):
        raise InputError("The assessment has more than one total for a group. Keep one of each.")
    if len(known) == len(groups) == 1 and None in (*known, *groups):
        [(name, total)], [(group, structure)] = known.items(), groups.items()
        return {group or name: (structure, total)}, warnings

    matched = {group: (it, known[group]) for group, it in groups.items() if group in known}
    if not matched:
        raise InputError(
            f"The assessment is {_described(list(known))}, but the animals are "
            f"{_described(list(groups))}. Give both the same `by`."
        )
    warnings += [
        f"The {wanted} cannot be given for {some(unmatched)}, which has no {lacking}."
        for unmatched, lacking in (
            ([group for group in groups if group not in known], "assessed total"),
            ([group for group in known if group not in groups], "measured animals"),
        )
        if unmatched
    ]
    return matched, warnings


def _not_animals(totals: pd.DataFrame, wanted: str) -> list[str]:
    """With no cores, a total is of whatever was counted or weighed."""
    if "unit" not in totals or not (totals["unit"] == "counted").any():
        return []
    what = str(totals["what"].iloc[0]) if "what" in totals else ""
    if not what:
        return [
            "The assessment had no cores, and does not say what was counted. If that was burrows, "
            f"and not animals, the {wanted} will be wrong."
        ]
    if re.search(r"burrow|hole|mound|weight|mass|\b(k?g|grams?|tonnes?|afdm)\b", what.casefold()):
        return [
            f"The assessment's total is of {what}, and not a number of animals, so the {wanted} "
            "will be out of scale."
        ]
    return []


def _described(groups: list[Group]) -> str:
    return "not grouped" if groups == [None] else f"for {some(groups)}"


def _is_year(group: Group, column: str | None) -> bool:
    if group is None or not group.isdecimal():
        return False
    return "year" in (column or "").casefold() or 1800 <= int(group) <= 2200


def _one_year(structure: AgeStructure, ages: Ints, total: float, sd: float) -> pd.DataFrame:
    fit = structure.classes.mixture
    belongs = (ages[:, None] == structure.classes.ages).astype(float)
    proportions = belongs @ fit.proportions
    covariance = belongs @ fit.proportion_covariance @ belongs.T
    # An age at which no class was found is no surer to be empty than an empty class is.
    variances = np.where(proportions > 0, np.diag(covariance), 0.5 / fit.n**2)

    share = 0.0 if np.isnan(structure.unaged_share) else structure.unaged_share
    share_variance = share * (1 - share) / max(structure.demography.n_sized, 1)
    adults = total * (1 - share)
    adults_variance = float(_product_variance(total, sd**2, 1 - share, share_variance))
    return pd.DataFrame(
        {
            "age": ages,
            "number": adults * proportions,
            "variance": _product_variance(adults, adults_variance, proportions, variances),
            "proportion": proportions,
            "n_aged": fit.n,
            "n_effective": _effective_sizes(proportions, covariance, fit.n),
            "total_cv": np.sqrt(adults_variance) / adults if adults else np.nan,
            "juvenile_share": structure.unaged_share,
        }
    )


def _product_variance(
    x: float, x_variance: float, y: Floats | float, y_variance: Floats | float
) -> Floats | float:
    return x**2 * y_variance + y**2 * x_variance + x_variance * y_variance


def _effective_sizes(proportions: Floats, covariance: Floats, n: int) -> Floats:
    """For each first age, n × (multinomial variance / mixture's variance) of the mean age.

    The mean age of the animals at or past the first age is all that a catch curve takes from them.
    """
    sizes, size = np.empty(len(proportions)), float(n)
    for first in range(len(proportions)):
        older = first + np.flatnonzero(proportions[first:])
        if len(older) > 1:
            deviations = older - np.average(older, weights=proportions[older])
            if_known = proportions[older] @ deviations**2 / n
            as_fitted = deviations @ covariance[np.ix_(older, older)] @ deviations
            size = float(n * if_known / max(as_fitted, if_known))
        sizes[first] = size
    return sizes
