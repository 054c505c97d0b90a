"""The result for one survey of one bed: the density map, the total and its interval."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from geopandas import GeoDataFrame

from spatial_shrimp.beds.model.assessed import Assessed
from spatial_shrimp.beds.model.calibration import Calibration
from spatial_shrimp.beds.model.error_maps import ErrorMaps
from spatial_shrimp.beds.model.interval import Change, Estimate, Total
from spatial_shrimp.beds.model.zones import Zone, zone_frame
from spatial_shrimp.common import Floats
from spatial_shrimp.groups import Group
from spatial_shrimp.result import Result
from spatial_shrimp.spatial.blocks import Blocks
from spatial_shrimp.spatial.surface import Surface

if TYPE_CHECKING:
    from xarray import DataArray

ThresholdUnit = Literal["burrows", "shrimp"]
Interval = Literal["variogram", "blocks"]


@dataclass(frozen=True)
class Threshold:
    """How much of the bed is denser than `value`, in `unit` per m²."""

    value: float
    unit: str
    area_m2: float
    applies: bool = True
    """False where nobody asked for one and burrows were not counted. It is then not reported."""
    named: bool = True
    """False where we do not know what was counted, so that `unit` is only the default."""

    def __str__(self) -> str:
        return f"{self.value:g}{f' {self.unit}' * self.named} per m²"


@dataclass(frozen=True)
class StratumTotal(Estimate):
    name: str
    n_sites: int
    area_m2: float
    design_total: float


@dataclass(frozen=True)
class Abundance(Total, Result):
    """The total over the bed, with the interval that allows for both sites and cores.

    `total` is the estimate and `sd` its standard deviation. `ci_low` and `ci_high` are the ends of
    its 95% interval.
    """

    tool = "assess"

    surface: Surface
    """Shrimp per m² with cores; otherwise whatever was counted, per m²."""
    counted: Floats
    """The density that was counted at each of the surface's sites."""
    calibration: Calibration | None
    paper: Estimate
    """The paper's interval, which takes the regression as exact. With cores it is too narrow."""
    design: Estimate | None
    """The area times the mean of the sites inside it, by strata if there are any."""
    local_variance: float
    """The design-based variance from the sites, which leaves out the bed's broad trends."""
    blocks: Blocks
    threshold: Threshold
    warnings: tuple[str, ...]
    by_blocks: Estimate
    """The interval from resampling blocks of sites, with the cores' error."""
    interval: Interval
    even_effort: bool
    """Whether the sites are spread evenly enough for their plain mean to be trusted."""
    column: str
    """The column that was counted."""
    strata: tuple[StratumTotal, ...]
    zone_totals: tuple[Zone, ...]
    _assessed: Assessed

    @property
    def group(self) -> Group:
        return self._assessed.group

    @property
    def what(self) -> str | None:
        """What the total is of, such as "shrimp" or "kg of scallops", if that is known."""
        return self._assessed.what

    @property
    def unit(self) -> str:
        return "shrimp" if self.calibration else "counted"

    @property
    def n_sites(self) -> int:
        return len(self.surface.sites)

    @property
    def area_m2(self) -> float:
        return self.surface.bed.area_m2

    @property
    def mean_density(self) -> float:
        return self.total / self.area_m2

    @property
    def has_interval(self) -> bool:
        """False where the counts all agree, so that they cannot show how wrong the total may be."""
        return self.sd > 1e-9 * self.total

    @property
    def share_from_cores(self) -> float:
        """The part of the variance that is due to the regression."""
        return self.from_cores.value / self.sd**2 if self.sd else 0.0

    @property
    def zones(self) -> GeoDataFrame:
        """Each zone's total, as zones.gpkg holds it."""
        return zone_frame({self.group: self.zone_totals}, self.surface.bed.crs)

    @property
    def stratum_table(self) -> pd.DataFrame:
        """Each stratum's total, as strata.csv holds it."""
        names = ("n_sites", "area_m2", "total", "sd", "ci_low", "ci_high", "design_total")
        rows = [
            [self.group, it.name, *(getattr(it, name) for name in names), it.total / it.area_m2]
            for it in self.strata
        ]
        return pd.DataFrame(rows, columns=["group", "stratum", *names, "mean_density"])

    def assessed(self) -> Assessed:
        """What later tools need of this survey."""
        return self._assessed

    def error_maps(self) -> ErrorMaps:
        """Each place's sd, 95% band and chance of being over the threshold."""
        return self._assessed.error_maps()

    def to_xarray(self) -> "DataArray":
        """The density map, with its coordinates and CRS."""
        return self.surface.to_xarray()

    def records(self) -> list[dict[str, Any]]:
        return [record(self, None)]


def record(survey: Abundance, change: Change | None) -> dict[str, Any]:
    line, (of_map,), assessed = survey.calibration, survey.surface.records(), survey.assessed()
    threshold = survey.threshold if survey.threshold.applies else None

    def fields(prefix: str, source: Any, *names: str) -> dict[str, Any]:
        unknown = () if survey.has_interval else ("ci_low", "ci_high")
        return {prefix + it: None if it in unknown else getattr(source, it, None) for it in names}

    return {
        "group": survey.group,
        **fields("", survey, "n_sites", "area_m2", "total", "sd", "ci_low", "ci_high"),
        **fields("", survey, "mean_density", "unit", "share_from_cores"),
        **{name: of_map[name] for name in ("power", "neighbours", "cv_rmse")},
        "change": change and change.share,
        **fields("change_", change, "ci_low", "ci_high"),
        **fields("paper_", survey.paper, "sd", "ci_low", "ci_high"),
        **fields("design_", survey.design, "total", "sd", "ci_low", "ci_high"),
        "threshold": threshold and threshold.value,
        "threshold_unit": threshold and threshold.unit,
        "area_above_threshold_m2": threshold and threshold.area_m2,
        "n_cores": len(line.burrows) if line else None,
        **fields("", line, "intercept", "slope"),
        "adjusted_r2": line.fit.adjusted_r2 if line else None,
        "block_size": survey.blocks.size,
        "n_blocks": survey.blocks.count,
        **fields("", survey, "what", "interval", "even_effort"),
        **fields("blocks_", survey.by_blocks, "sd", "ci_low", "ci_high"),
        "counted_total": assessed.counted_total,
        "counted_sd": assessed.counted_variance.sd,
        "n_strata": len(survey.strata) or None,
        **{it: of_map[it] for it in ("method", "variogram", "nugget", "partial_sill", "range")},
    }
