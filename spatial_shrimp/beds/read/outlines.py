"""The bed, which takes the same forms in every tool, and its strata."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from spatial_shrimp.beds.model.outlines import Outlines
from spatial_shrimp.beds.read.edges import are_points, edge_of, shapes_of
from spatial_shrimp.errors import InputError, some, suggest
from spatial_shrimp.frame.call import Call
from spatial_shrimp.frame.options import Text, Vector
from spatial_shrimp.groups import ByGroup, Group, about, group_name, with_groups
from spatial_shrimp.io.geo.vectors import read_vector
from spatial_shrimp.io.samples.dates import find_column, group_column
from spatial_shrimp.io.samples.where import Where, meeting, spell
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.table import Table
from spatial_shrimp.spatial.bed import Bed, make_bed, routine_repairs, without_overlaps
from spatial_shrimp.spatial.crs import crs_label, metric_crs

BED = Vector(
    "bed",
    "Bed outline",
    "Polygons, lines, a GPX track or points in walking order.",
    geometry=("polygon", "line", "point"),
    required=True,
)
TRACK = Text(
    "track",
    "Use only this track or year",
    "The name or year of one outline, in a file that holds several.",
    advanced=True,
)
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")

Strata = dict[str, shapely.MultiPolygon]


@dataclass(frozen=True)
class Ground:
    """Each group's bed and, if they were asked for and found, its strata. All share one CRS."""

    beds: dict[Group, Bed]
    strata: dict[Group, Strata] = field(default_factory=dict)


def read_each_bed(call: Call, source: Source, by: str | None) -> dict[Group, Bed]:
    """One bed for each value of the column `by`."""
    where = Where(call.settings.get("where"))
    table = _read(call, source, where)
    where.check()
    return _build(call, table, table.groups(group_column(table, by)))


def read_ground(
    call: Call,
    bed: Any,
    where: Where,
    *,
    by: str | None = None,
    groups: Sequence[Group] = (None,),
    crs: CRS | None = None,
    strata: str | None = None,
) -> Ground:
    """Each group's bed: its own, if the outlines carry the `by` column or are named for it.

    A bare shape is taken to be in `crs`. Strata are read if the bed has the column `strata`,
    and it must have it if the user named it.
    """
    named = strata is not None and call.settings.get("strata") == strata
    if isinstance(bed, Outlines):
        call.warn(*bed.warnings)
    elif isinstance(bed, Mapping) and all(map(_is_outline, bed.values())):
        return _from_mapping(call, bed, where, groups, crs, strata)
    elif isinstance(bed, Bed) and not named:
        whole = make_bed(bed, work_crs=call.settings.get("work_crs"))
        call.warn(*bed.warnings, *whole.warnings)
        call.chose("work_crs", crs_label(whole.crs))
        return Ground(ByGroup(dict.fromkeys(groups, replace(whole, warnings=()))))
    source = call.source("bed", bed)
    if isinstance(bed, BaseGeometry | list | tuple) and source.crs is None and crs is not None:
        source = replace(source, crs=crs.to_wkt())
    table = _read(call, source, where)
    own = _own_outlines(table, by, groups) if by else None
    parts = own or {None: table}
    beds = _build(call, table, parts)
    column = table.column(strata, option="strata") if named else strata and table.find(strata)
    layers = {it: _strata(part, column, beds[it]) for it, part in parts.items()} if column else {}
    # The call has had these warnings, and should not get them again with each survey's.
    return Ground(
        ByGroup({it: replace(beds[it if own else None], warnings=()) for it in groups}),
        ByGroup({it: layers[it if own else None] for it in groups if layers}),
    )


def _is_outline(value: Any) -> bool:
    return isinstance(value, Bed | BaseGeometry | GeoSeries | pd.DataFrame | str | PathLike)


def _from_mapping(
    call: Call,
    outlines: Mapping[Any, Any],
    where: Where,
    groups: Sequence[Group],
    crs: CRS | None,
    strata: str | None,
) -> Ground:
    edges = {group_name(label): edge for label, edge in outlines.items()}
    if list(groups) == [None] and len(edges) == 1:
        edges = {None: next(iter(edges.values()))}
    if missing := [group for group in groups if group not in edges]:
        raise InputError(
            f"There is an outline for each of {some(edges)}. Give `by`, or only one of them."
            if missing == [None]
            else f"There is no outline for {some(missing)}."
        )
    own = {it: read_ground(call, edges[it], where, crs=crs, strata=strata) for it in groups}
    shared = own[groups[0]].beds[None].crs

    def moved(ground: Ground) -> Strata:
        shapes = GeoSeries(ground.strata[None], crs=ground.beds[None].crs)
        return dict(shapes.to_crs(shared).items())

    return Ground(
        ByGroup({it: make_bed(own[it].beds[None], work_crs=shared) for it in groups}),
        ByGroup({it: moved(own[it]) for it in groups if own[it].strata}),
    )


def _read(call: Call, source: Source, where: Where) -> Table:
    table = read_vector(source, prefer="polygon")
    # A saved track often loses its times. A waypoint's running number can look like a year.
    named = _labels(table, "name") if not (table.find("year") or are_points(table)) else ()
    if any(map(_YEAR.search, named)):
        table.derive("year", "name", lambda name: year[0] if (year := _YEAR.search(name)) else "")
    track = call.settings.get("track")
    if track is not None:
        labels = [_labels(table, "name"), _labels(table, "year")]
        chosen = np.any([each == track for each in labels], axis=0)
        if not chosen.any():
            known = sorted({label for each in labels for label in each if label})
            advice = suggest(track, known) if known else "It has no column 'name' or 'year'."
            raise InputError(f"{table.name} has no track '{track}'. {advice}")
        table = table.select(chosen)
    # One outline serves every year, whenever it was walked.
    conditions = {
        condition: column
        for condition, column in where.on(table).items()
        if condition.column.casefold() != "year" or len(table.coded(column)[1]) > 1
    }
    if not conditions:
        return table
    chosen_rows = table.select(meeting(table, conditions))
    call.note(
        f"{table.name}: {len(chosen_rows):,} of {len(table):,} rows have {spell(conditions)}."
    )
    return chosen_rows


def _labels(table: Table, column: str) -> np.ndarray:
    return table.labels(column) if table.find(column) else np.full(len(table), "")


def _own_outlines(table: Table, by: str, groups: Sequence[Group]) -> dict[Group, Table] | None:
    own: dict[Group, Table] = {}
    if name := table.find("name"):
        labels = table.labels(name)
        for group in groups:
            word = re.compile(rf"(?<![^\W_]){re.escape(str(group))}(?![^\W_])")
            named = np.array([bool(word.search(label)) for label in labels])
            if named.any():
                own[group] = table.select(named)
    column = find_column(table, by)
    if column and len(set(table.labels(column)) - {""}) > 1:
        own = {group: part for group, part in table.groups(column).items() if group in groups}
    elif len(own) < 2 and len(own) < len(groups):
        return None
    if missing := [group for group in groups if group not in own]:
        raise InputError(
            f"{table.name} has an outline for each {by}, but none for {some(missing)}. Add one, "
            f"use one outline for all with `track`, or give `where='{by}!={missing[0]}'`."
        )
    return own


def _build(call: Call, whole: Table, parts: dict[Group, Table]) -> dict[Group, Bed]:
    edges = {group: edge_of(table) for group, table in parts.items()}
    with about(whole.name):
        every = pd.concat(list(edges.values()))
        crs = metric_crs(every, call.settings.get("work_crs"), "the outline")
        beds = {}
        for group, table in parts.items():
            with about(group):
                _refuse_mixed_years(table, edges[group])
                beds[group] = make_bed(edges[group], work_crs=crs)
    call.warn(*with_groups({group: bed.warnings for group, bed in beds.items()}))
    call.note(*with_groups({group: routine_repairs(bed) for group, bed in beds.items()}))
    call.chose("work_crs", crs_label(crs))
    return beds


def _strata(table: Table, column: str, bed: Bed) -> Strata:
    if (blank := table.blank(column)).any():
        problem = "this is blank, so that part of the bed is in no stratum. Fill it in."
        raise table.error(blank.argmax(), column, problem)
    strata = {}
    with about(table.name):
        for name, part in table.groups(column).items():
            with about(f"stratum {name}"):
                strata[str(name)] = make_bed(edge_of(part), work_crs=bed.crs).geometry
        return without_overlaps(strata, bed)


def _refuse_mixed_years(table: Table, edge: GeoSeries) -> None:
    """Several years' outlines of one bed would merge, or cut holes in each other."""
    years = _labels(table, "year")
    distinct = sorted(set(years) - {""})
    if len(distinct) < 2:
        return
    shapes = shapes_of(table) if are_points(table) else edge
    hulls = [shapes[years == year].convex_hull.union_all().convex_hull for year in distinct]
    if any(a.intersection(b).area > 0.5 * min(a.area, b.area) for a, b in combinations(hulls, 2)):
        raise InputError(
            f"There are outlines of the same ground for {some(distinct)}. Choose your survey's, as "
            f"in `track='{distinct[-1]}'`, or keep them apart with `by` where the tool has it."
        )
