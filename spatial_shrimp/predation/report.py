"""What the report says, and in which order."""

import calendar

import pandas as pd

from spatial_shrimp.errors import counted
from spatial_shrimp.predation import plots as charts
from spatial_shrimp.predation.model.checks import left_out_errors
from spatial_shrimp.predation.model.result import PredationStudy
from spatial_shrimp.predation.model.runs import Share
from spatial_shrimp.predation.published import DIFFERENCES, beside_the_paper
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import number, p_value, percent

MAX_PANELS = 24


def predation_report(study: PredationStudy, page: Page) -> None:
    _seasons(page, study)
    _decline(page, study)
    _functions(page, study)
    if any(run.scenario.samples is not None for run in study.years):
        _residuals(page, study)
    if study.left_out is not None:
        _left_out(page, study.left_out)
    page.section("Sensitivity")
    page.table(
        beside_the_paper(study.sensitivity),
        "The percent change in prey, averaged over the season, in low, medium and high shrimp "
        "years. The paper's columns are its Table 1 for North Inlet, where the changes are from a "
        "growth of 0.5% a day and no disturbance.",
    )
    page.aside(DIFFERENCES)


def _share(share: Share) -> str:
    if share.interval is None:
        return percent(share.value)
    return f"{percent(share.value)} (95% interval {_limits(*share.interval)})"


def _limits(low: float, high: float) -> str | None:
    return f"{percent(low)} to {percent(high)}" if pd.notna(low) else None


def predation_answer(study: PredationStudy) -> str:
    runs = study.years
    left, spared = (sum(getattr(run, it)[-1] for run in runs) for it in ("prey", "without_shrimp"))
    if left >= spared * (1 - 1e-9):
        return "In the model, shrimp take no prey, so they explain none of any decline."
    effect = (
        f"By the end of the season, the model has {number(left / len(runs))} prey per m², "
        f"{percent(1 - left / spared)} fewer than it would with no shrimp"
        + (f", on average over {len(runs)} years." if len(runs) > 1 else ".")
    )
    if study.share is None:
        return f"Prey do not decline, so there is no decline to explain. {effect}"
    if all(run.decline.observed is None for run in runs):
        share = percent(study.share.value)
        return f"{effect} Shrimp cause {share} of the modelled decline."
    alone = study.fit and "disturbance" not in study.fit.fitted
    allowing = ", if no other losses are at work" if alone else ""
    if other := study.share_with_other_losses:
        if study.other_losses_found:
            return (
                f"In our version of the model, shrimp explain {_share(other)} of the observed "
                "summer decline in prey, once the other causes of change that the samples show are "
                "fitted too. The paper's model, which the rest of this report follows, leaves "
                f"those out and gives {percent(study.share.value)}."
            )
        allowing = f", or {_share(other)} if other causes of loss are fitted too"
    return (
        f"In our version of the model{'' if study.fit else ', which is not fitted'}, shrimp "
        f"explain {_share(study.share)} of the observed summer decline in prey{allowing}. {effect}"
    )


def _seasons(page: Page, study: PredationStudy) -> None:
    page.section("Prey through the season")
    limits = study.parameters
    band = " The band is the 95% interval of the fit." if study.fit else ""
    if study.classes:
        page.figure(
            charts.classes(study.classes, limits),
            "Prey and shrimp in the average year of each class. A low year averages under "
            f"{limits.low_below:g} shrimp per m², and a high year over {limits.high_above:g}. All "
            f"start from the same prey density. K and C are described below.{band}",
        )
    shown = study.years[-MAX_PANELS:]
    which = "each year" if len(shown) == len(study.years) else f"the last {len(shown)} years"
    page.figure(
        charts.years(shown, limits) if study.classes else charts.classes(shown, limits),
        f"Prey in {which}, with our functions K and C.{band}",
    )
    page.table(
        (
            {
                "Year or class": run.scenario.group,
                **{
                    calendar.month_abbr[row.month]: number(row.prey_density)
                    for row in run.monthly.itertuples()
                },
            }
            for run in study.classes or study.years
        ),
        "The model's mean prey per m² in each month.",
    )


def _decline(page: Page, study: PredationStudy) -> None:
    page.section("The share of the decline that is due to shrimp")
    page.text(
        "A decline runs from the first month to the last. It is negative where prey rise, so -100% "
        "means that they double. The part due to shrimp is what the model loses with them and "
        "would not lose without them. It is given as a share of the observed decline, at most "
        "100%, or of the modelled one in a year without prey samples."
    )
    declines = study.declines()
    shares = {
        "observed_decline": "Observed decline",
        "modelled_decline": "Modelled decline",
        "decline_without_shrimp": "With no shrimp",
        "share_of_decline": "Share due to shrimp",
    }
    page.table(
        {
            "Year or class": row["group"],
            "Class": row["shrimp_class"],
            "Years": row["years"],
            "Shrimp per m²": number(row["shrimp_density"]),
            **{head: percent(row[name]) for name, head in shares.items() if declines[name].any()},
            **({"95% interval": _limits(row["share_low"], row["share_high"])} if study.fit else {}),
        }
        for row in declines.to_dict("records")
    )
    if study.other_losses:
        low, high = (percent(limit, 2) for limit in study.other_losses.interval("disturbance"))
        page.text(
            "The paper's model has no other predators, so a fitted C takes the blame for all that "
            "they eat. As a check, we fitted it again with a steady daily loss that does not "
            "follow shrimp density. That loss is "
            f"{percent(study.other_losses.parameters.disturbance, 2)} a day (95% interval {low} to "
            f"{high}). A negative loss is a gain."
        )
    elif study.parameters.disturbance <= study.parameters.growth and not study.fit:
        page.aside(
            "With these rates prey cannot decline without shrimp, so the whole of any modelled "
            "decline is theirs. Only prey samples can test that."
        )


def _functions(page: Page, study: PredationStudy) -> None:
    page.section("How much the shrimp eat")
    page.aside(
        "Each day, shrimp eat the share K × C of the prey. K, the type III mortality, rises with "
        "the density of prey, and C, the control function, with the density of shrimp. The paper "
        "gives only K's range and midpoint, and says that C lies between 0 and 1. Both curves "
        "below are therefore ours."
    )
    page.figure(charts.functions(study), "The functions K and C, as the model used them.")
    page.table(
        (
            {
                "Parameter": f"{row.meaning} ({row.parameter})",
                "Value": number(row.value, 4)
                + (f" ({number(row.low)} to {number(row.high)})" if pd.notna(row.low) else ""),
                "Source": row.source,
            }
            for row in study.parameter_table.itertuples()
        ),
        f"The 95% intervals of C come from {len(study.fit.draws):,} refits to resampled "
        f"{study.fit.resampled}, with K and growth taken as exact."
        if study.fit
        else "",
    )
    if sigmoid := study.sigmoid:
        estimates = "; ".join(
            f"{name} = {number(best)} ({number(low)} to {number(high)})"
            for name, (best, low, high) in sigmoid.estimates.iterrows()
        )
        page.figure(
            charts.trials(sigmoid),
            f"The sigmoid fitted to {counted(len(sigmoid.density), 'feeding trial')}. Its "
            f"estimates and 95% intervals are {estimates}.",
        )


def _residuals(page: Page, study: PredationStudy) -> None:
    page.section("The model against the samples, month by month")
    tested = [run for run in study.runs if "p" in run.monthly]
    p = pd.concat([run.monthly.p for run in tested if run.scenario.year is not None]).dropna()
    if not any(run.monthly.p.notna().any() for run in tested):
        page.text("No month can be tested, because that needs at least two cores that differ.")
        return
    page.text(
        f"The model differs from the samples (p < 0.05) in {(p < 0.05).sum()} of the "
        f"{counted(len(p), 'month')} that can be tested in single years. As in the paper, each "
        "core counts as independent, so the tests reject too often where cores of one date are "
        "alike. For a class, each year counts once. A month can be tested only if it has two "
        "samples that differ."
        if len(p)
        else "Only the classes can be tested, in which each year counts as one sample."
    )
    page.table(
        (
            {
                "Year or class": run.scenario.group,
                **{
                    calendar.month_abbr[row.month]: p_value(row.p) + " *" * (row.p < 0.05)
                    for row in run.monthly.itertuples()
                },
            }
            for run in tested
        ),
        "The p value of a t-test of whether the samples differ from the model, with a star below "
        "0.05. monthly.csv has the differences.",
    )


def _left_out(page: Page, predictions: pd.DataFrame) -> None:
    errors = left_out_errors(predictions)
    page.section("Years left out of the fit")
    page.text(
        f"Each of {counted(predictions.year.nunique(), 'year')} was predicted from its first "
        "month's prey and its shrimp, by a fit to the other years. The model is off by "
        f"{number(errors['model'])} prey per m² in a month (root mean square). The other years' "
        "average season, which knows nothing of shrimp, is off by "
        f"{number(errors['average_season'])}, and the model with no shrimp by "
        f"{number(errors['no_shrimp'])}."
    )
    page.figure(charts.left_out(predictions), "Monthly means in years that the fit did not see.")
    page.table(
        (
            {
                "Year": year,
                "Months": len(months),
                **{
                    name.replace("_", " ").capitalize(): number(error)
                    for name, error in left_out_errors(months).items()
                },
            }
            for year, months in predictions.groupby("year")
        ),
        "The root mean square error of each prediction, in prey per m².",
    )
