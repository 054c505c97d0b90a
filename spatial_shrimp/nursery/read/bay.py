"""What the tools that run a whole bay share: its cells, its years and how the runs are made."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from spatial_shrimp.common import Progress
from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.frame.call import Call
from spatial_shrimp.frame.chain import earlier_warnings
from spatial_shrimp.frame.options import Choice, Flag, Integer, Number, RawTable, Table, Text
from spatial_shrimp.frame.standard import SEED
from spatial_shrimp.frame.years import parse_years
from spatial_shrimp.io.saved_arrays import SavedArrays
from spatial_shrimp.nursery.model.bay import Bay
from spatial_shrimp.nursery.model.checks import LITTLE
from spatial_shrimp.nursery.model.parameters import Calendar, NurseryParameters
from spatial_shrimp.nursery.model.runs import MAX_REPLICATES, Runs
from spatial_shrimp.nursery.model.scenario import Scenario
from spatial_shrimp.nursery.model.season import Forcing, checked_years
from spatial_shrimp.nursery.read.heights import with_elevation
from spatial_shrimp.nursery.read.land import read_cells, read_land
from spatial_shrimp.nursery.read.records import Records
from spatial_shrimp.nursery.read.tables import read_supply
from spatial_shrimp.nursery.read.weather import RECORDS, has_records, read_records, read_species

BAY = (
    RawTable(
        "cells",
        "Habitat cells",
        "cells.csv from the habitat tool. The maps that lie beside it are used too.",
        required=True,
    ),
    *RECORDS,
    Text(
        "years", "Years", "Such as 1983-2012 or 2005,2011. By default, all that the inputs share."
    ),
    Integer(
        "replicates",
        "Replicates",
        "How many times each year is simulated. A bay that is divided into patches needs none.",
        default=Runs.replicates,
        minimum=1,
        maximum=MAX_REPLICATES,
    ),
    Flag(
        "expected",
        "Expectation, without replicates",
        "Computes the mean of endless replicates, with no random numbers.",
    ),
)
RULES = (
    Table(
        "recruits",
        "Recruits by year",
        "A table of year and per_ha, total or index, in place of the same supply every year.",
        advanced=True,
    ),
    Choice(
        "marsh_use",
        "Use of marsh",
        "With by_amount, the default, shrimp use the marsh more where more of it lies beside the "
        "water. With fixed they use it alike in any bay, as in the paper, and marsh never drowns.",
        choices=("by_amount", "fixed"),
        formerly="fixed",
        advanced=True,
    ),
    Number(
        "redraw_share",
        "Change of zones that redraws them",
        "With the nine classes, every shrimp's salinity zone is drawn again when this share of the "
        "bay changes zone between months. By default it is 0.01, one of the paper's 100 cells.",
        minimum=0,
        maximum=1,
        formerly=0,
        advanced=True,
    ),
)
RUNNING = (
    SEED,
    Integer(
        "workers",
        "Worker processes",
        "At most one for each core is used. The numbers do not depend on it.",
        default=Runs.workers,
        minimum=1,
        maximum=1024,
        advanced=True,
        affects_results=False,
    ),
    Text(
        "scheduler",
        "Dask scheduler",
        "The address of a running cluster, as tcp://HOST:PORT.",
        advanced=True,
        affects_results=False,
    ),
)
EXAMPLE_BAY = {
    "cells": "{out}/habitat/cells.csv",
    "tide": "{samples}/nursery/tide.csv",
    "air": "{samples}/nursery/air.csv",
    "tide_offset": 0,
}


def read_bay(call: Call, forcing: Forcing | None, scenarios: Sequence[Scenario]) -> Bay:
    """The bay of a call that has the options of BAY, RULES, LAND and the weather's DETAILS."""
    given = call.settings
    _check_weather(call, forcing)
    asked = parse_years(re.sub(r"\.0\b", "", given["years"] or ""))
    call.step("Reading the cells, tide and temperature", until=0.1)
    parameters = _with_rules(call, read_species(call))
    calendar, (cells, maps) = parameters.season, read_cells(call)
    call.warn(*earlier_warnings(given["cells"]))
    if forcing is None:
        records = read_records(call, parameters)
        years = checked_years(asked) if asked else _shared_years(call, cells, records, calendar)
        forcing = records.forcing([calendar.dates(it) for it in years], calendar.utc_offset_hours)
    else:
        years = checked_years(asked or cells["year"])
    if maps and any(it.cells is not None for it in scenarios):
        call.note("The maps were not used, because a scenario gives its areas as a table.")
        maps = None
    call.step("Measuring the shore", until=0.15)
    bay = Bay(cells, forcing, parameters, years, read_land(call, maps, parameters))
    if given["elevation"] is not None:
        bay = with_elevation(call, bay)
    if given["recruits"] is not None:
        bay = replace(bay, supply=read_supply(call.source("recruits", given["recruits"]), bay))
    call.chose("parameter_values", asdict(bay.parameters))
    _describe(call, bay)
    return bay


def _check_weather(call: Call, forcing: Any) -> None:
    if forcing is None:
        for modelled, observed in (("tide", "flooding"), ("air", "water")):
            if call.settings[modelled] is None and call.settings[observed] is None:
                raise InputError(f"`{modelled}` is needed, unless `{observed}` covers every hour.")
    elif not isinstance(forcing, Forcing):
        raise InputError(
            f"`forcing` must be a Forcing, not {type(forcing).__name__}. Give files or series by "
            "name, as `tide` and `air`."
        )
    elif has_records(call) or call.settings["tide_offset"]:
        raise InputError("Give `forcing`, or records such as `tide` and `air`, but not both.")


def _with_rules(call: Call, parameters: NurseryParameters) -> NurseryParameters:
    use, share = call.settings["marsh_use"], call.settings["redraw_share"]
    marsh, salinity = parameters.marsh, parameters.salinity
    return replace(
        parameters,
        marsh=replace(marsh, use=use or marsh.use),
        salinity=salinity if share is None else replace(salinity, redraw_share=share),
    )


def _shared_years(
    call: Call, cells: pd.DataFrame, records: Records, calendar: Calendar
) -> list[int]:
    in_cells = checked_years(cells["year"])
    years = [year for year in in_cells if records.reach(calendar.dates(year))]
    if not years:
        raise InputError(
            f"The cells are for {some(in_cells)}, but the tide and temperature records cover no "
            f"whole season ({calendar.first_day} to {calendar.last_day}) of those years. Give "
            "longer records, or name the `years` to see what is missing."
        )
    if left_out := [year for year in in_cells if year not in years]:
        call.warn(f"Left out {some(left_out)}: the tide or temperature record does not cover them.")
    call.chose("years", ",".join(map(str, years)))
    return years


def _describe(call: Call, bay: Bay) -> None:
    patches, cut_off = bay.baseline.patches, bay.baseline.cut_off_ha
    call.chose("spatial", "patches" if patches else "classes")
    if patches:
        call.note(
            f"The bay was divided into {len(patches.place):,} patches, {patches.grid.cell_size:g} "
            "m on a side. Patches are computed without random numbers, so they need no replicates."
        )
    elif bay.land is None and bay.parameters.marsh.use != "fixed":
        call.note(
            "The cells came without maps, so the model ran on nine classes: three habitats in "
            "three salinity zones. The marsh was taken to have as much shore for its area as "
            "Galveston Bay's."
        )
    if 0 < cut_off <= LITTLE * bay.seasons[0].bay_ha:
        call.note(f"{cut_off:,.2f} ha of water is cut off from the bay, and gets no recruits.")


@contextmanager
def running(call: Call, bay: Bay, given: Runs | None) -> Iterator[tuple[Runs, Progress]]:
    """How to run, with whatever a stopped run of this same job had finished."""
    names = ("replicates", "seed", "expected", "workers", "scheduler")
    runs = Runs(**{name: call.settings[name] for name in names})
    if given is not None and not isinstance(given, Runs):
        raise InputError(f"`runs` must be a Runs, not {type(given).__name__}. Try `replicates`.")
    if given is not None and runs != Runs():
        raise InputError("Give `runs`, or options such as `replicates` and `seed`, but not both.")
    runs, kept = given or runs, 0
    if folder := call.checkpoints():
        runs = replace(runs, finished=SavedArrays(folder))
        kept = len(runs.finished or ())
    label = f"Going on from {counted(kept, 'finished block')} of runs" if kept else "Simulating"
    # Dask logs a traceback when it loses its scheduler, which our own message says in a line.
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield replace(runs, expected=runs.expected or bay.by_patch), call.step(label, until=0.98)
    finally:
        logger.disabled = was_disabled
