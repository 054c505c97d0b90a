"""The cohort catch curve of Bosley and others: log numbers against age, by least squares."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.errors import InputError, counted
from spatial_shrimp.mortality.model.catch import FEWEST_AGES, Catch
from spatial_shrimp.mortality.model.rate import Rate
from spatial_shrimp.statistics.linear import FTest, LinearFit, f_test, fit_linear

Model = Literal["best", "age", "age+cohort"]
Interval = Literal["t", "normal"]


@dataclass(frozen=True)
class CurveModel:
    """The second coefficient is the slope on age. `test` is against age alone."""

    terms: tuple[str, ...]
    fit: LinearFit
    test: FTest


@dataclass(frozen=True)
class Regressions:
    """`models` holds "age", and with cohorts to follow, "age+cohort" and "age×cohort"."""

    models: dict[str, CurveModel]
    points: int
    dropped: int


def fit_regressions(catch: Catch) -> Regressions:
    """ln N = a − Z × age, then with a level for each cohort, then with a slope for each too.

    A class with under half an animal aged is empty, and has no logarithm.
    """
    occupied = catch.animals >= 0.5 if catch.counted else catch.numbers > 0
    year, age = np.nonzero(occupied)
    ages, cohorts = catch.ages[age], catch.years[year] - catch.ages[age]
    if len(ages) < FEWEST_AGES or np.ptp(ages) == 0:
        raise InputError(
            f"Too few ages hold animals for a regression: it needs {FEWEST_AGES}. Widen the range "
            "of ages, or use the likelihood method, which keeps empty ages."
        )
    logs = np.log(catch.numbers[occupied])
    designs = _designs(ages, cohorts)
    fits = {
        name: fit_linear(np.column_stack(list(terms.values())), logs)
        for name, terms in designs.items()
    }
    models = {
        name: CurveModel(tuple(designs[name]), fit, f_test(fits["age"], fit))
        for name, fit in fits.items()
    }
    return Regressions(models, len(logs), int(np.isfinite(catch.numbers).sum()) - len(logs))


def regression_rate(found: Regressions, model: Model = "best", interval: Interval = "t") -> Rate:
    """The slope of one model. "best" is age alone, unless cohorts differ in level at p < 0.05."""
    name = _best(found.models) if model == "best" else model
    if name not in found.models:
        raise InputError(
            "There are too few years to follow cohorts through. Give a year column, or use the "
            "model of age alone."
        )
    fit = found.models[name].fit
    z, z_se = -float(fit.coefficients[1]), float(fit.standard_errors[1])
    details: dict[str, float | str] = {"model": name, "n_points": found.points}
    for label, fuller in (("cohort", "age+cohort"), ("interaction", "age×cohort")):
        if fuller in found.models:
            test = found.models[fuller].test
            details |= {f"{label}_f": test.f, f"{label}_p": test.p}

    warnings = []
    if found.dropped:
        warnings.append(
            f"The log regression drops {counted(found.dropped, 'empty age group')}, which tends to "
            "make Z too low. The likelihood method keeps them."
        )
    if "age×cohort" in found.models:
        slopes = f_test(found.models["age+cohort"].fit, found.models["age×cohort"].fit)
        if slopes.p < 0.05:
            warnings.append(
                f"In the log regression, cohorts differ in slope (p = {slopes.p:.2g}, against one "
                "slope for all), so its Z is their average. A few old animals can be the cause."
            )
    survival = corrected_survival(z, z_se)
    if survival >= 1:
        survival = float(np.exp(-z))
        warnings.append("The slope is too uncertain for the bias correction, which is left out.")
    return Rate(
        method="regression",
        z=z,
        z_se=z_se,
        survival=survival,
        df=fit.df if interval == "t" else np.inf,
        details=details,
        warnings=tuple(warnings),
    )


def corrected_survival(z: float, z_se: float) -> float:
    """S = exp(−Z + SE² / 2), the paper's equation 3, and at most 1."""
    return float(np.exp(min(-z + z_se**2 / 2, 0.0)))


def _designs(ages: Ints, cohorts: Ints) -> dict[str, dict[str, Floats]]:
    by_age = {"intercept": np.ones(len(ages)), "age": ages.astype(float)}
    names = np.unique(cohorts)
    # Cohort levels need a cohort seen twice for the slope, and another for its standard error.
    if len(names) == 1 or len(ages) < len(names) + 2:
        return {"age": by_age}
    levels = {f"cohort {name}": (cohorts == name).astype(float) for name in names[1:]}
    slopes = {f"age × {name}": ages * member for name, member in levels.items()}
    return {"age": by_age, "age+cohort": by_age | levels, "age×cohort": by_age | levels | slopes}


def _best(models: dict[str, CurveModel]) -> str:
    if "age+cohort" not in models:
        return "age"
    fuller = models["age+cohort"]
    # The F test is undefined where cohort levels leave no residual, as in a worked example.
    only_exact_fit = np.isnan(fuller.test.p) and models["age"].fit.rss > 1e-12
    return "age+cohort" if fuller.test.p < 0.05 or only_exact_fit else "age"
