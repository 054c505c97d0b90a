"""Monthly salinity zones over a habitat map, from stations or from ready-made surfaces."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.ndimage import distance_transform_edt
from scipy.sparse import csr_array, vstack
from scipy.spatial import KDTree

from spatial_shrimp.common import Bools, Floats, Progress, no_progress
from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.habitat.model.cells import habitat_hectares
from spatial_shrimp.habitat.model.classes import NONE, Month, SalinityZones, band_name
from spatial_shrimp.habitat.model.mapping import HabitatMap
from spatial_shrimp.spatial.grid import Grid
from spatial_shrimp.spatial.idw import Idw, idw_points
from spatial_shrimp.spatial.neighbours import find_neighbours

MAX_SALINITY = 150.0
MAX_MONTHS = 2_400
MAX_CELL_MONTHS = 400_000_000
USUAL_CELL_MONTHS = 8_000_000
USUAL_CELLS = 500_000
HELD_WEIGHTS = 10_000_000
SHORT_GAP_MONTHS = 2
FAR_M = 50_000
"""A station further than this from all habitat is in another bay, or its position is mistyped."""
REACH_M = 2_000
"""A surface that stops further than this from habitat is worth a warning."""

Surface = Floats | Callable[[Grid], Floats]


@dataclass(frozen=True)
class ZoneLimits:
    """Low salinity is up to `low`, medium is above that and up to `high`, and high is over it."""

    low: float = 10.0
    high: float = 20.0

    def __post_init__(self) -> None:
        if not 0 < self.low < self.high < MAX_SALINITY:
            raise InputError(
                f"The salinity limits must rise from above 0, but are {self.low:g} and "
                f"{self.high:g}. Check `low_salinity` and `high_salinity`."
            )


def zones_from_stations(
    habitat: HabitatMap,
    readings: gpd.GeoDataFrame,
    *,
    idw: Idw | None = None,
    limits: ZoneLimits | None = None,
    cell_size: float | None = None,
    progress: Progress = no_progress,
) -> SalinityZones:
    """Zones by inverse distance weighting of each place's mean for the month.

    `readings` are points with the columns `year`, `month` and `salinity`.
    """
    means = _monthly_means(readings, habitat.grid)
    grid = salinity_grid(habitat.grid, _span(means["year"] * 12 + means["month"]), cell_size)
    used = habitat_hectares(habitat, grid).sum(axis=0) > 0
    rows, columns = np.nonzero(used)
    targets = np.column_stack([grid.x[columns], grid.y[rows]])
    means, warnings = _drop_far(means, targets)
    by_month = {(int(y), int(m)): part for (y, m), part in means.groupby(["year", "month"])}
    lone = [band_name(month) for month, part in by_month.items() if len(part) == 1]
    if lone:
        warnings.append(f"One station sets the whole bay's salinity in {some(lone)}.")

    rule = idw or Idw(2.0, 6)

    # Most programmes visit the same stations every month, and the weights depend on nothing else.
    @lru_cache(maxsize=2)
    def weights(places: tuple[tuple[float, float], ...]) -> csr_array:
        return _idw_weights(np.array(places), targets, rule)

    def surface(month: Month) -> Floats:
        part = by_month[month]
        places, values = part[["x", "y"]].to_numpy(), part["salinity"].to_numpy()
        if len(targets) * min(rule.neighbours, len(places)) > HELD_WEIGHTS:
            return idw_points(places, values, targets, rule)
        return weights(tuple(map(tuple, places))) @ values

    result = _zones(surface, list(by_month), grid, used, limits or ZoneLimits(), progress)
    return replace(result, warnings=(*warnings, *result.warnings), stations=means)


def zones_from_surfaces(
    habitat: HabitatMap,
    surfaces: Mapping[Month, Surface],
    *,
    limits: ZoneLimits | None = None,
    cell_size: float | None = None,
    progress: Progress = no_progress,
) -> SalinityZones:
    """Zones from each month's salinities. Habitat beyond a surface takes its nearest value.

    A surface is an array on the habitat's grid, or a function that gives one for any grid.
    """
    if not surfaces:
        raise InputError("There is no month of salinity.")
    months = _span(pd.Series([year * 12 + month for year, month in surfaces]))
    grid = salinity_grid(habitat.grid, months, cell_size)
    used = habitat_hectares(habitat, grid).sum(axis=0) > 0
    furthest = 0.0

    def surface(month: Month) -> Floats:
        nonlocal furthest
        values = _sampled(surfaces[month], habitat.grid, grid)
        if np.isnan(values).all():
            raise InputError(
                f"The salinity raster for {band_name(month)} has no value over the habitat map. "
                "Check its CRS and extent."
            )
        if np.isnan(values[used]).any():
            cells, nearest = distance_transform_edt(np.isnan(values), return_indices=True)
            furthest = max(furthest, cells[used].max() * grid.cell_size)
            values = values[tuple(nearest)]
        _check_range(values[used], f"The salinity raster for {band_name(month)}")
        return values[used]

    result = _zones(surface, list(surfaces), grid, used, limits or ZoneLimits(), progress)
    if furthest <= REACH_M:
        return result
    warning = (
        f"Some habitat lies {furthest / 1000:.1f} km beyond the salinity rasters' values, "
        "and took the nearest of them."
    )
    return replace(result, warnings=(warning, *result.warnings))


def spread_zones(salinity: SalinityZones) -> SalinityZones:
    """Give every cell that has no zone the nearest one, so that new habitat can lie anywhere."""
    unzoned = salinity.zones[0] == NONE  # The same cells in every month.
    rows, columns = distance_transform_edt(unzoned, return_distances=False, return_indices=True)
    return replace(salinity, zones=salinity.zones[:, rows, columns])


def salinity_grid(fine: Grid, months: int, cell_size: float | None = None) -> Grid:
    """A grid whose cells are whole blocks of `fine`'s. Salinity varies far less than marsh does."""
    cells = fine.width * fine.height
    if cell_size is None:
        factor = math.ceil(math.sqrt(cells / min(USUAL_CELLS, USUAL_CELL_MONTHS / months)))
    elif math.isfinite(cell_size) and cell_size > 0:
        factor = max(1, round(cell_size / fine.cell_size))
    else:
        raise InputError(f"The salinity cell size must be above 0 m, not {cell_size:g}.")
    smallest = math.ceil(math.sqrt(cells * max(months, 20) / MAX_CELL_MONTHS))
    if factor < smallest:
        raise InputError(
            f"A map of {counted(months, 'month')} of salinity on such small cells is too large. "
            f"Give a `salinity_cell_size` of at least {smallest * fine.cell_size:g}."
        )
    width, height = -(-fine.width // factor), -(-fine.height // factor)
    return replace(fine, cell_size=fine.cell_size * factor, width=width, height=height)


def _idw_weights(places: Floats, targets: Floats, idw: Idw) -> csr_array:
    """A row for each target, with each station's share in its value."""
    tree, blocks = KDTree(places), []
    for some_targets in np.array_split(targets, len(targets) * idw.neighbours // 300_000 + 1):
        near = find_neighbours(tree, some_targets, idw.neighbours)
        weights = near.places(idw.neighbours, idw.radius) * near.closeness(idw.power)
        weights /= weights.sum(axis=1, keepdims=True)
        starts = np.arange(0, weights.size + 1, weights.shape[1])
        entries = (weights.ravel(), near.index.ravel(), starts)
        blocks.append(csr_array(entries, shape=(len(weights), len(places))))
    return vstack(blocks, format="csr")


def _span(month_numbers: pd.Series) -> int:
    span = int(month_numbers.max() - month_numbers.min()) + 1
    if span > MAX_MONTHS:
        raise InputError(
            f"The salinity spans {span:,} months, past the limit of {MAX_MONTHS:,}. "
            "Look for a mistyped year, or choose years with `years`."
        )
    return span


def _check_range(values: Floats, what: str) -> None:
    impossible = values[~((values >= 0) & (values <= MAX_SALINITY))]
    if len(impossible):
        raise InputError(
            f"{what} holds {impossible[0]:g}, but a salinity lies from 0 to {MAX_SALINITY:g} PSU. "
            "Check its unit and its code for a missing value."
        )


def _monthly_means(readings: gpd.GeoDataFrame, grid: Grid) -> pd.DataFrame:
    keys = ["year", "month", "salinity"]
    if readings.empty or not set(keys) <= set(readings) or readings.crs is None:
        raise InputError("Salinity readings must be points with a CRS, year, month and salinity.")
    points = readings.geometry.to_crs(grid.crs)
    table = pd.DataFrame(readings[keys]).assign(x=points.x, y=points.y)
    if not (np.isfinite(table.to_numpy(float)).all() and table["month"].isin(range(1, 13)).all()):
        raise InputError("Each salinity reading needs a place, a year, a month and a value.")
    _check_range(table["salinity"].to_numpy(), "The salinity column")
    # Sorted first, so that the order of the rows cannot change a mean's last digit.
    places = table.sort_values("salinity").groupby(["year", "month", "x", "y"], as_index=False)
    return places["salinity"].mean()


def _drop_far(means: pd.DataFrame, targets: Floats) -> tuple[pd.DataFrame, list[str]]:
    places = means[["x", "y"]].to_numpy()
    metres = KDTree(targets).query(places)[0]
    far = metres > FAR_M
    if far.all():
        raise InputError(
            f"The nearest salinity station is {metres.min() / 1000:,.0f} km from the habitat. "
            "Check the stations' coordinates, their signs and `crs`."
        )
    if not far.any():
        return means, []
    stations = counted(len(np.unique(places[far], axis=0)), "salinity station")
    return means[~far], [f"Left out {stations} over {FAR_M // 1000} km from the habitat."]


def _sampled(surface: Surface, fine: Grid, coarse: Grid) -> Floats:
    if callable(surface):
        return surface(coarse)
    if surface.shape != fine.shape:
        raise InputError(f"A salinity surface has shape {surface.shape}, not {fine.shape}.")
    factor = round(coarse.cell_size / fine.cell_size)
    rows = (np.arange(coarse.height) * factor + factor // 2).clip(max=fine.height - 1)
    columns = (np.arange(coarse.width) * factor + factor // 2).clip(max=fine.width - 1)
    return surface[np.ix_(rows, columns)]


def _zones(
    surface: Callable[[Month], Floats],
    observed: list[Month],
    grid: Grid,
    used: Bools,
    limits: ZoneLimits,
    progress: Progress,
) -> SalinityZones:
    """Class each month's surface. Across a short gap, a cell's salinity moves in a line."""
    known = sorted(year * 12 + month - 1 for year, month in observed)
    surface = lru_cache(maxsize=2)(surface)
    between = {number: (number, number) for number in known}
    for before, after in pairwise(known):
        if after - before <= SHORT_GAP_MONTHS + 1:
            between |= dict.fromkeys(range(before + 1, after), (before, after))
    zones = np.zeros((len(between), *grid.shape), np.uint8)
    for index, (number, (before, after)) in enumerate(sorted(between.items())):
        values = surface(_month(before))
        if after > before:
            share = (number - before) / (after - before)
            values = (1 - share) * values + share * surface(_month(after))
        # Rounded, so that stations which all read 10 do not give 10.0000001 and the next zone.
        zones[index][used] = 1 + np.searchsorted([limits.low, limits.high], values.round(4))
        progress((index + 1) / len(between))
    months = tuple(_month(number) for number in sorted(between))
    warnings = _gap_warnings(set(known), set(between))
    return SalinityZones(grid, months, zones, warnings, (limits.low, limits.high))


def _gap_warnings(known: set[int], mapped: set[int]) -> tuple[str, ...]:
    fates = {
        "interpolated from the months on each side": mapped - known,
        f"left out, as part of a gap of over {SHORT_GAP_MONTHS} months": (
            set(range(min(known), max(known))) - mapped
        ),
    }
    return tuple(
        f"No salinity for {some(band_name(_month(n)) for n in sorted(numbers))}: {fate}."
        for fate, numbers in fates.items()
        if numbers
    )


def _month(number: int) -> Month:
    return number // 12, number % 12 + 1
