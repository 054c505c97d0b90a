"""The cores: the burrows and the shrimp that were counted in each."""

import re
from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp.beds.read.areas import in_square_metres
from spatial_shrimp.beds.read.counts import Counts
from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.frame.call import Call
from spatial_shrimp.io.samples.checks import refuse_totals
from spatial_shrimp.io.samples.choose import choose_samples, warn_of_species, warn_of_years
from spatial_shrimp.io.samples.dates import find_column
from spatial_shrimp.io.samples.keys import codes_of, obvious_key, varies
from spatial_shrimp.io.samples.mixtures import part_columns
from spatial_shrimp.io.samples.model import Request, Samples
from spatial_shrimp.io.samples.names import named
from spatial_shrimp.io.samples.repeats import each_row_a_sample
from spatial_shrimp.io.samples.where import Where
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.tables.table import Table

_SMALLEST_M2, _LARGEST_M2 = 0.001, 10
_NO_COUNT = r"^(?!.*\b(?:per|m2|density|length|size|weight|wt|quadrat|diameter|depth|id)\b)"
_USUAL = {
    "burrows": re.compile(_NO_COUNT + r".*\b(?:burrows?|holes?|openings?|mounds?)\b"),
    "shrimp": re.compile(
        _NO_COUNT + r"(?!.*\b(?:burrows?|holes?)\b).*\b(?:shrimps?|neotrypaea|upogebia|animals)\b"
    ),
}


def read_cores(
    call: Call, cores: Any, by: str | None = None, where: Where | None = None
) -> pd.DataFrame | None:
    """The cores, as `Survey.cores` describes them."""
    area = call.settings.get("core_area")
    if cores is None:
        if area is not None:
            raise InputError("`core_area` is given without `cores`. Add the cores, or remove it.")
        return None
    table = read_table(call.source("cores", cores)).without_geometry()
    burrows, shrimp = (_column(call, table, name) for name in _USUAL)
    if area is None:
        area = next(iter(named(table, re.compile(r"^core area(?: \w*2)?$"))), None)
        call.chose("core_area", area)
    if area is None:
        raise InputError("Cores need `core_area`: the area of one core in m², such as 0.125.")
    key = call.settings.get("key")
    key = key if key and all(map(table.find, key.split(","))) else None
    own_by = by if by and find_column(table, by) else None
    request = Request(burrows.columns + shrimp.columns, key, where or Where(), own_by)
    samples = choose_samples(table, None, request)
    parts = [it for it in part_columns(table) if it not in request.values]
    if _rows_are_parts(samples, parts):
        refuse_totals(samples, parts)
        call.note(f"{table.name}: the shrimp in the rows of each core were added up.")
    else:
        samples = each_row_a_sample(samples)
    if call.settings.get("regression") != "pooled":
        warn_of_years(samples, "regression")
    warn_of_species(samples, "regression")
    each = samples.table
    frame = pd.DataFrame(each.frame()).drop(columns=["geometry", "group"], errors="ignore")
    frame = frame.set_axis(each.rows).assign(
        burrows=_burrows(samples, burrows),
        shrimp=samples.add_up(shrimp.read(samples.rows)[:, 0]),
        area_m2=in_square_metres(call, each, area, "core_area"),
        **({} if samples.groups is None else {"group": samples.groups}),
    )
    for column, name in (("burrows", burrows), ("shrimp", shrimp), ("area_m2", area)):
        blank = frame[column].isna().to_numpy()
        each, frame = each.drop(blank, f"with a blank '{name}'"), frame[~blank]
    _doubt_area(call, frame.area_m2, area)
    frame.attrs["file"] = table.name
    return frame


def _doubt_area(call: Call, areas: pd.Series, given: float | str) -> None:
    """A wrong area scales the line's intercept, which no check of the densities would show."""
    unit = call.settings.get("area_unit")
    if unit and not isinstance(given, str) and (areas != given).any():
        call.note(f"The core area of {given:g} was read in {unit}, as `area_unit` says.")
    if len(areas) and not _SMALLEST_M2 <= (usual := areas.median()) <= _LARGEST_M2:
        call.warn(
            f"A core comes to {usual:.3g} m², which is unlikely, and the total depends on it. "
            "Check `core_area`. It is in m², unless its column's name or `area_unit` gives "
            "another unit."
        )


def _column(call: Call, table: Table, name: str) -> Counts:
    option = f"core_{name}"
    given, likely = call.settings.get(option), named(table, _USUAL[name])
    if given is None and not table.find(name) and len(likely) == 1:
        call.note(f"{table.name}: the {name} in each core are from the column '{likely[0]}'.")
        call.chose(option, given := likely[0])
    counts = Counts.named(table, given, name, option=option)
    if len(counts.replicates) > 1:
        raise InputError(f"`{option}` takes one column, or a+b. Give each core a row of its own.")
    return counts


def _rows_are_parts(samples: Samples, parts: list[str]) -> bool:
    """Two rows at a site are two cores, unless they differ in something such as the size."""
    if not (samples.key or obvious_key(samples.rows)):
        return False
    return any(
        varies(codes_of(samples.rows, it), samples.owner, len(samples)).any() for it in parts
    )


def _burrows(samples: Samples, burrows: Counts) -> np.ndarray:
    """A core's burrows stand on one of its rows, or are repeated on them all."""
    values = burrows.read(samples.rows)[:, 0]
    differ = varies(pd.factorize(values)[0], samples.owner, len(samples))
    if differ.any():
        rows = samples.rows.rows[samples.owner == differ.argmax()]
        raise InputError(
            f"{samples.rows.name}: in {counted(int(differ.sum()), 'core')}, such as that of rows "
            f"{some(rows)}, the rows differ in '{burrows}'. Give a core's burrows once, or number "
            "separate cores in a column 'core'."
        )
    own = samples.one_of(values)
    return np.where(samples.sizes > 0, own, burrows.read(samples.table)[:, 0])
