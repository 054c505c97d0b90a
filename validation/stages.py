"""The stage model against simulated truth, against JAGS, and on a real series."""

from importlib.util import find_spec

import numpy as np
import pandas as pd
from scipy import stats

from spatial_shrimp.errors import counted
from spatial_shrimp.stages.model.compare import SMALLEST_LEAD
from spatial_shrimp.stages.model.fit import StageFits
from spatial_shrimp.stages.model.scores import PARTICLES
from validation import stages_study as studies
from validation.stages_study import Scenario
from workbench.pages import Section, Status, Unavailable
from workbench.peers.stages_jags import run_jags
from workbench.samples.stages import THESIS_LIKE, Truth, simulate

# The thesis's Tables B-1 and B-2, for its SDS model: median and 95% interval.
THESIS = {
    "phi1": "0.215 (0.110 to 0.332)",
    "phi2": "0.160 (0.046 to 0.282)",
    "phi3": "0.129 (0.0006 to 0.258)",
    "phi4": "0.193 (0.005 to 0.409)",
    "gamma1": "0.636 (0.433 to 0.811)",
    "gamma2": "0.240 (0.087 to 0.425)",
    "gamma3": "0.124",
    "process_variance": "1.119 (0.746 to 1.4)",
    "observation_variance": "0.009 (0.001 to 0.281)",
}


def run() -> Section:
    if not all(map(find_spec, ("numpyro", "arviz"))):
        raise Unavailable("the bayes extra is not installed")
    section = Section("Bayesian stage model")
    section.text(
        "The data of Piper's thesis, collected by the National Marine Fisheries Service in "
        "Galveston Bay, are not public. Its estimates and its ranking by DIC (SDS, BW, BA, NULL, "
        f"SDG) are therefore {Status.NOT_REPRODUCED}. All but the last section is "
        f"{Status.RECOVERED}. The series have 130 months and six stages, with 12 months missing "
        "and zeros below 50 per hectare, and are drawn by code that shares nothing with the model. "
        "They are fitted with the defaults, except that there are two chains of at least "
        f"{studies.SAMPLING.draws} draws. Comparing models is slow, so those series are few. The "
        "range after a count is the exact 95% interval of its share."
    )
    goby = studies.fit_goby("NULL,SDS")
    _against_jags(section)
    _coverage(section, [studies.estimate_only(seed) for seed in studies.COVERAGE_SEEDS])
    done = {
        it: [studies.fit_series(it.truth, seed, it.models) for seed in it.seeds]
        for it in (studies.BY_SIZE, studies.CONSTANT, studies.WITHIN, studies.AMONG)
    }
    _crowding(section, done)
    _sampling(section, [fits for own in done.values() for fits in own])
    _particles(section, done, goby)
    _goby(section, goby)
    return section


def _true_values(truth: Truth) -> dict[str, float]:
    return {
        **{f"phi{i}": value for i, value in enumerate(truth.survival, 1)},
        **{f"gamma{i}": value for i, value in enumerate(truth.growth, 1)},
        **dict.fromkeys(("phi", "alpha"), truth.survival[0]),
        "beta": truth.beta,
        "process_variance": truth.process_variance,
        "observation_variance": truth.observation_variance,
    }


def _covered(summaries: list[pd.DataFrame], truth: Truth, name: str) -> list[bool]:
    true = _true_values(truth)[name]
    return [it.at[name, "hdi_low"] <= true <= it.at[name, "hdi_high"] for it in summaries]


def _count(hits: list[bool]) -> str:
    return f"{sum(hits)} of {len(hits)}"


def _share(hits: list[bool]) -> str:
    low, high = stats.binomtest(int(sum(hits)), len(hits)).proportion_ci()
    return f"{_count(hits)} ({low:.0%} to {high:.0%})"


def _coverage(section: Section, summaries: list[pd.DataFrame]) -> None:
    section.heading(f"Coverage of the 95% intervals, in {len(summaries)} series")
    section.text("The true survival and growth are the thesis's medians for SDS, the model fitted.")
    truth = _true_values(THESIS_LIKE)
    hits = {name: _covered(summaries, THESIS_LIKE, name) for name in THESIS}
    means = pd.concat(summaries).groupby("parameter").mean()
    section.table(
        {
            "Parameter": f"`{name}`",
            "Thesis, on its own data": published,
            "Truth": f"{truth[name]:.3f}",
            "Our mean estimate and interval": _estimate(means.loc[name]),
            "Covered": _count(hits[name]),
        }
        for name, published in THESIS.items()
    )
    pooled = {
        label: [hit for name in hits if name.startswith(prefix) for hit in hits[name]]
        for label, prefix in (("Survival", "phi"), ("Growth", "gamma"))
    }
    section.table(
        {
            "Intervals": label,
            "Covered": _share(found),
            "Target": section.target("at least 90%", bool(np.mean(found) >= 0.9)),
        }
        for label, found in pooled.items()
    )
    section.text("The intervals of one series are not independent, so these ranges are too narrow.")


def _estimate(row: pd.Series) -> str:
    return f"{row['median']:.3f} ({row['hdi_low']:.3f} to {row['hdi_high']:.3f})"


def _crowding(section: Section, done: dict[Scenario, list[StageFits]]) -> None:
    section.heading("Finding crowding where it is, and only there")
    section.text(
        f"Under strong crowding, alpha is {studies.WITHIN.truth.survival[0]} and beta is "
        f"{studies.WITHIN.truth.beta} within stages or {studies.AMONG.truth.beta} among them, "
        "which leaves the smallest stage about an eighth of alpha at its mean density. The "
        "thesis's own beta is a hundredth of that, and these series say nothing of so weak an "
        "effect. The lead is that of the best model with crowding over the best without."
    )
    rows, claims = [], {True: list[bool](), False: list[bool]()}
    for scenario, results in done.items():
        found = [it.comparison.evidence.get("crowding") for it in results]
        claimed = [bool(lead and lead.clear) for lead in found]
        claims[bool(scenario.truth.beta)] += claimed
        leads = sorted({f"{lead.elpd:.1f}" for lead in found if lead}, key=float)
        by_dic = [min(it.ranked, key=lambda fit: fit.dic.value).name for it in results]
        goal = ("always", all(claimed)) if scenario.truth.beta else ("never", not any(claimed))
        rows.append(
            {
                "Truth": scenario.title,
                "Models": scenario.models.replace(",", ", "),
                "Leads": ", ".join(leads),
                "Crowding claimed": _count(claimed),
                "Target": section.target(*goal),
                "True model best or tied": _count(
                    [scenario.true_model in it.comparison.tied for it in results]
                ),
                "Lowest DIC": _count([name == scenario.true_model for name in by_dic]),
            }
        )
    section.table(rows)
    hits = [
        hit
        for it in (studies.WITHIN, studies.AMONG)
        for name in ("alpha", "beta")
        for hit in _covered([own.fits[it.true_model].summary for own in done[it]], it.truth, name)
    ]
    section.text(
        f"In all, crowding was claimed in {_share(claims[True])} series that had it, and in "
        f"{_share(claims[False])} that did not. In the crowded series, {_count(hits)} intervals "
        "for alpha and beta cover the truth."
    )


def _warned(results: list[StageFits], words: str) -> str:
    return _count([any(words in warning for warning in it.warnings) for it in results])


def _sampling(section: Section, results: list[StageFits]) -> None:
    fits = [fit for it in results for fit in it.ranked]
    leads = [it.comparison.over_seasons[it.best.name] for it in results if it.best]
    section.text(
        f"Of these fits, {_count([fit.converged for fit in fits])} converged, with "
        f"{counted(sum(fit.divergences for fit in fits), 'divergence')} in "
        f"{sum(fit.draws.diverging.size for fit in fits):,} draws. The best model clearly beat "
        f"calendar-month means in {_count([it.clear for it in leads])} series. The predictive "
        f"check raised a false alarm in {_warned(results, 'does not reproduce')}, and the warning "
        f"that survival is pressed against 1 was given in {_warned(results, 'pressed against')}."
    )


def _particles(section: Section, done: dict[Scenario, list[StageFits]], goby: StageFits) -> None:
    section.heading("The number of particles")
    section.text(
        f"The score uses {PARTICLES} particles, and comes out a little low. Only the difference "
        "between two models decides a ranking, so what matters is whether both lose the same. "
        f"Here {studies.COMPARED_DRAWS} draws of each fit are scored again with "
        f"{studies.MANY_PARTICLES} particles. The changes include the filter's own random error, "
        "which is larger with so few draws than in a normal run."
    )
    pairs = [(it.title, own, "BW") for it in (studies.CONSTANT, studies.WITHIN) for own in done[it]]
    pairs.append(("Yellowfin goby", goby, "SDS"))
    gains = pd.DataFrame(
        [
            (
                title,
                rival,
                *(studies.particle_shortfall(fits.fits[it], seed) for it in ("NULL", rival)),
            )
            for seed, (title, fits, rival) in enumerate(pairs)
        ],
        columns=["series", "rival", "null", "other"],
    )
    gains["lead"] = gains["other"] - gains["null"]
    section.table(
        {
            "Series": f"{title} ({len(own)})",
            "Rival": rival,
            "NULL's score rises by": f"{own['null'].mean():.1f}",
            "The rival's rises by": f"{own['other'].mean():.1f}",
            "The rival's lead changes by": ", ".join(f"{it:+.1f}" for it in own["lead"]),
        }
        for (title, rival), own in gains.groupby(["series", "rival"], sort=False)
    )
    section.text(
        f"On average a score rises by {gains[['null', 'other']].mean(axis=None):.1f}, and a lead "
        f"changes by {gains['lead'].mean():+.2f}, with a standard error of "
        f"{gains['lead'].sem():.2f}. A clear lead must be above {SMALLEST_LEAD:g}."
    )


def _goby(section: Section, fits: StageFits) -> None:
    section.heading("A real series: yellowfin goby in Suisun Marsh")
    section.text(
        f"These are {fits.series.sampled.sum()} months of trawls by the Suisun Marsh Fish "
        "Study of UC Davis, in six size classes of 15 mm. The truth is not known. The model was "
        "not made for this fish, so the test is whether the tool says when it does not suit."
    )
    leads = fits.comparison.over_seasons
    section.table(
        {
            "Model": fit.name,
            "Monthly survival of the smallest stage": _estimate(fit.summary.iloc[0]),
            "Score": f"{fit.elpd:.1f}",
            "Lead over calendar-month means": f"{lead.elpd:.0f} ± {lead.se:.0f}",
        }
        for fit in fits.ranked
        if (lead := leads.get(fit.name))
    )
    section.text("It warns:")
    for warning in fits.warnings:
        section.text(f"- {warning}")


def _against_jags(section: Section) -> None:
    """On a short, noisy series JAGS mixes well enough to be a reference."""
    truth, seed, size = Truth(process_variance=0.5, observation_variance=0.5), 7, 48
    theirs = run_jags(
        simulate(truth, seed, size, gaps=4), chains=2, burn_in=2000, draws=20_000, thin=5
    )
    ours = studies.fit_series(truth, seed, "SDS", months=size, gaps=4).fits["SDS"]
    from spatial_shrimp.stages.model.diagnostics import summarise

    peer = summarise(theirs)
    section.heading("Against JAGS")
    section.text(
        f"SDS on {size} months with much observation error, where a long run of JAGS converges "
        f"(largest R-hat {peer['rhat'].max():.3f}, smallest ESS {peer['ess'].min():.0f}). Medians "
        "agree if they differ by less than four Monte Carlo standard errors."
    )
    rows = []
    for name in THESIS:
        a, b = ours.summary.loc[name], peer.loc[name]
        # A median's Monte Carlo error is about 1.25 times a mean's.
        error = 1.25 * ours.posterior[name].std() * np.sqrt(1 / a["ess"] + 1 / b["ess"])
        rows.append(
            {
                "Parameter": f"`{name}`",
                "Ours": _estimate(a),
                "JAGS": _estimate(b),
                "Status": Status.agrees(abs(a["median"] - b["median"]) < 4 * error),
            }
        )
    section.table(rows)
