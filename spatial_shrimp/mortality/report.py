"""The report on mortality."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from spatial_shrimp.ages.words import first_shown, group_cell
from spatial_shrimp.groups import Group, with_groups
from spatial_shrimp.mortality.model.estimate import Mortalities, Mortality, by_group
from spatial_shrimp.mortality.model.rate import Rate
from spatial_shrimp.mortality.model.regression import Regressions
from spatial_shrimp.mortality.plots import draw_curve
from spatial_shrimp.report.figures import panels
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import MISSING, number, p_value, percent

MOST_PANELS = 24
_METHODS = {
    "likelihood": "Likelihood",
    "regression": "Log regression",
    "chapman-robson": "Chapman-Robson",
}


def mortality_report(result: Mortality | Mortalities, page: Page) -> None:
    found = by_group(result)
    shown = first_shown(found, MOST_PANELS)
    page.figure(
        _curves(found),
        "The catch curve. Filled points were fitted, and hollow ones were not. An × on the axis "
        "marks an age at which some year had no animals. The line has the slope −Z, and the band "
        f"shows that slope's 95% interval.{shown}",
    )
    page.aside(
        "Z is an instantaneous rate, and can exceed 1. M is the share that dies in a year: "
        "M = 1 − exp(−Z), apart from small corrections for bias. Forecasts use M. Animals that "
        "leave the bed count as dead, and one rate is assumed for all the ages fitted."
    )
    page.text(_about_recruitment(found))
    page.section("Each method")
    page.table(
        _method_rows(found),
        "The first method is the one reported. The likelihood keeps empty ages and lets cohorts "
        "differ in strength. The regression drops empty ages. Chapman-Robson pools the years. "
        "Z is given ± its standard error.",
    )
    if warnings := with_groups({group: _other_warnings(it) for group, it in found.items()}):
        page.bullets(warnings)
    for group, it in list(found.items())[:MOST_PANELS]:
        if it.regressions and len(it.regressions.models) > 1:
            page.section("Cohort regressions" + (f": {group}" if group else ""))
            _regression_tables(page, it.regressions)


def mortality_answer(result: Mortality | Mortalities) -> str:
    found = by_group(result)
    if len(found) > 1:
        order = sorted(found, key=lambda group: found[group].annual_mortality)
        least, most = (
            f"{percent(found[it].annual_mortality)} in {it}" for it in (order[0], order[-1])
        )
        return f"The share that dies each year (M) runs from {least} to {most}."
    (it,) = found.values()
    return (
        f"From age {it.fitted.ages[0]} on, {percent(it.annual_mortality)} die each year (95% "
        f"interval {_annual_interval(it.rate, 0)}). That is an instantaneous rate Z of "
        f"{it.z:.2f} a year (standard error {it.z_se:.2f}).{_clear_trend(it.rate)}"
    )


def _trend(rate: Rate) -> list[float]:
    return [float(rate.details[f"recruitment_trend{end}"]) for end in ("", "_low", "_high")]


def _clear_trend(rate: Rate) -> str:
    if not rate.allows_trend:
        return ""
    trend, low, high = _trend(rate)
    if low < 0 < high:
        return ""
    way = "rising" if trend > 0 else "falling"
    return f" It allows for recruitment that has been {way} by about {percent(abs(trend))} a year."


def _about_recruitment(found: dict[Group, Mortality]) -> str:
    rates = [it.rate for it in found.values()]
    if not all(rate.allows_trend for rate in rates):
        single = any(len(it.fitted.years) == 1 for it in found.values())
        return (
            "The curve also assumes that recruitment has had no lasting trend. Rising recruitment "
            "makes Z too high, and falling recruitment makes it too low. "
        ) + (
            "A single year cannot show such a trend."
            if single
            else "If you suspect a trend, use the row below that allows for one."
        )
    text = (
        "Rising recruitment would make the curve steeper, and falling recruitment would flatten "
        "it. Z and its interval allow for such a trend, which is learnt from the yearly totals, so "
        "those totals must be comparable."
    )
    if len(rates) > 1:
        return text
    trend, low, high = (percent(it, signed=True) for it in _trend(rates[0]))
    return f"{text} Here the trend is {trend} a year (95% interval {low} to {high})."


def _rival_row(found: Mortality) -> dict[str, Rate]:
    """The likelihood under the other assumption about recruitment."""
    if "likelihood" in found.rates and found.rates["likelihood"].allows_trend:
        name, rate = "Likelihood, with steady recruitment", found.without_trend
    else:
        name, rate = "Likelihood, with a trend", found.with_trend
    return {name: rate} if rate else {}


def _other_warnings(found: Mortality) -> list[str]:
    """Those of the methods that were not asked for, which the top of the page leaves out."""
    every = (warning for rate in found.rates.values() for warning in rate.warnings)
    return [warning for warning in dict.fromkeys(every) if warning not in found.warnings]


def _annual_interval(rate: Rate, decimals: int) -> str:
    return " to ".join(percent(end, decimals) for end in rate.annual_interval)


def _method_rows(found: dict[Group, Mortality]) -> Iterator[dict[str, object]]:
    for group, it in found.items():
        rates = {_METHODS[method]: rate for method, rate in it.rates.items()}
        for method, rate in (rates | _rival_row(it)).items():
            yield {
                **group_cell(group),
                "Method": method,
                "From age": int(it.fitted.ages[0]),
                "Instantaneous Z": f"{rate.z:.3f} ± {rate.z_se:.3f}",
                "95% interval of Z": "{:.2f} to {:.2f}".format(*rate.z_interval),
                "Annual M": percent(rate.annual_mortality, 1),
                "95% interval of M": _annual_interval(rate, 1),
            }


def _regression_tables(page: Page, regressions: Regressions) -> None:
    models = {
        name.replace("+", " + ").replace("×", " × ").capitalize(): model
        for name, model in regressions.models.items()
    }
    page.table(
        (
            {
                "Model": name,
                "Residual df": model.fit.df,
                "Adjusted R²": number(model.fit.adjusted_r2),
                "F against age alone": number(model.test.f),
                "p": p_value(model.test.p),
            }
            for name, model in models.items()
        ),
        f"Bosley and others' three models of log numbers, fitted to {regressions.points} points. A "
        "small p means that cohorts differ.",
    )
    rows: dict[str, dict[str, str]] = {}
    for name, model in models.items():
        fit = model.fit
        for term, value, error in zip(
            model.terms, fit.coefficients, fit.standard_errors, strict=True
        ):
            text = f"{value:.3f} ({number(error)})" if np.isfinite(value) else MISSING
            rows.setdefault(term, {"Term": term.capitalize()})[name] = text
    page.table(
        rows.values(),
        "Coefficients, with standard errors. In the first two models, the slope on age is −Z. "
        "Cohorts are named for their year of birth, and are compared with the oldest.",
    )


def _curves(found: dict[Group, Mortality]) -> Figure:
    count = min(len(found), MOST_PANELS)
    figure, axes = panels(count, height=4.2 if count == 1 else 2.7)
    for ax, it in zip(axes, found.values(), strict=False):
        draw_curve(ax, it, legend=count == 1)
    return figure
