"""Figures of what a stage model found."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from spatial_shrimp.common import Floats
from spatial_shrimp.report.figures import (
    BLACK,
    BLUE,
    COLOURS,
    ORANGE,
    RED,
    log_axis,
    new_figure,
    panels,
)
from spatial_shrimp.stages.model.dynamics import survival
from spatial_shrimp.stages.model.fit import StageFits
from spatial_shrimp.stages.model.predict import BAND
from spatial_shrimp.stages.model.result import ModelFit
from spatial_shrimp.stages.model.series import StageSeries
from spatial_shrimp.stages.model.structure import MODELS


def plot_stages(result: StageFits | StageSeries, ax: Axes) -> None:
    """Each stage's densities, with the best model's estimate of them if there is one."""
    series, fit = (
        (result, None) if isinstance(result, StageSeries) else (result.series, result.best)
    )
    dates = series.months.to_timestamp()
    for place, (stage, density) in enumerate(zip(series.stages, series.density, strict=True)):
        colour = COLOURS[place % len(COLOURS)]
        style = "." if fit else ".-"
        ax.plot(
            dates,
            np.where(density > 0, density, np.nan),
            style,
            ms=3,
            lw=0.8,
            c=colour,
            label=stage,
        )
        if fit:
            ax.plot(dates, fit.fitted["median"][fit.fitted["stage"] == stage], lw=0.8, c=colour)
    log_axis(ax)
    ax.set(ylabel="Density", title=f"Observed, and estimated by {fit.name}" if fit else "Observed")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))


def observed_series(series: StageSeries) -> Figure:
    figure, ax = new_figure()
    plot_stages(series, ax)
    return figure


def fitted_series(fit: ModelFit) -> Figure:
    series = fit.problem.series
    dates = series.months.to_timestamp()
    figure, axes = panels(len(series.stages), columns=1, height=1.35, sharex=True)
    parts = [(fit.fitted, BLUE, "Estimated true density"), (fit.forecast, ORANGE, "Forecast")]
    for ax, stage, density in zip(axes, series.stages, series.density, strict=True):
        for table, colour, label in parts:
            if len(table):
                rows = table[table["stage"] == stage]
                _band(ax, rows["date"], rows[list(BAND)].to_numpy().T, colour, label)
        seen, zero = density > 0, density == 0
        ax.plot(dates[seen], density[seen], ".", color=BLACK, ms=3, label="Observed")
        if series.below_limit.any():
            ax.plot(dates[zero], series.limit[zero], "v", color=RED, ms=3.5, label="None caught")
        log_axis(ax)
        ax.minorticks_off()
        ax.set_title(stage, loc="left", fontsize=10, pad=2, y=1)
        ax.margins(x=0.01)
    figure.supylabel("Density", fontsize=10)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def survival_by_size(fits: Sequence[ModelFit]) -> Figure:
    figure, ax = new_figure(height=3.3)
    for place, fit in enumerate(fits):
        crowd = np.nanmean(_crowds(fit), axis=1, keepdims=True)
        x = np.arange(len(crowd)) + 0.1 * (place - (len(fits) - 1) / 2)
        colour = COLOURS[list(MODELS).index(fit.name)]
        _intervals(ax, x, survival(fit.rates, crowd), colour, fit.name)
    sources = fits[0].problem.series.stages[: len(crowd)]
    ax.set_xticks(range(len(sources)), sources)
    ax.set(ylabel="Monthly survival", ylim=(0, None), xlim=(-0.5, len(sources) - 0.5))
    figure.legend(loc="outside right upper", title="Best first")
    return figure


def survival_by_density(fit: ModelFit) -> Figure:
    model, crowds = fit.problem.model, _crowds(fit)
    titles = fit.problem.series.stages if model.survival_by_size else ("Every stage",)
    crowds = crowds if model.survival_by_size else crowds.reshape(1, -1)
    columns = 3 if len(crowds) in (5, 6, 9) else 4
    figure, axes = panels(len(crowds), columns=columns, height=3.0, sharey=True)
    for stage, (ax, crowd, title) in enumerate(zip(axes, crowds, titles, strict=False)):
        density = np.geomspace(crowd[crowd > 0].min(), np.nanmax(crowd), 60)
        curves = survival(fit.rates, density[:, None, None])[:, stage]
        _band(ax, density, _quantiles(curves), BLUE)
        log_axis(ax, "x")
        if density[-1] > 1000 * density[0]:
            ax.xaxis.set_major_locator(LogLocator(numticks=3))
        ax.set_title(title)
    axes[0].set(ylabel="Monthly survival", ylim=(0, None))
    whose = "all stages together" if model.crowding == "all" else "the stage"
    figure.supxlabel(f"Density of {whose}", fontsize=10)
    return figure


def settlement(fit: ModelFit) -> Figure:
    figure, ax = new_figure(height=3.2)
    seasons, by_stage = fit.problem.life.season_names, fit.rates.settlement
    for place, (stage, draws) in enumerate(zip(fit.problem.series.stages, by_stage, strict=False)):
        x = np.arange(len(seasons)) + 0.15 * (place - (len(by_stage) - 1) / 2)
        _intervals(ax, x, draws, COLOURS[place % len(COLOURS)], stage)
    ax.set_xticks(range(len(seasons)), seasons)
    ax.set(ylabel="Density of settlers", ylim=(0, None), xlim=(-0.5, len(seasons) - 0.5))
    figure.legend(loc="outside right upper")
    return figure


def _crowds(fit: ModelFit) -> Floats:
    """The density that each surviving stage competes with, by month."""
    series = fit.problem.series
    density = fit.fitted["median"].to_numpy().reshape(series.density.shape)
    if fit.problem.model.crowding == "all":
        density = np.broadcast_to(density.sum(axis=0), density.shape)
    return density[: fit.problem.layout.sources]


def _quantiles(draws: Floats) -> Floats:
    return np.quantile(draws, list(BAND.values()), axis=-1)


def _band(ax: Axes, x: Floats, band: Floats, colour: str, label: str | None = None) -> None:
    median, low, high = band
    ax.fill_between(x, low, high, color=colour, alpha=0.25, linewidth=0)
    ax.plot(x, median, color=colour, linewidth=1, label=label, marker="." * (len(x) == 1))


def _intervals(ax: Axes, x: Floats, draws: Floats, colour: str, label: str) -> None:
    median, low, high = _quantiles(draws)
    ax.errorbar(x, median, [median - low, high - median], fmt="o", ms=5, color=colour, label=label)
