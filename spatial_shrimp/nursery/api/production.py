"""A bay's production, as it was or under one scenario."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from spatial_shrimp.common import Progress, no_progress
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import current
from spatial_shrimp.frame.options import (
    Assignments,
    Choice,
    Column,
    Integer,
    Number,
    NumberOrColumn,
    Table,
    Text,
    Vector,
)
from spatial_shrimp.frame.public import public
from spatial_shrimp.habitat.model.classes import ZONES
from spatial_shrimp.nursery.model.lengths import check_lengths
from spatial_shrimp.nursery.model.runs import Runs
from spatial_shrimp.nursery.model.scenario import (
    BASELINE,
    MAX_SEA_LEVEL_M,
    MAX_SHIFT_DAYS,
    Scenario,
)
from spatial_shrimp.nursery.model.season import Forcing
from spatial_shrimp.nursery.model.simulate import NurseryResult, simulate
from spatial_shrimp.nursery.model.survey import check_survey
from spatial_shrimp.nursery.read.bay import BAY, RULES, RUNNING, read_bay, running
from spatial_shrimp.nursery.read.field import read_survey
from spatial_shrimp.nursery.read.land import LAND
from spatial_shrimp.nursery.read.tables import read_lengths
from spatial_shrimp.nursery.read.weather import DETAILS
from spatial_shrimp.nursery.read.works import read_works

_METRES: dict[str, Any] = {"minimum": -MAX_SEA_LEVEL_M, "maximum": MAX_SEA_LEVEL_M, "unit": "m"}

OPTIONS = (
    *BAY,
    Text("through", "Also production through", "A month and day, such as 05-31."),
    Assignments(
        "scale",
        "Scale",
        "A factor on growth, mortality, movement, tide or air, such as growth=1.1.",
    ),
    Choice("salinity", "Whole bay at one salinity", "As in a flood or a drought.", choices=ZONES),
    Integer(
        "shift_days",
        "Shift recruitment",
        "Days later, or earlier if negative.",
        minimum=-MAX_SHIFT_DAYS,
        maximum=MAX_SHIFT_DAYS,
        unit="days",
    ),
    Number(
        "sea_level",
        "Change the sea level",
        "Metres added to the tide. Marsh that is then flooded for too long drowns.",
        **_METRES,
    ),
    Number(
        "accretion",
        "Accretion of the marsh",
        "Metres that the marsh builds up in all, while the sea rises.",
        **_METRES,
    ),
    Vector(
        "marsh_lost",
        "Marsh lost",
        "Marsh inside these polygons becomes shallow water.",
        geometry=("polygon",),
    ),
    Vector(
        "marsh_restored",
        "Marsh restored",
        "Polygons that become marsh, such as terraces. If they have names, they are ranked.",
        geometry=("polygon",),
    ),
    Column(
        "project_column",
        "Column of project names",
        "If it is not called project or name.",
        of="marsh_restored",
        advanced=True,
    ),
    NumberOrColumn(
        "project_height",
        "Height of the new marsh",
        "Metres on the tide's datum, or their column if it is not called height_m. By default it "
        "is level with the marsh edge.",
        of="marsh_restored",
        advanced=True,
    ),
    Table("survey", "Survey index", "An index by year, by year and month, or by date."),
    Column("survey_column", "Column of the index", "Such as the catch per haul.", of="survey"),
    Table(
        "survey_lengths",
        "Survey lengths",
        "A date and length_mm for each shrimp, or for each length with a count.",
        advanced=True,
    ),
    *LAND,
    *RULES,
    *RUNNING,
    *DETAILS,
)


@public(OPTIONS)
def simulate_nursery(
    cells: Any,
    forcing: Forcing | None = None,
    parameters: Any = None,
    *,
    scenario: Scenario = BASELINE,
    through: str | None = None,
    scale: Mapping[str, float] | None = None,
    salinity: str | None = None,
    shift_days: int | None = None,
    sea_level: float | None = None,
    accretion: float | None = None,
    marsh_lost: Any = None,
    marsh_restored: Any = None,
    project_column: str | None = None,
    project_height: float | str | None = None,
    survey: Any = None,
    survey_column: str | None = None,
    survey_lengths: Any = None,
    runs: Runs | None = None,
    progress: Progress = no_progress,
    **shared: Any,
) -> NurseryResult:
    """Model the shrimp production of a bay, year by year and place by place.

    Postlarvae settle, move with the tide, grow, die, and leave at 70 mm. A bay with maps is divided
    into patches, and one without into the paper's nine classes. If anything is changed, the tables
    are those of the scenario, and `years` also holds the baseline and the change from it.

    Parameters
    ----------
    cells
        The result of `map_habitat`, the path of its cells.csv, or a table with the columns year,
        month, habitat, zone and area_ha.
    forcing
        Series that are already in local standard time, in place of `tide` and `air`.
    parameters
        The constants that differ from the preset: a TOML file or a dict, or else a whole set.
    scenario
        The changes as one object, in place of `scale` and the four arguments after it.
    through
        A month and day, such as "05-31". The production up to the end of that day is given too.
    scale
        Factors on "growth", "mortality", "movement", "tide" or "air", such as {"growth": 1.1}.
    salinity
        "low", "medium" or "high", to put the whole bay in that zone.
    shift_days
        Days by which recruits come later, or earlier if negative.
    sea_level
        Metres added to the tide. Marsh that is then flooded for too long drowns.
    accretion
        Metres added to the height of all marsh.
    marsh_lost, marsh_restored
        Polygons whose marsh becomes water, and polygons that become marsh: a path, a GeoDataFrame,
        or shapely shapes together with `crs`. Restored polygons with names are ranked as projects.
    project_column
        The column of the projects' names, if it is not called project or name.
    project_height
        The new marsh's height in metres on the tide's datum, or the column that holds it.
    survey, survey_column
        A table of a survey's index by year, month or date, and the index's column.
    survey_lengths
        A table with a date and `length_mm` for each shrimp, or for each length with a `count`.
    runs
        How to run, as one object, in place of `replicates`, `seed`, `expected` and `workers`.
    progress
        Called with the share of the work that is done, from 0 to 1.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> samples = shrimp.sample_folder()
    >>> weather = {"tide": samples / "nursery/tide.csv", "air": samples / "nursery/air.csv"}
    >>> bay = shrimp.simulate_nursery(samples / "bay/maps/cells.csv", years=2011, **weather)
    >>> bay.answer
    'The modelled production is ... kg/ha (... tonnes) in 2011.'
    """
    call = current()
    changes = Scenario(scale or {}, salinity, shift_days or 0, sea_level or 0)
    scenario = _one_of(scenario, replace(changes, accretion_m=accretion or 0))
    index = None if survey is None else read_survey(call.source("survey", survey), survey_column)
    measured = None
    if survey_lengths is not None:
        measured = read_lengths(call.source("survey_lengths", survey_lengths))
    bay = read_bay(call, forcing, [scenario])
    if works := read_works(call, bay, marsh_lost, marsh_restored, project_column, project_height):
        scenario = replace(scenario, works=works)
    with running(call, bay, runs) as (how, advance):
        result = simulate(bay, scenario, through, how, advance)

    call.warn(*result.warnings)
    fit = None if index is None else check_survey(result.years, result.months, index)
    lengths = None if measured is None else check_lengths(result.sizes, measured)
    call.warn(*(fit.warnings if fit else ()), *(lengths.warnings if lengths else ()))
    if (fit or lengths) and scenario.changes:
        call.warn("The survey is compared with the scenario, not with the bay as it was.")
    return replace(result, survey=fit, lengths=lengths)


def _one_of(whole: Any, from_options: Scenario) -> Scenario:
    if whole is None:
        return from_options
    if not isinstance(whole, Scenario):
        raise InputError(f"`scenario` must be a Scenario, not {type(whole).__name__}.")
    if whole.changes and from_options.changes:
        raise InputError(
            "Give `scenario`, or options such as `scale` and `sea_level`, but not both."
        )
    return whole if whole.changes else from_options
