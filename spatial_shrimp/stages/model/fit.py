"""Fit the stage models to a series, and compare them."""

import importlib
import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.util import find_spec
from types import ModuleType
from typing import Any, Protocol

import numpy as np
import pandas as pd

from spatial_shrimp.common import Progress, no_progress, part_of
from spatial_shrimp.errors import InputError
from spatial_shrimp.result import Result
from spatial_shrimp.stages.model import predict
from spatial_shrimp.stages.model.checks import find_warnings
from spatial_shrimp.stages.model.compare import Comparison, compare
from spatial_shrimp.stages.model.priors import PriorChoice, draw_from_prior
from spatial_shrimp.stages.model.problem import Draws, Problem, Sampling
from spatial_shrimp.stages.model.result import ModelFit
from spatial_shrimp.stages.model.scores import dic, monthly_log_likelihood
from spatial_shrimp.stages.model.series import StageSeries
from spatial_shrimp.stages.model.structure import LifeHistory, choose_models
from spatial_shrimp.stages.model.yardstick import seasonal_scores

MAX_FORECAST_MONTHS = 60
PRIOR_DRAWS = 4000


class Store(Protocol):
    """Where each model's draws are kept as it finishes. A dict will do."""

    def get(self, model: str, /) -> Draws | None: ...

    def __setitem__(self, model: str, draws: Draws, /) -> None: ...


@dataclass(frozen=True)
class StageFits(Result):
    """Each model's fit, and their comparison."""

    tool = "stages"

    series: StageSeries
    fits: dict[str, ModelFit]
    comparison: Comparison
    """Of the models that converged."""
    warnings: tuple[str, ...]

    @property
    def ranked(self) -> list[ModelFit]:
        """From best to worst, and then those that have not converged."""
        order = [self.fits[lead.over] for lead in self.comparison.ranking]
        return order + [fit for fit in self.fits.values() if not fit.converged]

    @property
    def best(self) -> ModelFit | None:
        ranking = self.comparison.ranking
        return self.fits[ranking[0].model] if ranking else None

    def records(self) -> list[dict[str, Any]]:
        return [_record(fit, self) for fit in self.ranked]


def _record(fit: ModelFit, fits: StageFits) -> dict[str, Any]:
    """A model that has not converged has no scores, so that nobody ranks it by them."""
    behind = fits.comparison.behind(fit.name)
    seasons = fits.comparison.over_seasons.get(fit.name)
    scores = {
        "rank": behind and fits.comparison.ranking.index(behind) + 1,
        "dic": fit.dic.value,
        "dic_penalty": fit.dic.penalty,
        "elpd": fit.elpd,
        "elpd_se": fit.elpd_se,
        "elpd_behind": behind and behind.elpd,
        "elpd_behind_se": behind and behind.se,
        "clearly_worse": behind and behind.clear,
        "lead_over_seasons": seasons and seasons.elpd,
        "lead_over_seasons_se": seasons and seasons.se,
        "beats_seasons": seasons and seasons.clear,
    }
    return {
        "model": fit.name,
        "converged": fit.converged,
        "max_rhat": fit.max_rhat,
        "min_ess": fit.min_ess,
        "divergences": fit.divergences,
        "at_tree_depth": int(fit.draws.at_tree_depth.sum()),
        "draws": fit.draws.diverging.size,
        **(scores if fit.converged else dict.fromkeys(scores)),
    }


def fit_models(
    series: StageSeries,
    life: LifeHistory,
    *,
    models: str | Iterable[str],
    priors: PriorChoice,
    sampling: Sampling,
    forecast_months: int,
    store: Store | None = None,
    progress: Progress = no_progress,
) -> StageFits:
    """Fit each model, and rank those that converge.

    A model that is already in `store` is not sampled again, so a store belongs to one series
    and one choice of settings.
    """
    store = {} if store is None else store
    problems = [Problem(series, life, model, priors) for model in choose_models(models)]
    fits = {}
    for done, problem in enumerate(problems):
        name = problem.model.name
        if (draws := store.get(name)) is None:
            part = part_of(progress, done, len(problems))
            store[name] = draws = load_sampler().sample(problem, sampling, part)
        fits[name] = _describe(problem, draws, forecast_months, sampling)
        progress((done + 1) / len(problems))
    scores = {name: fit.scores for name, fit in fits.items() if fit.converged}
    comparison = compare(scores, seasonal_scores(series))
    return StageFits(series, fits, comparison, (*series.warnings, *find_warnings(fits, comparison)))


def load_sampler() -> ModuleType:
    """The sampler, which is slow to import and needs the `bayes` extra.

    On import, JAX sets environment variables and NumPyro filters warnings. Both are undone.
    """
    before = set(os.environ)
    try:
        if find_spec("arviz") is None:  # It is imported later, while the sampler is compiled.
            raise ImportError("No module named 'arviz'")
        with warnings.catch_warnings():
            return importlib.import_module("spatial_shrimp.stages.model.sampler")
    except ImportError as error:
        raise InputError(
            f"The stage model needs the bayes extra (NumPyro, JAX and ArviZ): {error}. Run "
            '`pip install ".[bayes]"` in the Spatial Shrimp folder, or in QGIS run the setup '
            "algorithm with the Bayesian extra."
        ) from error
    finally:
        for name in set(os.environ) - before:
            del os.environ[name]


def _describe(problem: Problem, draws: Draws, forecast_months: int, sampling: Sampling) -> ModelFit:
    load_sampler()
    from spatial_shrimp.stages.model.diagnostics import has_converged, predictive_scores, summarise

    for_prior, for_score, for_check, for_forecast = np.random.default_rng(sampling.seed).spawn(4)
    posterior = problem.posterior(draws.vectors)
    prior = problem.named(draw_from_prior(problem.layout, problem.prior, PRIOR_DRAWS, for_prior))
    summary = summarise(posterior)
    summary["prior_share"] = [
        np.mean((prior[name] >= row.hdi_low) & (prior[name] <= row.hdi_high))
        for name, row in summary.iterrows()
    ]
    log_likelihood = monthly_log_likelihood(problem, draws, for_score, workers=sampling.workers)
    scores, pareto_k = predictive_scores(log_likelihood)
    converged = has_converged(summary) and not draws.diverge_often
    return ModelFit(
        problem=problem,
        draws=draws,
        posterior=posterior,
        prior=prior,
        summary=summary,
        converged=converged,
        dic=dic(problem, draws),
        scores=scores,
        pareto_k=pareto_k,
        log_likelihood=log_likelihood,
        fitted=predict.fitted(problem, draws),
        check=predict.predictive_check(problem, draws, for_check),
        forecast=(
            predict.forecast(problem, draws, forecast_months, for_forecast)
            if converged and forecast_months
            else pd.DataFrame()
        ),
    )
