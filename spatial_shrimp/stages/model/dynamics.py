"""One month of the population, for NumPy and JAX arrays alike.

    survival_i = alpha_i / (1 + beta_i × crowd_i)
    expected_j = settlement_j,season + Σ_i growth_ji × survival_i × x_i

crowd_i is x_i, or the sum of all stages. Without density dependence beta is 0, and alpha is the
thesis's phi. Covariates add to the logit of alpha. Stages are on the first axis of every array;
the axes after it (draws, months, particles) only need to broadcast.
"""

from typing import Any, NamedTuple

import numpy as np

Array = Any
"""A NumPy or a JAX array."""


class Rates(NamedTuple):
    """A set of parameter values. Each array ends with the same extra axes, such as draws."""

    alpha: Array
    """By source stage: those small enough to stay in the model for another month."""
    beta: Array
    steps: Array
    """By growth step and source stage: the share of survivors that take the step."""
    settlement: Array
    """By settling stage and season."""
    effects: Array
    """By covariate: the change in logit survival for one standard deviation."""
    process_variance: Array
    observation_variance: Array

    def at(self, index: Any) -> "Rates":
        """Index the last axis of every array; None adds an axis."""
        return Rates(*(values[..., index] for values in self))


def survival(rates: Rates, crowd: Array, odds: Array = 1.0) -> Array:
    """Monthly survival of each source stage. Covariates multiply the odds of alpha by `odds`."""
    alpha = rates.alpha * odds / (1 + rates.alpha * (odds - 1))
    return alpha / (1 + rates.beta * crowd)


def growth_matrix(rates: Rates, stages: int) -> Array:
    """By new stage and source stage. Those that grow past the last stage have left the marsh."""
    n_steps, sources = rates.steps.shape[:2]
    routes = np.stack([np.eye(stages, sources, sources - stages - k) for k in range(n_steps)])
    return rates.steps.__array_namespace__().einsum(
        "kji,ki...->ji...", routes.astype(rates.steps.dtype), rates.steps
    )


def survivors(rates: Rates, density: Array, odds: Array, all_crowd: Array) -> Array:
    """The survivors of each source stage. `all_crowd` is 1 if all stages compete, or 0."""
    sources = density[: len(rates.alpha)]
    crowd = all_crowd * density.sum(axis=0) + (1 - all_crowd) * sources
    return sources * survival(rates, crowd, odds)


def expected_next(
    rates: Rates, density: Array, settlers: Array, odds: Array, all_crowd: Array
) -> Array:
    """Next month's median density of each stage."""
    alive = survivors(rates, density, odds, all_crowd)
    expected = np.einsum("ji...,i...->j...", growth_matrix(rates, len(density)), alive)
    expected[: len(settlers)] += settlers
    return expected
