"""Which cells lie within a distance of marsh, worked out tile by tile to bound memory."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt
from scipy.spatial import KDTree

from spatial_shrimp.common import Bools, Floats, Progress, no_progress
from spatial_shrimp.errors import InputError
from spatial_shrimp.spatial.grid import Grid

TILE = 1024
MAX_REACH_CELLS = 1000
HALF_DIAGONAL = math.sqrt(0.5)

Window = tuple[slice, slice]


def near_cells(
    marsh: Bools, wanted: Bools, grid: Grid, distance: float, progress: Progress = no_progress
) -> Bools:
    """The wanted cells within `distance` of marsh that is known only as cells."""
    check_reach(distance, grid)
    radius = _unbiased_radius(distance / grid.cell_size)
    near = np.zeros(grid.shape, bool)
    for window, cells in _distances(marsh, wanted, radius, progress):
        near[window] = (cells <= radius) & wanted[window]
    return near


def near_outlines(
    marsh: Bools,
    polygons: np.ndarray,
    wanted: Bools,
    grid: Grid,
    distance: float,
    progress: Progress = no_progress,
) -> Bools:
    """The wanted cells whose centres are within `distance` of the marsh polygons.

    The distance between cell centres settles most cells. Those within half a diagonal of the
    limit are measured to the outlines themselves.
    """
    check_reach(distance, grid)
    outline = _outline_points(polygons, grid, distance)
    tree = KDTree(outline, balanced_tree=False, compact_nodes=False)
    seeds = _mark(marsh, outline, grid)
    limit, x, y = distance / grid.cell_size, grid.x, grid.y
    near = np.zeros(grid.shape, bool)
    for window, cells in _distances(seeds, wanted, limit + HALF_DIAGONAL, progress):
        inside = (cells <= limit) & wanted[window]
        rows, columns = np.nonzero((np.abs(cells - limit) <= HALF_DIAGONAL) & wanted[window])
        centres = np.column_stack([x[window[1]][columns], y[window[0]][rows]])
        inside[rows, columns] = tree.query(centres, distance_upper_bound=distance)[0] <= distance
        near[window] = inside
    return near


def nearest_marsh_moved(before: Bools, after: Bools, grid: Grid, distance: float) -> Bools:
    """The cells within reach of marsh, before or after, whose distance to it has changed."""
    reach = distance / grid.cell_size + 2
    moved = np.zeros(grid.shape, bool)
    for window, padded, inner in _tiles(grid.shape, reach):
        if (before[padded] != after[padded]).any():
            old, new = (_cells_to(marsh[padded])[inner] for marsh in (before, after))
            moved[window] = (old != new) & (np.minimum(old, new) <= reach)
    return moved


def check_reach(distance: float, grid: Grid) -> None:
    """Refuse an edge width that is no length, or that spans too many cells."""
    if not (math.isfinite(distance) and distance > 0):
        raise InputError(f"The edge width must be above 0 m, not {distance:g}.")
    if distance / grid.cell_size > MAX_REACH_CELLS:
        raise InputError(
            f"An edge {distance:g} m wide spans more than the limit of {MAX_REACH_CELLS:,} cells. "
            f"Give a --cell-size of at least {distance / MAX_REACH_CELLS:g}."
        )


@cache
def _unbiased_radius(cells: float) -> float:
    """The centre-to-centre limit that makes a band `cells` wide, averaged over shore directions.

    Cell centres within a circle reach less far than the circle does, except along the axes. Their
    mean reach is the perimeter of their convex hull over 2π (Cauchy's formula).
    """

    def mean_reach(radius: float) -> float:
        x = np.arange(-int(radius), int(radius) + 1)
        y = np.floor(np.sqrt(radius**2 - x**2))
        return shapely.multipoints(np.c_[np.r_[x, x], np.r_[y, -y]]).convex_hull.length / math.tau

    radii = cells + 1e-6 + np.linspace(0, HALF_DIAGONAL, 36)
    return float(min(radii, key=lambda radius: abs(mean_reach(radius) - cells)))


def _tiles(shape: tuple[int, ...], reach: float) -> list[tuple[Window, Window, Window]]:
    """Each tile, the tile with a margin of `reach` cells, and the tile's place in that."""
    margin = math.ceil(reach)

    def cuts(length: int) -> Iterator[tuple[slice, slice, slice]]:
        for start in range(0, length, TILE):
            stop, padded = min(start + TILE, length), max(start - margin, 0)
            yield (
                slice(start, stop),
                slice(padded, stop + margin),
                slice(start - padded, stop - padded),
            )

    return [
        ((down[0], across[0]), (down[1], across[1]), (down[2], across[2]))
        for down in cuts(shape[0])
        for across in cuts(shape[1])
    ]


def _distances(
    seeds: Bools, wanted: Bools, reach: float, progress: Progress
) -> Iterator[tuple[Window, Floats]]:
    """Each tile that matters, with its distances to a seed, in cells and exact up to `reach`."""
    tiles = _tiles(seeds.shape, reach)
    for done, (window, padded, inner) in enumerate(tiles, start=1):
        if wanted[window].any() and seeds[padded].any():
            yield window, _cells_to(seeds[padded])[inner]
        progress(done / len(tiles))


def _cells_to(seeds: Bools) -> Floats:
    return distance_transform_edt(~seeds) if seeds.any() else np.full(seeds.shape, np.inf)


def _outline_points(polygons: np.ndarray, grid: Grid, distance: float) -> Floats:
    """Points along the outlines, so close that the nearest is all but as near as the line."""
    step = float(np.clip(distance / 12, grid.cell_size / 4, grid.cell_size))
    batches = np.array_split(polygons, len(polygons) // 1000 + 1)
    return np.vstack([shapely.get_coordinates(shapely.segmentize(b, step)) for b in batches])


def _mark(marsh: Bools, points: Floats, grid: Grid) -> Bools:
    """Marsh cells and the cells that an outline crosses, so that no small island is missed."""
    rows = np.floor((grid.north - points[:, 1]) / grid.cell_size).astype(np.int64)
    columns = np.floor((points[:, 0] - grid.west) / grid.cell_size).astype(np.int64)
    on_grid = (rows >= 0) & (rows <= grid.height) & (columns >= 0) & (columns <= grid.width)
    seeds = marsh.copy()
    # A point on the grid's south or east border belongs to the last row or column.
    seeds[rows[on_grid].clip(max=grid.height - 1), columns[on_grid].clip(max=grid.width - 1)] = True
    return seeds
