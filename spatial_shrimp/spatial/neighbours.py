"""The nearest sites to some points, with a rule for ties that ignores the order of rows."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from spatial_shrimp.common import Floats, Ints

TIE = 1e-8
"""Squared distances that differ by less than this share are equal."""
AT_SITE = 1e-12
"""A point within this squared distance (a micrometre) of a site is at the site."""


@dataclass(frozen=True)
class Neighbours:
    """One row for each point, nearest site first, reaching past any tie for the last place."""

    squared: Floats
    index: Ints

    def places(self, count: int, radius: float | None) -> Floats:
        """How much of a place among the nearest `count` each site has.

        Sites that tie for the last places share them equally.
        """
        count = min(count, self.squared.shape[1])
        last = self.squared[:, count - 1 : count]
        nearer = self.squared < last * (1 - TIE)
        tied = ~nearer & (self.squared <= last * (1 + TIE))
        left = count - nearer.sum(axis=1, keepdims=True)
        places = nearer + tied * (left / tied.sum(axis=1, keepdims=True))
        return places if radius is None else places * (self.squared <= radius**2 * (1 + TIE))

    def closeness(self, power: float) -> Floats:
        """1 / distance^power, relative to the nearest site's so that it cannot overflow."""
        at_site = self.squared[:, :1] <= AT_SITE
        ratio = self.squared[:, :1] / np.maximum(self.squared, AT_SITE)
        return np.where(at_site, self.squared <= AT_SITE, ratio ** (power / 2))


def find_neighbours(tree: KDTree, points: Floats, count: int, *, skip: int = 0) -> Neighbours:
    """With `skip=1` and the sites themselves as the points, each site leaves itself out."""
    wanted = count + skip
    asked = wanted + 1
    while True:
        asked = min(asked, tree.n)
        distance, index = tree.query(points, k=list(range(1, asked + 1)))
        squared = distance**2
        if asked == tree.n or (squared[:, -1] > squared[:, wanted - 1] * (1 + TIE)).all():
            return Neighbours(squared[:, skip:], index[:, skip:])
        asked += max(8, asked // 2)
