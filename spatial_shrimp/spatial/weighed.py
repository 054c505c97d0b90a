"""A map over some ground, in which the cells that the ground's edge cuts count in part."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.spatial.coverage import mostly_inside


@dataclass(frozen=True)
class Weighed:
    cells: Floats
    """NaN off the ground."""
    areas: Floats
    """The m² that each site stands for in the map's sum."""
    cut: Ints
    """The cells that lie partly on the ground, numbered row by row."""
    shares: Floats
    """How much of each of those cells does."""

    @classmethod
    def of(cls, cells: Floats, areas: Floats, shares: Floats) -> "Weighed":
        cut = np.flatnonzero((shares > 0) & (shares < 1))
        return cls(cells, areas, cut, shares.flat[cut])

    @classmethod
    def stacked(cls, strips: Sequence["Weighed"]) -> "Weighed":
        """Strips of one grid, north to south."""
        starts = np.cumsum([0, *(it.cells.size for it in strips[:-1])])
        return cls(
            np.concatenate([it.cells for it in strips]),
            np.sum([it.areas for it in strips], axis=0),
            np.concatenate([it.cut + start for it, start in zip(strips, starts, strict=True)]),
            np.concatenate([it.shares for it in strips]),
        )

    def sum(self) -> float:
        return float(np.nansum(self.cells, dtype=float)) - self._off_the_ground(self.cells)

    def count_over(self, threshold: float) -> float:
        over = self.cells > np.float32(threshold)
        return np.count_nonzero(over) - self._off_the_ground(over)

    def shown(self) -> Floats:
        """Without the cells that lie mostly off the ground."""
        cells = self.cells.copy()
        cells.flat[self.cut[~mostly_inside(self.shares)]] = np.nan
        return cells

    def _off_the_ground(self, values: np.ndarray) -> float:
        return float(values.flat[self.cut] @ (1 - self.shares))
