"""cells.csv, and the habitat, cover and salinity maps that lie beside it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spatial_shrimp.common import Ints
from spatial_shrimp.errors import InputError, suggest
from spatial_shrimp.habitat.model.cells import tabulate_cells
from spatial_shrimp.habitat.model.classes import (
    COVER_COLOURS,
    COVERS,
    HABITAT_COLOURS,
    HABITATS,
    NONE,
    ZONES,
    SalinityZones,
    band_name,
    class_names,
    month_in,
)
from spatial_shrimp.habitat.model.mapping import HabitatMap
from spatial_shrimp.io.forcing.times import month_numbers, whole_numbers
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.io.geo.rasters import RasterFile, open_raster
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.tables.table import Table
from spatial_shrimp.spatial.grid import Grid

CELLS_FILE = "cells.csv"
HABITAT_FILE = "habitat.tif"
COVER_FILE = "cover.tif"
SALINITY_FILE = "salinity.tif"

KEYS = ["year", "month", "habitat", "zone"]
CLASS_TAG = "class_"


@dataclass(frozen=True)
class CellMaps:
    """The maps from which a cells table was counted."""

    habitat: HabitatMap
    salinity: SalinityZones
    edge_ratio: float | None = None

    @classmethod
    def of(cls, result: HabitatMap) -> "CellMaps":
        """The maps in a result of `map_habitat`."""
        if result.salinity is None:
            raise InputError(
                "This habitat map has no salinity zones. Give `salinity` to map_habitat."
            )
        return cls(result, result.salinity, result.edge_ratio)

    def table(self) -> pd.DataFrame:
        """The cells table of these maps."""
        return tabulate_cells(self.habitat, self.salinity, edge_ratio=self.edge_ratio)


def read_cells_table(source: Source) -> pd.DataFrame:
    """`year month habitat zone area_ha`, in order, with all nine classes for each month given.

    A class that a month does not list has no area.
    """
    table = read_table(source)
    area = table.column(None, "area_ha", "area (ha)", "hectares", "ha")
    cells = pd.DataFrame(
        {
            "year": whole_numbers(table, table.column("year"), 1800, 2200),
            "month": month_numbers(table, table.column("month")),
            "habitat": _classes(table, table.column("habitat"), HABITATS),
            "zone": _classes(table, table.column(None, "zone", "salinity_zone"), ZONES),
            "area_ha": table.numbers(area, minimum=0),
        }
    )
    if (blank := cells["area_ha"].isna()).any():
        raise table.error(blank.argmax(), area, "it is blank. Type 0 for a class with no area.")
    if (again := cells.duplicated(KEYS)).any():
        problem = "an earlier row has the same month, habitat and zone. Keep one."
        raise table.error(again.argmax(), None, problem)
    totals = cells.groupby(["year", "month"])["area_ha"].sum()
    if not totals.all():
        month = band_name(totals.idxmin())
        raise InputError(f"{table.name} has no area in {month}. Give that month's areas.")
    _warn_if_uneven(totals, source)
    every = [(*month, name, zone) for month in totals.index for name in HABITATS for zone in ZONES]
    complete = pd.MultiIndex.from_tuples(every, names=KEYS)
    return cells.set_index(KEYS).reindex(complete, fill_value=0.0).reset_index()


def find_maps(
    source: Source, habitat: Path | None = None, salinity: Path | None = None
) -> CellMaps | None:
    """The maps from which a cells table was counted: those named, or else any that lie beside it.

    Maps that do not fit the table are an error if they were named, and a warning if not.
    """
    path = habitat or source.path.with_name(HABITAT_FILE)
    if habitat is None and not path.is_file():
        return None
    cells = read_cells_table(source)
    try:
        maps = _read_maps(path, salinity or path.with_name(SALINITY_FILE), source)
        both = cells.merge(maps.table(), on=KEYS, how="left")
        if not np.allclose(both["area_ha_x"], both["area_ha_y"], rtol=1e-3, atol=0.05):
            raise InputError(f"The areas in {source.name} are not those of {path.name}.")
    except InputError as error:
        if habitat is not None:
            raise InputError(f"{error} Give the files of one run of the habitat tool.") from None
        source.warn(f"The maps beside {source.name} were not used. {error}")
        return None
    return maps


def map_classes(raster: RasterFile, band: int = 0) -> dict[int, str]:
    """The name of each code in a class map that this package wrote. Empty for other rasters."""
    codes = {key.removeprefix(CLASS_TAG): name for key, name in raster.tags(band).items()}
    return dict(sorted((int(code), name) for code, name in codes.items() if code.isdigit()))


def write_habitat(path: Path, habitat: HabitatMap, edge_ratio: float | None = None) -> None:
    settings = {"edge_width": habitat.edge_width, "edge_ratio": edge_ratio}
    tags = {name: str(value) for name, value in settings.items() if value is not None}
    bands = {"habitat": habitat.habitat}
    _write_classes(path, habitat.grid, bands, HABITATS, HABITAT_COLOURS, tags)


def write_cover(path: Path, habitat: HabitatMap) -> None:
    _write_classes(path, habitat.grid, {"cover": habitat.cover}, COVERS, COVER_COLOURS, {})


def write_salinity(path: Path, salinity: SalinityZones) -> None:
    bands = dict(zip(map(band_name, salinity.months), salinity.zones, strict=True))
    _write_classes(path, salinity.grid, bands, ZONES, (), {})


def _classes(table: Table, column: str, names: Sequence[str]) -> np.ndarray:
    labels = pd.Series(table.labels(column), dtype=object).str.casefold()
    if (unknown := ~labels.isin(names)).any():
        label = labels[unknown].iloc[0]
        problem = f"'{label}' is not known. {suggest(label, names)}"
        raise table.error(unknown.argmax(), column, problem)
    return labels.to_numpy()


def _warn_if_uneven(totals: pd.Series, source: Source) -> None:
    """Zones move within a year, but the bay keeps its size: a lost row shows here."""
    usual = totals.groupby(level="year").transform("median")
    if (uneven := (totals - usual).abs() > 0.01 * usual).any():
        month = uneven.idxmax()
        source.warn(
            f"The areas in {source.name} add up to {totals[month]:,.0f} ha in {band_name(month)}, "
            f"but to {usual[month]:,.0f} ha in other months. Check for a missing row."
        )


def _read_maps(habitat_path: Path, salinity_path: Path, cells: Source) -> CellMaps:
    paths = (habitat_path, habitat_path.with_name(COVER_FILE), salinity_path)
    habitat, cover, salinity = (open_raster(Source(path, warn=cells.warn)) for path in paths)
    tags, months = habitat.tags(), [month_in(name) for name in salinity.bands]
    for raster, names in ((habitat, HABITATS), (cover, COVERS), (salinity, ZONES)):
        if map_classes(raster) != class_names(names):
            raise InputError(f"{raster.name} is not the map that the habitat tool writes.")
    grid, coarse = _own_grid(habitat), _own_grid(salinity)
    zones = np.stack([_codes(salinity, coarse, band) for band in range(len(months))])
    return CellMaps(
        HabitatMap(grid, _codes(habitat, grid), _codes(cover, grid), float(tags["edge_width"])),
        SalinityZones(coarse, tuple(filter(None, months)), zones),
        float(tags["edge_ratio"]) if "edge_ratio" in tags else None,
    )


def _own_grid(raster: RasterFile) -> Grid:
    """As written, even in a `work_crs` that would not have been chosen for it."""
    t = raster.transform
    return Grid(raster.crs, t.c, t.f, t.a, raster.width, raster.height)


def _codes(raster: RasterFile, grid: Grid, band: int = 0) -> Ints:
    codes = np.empty(grid.shape, np.uint8)
    for first, strip in grid.strips(1024):
        codes[first : first + strip.height] = np.nan_to_num(raster.read(strip, band), nan=NONE)
    return codes


def _write_classes(
    path: Path,
    grid: Grid,
    bands: dict[str, Ints],
    names: Sequence[str],
    colours: Sequence[str],
    tags: dict[str, str],
) -> None:
    tags = tags | {f"{CLASS_TAG}{code}": name for code, name in class_names(names).items()}
    write_raster(
        path,
        grid,
        bands,
        dtype="uint8",
        nodata=NONE,
        tags=dict.fromkeys(bands, tags),
        colours=class_names(colours) or None,
    )
