"""Which animals to use, and which belong together."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp.ages.read.results import check_made_by
from spatial_shrimp.ages.read.totals import read_totals
from spatial_shrimp.common import Ints, natural_order
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.frame.call import Call
from spatial_shrimp.frame.options import Table as TableOption
from spatial_shrimp.frame.options import Text
from spatial_shrimp.frame.standard import WHERE
from spatial_shrimp.groups import Group
from spatial_shrimp.io.samples.dates import date_column, find_column, group_column, year_column
from spatial_shrimp.io.samples.keys import spell_key
from spatial_shrimp.io.samples.mixtures import (
    species_columns,
    warn_of_mixed_species,
    warn_of_mixed_years,
)
from spatial_shrimp.io.samples.model import Request
from spatial_shrimp.io.samples.two_tables import join
from spatial_shrimp.io.samples.where import Where
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.tables.table import Table

SAMPLE_OPTIONS = (
    TableOption(
        "samples",
        "List of samples",
        "A table of the hauls or cores that the animals came from. Its columns, such as the date "
        "or the place, can then group and choose the animals.",
        advanced=True,
    ),
    Text(
        "key",
        "Column that names a sample",
        "It links each animal to the list of samples. By default, an obvious one is found.",
        advanced=True,
    ),
    WHERE,
)


@dataclass(frozen=True)
class Grouped:
    table: Table
    samples: Table
    """The sample of each row of `table`. With no list of samples, it is that table itself."""
    columns: list[str]
    """Those that were grouped by."""
    rows: dict[Group, Ints]
    """The places of each group's rows. With two columns, a group is named like "2020 April"."""
    totals: pd.DataFrame | None

    def holding(self, column: str) -> Table:
        return _holding(column, self.table, self.samples)


def read_groups(call: Call, animals: Any, by: str | None, assessment: Any) -> Grouped:
    """The animals that `where` keeps, in the groups of `by` or else in the assessment's years."""
    check_made_by("animals", animals)
    where = Where(call.settings["where"])
    table = where.filter(read_table(call.source("animals", animals)))
    table, samples = _with_samples(call, table, where)
    where.check()
    totals = None if assessment is None else read_totals(call, "assessment", assessment)
    dated = table if year_column(table) or table.find("group") else samples
    columns = _named(table, samples, by) if by else _as_assessed(call, dated, totals)
    for column in columns:
        holder = _holding(column, table, samples)
        kept = ~holder.blank(column)
        holder.drop_blank(column)
        table, samples = table.select(kept), samples.select(kept)

    def grouped_by(holder: Table, *wanted: str | None) -> str | None:
        own = [it for it in columns if holder.find(it)]
        return next((it for it in own if it in wanted), own[0] if own else None)

    dated = table if year_column(table) else samples
    warn_of_mixed_years(dated, grouped_by(dated, year_column(dated), date_column(dated)), "sample")
    warn_of_mixed_species(table, grouped_by(table, *species_columns(table)), "sample")
    rows = _rows_of_groups(table, samples, columns)
    if where.conditions and totals is not None and "group" in totals:
        wanted = totals["group"].isin(list(rows))
        totals = totals[wanted] if wanted.any() else totals
    return Grouped(table, samples, columns, rows, totals)


def _with_samples(call: Call, table: Table, where: Where) -> tuple[Table, Table]:
    """The animals of the samples that `where` keeps, and the sample of each."""
    listing, key = call.settings["samples"], call.settings["key"]
    if listing is None:
        if key:
            raise InputError("`key` links the animals to a list of samples. Give it as `samples`.")
        return table, table
    listed = read_table(call.source("samples", listing))
    joined = join(listed, table, Request((), key, where, None, adds=False))
    call.note(
        f"{table.name}: {len(joined.rows):,} rows were linked to {len(np.unique(joined.owner)):,} "
        f"samples of {listed.name} by {spell_key(joined.key)}."
    )
    return joined.rows, joined.table.select(joined.owner)


def _holding(column: str, table: Table, samples: Table) -> Table:
    return table if find_column(table, column) or not find_column(samples, column) else samples


def _named(table: Table, samples: Table, by: str) -> list[str]:
    """One column, or several with commas between, such as "year,month"."""
    whole = table.find(by) or samples.find(by)
    names = [by] if whole else [name.strip() or by for name in by.split(",")]
    return [str(group_column(_holding(name, table, samples), name)) for name in names]


def _as_assessed(call: Call, table: Table, totals: pd.DataFrame | None) -> list[str]:
    """Totals for several years need no `by` to be matched."""
    assessed = set(totals["group"]) - {""} if totals is not None and "group" in totals else set()
    year = assessed and (table.find("year", "group") or year_column(table))
    if not year:
        return []
    years = sorted(set(table.coded(year)[1]) - {""})
    if len(years) > 1 or assessed.intersection(years):
        call.chose("by", year)
        return [year]
    if years:
        call.warn(
            f"The animals are of {years[0]}, but the assessment is of {some(sorted(assessed))}."
        )
    return []


def _rows_of_groups(table: Table, samples: Table, columns: list[str]) -> dict[Group, Ints]:
    if not columns:
        return {None: np.arange(len(table))}
    cells = (_holding(it, table, samples).labels(it) for it in columns)
    labels = pd.Series([" ".join(it) for it in zip(*cells, strict=True)])
    rows = labels.groupby(labels).indices
    return {name: rows[name] for name in sorted(rows, key=natural_order)}
