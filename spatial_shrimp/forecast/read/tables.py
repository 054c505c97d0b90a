"""The tables that a projection reads: ages, mortality, recruitment, leases and treatments."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np
import shapely
from pyproj import CRS

from spatial_shrimp.ages.read.columns import filled, whole
from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, some, suggest
from spatial_shrimp.forecast.model.cells import Treatment
from spatial_shrimp.forecast.model.survey import AgedSample
from spatial_shrimp.io.geo.vectors import read_vector
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.tables.table import Table
from spatial_shrimp.spatial.crs import to_crs

WHOLE_BED = "all"
_PLAN = ("plan", "scenario")


@dataclass(frozen=True)
class AgeStructure:
    sample: AgedSample
    group: str | None
    counts_juveniles: bool
    n_aged: float
    """0 if the table does not say."""
    earlier: tuple[AgedSample, ...]


def read_age_structure(source: Source, group: str | None) -> AgeStructure:
    """The numbers at age of `group`, such as the map's year; of the last year if none is named."""
    table = read_table(source)
    groups = _groups(table, table.find("year", "group"))
    years = [name for name in groups if name and name.isdecimal()]
    if group in groups:
        chosen = group
    elif len(groups) == 1:
        chosen = next(iter(groups))
    elif len(years) == len(groups):
        wanted = int(group) if group and group.isdecimal() else max(map(int, years))
        chosen = min(years, key=lambda year: (abs(int(year) - wanted), -int(year)))
    else:
        raise InputError(
            f"{table.name} has numbers at age for {some(groups)}, but the starting density is for "
            f"{group or 'no named group'}. Keep one group's rows, or choose its map with `band`."
        )
    if group and chosen and chosen != group:
        source.warn(f"{table.name} has no ages for {group}, so those of {chosen} are used.")
    before = [year for year in years if chosen in years and int(year) < int(str(chosen))]
    now, *earlier = (_ages(groups[name]) for name in (chosen, *before))
    # Where no survey has a juvenile, it is far likelier that none were kept than that none settled.
    found_any = any(it.juvenile_share for it in (now, *earlier))
    return AgeStructure(
        now,
        chosen,
        counts_juveniles=found_any and now.juvenile_share is not None,
        n_aged=_one_value(groups[chosen], "n_aged") or 0.0,
        earlier=tuple(earlier),
    )


def _ages(table: Table) -> AgedSample:
    age = table.column(None, "age", "age (years)")
    ages = whole(table, age, "an age in years", maximum=1000)
    numbers = filled(table, table.column(None, "number", "count", "n", "proportion"))
    for index in np.setdiff1d(np.arange(len(ages)), np.unique(ages, return_index=True)[1])[:1]:
        raise table.error(index, age, f"age {ages[index]:g} has an earlier row too. Keep one.")
    return AgedSample(
        dict(zip(map(int, ages), numbers, strict=True)),
        _one_value(table, "juvenile_share", maximum=1),
    )


def _one_value(table: Table, name: str, maximum: float | None = None) -> float | None:
    """A value that all the rows share, if the table has it."""
    column = table.find(name)
    values = table.numbers(column, minimum=0, maximum=maximum) if column else np.empty(0)
    return None if np.isnan(values).all() else float(np.nanmax(values))


def read_mortality(source: Source, group: str | None, *, usual: str | None) -> tuple[float, float]:
    """The annual fraction M and the standard error of Z, for `group`, or else for `usual`."""
    table = read_table(source)
    groups = _groups(table, table.find("group"))
    if group is not None and group not in groups:
        names = [name for name in groups if name]
        hint = suggest(group, names) if names else "Leave out `mortality_group`."
        raise InputError(f"{table.name} has no group '{group}'. {hint}")
    table = groups.get(group or usual, table)
    if len(table) > 1:
        mend = f"Choose one of {some(groups)} with `mortality_group`" if len(groups) > 1 else ""
        raise InputError(f"{table.name} has {len(table)} estimates. {mend or 'Keep one row'}.")
    if annual := table.find("annual_mortality"):
        mortality = filled(table, annual, maximum=1)[0]
    else:
        z = table.column(None, "z", "annual_mortality")
        mortality = -math.expm1(-filled(table, z)[0])
    column = table.find("z_se_total", "z_se")
    error = table.numbers(column, minimum=0)[0] if column else math.nan
    if math.isnan(error):
        source.warn(f"{table.name} gives no z_se, so the mortality is taken as exact.")
    return float(mortality), float(np.nan_to_num(error))


def read_recruitment(source: Source, column: str | None) -> Floats:
    """Recruits per m², one row a year."""
    table = read_table(source)
    name = table.column(column, "recruitment", "recruits", "density", option="`recruits`")
    table = table.drop_blank(name)
    if year := table.find("year"):
        for label, rows in _groups(table, year).items():
            if label and len(rows) > 1:
                raise rows.error(1, year, f"{label} has an earlier row too. Give each year's mean.")
    return table.numbers(name, minimum=0)


def read_leases(source: Source, column: str | None, crs: CRS) -> dict[str, shapely.Geometry]:
    """Polygons by name. Rows with the same name are parts of one lease."""
    table = read_vector(source, prefer="polygon")
    if column:
        column = table.column(column, option="`lease_name`")
    column = column or table.find("lease", "lease_id", "lease_name", "name", "id")
    if column is None:
        source.warn(
            f"{table.name} has no column of lease names, so each lease is called by its row. If "
            "a column names them, give it as `lease_name`."
        )
        return dict(zip((f"row {row}" for row in table.rows), _polygons(table, crs), strict=True))
    names = table.labels(column)
    for index in np.flatnonzero(names == "")[:1]:
        raise table.error(index, column, "the lease has no name. Give it one.")
    shapes = _polygons(table, crs)
    return {str(name): shapely.union_all(shapes[names == name]) for name in table.groups(column)}


def read_treatments(
    source: Source, leases: Mapping[str, shapely.Geometry], crs: CRS | None
) -> list[Treatment]:
    """`year` and `kill`, with a polygon or a `lease`, and `plan` if there are alternatives."""
    table = read_table(source)
    drawn = table.geometry is not None and table.geometry.notna().any()
    if drawn:
        table = read_vector(source, prefer="polygon")
    years = whole(table, table.column(None, "year"), "a year", maximum=10_000)
    kill = table.column(None, "kill", "killed", "share_killed", "kill_share")
    kills = filled(table, kill)
    for index in np.flatnonzero(kills > 1)[:1]:
        raise table.error(index, kill, "the share killed is from 0 to 1. For 80%, type 0.8.")
    if drawn and crs is None:
        raise InputError(f"The polygons in {table.name} need a map. Give one with `density`.")
    places = _polygons(table, crs) if drawn and crs else _named_places(table, leases, bool(crs))
    return [
        Treatment(int(year), float(share), where, str(name))
        for year, share, where, name in zip(years, kills, places, _plans(table), strict=True)
    ]


def _plans(table: Table) -> list[str]:
    column = table.find(*_PLAN)
    if column is None:
        return ["treated"] * len(table)
    names = list(table.labels(column))
    spellings: dict[str, str] = {}
    for index, name in enumerate(names):
        if not name:
            raise table.error(index, column, "the treatment is in no plan. Name its plan.")
        # A slip of spelling would quietly cut one plan in two.
        first = spellings.setdefault(normalize("NFKC", name).casefold().strip("."), name)
        if first != name:
            raise table.error(index, column, f"'{name}' is spelt '{first}' above. Make them alike.")
    return names


def _named_places(
    table: Table, leases: Mapping[str, shapely.Geometry], mapped: bool
) -> list[shapely.Geometry | None]:
    column = table.find("lease", "where")
    if column is None and mapped:
        raise InputError(
            f"{table.name} does not say where to treat. Give polygons, or add a column 'lease' "
            f"with each lease's name, or '{WHOLE_BED}' for the whole bed."
        )
    # The year, the share killed and the plan are all that a table for the whole bed needs.
    if column is None and len(table.columns) > 2 + bool(table.find(*_PLAN)):
        table.source.warn(
            f"{table.name} has no column 'lease', so each of its rows treats the whole bed. If "
            "another column says where, call that one 'lease', and give `density` and `leases`."
        )
    names = table.labels(column) if column else [WHOLE_BED] * len(table)
    for index, name in enumerate(names):
        if name not in leases and name.casefold() != WHOLE_BED:
            hint = suggest(name, [*leases, WHOLE_BED]) if leases else "Give the `leases`."
            raise table.error(index, str(column), f"there is no lease '{name}'. {hint}")
    return [leases.get(name) for name in names]


def _polygons(table: Table, crs: CRS) -> np.ndarray:
    geometry = table.frame().geometry
    shapes = to_crs(geometry, crs, f"the polygons in {table.name}").to_numpy()
    shapes = shapely.make_valid(shapely.force_2d(shapes), method="structure", keep_collapsed=False)
    for index in np.flatnonzero(~(shapely.area(shapes) > 0))[:1]:
        raise InputError(
            f"{table.name}, row {table.rows[index]}: this is not a polygon with an area. "
            "Draw it as a polygon, or remove the row."
        )
    return shapes


def _groups(table: Table, column: str | None) -> dict[str | None, Table]:
    """A column that is blank throughout is how the other tools write "no groups"."""
    return table.groups(column if column and any(table.labels(column)) else None)
