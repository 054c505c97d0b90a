"""The figures of a forecast."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spatial_shrimp.common import Floats
from spatial_shrimp.forecast.model.forecast import NO_TREATMENT, Forecast
from spatial_shrimp.forecast.model.hindcast import Hindcast
from spatial_shrimp.forecast.model.recruitment import RecruitmentFit
from spatial_shrimp.report.figures import BLACK, BLUE, COLOURS, GREY, ORANGE, new_figure
from spatial_shrimp.report.maps import colour_bar, draw_outline, draw_raster, map_panels
from spatial_shrimp.report.words import percent
from spatial_shrimp.spatial.grid import Bounds, Grid

MOST_ROWS, MOST_YEARS, MOST_LABELS = 45, 21, 20
PIXELS = 600
CHANCE: dict[str, Any] = {"cmap": "YlOrRd", "vmin": 0, "vmax": 1}


def chance_text(share: float, forecast: Forecast) -> str:
    """Runs that all agree do not make a thing certain, and a single run is no chance at all."""
    if forecast.runs == 1:
        return "yes" if share else "no"
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else percent(share)


def plot_forecast(forecast: Forecast, ax: Axes) -> None:
    """The bed's density, in the unit in which the threshold is judged."""
    _draw_trajectory(ax, forecast, in_burrows="burrows" in forecast.bed)
    ax.legend()


def trajectory(forecast: Forecast) -> Figure:
    both = "burrows" in forecast.bed
    figure, axes = new_figure(1, 1 + both, squeeze=False)
    for place, ax in enumerate(axes[0]):
        _draw_trajectory(ax, forecast, in_burrows=bool(place))
    drawn = {
        label: handle
        for ax in axes[0]
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(drawn.values(), drawn, loc="outside right upper")
    return figure


def _draw_trajectory(ax: Axes, forecast: Forecast, *, in_burrows: bool) -> None:
    basis, mean = forecast.basis, "burrows" if in_burrows else "mean_density"
    for place, plan in enumerate(forecast.plans):
        rows = forecast.bed[forecast.bed.plan == plan]
        style: Any = {"color": COLOURS[place % len(COLOURS)], "marker": "." * (len(rows) < 50)}
        label = _short(plan) if forecast.plans[1:] else "mean"
        ax.plot(rows.year, rows[mean], label=label, zorder=3 + (not place), **style)
    rows = forecast.bed[forecast.bed.plan == NO_TREATMENT]
    bands = [("q25", "q75", 0.25, 50), ("q05", "q95", 0.12, 90)]
    if in_burrows:
        bands = [("burrows_q05", "burrows_q95", 0.12, 90)]
    for low, high, alpha, share in bands if forecast.runs > 1 else ():
        label = f"{share}% of runs"
        ax.fill_between(rows.year, rows[low], rows[high], fc=BLUE, alpha=alpha, label=label)
    if not in_burrows:
        if forecast.runs > 1 and forecast.population.projection == "stochastic":
            one = forecast.trajectories[-len(rows) :, 0]
            ax.plot(rows.year, one, color=GREY, linewidth=0.8, label="one of the runs")
        if len(past := basis.history) > 1:
            ax.errorbar(past.years, past.density, past.sd, fmt="o", c=BLACK, ms=4, label="surveys")
    threshold = basis.threshold_burrows if in_burrows else forecast.threshold
    if in_burrows == ("burrows" in forecast.bed) and threshold is not None:
        ax.axhline(threshold, color=BLACK, linestyle="--", linewidth=1, label="threshold")
    unit = "Burrows" if in_burrows else basis.unit.capitalize()
    _frame_years(ax, unit)


def _frame_years(ax: Axes, unit: str) -> None:
    ax.set(xlabel="Year", ylabel=f"{unit} per m²", ylim=(0, ax.get_ylim()[1] * 1.03))
    ax.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


def past_surveys(past: Hindcast, unit: str) -> Figure:
    figure, ax = new_figure(height=3.2)
    rows = past.table
    ax.vlines(rows.year, rows.q05, rows.q95, color=BLUE, alpha=0.25, lw=8, label="90% band")
    ax.plot(rows.year, rows.forecast, "_", color=BLUE, ms=16, mew=2.5, label="forecast")
    ax.plot(rows.year, rows.no_change, "x", color=ORANGE, ms=12, mew=1.5, label="no change")
    ax.plot(rows.year, rows.observed, "o", color=BLACK, ms=5, label="surveyed")
    ax.set_xlim(rows.year.min() - 0.6, rows.year.max() + 0.6)
    _frame_years(ax, unit.capitalize())
    figure.legend(loc="outside right upper")
    return figure


def lease_chances(forecast: Forecast) -> Figure:
    assert forecast.lease_years is not None
    years = forecast.years[:MOST_YEARS]
    rows = [
        (
            _short(lease) + f", {_short(plan)}" * (plan != NO_TREATMENT),
            own.chance_over[: len(years)],
        )
        for (lease, plan), own in forecast.lease_years.groupby(["lease", "plan"], sort=False)
        if plan == NO_TREATMENT or own.change.any()
    ][:MOST_ROWS]
    chances = np.array([chance for _, chance in rows])
    figure, ax = new_figure(height=0.8 + 0.3 * len(rows))
    ax.imshow(chances, aspect="auto", **CHANCE)
    for (row, column), chance in np.ndenumerate(chances):
        colour = "white" if chance > 0.6 else BLACK
        ax.text(
            column,
            row,
            chance_text(chance, forecast),
            ha="center",
            va="center",
            fontsize=8,
            color=colour,
        )
    ax.set_xticks(range(len(years)), map(str, years), fontsize=8 if len(years) > 12 else 10)
    ax.set_yticks(range(len(rows)), [name for name, _ in rows])
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
    return figure


def density_maps(forecast: Forecast, years: Sequence[int], titles: Sequence[str]) -> Figure:
    maps = [_thinned(forecast.density_map(year)) for year in years]
    norm = colors.PowerNorm(0.5, vmin=0, vmax=float(np.nan_to_num(maps).max()) or 1)
    label = f"{forecast.basis.unit.capitalize()} per m²"
    return _maps(forecast, maps, titles, label, {"norm": norm}, {})


def chance_maps(forecast: Forecast, years: Sequence[int], titles: Sequence[str]) -> Figure:
    maps = [_thinned(forecast.chance_map(year)) for year in years]
    legend = {"format": ticker.PercentFormatter(1)}
    return _maps(forecast, maps, titles, "Chance over the threshold", CHANCE, legend)


def recruitment(fit: RecruitmentFit) -> Figure:
    figure, ax = new_figure(width=6.5, height=3.2)
    density = np.linspace(0, max(fit.series.max(), 1) * 1.1, 400)
    ax.plot(density, fit.cdf(density), color=ORANGE, label="fitted")
    ax.ecdf(fit.series, color=BLUE, label="observed")
    ax.set(xlabel="Recruits per m²", ylabel="Share of years with no more", ylim=(0, 1.03))
    ax.legend(loc="lower right")
    return figure


def _maps(
    forecast: Forecast,
    maps: Sequence[Floats],
    titles: Sequence[str],
    label: str,
    style: dict[str, Any],
    legend: dict[str, Any],
) -> Figure:
    grid, leases = forecast.start.grid, forecast.lease_shapes
    assert grid is not None
    figure, axes = map_panels(titles, _filled_bounds(grid, maps[0]))
    outlines = shapely.multipolygons(shapely.get_parts(list(leases.values()))) if leases else None
    for ax, values in zip(axes, maps, strict=True):
        drawn = draw_raster(ax, grid, values, **style)
        if outlines:
            draw_outline(ax, outlines, edgecolor="white", linewidth=1.8)
            draw_outline(ax, outlines)
    box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    for name, shape in leases.items() if len(leases) <= MOST_LABELS else ():
        place = shape.point_on_surface().coords[0]
        axes[0].annotate(_short(name), place, ha="center", va="center", fontsize=6.5, bbox=box)
    colour_bar(figure, axes, drawn, label, **legend)
    return figure


def _filled_bounds(grid: Grid, values: Floats) -> Bounds:
    """A map of several years is wider than one year's bed."""
    west, south, east, north = grid.bounds
    rows, columns = np.nonzero(~np.isnan(values))
    if not len(rows):
        return grid.bounds
    x = np.linspace(west, east, values.shape[1] + 1)
    y = np.linspace(north, south, values.shape[0] + 1)
    return x[columns.min()], y[rows.max() + 1], x[columns.max() + 1], y[rows.min()]


def _thinned(values: Floats) -> Floats:
    step = math.ceil(max(values.shape) / PIXELS)
    return values[::step, ::step].copy()


def _short(name: str) -> str:
    return name if len(name) <= 24 else name[:23] + "…"
