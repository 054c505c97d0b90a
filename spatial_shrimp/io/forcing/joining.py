"""Several files as one record, as agencies serve them a month or a year at a time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.io.forcing.gaps import HOUR
from spatial_shrimp.io.forcing.units import Quantity
from spatial_shrimp.io.forcing.values import NoReadings
from spatial_shrimp.io.source import Source

MAX_FILES = 2_000
RECORD_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".rdb", ".json", ".xlsx", ".xls")

_THE_FILE = "\0"


@dataclass(frozen=True)
class Part:
    """One file's readings by UTC time. Their `attrs` say how they were read."""

    name: str
    observed: pd.Series
    predicted: pd.Series | None = None


def record_files(path: Path) -> list[Path]:
    """The file itself, or a folder's records without its notes, hidden files and lock files."""
    if not path.is_dir():
        return [path]
    files = [
        it
        for it in sorted(path.iterdir())
        if it.suffix.lower() in RECORD_SUFFIXES
        and not it.name.casefold().startswith((".", "~", "readme"))
        and it.is_file()
    ]
    if not files:
        raise InputError(f"The folder {path.name} holds no file ending in {some(RECORD_SUFFIXES)}.")
    return files


def as_one(sources: Sequence[Source]) -> Source:
    """What messages call the whole record."""
    first = sources[0]
    if len(sources) == 1:
        return first
    name = f"{first.name} with {counted(len(sources) - 1, 'more file')}"
    return replace(first, path=Path(name), frame=None)


def read_parts(sources: Sequence[Source], read: Callable[[Source], Part]) -> list[Part]:
    """Each file's part. What is true of many files is said once, and an empty one is passed by."""
    if len(sources) == 1:
        return [read(sources[0])]
    whole, parts, empty = as_one(sources), [], []
    said: dict[tuple[str, str], list[Source]] = defaultdict(list)

    def listener(kind: str, source: Source) -> Callable[[str], None]:
        return lambda text: said[kind, text.replace(source.name, _THE_FILE, 1)].append(source)

    for source in sources:
        heard = replace(source, warn=listener("warn", source), note=listener("note", source))
        try:
            parts.append(read(heard))
        except NoReadings as error:
            empty.append((source.name, error))
    for (kind, text), files in said.items():
        getattr(whole, kind)(text.replace(_THE_FILE, as_one(files).name))
    if not parts:
        raise empty[0][1]
    if empty:
        whole.warn(
            f"These files have no readings, and were left out: {some(name for name, _ in empty)}."
        )
    for what in ("station", "datum"):
        stated = {it.observed.attrs.get(what): it.name for it in parts if len(it.observed)}
        if len(named := [f"{name} has {it}" for it, name in stated.items() if it]) > 1:
            raise InputError(f"The files differ in their {what}: {some(named)}. Give those of one.")
    return parts


def join(series: Sequence[tuple[str, pd.Series]], quantity: Quantity, whole: Source) -> pd.Series:
    """Named series as one, in time order, with one value for each time."""
    series = sorted(series, key=lambda it: it[1].index.min())
    if len(series) > 1:
        _check_seams(series, quantity, whole)
    joined = pd.concat([it for _, it in series]).sort_index()
    if joined.index.has_duplicates:
        by_time = joined.sort_values().groupby(level=0)
        if len(differing := by_time.nunique().loc[lambda count: count > 1].index):
            whole.warn(
                f"{whole.name} has different values for the same time at "
                f"{counted(len(differing), 'time')} ({some(differing, most=3)}). Each was averaged."
            )
        joined = by_time.mean()
    return joined


def _check_seams(
    series: Sequence[tuple[str, pd.Series]], quantity: Quantity, whole: Source
) -> None:
    """Few downloads state their datum or unit, but one that differs shows where the files meet."""
    unit = next(iter(quantity.units))
    tidy = [(name, it.groupby(level=0).mean()) for name, it in series]
    for (first, before), (second, after) in pairwise(tidy):
        apart = (before - after).dropna().abs()
        if len(apart) and apart.median() > quantity.margin / 3:
            raise InputError(
                f"{first} and {second} cover the same times, but differ there by "
                f"{apart.median():.2g} {unit}. Give files of one station, in one unit and datum."
            )
        jump = abs(after.iloc[0] - before.iloc[-1])
        usual = max(np.abs(np.diff(it, prepend=it.iloc[0])).max() for it in (before, after))
        adjoining = 0 * HOUR < after.index[0] - before.index[-1] <= HOUR
        if adjoining and jump > max(2 * usual, quantity.margin / 2):
            whole.warn(
                f"The {quantity.name} jumps by {jump:.2g} {unit} between {first} and {second}. "
                "Check that they were downloaded in the same unit and datum."
            )
