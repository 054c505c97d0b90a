"""Run the same work for each year or place, and say which one a message is about."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from spatial_shrimp.errors import InputError, counted, suggest

Group = str | None
"""A group's label. None stands for all the data, when they are not split."""

MAX_GROUPS = 200


def split(frame: Any, by: str) -> tuple[dict[Group, Any], list[str]]:
    """A frame's rows for each label in natural order, and a warning about rows that have none."""
    if by not in frame.columns:
        raise InputError(f"There is no column '{by}'. {suggest(by, map(str, frame))}")
    labels = frame[by].map(_label).to_numpy()
    names = sorted(set(labels) - {""}, key=_natural)
    if not 0 < len(names) <= MAX_GROUPS:
        raise InputError(f"'{by}' has {len(names):,} values; 1 to {MAX_GROUPS} groups are allowed.")
    blank = int((labels == "").sum())
    warnings = [f"Left out {counted(blank, 'row')} with a blank '{by}'."] if blank else []
    return {name: frame[labels == name] for name in names}, warnings


@contextmanager
def about(subject: str | None) -> Iterator[None]:
    """Put the group or file that an error concerns in front of its message."""
    try:
        yield
    except InputError as error:
        if subject is None:
            raise
        raise InputError(f"{subject}: {error}") from None


def labelled(group: Group, warnings: Iterable[str]) -> list[str]:
    return [warning if group is None else f"{group}: {warning}" for warning in warnings]


def _label(value: Any) -> str:
    if pd.isna(value):
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _natural(label: str) -> list[Any]:
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+)", label))]
