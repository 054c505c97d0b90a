"""Seine hauls, sediment cores and feeding trials, as densities per m²."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.io.samples.choose import choose_samples
from spatial_shrimp.io.samples.empties import warn_if_empties_are_missing
from spatial_shrimp.io.samples.keys import (
    codes_of,
    combined,
    obvious_key,
    occasion_codes,
    spell_key,
    varies,
)
from spatial_shrimp.io.samples.mixtures import part_columns, species_columns
from spatial_shrimp.io.samples.model import Request, Samples
from spatial_shrimp.io.samples.names import AMOUNT, REMARK, spaced
from spatial_shrimp.io.samples.repeats import settle_repeats
from spatial_shrimp.io.samples.units import parse_unit, units_of
from spatial_shrimp.io.samples.where import Where
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.tables.table import Table

Amount = float | str | None
"""One number for every row, the name of a column, or None for the column with a usual name."""

_DATES = ("date", "sample_date", "datetime", "date_time")
_CATCHES = ("catch", "count", "shrimp", "number")
_COUNTS = ("count", "prey", "number")
_AN_AREA = re.compile(r"\barea\b")


@dataclass(frozen=True)
class Layout:
    """What the user has said of both tables of samples."""

    date: str | None = None
    key: str | None = None
    where: Where = field(default_factory=Where)
    keys_found: set[str] = field(default_factory=set)

    def check(self) -> None:
        """Refuse a column that no table had, which is most likely misspelt."""
        self.where.check()
        if self.key and (missing := set(self.key.split(",")) - self.keys_found):
            raise InputError(
                f"`key` names {some(sorted(missing))}, which is no column of the samples."
            )


def read_shrimp(
    source: Source, layout: Layout, catch: str | None, area: Amount, efficiency: Amount
) -> pd.DataFrame:
    """Each haul's date and density. From catches, density = catch / (area swept × efficiency)."""
    table = read_table(source)
    date = table.column(layout.date, *_DATES, option="date")
    column, ready = _values(table, catch, area, ("density", "shrimp_density"), _CATCHES, "catch")
    hauls, density = _add_up(table, date, column, layout, ready)
    if not ready:
        density /= _amounts(hauls, area, ("area_swept", "area", "area_m2"), "area_swept")
    if efficiency is not None or (not ready and table.find("efficiency")):
        density /= _amounts(hauls, efficiency, ("efficiency",), "efficiency", most=1)
    elif not ready:
        source.warn(
            f"{source.name}: with no `efficiency`, the gear is taken to catch every shrimp. Seines "
            "often catch a quarter, so the densities may be far too low."
        )
    elif table.find("efficiency"):
        source.warn(
            f"{source.name}: the densities are taken to allow for the gear's efficiency already. "
            "If they do not, name its column with `efficiency`."
        )
    for species in species_columns(hauls.rows)[:1]:
        if len(names := [it for it in hauls.rows.coded(species)[1] if it]) > 1:
            source.warn(
                f"{source.name}: every species in '{species}' ({some(names, 4)}) was counted as "
                f"shrimp. To choose one, give `where='shrimp.{species}={names[0]}'`."
            )
    return pd.DataFrame({"date": hauls.table.dates(date), "density": density})


def read_prey(source: Source, layout: Layout, count: str | None, area: Amount) -> pd.DataFrame:
    """Each core's date and density. From counts, density = count / the core's area."""
    table = read_table(source)
    date = (
        (layout.date and table.find(layout.date))
        or table.find(*_DATES)
        or table.column(layout.date, *_DATES, option="date")
    )
    column, ready = _values(table, count, area, ("prey_density", "density"), _COUNTS, "count")
    cores, density = _add_up(table, date, column, layout, ready)
    if not ready:
        density /= _amounts(cores, area, ("core_area", "area", "area_m2"), "core_area", most=1)
    return pd.DataFrame({"date": cores.table.dates(date), "density": density})


def read_trials(source: Source, where: Where) -> tuple[Floats, Floats, bool]:
    """The prey offered, what was eaten, and whether that is a share."""
    table = where.filter(read_table(source))
    offered = table.column(None, "density", "prey_density", "prey", "offered")
    shares = table.find("mortality", "share_eaten")
    eaten = (
        table.find("eaten", "consumed", "consumption")
        or shares
        or table.column(None, "eaten", "mortality")
    )
    table = table.drop_blank(offered, eaten)
    response = table.numbers(eaten, minimum=0, maximum=1 if eaten == shares else None)
    return _per_m2(table, offered), response, eaten == shares


def _values(
    table: Table,
    given: str | None,
    area: Amount,
    densities: tuple[str, ...],
    counts: tuple[str, ...],
    option: str,
) -> tuple[str, bool]:
    """The column to read, and whether it holds densities and not counts."""
    per_area = [it for it in table.columns if _is_density(table, it)]
    density = table.find(*densities) or (per_area[0] if len(per_area) == 1 else None)
    if given:
        column = table.column(given, option=option)
    elif density and area is None and (table.find(*densities) or not table.find(*counts)):
        return density, True
    else:
        # The message for a missing column offers both.
        column = (
            table.find(*counts) or density or table.column(None, "density", *counts, option=option)
        )
    if area is not None and area == parse_unit(column).area:
        return column, False  # As in "count per 0.25 m2", the name gives the sample's own area.
    ready = column == density or column in per_area
    if ready and area is not None:
        raise InputError(
            f"{table.name}: '{column}' holds densities, which need no area. Leave the area out, or "
            f"name a column of counts with `{option}`."
        )
    return column, ready


def _is_density(table: Table, column: str) -> bool:
    name = spaced(column)
    has_unit = any(parse_unit(it).area for it in (column, table.unit(column)))
    return (
        has_unit
        and not _AN_AREA.search(name)
        and bool(AMOUNT.search(name) or " per " in name or "prey" in name)
    )


def _per_m2(table: Table, column: str) -> Floats:
    return table.numbers(column, minimum=0) / _unit_in_m2(table, column)


def _unit_in_m2(table: Table, column: str) -> Floats:
    sizes, units = units_of(table, column)
    if (sizes := np.nan_to_num(sizes, nan=1.0)).min() != 1 or sizes.max() != 1:
        names = some(it.area_name for it in units)
        table.source.note(f"{table.name}: '{column}' was converted from {names} to m².")
    return sizes


def _add_up(
    table: Table, date: str, column: str, layout: Layout, ready: bool
) -> tuple[Samples, Floats]:
    """The hauls or cores, and the sum of each one's rows. One with none of a species is a 0."""
    table = table.drop_blank(date)
    if table.blank(column).all():
        table.drop_blank(column)
    key = _key(table, date, column, layout)
    request = Request((column,), key, layout.where, None)
    samples = choose_samples(table, None, request)
    # A core's number recurs on every date.
    samples = replace(samples, key=tuple(dict.fromkeys((*samples.key, date))))
    samples = settle_repeats(samples, request, samples.rows.numbers(column, minimum=0))
    rows = samples.rows
    if key is None:
        _refuse_merged_samples(samples, column)
    totals = samples.add_up(_per_m2(rows, column) if ready else rows.numbers(column, minimum=0))
    if (samples.sizes != 1).any():
        table.source.note(
            f"{table.name}: {counted(len(rows), 'row')} were added up into "
            f"{counted(len(samples), 'sample')}, of which {(totals == 0).sum():,} count as 0."
        )
    if not ready:
        warn_if_empties_are_missing(table, totals, "0")
    return samples, totals


def _refuse_merged_samples(samples: Samples, column: str) -> None:
    """Core 1 of two creeks would pass for one core, in which each taxon then occurs twice."""
    rows = samples.rows
    parts = [codes_of(rows, it) for it in part_columns(rows) if it != column]
    classes, first = combined([samples.owner, *parts], len(rows))
    repeated = np.bincount(classes, minlength=len(first)) > 1
    if repeated.sum() < len(samples) / 5:
        return
    for other in rows.columns:
        if (
            other == column
            or REMARK.search(spaced(other))
            or len(rows.coded(other)[1]) > len(rows) / 2
        ):
            continue
        if varies(codes_of(rows, other), classes, len(first))[repeated].all():
            key = ",".join(samples.key)
            raise InputError(
                f"{rows.name}: rows with the same {spell_key(samples.key)} differ in '{other}'. If "
                f"they are separate samples, give `key='{key},{other}'`. To add them up, give "
                f"`key='{key}'`."
            )


def _key(table: Table, date: str, column: str, layout: Layout) -> str | None:
    """What names a sample besides its date, if the table's own columns do not say."""
    if layout.key:
        # One key serves both tables, though each may have only some of its columns.
        names = [it for it in layout.key.split(",") if table.find(it.strip())]
        layout.keys_found.update(names)
        if names:
            return ",".join(dict.fromkeys([*names, date]))
    if obvious_key(table, [column]):
        return None
    days, first = combined([occasion_codes(table, date)], len(table))
    species = species_columns(table)
    parts = [
        it
        for it in part_columns(table)
        if it != column
        and (it in species or len(table.coded(it)[1]) <= max(2, len(table) / 4))
        and varies(codes_of(table, it), days, len(first)).any()
    ]
    if not parts:
        return None
    classes = combined([days, *(codes_of(table, it) for it in parts)], len(table))[1]
    if len(classes) == len(table):
        return date
    has_zeros = (table.numbers(column) == 0).any()
    if has_zeros and set(parts) <= set(layout.where.on(table).values()):
        return None
    raise InputError(
        f"{table.name} has a row for each '{parts[0]}', and nothing says which rows are one haul "
        "or core. Name that column with `key`, or add one named sample."
    )


def _amounts(
    samples: Samples, given: Amount, usual: tuple[str, ...], option: str, most: float = np.inf
) -> Floats | float:
    """An area in m², or an efficiency, for each sample. Each divides a count, so it is above 0."""
    table, is_area = samples.table, option != "efficiency"
    rule = "above 0" + (f" and at most {most:g}" if most < np.inf else "")
    rule += ", in m²" if is_area else ": 25% is 0.25"
    if isinstance(given, int | float):
        if not 0 < given <= most:
            raise InputError(f"`{option}` must be {rule}. It is {given:g}.")
        return given
    with_unit = (it for it in table.columns if _AN_AREA.search(spaced(it)) and parse_unit(it).area)
    column = (
        table.column(given, option=option) if given else table.find(*usual) or next(with_unit, None)
    )
    if column is None:
        raise InputError(
            f"{table.name} holds counts, so give `{option}`: a number of m², or a column. If they "
            "are already per m², name their column 'density'."
        )
    own = pd.factorize(samples.rows.numbers(column))[0]
    if (mixed := varies(own, samples.owner, len(samples))).any():
        problem = "the rows of this sample disagree. If they are several samples, give `key`."
        raise table.error(int(mixed.argmax()), column, problem)
    # It may be typed on only one of a sample's rows.
    values = np.fmax(table.numbers(column), samples.one_of(samples.rows.numbers(column)))
    values *= _unit_in_m2(table, column) if is_area else 1
    wrong = ~((values > 0) & (values <= most))
    if wrong.any():
        raise table.error(int(wrong.argmax()), column, f"each row needs a value {rule}.")
    return values
