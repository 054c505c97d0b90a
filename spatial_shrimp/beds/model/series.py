"""Several surveys, usually a year apart: their totals, and the change between them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from spatial_shrimp.beds.model import error_maps
from spatial_shrimp.beds.model.abundance import Abundance, record
from spatial_shrimp.beds.model.calibration import Ancova, Calibration
from spatial_shrimp.beds.model.estimation import FEWEST_SITES, Settings, assess_map, map_survey
from spatial_shrimp.beds.model.interval import Change, change_between
from spatial_shrimp.beds.model.lines import Lines, fit_lines
from spatial_shrimp.beds.model.survey import Survey
from spatial_shrimp.beds.model.zones import zone_frame
from spatial_shrimp.common import Floats, Progress, no_progress, part_of
from spatial_shrimp.each_group import each_group
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.groups import ByGroup, Group
from spatial_shrimp.result import Result
from spatial_shrimp.spatial.grid import Grid
from spatial_shrimp.spatial.labelled import labelled
from spatial_shrimp.spatial.mapping import grid_of_about
from spatial_shrimp.spatial.threads import one_thread_each, side_by_side
from spatial_shrimp.statistics.linear import t_quantile

if TYPE_CHECKING:
    from xarray import DataArray

# Labels whose natural order is their order in time: 3, 2019 and 2019-06, but not 15/06/2019.
_IN_TIME_ORDER = re.compile(r"\d+|\d{4}[-/.:\d T]*")


@dataclass(frozen=True)
class ChangeMap:
    """Later less earlier, on the grid of the error maps. NaN is outside either survey's bed."""

    grid: Grid
    difference: Floats
    beyond_doubt: Floats
    """1 where the density surely rose, −1 where it surely fell, and otherwise 0."""
    area_up_m2: float
    area_down_m2: float


@dataclass(frozen=True)
class Series(Result):
    tool = "assess"

    surveys: dict[Group, Abundance]
    changes: dict[Group, Change]
    """Only where the groups are numbers, years or ISO dates, and both totals are above 0."""
    pooled: Calibration | None
    """One line through all the cores, whether or not the totals use it."""
    ancova: Ancova | None
    warnings: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "surveys", ByGroup(self.surveys))
        object.__setattr__(self, "changes", ByGroup(self.changes))

    @classmethod
    def of(cls, result: "Abundance | Series") -> "Series":
        if isinstance(result, Series):
            return result
        return cls({result.group: result}, {}, result.calibration, None, result.warnings)

    @property
    def latest(self) -> Abundance:
        return list(self.surveys.values())[-1]

    @property
    def steps(self) -> list[tuple[Group, Group]]:
        """Each survey with the next, if their names give their order in time."""
        in_time = all(group and _IN_TIME_ORDER.fullmatch(group) for group in self.surveys)
        return list(pairwise(self.surveys)) if in_time else []

    @property
    def zones(self) -> GeoDataFrame:
        """Each zone's total in each survey, as zones.gpkg holds it."""
        totals = {group: it.zone_totals for group, it in self.surveys.items()}
        return zone_frame(totals, self.latest.surface.bed.crs)

    @property
    def stratum_table(self) -> pd.DataFrame:
        """Each stratum's total in each survey, as strata.csv holds it."""
        tables = [it.stratum_table for it in self.surveys.values() if it.strata]
        return pd.concat(tables or [self.latest.stratum_table], ignore_index=True)

    def records(self) -> list[dict[str, Any]]:
        return [record(it, self.changes.get(group)) for group, it in self.surveys.items()]

    def table(self) -> pd.DataFrame:
        """One row for each survey."""
        return self.to_frame()

    def to_xarray(self) -> "DataArray":
        """The density maps, stacked on the dimension "group"."""
        surface = self.latest.surface
        maps = {group: it.surface.to_array() for group, it in self.surveys.items()}
        return labelled(surface.grid, maps.get(None, maps), surface.name, unit=surface.unit)

    def error_maps(self) -> dict[Group, error_maps.ErrorMaps]:
        """Each survey's sd, 95% band and chance of being over the threshold, all on one grid."""
        if "_error_maps" not in vars(self):
            largest = max(it.area_m2 for it in self.surveys.values())
            grid = grid_of_about(error_maps.CELLS, self.latest.surface.grid, largest)
            maps = side_by_side(lambda it: it.assessed().error_maps(grid), self.surveys.values())
            vars(self)["_error_maps"] = dict(zip(self.surveys, maps, strict=True))
        return ByGroup(vars(self)["_error_maps"])

    def change_map(self, before: Any, after: Any) -> ChangeMap:
        """Where the density changed between two surveys, and where that is beyond doubt."""
        maps = self.error_maps()
        first, second = maps[before], maps[after]
        difference = second.density - first.density
        shared = self.surveys[before].calibration is self.surveys[after].calibration
        errors = [it.sd_from_sites if shared else it.sd for it in (first, second)]
        # Had nothing changed, both errors would be those of the density midway between.
        sure = np.abs(difference) > t_quantile(first.df + second.df) * sum(errors) / math.sqrt(2)
        verdict = np.sign(difference) * sure
        areas = np.minimum(first.shares, second.shares) * first.grid.cell_area
        up, down = (float(areas[verdict == sign].sum()) for sign in (1, -1))
        return ChangeMap(first.grid, difference, verdict, up, down)

    def change_strips(self, before: Any, after: Any) -> Iterator[tuple[int, Floats]]:
        """Later less earlier on the density's own grid, north to south."""
        both = (self.surveys[it].surface.strips() for it in (before, after))
        for (first, earlier), (_, later) in zip(*both, strict=True):
            yield first, later - earlier


def assess_survey(
    survey: Survey,
    grid: Grid,
    settings: Settings,
    line: Calibration | None = None,
    progress: Progress = no_progress,
) -> Series:
    """Assess each group. `line` takes the place of cores. A group that cannot be is left out."""
    groups = list(survey.sites)
    lines = Lines(dict.fromkeys(groups, line), pooled=line) if line else Lines()
    if survey.cores is not None:
        quadrats = {
            group: it["value"].dropna().to_numpy(float) for group, it in survey.sites.items()
        }
        how = settings.regression, settings.bare_is_empty
        lines = fit_lines(survey.cores, quadrats, survey.by, *how)
    settings = replace(settings, map=replace(settings.map, never_negative=True))

    def assess_group(at: int) -> Abundance:
        group, advance = groups[at], part_of(progress, at, len(groups))
        burrows = map_survey(survey, group, grid, settings.map, FEWEST_SITES)
        if group in lines.lacking:
            raise InputError(lines.lacking[group])
        return assess_map(burrows, lines.of.get(group), survey, group, settings, advance)

    places = {group: at for at, group in enumerate(groups)}
    with one_thread_each():
        surveys, warnings = each_group(places, assess_group)
    series = Series(surveys, {}, lines.pooled, lines.ancova, ())
    changes = {}
    for before, after in series.steps:
        shared = surveys[before].calibration is surveys[after].calibration
        change = change_between(surveys[before], surveys[after], one_line=shared)
        if change and surveys[before].has_interval and surveys[after].has_interval:
            changes[after] = change
        surveys[after] = _with_zone_changes(surveys[before], surveys[after], shared)
        if moved := _zones_on_other_ground(surveys[before], surveys[after]):
            warnings = (
                *warnings,
                f"{after}: The bed's outline takes in a different part of these zones than in "
                f"{before}, so their change is partly one of area: {some(moved)}.",
            )
    return replace(series, surveys=surveys, changes=changes, warnings=(*lines.warnings, *warnings))


def _zones_on_other_ground(before: Abundance, after: Abundance) -> list[str]:
    return [
        now.name
        for then, now in zip(before.zone_totals, after.zone_totals, strict=True)
        if now.change and not math.isclose(then.area_m2, now.area_m2, rel_tol=0.1)
    ]


def _with_zone_changes(before: Abundance, after: Abundance, one_line: bool) -> Abundance:
    zones = [
        replace(now, change=change_between(then.total, now.total, one_line=one_line))
        if then.total and now.total and not (then.remark or now.remark)
        else now
        for then, now in zip(before.zone_totals, after.zone_totals, strict=True)
    ]
    return replace(after, zone_totals=tuple(zones))
