"""The log posterior density, in coordinates in which NUTS moves freely.

    log x_t ~ Normal(log expected(x_t−1), σ²)        log y_t ~ Normal(log x_t, τ²)

Sampled as they stand, the states squeeze into a funnel as either variance shrinks, which is what
stalls a Gibbs sampler. So each is written as its mean given last month and its own observation,
plus a scaled deviate. No loop over months is needed: all are placed at once, in a few sweeps
that each take last month's states from the sweep before. That shapes the coordinates alone; the
density is exact, since a state still depends only on its own deviate and on earlier ones.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from spatial_shrimp.stages.model.dynamics import Array, Rates, growth_matrix, survivors
from spatial_shrimp.stages.model.normal import log_ndtr, ndtr
from spatial_shrimp.stages.model.priors import Layout, Prior, log_prior, to_rates
from spatial_shrimp.stages.model.problem import Problem

SWEEPS = 2
SHARPNESS = 1.7
"""Of the bend at a detection limit. At this value it is close to a truncated normal's own."""
# XLA would work these values, and their gradients, out again inside every loop that uses them.
_once = jax.lax.optimization_barrier


class Data(NamedTuple):
    """A series as arrays by stage and month."""

    log_y: Array
    """The observation, the detection limit for a zero, or a guess for a gap."""
    seen: Array
    below_limit: Array
    season_before: Array
    """By season and month: 1 where the month before is in the season."""
    covariates: Array
    typical: Array
    """Each stage's geometric mean, as a column. The first month's prior is centred on it."""
    first_sd: Array


def make_data(problem: Problem) -> Data:
    log_y, mean = problem.series.log_density, problem.mean_log_density[:, None]
    season = np.eye(problem.layout.seasons)[:, problem.seasons]
    return Data(
        log_y=np.where(np.isnan(log_y), mean, log_y),
        seen=problem.series.seen.astype(float),
        below_limit=problem.series.below_limit.astype(float),
        season_before=np.pad(season[:, :-1], [(0, 0), (1, 0)]),
        covariates=problem.covariates,
        typical=np.exp(mean),
        first_sd=float(problem.life.priors.first_month_sd),
    )


def log_posterior(position: Array, layout: Layout, prior: Prior, data: Data) -> tuple[Array, Array]:
    """The density at the parameter vector followed by the states' deviates; and the log states.

    The density lacks a constant. A zero counts as the chance of an observation below the limit.
    """
    vector, deviates = jnp.split(position, [sum(layout.sizes)])
    vector, deviates = _once((vector[:, None], deviates.reshape(data.log_y.shape)))
    rates = _once(to_rates(vector, layout, prior, ndtr))
    # Masks are multiplied in, because a choice between two numbers stops XLA's vector code.
    is_first = np.eye(1, data.log_y.shape[1])
    sigma = is_first * data.first_sd + (1 - is_first) * jnp.sqrt(rates.process_variance)
    tau = jnp.sqrt(rates.observation_variance)
    settlers = jnp.sum(rates.settlement * data.season_before, axis=1)
    settlers = jnp.pad(settlers, [(0, len(deviates) - layout.settling), (0, 0)])
    settlers += is_first * data.typical
    process_mean = _process_mean(rates, settlers, prior.all_crowd, data)

    # An observation pulls the state toward itself, and narrows it. A detection limit does so from
    # one side only, so there the map from the deviate bends.
    left = 1 + (data.seen + data.below_limit) * (tau / jnp.sqrt(sigma**2 + tau**2) - 1)
    bent = data.below_limit * (1 - left)

    def bend(value: Array) -> Array:
        return left * value + bent * jax.nn.softplus(SHARPNESS * value) / SHARPNESS

    # Stages that only settlers reach need no earlier states. The rest start from their means.
    grown = np.arange(len(deviates))[:, None] >= len(deviates) - layout.sources
    gap = data.log_y - jnp.log((1.0 - grown) * settlers + grown * data.typical)
    states = data.log_y - left * (left * gap - sigma * deviates)
    for _ in range(SWEEPS):
        room = _once(bend((data.log_y - process_mean(states)) / sigma) - deviates)
        error = _once(sigma * bend(room))
        states = data.log_y - error

    # The map is triangular. Its slopes are these times sigma, which cancels the process's own.
    slope = left + bent * jax.nn.sigmoid(SHARPNESS * room)
    process = -0.5 * ((states - process_mean(states)) / sigma) ** 2 + jnp.log(slope)
    observed = data.seen * (-0.5 * (error / tau) ** 2 - jnp.log(tau))
    zeros = data.below_limit * log_ndtr(error / tau)
    return log_prior(vector, prior, ndtr) + jnp.sum(process + observed + zeros), states


def _process_mean(
    rates: Rates, settlers: Array, all_crowd: Array, data: Data
) -> Callable[[Array], Array]:
    """From the log states, the mean log state in every month given the month before."""
    growth = growth_matrix(rates, len(settlers))
    odds = jnp.exp(jnp.sum(rates.effects * data.covariates, axis=0))

    def mean(states: Array) -> Array:
        alive = survivors(rates, jnp.exp(states), odds, all_crowd)
        return jnp.log(
            settlers + jnp.sum(growth * jnp.pad(alive[:, :-1], [(0, 0), (1, 0)]), axis=1)
        )

    return mean
