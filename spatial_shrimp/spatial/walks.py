"""Join the pieces of a walked edge into closed loops."""

from dataclasses import dataclass

import numpy as np
import shapely

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError

MAX_OPEN_PIECES = 1_000
# A chain is a loop once the gap between its ends is under this share of its length. Three sides
# of a square leave a third; a short, straight piece leaves all of it, and must join another.
_LOOP_GAP = 0.5
# A piece that ends this near its start is a walk of its own, whatever other tracks pass by.
_NEARLY_CLOSED_GAP = 0.1


@dataclass(frozen=True)
class Loop:
    points: Floats
    """In walking order. The last point is joined to the first."""
    walked: float
    joins: tuple[shapely.LineString, ...]
    """The straight lines that were added between pieces."""

    @property
    def closing(self) -> shapely.LineString:
        return shapely.LineString(self.points[[-1, 0]])

    @property
    def is_open(self) -> bool:
        return self.closing.length > _LOOP_GAP * self.walked


def join_pieces(lines: list[shapely.LineString]) -> list[Loop]:
    """Link the nearest free ends first, whatever the pieces' order and direction."""
    # Normalising puts the pieces in one order, so that ties do not depend on the file's.
    walks, rest = _part_walks(shapely.get_parts(shapely.MultiLineString(lines).normalize()))
    merged, rest = _part_walks(
        shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(rest))))
    )
    walks = np.concatenate([walks, merged])
    closed = shapely.is_closed(walks)
    if (count := len(rest) + np.count_nonzero(~closed)) > MAX_OPEN_PIECES:
        raise InputError(
            f"The edge is in {count:,} pieces that do not touch, past the limit of "
            f"{MAX_OPEN_PIECES:,}. Check that this is the outline, or join them in a GIS."
        )
    loops = [_loop(walk) for walk in walks[closed]]
    for walk in map(_loop, walks[~closed]):
        gap = walk.closing
        fills_gap = np.all(shapely.dwithin(gap, _ends(rest), gap.length), axis=0)
        loops += _link([walk, *map(_loop, rest[fills_gap])])
        rest = rest[~fills_gap]
    return loops + _link([_loop(piece) for piece in rest])


def _ends(lines: np.ndarray) -> np.ndarray:
    return np.array([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])


def _part_walks(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lines that come back to their start, or nearly, and the others."""
    is_walk = shapely.distance(*_ends(lines)) <= _NEARLY_CLOSED_GAP * shapely.length(lines)
    return lines[is_walk], lines[~is_walk]


def _loop(line: shapely.LineString) -> Loop:
    return Loop(shapely.get_coordinates(line), line.length, ())


def _link(pieces: list[Loop]) -> list[Loop]:
    ends = np.array([piece.points[at] for piece in pieces for at in (0, -1)]).reshape(-1, 2)
    # Each free end holds the chain that starts there, and knows the chain's other end.
    chain = {
        2 * i + side: _turned(piece) if side else piece
        for i, piece in enumerate(pieces)
        for side in (0, 1)
    }
    other = {end: end ^ 1 for end in chain}
    first, second = np.triu_indices(len(ends), 1)
    nearest_first = np.argsort(np.hypot(*(ends[first] - ends[second]).T), kind="stable")
    loops = []
    for a, b in zip(first[nearest_first].tolist(), second[nearest_first].tolist(), strict=True):
        if a not in chain or b not in chain:
            continue
        if other[a] != b:
            joined = _joined(_turned(chain.pop(a)), chain.pop(b))
            start, stop = other[a], other[b]
            chain[start], chain[stop] = joined, _turned(joined)
            other[start], other[stop] = stop, start
        elif not chain[a].is_open:
            loops.append(chain.pop(a))
            del chain[b]
    return loops + [rest for end, rest in chain.items() if end < other[end]]


def _turned(piece: Loop) -> Loop:
    return Loop(piece.points[::-1], piece.walked, piece.joins)


def _joined(head: Loop, tail: Loop) -> Loop:
    join = shapely.LineString([head.points[-1], tail.points[0]])
    joins = (*head.joins, join, *tail.joins) if join.length else (*head.joins, *tail.joins)
    points = np.concatenate([head.points, tail.points])
    return Loop(points, head.walked + tail.walked, joins)
