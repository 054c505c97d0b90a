"""The forecast of a bed."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from spatial_shrimp.beds.model.abundance import Abundance
from spatial_shrimp.beds.model.series import Series
from spatial_shrimp.common import Progress, no_progress
from spatial_shrimp.errors import InputError
from spatial_shrimp.forecast.api import places
from spatial_shrimp.forecast.api.arguments import (
    RateArguments,
    StartArguments,
    ThresholdArguments,
    check_results,
    check_together,
    settle,
    settle_settlement,
    sort_objects,
    takes_paths_for_results,
    threshold_follows_objects,
)
from spatial_shrimp.forecast.api.rates import check_rates, read_rates
from spatial_shrimp.forecast.api.start import (
    map_of,
    read_survey,
    settle_unit,
    warn_of_what_is_left_out,
)
from spatial_shrimp.forecast.api.threshold import settle_threshold
from spatial_shrimp.forecast.model.cells import Scales
from spatial_shrimp.forecast.model.forecast import Basis, Forecast
from spatial_shrimp.forecast.model.population import Population
from spatial_shrimp.forecast.model.projection import project_bed
from spatial_shrimp.forecast.model.simulation import Case
from spatial_shrimp.forecast.model.species import Species
from spatial_shrimp.forecast.model.start import Start
from spatial_shrimp.forecast.options import OPTIONS
from spatial_shrimp.forecast.read.assessed import read_map
from spatial_shrimp.frame.call import current
from spatial_shrimp.frame.chain import earlier_warnings
from spatial_shrimp.frame.public import public
from spatial_shrimp.result import Result


@takes_paths_for_results
@threshold_follows_objects
@public(OPTIONS)
def project(
    population: Population | Species | Abundance | Series | str | Path | None = None,
    start: Start | Abundance | Series | None = None,
    *,
    density: Any = None,
    band: str | int | None = None,
    history: Any = None,
    numbers: Any = None,
    start_density: float | None = None,
    start_year: int | None = None,
    juvenile_share: float | None = None,
    juveniles: float | None = None,
    start_cv: float | None = None,
    recruitment: float | None = None,
    recruitment_series: Any = None,
    recruits: str | None = None,
    mortality: Any = None,
    mortality_table: Any = None,
    mortality_group: str | None = None,
    projection: str | None = None,
    dispersion: float | None = None,
    cohort_sd: float | None = None,
    recruit_age: int | None = None,
    max_age: int | None = None,
    parameters: Any = None,
    years: int = 15,
    runs: int = 500,
    seed: int = 1,
    threshold: float = 10,
    threshold_unit: str = "burrows",
    judge_in: str = "burrows",
    map_unit: str | None = None,
    intercept: float | None = None,
    slope: float | None = None,
    leases: Any = None,
    lease_name: str | None = None,
    likely: float = 0.5,
    kill: float = 0.8,
    treatments: Any = (),
    cells: Any = None,
    multipliers: Any = None,
    cells_band: str | None = None,
    scales: Scales | None = None,
    settlement: str | None = None,
    progress: Progress = no_progress,
    **shared: Any,
) -> Forecast:
    """Forecast a bed's density, and its chance of being over a threshold, year by year.

    Each cohort follows N(a + 1, t + 1) = N(a, t) × (1 − M). From a survey, recruitment is random
    and learnt from the bed's own totals, patches persist as far as its maps show that they do, and
    the errors of the map, the ages, the cores and the rates are all carried forward.

    Parameters
    ----------
    population
        The result of `assess` or `assess_series`, the path of a raster of densities per m², a
        species' preset, or a `Population` of rates.
    start
        The result of `assess` or `assess_series`, or a `Start`. With no survey of any kind, the bed
        is empty until the recruits of year 1.
    density
        The same result of an assessment, or the path of a raster of densities per m².
    band
        The survey to start from, by name or number. By default, the latest year.
    history
        Yearly totals, as a table of `year`, `total`, `sd` and `area_m2` (m²), or a `Series`. By
        default, the earlier years of the map. With no map, the forecast starts from the last.
    numbers
        The result of `estimate_ages` or `numbers_at_age`, or a table of `age` and `number`.
    start_density
        Shrimp per m² at the start, if there is no map.
    start_year
        The year of the survey, if the map does not name it.
    juvenile_share
        The share of the start that is below `recruit_age`, from 0 to 1. By default from `numbers`.
    juveniles
        Juveniles per m² in an average year ahead. By default they follow from the survey.
    start_cv
        The standard error of the starting total over that total. By default the assessment's.
    recruitment
        Shrimp per m² that reach `recruit_age` in an average year. By default it is learnt.
    recruitment_series, recruits
        A table of yearly recruits per m² to fit in its place, and the name of its column.
    mortality
        The fraction that dies in a year, or the result of `estimate_mortality` or
        `analyse_lengths`, or the mortality.csv of either.
    mortality_table, mortality_group
        A table of `annual_mortality` or `z` (per year) with `z_se`, and the group to take from it.
    projection
        "survey", which is the default from a survey, or one of the published projections:
        "constant" (the default otherwise), "cohort" or "stochastic".
    dispersion
        The size k of random recruitment, which is smaller when it is more erratic.
    cohort_sd
        The standard deviation of Z between cohorts, per year.
    recruit_age, max_age
        The first and last ages of the model, in years.
    parameters
        Another species' defaults, as a parameter file, a dict or a preset.
    years
        How many years to look ahead.
    runs, seed
        How many futures to draw, and the seed of their random numbers.
    threshold, threshold_unit
        The density of concern per m², in "burrows" or "shrimp". Beside a `Population` or a `Start`
        and no assessment, a threshold that is given with no unit is in that of the densities.
    judge_in
        "burrows" sets a threshold in burrows against a forecast of the survey's burrows. "shrimp"
        turns it into shrimp by the cores' regression.
    map_unit
        What the map counts, "burrows" or "shrimp", if it does not say.
    intercept, slope
        Shrimp per m² = intercept + slope × burrows per m², in place of the map's own regression.
    leases, lease_name
        Polygons to report on one by one, and the column of their names. They may be a path, a
        GeoDataFrame, a GeoSeries indexed by name, or a dict of shapes in the map's CRS.
    likely
        The chance, from 0 to 1, at which a lease counts as likely to be over the threshold.
    kill
        The share that one treatment kills, from 0 to 1, for weighing each lease's `choices`.
    treatments
        A table of `year`, `kill` and `lease` or a polygon, or a list of `Treatment`.
    cells, multipliers, cells_band
        Classes of ground (the result of `map_habitat`, or one of its files), a table of their
        multipliers of recruitment and of Z, and the month of salinity to use.
    scales
        Those multipliers as arrays, with one for each cell of the map.
    settlement
        Where recruits settle: "surveyed" (as the maps show), "even" or "patchy".
    progress
        A function that is called with the share of the work that is done.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> totals = shrimp.sample_folder() / "forecast/totals.csv"
    >>> shrimp.project(history=totals, mortality=0.72, years=1).answer
    'With no treatment, the bed is forecast to average ... shrimp per m² in 2015 ...'
    """
    call = current()
    call.step("Reading", until=0.2)
    check_results(call)
    own, species, start, density = sort_objects(call, population, start, density, parameters)
    wanted, limit = call.typed(RateArguments), call.typed(ThresholdArguments)
    if isinstance(mortality, Result) and mortality_table is None:
        wanted = replace(wanted, mortality=None, mortality_table=mortality)
    given = {**call.settings, **vars(wanted), "start": start, "density": density}
    check_together({name for name, value in given.items() if value is not None})
    call.warn(*earlier_warnings(density, history, numbers, wanted.mortality_table, cells))

    surveyed_somehow = any(it is not None for it in (start, density, start_density, history))
    usual = own.projection if own else "survey" if surveyed_somehow else "constant"
    projection = settle(call, "projection", projection, usual)
    found = map_of(start) if start else None
    if density is not None:
        found = read_map(
            call,
            density,
            call.settings["band"],
            draws=runs if projection == "survey" else 0,
            seed=seed,
            with_burrows=threshold_unit == judge_in == "burrows",
        )
        call.chose("band", found.now.name)
    found = found and settle_unit(call, found, map_unit, limit.line)
    settlement = settle_settlement(call, settlement, projection, mapped=found is not None)
    surveyed = read_survey(call, call.typed(StartArguments), found, start)
    survey, unit = surveyed.survey, surveyed.unit
    rates = read_rates(
        call,
        wanted,
        own,
        species,
        projection=projection,
        group=found.group if found else None,
        can_learn=len(survey.history) > 0,
    )
    bed_rates, warnings = rates.for_bed(survey, unit)
    call.warn(*warnings)
    counts = (found and found.what) or unit
    check_rates(call, rates, bed_rates, survey, counts)
    if projection == "survey":
        warn_of_what_is_left_out(call, survey, settlement)
    judged = settle_threshold(call, limit, surveyed, found, rates, bed_rates)

    if scales is not None and (cells is not None or not isinstance(scales, Scales)):
        raise InputError("`scales` must be a Scales, and takes the place of `cells`.")
    classes = places.read_classes(call, cells, multipliers, cells_band, found)
    case, in_burrows = Case(bed_rates, survey, judged.value, rates.learn), judged.case
    if classes and classes.areas is not None:
        case = case.in_parts(classes.areas)
        in_burrows = in_burrows and in_burrows.in_parts(classes.areas)
    shapes = places.read_leases(call, leases, lease_name, found)
    forecast = project_bed(
        case,
        in_burrows,
        years=years,
        runs=runs,
        seed=seed,
        scales=classes.scales if classes else scales or Scales(),
        settlement=settlement,
        leases=shapes,
        likely=likely,
        treatments=places.read_treatments(call, treatments, shapes, found),
        kill=kill,
        progress=call.step("Projecting", until=0.6),
    )
    past = rates.try_on_past(survey, unit, seed)
    if past and not past.beats_no_change:
        call.warn(past.verdict)
    basis = Basis(
        counts,
        judged.burrows,
        judged.converted_by,
        history=survey.history,
        learnt=rates.learn,
        fit=rates.fit,
        has_map_error=survey.errors is not None,
        n_aged=survey.n_aged,
        seen=survey.seen(bed_rates),
        classes=classes.classes if classes else None,
    )
    return replace(forecast, hindcast=past, basis=basis)
