"""Maps of surfaces, and the figures that show how well they predict."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from spatial_shrimp.beds.model.surfaces import Surfaces
from spatial_shrimp.common import Floats
from spatial_shrimp.groups import Group
from spatial_shrimp.report.figures import BLACK, BLUE, DIVERGING, GREY, ORANGE, PAGE_WIDTH, RED
from spatial_shrimp.report.maps import (
    add_bar,
    axes_at,
    draw_outline,
    draw_raster,
    frame_map,
    maps_with_bars,
    name_areas,
)
from spatial_shrimp.spatial.grid import Bounds, Grid
from spatial_shrimp.spatial.surface import Method, Surface
from spatial_shrimp.spatial.variogram import binned

MOST_SITES_SHOWN = 1_000
METHOD_NAMES: dict[Method, str] = {"idw": "IDW", "kriging": "Kriging"}
_MOST_DOTS = 20_000
Areas = Mapping[str, Any]


def label_of(surface: Surface) -> str:
    if surface.name == "density" and surface.unit.endswith(" per m²"):
        return surface.unit if surface.unit.startswith("kg") else _capital(surface.unit)
    return f"{surface.name} ({surface.unit})" if surface.unit else surface.name


def _capital(text: str) -> str:
    return text[0].upper() + text[1:] if len(text.split()[0]) > 2 else text


def plot_surface(result: Surface | Surfaces, ax: Axes, zones: Areas | None = None) -> None:
    group, surface = list(Surfaces.of(result).surfaces.items())[-1]
    frame_map(ax, surface.bed.geometry.bounds, group or "")
    image, extend = _draw_surfaces([ax], [surface], zones)
    ax.figure.colorbar(image, ax=ax, label=label_of(surface), extend=extend, shrink=0.85, pad=0.02)


def surface_maps(shown: Mapping[Group, Surface], label: str, zones: Areas | None = None) -> Figure:
    surfaces = list(shown.values())
    figure, axes, (bar,) = maps_with_bars([group or "" for group in shown], bounds_of(surfaces))
    image, extend = _draw_surfaces(axes, surfaces, zones)
    add_bar(bar, image, label, extend)
    return figure


def bounds_of(surfaces: Sequence[Surface]) -> Bounds:
    return tuple(shapely.total_bounds([it.bed.geometry for it in surfaces]))


def draw_ground(ax: Axes, surface: Surface, zones: Areas | None, colour: str = BLACK) -> None:
    """The bed's edge, with the zones or else the strata."""
    draw_outline(ax, surface.bed.geometry, linewidth=0.8 if surface.bed.patches < 20 else 0.25)
    areas = zones or {it.name: it.bed.geometry for it in surface.strata}
    name_areas(ax, areas, edgecolor=colour, linewidth=0.8)


def colour_range(maps: Sequence[Floats]) -> tuple[dict[str, float], str]:
    """The limits of a colour scale, and whether its bar needs an arrow at the top."""
    known = np.concatenate([it[np.isfinite(it)] for it in maps])
    if not len(known):
        return {"vmin": 0, "vmax": 1}, "neither"
    # A few peaks at single sites would otherwise leave the rest of the map one colour.
    low, top, high = known.min(), np.quantile(known, 0.995), known.max()
    top = top if top - low > 0.1 * (high - low) else high
    return {"vmin": low, "vmax": top if top > low else low + 1}, "max" if top < high else "neither"


def _picture(surface: Surface, side: int) -> tuple[Grid, Floats]:
    if math.prod(surface.grid.shape) > 2_000_000:
        surface = surface.coarse(side)
    step = max(1, max(surface.grid.shape) // side)
    grid = surface.grid.coarsened(surface.grid.cell_size * step)
    return grid, surface.to_array()[::step, ::step]


def _draw_surfaces(
    axes: Sequence[Axes], surfaces: Sequence[Surface], zones: Areas | None
) -> tuple[Any, str]:
    pictures = [_picture(it, 700 if len(surfaces) == 1 else 400) for it in surfaces]
    limits, extend = colour_range([values for _, values in pictures])
    for ax, surface, (grid, values) in zip(axes, surfaces, pictures, strict=True):
        image = draw_raster(ax, grid, values, **limits)
        draw_ground(ax, surface, zones, "white")
        if len(surface.sites) <= MOST_SITES_SHOWN:
            ax.plot(*surface.sites.xy.T, "o", ms=2.2, mfc="white", mec=BLACK, mew=0.3)
    return image, extend


def fit_figure(surface: Surface, counted: Surface, label: str) -> Figure:
    """The variogram of `counted`, IDW's search, the predictions, and where they miss."""
    figure = Figure((PAGE_WIDTH, 6.6))
    with_variogram, with_search = counted.pieces[0].kriging is not None, surface.method == "idw"
    both = with_variogram and with_search
    if with_variogram:
        with_cores = not np.array_equal(counted.sites.values, surface.sites.values)
        ax = axes_at(figure, 0.95, 4.4, 3.3 if both else 7.0, 1.85)
        _variogram(ax, counted, "burrows per m²" * with_cores)
    if with_search:
        left, width = (5.05, 2.85) if both else (0.95, 6.95)
        _search(
            axes_at(figure, left, 4.4, width, 1.85), axes_at(figure, 8, 4.4, 0.14, 1.85), surface
        )
    _predictions(axes_at(figure, 0.95, 0.55, 3.3, 2.9), surface, label)
    _residuals(axes_at(figure, 4.7, 0.3, 3.2, 3.15), axes_at(figure, 8, 0.7, 0.14, 2.4), surface)
    return figure


def _thinned(surface: Surface) -> slice:
    return slice(None, None, len(surface.sites) // _MOST_DOTS + 1)


def _variogram(ax: Axes, surface: Surface, of: str) -> None:
    top = 0.0
    for piece in surface.pieces[:8]:
        assert piece.variogram is not None
        at, height, pairs = binned(piece.sites.xy, piece.sites.values)
        distance = np.linspace(0, at.max() * 1.05, 100)
        (curve,) = ax.plot(distance, piece.variogram.semivariance(distance), label=f" {piece.name}")
        ax.scatter(at, height, 8 + 30 * pairs / pairs.max(), curve.get_color(), linewidths=0)
        top = max(top, height.max(), piece.variogram.nugget)
    ax.set_title(f"Variogram of {of}" if of else "Variogram", y=1)
    ax.set(xlabel="Distance (m)", ylabel="Semivariance")
    ax.set(xlim=(0, None), ylim=(0, min(ax.get_ylim()[1], 2 * top) or 1))
    ax.locator_params(nbins=4)
    if surface.strata:
        ax.legend()


def _search(ax: Axes, bar: Axes, surface: Surface) -> None:
    search = surface.validation
    image = ax.imshow(search.errors, cmap="cividis_r", origin="lower", aspect="auto")
    add_bar(bar, image, "RMSE")
    ax.set_xticks(range(len(search.neighbours))[::4], map(str, search.neighbours[::4]))
    ax.set_yticks(range(len(search.powers)), [f"{power:g}" for power in search.powers])
    ax.set_title("IDW's settings", y=1)
    ax.set(xlabel="Neighbours", ylabel="Power")
    column, row = search.neighbours.index(surface.neighbours), search.powers.index(surface.power)
    ax.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, fill=False, color=RED, linewidth=2))


def _predictions(ax: Axes, surface: Surface, label: str) -> None:
    some = _thinned(surface)
    observed = surface.sites.values[some]
    ax.axline((observed[0], observed[0]), slope=1, color=GREY, linewidth=1)
    for (method, name), colour in zip(METHOD_NAMES.items(), (BLUE, ORANGE), strict=True):
        if method == "idw" or surface.can_krige:
            predicted = surface.predicted_by(method)[some]
            ax.plot(predicted, observed, "o", color=colour, ms=3.5, alpha=0.7, mew=0, label=name)
    ax.set_title(label, y=1)
    ax.set(xlabel="Predicted", ylabel="Observed", xlim=ax.get_ylim())
    ax.locator_params(nbins=4)
    if surface.can_krige:
        ax.legend(loc="lower right", handletextpad=0)


def _residuals(ax: Axes, bar: Axes, surface: Surface) -> None:
    miss, some = surface.sites.values - surface.predicted_by(surface.method), _thinned(surface)
    reach = float(np.quantile(np.abs(np.nan_to_num(miss)), 0.98))
    reach = reach if reach > 1e-9 * np.abs(surface.sites.values).max() else 1.0
    frame_map(ax, surface.bed.geometry.bounds, "Observed − predicted")
    draw_outline(ax, surface.bed.geometry, edgecolor=GREY)
    crowded = len(miss) > 500
    dots = ax.scatter(
        surface.sites.xy[some, 0],
        surface.sites.xy[some, 1],
        c=miss[some],
        s=3 if crowded else 16,
        cmap=DIVERGING,
        vmin=-reach,
        vmax=reach,
        edgecolors=GREY,
        linewidths=0 if crowded else 0.4,
        zorder=3,
    )
    add_bar(bar, dots, "", "both")
