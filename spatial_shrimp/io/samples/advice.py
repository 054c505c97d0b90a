"""What to tell the user when the rows at one place could mean several things."""

import numpy as np

from spatial_shrimp.common import Bools, Ints
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.io.samples.keys import (
    codes_of,
    varies,
)
from spatial_shrimp.io.samples.model import Samples
from spatial_shrimp.io.tables.table import Table


def differ_in(samples: Samples, column: str) -> Bools:
    return varies(codes_of(samples.rows, column), samples.owner, len(samples))


def unclear(samples: Samples, column: str | None, *, can_add: bool = True) -> InputError:
    rows = samples.rows
    at = (differ_in(samples, column) if column else samples.sizes > 1).argmax()
    own: Ints = np.flatnonzero(samples.owner == at)
    start = f"{rows.name}: rows {some(rows.rows[own], 4)} are at one place"
    if column is None:
        return InputError(
            f"{start}, and nothing tells them apart. To add them up, give {key_option(samples)}. "
            "If they are replicates, number them in a column 'replicate'."
        )
    labels = [it for it in rows.select(own).coded(column)[1] if it]
    choices = [
        f"To use one, give `where='{column}={labels[0]}'`.",
        f"For a result for each, give `by='{column}'`." * samples.can_group,
        f"To add them up, give {key_option(samples)}." * can_add,
        f"To average them as replicates, give {key_option(samples, column)}.",
    ]
    return InputError(
        f"{start} and differ in '{column}' ({some(labels, 4)}). {' '.join(filter(None, choices))}"
    )


def key_option(samples: Samples, *more: str) -> str:
    key = samples.key or _position_columns(samples.table)
    return f"`key='{','.join([*key, *more])}'`" if key else "`key` and the sample's column"


def _position_columns(table: Table) -> tuple[str, ...]:
    name = table.find("name", "id")
    pair = table.find("lon", "longitude", "long", "x"), table.find("lat", "latitude", "y")
    return (str(pair[0]), str(pair[1])) if all(pair) else (name,) if name else ()
