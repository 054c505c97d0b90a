"""The sign that samples which caught nothing were left out of a table."""

from spatial_shrimp.common import Floats
from spatial_shrimp.io.tables.table import Table


def warn_if_empties_are_missing(table: Table, catches: Floats, empty_row: str) -> None:
    """`catches` has each sample's number of animals, and `empty_row` says how to write none."""
    if catches.all() and (catches == 1).sum() >= max(5, len(catches) / 10):
        table.source.warn(
            f"{table.name}: many samples caught just one animal, but none caught nothing. If empty "
            f"samples were left out, the densities are too high. Add a row with {empty_row} for "
            "each."
        )
