"""The options of `map_habitat`."""

from spatial_shrimp.frame.options import (
    Choice,
    Column,
    File,
    Flag,
    Integer,
    Number,
    Raster,
    Rasters,
    Table,
    Text,
    Vector,
)
from spatial_shrimp.frame.standard import WORK_CRS
from spatial_shrimp.habitat.model.regimes import COUNTED
from spatial_shrimp.habitat.read.codes import CODE_SETS

MAX_CELL_M = 10_000

_LAYERS = (
    Vector(
        "wetlands",
        "Wetland polygons",
        "Polygons with National Wetlands Inventory codes, or a raster of classes such as NOAA's "
        "C-CAP land cover. If the codes are your own, say which are `marsh`.",
        geometry=("polygon",),
    ),
    Raster(
        "depth",
        "Depths",
        "Depths or elevations, from the water's surface. Without them, only marsh and "
        "edge water are mapped.",
    ),
    Table(
        "salinity",
        "Salinity at stations",
        "Dates, positions and salinities, or a sonde's export. A raster with a band for each "
        "month, or a folder of such files, will do.",
        folder_too=True,
    ),
    Vector("bay", "Outline of the bay", "Nothing outside it is counted.", geometry=("polygon",)),
    Raster("wetland_raster", "Or wetland classes as a raster", "In place of `wetlands`."),
    Rasters("salinity_rasters", "Or salinity rasters", "Named by month, as in sal_2011-04.tif."),
)
_HABITAT = (
    Number(
        "cell_size",
        "Cell size",
        "By default a class raster's own, or else from 1 to 50 m to suit the bay.",
        above=0,
        maximum=MAX_CELL_M,
        unit="m",
    ),
    Number(
        "edge_width",
        "Width of the edge",
        "Water this near to marsh is edge.",
        above=0,
        unit="m",
    ),
    Number(
        "shallow_depth",
        "Depth of shallow water",
        "Other water counts only if it is shallower than this.",
        above=0,
        unit="m",
    ),
    Choice(
        "depth_positive",
        "Positive values are",
        "Choose down for depths or up for elevations. It is needed if the raster has both signs.",
        choices=("down", "up"),
    ),
    Choice("depth_unit", "Unit of depth", "If the raster states none.", choices=("m", "ft", "cm")),
    Text("marsh", "Codes for marsh", "Your own codes, such as 1,2 or Spartina*.", advanced=True),
    Text("water", "Codes for water", "Your own codes, with commas between them.", advanced=True),
    File(
        "mapping",
        "Mapping of codes",
        "A table of code and habitat (marsh, water or other), or TOML with a list for each.",
        extensions=("csv", "xlsx", "toml"),
        advanced=True,
    ),
    Column("code_column", "Column of codes", "If it is not found.", of="wetlands", advanced=True),
    Number(
        "edge_ratio",
        "Edge as a multiple of marsh",
        "Sets the edge's area in cells.csv without measuring it. Leo and others used 1.63.",
        above=0,
        maximum=100,
        advanced=True,
    ),
    Choice(
        "regimes",
        "Flooding that counts",
        "For inventory codes. 'tidal' counts marsh that floods regularly or irregularly, unless it "
        "is diked, and is the default. 'regular' counts only the first, as Leo and others did. "
        "'all' counts diked marsh and water too.",
        choices=tuple(COUNTED),
        formerly="all",
    ),
    Choice(
        "code_set",
        "Set of codes",
        "The National Wetlands Inventory's (nwi) or those of NOAA's land cover (ccap). By default "
        "a raster is taken for C-CAP if its name or its colours say so.",
        choices=tuple(CODE_SETS),
        formerly="nwi",
        advanced=True,
    ),
    Flag(
        "assume_shallow",
        "Count water of unknown depth as shallow",
        "Otherwise such water counts only where it is near marsh.",
        advanced=True,
    ),
)
_SALINITY = (
    Text("years", "Years", "Such as 2010-2012. By default, all that have salinity."),
    Vector(
        "stations",
        "Positions of stations",
        "Each station's name and position, for readings that have no coordinates.",
        advanced=True,
    ),
    Column(
        "salinity_column", "Column of salinity", "If it is not found.", of="salinity", advanced=True
    ),
    Number(
        "low_salinity",
        "Top of the low zone",
        "Salinity up to this is low.",
        above=0,
        unit="PSU",
        advanced=True,
    ),
    Number(
        "high_salinity",
        "Top of the medium zone",
        "Salinity over this is high.",
        above=0,
        unit="PSU",
        advanced=True,
    ),
    Number(
        "power",
        "IDW power",
        "A higher power gives the nearest station more weight.",
        minimum=0,
        advanced=True,
    ),
    Integer(
        "neighbours",
        "IDW neighbours",
        "How many stations set each cell's salinity.",
        minimum=1,
        advanced=True,
    ),
    Number(
        "salinity_cell_size",
        "Cell size for salinity",
        "Rounded to a multiple of the cell size. By default it suits the bay and the months.",
        above=0,
        maximum=MAX_CELL_M,
        unit="m",
        advanced=True,
    ),
)

OPTIONS = (*_LAYERS, *_HABITAT, *_SALINITY, WORK_CRS)
