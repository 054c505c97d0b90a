"""What a manager asks of the life cycle: which rates matter, and what would stop a decline."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, suggest
from spatial_shrimp.matrix.model.eigen import (
    PERCENTAGES,
    TRANSPOSED,
    MatrixAnalysis,
    analyse_entries,
    checked_start,
    growth_rate,
)
from spatial_shrimp.matrix.model.life_cycle import (
    MAX_EGGS,
    MODEL_RATES,
    RATES,
    SPAWNINGS,
    STAGES,
    VitalRates,
    build_matrix,
    eggs_per_animal,
    is_share,
    rate_name,
)
from spatial_shrimp.matrix.model.results import GrowthUncertainty, LandingsFit, spread_fields
from spatial_shrimp.result import Result


@dataclass(frozen=True)
class PastMaturity:
    """The mature shares of another time, to be tried in today's stock."""

    label: str
    Lspr: float
    Lsum: float
    Sspr: float
    Ssum: float

    def applied_to(self, rates: VitalRates) -> VitalRates:
        """The rates with each R made anew from these maturities."""
        shares = {f"maturity_{spawning}": getattr(self, spawning) for spawning in SPAWNINGS}
        return replace(rates, RLspr=None, RLsum=None, RSspr=None, RSsum=None).changed(shares)


@dataclass(frozen=True)
class Stock:
    """A parameter file: the rates, the numbers in each stage at the start, and past maturities."""

    rates: VitalRates
    start: dict[str, float]
    past_maturity: PastMaturity

    def __post_init__(self) -> None:
        for stage in sorted(set(self.start) - set(STAGES)):
            raise InputError(f"There is no stage named '{stage}'. {suggest(stage, STAGES)}")
        checked_start([self.start[stage] for stage in STAGES if stage in self.start], len(STAGES))
        self.past_maturity.applied_to(self.rates)

    @property
    def start_vector(self) -> Floats:
        return np.array([self.start[stage] for stage in STAGES], dtype=float)

    def changed(self, changes: Mapping[str, float]) -> "Stock":
        """This stock with some rates replaced."""
        return replace(self, rates=self.rates.changed(changes))

    def starting_from(self, numbers: Floats) -> "Stock":
        """This stock with other starting numbers, in the order of the stages."""
        return replace(self, start=dict(zip(STAGES, numbers.tolist(), strict=True)))


def rates_of(stock: VitalRates | Stock) -> VitalRates:
    return stock.rates if isinstance(stock, Stock) else stock


@dataclass(frozen=True)
class FisheryAnalysis(Result):
    """The matrix of a stock, and what its rates do to λ."""

    tool = "matrix"

    stock: Stock
    analysis: MatrixAnalysis
    rates: pd.DataFrame
    """By rate: its meaning, value, elasticity and break_even value (NaN where there is none)."""
    spawning: pd.DataFrame
    """Next year's eggs and recruits by maturity, population, season and size of spawner."""
    shares: dict[str, float | None]
    """The paper's ratios of eggs and recruits, from the starting numbers."""
    past_growth_rate: float
    fishing_cuts: dict[str, float | None]
    """The share by which mortality from discarding, landing or both must fall for λ = 1."""
    fishing: pd.DataFrame
    """λ over a grid of ED and EL."""
    warnings: tuple[str, ...]
    landings: LandingsFit | None = None

    @property
    def growth_rate(self) -> float:
        """λ, the factor by which the stock changes in a year in the long run."""
        return self.analysis.growth_rate

    @property
    def projection(self) -> Floats:
        """The animals in each stage (columns) in each year (rows), the start included."""
        return self.analysis.projection

    @property
    def uncertainty(self) -> GrowthUncertainty | None:
        """λ's interval and the chance of decline, if standard errors were given."""
        return self.analysis.uncertainty

    def records(self) -> list[dict[str, Any]]:
        record = self.analysis.records()[0] | spread_fields(self.uncertainty or self.landings)
        if fit := self.landings:
            record["fitted_Ssum"] = fit.survival
            record["fitted_Ssum_low"], record["fitted_Ssum_high"] = fit.survival_interval
        record |= {f"break_even_{name}": self.break_even(name) for name in ("ED", "EL")}
        record |= {f"cut_{name}": cut for name, cut in self.fishing_cuts.items()}
        return [{**record, "lambda_past_maturity": self.past_growth_rate, **self.shares}]

    def break_even(self, name: str) -> float | None:
        value = float(self.rates.set_index("rate").break_even[rate_name(name)])
        return None if math.isnan(value) else value


Analysis = MatrixAnalysis | FisheryAnalysis


def parts_of(result: Analysis) -> tuple[MatrixAnalysis, FisheryAnalysis | None]:
    return (result.analysis, result) if isinstance(result, FisheryAnalysis) else (result, None)


def analyse_stock(stock: Stock) -> FisheryAnalysis:
    """Build the stock's matrix from its vital rates, and analyse both."""
    rates, values = stock.rates, stock.rates.values()
    analysis = analyse_entries(build_matrix(values), STAGES)
    # The matrix is ours, so it is laid out rightly whatever the rates make it look like.
    warnings = tuple(
        warning for warning in analysis.warnings if warning not in (TRANSPOSED, PERCENTAGES)
    )
    elasticities = rate_elasticities(rates, analysis)
    table = pd.DataFrame(
        [
            (name, meaning, values[name], elasticities.get(name), solve_rate(rates, name))
            for name, meaning in RATES.items()
        ],
        columns=["rate", "meaning", "value", "elasticity", "break_even"],
    ).astype({"elasticity": float, "break_even": float})
    past = stock.past_maturity.applied_to(rates)
    spawning = _spawning_table(stock, past)
    discarding, landing = np.indices((51, 51)).reshape(2, -1) / 50
    surface = growth_with(rates, ED=discarding, EL=landing)
    return FisheryAnalysis(
        stock=stock,
        analysis=replace(analysis, warnings=warnings),
        rates=table,
        spawning=spawning,
        shares=_shares(spawning),
        past_growth_rate=float(growth_with(past)),
        fishing_cuts={
            "discarding": fishing_cut(rates, "ED"),
            "landing": fishing_cut(rates, "EL"),
            "both": fishing_cut(rates, "ED", "EL"),
        },
        fishing=pd.DataFrame({"ED": discarding, "EL": landing, "lambda": surface}),
        warnings=warnings,
    )


def growth_with(rates: VitalRates, **changes: float | Floats) -> Floats:
    """λ with some rates changed; arrays of values give an array of λ."""
    shape = np.broadcast_shapes(*map(np.shape, changes.values()))
    # A factor of a rate that is given itself changes nothing, and would give only one λ.
    return growth_rate(build_matrix(rates.values(**changes))) + np.zeros(shape)


def rate_elasticities(rates: VitalRates, analysis: MatrixAnalysis) -> dict[str, float]:
    """(x / λ) Σ sensitivity[i, j] ∂A[i, j]/∂x for each rate x, with all others held (equation 12).

    A tiny imaginary step in x gives ∂A/∂x to full precision. Sspr is held apart from Ssum.
    """
    if analysis.sensitivities is None:
        return {}
    values, step = rates.values(), 1e-20
    elasticities = {}
    for name in MODEL_RATES:
        change = build_matrix(values | {name: values[name] * (1 + step * 1j)}).imag / step
        elasticities[name] = float((analysis.sensitivities * change).sum() / analysis.growth_rate)
    return elasticities


def solve_rate(rates: VitalRates | Stock, name: str, *, target: float = 1.0) -> float | None:
    """The value of one rate at which λ is 1, or the target; None if no possible value gives it.

    What is made from the rate follows it, as in `VitalRates.changed`.
    """
    rates, name = rates_of(rates), rate_name(name)
    now = rates.values()[name]
    most = _largest(rates, name)
    trials = np.linspace(0, 1, 41) if is_share(name) else np.append(0, np.geomspace(1e-12, 1, 40))
    return _nearest_root(lambda x: growth_with(rates, **{name: x}) - target, most * trials, now)


def _largest(rates: VitalRates, name: str) -> float:
    """The highest possible value of a rate, which for two is set by Sspr being a share."""
    most = 1.0 if is_share(name) else MAX_EGGS
    partner = {"Ssum": rates.spring_ratio, "spring_ratio": rates.Ssum}.get(name)
    return min(most, 1 / partner) if partner and rates.Sspr is None else most


def fishing_cut(rates: VitalRates, *survivals: str) -> float | None:
    """The share of the fishing mortality F = −ln E that must go for λ = 1, in each E named.

    It is 0 for a stock that is not declining, and None if stopping altogether is not enough.
    """
    if growth_with(rates) >= 1 - 1e-12:
        return 0.0
    values = rates.values()
    if any(values[name] == 0 for name in survivals):
        return None  # F is infinite, and no share of it is a number.

    def surplus(cut: Floats) -> Floats:
        return growth_with(rates, **{name: values[name] ** (1 - cut) for name in survivals}) - 1

    return _nearest_root(surplus, np.array([0.0, 1.0]), 0)


def _nearest_root(function: Callable[[Floats], Floats], trials: Floats, now: float) -> float | None:
    """λ need not rise or fall steadily with a growth rate, so every change of sign is followed."""
    if abs(function(np.array(now))) < 1e-12:
        return now
    signs = np.sign(function(trials))
    roots = [
        _root_between(function, trials[index], trials[index + 1])
        for index in np.flatnonzero(signs[:-1] != signs[1:])
    ]
    return min(roots, key=lambda root: abs(root - now), default=None)


def _root_between(function: Callable[[Floats], Floats], low: float, high: float) -> float:
    """Many values cost hardly more than one, so the bracket is cut into many parts at a time.

    SciPy's root finders would add a third to the time of the whole command, by their import.
    """
    while True:
        points = np.linspace(low, high, 25)
        values = function(points)
        at = np.argmax(np.sign(values[1:]) != np.sign(values[0]))
        (low, high), (before, after) = points[at : at + 2], values[at : at + 2]
        if not before or high - low <= 1e-7 * high + 1e-18:
            return float(low + (high - low) * before / (before - after)) if before else float(low)


def _spawning_table(stock: Stock, past: VitalRates) -> pd.DataFrame:
    """Eggs and settled recruits from the starting numbers, and from as many in stable shares."""
    rows = []
    for maturity, rates in [("now", stock.rates), ("past", past)]:
        values = rates.values()
        populations = {"start": stock.start_vector}
        stable = analyse_entries(build_matrix(values)).stable_distribution
        if stable is not None:
            populations["stable"] = stable * stock.start_vector.sum()
        for population, numbers in populations.items():
            for spawning, per_animal in eggs_per_animal(values).items():
                size = {"L": "large", "S": "small"}[spawning[0]]
                season = {"spr": "spring", "sum": "summer"}[spawning[1:]]
                eggs = per_animal @ numbers
                recruits = eggs * values[f"S{spawning[1:]}"]
                rows.append((maturity, population, season, size, eggs, recruits))
    columns = ["maturity", "population", "season", "spawners", "eggs", "recruits"]
    return pd.DataFrame(rows, columns=columns)


def _shares(spawning: pd.DataFrame) -> dict[str, float | None]:
    start = spawning[spawning.population == "start"]
    now, past = start[start.maturity == "now"], start[start.maturity == "past"]
    summer, spring = now[now.season == "summer"], now[now.season == "spring"]

    def ratio(part: pd.Series, whole: pd.Series) -> float | None:
        return math.fsum(part) / math.fsum(whole) if whole.any() else None

    return {
        "summer_to_spring_eggs": ratio(summer.eggs, spring.eggs),
        "recruits_from_summer": ratio(summer.recruits, now.recruits),
        "recruits_from_small": ratio(now.recruits[now.spawners == "small"], now.recruits),
        "past_to_now_eggs": ratio(past.eggs, now.eggs),
        "past_to_now_recruits": ratio(past.recruits, now.recruits),
    }
