"""The report of mark-recapture growth by pond."""

import numpy as np

from spatial_shrimp.errors import counted
from spatial_shrimp.nursery.model.pond_fits import PREDICTORS
from spatial_shrimp.nursery.model.ponds import GrowthCheck
from spatial_shrimp.nursery.plots import growth as plots
from spatial_shrimp.report.figures import COLOURS, new_figure, panels
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import number, p_value, percent

MOST_PONDS_DRAWN = 6
STEPS = {
    "tagged_mm": (10, "10 mm"),
    "water_c": (1, "1 °C"),
    "flooded_share": (0.1, "10% of the time"),
    "modelled_mm_day": (1, "1 mm a day"),
}
"""The change in each predictor for which its slope is shown."""


def growth_report(result: GrowthCheck, page: Page) -> None:
    page.section("Growth by pond")
    figure, ax = new_figure(height=1.3 + 0.6 * len(result.ponds))
    plots.plot_growth(result, ax)
    page.figure(
        figure,
        "Growth in each pond. Grey dots are shrimp, and blue is their mean with two standard "
        "errors.",
    )
    page.table(
        {
            "Pond": it.pond,
            "Recaptures": it.n,
            "mm a day": number(it.growth_mm_day),
            "SE": number(it.growth_se, 2),
        }
        | ({"Modelled": number(it.modelled_mm_day)} if len(result.modelled) else {})
        | {"Dates": f"{it.first_day:%d %b %Y} to {it.last_day:%d %b %Y}"}
        for it in result.ponds.itertuples()
    )
    if anova := result.anova:
        page.section("Do the ponds differ?")
        page.text(
            f"ANOVA: F = {number(anova.f)} on {anova.df_between} and {anova.df_within} degrees of "
            f"freedom, {_p(anova.p)}. The largest variance is "
            f"{number(anova.f_max)} times the smallest."
        )
        page.table(
            (
                {
                    "Pond": it.pond,
                    "Minus": it.other,
                    "Difference (mm a day)": f"{it.difference_mm_day:+.3f}",
                    "95% interval": f"{it.ci_low:+.3f} to {it.ci_high:+.3f}",
                    "p": p_value(it.p),
                }
                for it in result.pairs.itertuples()
            ),
            "Each pair of ponds, by Tukey's test, which allows for the number of pairs.",
        )
    if len(result.regressions):
        _regression_section(result, page)
    if len(result.modelled):
        page.section("Modelled growth")
        page.table(
            (
                {
                    "Pond": it.pond,
                    "Temperature": it.temperature,
                    "Flooding": it.flooding,
                    "mm a day": number(it.modelled_mm_day),
                    "Water (°C)": number(it.water_c),
                    "Flooded": percent(it.flooded_share),
                }
                for it in result.modelled.itertuples()
            ),
            f"The model's growth in marsh and edge water of {result.zone} salinity, over each "
            "pond's dates. The rest of this report uses the observed conditions where there are "
            "any.",
        )
    if len(result.agreement):
        _agreement_section(result, page)


def _regression_section(result: GrowthCheck, page: Page) -> None:
    fits = list(result.regressions.itertuples())
    page.section("What goes with faster growth?")
    figure, axes = panels(len(fits), columns=2, sharey=True)
    for ax, fit in zip(axes, fits, strict=True):
        plots.draw_regression(ax, result.shrimp, fit)
    if 1 < len(result.ponds) <= len(COLOURS):
        names = [name[:30] for name in result.ponds["pond"]]
        figure.legend(axes[0].lines[: len(names)], names, loc="outside upper right", ncols=4)
    page.figure(
        figure,
        "Growth against each predictor. A dot is a shrimp, and the line is fitted to them all.",
    )
    rows = []
    for fit in fits:
        step, words = STEPS[fit.predictor]
        within = (
            ""
            if np.isnan(fit.within_ponds_p)
            else f"{step * fit.within_ponds_slope:+.3f} ({_p(fit.within_ponds_p)})"
        )
        rows.append(
            {
                "Predictor": PREDICTORS[fit.predictor].capitalize(),
                "For each": words,
                "Change (mm a day)": f"{step * fit.slope:+.3f}",
                "95% interval": f"{step * fit.ci_low:+.3f} to {step * fit.ci_high:+.3f}",
                "R²": f"{fit.r2:.3f}",
                "p": p_value(fit.p),
            }
            | ({"Within ponds": within or None} if len(result.ponds) > 1 else {})
        )
    page.table(
        rows,
        "Each predictor is fitted alone. Shrimp that were at large together shared their weather, "
        "so the p-values of temperature and flooding are smaller than they should be."
        if len(fits) > 1
        else "",
    )


def _agreement_section(result: GrowthCheck, page: Page) -> None:
    agreement = result.agreement
    water, floods = "water_hours" in agreement, "flooding_hours" in agreement
    drawers = [plots.draw_water] * water + [plots.draw_flooding] * floods
    ponds = agreement["pond"][:MOST_PONDS_DRAWN]
    page.section("Modelled against logged conditions")
    figure, axes = new_figure(len(ponds), len(drawers), height=0.4 + 2 * len(ponds), squeeze=False)
    for pond, row in zip(ponds, axes, strict=True):
        for ax, draw in zip(row, drawers, strict=True):
            draw(ax, result.hours[result.hours["pond"] == pond])
        row[0].set_title(pond[:30], loc="left")
    figure.legend(*axes[0, -1].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    page.figure(
        figure,
        "Modelled and logged conditions in each pond. The model's come from the air temperature "
        "and the tide alone.",
    )
    if water:
        page.table(
            (
                {
                    "Pond": it.pond,
                    "Modelled (°C)": number(it.water_modelled_c),
                    "Logged (°C)": number(it.water_logged_c),
                    "Typical error (°C)": number(it.water_rmse_c, 2),
                    "R²": number(it.water_r2),
                }
                for it in agreement.itertuples()
            ),
            "Water temperature, hour by hour. The typical error is the root mean square.",
        )
    if floods:
        page.table(
            (
                {
                    "Pond": it.pond,
                    "Modelled": percent(it.flooded_modelled_share, 1),
                    "Logged": percent(it.flooded_logged_share, 1),
                    "Hours in which they agree": percent(it.flooding_right_share),
                }
                for it in agreement.itertuples()
            ),
            "The share of the time that the marsh was flooded deeply enough for shrimp.",
        )


def _p(p: float) -> str:
    return f"p {'' if p < 0.001 else '= '}{p_value(p)}"


def growth_answer(result: GrowthCheck) -> str:
    shrimp, ponds = result.shrimp, result.ponds
    answer = (
        f"{len(shrimp):,} recaptured shrimp in {counted(len(ponds), 'pond')} grew "
        f"{number(shrimp['growth_mm_day'].mean())} mm a day"
    )
    if len(result.modelled):
        modelled = np.average(ponds["modelled_mm_day"], weights=ponds["n"])
        answer += f", where the model gives {number(modelled)}"
    if not result.anova:
        return f"{answer}."
    verdict = (
        "The ponds differ" if result.anova.p < 0.05 else "No difference between ponds is shown"
    )
    return f"{answer}. {verdict} ({_p(result.anova.p)})."
