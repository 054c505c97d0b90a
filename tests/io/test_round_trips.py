"""A table written in any supported form reads back the same."""

import csv
import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from spatial_shrimp.errors import InputError
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.writers import write_csv

NAMES = ["site", "date", "value"]
labels = st.text("abcXYZé0127 ,;|\"'=+-@#$<&", max_size=8).map(lambda text: f"{text}q".strip())
days = st.dates(datetime.date(1950, 1, 1), datetime.date(2050, 1, 1))
hundredths = st.integers(-(10**4), 10**9).map(lambda number: number / 100)
doubles = st.floats(-900, 1e300)


def records(values):
    return st.lists(st.tuples(labels, days, st.none() | values), min_size=1, max_size=8)


def check(path, rows, **options):
    table = read_table(Source(path, warn=lambda message: None, **options))
    sites, dates, values = zip(*rows, strict=True)
    assert table.labels("site").tolist() == list(sites)
    assert list(table.dates("date").date) == list(dates)
    assert_array_equal(table.numbers("value"), np.array(values, dtype=float))


@settings(max_examples=300)
@given(
    rows=records(hundredths),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")]),
    spelling=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y"]),
    missing=st.sampled_from(["", "NA", "-"]),
    title=st.sampled_from([[], [["Survey of 2019"]], [["Survey", "", ""], []]]),
    ending=st.sampled_from(["\n", "\r\n"]),
)
def test_as_a_spreadsheet_saves_it(
    tmp_path, rows, delimiter, encoding, marks, spelling, missing, title, ending
):
    rows = [(f"s{site}", day, value) for site, day, value in rows]
    swap = str.maketrans({",": marks[0], ".": marks[1]})
    lines = [
        [site, f"{day:{spelling}}", missing if value is None else f"{value:,.2f}".translate(swap)]
        for site, day, value in rows
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows([*title, NAMES, *lines])
    (tmp_path / "t.csv").write_bytes(text.getvalue().encode(encoding))
    check(tmp_path / "t.csv", rows, date_order="dmy")


@settings(max_examples=200)
@given(records(doubles))
def test_as_we_write_it(tmp_path, rows):
    write_csv(tmp_path / "t.csv", pd.DataFrame(rows, columns=NAMES))
    check(tmp_path / "t.csv", rows)


@given(records(hundredths))
def test_as_a_workbook_and_as_a_layer(tmp_path, rows):
    rows = [(f"s{site}", day, value) for site, day, value in rows]
    book = openpyxl.Workbook()
    for row in [NAMES, *rows]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    check(tmp_path / "t.xlsx", rows)
    frame = pd.DataFrame(rows, columns=NAMES).astype({"date": "datetime64[s]", "value": float})
    pyogrio.write_dataframe(frame, tmp_path / "t.gpkg")
    check(tmp_path / "t.gpkg", rows)


@settings(max_examples=500)
@given(st.lists(st.sampled_from([*'12,,;\t\n\n\n"# .-/:', "a", "NA", "Total", "mm"]), max_size=30))
def test_any_text_gives_a_table_or_a_message(tmp_path, pieces):
    (tmp_path / "t.csv").write_text("".join(pieces))
    try:
        table = read_table(Source(tmp_path / "t.csv", warn=lambda message: None))
        assert len(table.frame()) == len(table) == len(table.dates(table.columns[0]))
    except InputError as error:
        assert "t.csv" in str(error)
