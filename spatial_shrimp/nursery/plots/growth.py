"""The growth of tagged shrimp, and their ponds' conditions."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from spatial_shrimp.nursery.model.ponds import GrowthCheck
from spatial_shrimp.report.figures import BLACK, BLUE, GREY, ORANGE

AXIS_LABELS = {
    "tagged_mm": "Length at tagging (mm)",
    "water_c": "Mean water temperature (°C)",
    "flooded_share": "Share of the time flooded",
    "modelled_mm_day": "Modelled growth (mm a day)",
}


def plot_growth(result: GrowthCheck, ax: Axes) -> None:
    ponds = result.ponds
    y = np.arange(len(ponds))
    for row, (_, rates) in enumerate(result.shrimp.groupby("pond")["growth_mm_day"]):
        spread = np.linspace(-0.22, 0.22, len(rates) + 2)[1:-1]
        ax.plot(rates, row + spread, ".", color=GREY, alpha=0.6)
    errors = 2 * ponds["growth_se"].fillna(0)
    ax.errorbar(ponds["growth_mm_day"], y, xerr=errors, fmt="o", color=BLUE, lw=2, label="observed")
    if len(result.modelled):
        ax.plot(ponds["modelled_mm_day"], y, "D", color=ORANGE, label="modelled", zorder=3)
    ax.set_yticks(y, [name[:30] for name in ponds["pond"]])
    ax.set(xlabel="Growth (mm a day)", ylim=(len(ponds) - 0.5, -0.5))
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2)


def draw_regression(ax: Axes, shrimp: pd.DataFrame, fit: Any) -> None:
    """`fit` is a row of the regressions."""
    for _, rows in shrimp.groupby("pond"):
        ax.plot(rows[fit.predictor], rows["growth_mm_day"], ".", alpha=0.7)
    ends = np.array([fit.lowest, fit.highest])
    ax.plot(ends, fit.intercept + fit.slope * ends, color=BLACK)
    ax.set(xlabel=AXIS_LABELS[fit.predictor], ylabel="Growth (mm a day)")
    ax.locator_params(axis="x", nbins=5)
    if fit.predictor == "flooded_share":
        ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))


def draw_water(ax: Axes, hours: pd.DataFrame) -> None:
    _draw_pair(ax, hours.set_index("time")[["modelled_c", "logged_c"]], 0.6)
    ax.set(ylabel="Water (°C)")


def draw_flooding(ax: Axes, hours: pd.DataFrame) -> None:
    hourly = hours.set_index("time")[["modelled_flooded", "logged_flooded"]]
    _draw_pair(ax, 24 * hourly.resample("D").mean(), 1.2)
    ax.set(ylabel="Hours flooded a day", ylim=(-1, 25), yticks=range(0, 25, 6))


def _draw_pair(ax: Axes, series: pd.DataFrame, width: float) -> None:
    for column, label, colour in zip(series, ("modelled", "logged"), (ORANGE, BLUE), strict=True):
        ax.plot(series.index, series[column], color=colour, label=label, lw=width)
    ax.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=6))
    ax.xaxis.set_major_formatter(dates.DateFormatter("%d %b"))
