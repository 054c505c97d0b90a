"""The one model of a survey's tables: samples, and the rows that belong to each."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spatial_shrimp.common import Bools, Floats, Ints
from spatial_shrimp.io.samples.dates import find_column
from spatial_shrimp.io.samples.where import Where
from spatial_shrimp.io.tables.table import Table


class Certainty(IntEnum):
    """How sure it is that the rows of a sample belong together."""

    POSITION = 0
    """They only share a position."""
    PLACE = 1
    """They share a column such as `site`."""
    SAMPLE = 2
    """They share a column such as `sample_id` or `haul`."""
    GIVEN = 3
    """The user named the key, or listed the samples."""


@dataclass(frozen=True)
class Request:
    """What the user asked of the tables."""

    values: tuple[str, ...]
    """The columns of counts. There are none if each row is one animal."""
    key: str | None
    where: Where
    by: str | None
    adds: bool = True
    """Whether the values add up over rows, and are 0 where there is no row."""
    blank_is_zero: bool | None = None
    """None where the user has no such choice."""
    offered: frozenset[str] = frozenset()
    """The options for this table. Advice names `by`, `count` or `samples` only if it is here."""

    def columns_in(self, table: Table) -> list[str]:
        """The table's columns that `where` and `by` name, other than the counts."""
        named = [*self.where.on(table).values(), self.by and find_column(table, self.by)]
        return [it for it in dict.fromkeys(named) if it and it not in self.values]


@dataclass(frozen=True)
class Samples:
    table: Table
    """A row for each sample, with its position."""
    rows: Table
    owner: Ints
    """The sample of each of `rows`. A sample may have none."""
    context: Table
    """For each sample, a row of the same file as `rows` that tells its year, gear and the like."""
    key: tuple[str, ...]
    certainty: Certainty
    listed: bool = False
    """Whether `table` is a list of the samples that were taken, apart from the counts."""
    parts: frozenset[str] = frozenset()
    """Of the columns that `where` and `by` name, those that tell apart a sample's rows."""
    rows_read: int = 0
    """How many rows the samples had, before any was left out for its species or the like."""
    only_finds: bool = False
    """Whether the rows look like a list of finds, from which empty samples would be missing."""
    can_group: bool = False
    """Whether the user can give `by`."""
    by: str | None = None
    groups: NDArray[Any] | None = None
    """Each sample's label in the column `by`."""

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def sizes(self) -> Ints:
        """Each sample's number of rows."""
        return np.bincount(self.owner, minlength=len(self))

    def keep(self, wanted: Bools) -> "Samples":
        """Only these samples, and their rows."""
        if wanted.all():
            return self
        kept = self.keep_rows(wanted[self.owner])
        return kept.take(np.flatnonzero(wanted), (np.cumsum(wanted) - 1)[kept.owner])

    def keep_rows(self, wanted: Bools) -> "Samples":
        """All the samples, with only these rows."""
        if wanted.all():
            return self
        return replace(self, rows=self.rows.select(wanted), owner=self.owner[wanted])

    def take(self, places: Ints, owner: Ints) -> "Samples":
        """The samples at these places, which may repeat, with the rows shared out anew."""
        return replace(
            self,
            table=self.table.select(places),
            context=self.context.select(places),
            groups=None if self.groups is None else self.groups[places],
            owner=owner,
        )

    def add_up(self, values: Floats) -> Floats:
        """Each sample's sum: 0 if it has no rows, and NaN if all its rows are."""
        known = ~np.isnan(values)
        sums = np.bincount(self.owner[known], values[known], len(self)).astype(float)
        if not known.all():
            unknown = np.bincount(self.owner[known], minlength=len(self)) == 0
            sums[unknown & (self.sizes > 0)] = np.nan
        return sums

    def one_of(self, values: Floats) -> Floats:
        """For each sample, the greatest of its rows' values, or NaN if it has none."""
        found = np.full(len(self), np.nan)
        np.fmax.at(found, self.owner, values)
        return found
