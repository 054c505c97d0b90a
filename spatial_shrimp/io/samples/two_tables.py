"""The samples of a list, joined to a second table of their counts."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from spatial_shrimp.common import Bools, Ints
from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.io.samples.dates import date_column, find_column, same_column, without_clock
from spatial_shrimp.io.samples.keys import (
    combined,
    names_of,
    obvious_key,
    occasion_codes,
    occasion_columns,
    spell_key,
    varies,
)
from spatial_shrimp.io.samples.mixtures import part_columns
from spatial_shrimp.io.samples.model import Certainty, Request, Samples
from spatial_shrimp.io.samples.names import PLACE, REPLICATE, SAMPLE, named, spaced, without_id
from spatial_shrimp.io.samples.statuses import not_taken
from spatial_shrimp.io.samples.where import comparable, meeting, spell
from spatial_shrimp.io.tables.cells import row_list
from spatial_shrimp.io.tables.table import Table

MAX_SAMPLES = 5_000_000

Pairs = dict[str, str]
"""The columns on which the tables are joined: each of the counts' with the list's."""


def join(listed: Table, rows: Table, request: Request) -> Samples:
    """Every listed sample that meets the conditions on the list, with the rows that name it."""
    pairs, finer = _key(listed, rows, request)
    on_key = {it: pairs[column] for it, column in request.where.on(rows).items() if column in pairs}
    conditions = on_key | request.where.on(listed)
    wanted = meeting(listed, conditions) & ~not_taken(listed, unless=list(conditions.values()))
    if conditions:
        kept = f"{wanted.sum():,} of {counted(len(listed), 'sample')}"
        listed.source.note(f"{listed.name}: {kept} have {spell(conditions)}.")
    columns, occasions = request.columns_in(rows), occasion_columns(rows)
    key = (*pairs, *finer)
    shared = {it: own for it in (*occasions, *columns) if (own := same_column(listed, rows, it))}
    theirs, ours, pairs = _numbered(listed, rows, pairs, shared, occasions)
    more = _completing(listed, rows, request, theirs, wanted)
    if more and request.key is None:
        key = (*key, *more)
        theirs, ours, pairs = _numbered(listed, rows, pairs | more, shared, occasions)
    _check_unique(listed, list(pairs.values()), theirs, wanted, next(iter(more), "replicate"))

    place = np.full(max(theirs.max(), ours.max()) + 1, -2)
    place[theirs] = -1
    place[theirs[wanted]] = np.arange(wanted.sum())
    owner = place[ours]
    _report_strays(listed, rows, list(pairs), owner == -2, request.adds)
    if not (owner >= 0).any():
        raise InputError(f"No row of {rows.name} belongs to the chosen samples of {listed.name}.")
    if owner.min() < 0:
        rows, owner = rows.select(owner >= 0), owner[owner >= 0]
    table = listed.select(wanted)
    samples = Samples(table, rows, owner, table, key, Certainty.GIVEN, listed=True)
    finer += [it for it in occasions if it not in shared]
    if request.key is None:
        finer += [it for it in _replicates(rows, pairs) if it not in (*pairs, *request.values)]
    # A column that both tables have is settled by the list, unless it is one such as species.
    classes = part_columns(rows)
    parts = [it for it in columns if it in classes or it in pairs or it not in shared]
    finer += [it for it in parts if it not in (*classes, *pairs) and _tells_of_samples(samples, it)]
    samples = _subdivided(samples, list(dict.fromkeys(finer)), columns, request.adds)
    skipped = samples.owner[not_taken(rows, unless=columns)]
    samples = samples.keep(np.bincount(skipped, minlength=len(samples)) == 0)
    return replace(samples, parts=frozenset(parts) - set(finer))


def _replicates(rows: Table, pairs: Pairs) -> list[str]:
    """Where the list holds stations, the hauls or grabs that the counts name are replicates too."""
    found = named(rows, REPLICATE)
    if not any(SAMPLE.search(spaced(it)) for it in pairs) and set(pairs) & set(named(rows, PLACE)):
        numbers_rows = bool(part_columns(rows))
        found += [it for it in named(rows, SAMPLE) if not (numbers_rows and _is_unique(rows, it))]
    return found


def _completing(listed: Table, rows: Table, request: Request, theirs: Ints, wanted: Bools) -> Pairs:
    """Where names recur in the list, as on each bed, a column of both tables that parts them."""
    count = int(wanted.sum())
    if np.bincount(theirs[wanted]).max(initial=0) > 1:
        within = (*request.values, *part_columns(rows))
        for column in (it for it in rows.columns if it not in within):
            if (own := listed.find(column)) and not _is_unique(listed, own):
                codes = [theirs[wanted], listed.coded(own)[0][wanted]]
                if len(combined(codes, count)[1]) == count:
                    return {column: own}
    return {}


def _tells_of_samples(samples: Samples, column: str) -> bool:
    """Whether a column of the counts differs between samples, but never within one."""
    codes = occasion_codes(samples.rows, column)
    return codes.max() > 0 and not varies(codes, samples.owner, len(samples)).any()


def _key(listed: Table, rows: Table, request: Request) -> tuple[Pairs, list[str]]:
    """The key's columns that both tables have, and those that only the counts have."""
    if request.key is None:
        return _obvious_pairs(listed, rows), []
    pairs, finer = Pairs(), []
    for item in [request.key] if rows.find(request.key) else request.key.split(","):
        ours, _, theirs = (it.strip() for it in item.partition("="))
        if theirs and not rows.find(ours):
            ours, theirs = theirs, ours
        column = find_column(rows, ours) or rows.column(ours, option="key")
        if own := listed.column(theirs, option="key") if theirs else find_column(listed, ours):
            pairs[column] = own
        else:
            finer.append(column)
    if not pairs:
        raise InputError(
            f"{listed.name} has no column '{finer[0]}'. If it has another name there, give both, "
            f"as in `key='{finer[0]}={listed.columns[0]}'`. It has {some(listed.columns, 25)}."
        )
    return pairs, finer


def _obvious_pairs(listed: Table, rows: Table) -> Pairs:
    ours = obvious_key(rows)
    pairs = {it: own for it in ours if (own := listed.find(it))}
    if not pairs:
        theirs = {without_id(it): it for it in obvious_key(listed)}
        pairs = {it: theirs[without_id(it)] for it in ours if without_id(it) in theirs}
    # One column that is enough is better than two, of which one may be misspelt.
    for column, own in pairs.items():
        if _is_unique(listed, own):
            return {column: own}
    if pairs:
        return pairs
    # A Darwin Core archive may link its tables by nothing but the events' `id`.
    if (event := listed.find("eventID", "id")) and (link := rows.find("coreid", "eventID")):
        return {link: event}
    # A running number in each table would join them too, but wrongly.
    others = [it for it in rows.columns if listed.find(it) and _is_unique(listed, it)]
    if len(others) == 1 and not _is_unique(rows, others[0]):
        return {others[0]: listed.column(others[0])}
    raise InputError(
        f"Name the column that links {rows.name} to {listed.name} with `key`, or both as in "
        f"`key='station=name'`. The first has {some(rows.columns, 15)}; the second has "
        f"{some(listed.columns, 15)}."
    )


def _is_unique(table: Table, column: str) -> bool:
    return len(table.coded(column)[1]) == len(table)


def _numbered(
    listed: Table, rows: Table, pairs: Pairs, shared: Pairs, occasions: list[str]
) -> tuple[Ints, Ints, Pairs]:
    """Both tables' rows, numbered alike. A shared column joins the key where a name recurs."""
    codes = [_in_common(listed, own, rows, column) for column, own in pairs.items()]
    split, length = len(listed), len(listed) + len(rows)
    numbers, first = combined(codes, length)
    for column, own in shared.items():
        if column in pairs:
            continue
        more = _in_common(listed, own, rows, column, days=column in occasions)
        recurs = varies(more[:split], numbers[:split], len(first)).any()
        if column in occasions and more[split:].min() >= 0:
            # Counts of another year are not this year's, but a date may just be spelled otherwise.
            span = np.s_[split:] if column == date_column(rows) else np.s_[:]
            recurs |= varies(more[span], numbers[span], len(first)).any()
        if recurs:
            pairs = pairs | {column: own}
            numbers, first = combined([numbers, more], length)
    return numbers[:split], numbers[split:], pairs


def _in_common(listed: Table, own: str, rows: Table, column: str, days: bool = False) -> Ints:
    """Codes for the list's cells and then the counts'. 007 finds 7, and s1 finds S01."""
    (theirs, known), (ours, names) = listed.coded(own), rows.coded(column)
    if days:
        known, names = (np.array(list(map(without_clock, it)), object) for it in (known, names))
    same, labels = pd.factorize(np.concatenate([known, names]))
    found = same[len(known) :]
    if len(lost := np.flatnonzero(found > same[: len(known)].max())):
        for spelled in (_unpadded, comparable):
            near = dict(zip(map(spelled, known), same, strict=False))
            found[lost] = [near.get(spelled(names[at]), found[at]) for at in lost]
    same[labels[same] == ""] = -1
    return np.concatenate([same[theirs], found[ours]])


def _unpadded(name: str) -> str:
    return re.sub(r"(?<![\d.])0+(?=\d)", "", comparable(name))


def _check_unique(
    listed: Table, columns: list[str], numbers: Ints, wanted: Bools, more: str
) -> None:
    twice = np.flatnonzero(wanted & (np.bincount(numbers, wanted)[numbers] > 1))
    if len(twice):
        names = dict.fromkeys(names_of(listed, columns, twice[:1000]))
        raise InputError(
            f"{listed.name} must list each sample once, but {spell_key(columns)} repeats: "
            f"{some(names)} ({row_list(listed.rows[twice])}). Remove the repeats, or add the "
            f"column that tells them apart, as in `key='{columns[0]},{more}'`."
        )
    if len(shadowed := np.flatnonzero(wanted & (np.bincount(numbers)[numbers] > 1))):
        listed.source.warn(
            f"{listed.name}: samples that were left out have the same {spell_key(columns)} as "
            f"{some(names_of(listed, columns, shadowed))}. All the rows of that name were given "
            "to the sample that was kept, so check that they are its own."
        )


def _report_strays(
    listed: Table, rows: Table, columns: list[str], stray: Bools, adds: bool
) -> None:
    if not stray.any():
        return
    names = some(dict.fromkeys(names_of(rows, columns, np.flatnonzero(stray)[:1000])))
    if stray.all():
        raise InputError(
            f"No row of {rows.name} matches a sample of {listed.name} by {spell_key(columns)}, "
            f"which holds {names}. Name the column that links them with `key`."
        )
    rows.source.warn(
        f"{rows.name}: left out {counted(int(stray.sum()), 'row')} whose {spell_key(columns)} is "
        f"not in {listed.name}: {names} ({row_list(rows.rows[stray])}). If a name is misspelt, "
        + ("the count of its sample is too low." if adds else "correct it.")
    )


def _subdivided(samples: Samples, finer: list[str], chosen: list[str], adds: bool) -> Samples:
    """Where the list holds stations, the counts say in which years and replicates each was done."""
    rows, count = samples.rows, len(samples)
    if not finer:
        return samples
    codes = {it: occasion_codes(rows, it) for it in finer}
    replicates = [it for it in (*named(rows, REPLICATE), *named(rows, SAMPLE)) if it in finer]
    fine = {date_column(rows), *replicates, *samples.key} - set(chosen)
    own = [it for it in finer if _tells_of_samples(samples, it)]
    unknown, needed = np.flatnonzero(samples.sizes == 0), set(own) & set(chosen)
    if adds and len(unknown) and needed:
        raise InputError(
            f"{samples.table.name}: {counted(len(unknown), 'sample')} "
            f"({row_list(samples.table.rows[unknown])}) have no row in {rows.name}, so their "
            f"'{min(needed)}' is not known. Add that column to {samples.table.name}."
        )
    broad = [it for it in finer if it not in (*fine, *own)]
    survey, surveys = combined([codes[it] for it in broad], len(rows))
    check_sample_count(count * len(surveys))
    owner, first = combined([samples.owner, *codes.values()], len(rows))
    seen = np.zeros((len(surveys), count), int)
    np.add.at(seen, (survey[first], samples.owner[first]), 1)
    is_named = np.ones(len(surveys), bool)
    for column in broad:
        is_named &= codes[column][surveys] >= 0
    in_survey, empty = np.nonzero((seen == 0) & (is_named | ~is_named.any())[:, None])
    if adds and len(empty) and len(surveys) > 1:
        rows.source.warn(
            f"{samples.table.name} does not say in which {spell_key(broad)} each station was "
            f"sampled, so the {len(empty):,} visits with no row count as 0. If some were not "
            "made, list each visit there."
        )
    if adds and replicates and np.ptp(seen[seen > 0]):
        rows.source.warn(
            f"{rows.name}: a station has from {seen[seen > 0].min()} to {seen.max()} values of "
            f"'{replicates[0]}'. If empty ones were left out, the results are too high: list "
            f"each '{replicates[0]}' in {samples.table.name}."
        )
    whole = samples.take(np.concatenate([samples.owner[first], empty]), owner)
    return replace(whole, context=rows.select(np.concatenate([first, surveys[in_survey]])))


def check_sample_count(count: int) -> None:
    if count > MAX_SAMPLES:
        raise InputError(
            f"The samples of all the groups come to {count:,}, past the limit of {MAX_SAMPLES:,}. "
            "Choose fewer with `where`."
        )
