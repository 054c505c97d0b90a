"""Production on the map, by patch or by class."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.errors import InputError
from spatial_shrimp.habitat.model.cells import habitat_hectares
from spatial_shrimp.habitat.model.classes import SalinityZones, band_name
from spatial_shrimp.nursery.model.bay import Picture
from spatial_shrimp.nursery.model.conditions import depths_over_edge
from spatial_shrimp.nursery.model.patches import Patches
from spatial_shrimp.nursery.model.tables import Ledger
from spatial_shrimp.nursery.model.use import entry_chance
from spatial_shrimp.spatial.grid import Grid

MAX_MAP_VALUES = 500_000_000


@dataclass(frozen=True)
class ProductionMap:
    """Kept on a coarse grid, and spread over the habitat's cells a strip at a time."""

    ground: Picture
    factor: int
    """Habitat cells along the side of a coarse cell."""
    coarse: dict[str, Floats]
    """For "mean" and each year, by habitat, row and column: a class's kg/ha or a patch's kg."""
    warnings: tuple[str, ...] = ()

    @property
    def grid(self) -> Grid:
        return self.ground.habitat.grid

    @property
    def high(self) -> float:
        """The top of a colour scale. A few cells of shore would otherwise leave the rest dark."""
        values = self.picture("mean")[1]
        return float(np.quantile(values[values > 0], 0.99)) if (values > 0).any() else 1.0

    def strips(self, band: str) -> Iterator[tuple[int, Floats]]:
        """Each strip's first row and its kg/ha. NaN is no habitat."""
        for first, strip in self.grid.strips():
            yield first, self._at(band, np.s_[first : first + strip.height], np.s_[:])

    def whole(self, band: str) -> Floats:
        return np.concatenate([values for _, values in self.strips(band)])

    def picture(self, band: str, side: int = 1200) -> tuple[Grid, Floats]:
        """Every n-th cell, for drawing."""
        grid = self.grid
        step = -(-max(grid.shape) // side)
        values = self._at(band, np.s_[::step], np.s_[::step])
        size, (height, width) = grid.cell_size * step, values.shape
        return Grid(grid.crs, grid.west, grid.north, size, width, height), values

    def _at(self, band: str, down: slice, across: slice) -> Floats:
        codes, settling = self.ground.habitat.habitat[down, across], self.ground.settling
        rows, columns = np.arange(self.grid.height)[down], np.arange(self.grid.width)[across]
        habitat = np.maximum(codes, 1).astype(np.intp) - 1

        def look_up(table: Floats, factor: int) -> Floats:
            within: Ints = rows[:, None] // factor * table.shape[2] + columns // factor
            return table.take(habitat * table[0].size + within)

        values = look_up(self.coarse[band], self.factor)
        if settling:
            values *= look_up(settling.per_ha, settling.side)
        values[codes == 0] = np.nan
        if self.ground.cut_off is not None:
            values[self.ground.cut_off[down, across]] = 0
        return values


def map_classes(classes: pd.DataFrame, picture: Picture, salinity: SalinityZones) -> ProductionMap:
    """A cell's kg/ha = Σ over months of its class's production / that class's mapped area.

    `classes` is the table of that name in a nursery result.
    """
    hectares = habitat_hectares(picture.habitat, salinity.grid)
    bands = dict(zip(salinity.months, salinity.zones, strict=True))
    kg_ha, unmapped = {}, 0.0
    for year, table in classes.groupby("year"):
        months = table["month"].to_numpy()[::9]
        by_month = 1000 * table["production_tonnes"].to_numpy().reshape(-1, 3, 3)
        total = np.zeros(hectares.shape)
        for month, kg in zip(months, by_month, strict=True):
            when = (year + int(month < months[0]), month)
            if when not in bands:
                raise InputError(f"The salinity map has no band for {band_name(when)}.")
            zones = bands[when]
            area = np.array([np.bincount(zones.ravel(), it.ravel(), 4)[1:] for it in hectares])
            density = np.divide(kg, area, out=np.zeros_like(kg), where=area > 0)
            total += np.pad(density, ((0, 0), (1, 0)))[:, zones]  # Code 0 is no zone.
            unmapped += kg[area == 0].sum() / 1000
        kg_ha[str(year)] = total.astype(np.float32)
    warnings = []
    if unmapped:
        warnings.append(
            f"{unmapped / classes['production_tonnes'].sum():.2%} of the production is missing "
            "from the maps. The edge ratio puts edge water in a salinity zone where none is mapped."
        )
    return _with_mean(picture, salinity.grid, kg_ha, warnings)


def map_patches(ledgers: list[Ledger], picture: Picture, patches: Patches) -> ProductionMap:
    """Each patch's production lies where its shrimp settled."""
    kg = {}
    for ledger in ledgers:
        squares = np.zeros((3, patches.grid.height * patches.grid.width), np.float32)
        squares[:, patches.place] = ledger.patch_kg[[0, 0, 1]]
        kg[str(ledger.season.weather.year)] = squares.reshape(3, *patches.grid.shape)
    return _with_mean(picture, patches.grid, kg, [])


def patch_table(ledgers: list[Ledger], patches: Patches) -> GeoDataFrame:
    """Each patch's square, with what it holds and its mean production."""
    marsh, (x, y), half = ledgers[0].parameters.marsh, patches.centres, patches.grid.cell_size / 2
    kg = sum(it.patch_kg.sum(axis=0) for it in ledgers) / len(ledgers)
    depths = np.sort(depths_over_edge([it.season.weather for it in ledgers], marsh))
    dry = np.searchsorted(depths, patches.raised_m + marsh.access_depth_m, side="right")
    at_edge = {
        "marsh_entry": entry_chance(patches.plenty, marsh),
        "edge_height_m": marsh.edge_m + patches.raised_m,
        "flooded_share": 1 - dry / (len(depths) or np.nan),
    }
    columns = {
        "production_kg_ha": kg / patches.area_ha,
        "production_kg": kg,
        "area_ha": patches.area_ha,
        **{name: getattr(patches, name) for name in ("marsh_ha", "edge_ha", "open_ha", "shore_m")},
        **{name: np.where(patches.plenty > 0, it, np.nan) for name, it in at_edge.items()},
    }
    squares = shapely.box(x - half, y - half, x + half, y + half)
    return GeoDataFrame(columns, geometry=squares, crs=patches.grid.crs)


def _with_mean(
    picture: Picture, coarse: Grid, years: dict[str, Floats], warnings: list[str]
) -> ProductionMap:
    factor = round(coarse.cell_size / picture.habitat.grid.cell_size)
    bands = {"mean": np.mean(list(years.values()), axis=0), **years}
    if len(bands) * picture.habitat.habitat.size > MAX_MAP_VALUES:
        bands = {"mean": bands["mean"]}
        warnings.append(
            "production.tif holds only the mean, because a band for each year would be too large. "
            "To map each year, give fewer `years`."
        )
    return ProductionMap(picture, factor, bands, tuple(warnings))
