"""From tables to the samples that were asked for, each in its group."""

from dataclasses import replace

import numpy as np
import pandas as pd

from spatial_shrimp.common import natural_order
from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.groups import check_group_count
from spatial_shrimp.io.samples.dates import find_column, group_column, year_column
from spatial_shrimp.io.samples.flags import warn_of_barren_kinds, warn_of_flags
from spatial_shrimp.io.samples.keys import codes_of, combined
from spatial_shrimp.io.samples.mixtures import (
    part_columns,
    species_columns,
    warn_of_mixed_species,
    warn_of_mixed_years,
)
from spatial_shrimp.io.samples.model import Request, Samples
from spatial_shrimp.io.samples.one_table import samples_of
from spatial_shrimp.io.samples.statuses import holds, uncounted, unused
from spatial_shrimp.io.samples.two_tables import check_sample_count, join
from spatial_shrimp.io.samples.where import Condition, meeting, spell
from spatial_shrimp.io.tables.cells import row_list
from spatial_shrimp.io.tables.table import Table

_MANY_SAMPLES = 10


def choose_samples(rows: Table, listed: Table | None, request: Request) -> Samples:
    """A condition on the sample itself drops samples. One on its rows leaves the others empty."""
    samples = samples_of(rows, request) if listed is None else join(listed, rows, request)
    conditions = request.where.on(rows)
    inner = {it: column for it, column in conditions.items() if column in samples.parts}
    on_list = {} if listed is None else request.where.on(listed)
    on_values = {it: column for it, column in conditions.items() if column in request.values}
    outer = {it: own for it, own in conditions.items() if it not in inner | on_list | on_values}
    if outer:
        before = len(samples)
        samples = samples.keep(meeting(samples.context, outer))
        kept = f"{len(samples):,} of {counted(before, 'sample')}"
        rows.source.note(f"{rows.name}: {kept} have {spell(outer)}.")
    if listed is not None and request.adds:
        warn_of_barren_kinds(samples)
    elif listed is None and not request.blank_is_zero:
        samples = _counted(samples, request)
    if not request.values:
        samples = _without_placeholders(samples)
    samples = replace(samples, rows_read=len(samples.rows), can_group="by" in request.offered)
    if inner:
        met = meeting(samples.rows, inner)
        if request.adds:
            _warn_of_unclassed(samples.rows, inner, request)
        samples = samples.keep_rows(met)
        kept = f"{len(samples.rows):,} of {counted(samples.rows_read, 'row')}"
        rows.source.note(f"{rows.name}: {kept} have {spell(inner)}.")
    samples = _grouped(samples, request.by) if request.by else samples
    if on_values:
        # A count that is ruled out, such as a code for no data, is unknown. It is not a 0.
        unknown = samples.add_up(1.0 * ~meeting(samples.rows, on_values)) > 0
        left_out = counted(int(unknown.sum()), "sample")
        rows.source.note(f"{rows.name}: left out {left_out} that did not have {spell(on_values)}.")
        samples = samples.keep(~unknown)
        samples = replace(samples, rows_read=len(samples.rows)) if not samples.parts else samples
    if request.adds:
        warn_of_flags(samples, {*conditions.values(), *on_list.values(), str(samples.by)})
    return samples


def warn_of_years(samples: Samples, into: str) -> None:
    """Warn if a group holds samples of several years."""
    table = samples.table if year_column(samples.table) else samples.context
    if year := year_column(table):
        warn_of_mixed_years(_most_mixed(table, year, samples.groups), None, into)


def warn_of_species(samples: Samples, into: str) -> None:
    """Warn if a group holds rows of several species."""
    groups = None if samples.groups is None else pd.factorize(samples.groups)[0][samples.owner]
    for column in species_columns(samples.rows)[:1]:
        warn_of_mixed_species(_most_mixed(samples.rows, column, groups), None, into)


def _most_mixed(table: Table, column: str, groups: np.ndarray | None) -> Table:
    """The rows of the group that has most different values in the column."""
    if groups is None:
        return table
    codes = pd.factorize(groups)[0]
    first = combined([codes, codes_of(table, column)], len(table))[1]
    return table.select(codes == np.bincount(codes[first]).argmax())


def _counted(samples: Samples, request: Request) -> Samples:
    """In a single table, a sample whose every count is blank was not counted."""
    blank = samples.add_up(1.0 * ~uncounted(samples.rows, request.values)) == 0
    rows, names = samples.rows, "' or '".join(request.values)
    if blank.all():
        raise InputError(f"{rows.name} has no counts in '{names}' yet. Fill in the field sheet.")
    spare = blank & unused(samples.table)
    if spare.any():
        rows.source.note(f"{rows.name}: left out {counted(int(spare.sum()), 'unused spare')}.")
    rows.drop((blank & ~spare)[samples.owner], f"with a blank '{names}'")
    has_zeros = any(holds(rows, it, "0(?: 0+)?").any() for it in request.values)
    if request.adds and request.blank_is_zero is False and (blank & ~spare).any() and not has_zeros:
        rows.source.warn(
            f"{rows.name}: '{names}' is never 0. If a blank means that none were found, the "
            "results are too high: give `blank_is_zero=True`."
        )
    return samples.keep(~blank)


def _warn_of_unclassed(rows: Table, conditions: dict[Condition, str], request: Request) -> None:
    """An animal that was not measured or named fails a condition that it might really meet."""
    blank = [rows.blank(column) for column in conditions.values()]
    if not np.any(blank):
        return
    met = np.array([it.test(rows, column) for it, column in conditions.items()])
    empty = [rows.blank(it) | holds(rows, it, "0(?: 0+)?") for it in request.values]
    has_animals = ~np.all(empty, axis=0) if empty else True
    lost = (met | blank).all(axis=0) & ~met.all(axis=0) & has_animals
    if lost.any():
        column = list(conditions.values())[met[:, lost.argmax()].argmin()]
        rows.source.warn(
            f"{rows.name}: left out {counted(int(lost.sum()), 'row')} with animals but no "
            f"'{column}' ({row_list(rows.rows[lost])}). If some of them have {spell(conditions)}, "
            "the results are too low."
        )


def _without_placeholders(samples: Samples) -> Samples:
    """Among a row for each animal, an empty sample is one row with no species and no size."""
    rows, columns = samples.rows, part_columns(samples.rows)
    empty = np.all([(samples.sizes == 1)[samples.owner], *map(rows.blank, columns)], axis=0)
    if not (columns and empty.any()) or empty.all():
        return samples
    rows.source.warn(
        f"{rows.name}: a sample whose only row has no '{columns[0]}' was taken as empty, and not "
        f"as one animal ({row_list(rows.rows[empty])})."
    )
    return samples.keep_rows(~empty)


def _grouped(samples: Samples, by: str) -> Samples:
    column = find_column(samples.rows, by)
    if column in samples.parts and not (samples.listed and find_column(samples.table, by)):
        return _for_each_part(samples, str(column))
    table = samples.table if find_column(samples.table, by) or not column else samples.context
    if not find_column(table, by):
        table = samples.rows  # The columns that she most likely meant, for the message.
    column = str(group_column(table, by))
    check_group_count(len(table.coded(column)[1]))
    table.groups(column)  # This warns of blanks, and of one group that is spelled two ways.
    return replace(samples, by=column, groups=table.labels(column)).keep(~table.blank(column))


def _without_single_finds(samples: Samples, column: str) -> Samples:
    codes, labels = samples.rows.coded(column)
    single = np.bincount(codes[combined([codes, samples.owner], len(codes))[1]]) == 1
    if single.all() or not single.any() or len(samples) < _MANY_SAMPLES:
        return samples
    samples.rows.source.warn(
        f"Left out {some(labels[single])}: a '{column}' that is recorded in only one sample is too "
        f"rare for a useful result. To get its result anyway, with the other samples as 0, give "
        f"`where='{column}={labels[single][0]}'`."
    )
    return samples.keep_rows(~single[codes])


def _for_each_part(samples: Samples, column: str) -> Samples:
    """Every sample is in every group, so that one with no cockles is a 0 among the cockles."""
    blank = samples.rows.blank(column)
    if blank.all():
        raise InputError(f"{samples.rows.name}: no row to use has a value in column '{column}'.")
    if blank.any():
        samples.rows.source.note(
            f"{samples.rows.name}: rows with a blank '{column}' ({some(samples.rows.rows[blank])}) "
            "belong to no group, but their samples still count in every group."
        )
    samples = _without_single_finds(samples.keep_rows(~blank), column)
    codes, labels = samples.rows.coded(column)
    check_group_count(len(labels))
    check_sample_count(len(labels) * len(samples))
    samples.rows.warn_of_spellings(column, sorted(labels, key=natural_order))
    each = np.tile(np.arange(len(samples)), len(labels))
    whole = samples.take(each, codes * len(samples) + samples.owner)
    return replace(whole, by=column, groups=np.repeat(labels, len(samples)))
