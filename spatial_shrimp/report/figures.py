"""One look for every figure. Make figures with `new_figure` or `panels`, never with pyplot."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from spatial_shrimp.errors import InputError

# Okabe and Ito's colours, which people with colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, GREY, BLACK = "#cc79a7", "#56b4e9", "#7a868e", "#1d2830"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY, BLACK)
RAMP, DIVERGING = "viridis", "RdBu_r"
PAGE_WIDTH = 9.0

_STYLE: Any = {
    "text.parse_math": False,  # A dollar sign in a user's label is a dollar sign.
    "text.hinting": "no_hinting",  # It is slow, and does nothing for letters of this many pixels.
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "legend.frameon": False,
    "legend.fontsize": 9,
}


@contextmanager
def styled() -> Iterator[None]:
    """Our look, for as long as we draw. The caller's own settings come back afterwards."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A label in a script that the font lacks still stands in the report's text and tables.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def draw_on(ax: Axes | None, draw: Callable[[Axes], Any]) -> Axes:
    """Draw for a Python caller. A new figure comes from pyplot, so that a notebook shows it."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    elif not isinstance(ax, Axes):
        raise InputError(f"`ax` must be one matplotlib Axes, not {type(ax).__name__}.")
    with styled():
        draw(ax)
    return ax


def new_figure(
    rows: int = 1, columns: int = 1, *, width: float = PAGE_WIDTH, height: float = 3.8, **grid: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as `pyplot.subplots` gives them. Sizes are in inches."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **grid)


def panels(
    count: int, *, columns: int = 3, height: float = 2.8, **grid: Any
) -> tuple[Figure, list[Axes]]:
    """`count` axes in rows, each `height` inches tall."""
    columns = min(count, 2 if count == 4 and columns == 3 else columns)
    rows = math.ceil(count / columns)
    figure, axes = new_figure(rows, columns, height=rows * height, squeeze=False, **grid)
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])


def log_axis(ax: Axes, which: Literal["x", "y"] = "y") -> None:
    """A log scale with plain labels. Matplotlib's own need the maths text that is turned off."""
    (ax.set_xscale if which == "x" else ax.set_yscale)("log")
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
    axis.set_minor_formatter(ticker.NullFormatter())
