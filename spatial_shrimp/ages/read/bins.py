"""Tables with a row for each bin: which column counts the animals, and bins typed as 7-8."""

import re

import numpy as np

from spatial_shrimp.ages.model.animals import Ranges
from spatial_shrimp.ages.read.columns import optional_column
from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.io.samples.names import MEASURE, may_be_a_count, spaced
from spatial_shrimp.io.tables.cells import quoted
from spatial_shrimp.io.tables.table import Table

_SURELY_COUNTS = ("freq", "frequency", "count")
_NOT_COUNTS = re.compile(
    rf"{MEASURE.pattern}|\b(?:id|weight|wt|mass|width|sex|month|station|site)\b"
)
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_UNIT = r"\s*(?:mm|cm)?"
_RANGE = re.compile(rf"{_NUMBER}\s*(?:[-–—]\s*<?|to)\s*{_NUMBER}{_UNIT}")
_INTERVAL = re.compile(r"[\[(]\s*(\d+(?:\.\d+)?)\s*[,;]\s*(\d+(?:\.\d+)?|inf)\s*[\])]")
_BELOW = re.compile(rf"(?:<=?|≤)\s*{_NUMBER}{_UNIT}")
_ABOVE = re.compile(rf"(?:>=?|≥)\s*{_NUMBER}{_UNIT}|{_NUMBER}{_UNIT}\s*\+")
_FEWEST_BINS_NOTICED = 6


def read_ranges(table: Table, column: str) -> Ranges | None:
    """Bins such as 7-8, (7, 8], <7 and 20+. None if the column is not mostly of such bins."""
    labels, place = np.unique(table.text(column).tolist(), return_inverse=True)
    ends = np.array([_ends(label) for label in labels.tolist()])[place]
    known, blank = ~np.isnan(ends[:, 0]), table.blank(column)
    if known.sum() <= (~blank).sum() / 2:
        return None
    for at in np.flatnonzero(~blank & ~(ends[:, 0] < ends[:, 1]))[:1]:
        problem = "is not a bin such as 7-8, as the others are. Type both of its ends."
        raise table.error(at, column, f"{quoted(table.text(column)[at])} {problem}")
    bins, first = np.unique(ends[known], axis=0, return_index=True)
    if len(bins) < 3:
        raise InputError(f"{table.name}: a table of bins needs at least 3 in column '{column}'.")
    gaps = bins[1:, 0] - bins[:-1, 1]
    for at in np.flatnonzero(gaps < 0)[:1]:
        rows = np.flatnonzero(known)[first[at : at + 2]]
        pair = " and ".join(map(quoted, table.text(column)[rows]))
        raise table.error(rows[1], column, f"the bins {pair} overlap. Use one set of bins.")
    # Lengths rounded into 10-14 and 15-19 part at 14.5. A wider gap is a bin that is not listed.
    closed = np.isfinite(bins).all(axis=1)
    between = gaps[closed[1:] & closed[:-1]]
    reach = float((between if len(between) else gaps).min()) / 2
    lower, upper = ends[:, 0] - reach, ends[:, 1] + reach
    upper[np.isneginf(lower)] = bins[1, 0] - max(reach, gaps[0] - reach)
    lower[np.isposinf(upper)] = bins[-2, 1] + max(reach, gaps[-1] - reach)
    return Ranges(lower, upper)


def _ends(label: str) -> tuple[float, float]:
    def number(text: str) -> float:
        return float(text.replace(",", "."))

    label = label.casefold()
    if found := _RANGE.fullmatch(label) or _INTERVAL.fullmatch(label):
        return number(found[1]), number(found[2])
    if found := _BELOW.fullmatch(label):
        return -np.inf, number(found[1])
    if found := _ABOVE.fullmatch(label):
        return number(found[1] or found[2]), np.inf
    return np.nan, np.nan


def frequency_columns(
    table: Table, given: str | None, measured: str, values: Floats, taken: set[str | None]
) -> list[str]:
    """The columns that add up to the animals in each row, or none if a row is one animal.

    `values` are those of the column `measured`, and `taken` are the columns with another use.
    """
    if given and not table.find(given):
        names = [] if given.casefold() == "none" else given.split("+")
        return [table.column(name.strip() or given, option="frequency") for name in names]
    if named := optional_column(table, given, "frequency", *_SURELY_COUNTS):
        return [named]
    others = [name for name in table.columns if name not in taken]
    usual = list(filter(may_be_a_count, others))
    binned = _evenly_listed(values)
    found = [it for it in usual if _like_counts(table, it, values, binned, strict=binned)]
    sure = binned and bool(found)
    if binned and not found:
        unusual = (it for it in others if not _NOT_COUNTS.search(spaced(it)))
        found = [it for it in unusual if _like_counts(table, it, values, binned, strict=False)]
    if not found and binned and len(np.unique(values)) == len(values):
        table.source.warn(
            f"{table.name} lists each '{measured}' once, as a table of bins would, but each row "
            "was taken as one animal. If a column holds the number in each, name it with "
            "`frequency`."
        )
    elif usual and not found:
        table.source.note(
            f"{table.name}: each row is one animal, since '{usual[0]}' does not look like a count. "
            "If it is one, name it with `frequency`."
        )
    if len(found) > 1:
        raise InputError(
            f"{table.name} looks like a table of bins of '{measured}', and several columns could "
            f"hold the number of animals in each: {some(found)}. Name one with `frequency`, or add "
            f"them with `frequency='{found[0]}+{found[1]}'`. If each row is one animal, give "
            "`frequency='none'`."
        )
    if found and not sure:
        table.source.warn(
            f"{table.name}: '{found[0]}' was taken as the number of animals in each row. If it is "
            "not, name the column that is with `frequency`, or give `frequency='none'`."
        )
    return found


def _evenly_listed(values: Floats) -> bool:
    """Bins are evenly spaced, and are either listed in order or listed equally often."""
    values = values[np.isfinite(values)]
    distinct, times = np.unique(values, return_counts=True)
    if len(distinct) < _FEWEST_BINS_NOTICED:
        return False
    step = np.median(np.diff(distinct))
    even, in_order = (
        np.isclose(np.abs(np.diff(it)), step, rtol=1e-3).mean() for it in (distinct, values)
    )
    return bool(even >= 0.75 and max(in_order, (times == np.median(times)).mean()) >= 0.75)


def _like_counts(table: Table, name: str, values: Floats, binned: bool, *, strict: bool) -> bool:
    """Not a serial number, and not a year or a haul's total that is repeated on every row.

    With `strict`, a cell that is not a number is an error, and no reason to pass the column over.
    """
    try:
        counts = table.numbers(name, minimum=0)
    except InputError:
        if strict:
            raise
        return False
    counts = counts[np.isfinite(counts)]
    if len(counts) < 3:
        return False
    steps, distinct = np.diff(counts), np.unique(counts)
    if len(distinct) == len(counts):
        one_row_each = binned or (len(np.unique(values)) == len(values) and (steps < 0).any())
        return bool(one_row_each and (np.diff(distinct) == 1).mean() <= 0.7)
    repeated = ((steps == 0) & (counts[1:] > 1)).mean() > 0.7
    years = counts.min() >= 1900 and counts.max() <= 2100
    return not (repeated or years or (steps == 1).mean() > 0.7)
