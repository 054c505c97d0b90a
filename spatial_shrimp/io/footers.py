"""Totals and footnotes, which must not be taken for data."""

import re

import numpy as np

from spatial_shrimp.common import Bools
from spatial_shrimp.errors import counted
from spatial_shrimp.io.cells import Cells, row_list
from spatial_shrimp.io.numerals import is_value
from spatial_shrimp.io.source import Source

_TOTAL = re.compile(
    r"(?:(?:grand|sub|overall|\d{4})[ -]?)?"
    r"(?:totals?|totale[sn]?|totaal|sum|summe|gesamt|合計)"
    r"(?: (?:all|of|for|général|general)\b.*| \d{4}| ?\(.*\))? ?[:=]?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(mean|average|avg|median|sd|stdev|min|max|count|all|suma|somme)[.:]?", re.IGNORECASE
)


def data_rows(source: Source, body: Cells, certain: Bools | None = None) -> Bools:
    """Which rows are data, with a warning about the others. `certain` rows always are."""
    free = np.ones(len(body.rows), bool) if certain is None else ~certain
    totals = _labelled_totals(body) & free if free.any() else free
    notes = np.zeros(len(totals), bool)
    for at in range(len(totals) - 1, max(0, len(totals) - 30), -1):
        if totals[at]:
            continue
        if free[at] and _is_footnote(body, at):
            notes[at] = True
        elif free[at] and _is_summary(body, at):
            totals[at] = True
        else:
            break
    for mask, what in ((totals, "of totals"), (notes, "of notes below the table")):
        if mask.any():
            rows = body.rows[mask]
            source.warn(
                f"{source.name}: left out {counted(len(rows), 'row')} {what} ({row_list(rows)})."
            )
    return ~(totals | notes)


def _labelled_totals(body: Cells) -> Bools:
    """Rows that begin with a word such as Total, or have one and gaps where others have none."""
    totals = np.zeros(len(body.text), bool)
    filled = body.text != ""
    usual = np.median(filled.sum(axis=1)) if len(filled) else 0
    for column in range(min(4, body.text.shape[1])):
        cells = body.text[:, column].tolist()
        joined = " ".join(cells).casefold()
        if not any(stem in joined for stem in ("tota", "sum", "gesamt", "合計")):
            continue
        words = set(filter(_TOTAL.fullmatch, cells))
        places = [at for at, cell in enumerate(cells) if cell in words] if words else []
        for at in places if len(places) <= len(cells) / 2 else ():
            is_first = not filled[at, :column].any()
            totals[at] |= is_first or filled[at].sum() < usual or places == [len(cells) - 1]
    return totals


def _is_footnote(body: Cells, at: int) -> bool:
    cells = [cell for cell in body.text[at].tolist() if cell]
    if not cells or any(map(is_value, cells)):
        return False
    width = int((body.text[0] != "").sum())
    wordy = cells[0].count(" ") >= 2 or ":" in cells[0] or cells[0].startswith(("*", "("))
    has_values = any(map(is_value, body.text[0].tolist()))
    return wordy and has_values and (len(cells) < width or width == 1)


def _is_summary(body: Cells, at: int) -> bool:
    """A last row of means, or of sums that has no label."""
    row, above = body.text[at].tolist(), body.text[:at]
    first = next((cell for cell in row if cell), "")
    gaps = any(not cell and (above[:, i] != "").mean() > 0.8 for i, cell in enumerate(row))
    if _STATISTIC.fullmatch(first):
        return gaps or is_value(above[0, row.index(first)])
    if at < 3 or row[0] or not gaps or (above[:, 0] == "").any():
        return False
    for i, cell in enumerate(row):
        try:
            values = [float(text.replace(",", ".")) for text in (cell, *above[:, i]) if text]
        except ValueError:
            continue
        if cell and np.count_nonzero(values) > 2 and np.isclose(values[0], sum(values[1:])):
            return True
    return False
