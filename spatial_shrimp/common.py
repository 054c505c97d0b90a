"""Types that every layer shares."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

Progress = Callable[[float], None]
"""Called with the share of a long step that is done, from 0 to 1."""


def no_progress(share: float) -> None:
    """The default for callers who do not watch."""


def part_of(progress: Progress, done: int, count: int) -> Progress:
    """The progress of one of `count` equal parts, after `done` others."""
    return lambda share: progress((done + share) / count)


def natural_order(label: str) -> tuple[int, float | list[float | str], str]:
    """A sort key: numbers by value, then names with "site 2" before "site 10"."""
    if re.fullmatch(r"-?\d+(\.\d+)?", label):
        return 0, float(label), label
    parts = re.split(r"(\d+)", label.casefold())
    return 1, [float(part) if i % 2 else part for i, part in enumerate(parts)], label
