"""The grid of text that every kind of table is first read into."""

import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spatial_shrimp.common import Bools, Ints
from spatial_shrimp.errors import some
from spatial_shrimp.io import limits
from spatial_shrimp.io.source import Source

TEXT = np.dtypes.StringDType()
"""Holds a short cell in 16 bytes, a quarter of what a Python string takes."""

Texts = NDArray[Any]

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_CHUNK_CELLS = 100_000


class CellError(Exception):
    """A cell that cannot be read. The table adds its file, row and column."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index, self.problem = index, problem


@dataclass(frozen=True)
class Cells:
    text: Texts
    """Rows by columns, without stray spaces."""
    typed: Bools
    """Where the file itself stores a number, so that its point is surely a decimal point."""
    rows: Ints
    """Each row's number in the file."""
    lengths: Ints | None = None
    """How many cells each line of a text file had."""
    delimiter: str = ""

    def take(self, index: Ints | Bools | slice) -> "Cells":
        lengths = None if self.lengths is None else self.lengths[index]
        return Cells(self.text[index], self.typed[index], self.rows[index], lengths, self.delimiter)


def stack(source: Source, rows: Iterable[Sequence[str]]) -> tuple[Texts, Ints]:
    """Rows of any length as one padded grid, and their lengths."""
    blocks: list[Texts] = []
    lengths: list[int] = []
    width = 1
    rows = iter(rows)
    while chunk := list(itertools.islice(rows, min(500, _CHUNK_CELLS // width))):
        sizes = list(map(len, chunk))
        lengths += sizes
        width = max(width, *sizes)
        limits.check_table(source, len(lengths), width)
        if min(sizes) < width:
            chunk = [[*row, *[""] * (width - len(row))] for row in chunk]
        blocks.append(np.strings.strip(np.array(chunk, dtype=TEXT)))
    text = np.empty((len(lengths), width), dtype=TEXT)
    end = len(lengths)
    while blocks:
        block = blocks.pop()
        text[end - len(block) : end, : block.shape[1]] = block
        end -= len(block)
    return text, np.array(lengths, dtype=np.int32)


def protect(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def restore(text: str) -> str:
    """Undo `protect`, and the ="007" with which other programs keep a cell as text."""
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return kept[1] if kept else text


def restore_all(text: Texts) -> None:
    marked = np.strings.startswith(text, "'") | np.strings.startswith(text, '="')
    for place in zip(*np.nonzero(marked), strict=True):
        text[place] = restore(text[place])


def row_list(rows: Any) -> str:
    """Row numbers for a message: "row 4", or "rows 4, 9"."""
    return f"{'row' if len(rows) == 1 else 'rows'} {some(rows)}"


def quoted(cell: str) -> str:
    """A cell, short enough for a message."""
    return f"'{cell}'" if len(cell) <= 40 else f"'{cell[:40]}…'"
