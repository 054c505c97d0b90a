"""The habitat tool's report: the habitat map, and how the salinity zones move."""

import calendar
from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from spatial_shrimp.errors import counted, some
from spatial_shrimp.habitat import plots
from spatial_shrimp.habitat.model.cells import habitat_areas
from spatial_shrimp.habitat.model.classes import HABITATS, ZONE_COLOURS, ZONES, Month, SalinityZones
from spatial_shrimp.habitat.model.mapping import HabitatMap
from spatial_shrimp.report.figures import new_figure
from spatial_shrimp.report.maps import map_panels
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import number, percent

FLOODING = {"regular": "Regular", "irregular": "Irregular", "diked": "Diked", "": None}


def habitat_answer(result: HabitatMap) -> str:
    area_ha = habitat_areas(result, edge_ratio=result.edge_ratio)
    marsh, edge, open_water = (number(area_ha[name]) for name in HABITATS)
    total = f"The bay has {number(area_ha.sum())} ha of nursery habitat: {marsh} ha of marsh"
    if not area_ha["open"]:
        return f"{total} and {edge} ha of edge water. No shallow open water was mapped."
    return f"{total}, {edge} ha of edge water and {open_water} ha of shallow open water."


def habitat_report(result: HabitatMap, page: Page) -> None:
    area_ha = habitat_areas(result, edge_ratio=result.edge_ratio)
    page.section("Habitat")
    figure, (ax,) = map_panels([""], result.grid.bounds)
    page.figure(
        _with_legend(figure, plots.draw_habitat(ax, result)),
        f"The habitat map. Each {result.grid.cell_size:g} m cell is classed by what lies at its "
        "centre. Land, and ground that no layer covers, are left blank.",
    )
    page.table(
        {"Habitat": label, "Area (ha)": f"{ha:,.1f}", "Share": percent(ha / area_ha.sum(), 1)}
        for label, ha in zip(plots.habitat_labels(result), area_ha, strict=True)
    )
    if result.edge_ratio:
        page.aside(
            f"In this table and in cells.csv the edge is set to {result.edge_ratio:g} times the "
            "marsh, and open water is what remains of the water. The map shows the edge as "
            f"measured: {number(result.area_ha['edge'])} ha."
        )
    if "flooding" in result.codes:
        _codes_section(page, result.codes)
    if result.salinity is not None:
        _salinity_section(page, result.salinity, result.cells)


def _codes_section(page: Page, codes: pd.DataFrame) -> None:
    codes = codes.fillna({"stands_for": "unknown", "flooding": ""})
    order = pd.CategoricalDtype(["marsh", "water", "other", "unknown"])
    codes = codes.astype({"stands_for": order, "flooding": pd.CategoricalDtype(list(FLOODING))})
    groups = codes.groupby(["stands_for", "flooding", "kind"], observed=True)
    told = (codes["flooding"] != "").any()
    page.section("How the wetland codes were taken")
    page.table(
        (
            {"Stands for": stands_for.capitalize()}
            | ({"Flooding": FLOODING[flooding]} if told else {})
            | {
                "Counted as": "not habitat" if kind == "other" else kind,
                "Area (ha)": f"{rows['area_ha'].sum():,.1f}",
                "Codes": some(rows["code"], most=40),
            }
            for (stands_for, flooding, kind), rows in groups
        ),
        "codes.csv gives the area of each code. To take one differently, give `marsh`, `water` or "
        + ("`regimes`." if told else "`mapping`."),
    )


def _salinity_section(page: Page, salinity: SalinityZones, cells: pd.DataFrame) -> None:
    assert salinity.limits
    low, high = salinity.limits
    labels = (f"Low: up to {low:g} PSU", f"Medium: {low:g} to {high:g}", f"High: over {high:g}")
    colours = dict(zip(labels, ZONE_COLOURS, strict=True))
    by_month = cells.pivot_table("area_ha", ["year", "month"], "zone", "sum")[list(ZONES)]
    shares = by_month.div(by_month.sum(axis=1), axis=0)
    from_stations = salinity.stations is not None
    page.section("Salinity zones")
    page.text(
        f"Zones are mapped for {counted(len(shares), 'month')}, from {_name(shares.index[0])} to "
        f"{_name(shares.index[-1])}, on cells of {salinity.grid.cell_size:g} m."
    )
    if from_stations:
        page.text(
            "Each month's readings are averaged at each station and interpolated by inverse "
            "distance. Distances are measured in straight lines, even across land."
        )
    page.figure(
        _with_legend(_salinity_maps(salinity, shares), colours),
        "Maps of the salinity zones. salinity.tif has one for every month."
        + (" Dots are that month's stations." if from_stations else ""),
    )
    if len(shares.drop_duplicates()) > 1:
        figure, ax = new_figure(height=2.9)
        plots.draw_zone_history(ax, shares)
        page.figure(_with_legend(figure, colours), "The share of the habitat in each zone.")
    mean = cells.pivot_table("area_ha", "habitat", "zone").loc[list(HABITATS), list(ZONES)]
    mean = mean.map("{:,.1f}".format).set_axis(labels, axis=1)
    mean = mean.set_axis(["Marsh", "Edge water", "Open water"])
    page.table(mean.reset_index(names="Habitat"), "Mean area in each zone, in hectares.")


def _name(month: Month) -> str:
    return f"{calendar.month_name[month[1]]} {month[0]}"


def _with_legend(figure: Figure, colours: Mapping[str, str]) -> Figure:
    across = 3 if len(colours) < 4 and max(map(len, colours)) < 25 else 2
    figure.legend(handles=plots.swatches(colours), loc="outside lower center", ncols=across)
    return figure


def _salinity_maps(salinity: SalinityZones, shares: pd.DataFrame) -> Figure:
    saltiness = shares["high"] - shares["low"]
    titles = {saltiness.idxmin(): "Freshest: ", saltiness.idxmax(): "Saltiest: "}
    if len(titles) == 1:
        titles = {shares.index[0]: ""}
    figure, axes = map_panels([it + _name(m) for m, it in titles.items()], salinity.grid.bounds)
    for ax, month in zip(axes, titles, strict=True):
        plots.draw_zones(ax, salinity, month)
    return figure
