"""Chapman and Robson's estimate of survival, from the mean age."""

import numpy as np

from spatial_shrimp.errors import InputError
from spatial_shrimp.mortality.model.catch import Catch
from spatial_shrimp.mortality.model.rate import Rate, dispersion


def chapman_robson(catch: Catch) -> Rate:
    """With n animals whose years past the first age sum to T, pooled over the years:

        S = T / (n + T − 1)
        Z = −ln S − (n − 1)(n − 2) / (n (T + 1)(n + T − 1))
        SE = (1 − exp(−Z)) √(φ / (n exp(−Z)))

    where φ is the dispersion about the geometric curve.
    """
    unknown = np.isnan(catch.numbers) & (catch.ages <= catch.last_listed[:, None])
    if unknown.any():
        raise InputError(
            f"Chapman-Robson needs every age, and age {catch.ages[unknown.any(axis=0)][0]} has no "
            "number in some year. Fill it in, narrow the ages, or use the likelihood method."
        )
    counts, years_past = np.nansum(catch.counts, axis=0), catch.ages - catch.ages[0]
    # The formula assumes a fall, and would give a mortality even for numbers that rise.
    if np.average(years_past, weights=counts) >= years_past.mean() - 1e-9:
        raise InputError(
            "The numbers rise with age or stay level, so they show no mortality. Start at an older "
            "age that the gear samples fully."
        )
    n, t = float(counts.sum()), float(counts @ years_past)
    if n < 3:
        raise InputError("Too few animals are aged well enough for Chapman-Robson. Age more.")
    survival = t / (n + t - 1)
    z = -np.log(survival) - (n - 1) * (n - 2) / (n * (t + 1) * (n + t - 1))
    expected = n * (1 - survival) * survival**years_past
    cells = max(int(np.sum(expected >= 1)), 1)
    scatter, df = dispersion(counts, expected, 2 / cells, counted=catch.counted)
    if np.isnan(scatter):
        raise InputError("Too few ages hold animals to give a standard error.")

    warnings = []
    ends = np.clip(catch.last_listed, catch.ages[0], catch.ages[-1])
    each_year = np.nansum(catch.counts, axis=1)
    beyond = float(each_year @ survival ** (ends - catch.ages[0] + 1)) / n
    if beyond > 0.02 and beyond * n > 5:
        warnings.append(
            "Chapman-Robson assumes that no animal is older than those listed, but its own "
            f"curve expects {beyond:.0%} to be. If older ones were cut off, Z is too high."
        )
    return Rate(
        method="chapman-robson",
        z=float(z),
        z_se=float(-np.expm1(-z) * np.sqrt(scatter / (n * np.exp(-z)))),
        survival=survival,
        df=df,
        details={"dispersion": scatter if catch.counted else np.nan},
        warnings=tuple(warnings),
    )
