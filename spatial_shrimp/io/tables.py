"""Read a table from delimited text, a workbook or a vector layer."""

import re

import numpy as np

from spatial_shrimp.errors import InputError
from spatial_shrimp.io import layout, limits
from spatial_shrimp.io.cells import TEXT, Cells
from spatial_shrimp.io.columns import Columns
from spatial_shrimp.io.delimited import read_delimited
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.table import Table

_LAYER_SUFFIXES = frozenset(
    {".gpkg", ".shp", ".dbf", ".shx", ".prj", ".zip", ".gdb", ".fgb"}
    | {".geojson", ".json", ".kml", ".kmz", ".gpx"}
)
_UNNAMED_FIELD = re.compile(r"field_?\d+", re.IGNORECASE)


def read_table(source: Source, *, header: bool = True, prefer: str | None = None) -> Table:
    """The file's table, without titles, empty rows or totals.

    With `header=False` every row is kept, and the columns are "column 1", "column 2" and so on.
    `prefer` is the kind of geometry to look for in a file with several layers.
    """
    geometry = None
    if source.path.suffix.lower() in _LAYER_SUFFIXES:
        from spatial_shrimp.io.layers import read_layer

        names, cells, geometry = read_layer(source, prefer)
        if geometry is None and (not header or _lost_its_header(names)):
            names, cells = _arrange(source, _as_saved(names, cells), header)
        elif geometry is None:
            cells = layout.without_empty_rows(source, cells)
    else:
        names, cells = _arrange(source, _read_grid(source), header)
    if header:
        keep = layout.data_rows(source, cells)
        if geometry is not None:
            geometry = geometry[keep].reset_index(drop=True)
        cells = cells if keep.all() else cells.take(keep)
    if not len(cells.rows):
        raise InputError(f"{source.name} has no rows below its column names.")
    return Table(Columns(source, names, cells), np.arange(len(cells.rows)), geometry)


def read_cells(source: Source) -> list[list[str]]:
    """Every row that is not empty, as text of one width. No header is looked for."""
    if source.path.suffix.lower() in _LAYER_SUFFIXES:
        from spatial_shrimp.io.layers import read_layer

        names, cells, _ = read_layer(source, None)
        cells = _as_saved(names, cells)
    else:
        cells = _read_grid(source)
    return layout.without_empty_rows(source, cells).text.tolist()


def _read_grid(source: Source) -> Cells:
    start = limits.first_bytes(source)
    if start.startswith(b"PK\x03\x04"):
        from spatial_shrimp.io.workbooks import read_workbook

        return read_workbook(source)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source.name} is an old Excel workbook (.xls), or has a password. "
            "Save it as .xlsx or CSV, without a password."
        )
    return read_delimited(source)


def _arrange(source: Source, cells: Cells, header: bool) -> tuple[list[str], Cells]:
    cells = layout.without_empty_rows(source, cells)
    return layout.split_header(source, cells) if header else ([""] * cells.text.shape[1], cells)


def _lost_its_header(names: list[str]) -> bool:
    """A GIS takes a table's first line for its names, even a title, and makes up the rest."""
    made_up = sum(bool(_UNNAMED_FIELD.fullmatch(name)) for name in names)
    return made_up > 0 and all(_UNNAMED_FIELD.fullmatch(n) for n in names[1:] if n != "fid")


def _as_saved(names: list[str], cells: Cells) -> Cells:
    """A layer as the grid that it was loaded from: its names on top, and no feature numbers."""
    keep = [i for i, name in enumerate(names) if name != "fid"]
    top = ["" if _UNNAMED_FIELD.fullmatch(names[i]) else names[i] for i in keep]
    return Cells(
        np.vstack([np.array([top], dtype=TEXT), cells.text[:, keep]]),
        np.vstack([np.zeros((1, len(keep)), bool), cells.typed[:, keep]]),
        np.concatenate([[0], cells.rows]),
    )
