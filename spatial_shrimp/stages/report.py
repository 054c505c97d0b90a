"""The report of the stage model."""

from spatial_shrimp.errors import some
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import number
from spatial_shrimp.stages import diagnostic_plots as diagnostics
from spatial_shrimp.stages import plots as figures
from spatial_shrimp.stages.model.compare import SMALLEST_LEAD, YARDSTICK, Comparison, Lead
from spatial_shrimp.stages.model.fit import StageFits
from spatial_shrimp.stages.model.predict import TOTAL
from spatial_shrimp.stages.model.result import ModelFit
from spatial_shrimp.stages.model.series import StageSeries

CLAIMS = {
    "crowding": "survival falls with crowding",
    "size": "survival depends on size",
    "growth": "growth depends on size",
}


def stages_report(fits: StageFits | StageSeries, page: Page) -> None:
    if isinstance(fits, StageSeries):
        page.figure(figures.observed_series(fits), "The density of each stage, on a log scale.")
        return
    shown = fits.ranked[0]
    if shown.converged:
        _series(page, shown)
    _comparison(page, fits)
    if shown.converged:
        _rates(page, fits)
        _forecast(page, shown)
    _checks(page, shown)
    page.section("Parameters of every model")
    page.text(
        "Each estimate is a median, with the narrowest interval that holds 95% of the draws. phi "
        "is monthly survival. Under crowding, survival is alpha / (1 + beta × density). gamma1 to "
        "gamma3 are the shares of survivors that take the smallest, middle and largest growth "
        "step, and gamma31 is the share that grow from stage 1 to stage 3. An effect is how much "
        "the log odds of survival change when its covariate rises by one standard deviation. The "
        "process variance is real change in log density that the model does not explain, and the "
        "observation variance is sampling error. A parameter is not identified if the data say "
        "little about it. Settlement is in posterior.csv."
    )
    for fit in fits.ranked:
        state = "" if fit.converged else " NOT CONVERGED: do not use these numbers."
        page.text(f"{fit.name}: {fit.problem.model.description}.{state}")
        page.table(_estimates(fit))


def stages_answer(fits: StageFits | StageSeries) -> str:
    if isinstance(fits, StageSeries):
        return (
            f"The series has {len(fits.stages)} stages, and runs from {fits.months[0]} to "
            f"{fits.months[-1]}. Of its {len(fits.months):,} months, {fits.sampled.sum():,} were "
            "sampled."
        )
    best, comparison = fits.best, fits.comparison
    if best is None:
        return "No model converged, so there are no estimates to rely on. See the warnings."
    if len(comparison.ranking) == 1:
        name, median, low, high = best.estimates.iloc[0, :4]
        whose = " of the smallest stage" if best.problem.model.survival_by_size else ""
        when = " with no crowding" if best.problem.model.crowding else ""
        alone = ", the only one that converged" if len(fits.fits) > 1 else ""
        sentences = [
            f"In the model {best.name}{alone}, the monthly survival{whose}{when} ({name}) is "
            f"{number(median)}, with a 95% interval of {number(low)} to {number(high)}"
        ]
    else:
        meaning = best.problem.model.description
        sentences = [f"{best.name} ({meaning[0].lower()}{meaning[1:]}) predicts the series best"]
    if tied := comparison.tied[1:]:
        sentences[0] += f", but the data cannot tell it apart from {some(tied)}"
    for clear, kind, link in ((True, "clear", " and that "), (False, "no clear", " or that ")):
        claims = [CLAIMS[it] for it, lead in comparison.evidence.items() if lead.clear == clear]
        if claims:
            sentences.append(f"There is {kind} evidence that {link.join(claims)}")
    lead = comparison.over_seasons[best.name]
    verdict = "predicts clearly" if lead.clear else "does not clearly predict"
    sentences.append(
        f"{best.name} {verdict} better than plain {YARDSTICK} (its lead in score is "
        f"{_lead(lead, 0)})"
    )
    return ". ".join(sentences) + "."


def _lead(lead: Lead, digits: int = 1) -> str:
    return f"{lead.elpd:.{digits}f} ± {lead.se:.{digits}f}"


def _series(page: Page, fit: ModelFit) -> None:
    series = fit.problem.series
    page.section(f"The series, and the estimate of {fit.name}")
    page.figure(
        figures.fitted_series(fit),
        f"The density of each stage from {series.months[0]} to {series.months[-1]}. It is in the "
        "unit of the input (per m² if made from raw samples), on a log scale. The bands are 95% "
        "intervals. A month in which none were caught is drawn at the detection limit.",
    )


def _comparison(page: Page, fits: StageFits) -> None:
    page.section("Comparison of the models")
    page.table(
        [_model_row(fit, fits.comparison) for fit in fits.ranked],
        "The score says how well each month is predicted from the months before it, and higher is "
        "better. Each ± is a standard error. A lead is clear if it is above "
        f"{SMALLEST_LEAD:g} and above twice its standard error. The monthly means are a yardstick "
        "that knows no biology: they predict each stage from the same calendar month of the other "
        "years. The thesis ranks by DIC, where lower is better. DIC can differ by hundreds between "
        "models that predict alike, so it does not decide the ranks here.",
    )
    if fits.comparison.evidence:
        page.bullets(_evidence(topic, lead) for topic, lead in fits.comparison.evidence.items())
        page.text(
            "An effect may be real and yet not show clearly. A weak one needs a longer series."
        )
    page.table(
        [
            {
                "Model": fit.name,
                "Meaning": fit.problem.model.description,
                "Converged": fit.converged,
                "R-hat": f"{fit.max_rhat:.3f}",
                "ESS": f"{fit.min_ess:,.0f}",
                "Draws": f"{fit.draws.diverging.size:,}",
                "Divergences": fit.divergences,
                "At the step limit": int(fit.draws.at_tree_depth.sum()),
            }
            for fit in fits.ranked
        ],
        "A model has converged when its chains agree (R-hat is under 1.05) and are worth at least "
        "400 independent draws (ESS) for every parameter, and at most 1% of the draws diverge. The "
        "worst parameter is shown. Draws at the limit of steps (the tree depth) slow the sampler, "
        "but do not bias it.",
    )


def _model_row(fit: ModelFit, comparison: Comparison) -> dict[str, object]:
    if (behind := comparison.behind(fit.name)) is None:
        return {"Model": fit.name, "Verdict": "not converged, not ranked"}
    verdict = "clearly worse" if behind.clear else "cannot be told from the best"
    is_best = behind.model == behind.over
    return {
        "Model": fit.name,
        "Verdict": "best score" if is_best else verdict,
        "Score": f"{fit.elpd:,.1f} ± {fit.elpd_se:.1f}",
        "Behind the best": None if is_best else _lead(behind),
        "Ahead of monthly means": _lead(comparison.over_seasons[fit.name]),
        "DIC": f"{fit.dic.value:,.0f}",
        "DIC's penalty": f"{fit.dic.penalty:,.0f}",
    }


def _evidence(topic: str, lead: Lead) -> str:
    return (
        f"There is {'clear' if lead.clear else 'no clear'} evidence that {CLAIMS[topic]}. "
        f"{lead.model}, which allows for this, scores {abs(lead.elpd):.1f} ± {lead.se:.1f} "
        f"{'above' if lead.elpd > 0 else 'below'} {lead.over}, which does not."
    )


def _rates(page: Page, fits: StageFits) -> None:
    converged = [fit for fit in fits.ranked if fit.converged]
    best = converged[0]
    page.section("Survival and settlement")
    page.aside(
        "The model takes the gear to catch every size equally well. If it catches large animals "
        "better than small ones, survival comes out too high, and if worse, too low."
    )
    page.figure(
        figures.survival_by_size(converged),
        "Monthly survival of each stage at its mean density, with 95% intervals. Animals that "
        "leave the area early count as deaths. The largest stages all leave within a month, so "
        "they have no survival.",
    )
    crowded = next((fit for fit in converged if fit.problem.model.crowding), None)
    if crowded:
        evidence = fits.comparison.evidence.get("crowding")
        doubt = (
            ""
            if evidence and evidence.clear
            else " This model can only make survival fall, so the slope alone is no evidence."
        )
        page.figure(
            figures.survival_by_density(crowded),
            f"Survival against density in {crowded.name}, the best model with crowding, over the "
            f"series' range of densities. The bands are 95% intervals.{doubt}",
        )
    else:
        page.text("To see survival against density, fit one of BW, BA, BWS and BAS.")
    page.figure(
        figures.settlement(best),
        f"Median settlement in a month, in {best.name}, with 95% intervals. Settlers of one month "
        "are first counted in the next.",
    )


def _forecast(page: Page, fit: ModelFit) -> None:
    if fit.forecast.empty:
        return
    page.section("Forecast")
    rows = [
        {
            "Month": f"{row.date:%Y-%m}",
            "All stages": number(row.median),
            "95% interval": f"{number(row.low)} to {number(row.high)}",
        }
        for row in fit.forecast[fit.forecast["stage"] == TOTAL].itertuples()
    ]
    unknown = (
        " A covariate that is not given for a coming month takes that calendar month's mean."
        if fit.problem.layout.covariates
        else ""
    )
    page.table(
        rows,
        f"Median true density in {fit.name}, with a 95% interval. Each stage is in the first "
        "figure and in forecast.csv. After a few months the last sample no longer "
        f"matters, and the forecast is the usual seasonal cycle.{unknown}",
    )


def _checks(page: Page, fit: ModelFit) -> None:
    page.section(f"Checks of {fit.name}")
    page.figure(
        diagnostics.traces(fit),
        "The sampler's path, with one colour for each chain. Chains that have converged overlap "
        "and do not drift.",
    )
    page.figure(
        diagnostics.prior_and_posterior(fit),
        "What was assumed before seeing the data (the prior, grey) and what is known after (the "
        "posterior, blue). Where the two are alike the data say little, and the name is in red. "
        "The priors of settlement and of the variances are flat, and reach far beyond the panels.",
    )
    page.figure(
        diagnostics.predictive_check(fit),
        "Your series beside those that the model simulates. Each dot is a feature of yours, and "
        "its bar holds 95% of the simulated ones. A dot far outside its bar is something that the "
        "model misses. Correlations are taken after removing each season's mean.",
    )


def _estimates(fit: ModelFit) -> list[dict[str, object]]:
    return [
        {
            "Parameter": row.parameter,
            "Median": number(row.median),
            "95% interval": f"{number(row.hdi_low)} to {number(row.hdi_high)}",
            "R-hat": f"{row.rhat:.3f}",
            "ESS": f"{row.ess:,.0f}",
            "Identified": row.identified,
        }
        for row in fit.estimates.itertuples()
        if not row.parameter.startswith("settlement")
    ]
