"""Totals and footnotes, which must not be taken for data."""

import re
from collections.abc import Callable

import numpy as np

from spatial_shrimp.common import Bools
from spatial_shrimp.errors import counted
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.cells import Cells, Texts, row_list
from spatial_shrimp.io.tables.numerals import is_missing, is_number, is_value

_TOTAL = re.compile(
    r"(?:(?:grand|sub|overall|\d{4})[ -]?)?"
    r"(?:totals?|totale[sn]?|totaal|sum|summe|gesamt|合計)"
    r"(?: (?:all|of|for|général|general)\b.*| \d{4}| ?\(.*\))? ?[:=]?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(totals?|sum|suma|somme|all|overall|mean|average|avg|median|sd|stdev|min|max|count)\b[.:]?",
    re.IGNORECASE,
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
    """A last row of sums or means. Unless its label is plain, its arithmetic must show it."""
    row, above = body.text[at].tolist(), body.text[:at]
    label = next(filter(None, row), "")
    gaps = any(not cell and (above[:, i] != "").mean() > 0.8 for i, cell in enumerate(row))
    numeric = [i for i, cell in enumerate(row) if is_number(cell)]
    if _STATISTIC.match(label) and numeric:
        misplaced = is_value(above[0, row.index(label)])
        bare = _STATISTIC.fullmatch(label)
        if misplaced or (gaps and bare) or label.casefold().startswith("total "):
            return True
        return any(_equals(row[i], above[:, i], np.sum, np.mean) for i in numeric)
    if at < 3 or not numeric:
        return False
    if gaps and not row[0] and (above[:, 0] != "").all():
        return any(_equals(row[i], above[:, i], np.sum) for i in numeric)
    # A few whole numbers add up by chance too often, as in 0, 1, 2, 3.
    many = ((above != "") & (above != "0")).sum(axis=0).min() >= 5
    unlabelled = len(numeric) == len(row) > 1 and (many or not all(map(str.isdigit, row)))
    return unlabelled and all(_equals(row[i], above[:, i], np.sum) for i in numeric)


def _equals(cell: str, column: Texts, *statistics: Callable[[list[float]], float]) -> bool:
    """Whether a cell is one of these statistics of a column, to the digits that it shows."""
    try:
        stated, *values = (
            float(text.replace(",", "."))
            for text in (cell, *column.tolist())
            if not is_missing(text)
        )
    except ValueError:
        return False
    rounding = 0.5 * 10.0 ** -len(cell.replace(",", ".").partition(".")[2]) + 1e-9 * abs(stated)
    return sum(map(bool, values)) > 1 and any(
        abs(statistic(values) - stated) < rounding for statistic in statistics
    )
