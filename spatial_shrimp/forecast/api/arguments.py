"""The arguments of `project` in groups, and those that cannot go together."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from pandas import DataFrame

from spatial_shrimp.ages.read.results import check_made_by
from spatial_shrimp.beds.model.abundance import Abundance
from spatial_shrimp.beds.model.series import Series
from spatial_shrimp.errors import InputError
from spatial_shrimp.forecast.model.population import Population
from spatial_shrimp.forecast.model.species import PRESET, Species
from spatial_shrimp.forecast.model.start import Start
from spatial_shrimp.frame.call import Call

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_RIVALS = (
    ("recruitment", "recruitment_series"),
    ("dispersion", "recruitment_series"),
    ("mortality", "mortality_table"),
    ("start_density", "density"),
)
_STARTS = ("density", "start_density", "history")
_NEEDS = {
    "band": ("density",),
    "map_unit": ("density", "history", "start_density"),
    "leases": ("density",),
    "lease_name": ("leases",),
    "multipliers": ("cells",),
    "cells_band": ("cells",),
    "recruits": ("recruitment_series",),
    "mortality_group": ("mortality_table",),
    "intercept": ("slope",),
    **dict.fromkeys(("numbers", "juvenile_share", "start_cv"), _STARTS),
}
_MADE_BY = {
    "history": ("assess",),
    "numbers": ("ages",),
    "mortality": ("mortality", "lengths"),
    "mortality_table": ("mortality", "lengths"),
    "cells": ("habitat",),
    **dict.fromkeys(("recruitment_series", "treatments", "multipliers"), ()),
}


@dataclass(frozen=True)
class RateArguments:
    recruitment: float | None
    recruitment_series: Any
    recruits: str | None
    mortality: float | None
    mortality_table: Any
    mortality_group: str | None
    dispersion: float | None
    cohort_sd: float | None
    recruit_age: int | None
    max_age: int | None
    juveniles: float | None


@dataclass(frozen=True)
class StartArguments:
    history: Any
    numbers: Any
    start_density: float | None
    start_year: int | None
    juvenile_share: float | None
    start_cv: float | None
    map_unit: str | None


@dataclass(frozen=True)
class ThresholdArguments:
    threshold: float
    threshold_unit: str
    judge_in: str
    intercept: float | None
    slope: float | None
    parameters: Any

    @property
    def line(self) -> tuple[float, float] | None:
        return None if self.slope is None else (self.intercept or 0.0, self.slope)


def check_results(call: Call) -> None:
    for name, tools in _MADE_BY.items():
        check_made_by(name, call.settings[name], *tools)


def check_together(given: set[str]) -> None:
    """An argument that would be ignored is refused, so that nobody believes it was used."""
    for one, other in _RIVALS:
        if {one, other} <= given:
            raise InputError(f"Give `{one}` or `{other}`, not both.")
    if "start" in given:
        if clash := given & {*_STARTS[:2], "band", "start_year", "juvenile_share", "start_cv"}:
            raise InputError(f"Give `start` or `{min(clash)}`, not both.")
        given = given | {"density"}
    for one, others in _NEEDS.items():
        if one in given and not given.intersection(others):
            raise InputError(f"`{one}` needs {' or '.join(f'`{it}`' for it in others)} too.")


def settle(call: Call, name: str, given: Any, otherwise: Any) -> Any:
    """The value that was given, or else the one that is chosen and recorded here."""
    value = otherwise if given is None else given
    call.chose(name, value)
    return value


def sort_objects(
    call: Call, population: Any, start: Any, density: Any, parameters: Any
) -> tuple[Population | None, Species, Start | None, Any]:
    """The caller's own rates and start, the species, and the map, wherever each was given."""
    assessed = [it for it in (population, start) if isinstance(it, Abundance | Series)]
    if len(assessed) + (density is not None) > 1:
        raise InputError("The assessment is given twice. Give it once, as `density`.")
    if not isinstance(population, Population | Species | Abundance | Series | None):
        raise InputError(
            "The first argument must be an assessment, a raster's path, a preset or a Population, "
            f"not {type(population).__name__}. Give a table of totals as `history`."
        )
    if not isinstance(start, Start | Abundance | Series | None):
        raise InputError(
            f"`start` must be an assessment or a Start, not {type(start).__name__}. Give ages as "
            "`numbers`, and a mortality as `mortality`."
        )
    if isinstance(population, Species) and parameters is not None:
        raise InputError("Give a preset or `parameters`, not both.")
    return (
        population if isinstance(population, Population) else None,
        population if isinstance(population, Species) else call.preset(PRESET, Species, parameters),
        start if isinstance(start, Start) else None,
        assessed[0] if assessed else density,
    )


def settle_settlement(call: Call, given: str | None, projection: str, *, mapped: bool) -> str:
    possible = projection == "survey" and mapped
    if given == "surveyed" and not possible:
        raise InputError("`settlement='surveyed'` needs `density` and `projection='survey'`.")
    return str(settle(call, "settlement", given, "surveyed" if possible else "even"))


def takes_paths_for_results(
    function: Callable[Arguments, Returned],
) -> Callable[Arguments, Returned]:
    """Where the result of `assess` or `estimate_mortality` may go, so may its file or table."""

    @functools.wraps(function)
    def wrapped(*args: Any, **kwargs: Any) -> Returned:
        if args and isinstance(args[0], str | PathLike) and "density" not in kwargs:
            args, kwargs["density"] = (None, *args[1:]), args[0]
        died = kwargs.get("mortality")
        named = isinstance(died, str) and Path(died).suffix[1:].isalpha()
        table = named or isinstance(died, PathLike | DataFrame)
        if table and kwargs.get("mortality_table") is None:
            kwargs["mortality_table"] = kwargs.pop("mortality")
        return function(*args, **kwargs)

    return wrapped


def threshold_follows_objects(
    function: Callable[Arguments, Returned],
) -> Callable[Arguments, Returned]:
    """Beside a `Population` or a `Start`, a threshold with no unit is in that of the densities."""

    @functools.wraps(function)
    def wrapped(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        values = (*args, *kwargs.values())
        built = any(isinstance(it, Population | Start) for it in values)
        assessed = "density" in kwargs or any(isinstance(it, Abundance | Series) for it in values)
        if built and not assessed and "threshold" in kwargs:
            kwargs.setdefault("threshold_unit", kwargs.get("map_unit") or "shrimp")
        return function(*args, **kwargs)

    return wrapped
