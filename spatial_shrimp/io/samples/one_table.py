"""The samples of a table that holds both the positions and the counts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from spatial_shrimp.common import Ints
from spatial_shrimp.errors import counted
from spatial_shrimp.io.samples.dates import find_column
from spatial_shrimp.io.samples.keys import (
    codes_of,
    combined,
    obvious_key,
    occasion_codes,
    occasion_columns,
    varies,
)
from spatial_shrimp.io.samples.mixtures import part_columns, species_columns
from spatial_shrimp.io.samples.model import Certainty, Request, Samples
from spatial_shrimp.io.samples.names import PLACE, spaced
from spatial_shrimp.io.samples.statuses import holds, not_taken
from spatial_shrimp.io.tables.table import Table


def samples_of(table: Table, request: Request) -> Samples:
    """Rows are one sample if they share their key, their position and their occasion."""
    columns = request.columns_in(table)
    table = table.select(~not_taken(table, unless=[*columns, *request.values]))
    key, certainty = _key(table, request)
    parts = [it for it in part_columns(table) if it not in request.values]
    named = combined([codes_of(table, it) for it in key], len(table))
    occasions = [_filled_down(table, it, named[0]) for it in occasion_columns(table)]
    owner, first = combined([named[0], *occasions], len(table))
    if table.geometry is not None:
        has_classes = any(len(table.coded(it)[1]) > 1 for it in parts)
        gather = certainty == Certainty.GIVEN or bool(key and has_classes)
        owner, first = combined([owner, _places(table, owner, first, gather)], len(table))
    elif not key:
        owner = first = np.arange(len(table))

    zeros, ones = (
        sum(int(holds(table, it, f"{digit}(?: 0+)?").sum()) for it in request.values)
        for digit in "01"
    )
    # Where counts of 1 are common and 0 is not, the zeros were left out.
    has_zeros = zeros > ones / 3
    within = set()
    for column in (it for it in columns if it not in key):
        codes = codes_of(table, column)
        differs = bool(varies(codes, owner, len(first)).any())
        fills = ones >= 5 or not (
            zeros or column == (request.by and find_column(table, request.by))
        )
        least = Certainty.POSITION if fills else Certainty.SAMPLE
        if column in parts:
            if differs or _marks_empty_samples(table, column):
                within.add(column)
            elif not has_zeros and codes.max() > 0 and column in species_columns(table):
                _warn_of_separate_surveys(table, column, request)
        elif differs and certainty >= (Certainty.GIVEN if has_zeros else least):
            within.add(column)
            if certainty < Certainty.SAMPLE:
                _warn_of_filled_zeros(table, column, key)
        elif differs:
            before = len(first)
            owner, first = combined([owner, codes], len(table))
            _warn_of_missing_rows(table, column, key, before * (codes.max() + 1) - len(first))
    each = table.select(first)
    samples = Samples(each, table, owner, each, tuple(key), certainty, parts=frozenset(within))
    # Where many samples hold just one kind of animal, some must have held none.
    is_long = within or not request.values or species_columns(table)
    only_finds = bool(is_long and not zeros and (samples.sizes == 1).mean() >= 0.1)
    return replace(samples, only_finds=only_finds)


def _key(table: Table, request: Request) -> tuple[list[str], Certainty]:
    if request.key is not None:
        names = [request.key] if table.find(request.key) else request.key.split(",")
        key = [find_column(table, it.strip()) or table.column(it, option="key") for it in names]
        if (blank := np.all([table.blank(it) for it in key], axis=0)).any():
            problem = "this is blank, so the row belongs to no sample. Fill it in."
            raise table.error(blank.argmax(), key[0], problem)
        return key, Certainty.GIVEN
    key = obvious_key(table, request.values)
    if all(PLACE.search(spaced(it)) for it in key):
        return key, Certainty.PLACE if key else Certainty.POSITION
    return key, Certainty.SAMPLE


def _filled_down(table: Table, column: str, named: Ints) -> Ints:
    """A date is often typed only on a sample's first row."""
    codes = occasion_codes(table, column)
    if codes.min() >= 0:
        return codes
    return np.asarray(pd.Series(codes).where(codes >= 0).groupby(named).ffill().fillna(-1), int)


def _places(table: Table, owner: Ints, first: Ints, gather: bool) -> Ints:
    """A number for each position. `gather` takes a key's rows that lie close together as one."""
    assert table.geometry is not None
    xy = shapely.get_coordinates(table.geometry.to_numpy())
    at = xy[:, 0] + 1j * xy[:, 1]
    off = np.abs(at - at[first][owner])
    if not off.any():
        return np.zeros(len(table), int)
    if gather and len(anchors := np.unique(xy[first], axis=0)) > 1:
        from scipy.spatial import KDTree

        spacing = np.median(KDTree(anchors).query(anchors, 2)[0][:, 1])
        at = np.where(off < spacing / 5, at[first][owner], at)
    return np.asarray(pd.factorize(at)[0])


def _marks_empty_samples(table: Table, column: str) -> bool:
    """An empty sample is often one row with no species."""
    return bool(holds(table, column, "|none|nothing|empty|nil|no \\w+( found)?|na|n a").any())


def _warn_of_separate_surveys(table: Table, column: str, request: Request) -> None:
    mend = (
        "list the sites with `samples`, so that the others count as 0"
        if "samples" in request.offered
        else "add a row with a count of 0 wherever a species was not found"
    )
    table.source.warn(
        f"{table.name}: no sample has two values of '{column}', so each species was taken to have "
        f"sites of its own. If every site was searched for them all, the results are too high: "
        f"{mend}."
    )


def _warn_of_filled_zeros(table: Table, column: str, key: list[str]) -> None:
    table.source.warn(
        f"{table.name} leaves out its zeros, so a place with no row for a '{column}' counts as 0 "
        f"for it. If each '{column}' is a survey of its own, give "
        f"`key='{','.join([*key, column])}'`."
    )


def _warn_of_missing_rows(table: Table, column: str, key: list[str], missing: int) -> None:
    if missing > 0:
        option = f"`key='{','.join(key)}'`" if key else "`key`"
        table.source.warn(
            f"{table.name}: each '{column}' was taken as a sample of its own. Where a place has no "
            f"row for one ({counted(int(missing), 'case')}), it was taken as not sampled. If "
            f"nothing was found there, give {option}, so that they count as 0."
        )
