"""Each past survey, forecast from those before it, beside a forecast of no change."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatial_shrimp.forecast.model.futures import draw_futures, multipliers, respond
from spatial_shrimp.forecast.model.history import History, learn_recruitment
from spatial_shrimp.forecast.model.population import Population

FEWEST_SURVEYS = 4
_RUNS = 2000


@dataclass(frozen=True)
class Hindcast:
    table: pd.DataFrame
    """By `year`: the density `observed`, the `forecast` with its `q05` and `q95`, and `no_change`,
    which is the survey before. The band allows for the observed density's own error."""

    @property
    def error(self) -> float:
        """The forecasts' mean absolute error, per m²."""
        return float((self.table.forecast - self.table.observed).abs().mean())

    @property
    def no_change_error(self) -> float:
        return float((self.table.no_change - self.table.observed).abs().mean())

    @property
    def beats_no_change(self) -> bool:
        return self.error < self.no_change_error

    @property
    def held(self) -> int:
        """How many of the surveys lay within their 90% band."""
        return int(self.table.observed.between(self.table.q05, self.table.q95).sum())

    @property
    def verdict(self) -> str:
        return (
            f"Tried on {len(self.table)} of your past surveys, this forecast "
            f'{"beat" if self.beats_no_change else "did not beat"} a forecast of "no change". It '
            f'missed by {self.error:.3g} per m² on average, and "no change" missed by '
            f"{self.no_change_error:.3g}. Its 90% band held {self.held} of the {len(self.table)}."
        )


def hindcast(
    history: History, rates: Population, *, learn: bool, keep_dispersion: bool, seed: int
) -> Hindcast | None:
    """From the third survey on, and from totals alone. To `learn`, `rates` are the preset's."""
    if len(history) < FEWEST_SURVEYS or rates.projection == "cohort":
        return None
    # Totals do not tell juveniles apart, so each year's are counted among its newcomers.
    newcomers = rates.recruitment + (rates.juveniles or 0) * rates.turnover * (not learn)
    rates = replace(rates, recruitment=newcomers, juveniles=0.0)
    steady_ages = rates.survivorship[:, None] * rates.turnover
    cv = history.sd / np.where(history.density > 0, history.density, np.inf)
    rng, rows = np.random.default_rng(seed), []
    for now in range(2, len(history)):
        known, last = history.until(history.years[now - 1]), history.density[now - 1]
        own = rates
        if learn:
            own = learn_recruitment(
                known, own, seen=0, adults=last, keep_dispersion=keep_dispersion
            )
        gap = int(history.years[now] - history.years[now - 1])
        futures = draw_futures(
            own, years=gap, runs=_RUNS, seed=seed, start_cv=cv[now - 1], learnt=learn
        )
        left, added = respond(futures, steady_ages, mortality_scale=1, spared=np.ones(gap + 1))
        ahead = last * left[-1] + added[-1]
        low, high = np.quantile(ahead * multipliers(cv[now], _RUNS, rng), [0.05, 0.95])
        rows.append((history.years[now], history.density[now], ahead.mean(), low, high, last))
    columns = ["year", "observed", "forecast", "q05", "q95", "no_change"]
    return Hindcast(pd.DataFrame(rows, columns=columns))
