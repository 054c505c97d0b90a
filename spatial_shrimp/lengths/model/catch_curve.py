"""Mortality from lengths: Pauly's length-converted catch curve, and Beverton and Holt's Z."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatial_shrimp.common import Bools, Floats
from spatial_shrimp.errors import InputError, counted
from spatial_shrimp.lengths.model.bins import Bins
from spatial_shrimp.lengths.model.growth import Growth
from spatial_shrimp.lengths.model.uneven import Unevenness
from spatial_shrimp.mortality.model.rate import Rate
from spatial_shrimp.statistics.linear import LinearFit, fit_linear

FEWEST_BINS, FEWEST_ANIMALS, FEWEST_IN_BIN = 3, 30, 5
THIN_SHARE = 0.05
"""The regression weighs all bins alike, so a last one this thin would tilt the whole line."""
NEAR_LINF = 0.9
"""Past this share of L∞, a small difference in length stands for a large one in age."""
_NO_LIMB = "The catch curve has no falling limb"


@dataclass(frozen=True)
class CatchCurve:
    """The line is ln(count / years spent in the bin) = `intercept` − Z × age."""

    rate: Rate
    beverton_holt: Rate | None
    bins: Bins
    ages: Floats
    """At each bin's middle. It is NaN for a bin that reaches L∞, and so are the `logs`."""
    logs: Floats
    used: Bools
    intercept: float
    warnings: tuple[str, ...]

    @property
    def span(self) -> tuple[float, float]:
        """The middles of the first and the last bin that were fitted."""
        middles = self.bins.middles[self.used]
        return float(middles[0]), float(middles[-1])

    def table(self) -> pd.DataFrame:
        edges = self.bins.edges
        return pd.DataFrame(
            {
                "lower": edges[:-1],
                "length": self.bins.middles,
                "upper": edges[1:],
                "count": self.bins.counts,
                "age": self.ages,
                "log_count_per_year": self.logs,
                "fitted": self.used,
            }
        ).replace([-np.inf, np.inf], np.nan)


def catch_curve(
    bins: Bins,
    growth: Growth,
    uneven: Unevenness,
    min_length: float | None = None,
    max_length: float | None = None,
) -> CatchCurve:
    """The limits are bin middles, both included. The error of Z includes that of the growth."""
    warnings = _beyond_linf(bins, growth) + _short_of_linf(bins, growth)
    ages, logs = _converted(bins, growth)
    inside = _range(bins, logs, growth, min_length, max_length)
    used = inside & np.isfinite(logs)
    _check_limb(bins, used)
    if empty := int((inside & (bins.counts == 0) & np.isfinite(ages)).sum()):
        warnings.append(
            f"The catch curve leaves out {counted(empty, 'empty bin')} inside its range, which "
            "tends to make Z too low. Give a larger `bin_width`, or a lower `max_length`."
        )

    line = _line(bins, growth, used)
    z, line_se = -float(line.coefficients[1]), float(line.standard_errors[1])
    if z <= 1e-6:
        raise InputError(
            f"{_NO_LIMB}: over the range fitted, numbers rise with age or stay level. Start at a "
            "length that the gear catches fully with `min_length`, or check the growth curve."
        )
    rate = _with_growth_error(
        "length-converted",
        lambda it: -_line(bins, it, used).coefficients[1],
        growth,
        line_se,
        line.df,
    )
    centred = ages[used] - ages[used].mean()
    rate = replace(rate, z_se_from_broods=uneven.error(centred, centred / (centred @ centred)))
    if rate.z_interval[0] == 0:
        warnings.append("The interval of Z reaches zero, so these lengths say little of mortality.")
    other = _beverton_holt(bins, growth, uneven, int(used.argmax()))
    return CatchCurve(
        rate, other, bins, ages, logs, used, float(line.coefficients[0]), tuple(warnings)
    )


def _converted(bins: Bins, growth: Growth) -> tuple[Floats, Floats]:
    edges = np.where(np.isfinite(bins.edges), bins.edges, np.nan)
    years = np.diff(growth.age_at(edges))
    ages = growth.age_at(np.where(np.isfinite(years), bins.middles, np.nan))
    return ages, np.log(np.where(bins.counts > 0, bins.counts, np.nan) / years)


def _line(bins: Bins, growth: Growth, used: Bools) -> LinearFit:
    ages, logs = _converted(bins, growth)
    return fit_linear(np.column_stack([np.ones(used.sum()), ages[used]]), logs[used])


def _beyond_linf(bins: Bins, growth: Growth) -> list[str]:
    """A few animals always outgrow the average's limit. Many mean that the limit is wrong."""
    if bins.counts.sum() < FEWEST_ANIMALS:
        raise InputError(
            f"A catch curve needs at least {FEWEST_ANIMALS} animals, and there are "
            f"{bins.counts.sum():,.0f}. If the rows are bins, `frequency` must name the column "
            "that counts their animals."
        )
    beyond = bins.counts[bins.middles >= growth.linf].sum()
    share = beyond / bins.counts.sum()
    if share > 0.5:
        raise InputError(
            f"{share:.0%} of the animals are longer than L∞ ({growth.linf:.4g}), so they cannot be "
            "given an age. Check that `linf` is in the unit of the lengths, and for this species."
        )
    if not beyond or (share < 0.02 and growth.source != "given"):
        return []
    return [
        f"The catch curve leaves out {counted(round(beyond), 'animal')} ({share:.1%}) longer than "
        f"L∞ ({growth.linf:.4g}), as such lengths cannot be given an age."
        + (" So many suggest that L∞ is too low, which makes Z too low." if share > 0.05 else "")
    ]


def _short_of_linf(bins: Bins, growth: Growth) -> list[str]:
    """Z is nearly in proportion to L∞, so one in the wrong unit gives an absurd Z."""
    longest = bins.edges[:-1][bins.counts > 0][-1]
    if growth.source != "given" or longest > 0.6 * growth.linf:
        return []
    problem = (
        f"The longest animals reach only {longest / growth.linf:.0%} of L∞ ({growth.linf:.4g}). "
        "Check that `linf` is for the same measurement, in the same unit."
    )
    if longest < 0.15 * growth.linf:
        raise InputError(problem)
    return [f"{problem} If it is too high, or if large animals leave, Z is too high."]


def _range(
    bins: Bins, logs: Floats, growth: Growth, min_length: float | None, max_length: float | None
) -> Bools:
    """From the bin after the highest point, to the last well-filled one well short of L∞."""
    middles, known = bins.middles, np.isfinite(logs)
    slack = 0.06 * np.median(np.diff(bins.edges))  # So that 10.5 finds the middle at 10.45.
    if min_length is None:
        peak = int(np.where(known, logs, -np.inf).argmax())
        # A table that begins at its highest point was cut to the lengths that are fully caught.
        first = peak + 1 if bins.counts[:peak].any() else peak
        from_first = np.arange(len(middles)) >= first
    else:
        from_first = middles >= min_length - slack
    if max_length is not None:
        return from_first & (middles <= max_length + slack)
    sound = from_first & known & (middles <= NEAR_LINF * growth.linf)
    if not (bins.counts % 1).any():
        sound &= bins.counts >= FEWEST_IN_BIN
    filled = sound & (bins.counts >= THIN_SHARE * bins.counts[sound].max(initial=0))
    last = middles[filled if filled.sum() > FEWEST_BINS else sound].max(initial=-np.inf)
    return from_first & (middles <= last)


def _check_limb(bins: Bins, used: Bools) -> None:
    held = bins.counts[(bins.counts > 0) & np.isfinite(bins.middles)]
    if len(held) and held[-1] >= 0.8 * held.max():
        raise InputError(
            f"{_NO_LIMB}: the longest animals are about as common as any, so the sample does not "
            "show them dying out. It needs the larger animals too."
        )
    if used.sum() < FEWEST_BINS:
        raise InputError(
            f"{_NO_LIMB} to fit. It needs {FEWEST_BINS} bins with animals, past the commonest "
            f"length and short of L∞, and there are {used.sum()}. Set the range with `min_length` "
            "and `max_length`, or give a smaller `bin_width`."
        )


def _beverton_holt(bins: Bins, growth: Growth, uneven: Unevenness, first: int) -> Rate | None:
    """Z = K (L∞ − mean) / (mean − L′), for the animals above L′, the first bin's lower edge."""
    lengths, counts, shortest = bins.middles[first:], bins.counts[first:], bins.edges[first]
    if np.isinf(lengths[-1]):
        if counts[-1]:
            return None  # An open last bin hides the mean length.
        lengths, counts = lengths[:-1], counts[:-1]
    mean = np.average(lengths, weights=counts)
    if mean >= growth.linf:
        return None
    mean_se = np.sqrt(np.average((lengths - mean) ** 2, weights=counts) / counts.sum())
    slope = growth.k * (growth.linf - shortest) / (mean - shortest) ** 2
    rate = _with_growth_error(
        "beverton-holt",
        lambda it: it.k * (it.linf - mean) / (mean - shortest),
        growth,
        slope * mean_se,
        np.inf,
    )
    ages = growth.age_at(np.minimum(lengths, 0.99 * growth.linf))
    pulls = slope * (lengths - mean) * counts / counts.sum()
    return replace(rate, z_se_from_broods=uneven.error(ages, pulls))


def _with_growth_error(
    method: str, z_of: Callable[[Growth], float], growth: Growth, own_se: float, own_df: float
) -> Rate:
    """The delta method, with Satterthwaite's degrees of freedom. Z is in proportion to K."""
    z, step = float(z_of(growth)), 1e-6 * growth.linf
    slopes = np.array(
        [(z_of(replace(growth, linf=growth.linf + step)) - z) / step, z / growth.k, 0]
    )
    from_growth = max(float(slopes @ growth.covariance @ slopes), 0.0)
    variance = own_se**2 + from_growth
    shakiness = own_se**4 / own_df + from_growth**2 / growth.df
    return Rate(
        method=method,
        z=z,
        z_se=float(np.sqrt(variance)),
        survival=float(np.exp(-z)),
        df=variance**2 / shakiness if shakiness else np.inf,
        details={"z_se_from_growth": float(np.sqrt(from_growth))},
    )
