"""What is fixed before any fit: the life history, and the switches that make seven models."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from spatial_shrimp.common import Ints
from spatial_shrimp.errors import InputError, suggest


@dataclass(frozen=True)
class PriorBounds:
    variance_min: float
    variance_max: float
    first_month_sd: float
    thesis_beta_max: float
    thesis_settlement_max: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 < value < np.inf:
                raise InputError(f"priors.{name} is {value}. Give a number above 0.")
        if self.variance_min >= self.variance_max:
            raise InputError("priors.variance_min must be below priors.variance_max.")


@dataclass(frozen=True)
class LifeHistory:
    """A species, as the stage model sees it. The preset explains each field."""

    length_edges_mm: tuple[float, ...]
    settling_stages: int
    smallest_step: int
    seasons: dict[str, tuple[int, ...]]
    priors: PriorBounds

    def __post_init__(self) -> None:
        edges = self.length_edges_mm
        if len(edges) < 2 or not all(low < high for low, high in pairwise(edges)):
            raise InputError("length_edges_mm must hold two or more lengths, in rising order.")
        if not 1 <= self.smallest_step <= self.settling_stages:
            raise InputError(
                "smallest_step must be from 1 to settling_stages: otherwise some stage is "
                "reached neither by settlers nor by growth."
            )
        if sorted(m for months in self.seasons.values() for m in months) != list(range(1, 13)):
            raise InputError("The seasons must hold each of the months 1 to 12 exactly once.")

    @property
    def season_names(self) -> tuple[str, ...]:
        """A parameter file drops one of the preset's seasons by giving it no months."""
        return tuple(name for name, months in self.seasons.items() if months)

    def season_of(self, calendar_months: Iterable[int]) -> Ints:
        index = {m: i for i, name in enumerate(self.season_names) for m in self.seasons[name]}
        return np.array([index[month] for month in calendar_months], dtype=int)


@dataclass(frozen=True)
class Model:
    name: str
    description: str
    survival_by_size: bool = False
    growth_by_size: bool = False
    crowding: Literal["within", "all"] | None = None


MODELS = {
    model.name: model
    for model in (
        Model("NULL", "One survival and one growth for all sizes"),
        Model("SDG", "Growth depends on size", growth_by_size=True),
        Model("SDS", "Survival depends on size", survival_by_size=True),
        Model("BW", "Survival falls with the stage's own density", crowding="within"),
        Model("BA", "Survival falls with the density of all stages", crowding="all"),
        Model(
            "BWS",
            "Survival depends on size and on the stage's own density",
            survival_by_size=True,
            crowding="within",
        ),
        Model(
            "BAS",
            "Survival depends on size and on the density of all stages",
            survival_by_size=True,
            crowding="all",
        ),
    )
}


def choose_models(names: str | Iterable[str]) -> tuple[Model, ...]:
    """The models in a list or a comma-separated text, each once. "all" stands for all seven."""
    listed = names.split(",") if isinstance(names, str) else names
    wanted = {name.strip().upper() for name in listed} - {""}
    for name in sorted(wanted - {"ALL", *MODELS}):
        raise InputError(f"There is no model '{name}'. {suggest(name, MODELS)}")
    if not wanted:
        raise InputError(f"No model is named. Choose from {', '.join(MODELS)}, or say all.")
    return tuple(model for name, model in MODELS.items() if wanted & {name, "ALL"})
