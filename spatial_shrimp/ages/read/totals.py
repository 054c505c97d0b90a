"""The totals of an assessment: from its result, its output folder, its summary or a table."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from spatial_shrimp.ages.read.columns import filled, optional_column
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import Call
from spatial_shrimp.frame.chain import earlier_warnings
from spatial_shrimp.frame.options import File
from spatial_shrimp.frame.summary import SUMMARY, read_summary
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.result import Result

ASSESSMENT = File(
    "assessment",
    "Assessment",
    "The output folder of assess, its summary.json or its totals.csv.",
    extensions=("csv", "json"),
    folder_too=True,
)


def read_totals(call: Call, name: str, assessment: Any) -> pd.DataFrame:
    """`total` and `sd`, with `group`, `unit`, `what` and the interval where there are any."""
    table = read_table(call.source(name, _as_table(call, name, assessment)))
    totals = pd.DataFrame({it: filled(table, table.column(None, it)) for it in ("total", "sd")})
    group = optional_column(table, None, "", "group") or table.find("year", "group")
    for label, column in (
        ("group", group),
        ("unit", table.find("unit")),
        ("what", table.find("what")),
    ):
        if column:
            totals[label] = table.labels(column)
    for end in ("ci_low", "ci_high"):
        if table.find(end):
            totals[end] = table.numbers(end)
    call.warn(*earlier_warnings(assessment))
    return totals


def _as_table(call: Call, name: str, assessment: Any) -> Any:
    if isinstance(assessment, Result):
        tool, records, what = assessment.tool, assessment.records(), "that result was made"
    elif isinstance(assessment, str | PathLike):
        path = Path(assessment)
        if path.is_file() and path.suffix.lower() != ".json":
            return path
        summary = read_summary(path)
        if path.is_dir():
            call.track(f"{name}/{SUMMARY}", path / SUMMARY)
        tool, records, what = summary["tool"], summary["results"], f"{path.name} was written"
    else:
        return assessment
    if tool != "assess":
        raise InputError(
            f"`{name}`: {what} by '{tool}'. Give the result of 'assess', its output folder, its "
            "summary.json or its totals.csv."
        )
    return pd.DataFrame(records)
