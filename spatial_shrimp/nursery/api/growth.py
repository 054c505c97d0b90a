"""The growth of tagged shrimp, among ponds and beside the nursery model."""

from typing import Any

from spatial_shrimp.frame.call import current
from spatial_shrimp.frame.options import Choice, Column, Table
from spatial_shrimp.frame.public import public
from spatial_shrimp.habitat.model.classes import ZONES
from spatial_shrimp.nursery.model.ponds import GrowthCheck, check_growth
from spatial_shrimp.nursery.read.field import read_pond_forcing, read_recaptures
from spatial_shrimp.nursery.read.weather import (
    DETAILS,
    RECORDS,
    read_species,
    utc_offset,
)

OPTIONS = (
    Table(
        "recaptures",
        "Recaptured shrimp",
        "A row for each shrimp, with its pond, its two dates and its two lengths.",
        required=True,
    ),
    Column("by", "Column of the pond", "If it is not 'pond' or 'site'.", of="recaptures"),
    *RECORDS,
    Choice(
        "salinity",
        "Salinity of the ponds",
        "The salinity zone in which their growth is modelled.",
        choices=ZONES,
    ),
    Table(
        "loggers",
        "Pond loggers",
        "A table of pond, time, water_temperature_c, and either flooded (1 or 0) or depth_m over "
        "the marsh edge.",
    ),
    utc_offset("loggers"),
    *DETAILS,
)


@public(OPTIONS)
def compare_growth(
    recaptures: Any,
    *,
    by: str | None = None,
    salinity: str = "high",
    loggers: Any = None,
    loggers_utc_offset: float | None = None,
    **shared: Any,
) -> GrowthCheck:
    """Measure the growth of tagged shrimp in each pond, and ask what explains it.

    A shrimp's growth is its gain in length over its days at large, in mm a day. Ponds are compared
    by ANOVA and Tukey's test, and growth is regressed on length at tagging. With `tide` and `air`,
    or with `loggers`, it is also regressed on temperature and flooding and set beside the nursery
    model's. With both, the modelled temperature and flooding are set beside the logged ones.

    Parameters
    ----------
    recaptures
        A path or a frame with one row for each shrimp: pond, the dates tagged and recaptured, and
        the lengths tagged_mm and recaptured_mm.
    by
        The column of the pond, if it is not "pond" or "site".
    salinity
        The ponds' salinity zone: "low", "medium" or "high".
    loggers
        A path or a frame with pond, time, water_temperature_c in °C, and either flooded (1 or 0)
        or depth_m, the metres of water over the marsh edge.
    loggers_utc_offset
        How many hours the loggers' clock runs ahead of UTC, if the table does not say.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> growth = shrimp.compare_growth(shrimp.sample_folder() / "nursery/recaptures.csv")
    >>> growth.answer
    '120 recaptured shrimp in 3 ponds grew 1... mm a day. The ponds differ ...'
    """
    call = current()
    call.step("Reading the recaptures and the records", until=0.5)
    shrimp = read_recaptures(call.source("recaptures", recaptures), by)
    parameters = read_species(call)
    forcing = read_pond_forcing(call, shrimp, parameters, loggers, loggers_utc_offset)
    call.step("Comparing the ponds")
    return check_growth(shrimp, forcing, parameters, zone=salinity)
