"""A cross-validated map by IDW or kriging, clipped to a bed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import shapely
from geopandas import GeoDataFrame

from spatial_shrimp.common import Bools, Floats, Progress, no_progress
from spatial_shrimp.result import Result
from spatial_shrimp.spatial.bed import Bed
from spatial_shrimp.spatial.coverage import edge_coverage, mostly_inside, polygon_edges
from spatial_shrimp.spatial.crossval import CrossValidation
from spatial_shrimp.spatial.grid import Grid
from spatial_shrimp.spatial.idw import Idw, idw_areas, idw_grid
from spatial_shrimp.spatial.kriging import Kriging
from spatial_shrimp.spatial.labelled import labelled
from spatial_shrimp.spatial.sites import Sites
from spatial_shrimp.spatial.threads import side_by_side
from spatial_shrimp.spatial.variogram import Variogram
from spatial_shrimp.spatial.weighed import Weighed

if TYPE_CHECKING:
    from xarray import DataArray

Method = Literal["idw", "kriging"]
METHODS = ("idw", "kriging")
MOST_SITES_COMPARED = 20_000
"""Beyond this, a map by IDW is not kriged as well."""
_MOST_CELLS_KEPT = 2_000_000


@dataclass(frozen=True)
class Surface(Result):
    """The recipe for a map. Cells are computed on demand, so that a large one needs no memory."""

    tool = "interpolate"

    sites: Sites
    bed: Bed
    grid: Grid
    validation: CrossValidation
    """IDW's settings and errors. With kriging they are there for comparison."""
    warnings: tuple[str, ...]
    method: Method = "idw"
    kriging: Kriging | None = None
    scale: float = 1.0
    """How many times as spread these values are as those that `kriging`'s variogram describes."""
    never_negative: bool = False
    strata: tuple["Surface", ...] = ()
    """Each stratum is mapped from its own sites. `sites` then holds theirs, one after another."""
    name: str = "value"
    unit: str = ""
    follows: tuple["Surface", float, float] | None = None
    """A surface with the same weights, and the intercept and slope that turn its map into this."""

    @property
    def idw(self) -> Idw:
        return self.validation.best

    @property
    def power(self) -> float:
        return self.idw.power

    @property
    def neighbours(self) -> int:
        return self.idw.neighbours

    @property
    def variogram(self) -> Variogram | None:
        """In the map's own unit. Each stratum has its own."""
        return self.kriging.variogram.times(self.scale) if self.kriging else None

    @property
    def pieces(self) -> tuple["Surface", ...]:
        """The strata, or else this surface alone."""
        return self.strata or (self,)

    @property
    def is_small(self) -> bool:
        """Whether its cells are kept, once they have been computed."""
        return math.prod(self.grid.shape) <= _MOST_CELLS_KEPT

    @property
    def can_krige(self) -> bool:
        affordable = self.method == "kriging" or len(self.sites) <= MOST_SITES_COMPARED
        return affordable and all(it.kriging for it in self.pieces)

    @property
    def cv_rmse(self) -> float:
        return self.rmse_by(self.method)

    def rmse_by(self, method: Method) -> float:
        if method == "idw":
            return self.validation.rmse
        return float(np.sqrt(np.mean((self.sites.values - self.predicted_by(method)) ** 2)))

    def predicted_by(self, method: Method) -> Floats:
        """Each site's value as the others predict it."""
        if method == "idw":
            return self.validation.predicted
        return np.concatenate([it.kriged_sites[0] for it in self.pieces])

    @cached_property
    def kriged_sites(self) -> tuple[Floats, Floats]:
        """Kriging's cross-validation: each site's prediction, and the variance that it expects."""
        assert self.kriging is not None
        blocks = self.validation.blocks.of_site if self.validation.blocks else None
        predicted, variance = self.kriging.left_out(self.sites.values, blocks)
        return self._clipped(predicted), variance * self.scale**2

    def shares(self, progress: Progress = no_progress) -> Iterator[tuple[int, Grid, Floats]]:
        """Each strip of the grid, with its first row and the share of each cell in the bed."""
        for first, strip in self.grid.strips():
            yield first, strip, self.shares_of(strip)
            progress((first + strip.height) / self.grid.height)

    def shares_of(self, grid: Grid) -> Floats:
        """The share of each cell of any grid that is in the bed."""
        return edge_coverage(self._edges, grid)

    def strips(self, progress: Progress = no_progress) -> Iterator[tuple[int, Floats]]:
        """The map, north to south. Cells that are mostly outside the bed are NaN."""
        if self.is_small:
            yield 0, self._kept.copy()
            progress(1.0)
        else:
            yield from self._computed(progress)

    def cells(self, grid: Grid, mask: Bools) -> Floats:
        """The map at the centres of the chosen cells of any grid."""
        if self.strata:
            return self.joined(grid, mask, lambda piece, own: piece.cells(grid, own))
        if self.method == "idw":
            return idw_grid(self.sites.xy, self.sites.values, grid, self.idw, mask)
        assert self.kriging is not None
        return self._clipped(self.kriging.on(grid, self.sites.values, mask)[0])

    def weighed(self, grid: Grid, shares: Floats) -> Weighed:
        """One piece's map over these shares of a grid's cells."""
        if self.method == "idw":
            cells, areas = idw_areas(self.sites.xy, self.sites.values, grid, self.idw, shares)
        else:
            assert self.kriging is not None
            cells, areas = self.cells(grid, shares > 0), self.kriging.areas(grid, shares)
        return Weighed.of(cells, areas, shares)

    @cached_property
    def weighed_whole(self) -> Weighed:
        """`weighed` over all of one small piece, on the part of the grid that it lies in."""
        if self.follows and self.follows[0].grid == self.grid:
            first = self.follows[0].weighed_whole
            return replace(first, cells=self.following(first.cells))
        strips = [it for _, it in self.grid.within(self.bed.geometry.bounds).strips()]
        parts = side_by_side(lambda strip: self.weighed(strip, self.shares_of(strip)), strips)
        return Weighed.stacked(parts)

    def following(self, cells: Floats) -> Floats:
        """This map, from the same cells of the surface that it `follows`."""
        assert self.follows is not None
        _, intercept, slope = self.follows
        return np.maximum(0, intercept + slope * cells)

    def joined(self, grid: Grid, mask: Bools, of_piece: Any) -> Floats:
        """`of_piece(piece, mask)` for each piece. A cell in two strata takes some of each."""
        if not self.strata:
            return np.asarray(of_piece(self, mask))
        sums, weights = np.zeros((2, *grid.shape))
        for piece in self.strata:
            shares = piece.shares_of(grid) * mask
            if (own := shares > 0).any():
                sums[own] += shares[own] * of_piece(piece, own)[own]
                weights += shares
        with np.errstate(invalid="ignore"):
            return (sums / weights).astype(np.float32)

    def sd_strips(self) -> Iterator[tuple[int, Floats]]:
        """Kriging's standard deviation, north to south."""
        for first, strip, shares in self.shares():

            def sd(piece: Surface, mask: Bools, strip: Grid = strip) -> Floats:
                assert piece.kriging is not None
                variance = piece.kriging.on(strip, piece.sites.values, mask, variance=True)[1]
                return np.sqrt(variance) * piece.scale

            yield first, self.joined(strip, mostly_inside(shares), sd)

    def to_array(self) -> Floats:
        return np.concatenate([values for _, values in self.strips()])

    def to_xarray(self) -> "DataArray":
        """The map, with its coordinates and CRS."""
        return labelled(self.grid, self.to_array(), self.name, unit=self.unit)

    def coarse(self, side: int = 700) -> "Surface":
        """The same surface with at most about `side` cells across, for drawing."""
        size = self.grid.cell_size * max(1, max(self.grid.shape) / side)
        return replace(self, grid=Grid.covering(self.grid.bounds, size, self.grid.crs))

    def site_frame(self) -> GeoDataFrame:
        """Each place's value, its prediction from the others, and the difference."""
        values, predicted = self.sites.values, self.predicted_by(self.method)
        columns = {"value": values, "predicted": predicted, "residual": values - predicted}
        return GeoDataFrame(
            {**columns, "inside": self.sites.inside},
            geometry=shapely.points(self.sites.xy),
            crs=self.bed.crs,
        )

    def records(self) -> list[dict[str, Any]]:
        by_idw, variogram = self.method == "idw", self.variogram
        numbers = ("nugget", "partial_sill", "range")
        return [
            {
                "group": None,
                "n_sites": len(self.sites),
                "area_m2": self.bed.area_m2,
                "power": self.power if by_idw else None,
                "neighbours": self.neighbours if by_idw else None,
                "cv_rmse": self.cv_rmse,
                "cell_size": self.grid.cell_size,
                "method": self.method,
                "variogram": variogram and variogram.shape,
                **{name: getattr(variogram, name, None) for name in numbers},
            }
        ]

    def _computed(self, progress: Progress = no_progress) -> Iterator[tuple[int, Floats]]:
        for first, strip, shares in self.shares(progress):
            yield first, self.cells(strip, mostly_inside(shares))

    def _clipped(self, values: Floats) -> Floats:
        return np.maximum(values, 0) if self.never_negative else values

    @cached_property
    def _edges(self) -> Floats:
        return polygon_edges(self.bed.geometry)

    @cached_property
    def _kept(self) -> Floats:
        if "weighed_whole" not in vars(self):
            return np.concatenate([cells for _, cells in self._computed()])
        part = self.grid.within(self.bed.geometry.bounds)
        (top,), (left,) = self.grid.cells_of(np.array([[part.x[0], part.y[0]]]))
        whole = np.full(self.grid.shape, np.nan, np.float32)
        whole[top : top + part.height, left : left + part.width] = self.weighed_whole.shown()
        return whole
