"""Von Bertalanffy's growth curve, L(t) = L∞ (1 − exp(−K (t − t₀))), and its least-squares fit."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import optimize, special

from spatial_shrimp.ages.model.mixtures.sample import sums
from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, counted
from spatial_shrimp.statistics.linear import t_quantile

NAMES = ("linf", "k", "t0")


@dataclass(frozen=True)
class Given:
    """The parts of the curve that the user knows. The others are fitted."""

    linf: float | None = None
    k: float | None = None
    t0: float | None = None
    linf_se: float | None = None
    k_se: float | None = None

    def __post_init__(self) -> None:
        for name, value, error in (("linf", self.linf, self.linf_se), ("k", self.k, self.k_se)):
            if error is not None and (value is None or error > value / 2):
                raise InputError(f"`{name}_se` needs `{name}`, and can be at most half of it.")

    @property
    def values(self) -> Floats:
        """NaN stands for what is not given."""
        return np.array([self.linf, self.k, self.t0], dtype=float)

    @property
    def covariance(self) -> Floats:
        return np.diag([self.linf_se or 0.0, self.k_se or 0.0, 0.0]) ** 2


@dataclass(frozen=True)
class Growth:
    """`linf` is in the unit of the lengths, `k` is for each year, and `t0` is in years."""

    linf: float
    k: float
    t0: float
    covariance: Floats
    """Of L∞, K and t₀, in that order."""
    df: float
    source: Literal["given", "ages", "modes"]
    warnings: tuple[str, ...] = ()

    def length_at(self, ages: Floats) -> Floats:
        return _curve(np.array([self.linf, self.k, self.t0]), ages)

    def age_at(self, lengths: Floats) -> Floats:
        """NaN at L∞ and beyond."""
        left = np.where(lengths < self.linf, 1 - lengths / self.linf, np.nan)
        return self.t0 - np.log(left) / self.k

    def interval(self, name: str) -> tuple[float, float]:
        """The 95% interval. Those of L∞ and K are on the log scale, and so stay above 0."""
        value, at = getattr(self, name), NAMES.index(name)
        reach = t_quantile(self.df) * np.sqrt(self.covariance[at, at])
        if name == "t0":
            return value - reach, value + reach
        factor = float(np.exp(min(reach / value, 50)))
        return value / factor, value * factor

    def record(self) -> dict[str, float | str | None]:
        record: dict[str, float | str | None] = {"growth_from": self.source}
        for name, error in zip(NAMES, np.sqrt(np.diag(self.covariance)).tolist(), strict=True):
            low, high = self.interval(name) if error else (None, None)
            record[name] = getattr(self, name)
            record |= {f"{name}_se": error or None, f"{name}_low": low, f"{name}_high": high}
        return record


def given_growth(given: Given) -> Growth:
    linf, k, t0 = np.nan_to_num(given.values).tolist()
    exact = (
        "The growth curve that you gave is taken as exact, so the interval of Z is too narrow. "
        "If you know its errors, give `linf_se` and `k_se`.",
    )
    warnings = () if given.covariance.any() else exact
    return Growth(linf, k, t0, given.covariance, np.inf, "given", warnings)


def growth_from_ages(ages: Floats, lengths: Floats, counts: Floats, given: Given) -> Growth:
    """Least squares on every animal's length.

    Many animals of each age give a small error even where the ages' means stray from any curve, as
    they do when year classes grow differently. The error then comes from that straying.
    """
    ages, lengths, counts = (it[np.isfinite(ages) & (counts > 0)] for it in (ages, lengths, counts))
    distinct, place = np.unique(ages, return_inverse=True)
    sizes = sums(place, counts)
    means = sums(place, counts * lengths) / sizes
    within = float(counts @ (lengths - means[place]) ** 2), float(sizes.sum() - len(sizes))
    growth = fit_curve(distinct, means, sizes, given, within)
    return replace(growth, warnings=extrapolation_warnings(growth, means))


def fit_curve(
    ages: Floats,
    lengths: Floats,
    weights: Floats,
    given: Given,
    within: tuple[float, float] = (0.0, 0.0),
) -> Growth:
    """Fit mean lengths. `within` is the sum of squares about those means, and its df."""
    free = np.isnan(given.values)
    needed, found = int(free.sum()), len(np.unique(ages))
    if found < max(needed, 1) or len(ages) + within[1] <= needed:
        raise InputError(
            f"A growth curve needs at least {needed} different ages and {needed + 1} lengths, and "
            f"the table has {counted(found, 'age')}. Measure more ages, or give `linf` and `k`."
        )
    if found > 1 and np.cov(ages, lengths, aweights=weights, ddof=0)[0, 1] <= 0:
        raise InputError("The lengths do not rise with age, so they give no growth curve.")
    values = _least_squares(ages, lengths, weights, given)
    misfit = float(weights @ (lengths - _curve(values, ages)) ** 2), len(ages) - needed
    variance, df = _error_variance(misfit, within)

    slopes = _slopes(values, ages) * np.sqrt(weights)[:, None]
    inverse = np.linalg.pinv(slopes[:, free])
    # The error of a given L∞ or K moves the fitted ones too.
    moves = np.eye(3)
    moves[free] = -inverse @ slopes
    covariance = moves @ given.covariance @ moves.T
    covariance[np.ix_(free, free)] += variance * inverse @ inverse.T
    linf, k, t0 = values.tolist()
    if free[0] and free[1] and (k * np.ptp(ages) < 0.05 or k < 1.645 * np.sqrt(covariance[1, 1])):
        if _rises(ages, lengths, weights, variance):
            raise InputError(
                "Length rises with age with no clear bend, so there is no telling what length the "
                "animals approach. Measure older animals, or give `linf` from another study."
            )
        raise InputError("The lengths do not clearly rise with age, so they give no growth curve.")
    if not (linf > 0 and k > 0) or (given.linf and linf < np.average(lengths, weights=weights)):
        raise InputError(
            "No growth curve with the `linf`, `k` or `t0` that you gave comes near these lengths. "
            "Check that they are in the unit of the lengths, and in years."
        )
    return Growth(linf, k, t0, covariance, df, "ages")


def extrapolation_warnings(growth: Growth, means: Floats) -> tuple[str, ...]:
    if means.max() >= 0.7 * growth.linf or not growth.covariance[0, 0]:
        return ()
    return (
        f"The oldest animals have reached only {means.max() / growth.linf:.0%} of L∞, so L∞ and K "
        "are extrapolations. The curve holds only over the lengths that were measured.",
    )


def _curve(values: Floats, ages: Floats) -> Floats:
    linf, k, t0 = values
    return -linf * np.expm1(np.minimum(-k * (ages - t0), 200))


def _slopes(values: Floats, ages: Floats) -> Floats:
    linf, k, t0 = values
    left = np.exp(np.minimum(-k * (ages - t0), 200))
    return np.column_stack([1 - left, linf * (ages - t0) * left, -linf * k * left])


def _least_squares(ages: Floats, lengths: Floats, weights: Floats, given: Given) -> Floats:
    """For any one K the curve is linear in what is left, so only K has to be searched for."""
    root, first = np.sqrt(weights), ages.min() if given.t0 is None else given.t0

    def solve(k: float) -> tuple[float, Floats]:
        left = np.exp(np.minimum(-k * (ages - first), 200))
        # The length is L∞ (1 − left) + the length at the first age × left.
        design = np.column_stack([1 - left, left])
        parts = np.array([given.linf, None if given.t0 is None else 0.0], dtype=float)
        free = np.isnan(parts)
        rest = lengths - design[:, ~free] @ parts[~free]
        parts[free] = np.linalg.lstsq(design[:, free] * root[:, None], rest * root, rcond=None)[0]
        return float(weights @ (lengths - design @ parts) ** 2), parts

    k = given.k
    if k is None:
        logs = np.linspace(np.log(1e-3), np.log(30), 60) - np.log(max(ages.max() - first, 1e-3))
        best = int(np.argmin([solve(np.exp(it))[0] for it in logs]))
        near = logs[max(best - 1, 0)], logs[min(best + 1, len(logs) - 1)]
        found = optimize.minimize_scalar(
            lambda it: solve(np.exp(it))[0], bounds=near, options={"xatol": 1e-10}
        )
        k = float(np.exp(found.x))
    linf, start = solve(k)[1]
    if not start < linf or linf <= 0:
        return np.array([0.0, k, first])
    return np.array([linf, k, first + np.log1p(-start / linf) / k])


def _error_variance(
    misfit: tuple[float, float], within: tuple[float, float]
) -> tuple[float, float]:
    """The pooled variance and its df, or that of the misfit alone if it is larger at 1%."""
    if misfit[1] > 0 and within[1] > 0:
        straying, chance = misfit[0] / misfit[1], within[0] / within[1]
        if straying > chance * special.fdtri(misfit[1], within[1], 0.99):
            return straying, misfit[1]
    df = misfit[1] + within[1]
    return (misfit[0] + within[0]) / df, df


def _rises(ages: Floats, lengths: Floats, weights: Floats, variance: float) -> bool:
    centred = ages - np.average(ages, weights=weights)
    return bool((weights * centred) @ lengths > 2 * np.sqrt(variance * weights @ centred**2))
