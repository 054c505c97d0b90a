"""Which water on a habitat map is joined to the bay."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from spatial_shrimp.common import Bools, Ints
from spatial_shrimp.habitat.model.classes import MARSH, NONE
from spatial_shrimp.habitat.model.mapping import HabitatMap
from spatial_shrimp.nursery.model.parameters import Marsh

BORDER = 0.01
"""Water within this share of the map's side from its border runs off the map. A reprojected map
lies a little askew in its grid, and stops short of the border."""
CHANNEL = 5
"""Water that is this many times as long as the land across its end is wide is a channel."""


def cut_off_water(habitat: HabitatMap, marsh: Marsh, inlets: Bools | None) -> Bools:
    """The water that recruits cannot reach.

    The bay is the largest body of water, with any that runs off the map or holds an inlet. Shrimp
    cross narrow marsh, by creeks too small to be mapped or on the flood, and pass under bridges.
    """
    water, size = habitat.cover > MARSH, habitat.grid.cell_size
    reach = round(marsh.crossing_m / 2 / size)
    passable = water | ((habitat.cover == MARSH) & ndimage.maximum_filter(water, 2 * reach + 1))
    bodies, count = ndimage.label(passable, np.ones((3, 3)))
    strips = [slice(first, first + 256) for first in range(0, len(water), 256)]
    cells, fringe = (
        np.sum([np.bincount(bodies[it][part[it]], minlength=count + 1) for it in strips], axis=0)
        for part in (water, passable & ~water)
    )
    system = _bridged(bodies, water, cells, fringe, round(marsh.bridge_m / size))
    joined = np.zeros(count + 1, bool)
    joined[np.argmax(cells)] = True
    rows, columns = (math.ceil(BORDER * side) for side in water.shape)
    for rim in (np.s_[:rows], np.s_[-rows:], np.s_[:, :columns], np.s_[:, -columns:]):
        joined[bodies[rim][water[rim]]] = True
    if inlets is not None:
        joined[bodies[inlets]] = True
    joined = np.isin(system, system[joined])
    for strip in strips:
        water[strip] &= ~joined[bodies[strip]]
    return water


def _bridged(bodies: Ints, water: Bools, cells: Ints, fringe: Ints, widest: int) -> Ints:
    """For each body of water, a number that it shares with those that bridges join it to.

    Land cover shows a bridge as land, like a dike. But a dike runs along the side of a basin, while
    a bridge crosses the end of a long channel, and tidal marsh grows beyond it.
    """
    facing = np.vstack([_facing(bodies, water, widest), _facing(bodies.T, water.T, widest)])
    pairs, span = np.unique(np.sort(facing), axis=0, return_counts=True)
    lesser = np.where(cells[pairs[:, 0]] < cells[pairs[:, 1]], *pairs.T)
    bridges = pairs[(cells[lesser] >= CHANNEL * span**2) & (fringe[lesser] >= span**2)]
    links = coo_array((np.ones(len(bridges)), tuple(bridges.T)), shape=(len(cells),) * 2)
    return connected_components(links, directed=False)[1]


def _facing(bodies: Ints, water: Bools, widest: int) -> Ints:
    """Each pair of bodies, once for each row in which `widest` cells or fewer part them."""
    rows, columns = np.divmod(np.flatnonzero(np.diff(water)), max(water.shape[1] - 1, 1))
    # Along a row, a bank where the water ends is followed by one where it starts again.
    gap = water[rows, columns][:-1] & (np.diff(rows) == 0) & (np.diff(columns) <= widest)
    rows, last_wet, last_dry = rows[:-1][gap], columns[:-1][gap], columns[1:][gap]
    pairs = np.column_stack([bodies[rows, last_wet], bodies[rows, last_dry + 1]])
    return pairs[pairs[:, 0] != pairs[:, 1]]


def without(habitat: HabitatMap, cells: Bools) -> HabitatMap:
    none = np.uint8(NONE)
    return replace(
        habitat,
        habitat=np.where(cells, none, habitat.habitat),
        cover=np.where(cells, none, habitat.cover),
    )
