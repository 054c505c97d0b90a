"""A bed's yearly densities, and the recruitment that they imply."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy  # Its parts load on first use, and the study's projections need none.

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.errors import some
from spatial_shrimp.forecast.model.population import Population

MAX_SURVEYS, MAX_YEARS_BACK = 30, 100
"""Older surveys are left out."""
FAR = 2.0
"""A rate is far from what the totals imply past this factor, and from one survey past FAR + 1."""

# Standard deviations of the priors, on the log scale.
_PRESET_SD, _LEVEL_SD, _DISPERSION_SD = 1.0, 0.9, 0.9
# Totals gain several partly sampled ages at once, so they vary less than the preset's one age.
_STEADIER = 3.0
# A bed that was always empty has no level of its own, and is given this share of the preset's.
_SCARCE = 0.05
_DISPERSIONS = np.geomspace(0.15, 20, 10)


@dataclass(frozen=True)
class History:
    """The bed's mean density in each year of survey, oldest first, with its standard error."""

    years: Ints
    density: Floats
    sd: Floats

    def __len__(self) -> int:
        return len(self.years)

    def until(self, year: int) -> "History":
        recent = (self.years <= year) & (self.years >= year - MAX_YEARS_BACK)
        kept = np.flatnonzero(recent)[-MAX_SURVEYS:]
        return History(self.years[kept], self.density[kept], self.sd[kept])

    def then(self, year: int, density: float, sd: float) -> "History":
        """The surveys before `year`, and then this one."""
        before = self.until(year - 1)
        return History(
            np.append(before.years, year),
            np.append(before.density, density),
            np.append(before.sd, sd),
        )

    def gains(self, population: Population) -> tuple[Floats, Floats]:
        """The newcomers a year from each survey to the next, N′ − S N, and their errors."""
        kept = (1 - population.turnover) ** np.diff(self.years)
        years_worth = (1 - kept) / population.turnover
        gained = self.density[1:] - kept * self.density[:-1]
        return gained / years_worth, np.hypot(self.sd[1:], kept * self.sd[:-1]) / years_worth

    def implied(self, population: Population) -> float:
        """The mean of the newcomers a year, or from one survey, what would hold the bed steady."""
        if len(self) == 1:
            return float(self.density[0]) * population.turnover
        return max(0.0, float(self.gains(population)[0].mean()))


NO_HISTORY = History(np.zeros(0, dtype=int), np.zeros(0), np.zeros(0))


def learn_recruitment(
    history: History, preset: Population, *, seen: float, adults: float, keep_dispersion: bool
) -> Population:
    """The preset, with the mean of recruitment, its error and its dispersion as the totals show.

    Each year's recruitment is a gamma variable, seen through the totals' errors. Before any change
    in the totals is known, its mean is taken to lie between the preset's and the one that would
    hold the latest `adults` per m² steady. The preset's pull has heavy tails, so that it lets go of
    a bed that is nothing like it. Surveys count `seen` juveniles for each later recruit.
    """
    steady = max(adults, 0.1 * history.density.mean()) * preset.turnover
    if steady == 0 and len(history) > 1:
        steady = _SCARCE * preset.recruitment
    if steady == 0:
        return replace(preset, recruitment_cv=math.sqrt(math.expm1(_LEVEL_SD**2)))
    gains, errors = (it / (1 + seen * preset.turnover) for it in history.gains(preset))
    span = np.log([steady, max(steady, gains.max(initial=0))])
    log_mean = np.linspace(span[0] - 4, span[1] + 3, 90)[:, None]
    sizes = np.array([preset.size]) if keep_dispersion else _DISPERSIONS

    belief = -0.5 * ((log_mean - math.log(steady)) / _LEVEL_SD) ** 2 + np.zeros(len(sizes))
    if preset.recruitment:
        belief -= 2 * np.log1p(((log_mean - math.log(preset.recruitment)) / _PRESET_SD) ** 2 / 3)
    belief -= 0.5 * (np.log(sizes / (_STEADIER * preset.size)) / _DISPERSION_SD) ** 2
    # A cohort is in two gains, as juveniles and as recruits, and must not be counted twice.
    overlap = max(1.0, _cohorts_blended(1 - preset.turnover, seen, 1))
    for gain, error, gap in zip(gains, errors, np.diff(history.years), strict=True):
        shapes = sizes * _cohorts_blended(1 - preset.turnover, seen, gap)
        fit = _log_likelihood(gain, max(error, 0.02 * steady), np.exp(log_mean), shapes)
        belief += fit / overlap

    weights = np.exp(belief - belief.max())
    weights /= weights.sum()
    mean = float((weights * np.exp(log_mean)).sum())
    variance = float((weights * (np.exp(log_mean) - mean) ** 2).sum())
    return replace(
        preset,
        recruitment=mean,
        recruitment_cv=math.sqrt(variance) / mean,
        dispersion=preset.size if keep_dispersion else 1 / float((weights / sizes).sum()),
    )


def _cohorts_blended(survival: float, seen: float, gap: int) -> float:
    """A gain is a weighted sum of cohorts. It varies as little as the mean of this many would."""
    weights = np.convolve(survival ** np.arange(gap), [seen, 1 - survival * seen])
    return float(weights.sum() ** 2 / (weights**2).sum())


def _log_likelihood(gain: float, error: float, means: Floats, shapes: Floats) -> Floats:
    """Of a gamma variable that was measured as `gain`, for each mean and shape."""
    gain = max(gain, 0.0)
    edges = np.linspace(max(0.0, gain - 3.5 * error), gain + 3.5 * error, 10)
    below = scipy.special.gammainc(shapes, edges[:, None, None] * shapes / means)
    nearness = np.exp(-0.5 * (((edges[1:] + edges[:-1]) / 2 - gain) / error) ** 2)
    return np.log(np.tensordot(nearness, np.diff(below, axis=0), 1).clip(min=1e-300))


def history_warnings(history: History, population: Population) -> list[str]:
    warnings = []
    spans = np.array(
        [f"{a} to {b}" for a, b in zip(history.years, history.years[1:], strict=False)]
    )
    if len(gaps := spans[np.diff(history.years) > 1]):
        warnings.append(
            f"The surveys skip years ({some(gaps)}). Recruitment in a gap is known only as an "
            "average over it."
        )
    if len(falls := spans[history.gains(population)[0] < -1e-6 * history.density.max()]):
        warnings.append(
            f"From {some(falls)}, the bed fell faster than a mortality of "
            f"{population.mortality:.0%} allows, which would need negative recruitment. It is "
            "taken as none. If the bed was not treated then, and its outline is the same, the "
            "mortality may be too low."
        )
    return warnings


def far_from_implied(history: History, population: Population, unit: str) -> list[str]:
    """A warning if the bed's totals call for another recruitment than the one in use."""
    if population.projection == "cohort" or not history.density.any():
        return []
    used = population.recruitment + (population.juveniles or 0) * population.turnover
    implied, factor = history.implied(population), FAR + (len(history) == 1)
    if implied / factor <= used <= implied * factor:
        return []
    evidence = (
        f"the bed's totals from {history.years[0]} to {history.years[-1]} imply"
        if len(history) > 1
        else "to stay at its surveyed density the bed would need"
    )
    return [
        f"The recruitment in use adds {used:.3g} {unit} per m² a year, but {evidence} about "
        f"{implied:.3g}, juveniles included. The forecast may be far too "
        f"{'low' if used < implied else 'high'}. To learn recruitment from the bed, give none "
        "and use `projection='survey'`."
    ]
