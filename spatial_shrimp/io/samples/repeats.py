"""What it means that a sample has several rows: parts that add up, or replicates to average."""

import re
from dataclasses import replace
from enum import Enum, auto

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import counted
from spatial_shrimp.io.samples.advice import differ_in, key_option, unclear
from spatial_shrimp.io.samples.checks import (
    check_places,
    doubt_sums,
    refuse_totals,
    warn_of_added_replicates,
    warn_of_split_keys,
)
from spatial_shrimp.io.samples.classes import (
    WIDESPREAD,
    are_serial,
    evenly_repeated,
    leftover,
    only_describes,
)
from spatial_shrimp.io.samples.keys import (
    codes_of,
    combined,
    spell_key,
    varies,
)
from spatial_shrimp.io.samples.mixtures import part_columns, species_columns
from spatial_shrimp.io.samples.model import Certainty, Request, Samples
from spatial_shrimp.io.samples.names import REMARK, spaced
from spatial_shrimp.io.samples.statuses import holds


class _Rows(Enum):
    ADD = auto()
    ARE_REPLICATES = auto()
    REPEAT_ONE_VALUE = auto()


def settle_repeats(samples: Samples, request: Request, values: Floats) -> Samples:
    """Samples whose rows add up. `values` are the rows' own. Where it is unclear, this refuses."""
    several = samples.sizes > 1
    if not samples.listed:
        check_places(samples)
        warn_of_split_keys(samples)
    if not several.any():
        return samples
    parts = [
        column
        for column in part_columns(samples.rows)
        if column not in request.values and _ever_differs(samples, column)
    ]
    if samples.certainty < Certainty.GIVEN and not (samples.parts or (values <= 1).all()):
        parts = [] if all(only_describes(samples, it) for it in parts) else parts
    meaning = _meaning(samples, request, parts, values)
    if meaning is _Rows.ARE_REPLICATES:
        return each_row_a_sample(samples)
    if meaning is _Rows.REPEAT_ONE_VALUE:
        known = np.flatnonzero(~np.isnan(values))
        first = known[np.unique(samples.owner[known], return_index=True)[1]]
        return samples.keep_rows(np.isin(np.arange(len(values)), first))
    refuse_totals(samples, parts)
    if not warn_of_added_replicates(samples, request) and request.values:
        doubt_sums(samples, request, parts, values)
    return samples


def _ever_differs(samples: Samples, column: str) -> bool:
    """In a long table the first rows nearly always show it."""
    codes, owner = codes_of(samples.rows, column), samples.owner
    return any(varies(codes[:n], owner[:n], len(samples)).any() for n in (10_000, len(owner)))


def _meaning(samples: Samples, request: Request, parts: list[str], values: Floats) -> _Rows:
    rows, certainty, several = samples.rows, samples.certainty, samples.sizes > 1
    differs = varies(pd.factorize(values)[0], samples.owner, len(samples))
    if not request.adds:
        if parts and differs.any():
            raise unclear(samples, parts[0], can_add=False)
        return _Rows.ARE_REPLICATES if differs.any() else _Rows.REPEAT_ONE_VALUE
    if not differs.any() and np.count_nonzero(several & (samples.one_of(values) > 1)) >= 5:
        once = certainty < Certainty.GIVEN
        rows.source.warn(
            f"{rows.name}: all the rows of a sample have the same '{request.values[0]}', so it "
            + (
                f"was taken once, as the sample's total. To add them, give {key_option(samples)}."
                if once
                else "may be the sample's total, repeated. The rows were added."
                + " If each row is one animal, give `count=1`." * ("count" in request.offered)
            )
        )
        return _Rows.REPEAT_ONE_VALUE if once else _Rows.ADD
    if not request.values or (certainty == Certainty.GIVEN and (request.key or parts)):
        return _Rows.ADD
    # With nothing to tell them apart, as many rows in every sample are planned replicates.
    planned = not parts and evenly_repeated(samples) and not (values == 1).all()
    is_long = samples.listed or set(part_columns(rows)) - set(request.values)
    if certainty >= Certainty.SAMPLE and is_long:
        other = leftover(samples, parts, request.values, values)[0] if planned else None
        if not planned or (other and (samples.listed or not _are_replicates(samples, other))):
            return _Rows.ADD
    if parts:
        if column := leftover(samples, parts, request.values, values)[0]:
            raise unclear(samples, column)
        _require_plain_parts(samples, request, parts, values)
        return _Rows.ADD
    is_layout = several.mean() >= WIDESPREAD
    if is_layout and (column := _telling_column(samples, request)):
        raise unclear(samples, column)
    if is_layout and certainty == Certainty.SAMPLE and differs.any() and not planned:
        rows.source.warn(
            f"{rows.name}: rows with the same {spell_key(samples.key)} were added up, as parts of "
            "one sample. If they are replicates, number them in a column 'replicate'. "
            f"If adding them is right, give {key_option(samples)} to silence this warning."
        )
        return _Rows.ADD
    if samples.parts and not (values == 0).any():
        # With the zeros left out, a place's empty replicates cannot be counted.
        raise unclear(samples, None)
    rows.source.warn(
        f"{rows.name}: {counted(int(samples.sizes[several].sum()), 'row')} share "
        f"{counted(int(several.sum()), 'place')}, and were averaged as replicates. If they are "
        f"parts of one sample, add them up with {key_option(samples)}."
    )
    return _Rows.ARE_REPLICATES


def _require_plain_parts(
    samples: Samples, request: Request, parts: list[str], values: Floats
) -> None:
    """Without a sample's name, rows add up only if each is plainly another class of one animal."""
    rows, asked = samples.rows, set(request.where.on(samples.rows).values())
    species = [it for it in species_columns(rows) if it in parts]
    if species and not asked.intersection(species):
        raise unclear(samples, species[0])
    if samples.certainty == Certainty.POSITION and not asked.intersection(parts):
        raise unclear(samples, parts[0])
    classes = combined([codes_of(rows, it) for it in parts], len(rows))
    each_once = len(combined([samples.owner, classes[0]], len(rows))[1]) == len(rows)
    are_animals = np.isin(values, (0, 1)).all()
    if not (are_animals or (each_once and len(classes[1]) <= max(5, len(rows) / 2))):
        raise unclear(samples, parts[0])


def _telling_column(samples: Samples, request: Request) -> str | None:
    """A column of classes that tells a place's rows apart. A, B, C or 1, 2, 3 are replicates."""
    rows, several = samples.rows, samples.sizes > 1
    for column in rows.columns:
        if column in request.values or REMARK.search(spaced(column)):
            continue
        labels = rows.coded(column)[1]
        if len(labels) > len(rows) / 2 or _are_replicates(samples, column):
            continue
        are_names = sum(not re.fullmatch(r"[\d.]*", it) for it in labels[:100]) > 1
        are_classes = (
            are_names or samples.certainty == Certainty.SAMPLE or "depth" in column.lower()
        )
        differs = are_classes and differ_in(samples, column)[several].mean() > 0.5
        if differs and not only_describes(samples, column):
            return column
    return None


def _are_replicates(samples: Samples, column: str) -> bool:
    labels = samples.rows.coded(column)[1]
    if holds(samples.rows, column, "|left|right|cent(?:re|er)|[nsew]{1,2}").all():
        return True
    return are_serial(labels) and (samples.certainty < Certainty.SAMPLE or evenly_repeated(samples))


def each_row_a_sample(samples: Samples) -> Samples:
    empty, rows = np.flatnonzero(samples.sizes == 0), np.arange(len(samples.rows))
    apart = samples.take(np.concatenate([samples.owner, empty]), rows)
    if samples.listed:
        return apart
    own = samples.rows.followed_by(samples.table.select(empty))
    return replace(apart, table=own, context=own)
