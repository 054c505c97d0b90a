"""A randomised quadtree that lays a polygon out along a line, keeping area."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from spatial_shrimp.common import Floats, Ints

QUADRANTS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
DEEPEST = 36

Keys = NDArray[np.uint64]


@dataclass(frozen=True)
class _Squares:
    """The squares of one level of the tree that hold a point."""

    side: float
    corners: Floats
    pieces: NDArray[np.object_]
    """The polygon's part of each square; None where it fills the square."""
    keys: Keys


def locate(
    polygon: shapely.Geometry, positions: Floats, *, finest_area: float, seed: int
) -> Floats:
    """The x and y of each position (0 to 1) on a line that runs through the whole polygon.

    A square at a random offset is quartered again and again. The line visits the quarters of each
    square in a random order, and gives each a length equal to the polygon's area in it. So a
    uniform position is a uniform point, and positions far apart are seldom points close together.
    A point falls at random in its square once that is all inside and no larger than `finest_area`.
    Later positions never move earlier ones.
    """
    rng = np.random.default_rng(seed)
    squares = _root(polygon, rng)
    jitter = rng.random((len(positions), 2))
    xy = np.empty((len(positions), 2))
    waiting = np.arange(len(positions))
    home: Ints = np.zeros(len(positions), dtype=np.intp)
    for _ in range(DEEPEST):
        squares, home, positions = _descend(squares, home, positions)
        done = shapely.is_missing(squares.pieces[home]) & (squares.side**2 <= finest_area)
        xy[waiting[done]] = squares.corners[home[done]] + jitter[waiting[done]] * squares.side
        waiting, home, positions = waiting[~done], home[~done], positions[~done]
        if not len(waiting):
            break
    xy[waiting] = squares.corners[home] + squares.side / 2
    return xy


def _root(polygon: shapely.Geometry, rng: np.random.Generator) -> _Squares:
    west, south, east, north = polygon.bounds
    extent = max(east - west, north - south)
    corner = np.array([west, south]) - rng.random((1, 2)) * extent
    key = rng.integers(2**64, size=1, dtype=np.uint64)
    return _Squares(2 * extent, corner, np.array([polygon], dtype=object), key)


def _descend(squares: _Squares, home: Ints, positions: Floats) -> tuple[_Squares, Ints, Floats]:
    """The next level, each point's square in it, and its position along that square's stretch."""
    used, home = np.unique(home, return_inverse=True)
    side = squares.side / 2
    keys = _scramble(np.add.outer(squares.keys[used], np.arange(1, 5, dtype=np.uint64)))
    order = np.argsort(keys, axis=1)
    corners = squares.corners[used, None] + QUADRANTS[order] * side
    pieces, areas = _clip(squares.pieces[used], corners, side)
    ends = np.cumsum(areas, axis=1)[home]
    along = np.clip(positions, 0, 1 - 1e-12) * ends[:, -1]
    quarter = (along[:, None] >= ends[:, :3]).sum(axis=1)
    beyond = ends[np.arange(len(home)), quarter] - along
    positions = 1 - beyond / np.maximum(areas[home, quarter], np.finfo(float).tiny)
    keys = np.take_along_axis(keys, order, axis=1)
    children = _Squares(side, corners.reshape(-1, 2), pieces.ravel(), keys.ravel())
    return children, home * 4 + quarter, positions


def _clip(
    parents: NDArray[np.object_], corners: Floats, side: float
) -> tuple[NDArray[np.object_], Floats]:
    """The polygon's part of each quarter, and the share of the quarter that it fills."""
    pieces = np.full((len(parents), 4), None, dtype=object)
    shares = np.ones((len(parents), 4))
    cut = ~shapely.is_missing(parents)
    x, y = corners[cut, :, 0], corners[cut, :, 1]
    boxes = shapely.box(x, y, x + side, y + side)
    pieces[cut] = shapely.intersection(parents[cut, None], boxes)
    shares[cut] = shapely.area(pieces[cut]) / shapely.area(boxes)
    pieces[shares > 1 - 1e-9] = None
    return pieces, shares


def _scramble(keys: Keys) -> Keys:
    """SplitMix64's mixing step: a square's order depends on its address, not on who visits it."""
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))
