"""Habitat and salinity classes, and the user's multipliers of recruitment and mortality."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spatial_shrimp.common import Bools, Floats
from spatial_shrimp.errors import InputError, some, suggest
from spatial_shrimp.forecast.model.cells import MAX_SCALE, Scales
from spatial_shrimp.forecast.read.density_map import DensityMap, find_band
from spatial_shrimp.habitat.model.classes import HABITATS, ZONES, band_name
from spatial_shrimp.habitat.read.cell_maps import (
    HABITAT_FILE,
    SALINITY_FILE,
    map_classes,
    read_cells_table,
)
from spatial_shrimp.io.geo.rasters import RasterFile, open_raster
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.spatial.grid import Grid

RATES = ["recruitment", "mortality"]
MONTHS = 12
MAX_CLASSES = 255
SAMPLED_CELLS = 2_000_000
RASTERS = (".tif", ".tiff", ".img", ".asc")


@dataclass(frozen=True)
class Layer:
    """One way of classing the parts of a bed, such as by habitat."""

    file: str
    names: dict[int, str]
    codes: np.ndarray
    """By month and part: a key of `names`, or NaN for no class."""


@dataclass(frozen=True)
class ClassScales:
    scales: Scales
    areas: Floats | None
    """The size of each part, when the bed has no density map."""
    classes: pd.DataFrame
    """`class`, `share` of the bed, `recruitment` and `mortality`."""


def class_maps(source: Source) -> list[Path]:
    """The path itself if it is a raster; else the maps that lie beside a cells table."""
    if source.path.suffix.lower() in RASTERS:
        return [source.path]
    beside = (source.path.with_name(name) for name in (HABITAT_FILE, SALINITY_FILE))
    return [path for path in beside if path.is_file()]


def read_class_scales(
    cells: Source,
    maps: Sequence[Source],
    multipliers: Source | None,
    density: DensityMap | None,
    band: str | None,
) -> ClassScales:
    """Multipliers for each cell of `density`, or with no map, for each class and its area.

    Those of habitat and salinity multiply. Monthly classes are averaged over the last 12 months.
    """
    is_table = cells.path.suffix.lower() not in RASTERS
    if density is None and is_table:
        layers, areas = _table_layers(cells, band)
    elif density is None:
        layers = [_whole_layer(open_raster(cells), cells.name, band)]
        areas = np.ones(layers[0].codes.shape[1])
    else:
        if not maps:
            raise InputError(
                f"{cells.name} gives areas but not places, and there is no {HABITAT_FILE} beside "
                "it to lay over the density map. Give `cells` a habitat or salinity map."
            )
        inside = ~np.isnan(density.values)
        layers = [_layer(open_raster(it), it.name, band, density.grid, inside) for it in maps]
        areas = np.ones(int(inside.sum()))
    given = _read_multipliers(multipliers, layers) if multipliers else {}
    layers = [it for it in layers if given.keys() & it.names.values()] or layers
    for message in _warnings(layers, areas, given, multipliers):
        cells.warn(message)
    factors = np.prod([_factors(layer, given) for layer in layers], axis=0)
    classes = pd.DataFrame(_classes(layers, areas, given), columns=["class", "share", *RATES])
    if density is None:
        parts = pd.DataFrame({"r": factors[0], "m": factors[1], "area": areas})
        recruitment, mortality, areas = parts.groupby(["r", "m"]).sum().reset_index().to_numpy().T
        return ClassScales(Scales(recruitment, mortality), areas, classes)
    on_grid = np.ones((2, *inside.shape))
    on_grid[:, inside] = factors
    return ClassScales(Scales(*on_grid), None, classes)


def _table_layers(source: Source, band: str | None) -> tuple[list[Layer], Floats]:
    every = read_cells_table(source)
    month = pd.Series(map(band_name, zip(every.year, every.month, strict=True)))
    months = month.unique()
    chosen = months[_months(list(months), source.name, band)]
    cells = every[month.isin(chosen) & (every.area_ha > 0)]
    layers = []
    for column in ("habitat", "zone"):
        names = pd.Index(every[column].unique())
        codes = names.get_indexer(cells[column])[None].astype(float)
        layers.append(Layer(source.name, dict(enumerate(names)), codes))
    return layers, cells.area_ha.to_numpy()


def _whole_layer(raster: RasterFile, file: str, band: str | None) -> Layer:
    """With no density map, the bed is all that has a class. A sample of cells gives the shares."""
    grid = raster.grid()
    step = math.ceil(math.sqrt(grid.width * grid.height / SAMPLED_CELLS))
    if step > 1:
        grid = Grid.covering(grid.bounds, grid.cell_size * step, grid.crs)
    inside = ~np.isnan(raster.read(grid, _months(raster.bands, file, band)[-1]))
    if not inside.any():
        raise InputError(f"{file} is blank: no cell has a class.")
    return _layer(raster, file, band, grid, inside)


def _months(names: Sequence[str], file: str, band: str | None) -> list[int]:
    """The one asked for, or the last twelve. A habitat map has a single band for all months."""
    if band and len(names) > 1:
        return [find_band(list(names), band, file)]
    return list(range(len(names)))[-MONTHS:]


def _layer(raster: RasterFile, file: str, band: str | None, grid: Grid, inside: Bools) -> Layer:
    bands = _months(raster.bands, file, band)
    codes = np.stack([raster.read(grid, index)[inside] for index in bands])
    found = pd.unique(codes[~np.isnan(codes)])
    if len(found) > MAX_CLASSES or (found % 1).any():
        raise InputError(
            f"{file} is not a map of classes: it needs whole numbers, {MAX_CLASSES} different at "
            "most. Make one with the habitat tool."
        )
    names = {int(code): str(int(code)) for code in sorted(found)} | map_classes(raster, bands[0])
    return Layer(file, {code: name.casefold() for code, name in names.items()}, codes)


def _read_multipliers(source: Source, layers: list[Layer]) -> dict[str, tuple[float, ...]]:
    if not any(layer.names for layer in layers):
        raise _no_overlap(layers[0])
    table = read_table(source)
    column = table.column(None, "class", "habitat", "zone")
    rates = [table.find(rate, f"{rate}_multiplier") for rate in RATES]
    if not any(rates):
        raise InputError(f"{table.name} needs rows of 'class', 'recruitment' and 'mortality'.")
    values = np.ones((len(table), 2))
    for place, rate in enumerate(rates):
        if rate is None:
            source.warn(f"{table.name} has no column '{RATES[place]}', so that is not scaled.")
            continue
        values[:, place] = table.numbers(rate, minimum=0, maximum=MAX_SCALE)
        for index in np.flatnonzero(np.isnan(values[:, place]))[:1]:
            raise table.error(index, rate, "the multiplier is blank. Type 1 for no change.")
    known = [name for layer in layers for name in layer.names.values()]
    given: dict[str, tuple[float, ...]] = {}
    for index, label in enumerate(table.labels(column)):
        name = label.casefold()
        if name in given:
            raise table.error(index, column, f"'{label}' has an earlier row too. Keep one.")
        # One table may serve several maps, so it may name classes that this one lacks.
        if name not in (*known, *HABITATS, *ZONES) and not name.isdecimal():
            raise table.error(index, column, f"there is no class '{label}'. {suggest(name, known)}")
        given[name] = tuple(values[index])
    if not given.keys() & known:
        raise InputError(f"{table.name} names none of the classes in `cells`: {some(known)}.")
    return given


def _factors(layer: Layer, given: dict[str, tuple[float, ...]]) -> Floats:
    factors = np.zeros((2, layer.codes.shape[1]))
    rest = np.full(layer.codes.shape[1], len(layer.codes))
    for code, name in layer.names.items():
        if name in given:
            months = (layer.codes == code).sum(axis=0)
            factors += np.outer(given[name], months)
            rest -= months
    return (factors + rest) / len(layer.codes)


def _share(where: Bools, areas: Floats) -> float:
    return float(np.average(where.mean(axis=0), weights=areas))


def _classes(
    layers: Iterable[Layer], areas: Floats, given: dict[str, tuple[float, ...]]
) -> Iterator[tuple]:
    for layer in layers:
        for code, name in layer.names.items():
            if share := _share(layer.codes == code, areas):
                yield name, share, *given.get(name, (1.0, 1.0))


def _warnings(
    layers: list[Layer], areas: Floats, given: dict[str, tuple[float, ...]], table: Source | None
) -> Iterator[str]:
    for layer in layers:
        blank = _share(np.isnan(layer.codes), areas)
        if blank == 1:
            raise _no_overlap(layer)
        if blank >= 0.005:
            yield f"{layer.file} gives no class to {blank:.0%} of the bed, which is not scaled."
    missing = [name for name, *_ in _classes(layers, areas, given) if name not in given]
    if table is None:
        yield (
            "`cells` changes nothing without `multipliers`, and no published ones are built in. "
            "Type your own into a copy of classes.csv, and give that as `multipliers`."
        )
    elif missing:
        yield f"{table.name} has no row for {some(missing)}, so their rates are not scaled."


def _no_overlap(layer: Layer) -> InputError:
    return InputError(
        f"The classes in {layer.file} and the density map do not overlap. Check that they are of "
        "the same place, and that each has the right coordinate system."
    )
