"""Many scenarios of one bay, each beside the baseline."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from spatial_shrimp.common import Progress, no_progress
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import current
from spatial_shrimp.frame.options import Choice, Number, Texts
from spatial_shrimp.frame.public import public
from spatial_shrimp.nursery.model.experiments import READY_MADE, Comparison, combinations, compare
from spatial_shrimp.nursery.model.runs import Runs
from spatial_shrimp.nursery.model.scenario import Scenario
from spatial_shrimp.nursery.model.season import Forcing
from spatial_shrimp.nursery.read.bay import BAY, RULES, RUNNING, read_bay, running
from spatial_shrimp.nursery.read.land import LAND
from spatial_shrimp.nursery.read.weather import DETAILS

OPTIONS = (
    *BAY,
    Choice(
        "experiment",
        "Ready-made experiment",
        "The paper's test of sensitivity, or its shifts in the timing of recruitment.",
        choices=tuple(READY_MADE),
    ),
    Texts(
        "vary",
        "Vary",
        "Values to try, such as sea_level=0.1,0.2. You can vary salinity, shift_days, sea_level, "
        "accretion, or a factor on growth, mortality, movement, tide or air. With several, every "
        "combination is run.",
    ),
    *LAND,
    *RULES,
    *RUNNING,
    *DETAILS,
)


@public(OPTIONS)
def compare_scenarios(
    cells: Any,
    forcing: Forcing | None = None,
    parameters: Any = None,
    *,
    experiment: str | None = None,
    vary: Mapping[str, Any] | Sequence[str] | None = None,
    scenarios: Iterable[Scenario] | None = None,
    runs: Runs | None = None,
    progress: Progress = no_progress,
    **shared: Any,
) -> Comparison:
    """Run the nursery model for many scenarios, and compare each with the same year's baseline.

    Give one of `experiment`, `vary` and `scenarios`.

    Parameters
    ----------
    cells
        The result of `map_habitat`, the path of its cells.csv, or a table with the columns year,
        month, habitat, zone and area_ha.
    forcing
        Series that are already in local standard time, in place of `tide` and `air`.
    parameters
        The constants that differ from the preset: a TOML file or a dict, or else a whole set.
    experiment
        "sensitivity" for the paper's Table 2.1, or "timing" for its shifts of recruitment.
    vary
        Values for the factors "growth", "mortality", "movement", "tide" and "air", or for
        "salinity", "shift_days", and "sea_level" and "accretion" in metres. Every combination is
        run.
    scenarios
        A list of `Scenario` objects.
    runs
        How to run, as one object, in place of `replicates`, `seed`, `expected` and `workers`.
    progress
        Called with the share of the work that is done, from 0 to 1.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> folder = shrimp.sample_folder() / "nursery"
    >>> weather = {"tide": folder / "tide.csv", "air": folder / "air.csv"}
    >>> tried = shrimp.compare_scenarios(
    ...     folder / "cells.csv", years=2011, vary={"growth": [0.9, 1.1]}, **weather
    ... )
    >>> tried.scenarios["scenario"].tolist()
    ['baseline', 'growth × 0.9', 'growth × 1.1']
    """
    call = current()
    asked = _scenarios(experiment, call.settings["vary"], scenarios)
    bay = read_bay(call, forcing, asked)
    with running(call, bay, runs) as (how, advance):
        return replace(compare(bay, asked, how, advance), ready_made=experiment)


def _scenarios(experiment: str | None, vary: list[str], scenarios: Any) -> list[Scenario]:
    if bool(experiment) + bool(vary) + (scenarios is not None) != 1:
        raise InputError(
            "Give either `experiment` (sensitivity or timing), or `vary`, such as "
            "`vary='sea_level=0.1,0.2,0.3'`."
        )
    if experiment:
        return list(READY_MADE[experiment])
    if scenarios is not None:
        own = list(scenarios) if isinstance(scenarios, Iterable) else [scenarios]
        if not all(isinstance(it, Scenario) for it in own):
            raise InputError("`scenarios` must be a list of Scenario objects. Try `vary`.")
        return own
    values: dict[str, list[Any]] = {}
    for text in vary:
        name, sign, listed = text.partition("=")
        name = name.strip().casefold().replace("-", "_")
        if not sign or name in values:
            raise InputError(f"`vary` takes each name once, as NAME=VALUE,VALUE, not '{text}'.")
        parse = str.casefold if name == "salinity" else Number("vary", "", "").parse
        values[name] = list(dict.fromkeys(parse(it.strip()) for it in listed.split(",")))
    return combinations(values)
