"""Growth of tagged shrimp, pond by pond, beside the growth that the model gives there."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp.errors import InputError, some
from spatial_shrimp.habitat.model.classes import ZONES
from spatial_shrimp.nursery.model.checks import datum_warnings
from spatial_shrimp.nursery.model.conditions import (
    flooding,
    marsh_complex_growth,
    water_temperature,
)
from spatial_shrimp.nursery.model.parameters import NurseryParameters
from spatial_shrimp.nursery.model.pond_fits import agreement, confounding_warnings, regress_growth
from spatial_shrimp.nursery.model.season import Forcing, Weather, cut_weather
from spatial_shrimp.result import Result

RECAPTURE_COLUMNS = ("pond", "tagged", "recaptured", "tagged_mm", "recaptured_mm")
MAX_PONDS = 30
UNEQUAL_VARIANCE = 4.0


@dataclass(frozen=True)
class Anova:
    """One-way, among ponds. `f_max` is the largest variance over the smallest (Hartley)."""

    f: float
    df_between: int
    df_within: int
    p: float
    f_max: float


@dataclass(frozen=True)
class GrowthCheck(Result):
    """The growth of tagged shrimp. A table that the inputs do not allow is empty."""

    tool = "growth"

    shrimp: pd.DataFrame
    """Each shrimp's growth, with the mean conditions and modelled growth while it was at large."""
    ponds: pd.DataFrame
    anova: Anova | None
    pairs: pd.DataFrame
    """Tukey's test, with Kramer's allowance for unequal numbers."""
    modelled: pd.DataFrame
    """Each pond's growth under modelled and observed temperature and flooding, in every pairing."""
    regressions: pd.DataFrame
    """Growth on length at tagging, temperature, flooding and modelled growth, each alone."""
    agreement: pd.DataFrame
    """Each pond's modelled temperature and flooding against its logged ones."""
    hours: pd.DataFrame
    """The hourly series behind `agreement`, in local standard time."""
    zone: str
    parameters: NurseryParameters
    warnings: tuple[str, ...]

    def records(self) -> list[dict[str, Any]]:
        ponds = self.ponds.merge(self.agreement, how="left") if len(self.agreement) else self.ponds
        days = {it: ponds[it].dt.strftime("%Y-%m-%d") for it in ("first_day", "last_day")}
        anova = {"anova_f": self.anova.f, "anova_p": self.anova.p} if self.anova else {}
        return list(
            ponds.assign(**days, **anova).rename(columns={"pond": "group"}).to_dict("records")
        )


def check_growth(
    recaptures: pd.DataFrame,
    forcing: Forcing | Mapping[str, Forcing] | None,
    parameters: NurseryParameters,
    *,
    zone: str = "high",
) -> GrowthCheck:
    """growth = (length at recapture − length at tagging) / days at large, in mm a day.

    `recaptures` has the columns pond, tagged, recaptured, tagged_mm and recaptured_mm. `forcing` is
    one for all ponds, or one for each. Modelled growth is that of the marsh complex in `zone`, from
    a pond's first tagging to its last recapture.
    """
    shrimp = _with_growth(recaptures)
    ponds = shrimp.groupby("pond", as_index=False).agg(
        n=("growth_mm_day", "size"),
        growth_mm_day=("growth_mm_day", "mean"),
        growth_se=("growth_mm_day", "sem"),
        first_day=("tagged", "min"),
        last_day=("recaptured", "max"),
    )
    if len(ponds) > MAX_PONDS:
        raise InputError(f"There are {len(ponds):,} ponds, past the limit of {MAX_PONDS}.")
    anova, pairs, warnings = _compare(shrimp)
    if shrunk := int((shrimp["growth_mm_day"] < 0).sum()):
        warnings.append(f"{shrunk} of the shrimp were shorter at recapture. They were kept.")

    rows, weathers, hourly, at_large = [], [], [], []
    for pond, first, last in ponds[["pond", "first_day", "last_day"]].to_numpy() if forcing else ():
        days = (np.datetime64(day, "D") for day in (first, last))
        its_forcing = forcing[pond] if isinstance(forcing, Mapping) else forcing
        weathers.append(cut_weather(its_forcing or Forcing(), first.year, *days))
        rows += [{"pond": pond, **it} for it in _pairings(weathers[-1], parameters, zone)]
        hourly.append(_hours(weathers[-1], parameters).assign(pond=pond))
        at_large.append(_at_large(shrimp[shrimp["pond"] == pond], weathers[-1], parameters, zone))
    modelled, hours = pd.DataFrame(rows), pd.DataFrame()
    if rows:
        shrimp, hours = shrimp.join(pd.concat(at_large)), pd.concat(hourly, ignore_index=True)
        # A pond's last pairing uses every observation that there is.
        best = modelled.groupby("pond")["modelled_mm_day"].last()
        ponds["modelled_mm_day"] = ponds["pond"].map(best)
        ponds["difference_mm_day"] = ponds["growth_mm_day"] - ponds["modelled_mm_day"]
    warnings += datum_warnings(weathers, parameters.marsh)
    regressions = regress_growth(shrimp)
    warnings += confounding_warnings(regressions)
    agreed = agreement(hours) if rows else pd.DataFrame()
    tables = pairs, modelled, regressions, agreed, hours
    return GrowthCheck(shrimp, ponds, anova, *tables, zone, parameters, tuple(warnings))


def _with_growth(recaptures: pd.DataFrame) -> pd.DataFrame:
    shrimp = recaptures[list(RECAPTURE_COLUMNS)].sort_values(
        list(RECAPTURE_COLUMNS), ignore_index=True
    )
    days = (shrimp["recaptured"] - shrimp["tagged"]) / pd.Timedelta(days=1)
    grown = shrimp["recaptured_mm"] - shrimp["tagged_mm"]
    return shrimp.assign(days=days, growth_mm_day=grown / days)


def _compare(shrimp: pd.DataFrame) -> tuple[Anova | None, pd.DataFrame, list[str]]:
    every = {str(pond): it.to_numpy() for pond, it in shrimp.groupby("pond")["growth_mm_day"]}
    groups = {pond: rates for pond, rates in every.items() if len(rates) > 1}
    warnings = []
    if lone := sorted(every.keys() - groups.keys()):
        warnings.append(f"Ponds with only one recapture were left out of the tests: {some(lone)}.")
    variances = [rates.var(ddof=1) for rates in groups.values()]
    if len(groups) < 2 or max(variances) < 1e-20:
        warnings.append(
            "Ponds were not compared. That needs two ponds in which the shrimp's growth varies."
        )
        return None, pd.DataFrame(), warnings
    f_max = max(variances) / min(variances) if min(variances) > 1e-20 else np.inf
    if f_max > UNEQUAL_VARIANCE:
        warnings.append(
            f"One pond's variance is over {UNEQUAL_VARIANCE:g} times another's. ANOVA and Tukey's "
            "test take them to be equal, so read their p-values with care."
        )
    from scipy import stats  # Slow to load, and only it has Tukey's distribution.

    f, p = stats.f_oneway(*groups.values())
    within = sum(map(len, groups.values())) - len(groups)
    tukey = stats.tukey_hsd(*groups.values())
    interval, names = tukey.confidence_interval(), list(groups)
    pairs = pd.DataFrame(
        {
            "pond": names[i],
            "other": names[j],
            "difference_mm_day": tukey.statistic[i, j],
            "ci_low": interval.low[i, j],
            "ci_high": interval.high[i, j],
            "p": tukey.pvalue[i, j],
        }
        for i, j in combinations(range(len(names)), 2)
    )
    return Anova(float(f), len(groups) - 1, within, float(p), float(f_max)), pairs, warnings


def _pairings(weather: Weather, parameters: NurseryParameters, zone: str) -> list[dict[str, Any]]:
    def sources(driver: np.ndarray, observed: np.ndarray) -> dict[str, np.ndarray]:
        modelled = {"modelled": np.full_like(observed, np.nan)} if np.isfinite(driver).all() else {}
        return modelled | ({"observed": observed} if np.isfinite(observed).any() else {})

    rows = []
    for temperature, water_c in sources(weather.air_c, weather.water_c).items():
        for floods, flooded in sources(weather.tide_m, weather.flooded).items():
            used = replace(weather, water_c=water_c, flooded=flooded)
            growth = marsh_complex_growth(used, parameters, ZONES.index(zone))
            rows.append(
                {
                    "temperature": temperature,
                    "flooding": floods,
                    "modelled_mm_day": growth.mean(),
                    "water_c": water_temperature(used, parameters.water)[1].mean(),
                    "flooded_share": flooding(used, parameters.marsh).mean(),
                    "water_observed_share": np.isfinite(water_c).mean(),
                    "flooding_observed_share": np.isfinite(flooded).mean(),
                }
            )
    return rows


def _hours(weather: Weather, parameters: NurseryParameters) -> pd.DataFrame:
    """What the model makes of air and tide alone, beside what was logged. NaN is not known."""
    unknown = np.full_like(weather.water_c, np.nan)
    unlogged = replace(weather, water_c=unknown, flooded=unknown)
    flooded = flooding(unlogged, parameters.marsh)
    return pd.DataFrame(
        {
            "time": pd.date_range(weather.first_day, periods=len(unknown), freq="h"),
            "modelled_c": water_temperature(unlogged, parameters.water)[1],
            "logged_c": weather.water_c,
            "modelled_flooded": np.where(np.isnan(weather.tide_m), np.nan, flooded),
            "logged_flooded": weather.flooded.round(),
        }
    )


def _at_large(
    shrimp: pd.DataFrame, weather: Weather, parameters: NurseryParameters, zone: str
) -> pd.DataFrame:
    """Each shrimp's mean conditions from its tagging to its recapture. A bare date means noon."""
    hourly = {
        "water_c": water_temperature(weather, parameters.water)[1],
        "flooded_share": flooding(weather, parameters.marsh),
        "modelled_mm_day": marsh_complex_growth(weather, parameters, ZONES.index(zone)),
    }
    times = shrimp[["tagged", "recaptured"]].to_numpy()
    hours = (times - weather.first_day) / np.timedelta64(1, "h")
    hours += 12 * (hours % 24 == 0).all(axis=1, keepdims=True)

    def mean(values: np.ndarray) -> np.ndarray:
        so_far = np.interp(hours, np.arange(len(values) + 1), np.r_[0, np.cumsum(values)])
        return (np.diff(so_far) / np.diff(hours)).ravel()

    return pd.DataFrame({name: mean(it) for name, it in hourly.items()}, index=shrimp.index)
