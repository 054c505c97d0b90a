"""How well a model does: the thesis's DIC, and a predictive score without the states."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.stages.model.dynamics import Rates
from spatial_shrimp.stages.model.problem import Draws, Problem
from spatial_shrimp.stages.model.simulate import log_expected

PARTICLES = 128
SCORED_DRAWS = 400
BLOCK = 100
"""Draws that are filtered together, with a random stream of their own."""
LOG_TWO_PI = float(np.log(2 * np.pi))


@dataclass(frozen=True)
class Dic:
    mean_deviance: float
    penalty: float

    @property
    def value(self) -> float:
        return self.mean_deviance + self.penalty


def dic(problem: Problem, draws: Draws) -> Dic:
    """The deviance of the densities given the states, with Plummer's penalty, as JAGS gives it.

    The penalty is the mean Kullback-Leibler divergence between the distributions of the data
    under two chains' draws.
    """
    series = problem.series
    variance = problem.posterior(draws.vectors[..., draws.kept])["observation_variance"]
    other_variance = np.roll(variance, 1, axis=0)
    log_y = series.log_density[..., None, None]

    error = log_y[series.seen] - draws.states[series.seen]
    deviance = np.sum(error**2 / variance + np.log(variance) + LOG_TWO_PI, axis=0)
    deviance += 2 * log_y[series.seen].sum()
    ratio, apart = variance / other_variance, error - np.roll(error, 1, axis=1)
    penalty = 0.5 * np.sum(apart**2 / other_variance + ratio - 1 - np.log(ratio), axis=0)

    room = (log_y[series.below_limit] - draws.states[series.below_limit]) / np.sqrt(variance)
    below, above = log_ndtr(room), log_ndtr(-room)
    deviance -= 2 * below.sum(axis=0)
    for outcome in (below, above):
        penalty += np.sum(np.exp(outcome) * (outcome - np.roll(outcome, 1, axis=1)), axis=0)
    return Dic(float(deviance.mean()), float(penalty.mean()))


def monthly_log_likelihood(
    problem: Problem,
    draws: Draws,
    rng: np.random.Generator,
    particles: int = PARTICLES,
    count: int = SCORED_DRAWS,
    workers: int = 1,
) -> Floats:
    """By sampled month, and for `count` draws. The first month has nothing to be predicted from."""
    spread = np.unique(np.linspace(0, draws.diverging.size - 1, count).astype(int))
    rates = problem.rates(draws.vectors)
    blocks = np.split(spread, range(BLOCK, len(spread), BLOCK))

    def score(block: Ints, stream: np.random.Generator) -> Floats:
        return one_step_log_likelihood(problem, rates.at(block), stream, particles)

    with ThreadPoolExecutor(workers) as pool:
        terms = np.hstack(list(pool.map(score, blocks, rng.spawn(len(blocks)))))
    return terms[problem.series.sampled][1:]


def one_step_log_likelihood(
    problem: Problem, rates: Rates, rng: np.random.Generator, particles: int = PARTICLES
) -> Floats:
    """log p(a month's log densities | all earlier months, rates), by month and draw.

    A particle filter integrates the states out. Given last month's states, this month's
    observations and states are jointly normal, so particles are weighed and moved exactly, and
    few are needed. A month without a sample gives 0.
    """
    series = problem.series
    rates = Rates(*(values.astype(np.float32) for values in rates.at(None)))
    shape = (len(series.stages), len(rates.process_variance), particles)
    mean = np.broadcast_to(problem.mean_log_density[:, None, None], shape).astype(np.float32)
    process = np.full_like(rates.process_variance, problem.life.priors.first_month_sd**2)
    terms = np.zeros((len(series.months), shape[1]))
    seen, zero = series.seen, series.below_limit
    for t, log_y in enumerate(series.log_density.T.astype(np.float32)[..., None, None]):
        sampled = seen[:, t] | zero[:, t]
        total = process + rates.observation_variance
        gap = (log_y[sampled] - mean[sampled]) / np.sqrt(total)
        is_zero = zero[sampled, t]
        each = -0.5 * (gap**2 + np.log(total) + LOG_TWO_PI)
        each[is_zero] = log_ndtr(gap[is_zero])
        log_weights = each.sum(axis=0)
        largest = log_weights.max(axis=1, keepdims=True)
        weights = np.exp(log_weights - largest, dtype=float)
        terms[t] = largest[:, 0] + np.log(weights.mean(axis=1))

        chosen = _resample(weights, rng)
        mean, gap, log_below = (_take(values, chosen) for values in (mean, gap, each[is_zero]))
        # What lay behind a zero is drawn from below the limit, then used like any observation.
        gap[is_zero] = ndtri_exp(log_below - rng.standard_exponential(log_below.shape))
        noise = rng.standard_normal(shape, dtype=np.float32) * np.sqrt(process)
        noise[sampled] *= np.sqrt(rates.observation_variance / total)
        noise[sampled] += gap * (process / np.sqrt(total))
        season, drivers = problem.seasons[t], problem.covariates[:, t]
        mean = log_expected(rates, mean + noise, season, drivers, problem.prior.all_crowd)
        process = rates.process_variance
    return terms


def _resample(weights: Floats, rng: np.random.Generator) -> Ints:
    """Systematic resampling within each row, as indices into the flattened array."""
    rows, particles = weights.shape
    reached = np.cumsum(weights, axis=1)
    ends = np.floor(reached / reached[:, -1:] * particles + rng.random((rows, 1))).astype(int)
    copies = np.diff(np.minimum(ends, particles), axis=1, prepend=0)
    return np.repeat(np.arange(rows * particles), copies.ravel())


def _take(values: Floats, chosen: Ints) -> Floats:
    return values.reshape(len(values), len(chosen)).take(chosen, axis=1).reshape(values.shape)
