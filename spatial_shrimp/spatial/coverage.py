"""The exact share of each cell that lies inside a polygon."""

import math

import numpy as np
import shapely
from numba import njit
from shapely.geometry.base import BaseGeometry

from spatial_shrimp.common import Bools, Floats
from spatial_shrimp.spatial.grid import Grid

_ROUNDING = 1e-9


def coverage(polygon: BaseGeometry, grid: Grid) -> Floats:
    """From 0 to 1 for each cell. The shares add up to the area of the polygon within the grid."""
    return edge_coverage(polygon_edges(polygon), grid)


def polygon_edges(polygon: BaseGeometry) -> Floats:
    """Rows of (x0, y0, x1, y1), with the inside on the left. Find them once for many strips."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygon)))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    return np.hstack([xy[:-1], xy[1:]])[ring[:-1] == ring[1:]]


def edge_coverage(edges: Floats, grid: Grid) -> Floats:
    shares = np.zeros(grid.shape)
    _sweep(edges, grid.west, grid.north, grid.cell_size, shares)
    return shares


def mostly_inside(shares: Floats) -> Bools:
    """The cells that a map shows. Along a straight edge, those whose centres are inside."""
    return shares >= 0.5 - _ROUNDING


@njit(cache=True, nogil=True)
def _sweep(edges: Floats, west: float, north: float, size: float, shares: Floats) -> None:
    """Each edge adds or takes away all that lies east of it; a running sum gives the shares."""
    height, width = shares.shape
    for edge in edges:
        x0, y0 = (edge[0] - west) / size, (north - edge[1]) / size
        x1, y1 = (edge[2] - west) / size, (north - edge[3]) / size
        if y0 == y1:
            continue
        sign, slope = (1.0 if y1 > y0 else -1.0), (x1 - x0) / (y1 - y0)
        top, bottom = min(y0, y1), max(y0, y1)
        for row in range(max(0, math.floor(top)), min(height, math.ceil(bottom))):
            above, below = max(top, row), min(bottom, row + 1)
            a, b = x0 + slope * (above - y0), x0 + slope * (below - y0)
            _add_piece(shares[row], min(a, b), max(a, b), sign * (below - above))
    for row in range(height):
        running = 0.0
        for column in range(width):
            running += shares[row, column]
            whole = running > 1 - _ROUNDING
            shares[row, column] = 1.0 if whole else running if running > _ROUNDING else 0.0


@njit(cache=True, nogil=True)
def _add_piece(steps: Floats, left: float, right: float, rise: float) -> None:
    """Share one row's piece of an edge among its columns. Column -1 is all that lies west."""
    width = len(steps)
    for column in range(max(-1, math.floor(left)), min(width, max(0, math.floor(right) + 1))):
        start, stop = (left if column < 0 else max(left, column)), min(right, column + 1)
        part = rise * (stop - start) / (right - left) if right > left else rise
        west_of_edge = 1.0 if column < 0 else (start + stop) / 2 - column
        if column >= 0:
            steps[column] += part * (1 - west_of_edge)
        if column + 1 < width:
            steps[column + 1] += part * west_of_edge
