"""Excel workbooks."""

import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime, time, timedelta
from typing import IO, Any

import numpy as np
import openpyxl

from spatial_shrimp.errors import InputError, some, suggest
from spatial_shrimp.io import limits
from spatial_shrimp.io.cells import Cells, restore_all, stack
from spatial_shrimp.io.numerals import UNSAVED_FORMULA, is_number
from spatial_shrimp.io.source import Source

# A formula followed by no value. One whose value is empty text is marked t="str", and is a blank.
_UNSAVED = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*>\s*<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)'
    rb"\s*(?:<v\s*/>|<v></v>)?\s*</c>"
)
_EXCEL_ROWS = 1_048_576


def read_workbook(source: Source) -> Cells:
    with limits.open_archive(source, limits.MAX_WORKBOOK_BYTES) as archive:
        if not any(name.endswith("workbook.xml") for name in archive.namelist()):
            raise InputError(f"{source.name} is not an .xlsx workbook. Save it as .xlsx or CSV.")
        try:
            # Opened here because openpyxl judges a path by its ending.
            with source.path.open("rb") as file, warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
                return _read(source, file, archive)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl raises whatever the damage happens to cause
            raise InputError(
                f"{source.name} cannot be read as a workbook ({error}). "
                "Open it in a spreadsheet program and save it again."
            ) from error


def _read(source: Source, file: IO[bytes], archive: zipfile.ZipFile) -> Cells:
    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sheet = _choose_sheet(source, book.worksheets)
        unsaved = _unsaved_formulas(archive.read(sheet._worksheet_path))
        numbers: list[int] = []
        marks: list[bytes] = []

        def rows() -> Iterator[list[str]]:
            for number, values in _filled_rows(sheet, unsaved):
                numbers.append(number)
                marks.append(bytes(type(value) in (int, float) for value in values))
                yield [_text(value) for value in values]

        text, _ = stack(source, rows())
    restore_all(text)
    typed = np.frombuffer(b"".join(row.ljust(text.shape[1], b"\0") for row in marks), bool)
    return Cells(text, typed.reshape(text.shape), np.array(numbers, dtype=int))


def _unsaved_formulas(xml: bytes) -> dict[int, list[int]]:
    """The columns, by row, of formulas that would otherwise pass for blank cells."""
    places: dict[int, list[int]] = {}
    for letters, row in _UNSAVED.findall(xml) if b"<f" in xml else ():
        column = openpyxl.utils.column_index_from_string(letters.decode())
        places.setdefault(int(row), []).append(column - 1)
    return places


def _filled_rows(sheet: Any, unsaved: dict[int, list[int]]) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # Some programs state a size that is too small, or far too large.
    rows = itertools.islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS)
    for number, row in enumerate(rows, 1):
        values = list(row)
        for column in unsaved.get(number, ()):
            values[column] = UNSAVED_FORMULA
        if values.count(None) < len(values):
            while values[-1] is None:
                values.pop()
            yield number, values


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        # Excel keeps a time as a fraction of a day, so that 06:00 can come back as 05:59:59.999.
        whole = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        return whole.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, date | time):
        return value.isoformat()
    return str(value).upper() if isinstance(value, bool) else str(value)


def _choose_sheet(source: Source, sheets: list[Any]) -> Any:
    names = [sheet.title for sheet in sheets]
    if source.sheet is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == source.sheet.strip().casefold():
                return sheet
        raise InputError(
            f"{source.name} has no sheet '{source.sheet}' (--sheet). {suggest(source.sheet, names)}"
        )
    tops = {
        sheet: [values for _, values in itertools.islice(_filled_rows(sheet, {}), 60)]
        for sheet in sheets
        if sheet.sheet_state == "visible"
    }
    filled = [sheet for sheet, top in tops.items() if top]
    if len(filled) <= 1:
        return (filled or sheets)[0]
    tables = [sheet for sheet in filled if _holds_data(tops[sheet])]
    if len(tables) != 1:
        prefix = f"{source.option}=" if source.option else ""
        raise InputError(
            f"{source.name} has several sheets: {some((s.title for s in filled), most=25)}. "
            f"Choose one with --sheet {prefix}NAME."
        )
    source.warn(
        f"{source.name}: the sheet '{tables[0].title}' was read, because the others look like "
        "notes. --sheet chooses another."
    )
    return tables[0]


def _holds_data(top: list[list[Any]]) -> bool:
    """Notes have a number here and there. Data have one in at least a third of their rows."""
    numeric = sum(any(is_number(_text(value)) for value in row) for row in top)
    return numeric >= len(top) / 3
