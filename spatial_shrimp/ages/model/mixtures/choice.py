"""Which mixture to believe: the number of classes, their spreads, and their ages."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from spatial_shrimp.ages.model.mixtures.checks import find_warnings, rate_warnings, too_young
from spatial_shrimp.ages.model.mixtures.families import Family
from spatial_shrimp.ages.model.mixtures.fit import Mixture, fit_model
from spatial_shrimp.ages.model.mixtures.model import Classes, Model, Spread, Tie
from spatial_shrimp.ages.model.mixtures.sample import Sample
from spatial_shrimp.common import Ints
from spatial_shrimp.errors import InputError

MAX_CLASSES = 20
MAX_COMPARED = 10
MAX_TIED_AGES = 100
ANIMALS_FOR_A_CLASS = 5
CLEAR_BIC_GAP, STRONG_BIC_GAP = 2.0, 6.0
RATE_CV = 0.06 / 1.43  # how well Bosley and others knew their rate


@dataclass(frozen=True)
class AgeClasses:
    """The chosen mixture, the age of each of its classes, and the fits that it was chosen from."""

    sample: Sample
    mixture: Mixture
    ages: Ints
    compared: tuple[Mixture, ...]
    reason: str
    warnings: tuple[str, ...]


def fit_mixture(
    sample: Sample,
    *,
    classes: int | None = None,
    family: Family = "normal",
    spread: Spread | None = None,
    rate: float | None = None,
    rate_sd: float | None = None,
    free_means: bool = False,
    first_age: int = 1,
) -> AgeClasses:
    """Split a sample into age classes: f(x) = Σ pⱼ f(x; meanⱼ, sdⱼ).

    With a `rate`, meanⱼ = ageⱼ × r, where r has a normal prior of that mean and `rate_sd` (4.2% of
    the rate if not given). With `free_means` as well, the means are fitted freely and each gets the
    nearest age. With no rate, the classes are numbered upward from `first_age`.

    With no `spread`, equal and proportional spreads are compared, except that `free_means` leaves
    the spreads free too. With no number of `classes`, BIC chooses among free fits, and a tied fit
    keeps every age that holds animals.
    """
    _check(sample, classes, family, spread, rate, rate_sd, free_means)
    spread = spread or ("free" if free_means else None)
    spreads = [spread] if spread else _shared_spreads(sample)
    if rate is not None and not free_means:
        prior_sd = max(RATE_CV * rate if rate_sd is None else rate_sd, 1e-6 * rate)
        ties = [Tie(ages, rate, prior_sd) for ages in _age_ranges(sample, rate, classes)]
        return _tied(sample, family, spreads, ties, trim=classes is None)

    compared = _free_fits(sample, family, spreads, classes)
    best = _best(compared)
    if rate is None:
        ages = first_age + np.arange(len(best.means))
    else:
        ages = np.maximum(np.round(best.means / rate), 0).astype(int)
    reason = _why_classes(best, compared) if classes is None else f"You asked for {_named(best)}."
    warnings = find_warnings(best, ages) + (_rivals(best, compared) if classes is None else [])
    if rate is not None:
        warnings += rate_warnings(best, ages, rate)
    reason += _why_spread(best, spreads)
    return AgeClasses(sample, best, ages, tuple(compared), reason, tuple(warnings))


def _tied(
    sample: Sample, family: Family, spreads: list[Spread], ties: list[Tie], *, trim: bool
) -> AgeClasses:
    compared, ranges = [], []
    for spread in spreads:
        fits = [(_fit(sample, family, spread, len(tie.ages), tie), tie) for tie in ties]
        fit, tie = min(fits, key=lambda pair: pair[0].bic)
        compared.append(fit)
        ranges.append(tie.ages)
    best = _best_spread(compared, STRONG_BIC_GAP)
    ages = ranges[spreads.index(best.spread)]
    held = ages[best.proportions > 0]
    reason = f"Means are tied to age × {best.rate:.3f}. "
    if trim:
        reason += (
            f"Ages {ages[0]} to {ages[-1]} were tried, and {held[0]} to {held[-1]} hold animals. "
            "Rare ages are kept, since dropping them would bias the mortality."
        )
        inside = (ages >= held[0]) & (ages <= held[-1])
        best, ages = best.only(inside), ages[inside]
    else:
        reason += f"Of the runs of {len(ages)} ages, {ages[0]} to {ages[-1]} fits best."
    warnings = find_warnings(best, ages) + rate_warnings(best, ages, ties[0].rate, ties[0].rate_sd)
    warnings += too_young(sample, ties[0].rate)
    reason += _why_spread(best, spreads)
    return AgeClasses(sample, best, ages, tuple(compared), reason, tuple(warnings))


def _age_ranges(sample: Sample, rate: float, classes: int | None) -> list[Ints]:
    """Every age that the values reach, or each run of `classes` ages among them."""
    low, high = sample.extent
    first, last = max(int(np.floor(low / rate)), 1), int(np.ceil(high / rate))
    if not 1 < last <= MAX_TIED_AGES:
        raise InputError(
            f"At a rate of {rate:g} a year, the largest value, {high:g}, is {high / rate:,.1f} "
            f"years old, and the oldest must be between 1 and {MAX_TIED_AGES}. Check that value, "
            "and that the rate is in the same unit."
        )
    if classes is None:
        return [np.arange(first, last + 1)]
    starts = range(first, max(last - classes + 1, first) + 1)
    return [start + np.arange(classes) for start in starts]


def _free_fits(
    sample: Sample, family: Family, spreads: list[Spread], classes: int | None
) -> list[Mixture]:
    if classes is not None:
        return [_fit(sample, family, spread, classes) for spread in spreads]
    fits = [_fit(sample, family, spreads[0], 1)]
    for size in range(2, min(_most_classes(sample, spreads[0]), MAX_COMPARED) + 1):
        fits += [_fit(sample, family, spread, size) for spread in spreads]
        if size >= len(_best(fits).means) + 3:
            break
    return fits


def _fit(
    sample: Sample, family: Family, spread: Spread, size: int, tie: Tie | None = None
) -> Mixture:
    """No class may be narrower than the recording step can show.

    A free spread could also shrink onto two or three close animals, where the likelihood grows
    without limit, so it is held above a quarter of what shared spreads give.
    """
    smallest = max(sample.step / (2 if sample.edges is None else 4), sample.sd / 1000)
    if spread != "free":
        return fit_model(Model(sample, family, spread, size, smallest, tie))
    shared = [_fit(sample, family, kind, size, tie) for kind in _shared_spreads(sample)]
    smallest = max(smallest, min(float(fit.sds[fit.proportions > 0].min()) for fit in shared) / 4)
    starts = [Classes(fit.proportions, fit.means, fit.sds) for fit in shared]
    return fit_model(Model(sample, family, spread, size, smallest, tie), starts)


def _shared_spreads(sample: Sample) -> list[Spread]:
    return ["equal", "cv"] if sample.positive else ["equal"]


def _best_spread(fits: list[Mixture], gap: float = CLEAR_BIC_GAP) -> Mixture:
    """Among fits of one size. Equal spreads come first, and must be beaten clearly."""
    lowest = min(fits, key=lambda fit: fit.bic)
    return lowest if lowest.bic < fits[0].bic - gap else fits[0]


def _by_bic(fits: list[Mixture]) -> list[Mixture]:
    """The best fit of each size, lowest BIC first."""
    sizes = groupby(fits, key=lambda fit: len(fit.means))
    return sorted((_best_spread(list(alike)) for _, alike in sizes), key=lambda fit: fit.bic)


def _best(fits: list[Mixture]) -> Mixture:
    """The lowest BIC, unless the data reject that fit and accept a close rival.

    BIC alone merges old classes that overlap: it finds 2 among Macdonald and Pitcher's 5 of pike.
    """
    ranked = _by_bic(fits)
    close = (fit for fit in ranked if fit.bic < ranked[0].bic + STRONG_BIC_GAP)
    return next((fit for fit in close if not fit.p_value < 0.05), ranked[0])


def _named(fit: Mixture) -> str:
    return "1 class" if len(fit.means) == 1 else f"{len(fit.means)} classes"


def _runner_up(best: Mixture, fits: list[Mixture]) -> Mixture | None:
    return next((fit for fit in _by_bic(fits) if fit is not best), None)


def _why_classes(best: Mixture, fits: list[Mixture]) -> str:
    second = _runner_up(best, fits)
    if second is None:
        return "The sample has too few distinct values for more than 1 class."
    passed_over = min(fit.bic for fit in fits) < min(best.bic, second.bic)
    rule = " keeping spreads equal unless clearly worse," if passed_over else ""
    among = f"Of 1 to {len(fits[-1].means)} classes,{rule} BIC is lowest with"
    if second.bic < best.bic:
        return (
            f"{among} {_named(second)} ({second.bic:,.1f}), but the data reject that fit "
            f"(p = {second.p_value:.2g}). With {_named(best)}, BIC is close ({best.bic:,.1f}) and "
            "the fit is not rejected."
        )
    return (
        f"{among} {_named(best)}: {best.bic:,.1f}, against {second.bic:,.1f} for {_named(second)}."
    )


def _why_spread(best: Mixture, spreads: list[Spread]) -> str:
    if len(spreads) == 1 or len(best.means) == 1:
        return ""
    if best.spread == "cv":
        return " Spreads proportional to the mean fit clearly better than equal ones."
    return " Spreads are equal, as proportional ones do not fit clearly better."


def _rivals(best: Mixture, fits: list[Mixture]) -> list[str]:
    second, lenient = _runner_up(best, fits), min(fits, key=lambda fit: fit.aic)
    advice = "If you know how many ages there are, give that number as `classes`."
    if second is not None and second.bic < best.bic + CLEAR_BIC_GAP:
        return [f"BIC hardly separates {_named(best)} from {_named(second)}. {advice}"]
    if len(lenient.means) > len(best.means) and lenient.aic < best.aic - CLEAR_BIC_GAP:
        return [
            f"AIC would choose {_named(lenient)}, not {len(best.means)}: older classes that "
            f"overlap may have been merged. {advice}"
        ]
    return []


def _most_classes(sample: Sample, spread: Spread | None, *, tied: bool = False) -> int:
    """Each class needs some animals, and each parameter a distinct value or bin."""
    each = 1 + (not tied) + (spread == "free")
    return max(min(sample.size // ANIMALS_FOR_A_CLASS, (len(sample.values) - 1 - tied) // each), 1)


def _check(
    sample: Sample,
    classes: int | None,
    family: Family,
    spread: Spread | None,
    rate: float | None,
    rate_sd: float | None,
    free_means: bool,
) -> None:
    if (family != "normal" or spread == "cv") and not sample.positive:
        what = "Proportional spreads" if family == "normal" else f"{family.capitalize()} classes"
        raise InputError(
            f"{what} need values above 0, and the smallest is {sample.values[0]:g}. "
            "Use normal classes with equal or free spreads, or leave unmeasured animals blank."
        )
    if rate_sd is not None and rate is None:
        raise InputError("`rate_sd` is the standard error of `rate`, so it needs a `rate` too.")
    if classes is None:
        return
    tied = rate is not None and not free_means
    most = _most_classes(sample, spread or ("free" if free_means else None), tied=tied)
    if classes > most:
        kind = "distinct values" if sample.edges is None else "bins"
        raise InputError(
            f"Too few animals or {kind} for {classes} classes: {sample.size:,} animals in "
            f"{len(sample.values):,} {kind} allow at most {most}. Ask for fewer classes."
        )
