"""Maps in a metric CRS, each with a scale bar, a north arrow and coordinates on its edges."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from spatial_shrimp.common import Floats
from spatial_shrimp.report.cell_image import CellImage
from spatial_shrimp.report.figures import BLACK, GREY, PAGE_WIDTH, RAMP, panels
from spatial_shrimp.spatial.grid import Bounds, Grid

MOST_PANELS = 12
_LABEL_INCHES = 0.9
_TICK_INCHES = 0.22
MOST_NAMES = 40


def map_panels(titles: Sequence[str], bounds: Bounds) -> tuple[Figure, list[Axes]]:
    """One empty map for each title, all of the same ground."""
    columns, width, height = _panel_size(len(titles), bounds, PAGE_WIDTH - 1.2)
    figure, axes = panels(len(titles), columns=columns, height=height + 0.55)
    figure.set_figwidth(min(PAGE_WIDTH, columns * width + 1.6))
    _frame_all(axes, titles, bounds, columns)
    return figure, axes


def maps_with_bars(
    titles: Sequence[str], bounds: Bounds, *, bar_each: bool = False
) -> tuple[Figure, list[Axes], list[Axes]]:
    """Empty maps, and the axes of their colour bars. Fixed margins make these quick to draw."""
    left, foot, bar = 0.3, 0.3, 1.1
    top = 0.15 + 0.2 * max(len(it.splitlines()) for it in titles)
    gap = bar if bar_each else 0.1
    spaces = (min(len(titles), 3) - 1) * gap
    columns, width, height = _panel_size(len(titles), bounds, PAGE_WIDTH - left - bar - spaces)
    rows = math.ceil(len(titles) / columns)
    size = (left + columns * (width + gap) - gap + bar, rows * (height + top) + foot)
    figure, axes, bars = Figure(size), [], []
    for at in range(len(titles)):
        x, y = left + at % columns * (width + gap), size[1] - (at // columns + 1) * (height + top)
        axes.append(axes_at(figure, x, y, width, height))
        if bar_each:
            bars.append(axes_at(figure, x + width + 0.1, y + 0.1 * height, 0.14, 0.8 * height))
    if not bar_each:
        length = min(4.0, 0.85 * (size[1] - top - foot))
        bars.append(axes_at(figure, size[0] - bar + 0.12, (size[1] - length) / 2, 0.15, length))
    _frame_all(axes, titles, bounds, columns)
    return figure, axes, bars


def axes_at(figure: Figure, *inches: float) -> Axes:
    """Axes at a left, bottom, width and height in inches."""
    left, bottom, width, height = np.divide(inches, np.tile(figure.get_size_inches(), 2))
    return figure.add_axes((left, bottom, width, height))


def _panel_size(count: int, bounds: Bounds, room: float) -> tuple[int, float, float]:
    """How many maps go in a row, and each one's width and height in inches."""
    limits = _limits(bounds)
    shape = float(np.ptp(limits["ylim"]) / np.ptp(limits["xlim"]))
    columns = 1 if count == 1 else 2 if count in (2, 4) else 3
    height = min(room / columns * shape, 5.6 if columns == 1 else 4.2)
    return columns, height / shape, height


def _frame_all(axes: Sequence[Axes], titles: Sequence[str], bounds: Bounds, columns: int) -> None:
    for at, (ax, title) in enumerate(zip(axes, titles, strict=True)):
        frame_map(ax, bounds, title, left=at % columns == 0, foot=at + columns >= len(titles))


def frame_map(
    ax: Axes, bounds: Bounds, title: str = "", *, left: bool = True, foot: bool = True
) -> None:
    """Make an Axes an empty map of this ground, with coordinates at its left and its foot."""
    limits = _limits(bounds)
    ax.set_title(title, y=1)  # A given place spares measuring everything else on the axes.
    ax.set(xticks=[], yticks=[], aspect="equal", facecolor="#f5f7f8", **limits)
    ax.spines[:].set(visible=True, color="#c5cfd5")
    ax.tick_params(labelsize=7, length=2.5, pad=1.5, color=GREY, labelcolor="#55626b")
    if foot:
        ax.set_xticks(*_coordinates(limits["xlim"], "E", ax.bbox.width / ax.figure.dpi))
    if left:
        ticks = _coordinates(limits["ylim"], "N", ax.bbox.height / ax.figure.dpi)
        ax.set_yticks(*ticks, rotation=90, va="center")
    ax.xaxis.set_visible(foot)
    ax.yaxis.set_visible(left)
    # Matplotlib would otherwise measure each axis, to place any label that the caller adds.
    outside = partial(ScaledTranslation, scale_trans=ax.figure.dpi_scale_trans)
    ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + outside(0, -_TICK_INCHES))
    ax.yaxis.set_label_coords(0, 0.5, ax.transAxes + outside(-_TICK_INCHES, 0))
    _scale_bar(ax)
    _north_arrow(ax)


def _coordinates(
    limits: tuple[float, float], letter: str, inches: float
) -> tuple[list[float], list[str]]:
    """Two or three round eastings or northings, clear of the corners."""
    margin = 0.12 * (limits[1] - limits[0])
    low, high = limits[0] + margin, limits[1] - margin
    decade = 10.0 ** math.floor(math.log10((high - low) / 2))
    steps = [it * decade for it in (1, 2, 2.5, 3, 4, 5, 6, 8, 10)]
    step = max(it for it in steps if high // it - low // it >= 2)
    at = [it * step for it in range(int(low // step) + 1, int(high // step) + 1)]
    if step / (limits[1] - limits[0]) * inches < _LABEL_INCHES:
        at = at[::2]
    size, unit = (1000, "km") if step >= 1000 else (1, "m")
    return at, [f"{it / size:,.10g} {unit} {letter}" for it in at]


def _limits(bounds: Bounds) -> dict[str, Any]:
    west, south, east, north = bounds
    side = max(east - west, north - south)
    # Room at the foot for the scale bar, and at the right for the arrow.
    pad_x = max(0.07 * side, (0.6 * side - (east - west)) / 2)
    pad_y = max(0.03 * side, (0.4 * side - (north - south)) / 2)
    return {
        "xlim": (west - pad_x, east + pad_x),
        "ylim": (south - pad_y - 0.1 * side, north + pad_y),
    }


def draw_raster(ax: Axes, grid: Grid, values: Floats, **style: Any) -> AxesImage:
    """NaN is left clear. Pass a coarse copy of a large raster: a map has about 1,000 pixels."""
    west, south, east, north = grid.bounds
    limits = style.pop("vmin", None), style.pop("vmax", None)
    style = {"cmap": RAMP, "interpolation": "nearest", "origin": "upper", **style}
    image = CellImage(ax, extent=(west, east, south, north), **style)
    image.set_data(values)
    image.set_clim(*limits)
    image.autoscale_None()
    image.set_clip_path(ax.patch)
    return ax.add_image(image)


def draw_outline(ax: Axes, polygons: Any, **style: Any) -> None:
    """A shapely polygon or multipolygon, with its holes left open."""
    detail = float(np.ptp(ax.get_xlim())) / 3000
    parts = shapely.orient_polygons(shapely.get_parts(shapely.get_parts(polygons.simplify(detail))))
    rings = [Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(parts)]
    style = {"facecolor": "none", "edgecolor": BLACK, "linewidth": 0.8, **style}
    # add_patch would walk every vertex to update limits that are already set.
    ax.add_artist(PathPatch(Path.make_compound_path(*rings), **style))


def name_areas(ax: Axes, areas: Mapping[str, Any], **style: Any) -> None:
    """Outlines with their names, such as leases. Too many names would hide the map."""
    west, east = ax.get_xlim()
    view = shapely.box(west, ax.get_ylim()[0], east, ax.get_ylim()[1])
    shown = {name: part for name, it in areas.items() if (part := it.intersection(view)).area > 0}
    if not shown:
        return
    draw_outline(ax, shapely.GeometryCollection([areas[it] for it in shown]), **style)
    label = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.8}
    for name, part in shown.items() if len(shown) <= MOST_NAMES else ():
        (x, y), *_ = part.point_on_surface().coords
        text = ax.text(x, y, name[:24], ha="center", va="center", fontsize=7, bbox=label, zorder=8)
        text.set_in_layout(False)


def add_bar(bar: Axes, drawn: Any, label: str, extend: str = "neither") -> None:
    """Fill one of the bars of `maps_with_bars`."""
    bar.figure.colorbar(drawn, cax=bar, label=label, extend=extend, ticks=MaxNLocator(5))
    bar.xaxis.set_visible(False)
    bar.yaxis.labelpad = 7


def colour_bar(figure: Figure, axes: Sequence[Axes], drawn: Any, label: str, **style: Any) -> Any:
    """One legend for all the panels. `label` names the quantity and its unit."""
    shrink = min(0.85, 4.5 / figure.get_figheight())
    return figure.colorbar(drawn, ax=list(axes), label=label, shrink=shrink, pad=0.02, **style)


def _scale_bar(ax: Axes) -> None:
    across = float(np.ptp(ax.get_xlim()))
    decade = 10 ** math.floor(math.log10(across / 3))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= across / 3 * 1.001)
    label = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    ends = (0.04, 0.04 + length / across)
    style: dict[str, Any] = {"transform": ax.transAxes, "color": BLACK, "zorder": 9}
    ax.plot(ends, (0.03, 0.03), linewidth=2.5, solid_capstyle="butt", **style)
    ax.text(sum(ends) / 2, 0.04, label, ha="center", va="bottom", fontsize=8, **style)


def _north_arrow(ax: Axes) -> None:
    style: dict[str, Any] = {"transform": ax.transAxes, "color": BLACK, "zorder": 9}
    ax.text(0.955, 0.98, "▲\nN", ha="center", va="top", fontsize=9, linespacing=1.0, **style)
