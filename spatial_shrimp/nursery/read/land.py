"""A bay's cells, the maps that go with them, and how finely the model divides it."""

from pathlib import Path

import numpy as np
import pandas as pd

from spatial_shrimp.common import Bools
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import Call
from spatial_shrimp.frame.options import Choice, Number, Raster, Vector
from spatial_shrimp.habitat.model.classes import MARSH
from spatial_shrimp.habitat.model.mapping import HabitatMap
from spatial_shrimp.habitat.model.painting import cells_inside
from spatial_shrimp.habitat.model.salinity import spread_zones
from spatial_shrimp.habitat.read.cell_maps import (
    COVER_FILE,
    HABITAT_FILE,
    KEYS,
    SALINITY_FILE,
    CellMaps,
    find_maps,
    read_cells_table,
)
from spatial_shrimp.io.geo.vectors import read_vector
from spatial_shrimp.nursery.model.bay import PATCH_M, Land
from spatial_shrimp.nursery.model.parameters import NurseryParameters
from spatial_shrimp.nursery.model.shore import BLOCK_M
from spatial_shrimp.result import Result
from spatial_shrimp.spatial.crs import to_crs

MAX_MAP_CELLS = 300_000_000

LAND = (
    Raster(
        "elevation",
        "Marsh heights",
        "A map of the ground, on the tide's datum. It gives each patch its own flooding, and tells "
        "which marsh drowns.",
    ),
    Choice(
        "elevation_unit",
        "Unit of the heights",
        "If the raster does not state it. Otherwise they are taken for metres.",
        choices=("m", "ft", "cm"),
        advanced=True,
    ),
    Number(
        "elevation_offset",
        "Add to the heights",
        "Brings the map's heights onto the tide's datum.",
        minimum=-300,
        maximum=300,
        unit="m",
        advanced=True,
    ),
    Choice(
        "spatial",
        "Division of the bay",
        "A bay with maps is divided into square patches by default. The paper's nine classes are "
        "three habitats in three salinity zones.",
        choices=("patches", "classes"),
        formerly="classes",
        advanced=True,
    ),
    Number(
        "patch_size",
        "Side of a patch",
        f"It is rounded to a multiple of about {BLOCK_M} m, in whole cells of the map.",
        default=PATCH_M,
        minimum=BLOCK_M,
        maximum=10_000,
        unit="m",
        advanced=True,
    ),
    Vector(
        "inlets",
        "Water joined to the bay",
        "Mark water that only looks cut off on the map, as behind a bridge or a culvert.",
        geometry=("point", "line", "polygon"),
        advanced=True,
    ),
    Raster(
        "habitat_map",
        "Habitat map",
        "habitat.tif, if it is not in the folder of cells.csv.",
        advanced=True,
    ),
    Raster(
        "salinity_map",
        "Salinity map",
        "salinity.tif, if it is not in the folder of habitat.tif.",
        advanced=True,
    ),
)
NEEDS_MAPS = (
    "needs the maps that the habitat tool wrote with the cells. Keep them beside cells.csv, or "
    "give `habitat_map`."
)


def read_cells(call: Call) -> tuple[pd.DataFrame, CellMaps | None]:
    """The table of areas, and its maps if it has any."""
    cells, habitat, salinity = (
        call.settings[it] for it in ("cells", "habitat_map", "salinity_map")
    )
    if isinstance(cells, HabitatMap):
        own = CellMaps.of(cells)
        return own.table() if cells.cells is None else cells.cells, own
    if isinstance(cells, Result):
        raise InputError(
            f"`cells` must be a table or the result of map_habitat, not {type(cells).__name__}."
        )
    if not all(it is None or isinstance(it, Path) for it in (habitat, salinity)):
        raise InputError(
            "`habitat_map` and `salinity_map` are the paths of files. Give the result of "
            "map_habitat as `cells`."
        )
    if salinity and not habitat:
        raise InputError("`salinity_map` needs `habitat_map` too.")
    source = call.source("cells", _each_class_once(call, cells))
    table = read_cells_table(source)
    if not (habitat or isinstance(cells, Path)):
        return table, None
    maps = find_maps(source, habitat, salinity)
    for name in (HABITAT_FILE, COVER_FILE, SALINITY_FILE) if maps else ():
        if (path := (habitat or cells).with_name(name)).is_file():
            call.track(f"cells/{name}", path)
    return table, maps


def _each_class_once(call: Call, cells: object) -> object:
    """A frame may hold a class in several rows, such as one for each part of the bay."""
    if not isinstance(cells, pd.DataFrame) or not {*KEYS, "area_ha"} <= set(cells.columns):
        return cells
    whole = (
        cells[[*KEYS, "area_ha"]].notna().all(axis=None) and cells["area_ha"].dtype.kind in "iuf"
    )
    if not (whole and cells.duplicated(KEYS).any() and cells["area_ha"].min() >= 0):
        return cells
    call.warn("`cells` has several rows for one month, habitat and zone. They were added up.")
    return cells.groupby(KEYS, as_index=False, observed=True)["area_ha"].sum()


def read_land(call: Call, maps: CellMaps | None, parameters: NurseryParameters) -> Land | None:
    given = call.settings
    if given["elevation"] is None and (given["elevation_unit"] or given["elevation_offset"]):
        raise InputError("`elevation_unit` and `elevation_offset` need `elevation`.")
    wanted = [f"`{name}`" for name in ("elevation", "inlets") if given[name] is not None]
    wanted += ["`spatial='patches'`"] * (given["spatial"] == "patches")
    if maps is None:
        if wanted:
            raise InputError(f"{wanted[0]} {NEEDS_MAPS}")
        return None
    land = Land(maps.habitat, spread_zones(maps.salinity), maps.edge_ratio)
    if parameters.marsh.use == "fixed":
        if wanted:
            raise InputError(f"{wanted[0]} has no meaning with `marsh_use='fixed'`. Leave one out.")
        return land
    if maps.habitat.habitat.size > MAX_MAP_CELLS:
        raise InputError(
            f"The habitat map has {maps.habitat.habitat.size:,} cells, past the limit of "
            f"{MAX_MAP_CELLS:,} for measuring its shore. Make it again with larger cells, or give "
            "`marsh_use='fixed'`."
        )
    by_patch = given["spatial"] == "patches" or not (given["spatial"] or maps.edge_ratio)
    if maps.edge_ratio and by_patch:
        call.warn("Patches use the edge water as it is mapped, and not the map's edge ratio.")
    elif maps.edge_ratio and not given["spatial"]:
        call.note("The model ran on the nine classes, because the map has an edge ratio.")
    return Land(
        land.habitat,
        land.salinity,
        edge_ratio=None if by_patch else maps.edge_ratio,
        patch_m=given["patch_size"] if by_patch else None,
        inlets=None if given["inlets"] is None else _inlets(call, maps.habitat),
    )


def _inlets(call: Call, habitat: HabitatMap) -> Bools:
    table, grid = read_vector(call.source("inlets", call.settings["inlets"])), habitat.grid
    assert table.geometry is not None
    shapes = to_crs(table.geometry, grid.crs, "`inlets`").buffer(grid.cell_size)
    marked = cells_inside(shapes, grid) & (habitat.cover > MARSH)
    if not np.any(marked):
        raise InputError("`inlets` touches no water on the map. Check its place and its CRS.")
    return marked
