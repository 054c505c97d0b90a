"""The compiled loop behind `idw_grid`, for large grids and many sites.

A block of cells is quartered again and again, and each quarter keeps only the sites that could be
a neighbour of one of its cells. Once few are left, all the tile's cells are worked on together in
loops without branches, which the compiler turns into vector instructions.
"""

import math

import numpy as np
from numba import njit
from numba.extending import register_jitable

from spatial_shrimp.common import Bools, Floats, Ints
from spatial_shrimp.spatial.idw_tiles import Rule
from spatial_shrimp.spatial.neighbours import AT_SITE, TIE

BLOCK = 128
_LEVELS = 9
_TILE = 16
_LANES = _TILE * _TILE
# A site's number rides in the low bits of its squared distance, so that ranking needs only min
# and max. That blurs a distance by 2e-10, well inside TIE.
_TAG = (1 << 20) - 1

compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"nsz", "contract"})
# The steps of `fill` need no entry from Python and no cache of their own, so they compile sooner.
step = register_jitable(error_model="numpy", fastmath={"nsz", "contract"})
# Only for loops that never meet a NaN.
vectorised = register_jitable(error_model="numpy", fastmath={"nnan", "nsz"})


@compiled
def fill(
    sites: Floats,
    rule: Rule,
    x: Floats,
    y: Floats,
    corner: tuple[int, int],
    width: int,
    mask: Bools,
    shares: Floats,
    surface: Floats,
    cells: Floats,
) -> None:
    """Fill BLOCK rows by `width` columns of `surface`, adding each site's weight to `cells`."""
    count = rule[1]
    kept = np.empty((_LEVELS, sites.shape[1]), np.int32)
    for site in range(sites.shape[1]):
        kept[0, site] = site
    n_kept = np.full(_LEVELS, sites.shape[1])
    squared, smallest = np.empty(sites.shape[1]), np.empty(count)
    ranked, weights = np.empty((count + 2, _LANES)), np.empty((count + 2, _LANES))
    centres, index = np.empty((2, _LANES)), np.empty((2, _LANES), np.int64)

    last = min(corner[1] + width, len(x))
    tiles = [(corner[0], column, 1) for column in range(corner[1], last, BLOCK)]
    while tiles:
        top, left, level = tiles.pop()
        side = BLOCK >> (level - 1)
        box = (top, min(top + side, len(y)), left, min(left + side, len(x)))
        if top >= len(y) or left >= len(x) or _skip_if_masked(mask, box, surface):
            continue
        parents = kept[level - 1, : n_kept[level - 1]]
        n_kept[level] = _narrow(sites, x, y, box, parents, kept[level], squared, smallest)
        # Quartering costs more than it saves once the list is short for the tile's size.
        if side > _TILE or (side > 1 and n_kept[level] > count + 160 // side):
            for down in (0, side // 2):
                tiles.append((top + down, left, level + 1))
                tiles.append((top + down, left + side // 2, level + 1))
            continue

        candidates = kept[level, : n_kept[level]]
        lanes = _gather(x, y, box, mask, centres, index)
        _rank(sites, candidates, count, centres, lanes, ranked)
        _weigh(ranked, rule, lanes, weights)
        _average(sites[2], ranked, weights, count, lanes)
        tags = ranked.view(np.int64)
        for lane in range(lanes):
            row, column = index[0, lane], index[1, lane]
            share = shares[row, column] if len(cells) else 0.0
            last_place = ranked[count - 1, lane]
            if ranked[count, lane] <= last_place * (1 + TIE) or ranked[0, lane] <= AT_SITE:
                point = (x[column], y[row], ranked[0, lane], last_place)
                surface[row, column] = _awkward_cell(sites, candidates, rule, point, share, cells)
                continue
            surface[row, column] = weights[count + 1, lane]
            if share > 0 and weights[count, lane] > 0:
                share /= weights[count, lane]
                for rank in range(count):
                    cells[tags[rank, lane] & _TAG] += share * weights[rank, lane]


Box = tuple[int, int, int, int]


@step
def _skip_if_masked(mask: Bools, box: Box, surface: Floats) -> bool:
    """Whether no cell is wanted. A tile with any unwanted cell starts as NaN."""
    wanted = 0
    if box[1] - box[0] > _TILE and mask[box[0], box[2]]:
        return False
    for row in range(box[0], box[1]):
        line = mask[row, box[2] : box[3]]
        for column in range(len(line)):
            wanted += line[column]
    if wanted < (box[1] - box[0]) * (box[3] - box[2]):
        for row in range(box[0], box[1]):
            for column in range(box[2], box[3]):
                surface[row, column] = np.nan
    return wanted == 0


@vectorised
def _narrow(
    sites: Floats,
    x: Floats,
    y: Floats,
    box: Box,
    parents: Ints,
    kept: Ints,
    squared: Floats,
    smallest: Floats,
) -> int:
    """Keep the sites within the centre's last neighbour's distance plus the tile's diagonal."""
    west, east, north, south = x[box[2]], x[box[3] - 1], y[box[0]], y[box[1] - 1]
    for rank in range(len(smallest)):
        smallest[rank] = np.inf
    for i in range(len(parents)):
        dx = sites[0, parents[i]] - (west + east) / 2
        dy = sites[1, parents[i]] - (north + south) / 2
        squared[i] = passed = dx * dx + dy * dy
        if passed < smallest[-1]:
            for rank in range(len(smallest)):
                held = smallest[rank]
                smallest[rank], passed = min(held, passed), max(held, passed)
    diagonal = math.sqrt((east - west) ** 2 + (north - south) ** 2)
    reach = (math.sqrt(smallest[-1]) + diagonal) ** 2 * (1 + 2 * TIE) + AT_SITE
    n_kept = 0
    for i in range(len(parents)):
        kept[n_kept] = parents[i]
        n_kept += 1 if squared[i] <= reach else 0
    return n_kept


@step
def _gather(x: Floats, y: Floats, box: Box, mask: Bools, centres: Floats, index: Ints) -> int:
    lanes = 0
    for row in range(box[0], box[1]):
        for column in range(box[2], box[3]):
            if mask[row, column]:
                centres[0, lanes], centres[1, lanes] = x[column], y[row]
                index[0, lanes], index[1, lanes] = row, column
                lanes += 1
    return lanes


@vectorised
def _rank(
    sites: Floats, candidates: Ints, count: int, centres: Floats, lanes: int, ranked: Floats
) -> None:
    """Rows 0 to `count` of `ranked` become each cell's smallest squared distances, in order."""
    xs, ys, passed = centres[0], centres[1], ranked[count + 1]
    tagged = passed.view(np.int64)
    for lane in range(lanes):
        ranked[count, lane] = np.inf
    for i, site in enumerate(candidates):
        site_x, site_y = sites[0, site], sites[1, site]
        for lane in range(lanes):
            # The small addend keeps a tagged zero from being a slow subnormal number.
            passed[lane] = (xs[lane] - site_x) ** 2 + (ys[lane] - site_y) ** 2 + 1e-100
        for lane in range(lanes):
            tagged[lane] = tagged[lane] & ~_TAG | site
        for rank in range(min(i, count + 1)):
            row = ranked[rank]
            for lane in range(lanes):
                held, new = row[lane], passed[lane]
                row[lane] = held if held < new else new
                passed[lane] = held if held > new else new
        if i <= count:
            row = ranked[i]
            for lane in range(lanes):
                row[lane] = passed[lane]


@vectorised
def _weigh(ranked: Floats, rule: Rule, lanes: int, weights: Floats) -> None:
    """Each neighbour's weight relative to the nearest's. Powers in halves need only roots."""
    power, count, reach = rule
    quarters, nearest = int(2 * power), ranked[0]
    for rank in range(count):
        squared, weight = ranked[rank], weights[rank]
        if rank == 0:
            for lane in range(lanes):
                weight[lane] = 1.0
        elif quarters != 2 * power or quarters >= 8:
            for lane in range(lanes):
                weight[lane] = (nearest[lane] / squared[lane]) ** (power / 2)
        else:
            for lane in range(lanes):
                ratio = nearest[lane] / squared[lane]
                # Single precision is what the raster holds, and its roots are much faster.
                root = np.sqrt(np.float32(ratio))
                part = (ratio if quarters & 4 else 1.0) * (root if quarters & 2 else 1.0)
                weight[lane] = part * (np.sqrt(root) if quarters & 1 else 1.0)
        if reach < np.inf:
            for lane in range(lanes):
                weight[lane] = weight[lane] if squared[lane] <= reach * (1 + TIE) else 0.0


@step
def _average(values: Floats, ranked: Floats, weights: Floats, count: int, lanes: int) -> None:
    """Row `count` of `weights` becomes their sum, and the next row the weighted mean."""
    total, mean = weights[count], weights[count + 1]
    for lane in range(lanes):
        total[lane] = mean[lane] = 0.0
    for rank in range(count):
        tags, weight = ranked[rank].view(np.uint64), weights[rank]
        for lane in range(lanes):
            total[lane] += weight[lane]
            mean[lane] += weight[lane] * values[tags[lane] & np.uint64(_TAG)]
    for lane in range(lanes):
        mean[lane] /= total[lane]


@step
def _awkward_cell(
    sites: Floats,
    candidates: Ints,
    rule: Rule,
    point: tuple[float, float, float, float],
    share: float,
    cells: Floats,
) -> float:
    """A cell at a site, or with a tie for the last place."""
    power, count, reach = rule
    x, y, first, last = point
    weights = np.empty(len(candidates))
    nearer = tied = 0
    for i, site in enumerate(candidates):
        weights[i] = (sites[0, site] - x) ** 2 + (sites[1, site] - y) ** 2
        nearer += weights[i] < last * (1 - TIE)
        tied += last * (1 - TIE) <= weights[i] <= last * (1 + TIE)
    total = mean = 0.0
    for i, squared in enumerate(weights):
        if first <= AT_SITE:
            weights[i] = squared <= AT_SITE
        elif squared > min(last, reach) * (1 + TIE):
            weights[i] = 0.0
        else:
            place = 1.0 if squared < last * (1 - TIE) else (count - nearer) / tied
            weights[i] = place * (first / squared) ** (power / 2)
        total += weights[i]
        mean += weights[i] * sites[2, candidates[i]]
    if share > 0 and total > 0:
        for i, site in enumerate(candidates):
            cells[site] += share * weights[i] / total
    return mean / total
