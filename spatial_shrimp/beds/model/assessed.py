"""What later tools need of one assessment, whether it is in memory or was saved."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spatial_shrimp.beds.model import error_maps
from spatial_shrimp.beds.model.calibration import Calibration
from spatial_shrimp.beds.model.error_maps import ErrorMaps
from spatial_shrimp.beds.model.interval import NO_VARIANCE, Variance, chance_over
from spatial_shrimp.beds.model.sums import sites_df
from spatial_shrimp.common import Floats
from spatial_shrimp.groups import Group
from spatial_shrimp.spatial.bed import Bed
from spatial_shrimp.spatial.grid import Grid
from spatial_shrimp.spatial.mapping import grid_of_about
from spatial_shrimp.spatial.surface import Surface


@dataclass(frozen=True)
class Assessed:
    group: Group
    what: str | None
    """What the total is of, if that is known."""
    surface: Surface
    """Shrimp per m² with cores; otherwise whatever was counted, per m²."""
    total: float
    from_sites: Variance
    from_cores: Variance
    calibration: Calibration | None
    burrows: Surface
    """The map of what was counted, as a run without cores gives it."""
    counted_total: float
    counted_variance: Variance
    threshold: float
    threshold_unit: str

    @property
    def sd(self) -> float:
        return (self.from_sites + self.from_cores).sd

    @property
    def unit(self) -> str:
        return "shrimp" if self.calibration else "counted"

    @property
    def bed(self) -> Bed:
        return self.surface.bed

    @property
    def area_m2(self) -> float:
        return self.bed.area_m2

    @property
    def n_sites(self) -> int:
        return len(self.surface.sites)

    def in_burrows(self) -> "Assessed":
        """The same survey without its cores."""
        if self.calibration is None:
            return self
        return replace(
            self,
            what="burrows",
            surface=self.burrows,
            total=self.counted_total,
            from_sites=self.counted_variance,
            from_cores=NO_VARIANCE,
            calibration=None,
        )

    def error_maps(self, grid: Grid | None = None) -> ErrorMaps:
        """The maps of error and chance, on any grid in the bed's CRS."""
        return self._error_maps if grid is None else self._on(grid)

    def draw_errors(self, count: int, rng: np.random.Generator) -> tuple[Grid, Floats]:
        """Errors of the density in coarse cells, by draw, row and column. They are 0 off the bed.

        They are correlated in space and grow with the density, and their sum over the bed has the
        sd of `from_sites`. They hold neither the cores' error nor the scatter between quadrats.
        """
        return error_maps.draw_errors(self.surface, self.from_sites.sd, count, rng)

    @cached_property
    def _error_maps(self) -> ErrorMaps:
        return self._on(grid_of_about(error_maps.CELLS, self.surface.grid, self.area_m2))

    def _on(self, grid: Grid) -> ErrorMaps:
        shares, line = self.surface.shares_of(grid), self.calibration
        counted = self.burrows.sites.values
        density, sd = judged = error_maps.density_and_sd(self.burrows, grid, shares > 0)
        if np.ptp(counted) == 0:  # Sites that all agree say nothing of what lies between them.
            density, sd = judged = density, sd * np.nan
        from_sites = sd
        if line is not None:
            burrows, shrimp = density, self.surface
            density = (
                shrimp.following(burrows) if shrimp.follows else shrimp.cells(grid, shares > 0)
            )
            from_sites = sd * float(self.surface.sites.values.std() / (counted.std() or 1))
            sd = np.sqrt(from_sites**2 + line.variance_at(burrows) * line.applies_to(burrows))
            judged = (density, sd) if self.threshold_unit == "shrimp" else judged
        df = sites_df(counted)
        chance = np.full(grid.shape, np.nan)
        known = np.isfinite(judged[1])
        chance[known] = chance_over(self.threshold, judged[0][known], judged[1][known], df)
        return ErrorMaps(grid, shares, density, sd, from_sites, chance, df)
