"""From sites and a bed to a surface: the grid, the settings, and where the map is a guess."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import shapely
from geopandas import GeoDataFrame
from scipy.spatial import KDTree

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError
from spatial_shrimp.spatial.bed import Bed
from spatial_shrimp.spatial.blocks import Blocks, make_blocks
from spatial_shrimp.spatial.coverage import coverage
from spatial_shrimp.spatial.crossval import CrossValidation, cross_validate
from spatial_shrimp.spatial.crs import metric_crs, to_crs
from spatial_shrimp.spatial.grid import Grid, round_cell_size
from spatial_shrimp.spatial.kriging import Kriging
from spatial_shrimp.spatial.sites import Sites
from spatial_shrimp.spatial.surface import Method, Surface
from spatial_shrimp.spatial.variogram import FEWEST_SITES, Variogram, WantedVariogram

Validation = Literal["leave-one-out", "blocks"]


@dataclass(frozen=True)
class MapSettings:
    """What is None is chosen from the data."""

    method: Method = "idw"
    power: float | None = None
    neighbours: int | None = None
    radius: float | None = None
    validation: Validation = "leave-one-out"
    block_size: float | None = None
    variogram: WantedVariogram | None = field(default_factory=WantedVariogram)
    """None for a map by IDW that needs no errors."""
    drop_outside: bool = False
    never_negative: bool = False

    def __post_init__(self) -> None:
        if self.method == "kriging":
            for name in ("power", "neighbours", "radius"):
                if getattr(self, name) is not None:
                    raise InputError(f"`{name}` is a setting of IDW. Leave it out for kriging.")


@dataclass(frozen=True)
class Stratum:
    ground: Bed
    sites: Sites
    variogram: Variogram | None = None
    """Given only where it is already known."""


def fit_strata(
    strata: Mapping[Any, Stratum], bed: Bed, grid: Grid, settings: MapSettings
) -> Surface:
    """Each stratum is mapped from its own sites. The one name None stands for the whole bed."""
    if grid.crs != bed.crs:
        raise InputError(f"The grid is in {grid.crs.name}, but the bed is in {bed.crs.name}.")
    sites = _together([it.sites for it in strata.values()])
    if settings.method == "kriging" and settings.variogram:
        settings.variogram.require_fit(sites.values)
    warnings = [*bed.warnings, *sites.warnings]
    for name, stratum in strata.items():
        ground = "the bed" if name is None else f"the stratum '{name}'"
        warnings += _gaps(stratum.sites, stratum.ground, settings.radius, ground)
    if grid.cell_size > 2 * bed.area_m2 / bed.geometry.length:
        warnings.append(
            f"Cells of {grid.cell_size:g} m are coarse for a bed of this shape, and the map may "
            "leave out its narrow parts. Give a smaller `cell_size`."
        )
    scores = _search(sites, settings)
    whole = Surface(sites, bed, grid, scores, tuple(warnings), settings.method)
    whole = replace(whole, never_negative=settings.never_negative)

    def kriging(stratum: Stratum) -> Kriging | None:
        xy, values, wanted = stratum.sites.xy, stratum.sites.values, settings.variogram
        return Kriging(xy, stratum.variogram or wanted.of(xy, values)) if wanted else None

    if None in strata:
        return _with_misfit(replace(whole, kriging=kriging(strata[None])), settings)
    pieces = [
        replace(whole, sites=it.sites, bed=it.ground, kriging=kriging(it), name=name, warnings=())
        for name, it in strata.items()
    ]
    return _with_misfit(_stratified(whole, pieces), settings)


def _with_misfit(surface: Surface, settings: MapSettings) -> Surface:
    """A variogram in the wrong unit, or with no nugget, gives errors that are far too small."""
    if not (settings.variogram and settings.variogram.given and surface.can_krige):
        return surface
    values = surface.sites.values
    if len(values) < FEWEST_SITES or np.ptp(values) == 0:
        return surface
    expected = np.concatenate([it.kriged_sites[1] for it in surface.pieces])
    misses = values - surface.predicted_by("kriging")
    times = math.sqrt(np.mean(misses**2) / max(float(expected.mean()), 1e-300))
    if abs(math.log(times or 1e-300)) < math.log(1.5) + 1 / math.sqrt(len(values)):
        return surface
    warning = (
        "The variogram that you gave does not suit these sites: in cross-validation the misses are "
        f"{float(f'{times:.2g}'):,g} times the size that it expects, so the errors and intervals "
        f"are too {'small' if times > 1 else 'large'}. The sites' values have a variance of "
        f"{values.var(ddof=1):,.3g}, and the range is in metres. Check `nugget`, `partial_sill` "
        "and `range`, or leave them out to have them fitted."
    )
    return replace(surface, warnings=(*surface.warnings, warning))


def with_values(surface: Surface, values: Floats, settings: MapSettings) -> Surface:
    """The map of other values at the same sites, which rise and fall with the first."""

    def changed(piece: Surface, own: Floats) -> Surface:
        before = float(piece.sites.values.std())
        scale = piece.scale * float(own.std()) / before if before else piece.scale
        return replace(piece, sites=replace(piece.sites, values=own), scale=scale)

    whole = changed(surface, values)
    whole = replace(whole, validation=_search(whole.sites, settings))
    if not surface.strata:
        return replace(whole, follows=_straight_from(surface, whole))
    parts = by_piece(surface, values)
    return _stratified(whole, list(map(changed, surface.strata, parts)))


def _straight_from(first: Surface, second: Surface) -> tuple[Surface, float, float] | None:
    """IDW is linear, so values on a straight line of the first's need no second pass."""
    x, y = first.sites.values, second.sites.values
    if first.method != "idw" or first.idw != second.idw or np.ptp(x) == 0 or y.min() < 0:
        return None
    slope = float((y[x.argmax()] - y[x.argmin()]) / np.ptp(x))
    intercept = float(y[x.argmin()] - slope * x.min())
    straight = np.allclose(intercept + slope * x, y, rtol=0, atol=1e-12 * y.max())
    return (first, intercept, slope) if straight else None


def by_piece(surface: Surface, values: np.ndarray) -> list[np.ndarray]:
    """One number for each of a surface's sites, split among its pieces."""
    return np.split(values, np.cumsum([len(it.sites) for it in surface.pieces])[:-1])


def _together(parts: Sequence[Sites]) -> Sites:
    if len(parts) == 1:
        return parts[0]
    joined = {
        name: np.concatenate([getattr(it, name) for it in parts])
        for name in ("xy", "values", "inside")
    }
    warnings = tuple(dict.fromkeys(warning for it in parts for warning in it.warnings))
    return replace(parts[0], **joined, warnings=warnings)


def _search(sites: Sites, settings: MapSettings) -> CrossValidation:
    blocks = None
    if settings.validation == "blocks":
        blocks = make_blocks(sites.xy, sites.values, settings.block_size)
    given: dict[str, Any] = {it: getattr(settings, it) for it in ("power", "neighbours", "radius")}
    return cross_validate(sites.xy, sites.values, blocks=blocks, **given)


def _stratified(whole: Surface, pieces: list[Surface]) -> Surface:
    """All strata take the settings that suit the whole bed, and are validated each alone."""
    blocks, validated, start = whole.validation.blocks, [], 0
    for piece in pieces:
        own = None
        if blocks is not None:
            numbers = blocks.of_site[start : start + len(piece.sites)]
            own = Blocks(blocks.size, np.unique(numbers, return_inverse=True)[1])
        own = own if own and own.count > 1 else None
        scores = cross_validate(piece.sites.xy, piece.sites.values, blocks=own, **vars(whole.idw))
        validated.append(replace(piece, validation=scores))
        start += len(piece.sites)
    predicted = np.concatenate([it.validation.predicted for it in validated])
    misses = (predicted - whole.sites.values)[np.isfinite(predicted)]
    rmse = float(np.sqrt(np.mean(misses**2))) if len(misses) else math.nan
    scores = replace(whole.validation, predicted=predicted, rmse=rmse)
    return replace(whole, validation=scores, strata=tuple(validated))


def grid_over(beds: Sequence[Bed], cell_size: float | None) -> Grid:
    """One grid for all the beds, which must share a CRS."""
    bounds = tuple(shapely.total_bounds([bed.geometry for bed in beds]))
    size = round_cell_size(bounds) if cell_size is None else cell_size
    smallest = min(bed.area_m2 for bed in beds)
    if cell_size is None:
        # Small patches far apart need finer cells than their joint extent suggests.
        side = math.sqrt(smallest)
        finest = round_cell_size(bounds, cells=25_000_000)
        size = min(size, max(round_cell_size((0, 0, side, side), cells=10_000), finest))
    elif cell_size**2 > smallest:
        raise InputError(
            f"A cell of {cell_size:g} m is larger than the bed, which is {smallest:,.0f} m². "
            "Give a smaller `cell_size`."
        )
    return Grid.covering(bounds, size, beds[0].crs)


def grid_of_about(cells: int, grid: Grid, area_m2: float) -> Grid:
    """A coarser copy of `grid`, in which this much ground takes about `cells` cells."""
    whole = math.prod(grid.shape) * grid.cell_area
    return grid.coarsened(math.sqrt(max(area_m2 / cells, whole / 2_000_000)))


def box_around(sites: GeoDataFrame, work_crs: Any = None) -> Bed:
    """The sites' bounding box with a margin, to stand in for a bed."""
    crs = metric_crs(sites, work_crs, "the sites")
    box = shapely.box(*to_crs(sites.geometry, crs, "the sites").total_bounds)
    margin = max(box.length / 40, 0.01)
    return Bed(
        shapely.MultiPolygon([shapely.box(*np.add(box.bounds, np.repeat([-margin, margin], 2)))]),
        crs,
    )


def probe(ground: Any, crs: Any, cells: int = 2_500) -> tuple[Floats, Floats, float]:
    """Points spread over some ground, the share of it that each stands for, and their spacing."""
    grid = Grid.covering(ground.bounds, round_cell_size(ground.bounds, cells=cells), crs)
    shares = coverage(ground, grid)
    return grid.centres(shares > 0), shares[shares > 0] / (shares.sum() or 1), grid.cell_size


def far_from_sites(sites: Sites, bed: Bed) -> float:
    """The distance from the nearest site that random sites would leave 0.1% of a bed beyond."""
    return 1.5 * math.sqrt(bed.area_m2 / max(sites.inside.sum(), 1))


def _gaps(sites: Sites, bed: Bed, radius: float | None, ground: str) -> list[str]:
    """Warn where the map rests on distant sites, or on none."""
    points, shares, step = probe(bed.geometry, bed.crs)
    far = max(far_from_sites(sites, bed), step)
    distance = KDTree(sites.xy).query(points)[0]
    warnings = []
    if (share := shares[distance > far].sum()) > 0.1:
        warnings.append(
            f"{share:.0%} of {ground} is far from any site (over {far:,.0f} m). The map is a guess "
            "there, and the interval may not allow enough for that. Trim the outline or add sites."
        )
    if radius is not None and (share := shares[distance > radius].sum()) > 0:
        warnings.append(
            f"About {share:.1%} of {ground} has no site within {radius:g} m, and is blank."
        )
    return warnings
