"""A bay's habitat and salinity zones, from its layers."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from spatial_shrimp.common import Progress, no_progress
from spatial_shrimp.frame.call import current
from spatial_shrimp.frame.public import public
from spatial_shrimp.habitat.model.cells import habitat_areas, tabulate_cells
from spatial_shrimp.habitat.model.mapping import HabitatMap, classify
from spatial_shrimp.habitat.options import OPTIONS
from spatial_shrimp.habitat.read.layers import explain_codes, read_layers
from spatial_shrimp.habitat.read.zones import zone_salinity
from spatial_shrimp.spatial.grid import Grid


@public(OPTIONS)
def map_habitat(
    wetlands: Any = None,
    depth: Any = None,
    grid: Grid | None = None,
    *,
    salinity: Any = None,
    bay: Any = None,
    cell_size: float | None = None,
    edge_width: float = 150.0,
    shallow_depth: float = 1.0,
    assume_shallow: bool = False,
    depth_positive: str | None = None,
    depth_unit: str | None = None,
    regimes: str | None = None,
    code_set: str | None = None,
    marsh: str | Iterable[str | int] | None = None,
    water: str | Iterable[str | int] | None = None,
    mapping: Any = None,
    code_column: str | None = None,
    edge_ratio: float | None = None,
    years: str | int | Iterable[int] | None = None,
    stations: Any = None,
    salinity_column: str | None = None,
    low_salinity: float = 10.0,
    high_salinity: float = 20.0,
    power: float = 2.0,
    neighbours: int = 6,
    salinity_cell_size: float | None = None,
    wetland_raster: Any = None,
    salinity_rasters: Iterable[Any] = (),
    progress: Progress = no_progress,
    **shared: Any,
) -> HabitatMap:
    """Map a bay's marsh, edge water and shallow open water, and its monthly salinity zones.

    Each cell is classed by what lies at its centre. Edge is water of any depth within `edge_width`
    of marsh, and open water is other water less than `shallow_depth` deep. With `salinity`, the
    result can be given to `simulate_nursery` as its cells.

    Parameters
    ----------
    wetlands
        Polygons with National Wetlands Inventory codes, or with a column `kind` (marsh, water or
        other), as a path or a GeoDataFrame. Or the path of a class raster such as C-CAP. Or an
        array on `grid` that holds 1 for marsh, 2 for water, 3 for other ground and 0 for unmapped.
    depth
        The path of a raster of depths or elevations. Or metres below the surface, with NaN where
        unknown: an array on `grid`, or a function that gives the array for any strip of the grid.
        Without it, only marsh and edge water are mapped.
    grid
        The cells to map. It is needed with arrays, and is otherwise chosen to cover the layers.
    salinity
        Readings in PSU with dates and positions, as a path or a frame. Or a raster with a band for
        each month, or a list or folder of such files.
    bay
        Polygons outside which nothing is counted.
    cell_size
        The side of a cell, in metres. By default it is a class raster's own, or suits the bay.
    edge_width
        Water within this many metres of marsh is edge.
    shallow_depth
        Other water counts if it is less than this many metres deep.
    assume_shallow
        Count water of unknown depth as shallow.
    depth_positive
        "down" if the raster holds depths, or "up" if it holds elevations.
    depth_unit
        "m", "ft" or "cm", if the raster does not state it.
    regimes
        Which inventory codes count. "tidal", the default, takes marsh that floods regularly or
        irregularly and leaves out whatever is diked. "regular" takes only marsh that floods
        regularly, and "all" takes everything.
    code_set
        "nwi" or "ccap". By default a raster is taken for C-CAP if its name or its colours say so.
    marsh, water
        Your own codes for each, such as [1, 2] or "Spartina*".
    mapping
        A dict or table that gives each code its habitat (marsh, water or other), or a TOML file.
    code_column
        The column of codes, if it is not found.
    edge_ratio
        Sets the edge's area in the cells table to this multiple of the marsh's, without measuring.
    years
        The years of salinity, such as [2010, 2011] or "2010-2012". By default, all.
    stations
        A table of each station's name and position, for readings that have no coordinates.
    salinity_column
        The column of salinity, if it is not found.
    low_salinity, high_salinity
        The top of the low zone and of the medium zone, in PSU.
    power, neighbours
        The power of the inverse distance weights, and how many stations set a cell's salinity.
    salinity_cell_size
        The side of a salinity cell, in metres. It is rounded to a multiple of `cell_size`.
    wetland_raster
        The path of a class raster, in place of `wetlands`.
    salinity_rasters
        The paths of rasters named by month, in place of `salinity`.
    progress
        A function that is called with the share of the work that is done, from 0 to 1.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> bay = shrimp.sample_folder() / "bay"
    >>> result = shrimp.map_habitat(
    ...     bay / "wetlands.geojson", bay / "depth.tif", salinity=bay / "stations.csv", cell_size=25
    ... )
    >>> result.answer
    'The bay has 1,1... ha of nursery habitat: 27... ha of marsh, ...'
    >>> list(result.cells)
    ['year', 'month', 'habitat', 'zone', 'area_ha']
    """
    call = current()
    call.step("Reading the layers", until=0.2)
    layers = read_layers(call, grid)
    result = classify(
        layers.wetlands,
        layers.depth,
        layers.grid,
        edge_width=edge_width,
        shallow_depth=shallow_depth,
        assume_shallow=assume_shallow,
        bay=layers.bay,
        progress=call.step("Mapping habitat", until=0.7),
    )
    result = replace(result, codes=explain_codes(call, layers, result.codes), edge_ratio=edge_ratio)
    del layers  # The depths may be larger than all the rest.
    call.warn(*result.warnings)
    if assume_shallow:
        call.note("Water of unknown depth was counted as shallow, as `assume_shallow` asks.")
    if edge_ratio and not habitat_areas(result, edge_ratio=edge_ratio)["open"]:
        call.warn(
            f"An edge {edge_ratio:g} times the marsh leaves no open water. Check `edge_ratio`."
        )
    if salinity is None and not salinity_rasters:
        call.note(
            "Without `salinity` there is no cells.csv, which the nursery model needs. For a first "
            "look, give `years` and a file with one typical value in a column 'salinity'."
        )
        return result
    zones = zone_salinity(call, result, call.step("Mapping salinity", until=1.0))
    call.warn(*zones.warnings)
    cells = tabulate_cells(result, zones, edge_ratio=edge_ratio)
    return replace(result, salinity=zones, cells=cells)
