"""All that one sample of lengths can tell. A part that the data do not allow is left out."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from spatial_shrimp.ages.model.animals import Animals
from spatial_shrimp.ages.model.demography import find_giants
from spatial_shrimp.ages.model.numbers import match_totals
from spatial_shrimp.common import Bools, Floats, Ints, Progress, no_progress
from spatial_shrimp.errors import InputError
from spatial_shrimp.groups import ByGroup, Group
from spatial_shrimp.lengths.model.bins import count_into_bins
from spatial_shrimp.lengths.model.catch_curve import CatchCurve, catch_curve
from spatial_shrimp.lengths.model.growth import Given, Growth, given_growth, growth_from_ages
from spatial_shrimp.lengths.model.modes import Modes, growth_from_modes
from spatial_shrimp.lengths.model.uneven import Unevenness
from spatial_shrimp.lengths.model.weights import Biomass, LengthWeight, biomass, length_weight
from spatial_shrimp.mortality.model.estimate import fit_mortality
from spatial_shrimp.mortality.model.rate import Rate
from spatial_shrimp.result import Result

Part = TypeVar("Part")


@dataclass(frozen=True)
class Measured:
    """Animals that all have a length. NaN is an age, date or weight that is not known."""

    animals: Animals
    ages: Floats
    """In years, as they were read."""
    seasons: Floats
    """The part of a year to add to each age, for the time since the animal's birthday."""
    dates: Floats
    """As decimal years."""
    weights: Floats

    def select(self, rows: Bools | Ints) -> "Measured":
        columns = (it[rows] for it in (self.ages, self.seasons, self.dates, self.weights))
        return Measured(self.animals.select(rows), *columns)


@dataclass(frozen=True)
class LengthSample:
    measured: Measured
    growth: Growth | None
    modes: Modes | None
    curve: CatchCurve | None
    from_ages: Rate | None
    """The ordinary catch curve's Z, if ages were read."""
    weight: LengthWeight | None
    warnings: tuple[str, ...]
    biomass: Biomass | None = None

    def record(self) -> dict[str, Any]:
        animals = self.measured.animals
        record: dict[str, Any] = {
            "n_animals": round(float(animals.counts.sum())),
            "mean_length": float(np.average(animals.lengths, weights=animals.counts)),
        }
        record |= self.growth.record() if self.growth else dict.fromkeys(("linf", "k", "t0"))
        record |= self.mortality_record() or dict.fromkeys(("z", "z_se", "annual_mortality"))
        for part in (self.weight, self.biomass):
            record |= part.record() if part else {}
        return record

    def mortality_record(self) -> dict[str, Any]:
        if not self.curve:
            return {}
        record: dict[str, Any] = dict(self.curve.rate.record())
        record["z_se_from_broods"] = self.curve.rate.z_se_from_broods
        record["z_se_total"] = self.curve.rate.z_se_total
        record["min_length"], record["max_length"] = self.curve.span
        record["n_bins"] = int(self.curve.used.sum())
        for name, rate in (
            ("beverton_holt", self.curve.beverton_holt),
            ("from_ages", self.from_ages),
        ):
            record |= {f"z_{name}": rate.z, f"z_{name}_se": rate.z_se} if rate else {}
        return record


@dataclass(frozen=True)
class Lengths(Result):
    """The growth, mortality and weight of each group. With no `by`, the one group is None."""

    tool = "lengths"

    groups: dict[Group, LengthSample]
    length: str
    """The name of the column of lengths."""
    weight: str | None
    warnings: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "groups", ByGroup(self.groups))

    @property
    def main(self) -> tuple[Group, LengthSample]:
        """The group that the answer and the figure speak of: the last of those that tell most."""
        return max(
            reversed(self.groups.items()),
            key=lambda pair: [bool(it) for it in (pair[1].biomass, pair[1].curve, pair[1].growth)],
        )

    def records(self) -> list[dict[str, Any]]:
        records = [{"group": group, **it.record()} for group, it in self.groups.items()]
        blank = dict.fromkeys(name for it in sorted(records, key=len, reverse=True) for name in it)
        return [blank | record for record in records]


def analyse_sample(
    measured: Measured,
    given: Given,
    *,
    brood_sd: float,
    min_length: float | None = None,
    max_length: float | None = None,
    bin_width: float | None = None,
    progress: Progress = no_progress,
) -> LengthSample:
    """Fails only if nothing at all can be estimated, or if a catch curve was asked for in vain."""
    if not measured.animals.counts.sum() > 0:
        raise InputError("There is no animal with a length.")
    measured, warnings = _without_giants(measured)
    animals, failures = measured.animals, dict[str, InputError]()

    def attempt(name: str, estimate: Callable[[], Part]) -> Part | None:
        try:
            return estimate()
        except InputError as error:
            failures[name] = error
            return None

    weighed = np.isfinite(measured.weights).any()
    curve_wanted = min_length is not None or max_length is not None or given != Given()
    dated = len(np.unique(measured.dates[np.isfinite(measured.dates)])) > 1
    growth = modes = curve = weight = None
    if curve_wanted or not weighed or dated or np.isfinite(measured.ages).any():
        found = attempt("growth curve", lambda: _growth(measured, given, progress))
        growth, modes = found or (None, None)
    if growth:
        uneven = Unevenness.of_samples(brood_sd, measured.dates, animals.counts)
        curve = attempt(
            "catch curve",
            lambda: catch_curve(
                count_into_bins(animals, bin_width), growth, uneven, min_length, max_length
            ),
        )
    if weighed:
        weight = attempt(
            "weight at length",
            lambda: length_weight(animals.lengths, measured.weights, animals.counts),
        )
    ranged = min_length is not None or max_length is not None
    if not curve and (ranged or not (weight or (growth and growth.source != "given"))):
        raise next(iter(failures.values()))

    from_ages = _from_ages(measured, curve) if curve else None
    warnings += [f"There is no {name}. {error}" for name, error in failures.items()]
    for part in (growth, curve, weight):
        warnings += part.warnings if part else ()
    if growth and curve:
        warnings += _disagreements(curve, from_ages) + _gear_bias(measured, given, growth, curve)
        warnings += _one_season(measured)
    return LengthSample(measured, growth, modes, curve, from_ages, weight, tuple(warnings))


def _without_giants(measured: Measured) -> tuple[Measured, list[str]]:
    """One length of 999, cubed, would outweigh all the real animals."""
    giants, words = find_giants(measured.animals.lengths, measured.animals.counts)
    return (measured.select(~giants), [f"Left out: {words}"]) if words else (measured, [])


def _one_season(measured: Measured) -> list[str]:
    """On one date the lengths are a row of humps, one for each brood, and no smooth curve."""
    seasons = np.unique(measured.dates[np.isfinite(measured.dates)] % 1)
    if not seasons.any() or np.diff(seasons, append=seasons[0] + 1).max() < 0.75:
        return []
    return [
        "The animals were all caught within three months of the year, but Z from lengths needs "
        "samples from all through it. If there is one brood a year, Z may be far out."
    ]


def _growth(measured: Measured, given: Given, progress: Progress) -> tuple[Growth, Modes | None]:
    if given.linf and given.k:
        return given_growth(given), None
    animals = measured.animals
    if np.isfinite(measured.ages).any():
        ages = measured.ages + measured.seasons
        return growth_from_ages(ages, animals.lengths, animals.counts, given), None
    if np.isfinite(measured.dates).any():
        return growth_from_modes(animals, measured.dates, given, progress)
    raise InputError(
        "Lengths alone do not show how fast the animals grow. Give `linf` and `k`, or name a "
        "column of ages with `age`, or one of sampling dates with `date`."
    )


def _from_ages(measured: Measured, curve: CatchCurve) -> Rate | None:
    """Each aged animal stands for those of its bin, since ageing often favours the rare lengths."""
    counts = measured.animals.counts
    aged = np.isfinite(measured.ages) & (counts > 0)
    if not aged.any() or (measured.ages[aged] % 1).any():
        return None
    place = np.searchsorted(curve.bins.edges[1:-1], measured.animals.lengths[aged])
    raised = curve.bins.counts[place] / np.bincount(place, counts[aged])[place]
    numbers = pd.Series(raised * counts[aged]).groupby(measured.ages[aged]).sum()
    worth = (counts[aged] @ raised) ** 2 / (counts[aged] @ raised**2)
    table = pd.DataFrame({"age": numbers.index, "number": numbers.to_numpy(), "n_aged": worth})
    with suppress(InputError):
        return fit_mortality(table).rate
    return None


def _gear_bias(measured: Measured, given: Given, growth: Growth, curve: CatchCurve) -> list[str]:
    """The gear catches only the largest of the youngest animals, which flattens the growth."""
    if growth.source != "ages":
        return []
    first_age = float(curve.ages[curve.used][0])
    older = measured.select(measured.ages + measured.seasons >= first_age)
    with suppress(InputError):
        rival = growth_from_ages(
            older.ages + older.seasons, older.animals.lengths, older.animals.counts, given
        )
        if rival.k - growth.k > max(np.sqrt(rival.covariance[1, 1]), 0.1 * growth.k):
            return [
                f"The gear seems to miss the smaller animals of ages below {first_age:.1f}, which "
                f"makes K too low. Without those ages, L∞ is {rival.linf:.3g} and K is "
                f"{rival.k:.3g}. To use that curve, give them as `linf` and `k`."
            ]
    return []


def _disagreements(curve: CatchCurve, from_ages: Rate | None) -> list[str]:
    z = curve.rate.z
    if from_ages and abs(np.log(z / from_ages.z)) > np.log(1.25):
        return [
            f"The ages that were read give Z = {from_ages.z:.2f}, which is an annual mortality of "
            f"{from_ages.annual_mortality:.3f}, but the lengths give Z = {z:.2f}. If the ages are "
            "sound, prefer their estimate, which needs no growth curve."
        ]
    other = curve.beverton_holt
    if other and abs(np.log(z / other.z)) > np.log(1.25):
        return [
            f"Beverton and Holt's Z is {other.z:.2f}, against {z:.2f} from the catch curve. They "
            "differ when broods are of unequal strength, or when mortality changes with size."
        ]
    return []


def with_biomass(lengths: Lengths, totals: pd.DataFrame) -> Lengths:
    weighed = {group: it for group, it in lengths.groups.items() if it.weight}
    if not weighed:
        raise InputError(" ".join(["Biomass needs the animals' weights.", *lengths.warnings[:1]]))
    matched, warnings = match_totals(weighed, totals, "biomass")
    groups = dict(lengths.groups)
    for group, (sample, assessed) in matched.items():
        assert sample.weight
        groups[group if group in groups else None] = replace(
            sample, biomass=biomass(assessed, sample.weight)
        )
    return replace(lengths, groups=groups, warnings=(*lengths.warnings, *warnings))
