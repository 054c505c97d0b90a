"""Where the table lies in a grid: below titles and units, above totals and footnotes."""

import re
from collections import Counter

import numpy as np

from spatial_shrimp.common import Bools
from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.io.cells import Cells, quoted
from spatial_shrimp.io.numerals import is_missing, is_number
from spatial_shrimp.io.source import Source

_TOP_ROWS = 300
_TOTAL = re.compile(
    r"(?:(?:grand|sub|overall|\d{4})[ -]?)?"
    r"(?:totals?|totale[sn]?|totaal|sum|summe|suma|somme|gesamt|合計)"
    r"(?: (?:all|of|for|général|general)\b.*| \d{4}| ?\(.*\))? ?[:=]?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(mean|average|avg|median|sd|stdev|min|max|count|all)[.:]?", re.IGNORECASE)
_ONE_UNIT = (
    r"(?:[mckµu]?m|ft|feet|in|met(?:er|re)s?|ha|[mkµ]?g|m?l|s|sec|h|hr|d|days?|yrs?|years?|mo"
    r"|psu|ppt|%|°[cfnsew]?|deg(?:rees?)?[ _]?(?:[cfnsewt]|north|east)?|dd|decimal degrees|utc"
    r"|n|no\.?|#|ind\.?|counts?|number|units?|y{2,4}[-/]mm[-/]dd)(?:\^?-?[123]|⁻?[¹²³])?"
)
_UNIT = re.compile(
    rf"[(\[].*[)\]]|#?{_ONE_UNIT}|(?:\w*\.? ?(?:/|per )|{_ONE_UNIT} ) ?[\d.]* ?{_ONE_UNIT}",
    re.IGNORECASE,
)


def without_empty_rows(source: Source, cells: Cells) -> Cells:
    filled = (cells.text != "").any(axis=1)
    if not filled.any():
        raise InputError(f"{source.name} is empty.")
    return cells if filled.all() else cells.take(filled)


def split_header(source: Source, cells: Cells) -> tuple[list[str], Cells]:
    """The column names, and the rows below them."""
    top = cells.text[:_TOP_ROWS].tolist()
    numeric = _numeric_columns(top)
    at = _header_row(top, cells.rows[:_TOP_ROWS].tolist(), numeric)
    names = top[at]
    if all(is_number(name) for name in names):
        raise InputError(
            f"{source.name}, row {cells.rows[at]}: the table starts with numbers. "
            "Add a row of column names above them."
        )
    start = at + 1
    if start < len(top) and _is_units(top[start], numeric):
        units = some(cell for cell in top[start] if cell)
        source.warn(
            f"{source.name}: row {cells.rows[start]} holds units ({units}) and was left out. "
            "No value was converted."
        )
        start += 1
    lost = [cells.rows[i] for i in range(at) if len(numeric) > 1 and _is_data(top[i], numeric)]
    if lost:
        source.warn(f"{source.name}: left out rows above the column names (rows {some(lost)}).")
    body = cells.take(slice(start, None))
    body = _drop(body, _comments(body, names) | _repeats(body, names))
    if cells.lengths is not None:
        _check_lengths(source, body, names, int(cells.lengths[at]))
    return names, body


def _drop(cells: Cells, unwanted: Bools) -> Cells:
    return cells.take(~unwanted) if unwanted.any() else cells


def _is_value(cell: str) -> bool:
    """A number, a date or a coordinate, but not a name."""
    return bool(re.match(r"[-+−]?[.,]?\d", cell)) and not re.search(r"[^\W\d]{3}", cell)


def _is_word(cell: str) -> bool:
    return not is_missing(cell) and not _is_value(cell) and cell[0] not in "<>"


def _lower_part(top: list[list[str]]) -> list[list[str]]:
    """Rows that are data, however long the preamble."""
    wide = [row for row in top if sum(map(bool, row)) > 1]
    rows = wide if len(wide) > 1 else top
    return rows[len(rows) // 2 :]


def _numeric_columns(top: list[list[str]]) -> list[int]:
    columns = enumerate(zip(*_lower_part(top), strict=True))
    return [i for i, cells in columns if sum(map(_is_value, cells)) > sum(map(_is_word, cells))]


def _is_data(row: list[str], numeric: list[int]) -> bool:
    return all(_is_value(row[i]) for i in numeric)


def _header_row(top: list[list[str]], numbers: list[int], numeric: list[int]) -> int:
    """The first row that spans the table, unless it is a title with a better header below."""
    lower = _lower_part(top)
    columns = enumerate(zip(*lower, strict=True))
    used = [i for i, cells in columns if sum(map(bool, cells)) > len(lower) / 2]
    needed = min(len(used), max(2, len(used) // 2 + 1))
    spanning = [at for at, row in enumerate(top) if sum(bool(row[i]) for i in used) >= needed]
    if not spanning:
        return 0
    best = spanning[0]
    for at in spanning[1:]:
        row = top[at]
        if _is_units(row, numeric) and at == best + 1 and not _is_note(top[best]):
            break
        if not numeric or not all(_is_word(row[i]) or (i == 0 and not row[i]) for i in numeric):
            if _is_note(top[best]) and (_is_note(row) or top[best][0].startswith("#")):
                continue
            break
        apart = numbers[at] > numbers[best] + 1
        wider = sum(map(bool, row)) > sum(map(bool, top[best]))
        named = not any(map(_is_value, row)) and len(set(row) - {""}) == sum(map(bool, row))
        if named and (apart or wider or _is_note(top[best]) or len(numeric) > 1):
            best = at
    return best


def _is_note(row: list[str]) -> bool:
    """A comment, a sentence, or a line such as "Observer:, Kim"."""
    first = next(cell for cell in row if cell)
    return first.startswith("#") or ":" in first or first.count(" ") >= 2


def _is_units(row: list[str], numeric: list[int]) -> bool:
    filled = [cell for cell in row if not is_missing(cell)]
    return (
        any(not is_missing(row[i]) for i in numeric)
        and not any(map(is_number, filled))
        and sum(bool(_UNIT.fullmatch(cell)) for cell in filled) > len(filled) / 2
    )


def _comments(body: Cells, names: list[str]) -> Bools:
    """Lines that begin with # and hold no value. A site may well be named #12."""
    marked = np.strings.startswith(body.text[:, 0], "#")
    for at in np.flatnonzero(marked):
        first, *rest = body.text[at].tolist()
        sentence = first.startswith(("# ", "##")) and not is_number(first.lstrip("# "))
        ragged = body.lengths is not None and body.lengths[at] != len(names)
        alone = not any(rest) and (sentence or len(names) > 1)
        marked[at] = alone or (sentence and (ragged or not any(map(_is_value, rest))))
    return marked


def _repeats(body: Cells, names: list[str]) -> Bools:
    """The header again, where files were joined or pages printed."""
    first = next(i for i, name in enumerate(names) if name)
    same = body.text[:, first] == names[first]
    for at in np.flatnonzero(same):
        same[at] = body.text[at].tolist() == names
    return same


def _check_lengths(source: Source, body: Cells, names: list[str], width: int) -> None:
    """A cell too many or too few may have moved the others into the wrong columns."""
    assert body.lengths is not None
    filled = body.text != ""
    is_text_line = np.array([False] * len(filled))
    is_text_line[-3:] = [not any(map(_is_value, row)) for row in body.text[-3:].tolist()]
    spilled = filled[:, width:].any(axis=1)
    usual = Counter(body.lengths[:_TOP_ROWS].tolist()).most_common(1)
    if usual and usual[0][0] == width:
        # A blank last cell can hide the spill.
        spilled |= (
            (body.lengths > width) & filled[:, width - 1] & (filled[:, width - 1].mean() < 0.5)
        )
    if (long := np.flatnonzero(spilled & ~is_text_line)).size:
        raise InputError(
            f"{source.name}, row {body.rows[long[0]]}: there are {body.lengths[long[0]]} cells, "
            f"but {counted(width, 'column name')}. Name every column, and put quotes round any "
            f"cell that holds a {quoted(body.delimiter)}."
        )
    named = max(i for i, name in enumerate(names) if name) + 1
    short = (body.lengths < named) & (filled.sum(axis=1) > 1) & ~is_text_line
    if short.any() and body.delimiter == " ":
        raise InputError(
            f"{source.name}, row {body.rows[short][0]}: a cell is missing, and spaces do not "
            "show which. Type NA in its place."
        )
    if short.any():
        source.warn(
            f"{source.name}: fewer cells than column names in {counted(short.sum(), 'row')} "
            f"(rows {some(body.rows[short])}). The last columns were taken as blank."
        )


def data_rows(source: Source, body: Cells) -> Bools:
    """Which rows are data, and not totals or footnotes."""
    totals = _labelled_totals(body)
    notes = np.zeros(len(totals), bool)
    for at in range(len(totals) - 1, max(0, len(totals) - 30), -1):
        if totals[at]:
            continue
        if _is_footnote(body, at):
            notes[at] = True
        elif _is_summary(body, at):
            totals[at] = True
        else:
            break
    for mask, what in ((totals, "of totals"), (notes, "of notes below the table")):
        if mask.any():
            source.warn(
                f"{source.name}: left out {counted(mask.sum(), 'row')} {what} "
                f"({'row' if mask.sum() == 1 else 'rows'} {some(body.rows[mask])})."
            )
    return ~(totals | notes)


def _labelled_totals(body: Cells) -> Bools:
    """Rows that begin with a word such as Total, or have one and gaps where others have none."""
    totals = np.zeros(len(body.text), bool)
    filled = body.text != ""
    usual = np.median(filled.sum(axis=1)) if len(filled) else 0
    for column in range(min(4, body.text.shape[1])):
        cells = body.text[:, column].tolist()
        words = {cell for cell in set(cells) if _TOTAL.fullmatch(cell)}
        places = [at for at, cell in enumerate(cells) if cell in words] if words else []
        for at in places if len(places) <= len(cells) / 2 else ():
            is_first = not filled[at, :column].any()
            totals[at] |= is_first or filled[at].sum() < usual or places == [len(cells) - 1]
    return totals


def _is_footnote(body: Cells, at: int) -> bool:
    cells = [cell for cell in body.text[at].tolist() if cell]
    if not cells or any(map(_is_value, cells)) or _is_value(cells[0][:10]):
        return False
    width = int((body.text[0] != "").sum())
    wordy = cells[0].count(" ") >= 2 or ":" in cells[0] or cells[0].startswith(("*", "("))
    has_values = any(map(_is_value, body.text[0].tolist()))
    return wordy and has_values and (len(cells) < width or width == 1)


def _is_summary(body: Cells, at: int) -> bool:
    """A last row of means, or of sums that has no label."""
    row, above = body.text[at].tolist(), body.text[:at]
    first = next((cell for cell in row if cell), "")
    gaps = any(not cell and (above[:, i] != "").mean() > 0.8 for i, cell in enumerate(row))
    if _STATISTIC.fullmatch(first):
        return gaps or _is_value(above[0, row.index(first)])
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
