"""Numbers as people read them."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

MISSING = "–"


def number(value: float | None, digits: int = 3) -> str:
    """About `digits` significant digits, and every digit before the point: 0.0123, 12.3, 12,345."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def large(value: float | None) -> str:
    """Three significant digits, for a sentence: "6.18 million", "44,900"."""
    if value is None or not math.isfinite(value):
        return MISSING
    value = float(f"{value:.3g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{number(value / size)} {word}"
    return number(value)


def percent(share: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    if share is None or not math.isfinite(share):
        return MISSING
    return f"{share:{'+' if signed else ''}.{decimals}%}"


def p_value(p: float | None) -> str:
    if p is None or not math.isfinite(p):
        return MISSING
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def area(m2: float) -> str:
    """In the unit that suits its size."""
    if m2 >= 1e7:
        return f"{number(m2 / 1e6)} km²"
    return f"{number(m2 / 1e4)} ha" if m2 >= 1e4 else f"{number(m2)} m²"


def cell(value: Any) -> str:
    """Any value, for a table. Small whole numbers have no comma, because many are years."""
    if value is None:
        return MISSING
    if isinstance(value, bool) or type(value).__name__ == "bool":
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return f"{value:,}" if abs(int(value)) >= 10_000 else str(value)
    return number(float(value), 4) if isinstance(value, numbers.Real) else str(value)


def text_table(
    records: Sequence[Mapping[str, Any]], columns: Mapping[str, str], most: int = 40
) -> str:
    """Aligned columns for a terminal, without those that are empty throughout."""
    shown = [
        [label, *(cell(record.get(name)) for record in records[:most])]
        for name, label in columns.items()
        if any(record.get(name) is not None for record in records)
    ]
    padded = [[text.rjust(max(map(len, column))) for text in column] for column in shown]
    lines = ["  ".join(row) for row in zip(*padded, strict=True)]
    if len(records) > most:
        lines.append(f"... and {len(records) - most:,} more rows in summary.json")
    return "\n".join(lines)


def of_group(group: str | None) -> str:
    """Words to follow a noun: "the bed (2014)"."""
    return "" if group is None else f" ({group})"


def with_group(group: str | None, row: Mapping[str, Any]) -> dict[str, Any]:
    """A table's row, with a first column for its group if there are groups."""
    return dict(row) if group is None else {"Survey": group, **row}
