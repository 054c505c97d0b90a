"""The options of the `project` tool."""

from dataclasses import replace

from spatial_shrimp.forecast.model.population import PROJECTIONS
from spatial_shrimp.frame.options import (
    Choice,
    Column,
    File,
    Integer,
    Number,
    Raster,
    Table,
    Text,
    Vector,
)
from spatial_shrimp.frame.standard import SEED

UNITS = ("burrows", "shrimp")

RATES = (
    Number(
        "recruitment",
        "Recruitment (per m² a year)",
        "Shrimp per m² that reach the age of recruits in an average year. By default it is learnt "
        "from the surveys. With no survey it is 11, as for ghost shrimp on Idaho Flats.",
        minimum=0,
    ),
    Table(
        "history",
        "Yearly totals",
        "Rows of year, total, sd and area_m2, such as the assess tool's totals.csv. Recruitment is "
        "learnt from them. By default, from the earlier years of the density map.",
    ),
    Table(
        "recruitment_series",
        "Series of recruitment",
        "One row a year, with recruits per m². A negative binomial is fitted to it.",
        advanced=True,
    ),
    Column(
        "recruits",
        "Column of recruits",
        "By default recruitment, recruits or density.",
        of="recruitment_series",
        advanced=True,
    ),
    Number(
        "mortality",
        "Annual mortality (0 to 1)",
        "The fraction that dies in a year, not the instantaneous rate Z. By default, the 0.719 of "
        "ghost shrimp on Idaho Flats.",
        objects=True,
    ),
    Table(
        "mortality_table",
        "Or the mortality tool's table",
        "The mortality.csv of the mortality or lengths tool. The estimate's standard error is "
        "carried into the forecast.",
    ),
    Text(
        "mortality_group",
        "Group in the mortality table",
        "Which row to use, if the table has several. By default, the one for the map's year.",
        advanced=True,
    ),
    Choice(
        "projection",
        "Projection",
        "Survey is a full forecast with all its errors, and is the default if you give a survey. "
        "The other three are the published projections. Constant, the default otherwise, has the "
        "same recruitment every year. Cohort has one year of recruits, and stochastic has random "
        "ones.",
        choices=PROJECTIONS,
        advanced=True,
    ),
    Integer("years", "Years ahead", "How far to project.", minimum=1, maximum=1000),
    Integer(
        "runs",
        "Runs",
        "How many futures to draw, when anything is random or uncertain.",
        minimum=1,
        maximum=100_000,
        advanced=True,
    ),
    Number(
        "dispersion",
        "Dispersion of recruitment",
        "The size k, which is smaller when recruitment is more erratic. By default it is learnt "
        "with the recruitment, or else it is 0.4.",
        above=0,
        advanced=True,
    ),
    Number(
        "cohort_sd",
        "Spread of Z between cohorts",
        "A standard deviation. By default 11.5% of Z when recruitment is random, and otherwise 0.",
        minimum=0,
        advanced=True,
    ),
    Integer("recruit_age", "Age of recruits", "By default 2.", minimum=0, advanced=True),
    Integer("max_age", "Oldest age", "By default 13.", minimum=0, advanced=True),
    File(
        "parameters",
        "Parameter file",
        "Another species' defaults, in an edited copy of ghost-shrimp-cohort.toml.",
        extensions=("toml",),
        advanced=True,
    ),
)

START = (
    Raster(
        "density",
        "Density map",
        "The assess tool's density.tif. Leave it in its folder, so that the map's error is found. "
        "Without a map, only the bed as a whole is forecast.",
        folder_too=True,
    ),
    Text(
        "band",
        "Band of the map",
        "Its name or number. By default the latest year, or else the last band.",
        advanced=True,
    ),
    Table(
        "numbers",
        "Numbers at age",
        "The ages tool's numbers_at_age.csv. By default, the ages that constant rates lead to.",
    ),
    Number(
        "start_density",
        "Starting density, with no map",
        "Shrimp per m². By default the bed starts empty.",
        minimum=0,
        advanced=True,
    ),
    Integer(
        "start_year",
        "Year of the survey",
        "By default the band's name if that is a year, and otherwise 0.",
        minimum=0,
        maximum=9000,
        advanced=True,
    ),
    Number(
        "juvenile_share",
        "Share of juveniles at the start",
        "Shrimp below the age of recruits. By default from `numbers`, and otherwise 0.",
        minimum=0,
        maximum=1,
        advanced=True,
    ),
    Number(
        "juveniles",
        "Juveniles in later years (per m²)",
        "By default they follow from the survey. With 0, only recruited ages count, as in the "
        "published projections.",
        minimum=0,
        advanced=True,
    ),
    Number(
        "start_cv",
        "Relative error of the start",
        "The total's standard error over the total. By default, what assess recorded in the map.",
        minimum=0,
        advanced=True,
    ),
)

THRESHOLD = (
    Number("threshold", "Threshold (per m²)", "The density of concern.", minimum=0, objects=True),
    Choice(
        "threshold_unit",
        "Unit of the threshold",
        "Whether the threshold counts burrows or shrimp.",
        choices=UNITS,
    ),
    Choice(
        "judge_in",
        "Judge a threshold in burrows in",
        "With burrows, the survey's burrows are forecast too, and compared with the threshold. "
        "With shrimp, the cores' regression turns the threshold into a density of shrimp.",
        choices=UNITS,
        formerly="shrimp",
        advanced=True,
    ),
    Choice(
        "map_unit",
        "What the map counts",
        "By default shrimp, or burrows if assess made the map without cores.",
        choices=UNITS,
        advanced=True,
    ),
    Number("intercept", "Shrimp per m² at no burrows", "Goes with `slope`.", advanced=True),
    Number(
        "slope",
        "Shrimp for each burrow",
        "Converts between burrows and shrimp, in place of the map's own regression.",
        above=0,
        advanced=True,
    ),
)

PLACES = (
    Vector("leases", "Leases", "Polygons to report on one by one.", geometry=("polygon",)),
    Column("lease_name", "Column of lease names", "By default lease, name or id.", of="leases"),
    Number(
        "likely",
        "Chance that counts as likely",
        "A lease is called likely to be over the threshold when its chance is at least this.",
        minimum=0.001,
        maximum=1,
        advanced=True,
    ),
    Number(
        "kill",
        "Share that a treatment kills",
        "It is used to work out what treating each lease once would gain.",
        minimum=0,
        maximum=1,
        advanced=True,
    ),
    Table(
        "treatments",
        "Treatments",
        "Rows of year and kill (0 to 1), each with a polygon or a lease ('all' is the whole bed). "
        "A plan column sets alternatives side by side.",
    ),
    File(
        "cells",
        "Habitat or salinity classes",
        "The habitat tool's habitat.tif, salinity.tif or cells.csv, or any raster of class codes.",
        extensions=("tif", "tiff", "csv"),
        advanced=True,
    ),
    Table(
        "multipliers",
        "Multipliers by class",
        "Your own rows of class, recruitment and mortality. That of mortality multiplies Z.",
        advanced=True,
    ),
    Text(
        "cells_band",
        "Month of the salinity map",
        "A band such as 2011-07. By default the last 12 are averaged.",
        advanced=True,
    ),
    Choice(
        "settlement",
        "Where recruits settle",
        "Even spreads them over the bed, and patchy follows the starting map. Surveyed lets "
        "patches persist as far as your surveys show that they do. The default is surveyed in a "
        "forecast from a survey's map, and otherwise even.",
        choices=("even", "patchy", "surveyed"),
        advanced=True,
    ),
)

OPTIONS = (*START, *RATES, *THRESHOLD, *PLACES, replace(SEED, default=None, maximum=None))
