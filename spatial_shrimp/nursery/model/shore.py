"""The shore of a habitat map, and the marsh that lies near it."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable
from scipy import ndimage

from spatial_shrimp.common import Bools, Floats, Ints
from spatial_shrimp.habitat.model.cells import M2_PER_HA
from spatial_shrimp.habitat.model.classes import MARSH, NONE
from spatial_shrimp.habitat.model.mapping import HabitatMap
from spatial_shrimp.nursery.model.parameters import Marsh

BLOCK_M = 30
"""Finer cells are summed into blocks of about this size."""
FINE = 2
"""With at least this many cells to the marsh's `nearness_m`, each cell's distance is measured."""
REACH = 8
"""Marsh over this many times `nearness_m` from water counts for nothing."""
TILE = 1024


class Blocks(NamedTuple):
    """Sums over each block of cells."""

    marsh_ha: Floats
    edge_ha: Floats
    open_ha: Floats
    near_ha: Floats
    """Marsh counted by its nearness to water, scaled so that the usual marsh counts as its area."""
    shore_m: Floats
    near_height: Floats
    """near_ha × the height of the marsh at the shore."""


def block_side(habitat: HabitatMap) -> int:
    """In cells."""
    return max(1, round(BLOCK_M / habitat.grid.cell_size))


def sum_blocks(habitat: HabitatMap, heights: Floats | None, marsh: Marsh) -> Blocks:
    """Marsh counts by exp(−distance to water / nearness).

    On coarse cells the count is integrated inland from each piece of shore. That would count the
    corners of a narrow ridge twice, so on fine cells each cell is counted by its own distance.
    """
    grid, side = habitat.grid, block_side(habitat)
    sums = np.zeros((6, -(-grid.height // side), -(-grid.width // side)), np.float32)
    heights = np.ascontiguousarray([[]] if heights is None else heights, np.float32)
    scale = marsh.nearness_m / grid.cell_size
    # One type and layout for every map, so that the loop is compiled only once.
    codes, cover = (np.ascontiguousarray(it, np.uint8) for it in (habitat.habitat, habitat.cover))
    _sum_cells(codes, cover, heights, side, scale, sums)
    if scale >= FINE:
        sums[3], sums[5] = _by_distance(habitat, heights, side, scale, sums[0].shape)
    # The usual marsh is a band along a straight shore, beside edge water of the full width.
    band = marsh.usual_ratio * habitat.edge_width
    counts_for = band / (marsh.nearness_m * -math.expm1(-band / marsh.nearness_m))
    cell_ha = grid.cell_area / M2_PER_HA
    units = [cell_ha] * 3 + [cell_ha * counts_for, grid.cell_size, cell_ha * counts_for]
    sums *= np.array(units, np.float32)[:, None, None]
    return Blocks(*sums)


def shore_cells(habitat: HabitatMap) -> Bools:
    """The marsh cells that have water beside them."""
    return (habitat.cover == MARSH) & ndimage.binary_dilation(habitat.cover > MARSH)


def rising_inland(habitat: HabitatMap, relief_m: float) -> Floats:
    """Heights for marsh that has none: evenly from 0 to `relief_m`, the lowest nearest water."""
    rings = ndimage.distance_transform_cdt(habitat.cover <= MARSH).clip(min=0)
    cells = np.bincount(rings[habitat.cover == MARSH], minlength=rings.max() + 1)
    lower = (np.cumsum(cells) - cells) / max(cells.sum(), 1)
    return (relief_m * lower).astype(np.float32)[rings]


def _by_distance(
    habitat: HabitatMap, heights: Floats, side: int, scale: float, blocks: tuple[int, ...]
) -> Floats:
    """By block: the cells of marsh that count, and those times the height of their shore."""
    sums, margin = np.zeros((2, *blocks), np.float32), math.ceil(REACH * scale)
    for top, left in product(*(range(0, it, TILE) for it in habitat.grid.shape)):
        marsh = habitat.habitat[top : top + TILE, left : left + TILE] == MARSH
        north, west = max(top - margin, 0), max(left - margin, 0)
        dry = habitat.cover[north : top + TILE + margin, west : left + TILE + margin] <= MARSH
        if not marsh.any() or dry.all():
            continue
        nearest = ndimage.distance_transform_edt(dry, return_distances=False, return_indices=True)
        cells, corner = np.add(marsh.nonzero(), [[top], [left]]), np.array([[north], [west]])
        water = nearest[:, *(cells - corner)] + corner
        distance = np.hypot(*(cells - water))
        shore = tuple(water + np.rint((cells - water) / distance).astype(int))
        # The mean over the cell's width. Water behind a bank of land does not count.
        near = np.exp((1 - distance) / scale) * -scale * math.expm1(-1 / scale)
        near *= (habitat.cover[shore] == MARSH) & (distance <= margin)
        np.add.at(sums[0], tuple(cells // side), near)
        if heights.size:
            np.add.at(sums[1], tuple(cells // side), near * heights[shore])
    return sums


@njit(cache=True, nogil=True)
def _sum_cells(
    habitat: Ints, cover: Ints, heights: Floats, side: int, scale: float, sums: Floats
) -> None:
    for row in range(habitat.shape[0]):
        for column in range(habitat.shape[1]):
            code = habitat[row, column]
            if code == NONE:
                continue
            y, x = row // side, column // side
            sums[code - 1, y, x] += 1
            if code != MARSH:
                continue
            # The marsh behind the west and east sides, and behind the north and south sides.
            band_x = band_y = 0.0
            sides_x = sides_y = 0
            for face in range(4):
                way = 2 * (face % 2) - 1
                down, across = (0, way) if face < 2 else (way, 0)
                if _cover_at(cover, row + down, column + across) <= MARSH:
                    continue
                band = _band(cover, row, column, down, across, scale)
                if across:
                    band_x, sides_x = band_x + band, sides_x + 1
                else:
                    band_y, sides_y = band_y + band, sides_y + 1
            if sides_x + sides_y == 0:
                continue
            # A slanting shore is a staircase of cells, and as long as its steps' diagonals.
            near = math.hypot(band_x, band_y)
            sums[3, y, x] += near
            sums[4, y, x] += math.hypot(sides_x, sides_y)
            if heights.size:
                sums[5, y, x] += near * heights[row, column]


@register_jitable
def _cover_at(cover: Ints, row: int, column: int) -> int:
    inside = 0 <= row < cover.shape[0] and 0 <= column < cover.shape[1]
    return cover[row, column] if inside else NONE


@register_jitable
def _band(cover: Ints, row: int, column: int, down: int, across: int, scale: float) -> float:
    """The cells of marsh that count behind a side of a cell that faces water."""
    run, behind = 0, MARSH
    while behind == MARSH and run < 20 * scale:
        run += 1
        behind = _cover_at(cover, row - run * down, column - run * across)
    depth = run / 2 if behind > MARSH else float(run)  # The far shore counts the other half.
    return -scale * math.expm1(-depth / scale)
