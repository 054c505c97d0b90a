"""Fits of the stage model to simulated series. Those of one size share one compilation."""

import os
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatial_shrimp import fit_stages, make_series, preset
from spatial_shrimp.stages.model.fit import StageFits, load_sampler
from spatial_shrimp.stages.model.problem import Problem, Sampling
from spatial_shrimp.stages.model.result import ModelFit
from spatial_shrimp.stages.model.scores import PARTICLES, monthly_log_likelihood
from spatial_shrimp.stages.model.structure import MODELS
from workbench.pages import shared
from workbench.samples.stages import CROWDED, STAGES, THESIS_LIKE, Truth, simulate

SAMPLING = Sampling(chains=2, draws=600, workers=os.cpu_count() or 1)
COVERAGE_SEEDS = range(101, 221)  # Fewer series cannot tell a coverage of 95% from one of 90%.
MANY_PARTICLES = 768
COMPARED_DRAWS = 100


@dataclass(frozen=True)
class Scenario:
    title: str
    truth: Truth
    true_model: str
    seeds: range
    models: str


BY_SIZE = Scenario("No crowding; survival by size", THESIS_LIKE, "SDS", range(101, 102), "all")
CONSTANT = Scenario(
    "No crowding; one survival", Truth(survival=(0.171,) * 4), "NULL", range(201, 205), "NULL,BW,BA"
)
WITHIN = Scenario("Strong crowding within stages", CROWDED, "BW", range(301, 305), "NULL,BW")
AMONG = Scenario(
    "Strong crowding among all stages",
    replace(CROWDED, beta=6e-4, all_stages_compete=True),
    "BA",
    range(401, 405),
    "NULL,BA",
)


def fit_series(truth: Truth, seed: int, models: str, **size: int) -> StageFits:
    print(f"  Series {seed}: {models}", flush=True)
    series = simulate(truth, seed, **size)[STAGES]
    return fit_stages(series, models=models, sampling=SAMPLING, forecast_months=0)


def fit_goby(models: str) -> StageFits:
    folder = shared("goby")
    return fit_stages(folder / "tows.csv", folder / "goby.toml", models=models, sampling=SAMPLING)


def estimate_only(seed: int) -> pd.DataFrame:
    """SDS's parameters, without the scores that only a comparison needs."""
    print(f"  Series {seed}: SDS", flush=True)
    series = make_series(simulate(THESIS_LIKE, seed)[STAGES])
    problem = Problem(series, preset("brown-shrimp-stages"), MODELS["SDS"])
    draws = load_sampler().sample(problem, SAMPLING)
    from spatial_shrimp.stages.model.diagnostics import summarise

    return summarise(problem.posterior(draws.vectors))


def particle_shortfall(fit: ModelFit, seed: int) -> float:
    """How much higher the model scores with many particles than with the usual number."""
    from spatial_shrimp.stages.model.diagnostics import predictive_scores

    rng = np.random.default_rng(seed)
    usual, many = (
        predictive_scores(monthly_log_likelihood(fit.problem, fit.draws, rng, n, COMPARED_DRAWS))[0]
        for n in (PARTICLES, MANY_PARTICLES)
    )
    return float(many.sum() - usual.sum())
