"""The report on age classes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spatial_shrimp.ages.model.classes import Ages, AgeStructure, NumbersAtAge, classes_and_numbers
from spatial_shrimp.ages.model.demography import KINDS
from spatial_shrimp.ages.plots import draw_mixture, draw_numbers, even_edges, unit_of
from spatial_shrimp.ages.words import first_shown, group_cell
from spatial_shrimp.groups import Group
from spatial_shrimp.report.figures import BLUE, GREEN, GREY, ORANGE, panels
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import large, number, p_value, percent

MOST_PANELS, MOST_COLUMNS = 24, 6
_KIND_COLOURS = dict(zip(KINDS, (GREEN, ORANGE, BLUE, GREY), strict=True))
_SPREADS = {"equal": "equal", "cv": "proportional", "free": "free"}

Groups = dict[Group, AgeStructure]


def ages_report(result: Ages | NumbersAtAge, page: Page) -> None:
    ages, numbers = classes_and_numbers(result)
    groups, value = ages.groups, ages.value
    page.figure(
        _mixture_figure(groups, value),
        "The age classes. Bars are the animals, the black line is the fitted mixture, and each "
        f"thin line is one class with its age above it.{first_shown(groups, MOST_PANELS)}",
    )
    if not ages.has_rate:
        page.aside(
            "No accumulation rate was given, so the ages only number the classes in order. A peak "
            "may also be a sex or a place, and a weak year class may be missing."
        )
    if numbers is not None:
        _numbers_section(page, numbers.table)
    page.section("Age classes")
    page.table(_class_rows(ages), "Estimates ± their standard errors.")
    _fit_section(page, groups)
    _animals_section(page, groups)


def ages_answer(result: Ages | NumbersAtAge) -> str:
    return _classes_answer(result) if isinstance(result, Ages) else _numbers_answer(result.table)


def _numbers_answer(table: pd.DataFrame) -> str:
    year = table["year"].iloc[-1]
    rows = table if pd.isna(year) else table[table["year"] == year]
    held, commonest = rows["age"][rows["proportion"] > 0], rows.loc[rows["proportion"].idxmax()]
    return (
        f"{'The' if pd.isna(year) else f'In {year}, the'} bed holds {large(rows['number'].sum())} "
        f"animals of ages {held.min()} to {held.max()}. Age {commonest['age']} is the commonest, "
        f"with {large(commonest['number'])}."
    )


def _classes_answer(ages: Ages) -> str:
    group, last = list(ages.groups.items())[-1]
    fit, years = last.classes.mixture, last.classes.ages
    by_age = pd.Series(fit.proportions).groupby(years).sum()
    held = years[fit.proportions > 0]
    opening = "The" if group is None else f"In {group}, the"
    if fit.classes == 1:
        sentence = f"{opening} {fit.n:,} animals aged form a single class."
    elif not ages.has_rate:
        means = ", ".join(number(mean) for mean in fit.means[fit.proportions > 0])
        sentence = (
            f"{opening} {fit.n:,} animals fall into {fit.classes} classes, with means of {means}."
        )
    else:
        sentence = (
            f"{opening} {fit.n:,} animals aged fall into {fit.classes} classes, of ages "
            f"{held[0]} to {held[-1]}. Age {by_age.idxmax()} is the commonest, with "
            f"{percent(by_age.max())}."
        )
    if last.demography.juvenile_share >= 0.005:
        sentence += f" Juveniles are {percent(last.demography.juvenile_share)} of all animals."
    return sentence


def _plus_minus(value: float, error: float, decimals: int | None = None) -> str:
    if not np.isfinite(value) or (decimals is None and not error > 0):
        return number(value, 4)
    if decimals is None:
        decimals = int(np.clip(1 - np.floor(np.log10(error)), 0, 8))
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}"


def _class_rows(ages: Ages) -> Iterator[dict[str, object]]:
    for group, structure in ages.groups.items():
        for row in structure.table().to_dict("records"):
            yield {
                **group_cell(group),
                "Age": row["age"],
                "Proportion": _plus_minus(row["proportion"], row["proportion_se"], 3),
                "Mean": _plus_minus(row["mean"], row["mean_se"]),
                "Standard deviation": _plus_minus(row["sd"], row["sd_se"]),
            }


def _fit_section(page: Page, groups: Groups) -> None:
    page.section("Why these classes")
    page.bullets(
        it.classes.reason if group is None else f"{group}: {it.classes.reason}"
        for group, it in groups.items()
    )
    page.table(
        (
            {
                **group_cell(group),
                "Classes": fit.classes if np.isfinite(fit.rate) else len(fit.means),
                "Spreads": _SPREADS[fit.spread],
                "BIC": f"{fit.bic:,.1f}",
                "AIC": f"{fit.aic:,.1f}",
                "Deviance": f"{fit.deviance:,.2f}",
                "df": fit.df,
                "p": p_value(fit.p_value),
                "Chosen": "yes" if fit.bic == it.classes.mixture.bic else "",
            }
            for group, it in groups.items()
            for fit in it.classes.compared
        ),
        "The fits that were compared. Lower BIC and AIC are better. The deviance measures how "
        "far the fit is from the data, and a small p means that it fits poorly.",
    )


def _animals_section(page: Page, groups: Groups) -> None:
    sized = {g: it for g, it in groups.items() if np.isfinite(it.demography.lengths).any()}
    sexed = any(np.isfinite(it.demography.sex_p) for it in groups.values())
    if not (sized or sexed):
        return
    page.section("Sizes and sexes")
    if sized:
        page.figure(
            _size_figure(sized), f"Lengths of all the animals.{first_shown(sized, MOST_PANELS)}"
        )
    rows = []
    for group, structure in groups.items():
        animals = structure.demography
        row: dict[str, object] = {
            **group_cell(group),
            "Animals": round(float(animals.counts.sum())),
        }
        if sized:
            row["Juveniles"] = percent(animals.juvenile_share, 1)
            row["Adult length ± SD"] = _plus_minus(*animals.adult_length)
        if sexed:
            row |= {"Females": animals.count("female"), "Males": animals.count("male")}
            row["Females per male"] = number(animals.females_per_male)
            row |= {"χ²": number(animals.sex_chi_square), "p": p_value(animals.sex_p)}
        rows.append(row)
    limit = next(iter(groups.values())).demography.juvenile_below
    test = " The χ² test is of equal numbers of adult females and males." if sexed else ""
    page.table(rows, f"Juveniles are those with a length under {limit:g}.{test}")


def _numbers_section(page: Page, numbers: pd.DataFrame) -> None:
    page.section("Numbers at age")
    years = list(numbers.groupby(numbers["year"].fillna(""), sort=False))
    figure, axes = panels(min(len(years), MOST_PANELS), height=2.4, sharey=True)
    unit, word = unit_of(numbers)
    for ax, (year, rows) in zip(axes, years, strict=False):
        draw_numbers(ax, rows, unit, word)
        ax.set_title(year)
    page.figure(
        figure,
        "The number of animals at each age, ± one standard error. Together they make the assessed "
        "total, less any juveniles that were not aged.",
    )
    if len(years) > MOST_COLUMNS:
        page.text("The numbers and their variances are in numbers_at_age.csv.")
        return
    table = pd.DataFrame({"Age": years[0][1]["age"].to_numpy()})
    for year, rows in years:
        pairs = zip(rows["number"] / unit, np.sqrt(rows["variance"]) / unit, strict=True)
        table["Number" if pd.isna(year) else f"In {year}"] = [_plus_minus(*it) for it in pairs]
    page.table(table, f"Numbers{word} ± their standard errors.")


def _panels(groups: Groups) -> tuple[Figure, list[tuple[Axes, AgeStructure]]]:
    count = min(len(groups), MOST_PANELS)
    figure, axes = panels(count, height=3.8 if count == 1 else 2.7, sharex=True)
    for ax, group in zip(axes, groups, strict=False):
        ax.set(title=group or "", ylabel="Animals")
        ax.tick_params(labelbottom=True)
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    return figure, list(zip(axes, groups.values(), strict=False))


def _mixture_figure(groups: Groups, value: str) -> Figure:
    figure, drawn = _panels(groups)
    for ax, structure in drawn:
        draw_mixture(ax, structure.classes)
        ax.set_xlabel(value)
    return figure


def _size_figure(groups: Groups) -> Figure:
    figure, drawn = _panels(groups)
    every = np.concatenate([it.demography.lengths for it in groups.values()])
    every = every[np.isfinite(every)]
    edges = even_edges(every, float(np.ptp(every)) / 28)
    legend = {}
    for ax, structure in drawn:
        animals, below = structure.demography, np.zeros(len(edges) - 1)
        for kind, colour in _KIND_COLOURS.items():
            rows = (animals.kinds == kind) & np.isfinite(animals.lengths)
            if rows.any():
                top = (
                    below
                    + np.histogram(animals.lengths[rows], edges, weights=animals.counts[rows])[0]
                )
                legend[kind] = ax.stairs(top, edges, baseline=below, fill=True, color=colour)
                below = top
        ax.set(xlabel="Length", ylim=(0, 1.05 * max(below.max(), 1)))
    if len(legend) > 1:
        figure.legend(legend.values(), legend, loc="outside upper center", ncols=len(legend))
    return figure
