"""The report of one nursery scenario: how much, where and when."""

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.figure import Figure

from spatial_shrimp.errors import counted
from spatial_shrimp.habitat.model.classes import HABITAT_COLOURS, HABITATS, ZONE_COLOURS, ZONES
from spatial_shrimp.nursery.model.maps import ProductionMap
from spatial_shrimp.nursery.model.simulate import NurseryResult
from spatial_shrimp.nursery.plots.production import draw_map, draw_years
from spatial_shrimp.nursery.report.model import model_section
from spatial_shrimp.nursery.report.projects import best_project, projects_section
from spatial_shrimp.nursery.report.survey import lengths_section, month_names, survey_section
from spatial_shrimp.report.figures import BLUE, GREY, new_figure, panels
from spatial_shrimp.report.maps import colour_bar, map_panels
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import large, number, percent

HABITAT_NAMES = dict(zip(HABITATS, ("Marsh", "Edge water", "Open water"), strict=True))
ZONE_NAMES = {zone: f"{zone.capitalize()} salinity" for zone in ZONES}


def production_report(result: NurseryResult, page: Page) -> None:
    years, scenario = result.years, result.scenario
    if result.map:
        _map_section(page, result, result.map)
    if result.projects is not None:
        projects_section(page, result.projects)
    page.section("Production by year")
    figure, ax = new_figure(height=3.4)
    draw_years(ax, result)
    page.figure(
        figure,
        "Each year's production. It is the weight of the shrimp that grow large enough to leave, "
        "for each hectare of the bay's marsh, edge and shallow water."
        + " The whiskers are two standard errors."
        * bool(years["production_se"].notna().all()),
    )
    page.table(_years_table(years, result.through))
    if scenario.cells is not None or scenario.works or years["drowned_ha"].any():
        page.aside(
            "The bay gets as many recruits as before, and kg/ha is still of its old area. So a "
            "change in the marsh alters only where they settle and how well they then fare."
        )
    if scenario.salinity or scenario.shift_days or scenario.factor("air") != 1:
        page.aside(
            "The effects of temperature, salinity and timing rest on uncertain curves. See 'How "
            "far to trust it', below."
        )

    page.section("By month, habitat and salinity")
    page.figure(
        _months_figure(result.classes, len(years)),
        "The mean production in each month, by where the shrimp were in the hour that they left.",
    )
    page.table(
        _shares_table(result),
        "These are means over the years. The same shrimp move between marsh and edge water with "
        "the tide, so read those two rows together. The marsh's area includes its interior, "
        "which shrimp do not use.",
    )
    page.section("Through the season")
    page.figure(
        _days_figure(result.days),
        "The shrimp and their conditions, day by day. The line is the mean of the years, and the "
        "band is their range.",
    )
    page.figure(_sizes_figure(result.sizes), "The mean numbers by length in each month.")
    page.section("What becomes of the recruits")
    page.table(_fates_table(years), "Every recruit dies, leaves, or is still there at the end.")
    if result.survey:
        survey_section(page, result.survey, result.through)
    if result.lengths:
        lengths_section(page, result.lengths)
    if result.method:
        model_section(page, result.method)


def production_answer(result: NurseryResult) -> str:
    return _answer(result) + best_project(result.projects)


def _answer(result: NurseryResult) -> str:
    years, scenario = result.years, result.scenario
    kg_ha = years["production_kg_ha"]
    amount = f"{number(kg_ha.mean())} kg/ha ({number(years['production_tonnes'].mean())} tonnes)"
    when = f"in {years['year'].iloc[0]}"
    if len(years) > 1:
        low, high = (years["year"][at] for at in (kg_ha.idxmin(), kg_ha.idxmax()))
        when = (
            f"a year over {counted(len(years), 'year')}, from {number(kg_ha.min())} kg/ha in {low} "
            f"to {number(kg_ha.max())} in {high}"
        )
    if not scenario.changes:
        return f"The modelled production is {amount} {when}."
    if not years["baseline_kg_ha"].any():
        return f"With {scenario.label}, production is {amount} {when}. The baseline has none."
    change = percent(years["change_percent"].mean() / 100, 1, signed=True)
    return (
        f"With {scenario.label}, production changes by {change} from a baseline of "
        f"{number(years['baseline_kg_ha'].mean())} kg/ha. It is {amount} {when}."
    )


def _years_table(years: pd.DataFrame, through: str | None) -> pd.DataFrame:
    headings = {
        "year": "Year",
        "production_kg_ha": "kg/ha",
        "production_se": "SE",
        "production_tonnes": "Tonnes",
        "through_kg_ha": f"kg/ha through {through}",
        "baseline_kg_ha": "Baseline kg/ha",
        "change_percent": "Change (%)",
        "change_se": "SE of change",
        "flooded_share": "Hours flooded",
        "water_c": "Water (°C)",
    }
    table = years.filter(list(headings)).dropna(axis=1, how="all")
    for name in table.columns[1:]:
        table[name] = table[name].map(percent if name == "flooded_share" else number)
    return table.rename(columns=headings)


def _map_section(page: Page, result: NurseryResult, mapped: ProductionMap) -> None:
    page.section("Where the shrimp come from")
    figure, axes = map_panels([""], mapped.grid.bounds)
    colour_bar(figure, axes, draw_map(axes[0], result, mapped), "Production (kg/ha)", extend="max")
    caption = "A map of the mean production in a season. " + (
        "Each place is credited with the shrimp that settled there, and marsh counts only where it "
        "is near water."
        if result.patches is not None
        else "The production of each class (a habitat in a salinity zone) is shared evenly "
        "among its cells, so the map shows no difference within a class."
    )
    if mapped.ground.cut_off is not None:
        hectares = number(result.years["cut_off_ha"].iloc[0])
        caption += f" Orange is the {hectares} ha of water that is cut off from the bay."
    if result.scenario.works and result.scenario.works.built is not None:
        caption += " New marsh is outlined in pink"
        caption += "." if result.projects is None else ", with each project's rank."
    page.figure(figure, caption)


def _months_figure(classes: pd.DataFrame, years: int) -> Figure:
    figure, axes = new_figure(1, 2, height=3.2, sharey=True)
    splits = (("habitat", HABITAT_NAMES, HABITAT_COLOURS), ("zone", ZONE_NAMES, ZONE_COLOURS))
    months = classes["month"].unique()
    for ax, (by, names, colours) in zip(axes, splits, strict=True):
        kg_ha = classes.groupby([by, "month"])["production_kg_ha"].sum() / years
        bottom = np.zeros(len(months))
        for (key, name), colour in zip(names.items(), colours, strict=True):
            height = kg_ha[key][months].to_numpy()
            ax.bar(month_names(months), height, bottom=bottom, color=colour, label=name)
            bottom += height
        ax.legend()
    axes[0].set(ylabel="Production (kg/ha)", ylim=(0, 1.05 * bottom.max() or 1))
    return figure


def _shares_table(result: NurseryResult) -> list[dict[str, str]]:
    classes, rows = result.classes, []
    total, years = classes["production_tonnes"].sum(), len(result.years)
    for by, names in (("habitat", HABITAT_NAMES), ("zone", ZONE_NAMES)):
        for key, name in names.items():
            part = classes[classes[by] == key]
            tonnes = part["production_tonnes"].sum()
            area = part["area_ha"].sum() / len(result.months)
            rows.append(
                {
                    "Where": name,
                    "Mean area (ha)": number(area),
                    "Tonnes": number(tonnes / years),
                    "Share": percent(tonnes / total if total else None),
                    "kg/ha of that area": number(1000 * tonnes / years / area if area else None),
                }
            )
    return rows


def _days_figure(days: pd.DataFrame) -> Figure:
    titles = {
        "shrimp_per_ha": "Shrimp a hectare",
        "biomass_kg_ha": "Biomass (kg/ha)",
        "mean_length_mm": "Mean length (mm)",
        "production_to_date_kg_ha": "Production to date (kg/ha)",
        "water_c": "Open water (°C)",
        "flooded_share": "Share of the day flooded",
    }
    figure, axes = panels(len(titles), height=2.3, sharex=True)
    day = days.groupby("year").cumcount()
    shortest = days.groupby("year").size().min()  # Only leap years have the last day.
    by_day = days[day < shortest].groupby(day)
    x = days["date"].iloc[:shortest]
    for ax, (name, title) in zip(axes, titles.items(), strict=True):
        ax.fill_between(x, by_day[name].min(), by_day[name].max(), color=GREY, alpha=0.25, lw=0)
        ax.plot(x, by_day[name].mean(), color=BLUE, linewidth=1.2)
        ax.set(title=title, ylim=(0, None))
    axes[0].xaxis.set_major_locator(dates.MonthLocator(range(1, 13, 2 if shortest > 130 else 1)))
    axes[0].xaxis.set_major_formatter(dates.DateFormatter("%b"))
    return figure


def _sizes_figure(sizes: pd.DataFrame) -> Figure:
    months = sizes["month"].unique()
    means = sizes.pivot_table("shrimp_per_ha", "from_mm", "month")[months]
    limits = [*means.index, sizes["to_mm"].max()]
    figure, ax = new_figure(height=3.0)
    drawn = ax.pcolormesh(np.arange(len(months) + 1) - 0.5, limits, means, cmap="Blues", vmin=0)
    ax.set_xticks(range(len(months)), month_names(months))
    ax.set_ylabel("Length (mm)")
    figure.colorbar(drawn, ax=ax, label="Shrimp a hectare", pad=0.02)
    return figure


def _fates_table(years: pd.DataFrame) -> list[dict[str, str]]:
    means = years.mean()
    counts = {
        "recruits": "Recruits",
        "deaths": "Died",
        "emigrants": "Grew large enough to leave",
        "survivors": "Still there at the end",
    }
    rows = {label: large(means[name]) for name, label in counts.items()}
    rows["Weight of those that died (kg/ha)"] = number(means["lost_kg_ha"])
    rows["Share of all weight that is lost to deaths"] = percent(means["lost_share"])
    return [{"In a season": name, "Mean": value} for name, value in rows.items()]
