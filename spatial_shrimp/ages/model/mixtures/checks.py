"""Warnings about a fitted mixture."""

import numpy as np

from spatial_shrimp.ages.model.mixtures.fit import Mixture
from spatial_shrimp.ages.model.mixtures.sample import Sample
from spatial_shrimp.common import Ints
from spatial_shrimp.errors import counted, some

SEPARATE_SDS = 2.0  # two equal normal classes any closer than this have a single peak
POOR_FIT_P = 0.01
SMALL_SAMPLE = 100
LONELY_YEARS = 4
FEWEST_IN_A_CLASS = 2.5


def find_warnings(fit: Mixture, ages: Ints) -> list[str]:
    found = _overlap(fit, ages)
    if not fit.identified:
        found.append(
            "The classes cannot be told apart: other means and proportions fit as well, so some "
            "standard errors are missing. Use fewer classes or shared spreads."
        )
    if np.isnan(fit.rate) and fit.classes < len(ages):
        found.append(
            f"Only {fit.classes} of the {len(ages)} classes hold animals. Use fewer classes."
        )
    tiny = (fit.proportions > 0) & (fit.proportions * fit.n < FEWEST_IN_A_CLASS)
    if np.isnan(fit.rate) and tiny.any():
        found.append(
            f"The class with a mean of {fit.means[tiny][-1]:.3g} is only one or two animals. Check "
            "that their values are not mistakes."
        )
    if fit.narrowest_allowed:
        found.append(
            "A class is as narrow as is allowed, so it may be a chance cluster of a few animals or "
            "an effect of rounding. Use fewer classes, shared spreads or narrower bins."
        )
    if fit.p_value < POOR_FIT_P:
        found.append(
            f"The mixture fits poorly (deviance {fit.deviance:.1f} on {fit.df} degrees of freedom, "
            f"p = {fit.p_value:.2g}). Try another family, spread or number of classes."
        )
    if fit.n < SMALL_SAMPLE:
        found.append(f"Only {fit.n} animals were measured, so rare classes are easily missed.")
    return found


def rate_warnings(fit: Mixture, ages: Ints, rate: float, rate_sd: float = np.inf) -> list[str]:
    found = []
    if abs(fit.rate - rate) > 2.5 * rate_sd:
        found.append(
            f"The sample pulls the rate to {fit.rate:.3g}, far from the {rate:g} ± {rate_sd:.2g} "
            "given. Every age may be wrong: check the rate and its unit."
        )
    held = ages[fit.proportions > 0]
    shared = np.unique(held[1:][np.diff(held) == 0])
    if shared.size:
        found.append(
            f"More than one class is nearest to age {some(shared)}. They count as one age."
        )
    if len(held) > 1 and np.diff(held).max() >= LONELY_YEARS:
        gap = int(np.argmax(np.diff(held)))
        found.append(
            f"No animal is aged between {held[gap]} and {held[gap + 1]}. Check the values beyond "
            "that gap: a few wrong ones can move the mortality far."
        )
    animals = np.bincount(ages, fit.proportions * fit.n)
    neighbours = np.minimum(animals[:-2], animals[2:])
    skipped = 1 + np.flatnonzero((neighbours >= 10) & (animals[1:-1] < neighbours / 10))
    if len(skipped) > 1:
        found.append(
            f"Ages {some(skipped)} are almost empty between full ones. Either those year classes "
            "failed, or the rate is too low: check it, and its unit."
        )
    return found


def too_young(sample: Sample, rate: float) -> list[str]:
    """Tied classes start at age 1, so values near 0 would widen every class."""
    count = round(float(sample.counts[sample.values < rate / 4].sum()))
    if not count:
        return []
    return [
        f"The value is near or below 0 for {counted(count, 'animal')}, and no age has such a mean. "
        "If 0 means that an animal was not measured, leave its cell blank."
    ]


def _overlap(fit: Mixture, ages: Ints) -> list[str]:
    """Neighbours that are close for their spread, and large classes that might be empty."""
    held = fit.proportions * fit.n >= 1
    means, sds, names = fit.means[held], fit.sds[held], ages[held]
    close = np.diff(means) < SEPARATE_SDS * (sds[1:] + sds[:-1]) / 2
    if close.any():
        pairs = (f"{names[i]} and {names[i + 1]}" for i in np.flatnonzero(close))
        return [
            f"Ages {some(pairs)} cannot be told apart well: their means are under "
            f"{SEPARATE_SDS:g} standard deviations apart, so their proportions are uncertain."
        ]
    vague = (fit.proportions * fit.n >= 10) & (fit.proportion_se > fit.proportions / 2)
    if vague.any():
        return [
            f"Age {some(ages[vague])} cannot be told apart well from its neighbours: the standard "
            "error is over half of the proportion."
        ]
    return []
