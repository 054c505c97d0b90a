"""One run of the model, for a year or a class of years, and the part that shrimp play in it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.models.predation.checks import residual_tests
from spatial_shrimp.models.predation.control import ControlFit
from spatial_shrimp.models.predation.daily import simulate_prey
from spatial_shrimp.models.predation.parameters import PredationParameters


@dataclass(frozen=True)
class Scenario:
    """What a run is given. The average of a class has no year."""

    year: int | None
    shrimp_class: str
    years: int
    shrimp: Floats
    initial: float
    samples: pd.DataFrame | None
    """The prey samples of its years."""

    @property
    def group(self) -> str:
        return self.shrimp_class if self.year is None else str(self.year)


@dataclass(frozen=True)
class Decline:
    """Falls in prey from the first month to the last, as shares. A rise is negative."""

    modelled: float
    without_shrimp: float
    observed: float | None

    @property
    def due_to_shrimp(self) -> float:
        """The part of the modelled decline that would not happen without shrimp."""
        return max(0.0, self.modelled) - max(0.0, self.without_shrimp)

    @property
    def total(self) -> float:
        return self.modelled if self.observed is None else self.observed


def share_of(declines: list[Decline]) -> float | None:
    """The share of the decline that is due to shrimp, at most 1; None if there is no decline.

    Where there are observations it is a share of the observed decline, and else of the model's.
    """
    falling = [decline for decline in declines if decline.total > 0]
    if not falling:
        return None
    # Capping each year by itself would count the noise of its samples against the shrimp.
    explained = sum(decline.due_to_shrimp for decline in falling)
    return float(np.clip(explained / sum(decline.total for decline in falling), 0, 1))


@dataclass(frozen=True)
class Run:
    """Daily prey densities, with and without the shrimp, and what follows from them."""

    scenario: Scenario
    prey: Floats
    without_shrimp: Floats
    band: Floats | None
    """The lower and upper 95% limits of each day's prey, from the uncertainty of the fit."""
    monthly: pd.DataFrame
    decline: Decline
    drawn_declines: tuple[Decline, ...]

    @property
    def share(self) -> float | None:
        return share_of([self.decline])

    @property
    def reduction(self) -> float | None:
        """The share of the last day's prey that is missing because of the shrimp."""
        return 1 - self.prey[-1] / self.without_shrimp[-1] if self.without_shrimp[-1] else None


def run_scenarios(
    scenarios: list[Scenario],
    months: Ints,
    parameters: PredationParameters,
    fit: ControlFit | None = None,
) -> list[Run]:
    """Run each scenario with the parameters, and with each draw of the fit if there is one."""
    return [
        _run(scenario, months, [parameters, *(fit.draws if fit else ())], fit)
        for scenario in scenarios
    ]


def _run(
    scenario: Scenario, months: Ints, sets: list[PredationParameters], fit: ControlFit | None
) -> Run:
    prey = np.array([simulate_prey(scenario.shrimp, scenario.initial, each) for each in sets])
    net = np.array([max(0.0, 1 + each.growth - each.disturbance) for each in sets])
    spared = scenario.initial * net[:, None] ** np.arange(len(months))
    first, last, observed = _ends(scenario.samples, months)

    def fall(daily: Floats) -> list[float]:
        before = np.maximum(daily[:, first].mean(axis=1), 1e-300)
        return (1 - daily[:, last].mean(axis=1) / before).tolist()

    declines = [Decline(*pair, observed) for pair in zip(fall(prey), fall(spared), strict=True)]
    daily = {
        "prey_density": prey[0],
        "without_shrimp": spared[0],
        "shrimp_density": scenario.shrimp,
    }
    monthly = pd.DataFrame({"month": months, **daily}).groupby("month", sort=False).mean()
    monthly = monthly.reset_index()
    if scenario.samples is not None:
        tests = residual_tests(scenario.samples, prey[0], pool_years=scenario.year is None)
        monthly = monthly.merge(tests, on="month", how="left").astype({"n": "Int64"})
    band = fit.limits(prey[1:]) if fit else None
    best = prey[0].copy(), spared[0].copy()  # A view would keep every draw in memory.
    return Run(scenario, *best, band, monthly, declines[0], tuple(declines[1:]))


def _ends(samples: pd.DataFrame | None, months: Ints) -> tuple[Ints, Ints, float | None]:
    """The days of the first and the last month, as sampled if they were; and the observed fall."""
    if samples is not None:
        ordered = samples.sort_values("day", kind="stable")
        first, last = (ordered[ordered.month == ordered.month.iloc[end]] for end in (0, -1))
        if first.month.iloc[0] != last.month.iloc[0] and first.density.any():
            observed = 1 - last.density.mean() / first.density.mean()
            return first.day.to_numpy(), last.day.to_numpy(), float(observed)
    return np.flatnonzero(months == months[0]), np.flatnonzero(months == months[-1]), None
