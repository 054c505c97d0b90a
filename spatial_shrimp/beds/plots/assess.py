"""The figures of an assessment: its errors, its changes, its intervals and its cores."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spatial_shrimp.beds.model.abundance import Abundance
from spatial_shrimp.beds.model.calibration import Calibration
from spatial_shrimp.beds.model.error_maps import ErrorMaps
from spatial_shrimp.beds.model.interval import Estimate
from spatial_shrimp.beds.model.series import ChangeMap, Series
from spatial_shrimp.beds.model.surfaces import Surfaces
from spatial_shrimp.beds.plots.surfaces import (
    Areas,
    bounds_of,
    colour_range,
    draw_ground,
    plot_surface,
)
from spatial_shrimp.groups import Group
from spatial_shrimp.report.figures import (
    BLACK,
    BLUE,
    DIVERGING,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
)
from spatial_shrimp.report.maps import add_bar, axes_at, draw_raster, maps_with_bars
from spatial_shrimp.statistics.linear import t_quantile

_AXES = ("burrows", "shrimp")


def zones_of(survey: Abundance) -> Areas:
    return {it.name: it.shape for it in survey.zone_totals}


def plot_abundance(result: Abundance | Series, ax: Axes) -> None:
    last = Series.of(result).latest
    plot_surface(Surfaces({last.group: last.surface}), ax, zones_of(last))


def error_figure(survey: Abundance, maps: ErrorMaps) -> Figure:
    """The chance of being over the threshold, if there is one, and the density's sd."""
    threshold, surface = survey.threshold, survey.surface
    limits, extend = colour_range([maps.sd])
    layers = [("Standard deviation", maps.sd, {"cmap": "cividis", **limits}, surface.unit, extend)]
    if threshold.applies:
        title = f"Chance of over {threshold}"
        style = {"cmap": "YlOrRd", "vmin": 0, "vmax": 100}
        layers.insert(0, (title, 100 * maps.chance, style, "%", "neither"))
    titles, bounds = [it[0] for it in layers], surface.bed.geometry.bounds
    figure, axes, bars = maps_with_bars(titles, bounds, bar_each=True)
    for ax, bar, (_, values, style, unit, extend) in zip(axes, bars, layers, strict=True):
        image = draw_raster(ax, maps.grid, np.where(maps.shares >= 0.5, values, np.nan), **style)
        draw_ground(ax, surface, zones_of(survey), BLACK if unit == "%" else "white")
        add_bar(bar, image, unit, extend)
    return figure


def change_figure(series: Series, changes: Mapping[tuple[Group, Group], ChangeMap]) -> Figure:
    last, titles = series.latest, [f"{before} to {after}" for before, after in changes]
    bounds = bounds_of([it.surface for it in series.surveys.values()])
    figure, axes, (bar,) = maps_with_bars(titles, bounds)
    reach = colour_range([np.abs(it.difference) for it in changes.values()])[0]["vmax"]
    for ax, ((_, after), change) in zip(axes, changes.items(), strict=True):
        style = {"cmap": DIVERGING, "vmin": -reach, "vmax": reach}
        image = draw_raster(ax, change.grid, change.difference, **style)
        draw_ground(ax, series.surveys[after].surface, zones_of(last), GREY)
        if (sure := np.abs(change.beyond_doubt) == 1).any() and min(sure.shape) > 1:
            places = change.grid.x, change.grid.y, sure.astype(float)
            ax.contourf(*places, levels=[0.5, 1.5], colors="none", hatches=["/////"])
            ax.contour(*places, levels=[0.5], colors=BLACK, linewidths=0.8)
    add_bar(bar, image, f"Change in {last.surface.unit}", "both")
    return figure


def interval_figure(series: Series, size: float, unit: str) -> Figure:
    surveys = list(series.surveys.values())
    width, longest = min(9, 6.5 + len(surveys) / 2), max(len(it or "") for it in series.surveys)
    turned = (min(longest, 30) + 2) * len(surveys) > 11 * (width - 1)
    foot = 0.4 + 0.085 * min(longest, 30) * turned
    figure = Figure((width, foot + 2.7))
    ax = axes_at(figure, 0.95, foot, width - 1.1, 2.25)
    kinds: dict[tuple[str, str, str], list[Estimate | None]] = {
        ("Reported", BLUE, "o"): list(surveys),
        ("Block bootstrap", PURPLE, "^"): [it.by_blocks for it in surveys],
        ("Paper's interval", ORANGE, "s"): [it.paper for it in surveys],
        ("Design-based", GREEN, "D"): [it.design for it in surveys],
    }
    for shift, ((name, colour, marker), estimates) in enumerate(kinds.items()):
        at = np.arange(len(surveys)) + 0.14 * (shift - 1.5)
        rows = [(it.total, it.ci_low, it.ci_high) if it else (np.nan,) * 3 for it in estimates]
        total, low, high = np.array(rows).T / size
        ax.vlines(at, low, high, color=colour)
        ax.plot(at, total, marker, color=colour, label=name, ms=5)
    names = [(group or "")[:30] for group in series.surveys]
    ax.set_xticks(range(len(surveys)), names, rotation=90 * turned)
    ax.set(ylabel=f"Total{unit}", ylim=(0, None), xlim=(-0.6, len(surveys) - 0.4))
    ax.locator_params("y", nbins=5)
    figure.legend(loc="upper center", ncols=4)
    return figure


def line_figure(lines: Mapping[str, Calibration]) -> Figure:
    columns, rows = min(len(lines), 4), math.ceil(len(lines) / 4)
    width = min(9, 2 + 3 * columns)
    figure, each = Figure((width, 0.35 + 2.5 * rows)), (width - 0.85) / columns
    limits = [
        (-0.04 * most, 1.08 * most)
        for most in (max(getattr(it, of).max() for it in lines.values()) or 1 for of in _AXES)
    ]
    for at, (name, line) in enumerate(lines.items()):
        foot = 0.6 + 2.5 * (rows - 1 - at // 4)
        ax = axes_at(figure, 0.85 + at % 4 * each, foot, each - 0.2, 1.9)
        ax.set(xlim=limits[0], ylim=limits[1])
        ax.tick_params(labelleft=at % 4 == 0)
        x = np.linspace(0, line.burrows.max(), 60)
        middle = line.intercept + line.slope * x
        reach = t_quantile(line.fit.df) * np.sqrt(line.variance_at(x))
        band = np.maximum(0, [middle - reach, middle + reach])
        ax.fill_between(x, *band, color=BLUE, alpha=0.15, linewidth=0)
        ax.plot(x, line.predict(x), color=BLUE)
        sizes = 18 if line.weights is None else 6 + 14 * line.weights / line.weights.mean()
        ax.scatter(line.burrows, line.shrimp, sizes, BLUE, linewidths=0)
        ax.set_title(name, y=1)
        ax.locator_params(nbins=4)
    figure.supxlabel("Burrows per m²", fontsize=10)
    figure.supylabel("Shrimp per m²", fontsize=10)
    return figure
