"""A map's sum over the bed or a part of it, with the error that comes from the sites."""

from dataclasses import dataclass

import numpy as np
import shapely

from spatial_shrimp.beds.model.interval import NO_VARIANCE, Variance
from spatial_shrimp.common import Floats, Progress, no_progress, part_of
from spatial_shrimp.spatial.coverage import coverage, edge_coverage, polygon_edges
from spatial_shrimp.spatial.idw import idw_areas
from spatial_shrimp.spatial.mapping import grid_of_about
from spatial_shrimp.spatial.sum_error import sum_variance
from spatial_shrimp.spatial.surface import Method, Surface

BARE_GROUND = 0.4
"""The error on ground that is mapped as bare, beside 1 + BARE_GROUND at the mean density."""
_SHAPE_DF = {"idw": 30, "kriging": 18}
"""Degrees of freedom for not knowing the nugget and range, on which kriging leans the more."""


@dataclass(frozen=True)
class Sum:
    """The sum of one piece of a surface, which is one stratum or the whole bed."""

    total: float
    areas: Floats
    """The m² that each of the piece's sites stands for."""
    variance: Variance
    area_above: float = 0.0


def sum_pieces(
    surface: Surface,
    zone: shapely.Geometry | None = None,
    *,
    threshold: float = np.inf,
    progress: Progress = no_progress,
) -> list[Sum]:
    """Each piece's sum over its part of `zone`, or over all of it."""
    pieces = surface.pieces
    return [
        _sum(piece, zone, threshold, part_of(progress, done, len(pieces)))
        for done, piece in enumerate(pieces)
    ]


def added(sums: list[Sum]) -> Sum:
    """Strata are sampled apart, so their errors are independent."""
    return Sum(
        sum(it.total for it in sums),
        np.concatenate([it.areas for it in sums]),
        sum((it.variance for it in sums), NO_VARIANCE),
        sum(it.area_above for it in sums),
    )


def polygons_of(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Without the lines and points that cutting one polygon with another can leave."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def sites_df(values: Floats, method: Method = "idw") -> float:
    """Degrees of freedom of a variance from these sites. A few dense sites leave it few."""
    count, spread = len(values), float(values.var())
    kurtosis = float(np.mean((values - values.mean()) ** 4)) / spread**2 if spread**2 else 1.0
    return min(count - 1, max(3, 1 / (1 / _SHAPE_DF[method] + (kurtosis - 1) / (2 * count))))


def _sum(piece: Surface, zone: shapely.Geometry | None, above: float, progress: Progress) -> Sum:
    ground = piece.bed.geometry
    ground = ground if zone is None else polygons_of(shapely.intersection(ground, zone))
    values, areas, total, area_above = piece.sites.values, np.zeros(len(piece.sites)), 0.0, 0.0
    if ground.is_empty:
        return Sum(0.0, areas, NO_VARIANCE)
    grid, edges = piece.grid.within(ground.bounds), polygon_edges(ground)
    at_once = zone is None and piece.is_small
    for first, strip in grid.strips(grid.height if at_once else 256):
        part = piece.weighed_whole if at_once else piece.weighed(strip, edge_coverage(edges, strip))
        areas += part.areas
        area_above += part.count_over(above) * strip.cell_area
        if piece.method == "kriging":  # Its map is cut off at 0, so it is not quite linear.
            total += part.sum() * strip.cell_area
        progress((first + strip.height) / grid.height)
    if piece.method == "idw":
        total = float(areas @ values)
    variance = _variance(piece, ground, areas) if areas.any() else NO_VARIANCE
    return Sum(total, areas, variance, min(area_above, ground.area))


def _variance(piece: Surface, ground: shapely.MultiPolygon, areas: Floats) -> Variance:
    """The variance under the variogram, plus the square of the gap between the two methods.

    The variogram cannot show what a method gets wrong on this one bed, as IDW does where density
    fades toward the edge, or as kriging does to a zone whose patch it smooths away. The other
    method does show it. A kriged total for the whole bed has no such fault, and takes no gap.
    """
    variogram, values = piece.variogram, piece.sites.values
    assert variogram is not None
    variance = sum_variance(ground, piece.bed.crs, piece.sites.xy, areas, variogram)
    df, rest = sites_df(values, piece.method), 1 - ground.area / piece.bed.area_m2
    is_part, own = rest > 1e-6, float(areas @ values)
    compared = piece.can_krige and (is_part or piece.method == "idw")
    other = _by_the_other_method(piece, ground) if compared else own
    if is_part and (mean := values.mean()) > 0:
        # The variogram is the bed's average. Dense ground varies more, and bare ground less.
        level = (max(own, other, 0) / ground.area / mean + BARE_GROUND) / (1 + BARE_GROUND)
        variance *= max(level, level**2)
        # That level is itself judged from the few sites that bear on the zone.
        df = 1 / (1 / df + rest / (5 + ground.area**2 / float(areas @ areas)))
    return Variance(variance + (own - other) ** 2, df)


def _by_the_other_method(piece: Surface, ground: shapely.MultiPolygon) -> float:
    cells = max(1_500, 9 * len(piece.sites))
    grid = grid_of_about(cells, piece.grid, piece.bed.area_m2).within(ground.bounds)
    shares, sites = coverage(ground, grid), piece.sites
    if piece.method == "kriging":
        return float(idw_areas(sites.xy, sites.values, grid, piece.idw, shares)[1] @ sites.values)
    assert piece.kriging is not None
    return float(piece.kriging.areas(grid, shares) @ sites.values)
