"""An interval for λ and the chance of decline, from the uncertainty of the rates behind it.

Each uncertain rate is drawn independently, with its value as the mean: a share from a beta
distribution and anything else from a lognormal, so that no draw is impossible.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spatial_shrimp.common import Floats, Progress, no_progress
from spatial_shrimp.errors import InputError
from spatial_shrimp.models.matrix.eigen import growth_rate
from spatial_shrimp.models.matrix.life_cycle import (
    MODEL_RATES,
    RATES,
    VitalRates,
    build_matrix,
    by_rate,
    is_share,
)
from spatial_shrimp.models.matrix.structure import checked_matrix

FEWEST_DRAWS, MOST_DRAWS = 100, 1_000_000
MOST_WORK = 2e11  # Draws × stages³: a few minutes.
ENTRIES_AT_ONCE = 500_000


@dataclass(frozen=True)
class GrowthUncertainty:
    """λ over many draws of the rates."""

    draws: Floats
    interval: tuple[float, float]
    """Holds the middle 95% of the draws."""
    chance_of_decline: float
    warnings: tuple[str, ...]


def rate_uncertainty(
    rates: VitalRates,
    *,
    sd: Mapping[str, float] | None = None,
    cv: float = 0.0,
    draws: int = 10_000,
    seed: int = 1,
    progress: Progress = no_progress,
) -> GrowthUncertainty:
    """Draw λ, given standard errors by name, and a coefficient of variation for the other rates."""
    values = rates.values()
    named = by_rate(sd or {})
    # A rate that is made from one with a standard error follows it, and needs no draw of its own.
    nudged = rates.values(**{name: values[name] / 2 for name in named})
    errors = {name: cv * values[name] for name in MODEL_RATES if nudged[name] == values[name]}
    errors = {name: error for name, error in errors.items() if error} | named
    random = np.random.default_rng(seed)

    def matrices(count: int) -> Floats:
        drawn = {
            name: _draw(random, name, values[name], errors[name], is_share(name), count)
            for name in RATES
            if name in errors
        }
        return np.broadcast_to(build_matrix(rates.values(**drawn)), (count, 10, 10))

    return _summary(_growth_rates(matrices, 10, draws, progress), ())


def entry_uncertainty(
    matrix: ArrayLike,
    sd: ArrayLike,
    stages: Sequence[str] | None = None,
    *,
    draws: int = 10_000,
    seed: int = 1,
    progress: Progress = no_progress,
) -> GrowthUncertainty:
    """Draw λ, given a standard error for each entry of a matrix.

    Entries up to 1 are taken for shares, but for those in the first row, which are offspring.
    """
    entries, names = checked_matrix(matrix, stages)
    errors = np.asarray(sd, dtype=float)
    if errors.shape != entries.shape:
        raise InputError(
            f"The standard errors must be {len(names)} by {len(names)}, as the matrix."
        )
    shares = entries <= 1
    shares[0] = False
    possible = (entries * shares).sum(axis=0) <= 1 + 1e-9
    random = np.random.default_rng(seed)
    overfull = []

    def matrices(count: int) -> Floats:
        drawn = np.tile(entries, (count, 1, 1))
        for at in map(tuple, np.argwhere(errors)):
            name = f"the entry from '{names[at[1]]}' to '{names[at[0]]}'"
            drawn[:, *at] = _draw(random, name, entries[at], errors[at], shares[at], count)
        overfull.append(((drawn * shares).sum(axis=1)[:, possible] > 1 + 1e-9).any(axis=1).sum())
        return drawn

    rates = _growth_rates(matrices, len(names), draws, progress)
    warning = (
        f"In {sum(overfull) / draws:.0%} of the draws, the shares that leave some stage add up to "
        "more than 1, because entries are drawn independently. The interval for λ reaches too high."
    )
    return _summary(rates, (warning,) if sum(overfull) > 0.05 * draws else ())


def _draw(
    random: np.random.Generator, name: str, mean: float, sd: float, share: bool, count: int
) -> Floats:
    if not 0 <= sd < np.inf:
        raise InputError(f"The standard error of {name} must be 0 or more, not {sd:g}.")
    if sd <= 1e-12 * mean:
        return np.full(count, mean)
    widest = np.sqrt(mean * (1 - mean)) if share else 100 * mean
    if sd >= widest:
        raise InputError(
            f"A standard error of {sd:.3g} is impossible for {name}, which is {mean:g}: it must be "
            + (f"below {widest:.3g}." if widest else "0. Give each rate its own standard error.")
        )
    if share:
        size = (widest / sd) ** 2 - 1
        return random.beta(mean * size, (1 - mean) * size, count)
    variance = np.log1p((sd / mean) ** 2)
    return random.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), count)


def _growth_rates(
    matrices: Callable[[int], Floats], stages: int, draws: int, progress: Progress
) -> Floats:
    most = min(MOST_DRAWS, int(MOST_WORK / stages**3))
    if not FEWEST_DRAWS <= draws <= most:
        raise InputError(
            f"With {stages} stages, the draws must be from {FEWEST_DRAWS} to {most:,}, not "
            f"{draws:,}."
        )
    batch = max(1, ENTRIES_AT_ONCE // stages**2)
    rates = np.empty(draws)
    for first in range(0, draws, batch):
        last = min(first + batch, draws)
        rates[first:last] = growth_rate(matrices(last - first))
        progress(last / draws)
    return rates


def _summary(rates: Floats, warnings: tuple[str, ...]) -> GrowthUncertainty:
    low, high = np.quantile(rates, [0.025, 0.975]).tolist()
    return GrowthUncertainty(rates, (low, high), float((rates < 1 - 1e-12).mean()), warnings)
