"""The options that say how a survey is kept. The readers take them from `call.settings`."""

from dataclasses import replace

from spatial_shrimp.beds.read import outlines
from spatial_shrimp.frame.options import (
    Choice,
    Column,
    Flag,
    Number,
    NumberOrColumn,
    Option,
    Table,
    Text,
    Vector,
)
from spatial_shrimp.frame.standard import WHERE

SITES = Vector("sites", "Sites", "Points, or a table with coordinates.", required=True)
BED = replace(outlines.BED, required=False)
BY = Column("by", "One survey for each", "A column such as the year.", of="sites")
COUNT = Column(
    "count",
    "Count",
    "The column of counts. Write a+b to add two columns, a,b to average them as replicates, or "
    "1 if each row is one animal.",
    of="sites",
)
QUADRAT_AREA = NumberOrColumn(
    "quadrat_area",
    "Quadrat area (m²)",
    "One area for all, such as 0.25, or a column of areas.",
    of="sites",
)
DENSITY = Column(
    "density", "Density", "A column of values per m², in place of a count.", of="sites"
)
CORES = Table("cores", "Cores", "A table with the burrows and the shrimp counted in each core.")
CORE_AREA = NumberOrColumn(
    "core_area",
    "Core area (m²)",
    "One area for all, such as 0.125, or a column of areas.",
    of="cores",
)

SAMPLE_OPTIONS: tuple[Option, ...] = (
    Vector(
        "samples",
        "List of samples",
        "A table of the samples taken, with their positions, areas, dates and strata. `sites` "
        "then holds the counts, and a listed sample with no row there counts as 0.",
        advanced=True,
    ),
    Text(
        "key",
        "Column that names a sample",
        "Rows with the same value add up. Name several columns as site,quadrat. By default, an "
        "obvious one is found.",
        advanced=True,
    ),
    WHERE,
    Flag(
        "blank_is_zero",
        "A blank count is 0",
        "For a table in which a blank means that none were found. Otherwise it is unknown.",
        advanced=True,
    ),
)
"""How rows make samples. Every tool that reads sites takes these."""

OUTLINE_OPTIONS: tuple[Option, ...] = (
    Choice(
        "outline",
        "Outline from the sites",
        "In place of a bed: the sites' convex hull, or the cells of their regular grid.",
        choices=("hull", "cells"),
        advanced=True,
    ),
    outlines.TRACK,
)
"""How the bed is found. Every tool that maps sites takes these."""

DENSITY_OPTIONS: tuple[Option, ...] = (
    Text(
        "what",
        "What was counted",
        "Its name in the answer, such as 'cockles' or 'kg of scallops'.",
        advanced=True,
    ),
    Text(
        "strata",
        "Strata",
        "The bed's column that names its strata, or none. By default, a column 'stratum' is used "
        "if both the bed and the sites have it.",
        formerly="none",
        advanced=True,
    ),
    Text(
        "density_unit",
        "Density is per",
        "Such as ha, km2 or '100 m2'. By default, what the file says, or else m2.",
        advanced=True,
    ),
    Text(
        "area_unit",
        "Unit of the sampled areas",
        "Such as cm2 or ft2, for quadrats and cores alike. A unit that the file states comes "
        "first, and otherwise the default is m2.",
        advanced=True,
    ),
    NumberOrColumn(
        "tow_length",
        "Tow length",
        "One length for all tows, or a column. By default, from each tow's start to its end.",
        of="sites or samples",
        advanced=True,
    ),
    Choice(
        "tow_length_unit",
        "Unit of the tow length",
        "By default, what the column's name says, or else m.",
        choices=("m", "km", "nmi"),
        advanced=True,
    ),
    NumberOrColumn(
        "gear_width",
        "Gear width (m)",
        "The width that a dredge or trawl sweeps, or a column. It takes the quadrat area's place.",
        of="sites or samples",
        advanced=True,
    ),
    Number(
        "efficiency",
        "Gear efficiency",
        "The share of the animals in its path that the gear catches. By default, all of them.",
        minimum=0.001,
        maximum=1,
        advanced=True,
    ),
    Column(
        "core_burrows",
        "Cores' column of burrows",
        "Give this if the column has an unusual name.",
        of="cores",
        advanced=True,
    ),
    Column(
        "core_shrimp",
        "Cores' column of shrimp",
        "Give this if the column has an unusual name. Write a+b to add two columns.",
        of="cores",
        advanced=True,
    ),
)
"""How counts become densities and totals."""
