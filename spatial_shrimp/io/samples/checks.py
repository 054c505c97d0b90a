"""Checks that the rows which were added belong together, and that no sample was split."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.io.samples.advice import differ_in, key_option, unclear
from spatial_shrimp.io.samples.classes import (
    WIDESPREAD,
    are_serial,
    leftover,
    only_describes,
)
from spatial_shrimp.io.samples.dates import year_column
from spatial_shrimp.io.samples.keys import (
    codes_of,
    combined,
    names_of,
    occasion_codes,
    occasion_columns,
    spell_key,
    varies,
)
from spatial_shrimp.io.samples.mixtures import part_columns
from spatial_shrimp.io.samples.model import Certainty, Request, Samples
from spatial_shrimp.io.samples.names import PLACE, REPLICATE, named, spaced
from spatial_shrimp.io.samples.statuses import holds


def doubt_sums(samples: Samples, request: Request, parts: list[str], values: Floats) -> None:
    """Rows of one species and size that are added may be replicates, visits or other measures."""
    rows = samples.rows
    column, alike = leftover(samples, parts, request.values, values)
    if column is None:
        if alike > 0.9 and np.nanmedian(values) > 1:
            rows.source.warn(
                f"{rows.name}: many rows repeat another of their sample, with the same count, and "
                "all were added. If they were entered twice, the results are too high."
            )
        return
    if column in request.columns_in(rows):
        return
    labels = [it for it in rows.coded(column)[1] if it]
    weighed = holds(rows, column, r".*\b(?:biomass|weight|afdm|afdw)\b.*")
    if weighed.any() and not weighed.all():
        raise InputError(
            f"{rows.name}: '{column}' holds {some(labels, 4)}, which cannot be added. Choose one, "
            f"as in `where='{column}={labels[0]}'`."
        )
    if request.key is None and are_serial(labels):
        raise unclear(samples, column)
    rows.source.warn(
        f"{rows.name}: rows that differ in '{column}' ({some(labels, 4)}) were added into one "
        f"sample. To use one of them, give `where='{column}={labels[0]}'`. If they are replicates "
        f"or separate visits, give {key_option(samples, column)}."
    )


def refuse_totals(samples: Samples, parts: list[str]) -> None:
    """Rows of totals beside the rows that they sum must not be added to them."""
    rows = samples.rows
    for column in parts:
        total = holds(rows, column, "totals?|all|all \\w+|sum|combined")
        if total.any() and (total := total & differ_in(samples, column)[samples.owner]).any():
            label = rows.select(total).labels(column)[0]
            raise InputError(
                f"{rows.name}: '{column}' holds '{label}' beside the classes that it sums, so "
                f"animals would be counted twice. Give `where='{column}={label}'`, or "
                f"`where='{column}!={label}'`."
            )


def warn_of_added_replicates(samples: Samples, request: Request) -> bool:
    rows = samples.rows
    for column in named(rows, REPLICATE):
        if column not in request.values and differ_in(samples, column).any():
            rows.source.warn(
                f"{rows.name}: rows with different '{column}' were added into one sample. If each "
                f"has the whole sampled area, they are replicates: give "
                f"{key_option(samples, column)}."
            )
            return True
    return False


def check_places(samples: Samples) -> None:
    """A key must not span places, and must not split what are parts of one place's sample."""
    table = samples.table
    if table.geometry is None or not samples.key:
        return
    known = [occasion_codes(table, it) for it in occasion_columns(table)]
    known += [] if samples.groups is None else [pd.factorize(samples.groups)[0]]
    if samples.certainty == Certainty.GIVEN:
        same = combined([*known, *(codes_of(table, it) for it in samples.key)], len(table))[0]
        if len(twice := np.flatnonzero(np.bincount(same)[same] > 1)):
            raise InputError(
                f"{table.name}: {spell_key(samples.key)} does not name one sample, because "
                f"{some(dict.fromkeys(names_of(table, samples.key, twice[:1000])))} each lie at "
                "several places. Add the column that tells them apart, as in "
                f"{key_option(samples, 'replicate')}, or leave out `key`."
            )
    elif samples.sizes.max() == 1 and not named(table, REPLICATE):
        xy = shapely.get_coordinates(table.geometry.to_numpy())
        place, first = combined([*known, pd.factorize(xy @ (1, 1j))[0]], len(table))
        key = tuple(it for it in samples.key if PLACE.search(spaced(it)))
        by_place = replace(samples.take(first, place[samples.owner]), key=key)
        for column in part_columns(samples.rows):
            are_classes = len(samples.rows.coded(column)[1]) <= len(samples.rows) / 2
            differs = are_classes and differ_in(by_place, column).mean() >= WIDESPREAD
            if differs and not only_describes(by_place, column):
                raise unclear(by_place, column)


def warn_of_split_keys(samples: Samples) -> None:
    """One key on two dates of a year is two samples, though she may have meant one."""
    table, year = samples.table, year_column(samples.table)
    if not samples.key or not (samples.certainty >= Certainty.SAMPLE or part_columns(table)):
        return
    known = [codes_of(table, it) for it in (*samples.key, *filter(None, [year]))]
    known += [] if samples.groups is None else [pd.factorize(samples.groups)[0]]
    same, first = combined(known, len(table))
    for column in occasion_columns(table):
        if len(split := first[varies(occasion_codes(table, column), same, len(first))]):
            table.source.warn(
                f"{table.name}: the rows of {some(names_of(table, samples.key, split), 4)} differ "
                f"in '{column}', so they were taken as separate samples, not added. If they are "
                f"one sample, give them the same '{column}'."
                + f" For a result for each, give `by='{column}'`."
                * samples.can_group
            )
            return
