"""The figures of the report."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from spatial_shrimp.common import Floats
from spatial_shrimp.matrix.model.fishery import Analysis, FisheryAnalysis, parts_of
from spatial_shrimp.matrix.model.results import GrowthUncertainty
from spatial_shrimp.report.figures import BLACK, BLUE, COLOURS, ORANGE, PAGE_WIDTH, RED, log_axis
from spatial_shrimp.report.words import large

MAX_NAMED = 14


def _short(name: str) -> str:
    return name if len(name) <= 20 else name[:19] + "…"


def _figure(
    columns: int = 1,
    *,
    width: float = PAGE_WIDTH,
    height: float,
    left: float = 0.75,
    right: float = 0.15,
    bottom: float = 0.55,
    top: float = 0.35,
) -> tuple[Figure, Any]:
    """With margins in inches, because measuring the labels would double the time to draw."""
    figure = Figure(figsize=(width, height))
    edges = {
        "left": left / width,
        "right": 1 - right / width,
        "bottom": bottom / height,
        "top": 1 - top / height,
    }
    return figure, figure.subplots(1, columns, gridspec_kw={**edges, "wspace": 0.35})


def _numbers(value: float, _: float) -> str:
    """Short enough for the margin."""
    if value == 0 or 1e-4 <= value < 1e15:
        return re.sub(r"\.0+ ", " ", large(value))
    return f"{value:.2g}"


def _inches(labels: Iterable[str]) -> float:
    """About the width of the longest."""
    return 0.085 * max(map(len, labels))


def _name_rows(
    figure: Figure, ax: Axes, names: Iterable[str], first: int = 0, **style: Any
) -> None:
    """As plain text, which is drawn in half the time that ticks take."""
    ax.set_yticks([])
    edge = offset_copy(ax.get_yaxis_transform(), figure, x=-5, units="points")
    for place, name in enumerate(names, first):
        ax.text(0, place, name, transform=edge, ha="right", va="center", **style)


def _name_columns(
    figure: Figure, ax: Axes, names: Iterable[str], first: int = 0, **style: Any
) -> None:
    ax.set_xticks([])
    edge = offset_copy(ax.get_xaxis_transform(), figure, y=-5, units="points")
    for place, name in enumerate(names, first):
        ax.text(place, 0, name, transform=edge, va="top", **style)


def plot_analysis(result: Analysis, ax: Axes) -> None:
    analysis, fishery = parts_of(result)
    if fishery:
        _draw_fishing(ax, fishery)
    else:
        _draw_total(ax, analysis.projection)
        ax.set_xlabel("Time step")


def fishing(fishery: FisheryAnalysis) -> Figure:
    figure, ax = _figure(width=7, height=4.4, right=0, top=0.4)
    _draw_fishing(ax, fishery)
    return figure


def _draw_fishing(ax: Axes, fishery: FisheryAnalysis) -> None:
    grid = fishery.fishing.pivot(index="EL", columns="ED", values="lambda")
    surface, rates = (grid.columns, grid.index, grid.to_numpy()), fishery.stock.rates
    top = max(grid.to_numpy().max(), 1.1)
    norm = colors.TwoSlopeNorm(1, 0, top)
    levels = np.union1d(
        np.arange(6) / 5, np.round(ticker.MaxNLocator(7).tick_values(1, top), 9).clip(1)
    )
    shading = ax.contourf(*surface, levels=levels, cmap="RdBu", norm=norm, alpha=0.85)
    ax.figure.colorbar(shading, ax=ax, label="Growth rate λ", ticks=levels[1::2])
    if grid.to_numpy().min() < 1 < grid.to_numpy().max():
        ax.contour(*surface, levels=[1], colors=BLACK, linewidths=2.5)
        ax.plot([], [], color=BLACK, linewidth=2.5, label="λ = 1")
    marker: Any = {"linestyle": "", "markeredgecolor": BLACK, "clip_on": False, "zorder": 5}
    now = f"Now, λ = {fishery.analysis.growth_rate:.2f}"
    ax.plot(rates.ED, rates.EL, marker="o", markersize=9, color=ORANGE, label=now, **marker)
    even = [(fishery.break_even("ED"), rates.EL), (rates.ED, fishery.break_even("EL"))]
    if points := [point for point in even if None not in point]:
        ax.plot(*np.array(points).T, marker="D", color="white", label="Break-even", **marker)
    ax.set(xlabel="Survival from discarding, ED", ylabel="Survival from landing, EL")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def rate_elasticities(rates: pd.DataFrame) -> Figure:
    ranked = rates.dropna(subset="elasticity").sort_values("elasticity")
    figure, ax = _figure(height=4.2, left=3.6, top=0.05)
    colours = np.where(ranked.elasticity < 0, RED, BLUE)
    bars = ax.barh(range(len(ranked)), ranked.elasticity, color=colours)
    _name_rows(figure, ax, ranked.meaning + " (" + ranked.rate + ")", size=9)
    ax.bar_label(bars, fmt="%.3f", padding=3, fontsize=8)
    ax.axvline(0, color=BLACK, linewidth=0.8)
    ax.margins(x=0.14, y=0.01)
    ax.set_xlabel("Elasticity of λ")
    return figure


def spawning(table: pd.DataFrame, past_label: str) -> Figure:
    figure, axes = _figure(2, height=3.2, left=1.05)
    for ax, column in zip(axes, ("eggs", "recruits"), strict=True):
        eras = [("now", "Now", -0.2), ("past", f"Maturities of {past_label}", 0.2)]
        for maturity, label, shift in eras:
            rows = table[table.maturity == maturity]
            ax.bar(np.arange(len(rows)) + shift, rows[column], 0.4, label=label)
        _name_columns(figure, ax, rows.season + ",\n" + rows.spawners, ha="center")
        ax.yaxis.set_major_formatter(_numbers)
        ax.locator_params(axis="y", nbins=4)
        ax.set_title(column.capitalize(), y=1)
    axes[0].legend()
    return figure


def landings(series: pd.DataFrame) -> Figure:
    figure, ax = _figure(height=3, left=0.9, top=0.1)
    ax.plot(series.year, series.lpue, "o", color=BLACK, label="Observed")
    ax.plot(series.year, series.fitted, color=BLUE, label="Fitted")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.set(xlabel="Year", ylabel="Landings per unit effort", ylim=(0, None))
    ax.legend()
    return figure


def _draw_total(ax: Axes, numbers: Floats) -> None:
    ax.plot(numbers.sum(axis=1), color=BLACK)
    ax.set(ylabel="Animals", ylim=(0, None))
    ax.set_title("All stages", y=1)
    ax.locator_params(axis="y", nbins=4)
    ax.yaxis.set_major_formatter(_numbers)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))


def projection(numbers: Floats, stages: tuple[str, ...], unit: str) -> Figure:
    names = list(map(_short, stages)) if len(stages) <= MAX_NAMED else []
    figure, (whole, parts) = _figure(
        2, height=3.4, left=1.25, right=0.7 + _inches(names) if names else 0.2
    )
    _draw_total(whole, numbers)
    shown = np.where(numbers > 1e-100, numbers, np.nan)
    lines = [
        parts.plot(series, ".-" if index < len(COLOURS) else "--", markersize=3)[0]
        for index, series in enumerate(shown.T[:200])
    ]
    if np.isfinite(shown[:, :200]).any():
        log_axis(parts)
        if np.nanmax(shown) > 1000 * np.nanmin(shown):
            parts.minorticks_off()
            parts.yaxis.set_major_locator(ticker.LogLocator(numticks=6))
        parts.yaxis.set_major_formatter(_numbers)
    parts.set_title("By stage", y=1)
    if names:
        figure.legend(lines, names, loc="center right")
    for ax in (whole, parts):
        ax.set_xlabel(unit)
        ax.xaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))
    return figure


def growth_draws(spread: GrowthUncertainty, rate: float) -> Figure:
    figure, ax = _figure(height=3, left=0.9, right=1.8, top=0.1)
    low, high = np.quantile(spread.draws, [0.001, 0.999])
    width = max(high - low, 1e-3 * max(rate, 1)) / 50
    # One edge falls on 1, so that no bar mixes decline with growth.
    edges = 1 + width * np.arange(np.floor((low - 1) / width) - 1, (high - 1) / width + 2)
    declining = spread.draws < 1 - 1e-12
    ax.hist(spread.draws[declining], edges, color=RED, label="Declining")
    ax.hist(spread.draws[~declining], edges, color=BLUE, label="Steady or growing")
    ax.axvline(rate, color=BLACK, label="Best estimate")
    for limit, label in zip(spread.interval, ("95% interval", None), strict=True):
        ax.axvline(limit, color=BLACK, linestyle=":", label=label)
    ax.set(xlabel="λ", ylabel="Draws")
    figure.legend(loc="upper right")
    return figure


def entry_elasticities(elasticities: Floats, stages: tuple[str, ...]) -> Figure:
    size = len(stages)
    names = list(map(_short, stages))
    room = _inches(names) if size <= MAX_NAMED else 0.35
    height = float(np.clip(1.6 + 0.27 * size, 2.6, 4.8)) + 0.6 * room
    figure, ax = _figure(
        width=6 + room,
        height=height,
        left=0.55 + room,
        right=0.15,
        bottom=0.55 + 0.6 * room,
        top=0.1,
    )
    edges = (0.5, size + 0.5, size + 0.5, 0.5)
    image = ax.imshow(
        elasticities, cmap="Blues", vmin=0, interpolation="nearest", aspect="auto", extent=edges
    )
    ax.set(xlabel="From stage", ylabel="To stage")
    if size > MAX_NAMED:
        figure.colorbar(image, label="Elasticity")
    else:
        _name_columns(figure, ax, names, 1, rotation=35, ha="right")
        _name_rows(figure, ax, names, 1)
        ax.xaxis.labelpad, ax.yaxis.labelpad = 18 + 72 * 0.6 * room, 18 + 72 * room
        for to, origin in np.argwhere(elasticities >= 0.0005):
            value = elasticities[to, origin]
            colour = "white" if value > 0.6 * elasticities.max() else BLACK
            ax.text(origin + 1, to + 1, f"{value:.3f}", ha="center", va="center", c=colour, size=8)
    return figure
