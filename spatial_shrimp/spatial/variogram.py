"""Variograms: how much two sites differ, as the distance between them grows."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from scipy.spatial.distance import cdist, pdist

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.errors import InputError
from spatial_shrimp.spatial.threads import side_by_side

Shape = Literal["spherical", "exponential", "matern"]
SHAPES = ("spherical", "exponential", "matern")
FEWEST_SITES = 10

_FITTED_WHOLE = 200
_CLUSTER, _MOST_CLUSTERS = 100, 12
_RANGES = 11
_NUGGET_SHARES = np.append(1 / (1 + np.exp(np.linspace(9, -4, 53))), 1.0)
_MOST_BINNED = 1_500


@dataclass(frozen=True)
class Variogram:
    """`range` is in metres and means what it does in gstat. The Matérn's smoothness is 3/2.

    With h as distance / range, the correlation is 1 − 1.5h + 0.5h³ up to h = 1 (spherical),
    exp(−h) (exponential), or (1 + h) exp(−h) (Matérn).
    """

    shape: Shape
    nugget: float
    partial_sill: float
    range: float

    @property
    def sill(self) -> float:
        return self.nugget + self.partial_sill

    def covariance(self, distance: Floats) -> Floats:
        """Between two different places, so without the nugget."""
        h = np.asarray(distance) * (1 / self.range)
        if self.shape == "spherical":
            h = np.minimum(h, 1)
            return self.partial_sill + h * (h * h - 3) * (0.5 * self.partial_sill)
        # Beyond this the result is too small to matter, and slow to compute.
        fading = self.partial_sill * np.exp(-np.minimum(h, 60))
        return fading if self.shape == "exponential" else fading * (1 + h)

    def semivariance(self, distance: Floats) -> Floats:
        return self.sill - self.covariance(distance)

    def times(self, factor: float) -> "Variogram":
        """The variogram of values that are `factor` times as large."""
        square = factor**2
        return replace(self, nugget=self.nugget * square, partial_sill=self.partial_sill * square)


@dataclass(frozen=True)
class WantedVariogram:
    """What the user has said of the variogram: its shape, and all of its numbers or none."""

    shape: Shape = "matern"
    nugget: float | None = None
    partial_sill: float | None = None
    range: float | None = None

    def __post_init__(self) -> None:
        numbers = (self.nugget, self.partial_sill, self.range)
        if any(it is not None for it in numbers) and None in numbers[1:]:
            raise InputError(
                "A variogram that you give needs both `partial_sill` and `range`, with `nugget` if "
                "it has one. Leave out all three to have it fitted."
            )
        if self.partial_sill == 0 and not self.nugget:
            raise InputError("The variogram is 0 everywhere. Raise `nugget` or `partial_sill`.")

    @property
    def given(self) -> Variogram | None:
        if self.partial_sill is None or self.range is None:
            return None
        return Variogram(self.shape, self.nugget or 0.0, self.partial_sill, self.range)

    def of(self, xy: Floats, values: Floats) -> Variogram:
        return self.given or fit_variogram(xy, values, self.shape)

    def require_fit(self, values: Floats) -> None:
        """Kriging with no pattern to go by would pass off the plain mean as a map."""
        if self.given is None and (reason := why_unfitted(values)):
            raise InputError(
                f"No variogram can be fitted, because {reason}. Give one with `partial_sill`, "
                "`range` and `nugget`, or use `method='idw'`."
            )


def why_unfitted(values: Floats) -> str:
    if np.ptp(values) == 0:
        return f"every site has the value {values[0]:g}"
    if len(values) < FEWEST_SITES:
        return f"there are only {len(values)} sites and a fit needs {FEWEST_SITES}"
    return ""


def fit_variogram(xy: Floats, values: Floats, shape: Shape = "matern") -> Variogram:
    """Fit by restricted maximum likelihood. Where that cannot be done, all is nugget.

    A large survey is fitted as separate clusters of neighbours, which show the short distances,
    and one sample spread over the whole ground, which shows the long ones.
    """
    extent = float(np.hypot(*np.ptp(xy, axis=0)))
    if why_unfitted(values):
        return Variogram(shape, float(np.var(values, ddof=1)) * bool(np.ptp(values)), 0.0, extent)
    spread = float(values.std())
    samples = [
        (cdist(xy[some], xy[some]), (values[some] - values[some].mean()) / spread)
        for some in _samples(xy, values)
    ]
    nearest = np.concatenate([np.partition(apart, 1, axis=1)[:, 1] for apart, _ in samples])
    # Patches far smaller than the gaps between sites cannot be told from the nugget.
    reach = {"spherical": 5.0, "exponential": 1.6, "matern": 1.0}[shape]
    ranges = reach * np.geomspace(float(np.median(nearest)) / 3, extent / 2, _RANGES)
    return _best_range(samples, shape, ranges).times(spread)


def _best_range(samples: list[tuple[Floats, Floats]], shape: Shape, ranges: Floats) -> Variogram:
    fit_at = partial(_best_nugget, samples, shape)
    fits = side_by_side(fit_at, ranges)
    step = ranges[1] / ranges[0]
    for power in (1 / 2, 1 / 4):
        best = min(fits, key=lambda fit: fit[0])[1].range
        nearby = np.clip([best / step**power, best * step**power], *sorted(ranges[[0, -1]]))
        fits += side_by_side(fit_at, nearby[nearby != best])
    return min(fits, key=lambda fit: fit[0])[1]


def _best_nugget(
    samples: list[tuple[Floats, Floats]], shape: Shape, reach: float
) -> tuple[float, Variogram]:
    """The deviance and fit at one range. One decomposition serves every share of nugget."""
    unit = Variogram(shape, 0.0, 1.0, float(reach))
    share = _NUGGET_SHARES[:, None]
    squares, penalty, df = np.zeros(len(share)), np.zeros(len(share)), 0
    for apart, values in samples:
        roots, vectors = np.linalg.eigh(unit.covariance(apart))
        z, one = values @ vectors, vectors.sum(axis=0)
        precision = 1 / (share + (1 - share) * np.maximum(roots, 0))
        weight = precision @ one**2
        squares += precision @ z**2 - (precision @ (one * z)) ** 2 / weight
        penalty += np.log(weight) - np.log(precision).sum(axis=1)
        df += len(values) - 1
    # Rounded, so that noise cannot choose among ranges that fit equally well.
    deviance = (df * np.log(squares / df) + penalty).round(7)
    best = int(deviance.argmin())
    sill, nugget = float(squares[best] / df), float(_NUGGET_SHARES[best])
    return float(deviance[best]), replace(
        unit, nugget=sill * nugget, partial_sill=sill * (1 - nugget)
    )


def _samples(xy: Floats, values: Floats) -> list[Ints]:
    if len(xy) <= _FITTED_WHOLE:
        return [np.arange(len(xy))]
    clusters = [sites for _, sites in split_ground(xy, _CLUSTER)]
    # Taken evenly from the calmest to the roughest, so that a rare dense patch has its due.
    clusters.sort(key=lambda sites: float(values[sites].var()))
    count = min(len(clusters), _MOST_CLUSTERS)
    ends = np.linspace(0, len(clusters), 2 * count + 1)[1::2].astype(int)
    everyone = np.concatenate(clusters)
    samples = [clusters[at] for at in ends] + [everyone[evenly(len(xy), _FITTED_WHOLE)]]
    if not any(np.ptp(values[it]) for it in samples):
        samples.append(np.union1d(samples[-1], [values.argmin(), values.argmax()]))
    return samples


def evenly(count: int, most: int) -> Ints:
    """The numbers of at most `most` of `count` things, evenly spaced."""
    return np.linspace(0, count - 1, min(count, most)).astype(int)


def split_ground(xy: Floats, most: int) -> list[tuple[Floats, Ints]]:
    """Rectangles that cover the plane, as (west, south, east, north), with up to `most` sites."""
    plane = np.array([-np.inf, -np.inf, np.inf, np.inf])
    waiting: list[tuple[Floats, Ints]] = [(plane, np.arange(len(xy)))]
    done = []
    while waiting:
        box, sites = waiting.pop()
        if len(sites) <= most:
            done.append((box, sites))
            continue
        axis = int(np.ptp(xy[sites], axis=0).argmax())
        along = xy[sites, axis]
        levels = np.unique(along)
        at = max(1, int(np.searchsorted(levels, np.median(along))))
        cut = (levels[at - 1] + levels[at]) / 2
        low, high = box.copy(), box.copy()
        low[axis + 2] = high[axis] = cut
        waiting += [(high, sites[along >= cut]), (low, sites[along < cut])]
    return done


def binned(xy: Floats, values: Floats, bins: int = 14) -> tuple[Floats, Floats, Ints]:
    """The mean distance, semivariance and number of pairs of sites in each band of distance."""
    some = evenly(len(xy), _MOST_BINNED)
    apart, halves = pdist(xy[some]), pdist(values[some, None], "sqeuclidean") / 2
    band = (apart / np.quantile(apart, 0.7) * bins).astype(int)
    pairs = np.bincount(band[band < bins], minlength=bins)
    seen = np.flatnonzero(pairs)
    at, height = (np.bincount(band, it)[seen] / pairs[seen] for it in (apart, halves))
    return at, height, pairs[seen]
