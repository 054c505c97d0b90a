"""One tool's result, given in Python to the next."""

from typing import Any

from spatial_shrimp.errors import InputError
from spatial_shrimp.result import Result


def check_made_by(name: str, value: Any, *tools: str) -> None:
    """Every result can be read as a table, so one from the wrong tool might pass for data."""
    if isinstance(value, Result) and value.tool not in tools:
        others = f", or the result of {' or '.join(map(repr, tools))}" if tools else ""
        raise InputError(
            f"`{name}` was given the result of '{value.tool}'. It needs a table or a file{others}."
        )
