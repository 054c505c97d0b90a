"""The bed that a forecast starts from: its map, its earlier surveys and its ages."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp.ages.model.classes import Ages
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.forecast.api.arguments import StartArguments, settle
from spatial_shrimp.forecast.model.history import NO_HISTORY, History
from spatial_shrimp.forecast.model.start import Start
from spatial_shrimp.forecast.model.survey import Survey
from spatial_shrimp.forecast.read.density_map import Band, DensityMap, is_year
from spatial_shrimp.forecast.read.tables import AgeStructure, read_age_structure
from spatial_shrimp.forecast.read.totals import ASSUMED_CV, Totals, read_history
from spatial_shrimp.frame.call import Call

_DISAGREE = 1.25


@dataclass(frozen=True)
class Surveyed:
    survey: Survey
    unit: str
    burrows: Survey | None
    """The same bed in burrows, if `survey` is of shrimp and its burrows are known."""
    burrows_have_history: bool
    """The burrows' history covers the same surveys as the shrimp's."""


def settle_unit(
    call: Call, found: DensityMap, map_unit: str | None, line: tuple[float, float] | None
) -> DensityMap:
    """The map in shrimp if there is a way to convert it, with its burrows where they are known."""
    if map_unit is None and found.unit is None:
        call.warn(
            f"{found.name} does not say what it counts, and is taken as shrimp per m². "
            "If it is burrows, give `map_unit='burrows'`."
        )
    found = replace(found, unit=settle(call, "map_unit", map_unit, found.unit or "shrimp"))
    if found.unit == "burrows":
        if line is None and found.what:
            call.warn(
                f"The map is of {found.what}, so the threshold and any recruitment are taken as "
                f"{found.what} per m². Check them, because the defaults are for ghost shrimp."
            )
        elif line is None:
            call.note(f"{found.name} is taken as a map of burrows, so the forecast is of burrows.")
        return found.as_shrimp(*line) if line else replace(found, burrows=None)
    own = found.now.line
    if line or (found.burrows is None and own and own[1] > 0):
        return replace(found, burrows=found.as_burrows(line))
    return found


def map_of(start: Start) -> DensityMap | None:
    if start.grid is None:
        return None
    band = Band(str(start.year), np.asarray(start.density), start.cv)
    return DensityMap("The start", start.grid, [band], group=None, unit="shrimp")


def read_survey(
    call: Call, given: StartArguments, found: DensityMap | None, own: Start | None
) -> Surveyed:
    """From the map that was `found`, the caller's `own` start, one density, or the totals."""
    elsewhere = found is not None or own is not None or given.start_density is not None
    totals = None
    if given.history is not None:
        totals = read_history(call.source("history", given.history), per_m2=elsewhere)
    unit = (found and found.unit) or given.map_unit or (totals and totals.unit) or "shrimp"
    totals = totals and _in_unit(totals, unit, given.map_unit)

    year = own.year if own else given.start_year
    if year is None and found and found.group and is_year(found.group):
        year = int(found.group)
    if year is None and totals:
        year = int(totals.history.years[-1])
    group = (found and found.group) or (str(year) if year else None)
    ages = None if given.numbers is None else _read_ages(call, given.numbers, group)
    if year is None and ages and ages.group and is_year(ages.group):
        year = int(ages.group)
    year = settle(call, "start_year", year, 0)

    start = own or Start(year=year)
    if ages:
        numbers, unaged = ages.sample.numbers, ages.sample.juvenile_share or 0.0
        start = replace(start, numbers_at_age=numbers, juvenile_share=unaged)
    share = settle(call, "juvenile_share", given.juvenile_share, start.juvenile_share)
    ageing = Survey(
        replace(start, juvenile_share=share),
        n_aged=ages.n_aged if ages else 0,
        counts_juveniles=given.juvenile_share is not None or bool(ages and ages.counts_juveniles),
        earlier_ages=ages.earlier if ages else (),
    )

    def counted_in(mapped: DensityMap | None, history: History | None) -> Survey:
        if mapped:
            survey = _on_map(ageing, mapped, given.start_cv)
        elif elsewhere:
            density = start.density if own else given.start_density or 0.0
            survey = _starting(ageing, density=density, cv=given.start_cv or start.cv)
        elif history:
            survey = _from_totals(ageing, history, given.start_cv)
        else:
            return ageing
        return _with_history(survey, history or survey.history)

    survey = counted_in(found, totals.history if totals else None)
    call.chose("start_cv", survey.start.cv)
    if totals:
        _compare(call, survey, totals.history)
    burrows = None
    if (found and found.burrows) or (
        not elsewhere and unit == "shrimp" and totals and totals.burrows
    ):
        burrows = counted_in(found and found.burrows, totals.burrows if totals else None)
    alike = burrows is not None and np.array_equal(burrows.history.years, survey.history.years)
    return Surveyed(survey, unit, burrows, alike and not (totals and totals.burrows is None))


def warn_of_what_is_left_out(call: Call, survey: Survey, settlement: str) -> None:
    """The survey projection allows for every error that it is told of, and names the others."""
    start = survey.start
    if start.grid is not None and survey.errors is None:
        call.warn(
            "The map does not come with its own error, so its pattern is taken as exact, and the "
            "bands of leases and cells are too narrow in the first years. To include that error, "
            "make the map with assess, and leave it in its output folder."
        )
    if len(survey.history) and not start.cv and call.settings["start_cv"] is None and start.mean:
        call.warn("The starting total is taken as exact. Give its relative error with `start_cv`.")
    if start.grid is not None and settlement == "surveyed" and not survey.earlier_maps:
        call.warn(
            "One map cannot show whether the bed's patches persist, so they are assumed to persist "
            "in part. A map with a band for each year's survey would show it."
        )


def _starting(survey: Survey, **start: Any) -> Survey:
    return replace(survey, start=replace(survey.start, **start))


def _on_map(survey: Survey, found: DensityMap, cv: float | None) -> Survey:
    cv = found.now.cv or 0.0 if cv is None else cv
    survey = _starting(survey, density=found.values, grid=found.grid, cv=cv)
    # The start may have been given another year than its band's.
    shift = survey.start.year - int(found.now.name) if found.bands[1:] else 0
    earlier = {int(it.name) + shift: it for it in found.bands[:-1]}
    means = np.array([np.nanmean(it.values, dtype=float) for it in earlier.values()])
    cvs = np.array([ASSUMED_CV if it.cv is None else it.cv for it in earlier.values()])
    return replace(
        survey,
        history=History(np.array(list(earlier), dtype=int), means, means * cvs),
        earlier_maps={year: it.values for year, it in earlier.items()},
        errors=found.errors,
    )


def _from_totals(survey: Survey, history: History, cv: float | None) -> Survey:
    if survey.start.year not in history.years:
        raise InputError(
            f"`history` has no total for {survey.start.year}, only for {some(history.years)}. "
            "Choose one of those with `start_year`, or give `start_density`."
        )
    known = history.until(survey.start.year)
    density, sd = float(known.density[-1]), float(known.sd[-1])
    return _starting(survey, density=density, cv=sd / (density or np.inf) if cv is None else cv)


def _with_history(survey: Survey, history: History) -> Survey:
    start = survey.start
    if start.year in history.years:
        return replace(survey, history=history.until(start.year))
    if start.grid is None and not start.mean and not len(history):
        return replace(survey, history=NO_HISTORY)
    sd = start.mean * (start.cv or ASSUMED_CV)
    return replace(survey, history=history.then(start.year, start.mean, sd))


def _in_unit(totals: Totals, unit: str, map_unit: str | None) -> Totals:
    if totals.unit in (None, unit) or (map_unit == "shrimp" == unit):
        return totals
    if unit == "burrows" and totals.burrows:
        return Totals(totals.burrows, unit, None)
    raise InputError(
        f"The totals in `history` are of {totals.unit}, but the forecast is of {unit}. Give totals "
        "from the same assessment as the map."
    )


def _compare(call: Call, survey: Survey, history: History) -> None:
    start, listed = survey.start, float(survey.history.density[-1])
    if later := history.years[history.years > start.year].tolist():
        call.note(f"The totals of {some(later)} come after the start, and were not used.")
    if not start.mean / _DISAGREE <= listed <= start.mean * _DISAGREE:
        call.warn(
            f"`history` gives {listed:.3g} per m² for {start.year}, but the forecast starts from "
            f"{start.mean:.3g}. Check that they are of the same bed, year and unit."
        )


def _read_ages(call: Call, numbers: Any, group: str | None) -> AgeStructure:
    if isinstance(numbers, Ages):
        numbers = numbers.numbers or _proportions(numbers)
    return read_age_structure(call.source("numbers", numbers), group)


def _proportions(ages: Ages) -> pd.DataFrame:
    """Only the proportions matter here, so ages serve without an assessment."""
    tables = [
        pd.DataFrame({"age": it.classes.ages, "number": it.classes.mixture.proportions})
        .groupby("age", as_index=False)
        .sum()
        .assign(year=group, n_aged=it.classes.mixture.n, juvenile_share=it.unaged_share)
        for group, it in ages.groups.items()
    ]
    return pd.concat(tables, ignore_index=True)
