"""Square blocks of sites, for resampling and cross-validation that respect autocorrelation."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.errors import InputError
from spatial_shrimp.spatial.variogram import evenly

FEWEST_BLOCKS = 25
_MOST_SITES = 1_500
_LAGS = 15


@dataclass(frozen=True)
class Blocks:
    size: float
    """The side of a block, in metres."""
    of_site: Ints
    """Each site's block, numbered from 0 with no gaps."""

    @property
    def count(self) -> int:
        return int(self.of_site.max()) + 1


def make_blocks(xy: Floats, values: Floats, size: float | None = None) -> Blocks:
    """Blocks as wide as the autocorrelation reaches, or narrower if that would leave too few."""
    if size is not None:
        if not size >= 0.001:
            raise InputError(f"The block size must be at least 0.001 m, not {size}.")
        blocks = _tile(xy, size)
        if blocks.count < 3:
            raise InputError(
                f"Blocks of {size:g} m leave fewer than 3. Give a smaller `block_size`."
            )
        return blocks
    blocks = _tile(xy, autocorrelation_range(xy, values))
    while blocks.count < min(FEWEST_BLOCKS, max(len(xy) // 2, min(len(xy), 8))):
        blocks = _tile(xy, blocks.size * 0.9)
    return blocks


def autocorrelation_range(xy: Floats, values: Floats) -> float:
    """The range of a spherical variogram with a nugget, fitted by weighted least squares."""
    some = evenly(len(xy), _MOST_SITES)
    distance, semivariance = pdist(xy[some]), pdist(values[some, None], "sqeuclidean") / 2
    # The median, not the largest, so that a stray site far away does not stretch the lags.
    step = float(np.median(distance)) / _LAGS
    lag = np.minimum(distance / step, _LAGS).astype(int)
    pairs = np.bincount(lag, minlength=_LAGS)[:_LAGS]
    seen = np.flatnonzero(pairs)
    if len(seen) < 3 or np.ptp(values) == 0:
        return step
    at = np.bincount(lag, distance)[seen] / pairs[seen]
    observed = np.bincount(lag, semivariance)[seen] / pairs[seen]
    weights = np.sqrt(pairs[seen] / np.maximum(at, step))

    def misfit(reach: float) -> float:
        h = np.minimum(at / reach, 1)
        design = np.column_stack([np.ones_like(h), 1.5 * h - 0.5 * h**3]) * weights[:, None]
        fit = np.linalg.lstsq(design, observed * weights)[0]
        return float(np.sum((design @ fit - observed * weights) ** 2)) if fit[1] > 0 else np.inf

    return min((step * n for n in range(1, _LAGS + 1)), key=misfit)


def _tile(xy: Floats, size: float) -> Blocks:
    """Blocks with under a quarter of the usual number of sites join their nearest neighbour."""
    squares = np.floor((xy - np.median(xy, axis=0)) / size + 1e-6)
    _, block, sites = np.unique(squares @ (1, 1j), return_inverse=True, return_counts=True)
    centres = np.column_stack([np.bincount(block, axis) / sites for axis in xy.T])
    full = np.flatnonzero(sites >= sites.mean() / 4)
    return Blocks(size, KDTree(centres[full]).query(centres)[1][block])
