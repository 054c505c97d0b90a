"""What a reader must know before trusting a fit."""

from collections.abc import Iterator, Mapping

import numpy as np

from spatial_shrimp.errors import counted, some
from spatial_shrimp.stages.model.compare import Comparison
from spatial_shrimp.stages.model.result import ModelFit

MISFIT_P = 0.0009
"""A check has some two dozen features, so misfit means beyond every one of the replicas."""
SWAYED_SHARE = 0.05
DEEP_SHARE = 0.1
NEAR_BOUND = 0.95
PRESSED_SHARE = 0.25
"""Of the draws of a survival that lie near 1, where its prior puts a twentieth."""
VARIANCE_RATIO = 5.0


def find_warnings(fits: Mapping[str, ModelFit], comparison: Comparison) -> list[str]:
    """Faults of sampling for every model; limits of the data for those that converged."""
    found = [warning for fit in fits.values() for warning in _sampling(fit)]
    converged = [fit for fit in fits.values() if fit.converged]
    if pressed := _listed({fit.name: _pressed_survivals(fit) for fit in converged}):
        found.append(
            f"Survival is pressed against its limit of 1 in {pressed}, so do not read it as "
            "survival. The larger stages are more plentiful than survivors alone could make them. "
            "The gear may catch them better, they may arrive from elsewhere, or animals may stay "
            "in a stage for longer than the one month that the model allows."
        )
    if comparison.ranking:
        best = fits[comparison.ranking[0].model]
        if not (lead := comparison.over_seasons[best.name]).clear:
            found.append(
                f"Even the best model, {best.name}, does not clearly predict better than each "
                f"stage's usual density in that calendar month: its lead is {lead.elpd:.0f} ± "
                f"{lead.se:.0f}. Its rates may only be a way of describing the seasons."
            )
        found += _misfit(best)
    if weak := _listed({it.name: list(it.summary.index[~it.identified]) for it in converged}):
        found.append(
            f"The data say little about these parameters, so their estimates mostly repeat the "
            f"prior: {weak}."
        )
    if mixed := [fit.name for fit in converged if _variances_mix(fit)]:
        found.append(
            f"In {some(mixed)}, the data can hardly tell real change (process variance) from "
            "sampling error (observation variance). Their sum is known far better than either, "
            "and DIC, which depends on the split, is unreliable."
        )
    if swayed := [
        it for it in converged if np.mean(it.pareto_k > it.pareto_k_limit) > SWAYED_SHARE
    ]:
        found.append(
            f"The predictive score of {some(it.name for it in swayed)} is uncertain and may be too "
            "high, because single months sway the fit (Pareto k above "
            f"{swayed[0].pareto_k_limit:.2f})."
        )
    return found


def _listed(by_model: Mapping[str, list[str]]) -> str:
    return "; ".join(f"{model} ({some(names)})" for model, names in by_model.items() if names)


def _pressed_survivals(fit: ModelFit) -> list[str]:
    return [
        name
        for name, draws in fit.posterior.items()
        if name.startswith(("phi", "alpha")) and np.mean(draws > NEAR_BOUND) > PRESSED_SHARE
    ]


def _sampling(fit: ModelFit) -> Iterator[str]:
    chains, draws = fit.draws.diverging.shape
    diverged = (
        f"{fit.name} had {counted(fit.divergences, 'divergence')} in {chains * draws:,} draws"
    )
    if fit.draws.diverge_often:
        yield (
            f"{diverged}, so the sampler has missed some of the values that the data allow. The "
            "model is not ranked, and its estimates are not to be used. Try `target_accept=0.95`."
        )
    elif not fit.converged:
        yield (
            f"{fit.name} has not converged after {draws:,} draws in each of {chains} chains "
            f"(largest R-hat {fit.max_rhat:.3f}, smallest effective sample size "
            f"{fit.min_ess:.0f}, for {fit.summary['ess'].idxmin()}). It is not ranked, and its "
            "estimates are not to be used. Raise `max_draws`."
        )
    elif fit.divergences:
        yield (
            f"{diverged}. More than a few in a thousand can bias the intervals, and a higher "
            "`target_accept` usually removes them."
        )
    if (deep := fit.draws.at_tree_depth.mean()) > DEEP_SHARE:
        yield (
            f"In {deep:.0%} of the draws of {fit.name}, the sampler reached its limit of steps "
            "(the tree depth). That slows it, and often means that the model suits the data badly."
        )


def _variances_mix(fit: ModelFit) -> bool:
    """Whether either variance is unknown to within a factor of five."""
    variances = fit.summary.loc[["process_variance", "observation_variance"]]
    return bool((variances["hdi_high"] > VARIANCE_RATIO * variances["hdi_low"]).any())


def _misfit(fit: ModelFit) -> Iterator[str]:
    prior, summary = fit.problem.prior, fit.summary
    bounds = {name: prior.settlement_max for name in summary.index if name.startswith("settlement")}
    bounds |= dict.fromkeys(["process_variance", "observation_variance"], prior.variance_max)
    if held := [n for n, bound in bounds.items() if summary.at[n, "hdi_high"] > NEAR_BOUND * bound]:
        yield (
            f"In {fit.name}, the prior's upper bound holds down {some(held)}. The thesis's bounds "
            "suit only densities per hectare like its own. With the scaled priors, this happens "
            "when a season has hardly any samples."
        )
    check = fit.check
    extreme = check[np.minimum(check["p"], 1 - check["p"]) < MISFIT_P]
    if len(extreme):
        features = [
            f"{str(feature).lower()} ({some(rows['stage'])})"
            for feature, rows in extreme.groupby("feature", sort=False)
        ]
        yield (
            f"Even the best model, {fit.name}, does not reproduce these features of the series: "
            f"{'; '.join(features)}. Its intervals may be too narrow."
        )
