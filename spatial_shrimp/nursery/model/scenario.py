"""A question to ask of the model: what differs from the bay as it was."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np
import pandas as pd

from spatial_shrimp.errors import InputError, suggest
from spatial_shrimp.habitat.model.classes import ZONES
from spatial_shrimp.nursery.model.parameters import NurseryParameters
from spatial_shrimp.nursery.model.season import Season, class_areas
from spatial_shrimp.nursery.model.works import Works

SCALES = ("growth", "mortality", "movement", "tide", "air")
MAX_FACTOR = 10
MAX_SHIFT_DAYS = 365
MAX_SEA_LEVEL_M = 10


@dataclass(frozen=True, eq=False)
class Scenario:
    """The number of recruits stays that of the unchanged bay, whatever happens to its areas."""

    scale: Mapping[str, float] = field(default_factory=dict)
    """Factors on the base growth, the base mortality, the chance of entering the marsh, tide
    heights as they stand on their datum, and air temperatures in °C."""
    salinity: str | None = None
    """The one zone of the whole bay."""
    shift_days: int = 0
    """Recruitment comes this much later."""
    sea_level_m: float = 0.0
    """Added to the tide. Marsh that is then flooded for too long drowns."""
    cells: pd.DataFrame | None = None
    """Other areas, as after marsh is lost or restored."""
    cells_label: str = "other areas"
    accretion_m: float = 0.0
    """Added to the height of all marsh."""
    works: Works | None = None
    """Marsh lost and built. `simulate_nursery` makes this from its polygons."""

    def __post_init__(self) -> None:
        if not isinstance(self.scale, Mapping):
            raise InputError("A scenario's scale must be a dict, such as {'growth': 1.1}.")
        for number in (*self.scale.values(), self.shift_days, self.sea_level_m, self.accretion_m):
            if not isinstance(number, Real):
                raise InputError(f"A scenario's changes must be numbers, not {number!r}.")
        for name, factor in self.scale.items():
            if name not in SCALES:
                raise InputError(f"There is no '{name}' to scale. {suggest(name, SCALES)}")
            if not 0 <= factor <= MAX_FACTOR:
                raise InputError(
                    f"The factor on {name} must be from 0 to {MAX_FACTOR}, not {factor:g}. "
                    f"For 10% less, give {name}=0.9."
                )
        if self.salinity not in (None, *ZONES):
            raise InputError(
                f"'{self.salinity}' is not a salinity zone. {suggest(str(self.salinity), ZONES)}"
            )
        if not (abs(self.shift_days) <= MAX_SHIFT_DAYS and float(self.shift_days).is_integer()):
            raise InputError(
                f"Shift recruitment by whole days, at most {MAX_SHIFT_DAYS} either way, "
                f"not {self.shift_days:g}."
            )
        for what, metres in (("Sea level", self.sea_level_m), ("The marsh", self.accretion_m)):
            if not (math.isfinite(metres) and abs(metres) <= MAX_SEA_LEVEL_M):
                raise InputError(
                    f"{what} can rise or fall by at most {MAX_SEA_LEVEL_M} m, not {metres:g}. "
                    "Give it in metres."
                )

    @property
    def net_rise_m(self) -> float:
        """What the sea gains on the marsh."""
        return self.sea_level_m - self.accretion_m

    @property
    def changes(self) -> list[str]:
        """Each change in words. The baseline has none."""
        words = [f"{name} × {self.scale[name]:g}" for name in SCALES if name in self.scale]
        if self.salinity:
            words.append(f"all {self.salinity} salinity")
        if days := int(self.shift_days):
            words.append(f"recruitment {abs(days)} d {'later' if days > 0 else 'earlier'}")
        if self.sea_level_m:
            words.append(f"sea level {self.sea_level_m:+g} m")
        if self.accretion_m:
            words.append(f"accretion {self.accretion_m:+g} m")
        if self.cells is not None:
            words.append(self.cells_label)
        if self.works:
            words.append(self.works.label)
        return words

    @property
    def label(self) -> str:
        return ", ".join(self.changes) or "baseline"

    def factor(self, name: str) -> float:
        return self.scale.get(name, 1.0)

    def season(self, before: Season) -> Season:
        weather = replace(
            before.weather,
            tide_m=before.weather.tide_m * self.factor("tide") + self.sea_level_m,
            air_c=before.weather.air_c * self.factor("air"),
        )
        areas = before.areas_ha if self.cells is None else class_areas(self.cells, weather.months)
        zones = before.zones
        if self.salinity:
            areas = areas.sum(axis=2, keepdims=True) * (np.array(ZONES) == self.salinity)
            zones = None if zones is None else np.full_like(zones, ZONES.index(self.salinity))
        return replace(before, weather=weather, areas_ha=areas, zones=zones)

    def parameters(self, before: NurseryParameters) -> NurseryParameters:
        entry = before.marsh.entry_probability * self.factor("movement")
        if entry > 1:
            raise InputError(
                f"movement={self.factor('movement'):g} makes the chance of entering the marsh "
                f"{entry:.2f}, which is above 1. The most is "
                f"{math.floor(1000 / before.marsh.entry_probability) / 1000:g}."
            )
        growth, mortality, recruitment = before.growth, before.mortality, before.recruitment
        return replace(
            before,
            marsh=replace(
                before.marsh, entry_probability=entry, edge_m=before.marsh.edge_m + self.accretion_m
            ),
            growth=replace(
                growth,
                mm_per_hour=growth.mm_per_hour * self.factor("growth"),
                sd_mm_per_hour=growth.sd_mm_per_hour * self.factor("growth"),
            ),
            mortality=replace(mortality, per_hour=mortality.per_hour * self.factor("mortality")),
            recruitment=replace(
                recruitment, delay_days=recruitment.delay_days + int(self.shift_days)
            ),
        )


BASELINE = Scenario()
