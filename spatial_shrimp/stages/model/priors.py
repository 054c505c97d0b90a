"""The priors, as a map from one vector of unbounded numbers to the model's rates.

Each rate but the two variances is its prior's quantile at a standard normal deviate. The vector
has the same length in all seven models, whose switches are data, so one compilation serves them
all. A deviate that a model does not use simply follows its prior.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError
from spatial_shrimp.stages.model.dynamics import Array, Rates
from spatial_shrimp.stages.model.series import StageSeries
from spatial_shrimp.stages.model.structure import LifeHistory, Model

PriorChoice = Literal["scaled", "thesis"]
Ndtr = Callable[[Array], Array]
"""The standard normal distribution function, from SciPy or from JAX."""


@dataclass(frozen=True)
class Layout:
    """The sizes that a compiled sampler is tied to."""

    sources: int
    settling: int
    seasons: int
    covariates: int

    @property
    def sizes(self) -> tuple[int, ...]:
        """Of alpha, beta, the two growth deviates, settlement, effects and the variances."""
        return (*[self.sources] * 4, self.settling * self.seasons, self.covariates, 2)

    def split(self, vector: Array) -> list[Array]:
        return list(vector.__array_namespace__().split(vector, np.cumsum(self.sizes)[:-1].tolist()))


class Prior(NamedTuple):
    """A model's switches (1 or 0) and the scales of its priors."""

    survival_by_size: float
    growth_by_size: float
    all_crowd: float
    beta_is_uniform: float
    beta_scale: Floats
    """By source stage, as a column; 0 without density dependence."""
    settlement_max: float
    variance_min: float
    variance_max: float


def make_layout(series: StageSeries, life: LifeHistory) -> Layout:
    if len(series.stages) <= life.settling_stages:
        raise InputError(
            f"The series has {len(series.stages)} stages ({', '.join(series.stages)}), and "
            f"settlers arrive in the first {life.settling_stages}. Survival can be told from "
            "settlement only with at least one larger stage."
        )
    sources = len(series.stages) - life.smallest_step
    return Layout(sources, life.settling_stages, len(life.season_names), series.covariates.shape[1])


def make_prior(series: StageSeries, life: LifeHistory, model: Model, choice: PriorChoice) -> Prior:
    """Scaled priors follow the data, so the unit of density does not matter.

    Settlement is uniform up to twice the largest density of a settling stage. The share of
    survival that is left at the mean density, 1 / (1 + beta × mean), is uniform from 0 to 1.
    """
    if choice not in ("scaled", "thesis"):
        raise InputError(f"priors is '{choice}'. Choose scaled or thesis.")
    means = np.nanmean(series.density, axis=1)
    crowd = means[: make_layout(series, life).sources]
    if model.crowding == "all":
        crowd = np.full_like(crowd, means.sum())
    elif not model.survival_by_size:
        crowd = np.full_like(crowd, crowd.mean())
    beta_scale = 1 / crowd
    settlement_max = 2 * float(np.nanmax(series.density[: life.settling_stages]))
    if choice == "thesis":
        beta_scale = np.full_like(crowd, life.priors.thesis_beta_max)
        settlement_max = life.priors.thesis_settlement_max
    return Prior(
        survival_by_size=float(model.survival_by_size),
        growth_by_size=float(model.growth_by_size),
        all_crowd=float(model.crowding == "all"),
        beta_is_uniform=float(choice == "thesis"),
        beta_scale=beta_scale[:, None] * (model.crowding is not None),
        settlement_max=float(settlement_max),
        variance_min=life.priors.variance_min,
        variance_max=life.priors.variance_max,
    )


def to_rates(vector: Array, layout: Layout, prior: Prior, ndtr: Ndtr = special.ndtr) -> Rates:
    """The rates at each column of `vector`."""
    xp = vector.__array_namespace__()
    # Both tails are computed, since 1 − p loses all its digits near p = 1.
    alpha, beta, _, second, settlement, _, _ = layout.split(ndtr(vector))
    _, beta_rest, first_rest, second_rest, *_ = layout.split(ndtr(-vector))
    beta = beta / xp.where(prior.beta_is_uniform, 1.0, beta_rest)
    # Stick-breaking gives the Dirichlet(1, 1, 1): Beta(1, 2), then a uniform share of the rest.
    rest = xp.sqrt(first_rest)
    steps = xp.stack([1 - rest, rest * second, rest * second_rest])
    *_, effects, variances = layout.split(vector)
    parts = _parts(variances, prior, ndtr)
    process, observation = prior.variance_min + _span(prior) * xp.tanh(parts)
    return Rates(
        alpha=xp.where(prior.survival_by_size, alpha, alpha[:1]),
        beta=xp.where(prior.survival_by_size, beta, beta[:1]) * prior.beta_scale,
        steps=xp.where(prior.growth_by_size, steps, steps[:, :1]),
        settlement=prior.settlement_max * settlement.reshape(layout.settling, layout.seasons, -1),
        effects=effects,
        process_variance=process,
        observation_variance=observation,
    )


def log_prior(vector: Array, prior: Prior, ndtr: Ndtr = special.ndtr) -> Array:
    """The log density of the vector that `to_rates` turns into the priors, up to a constant."""
    xp = vector.__array_namespace__()
    log_total, split = vector[-2:]
    parts = _parts(vector[-2:], prior, ndtr)
    # The variances are uniform, so their density is the Jacobian of the map to them.
    jacobian = 2 * log_total - 0.5 * split**2 - 2 * xp.logaddexp(parts, -parts).sum(axis=0)
    return xp.sum(jacobian) - 0.5 * xp.sum(vector[:-2] ** 2)


def draw_from_prior(layout: Layout, prior: Prior, n: int, rng: np.random.Generator) -> Rates:
    rates = to_rates(rng.normal(size=(sum(layout.sizes), n)), layout, prior)
    process, observation = rng.uniform(prior.variance_min, prior.variance_max, (2, n))
    return rates._replace(process_variance=process, observation_variance=observation)


def _span(prior: Prior) -> float:
    return prior.variance_max - prior.variance_min


def _parts(variances: Array, prior: Prior, ndtr: Ndtr) -> Array:
    """The variances, before their bounds, from the log of their sum and the probit of its split.

    The data fix the sum far better than the split, so these two are nearly independent.
    """
    xp = variances.__array_namespace__()
    log_total, split = variances
    return xp.exp(log_total) * ndtr(xp.stack([-split, split])) / _span(prior)
