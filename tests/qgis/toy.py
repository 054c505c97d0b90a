"""Report what was given, with an option of every kind."""

import os
import subprocess
import time

import numpy as np
from pyproj import CRS

from spatial_shrimp.frame import options as kinds
from spatial_shrimp.frame.tool import Group, Headline, Output, Tool
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.io.geo.points import read_points
from spatial_shrimp.io.geo.rasters import open_raster
from spatial_shrimp.io.geo.vectors import read_vector
from spatial_shrimp.io.writers import write_layer
from spatial_shrimp.spatial.grid import Grid

GRID = Grid(CRS.from_epsg(32610), 417_000, 4_941_000, 10, 2, 2)


def run(job):
    if job["mishap"] == "crash":
        raise ZeroDivisionError("a fault of ours")
    if job["mishap"] == "hang":
        worker = subprocess.Popen(["sh", "-c", "trap '' TERM; exec sleep 100"])
        job.step(f"Silent in {os.getpid()} {worker.pid}")
        time.sleep(100)
    job.step("Reading", until=0.5)
    sites = read_points(job.source("sites"))
    frame = sites.frame().to_crs(GRID.crs)[["geometry"]]
    frame["n"] = sites.numbers(sites.column(job["count"], "n", option="count"))
    found = {"total": frame["n"].sum(), "rows": len(frame), "east": frame.geometry.x.mean()}
    if job["bed"]:
        bed = read_vector(job.source("bed"), prefer="polygon").frame().to_crs(GRID.crs)
        found["length"] = bed.length.sum()
        write_layer(job.output("outline.gpkg"), bed[["geometry"]])
    if job["depth"]:
        found["deepest"] = np.nanmax(open_raster(job.source("depth")).read(GRID))
    job.step("Writing", until=0.9)
    cells = np.arange(4.0).reshape(2, 2) * job["power"]
    write_raster(job.output("map.tif", unit="per m²"), GRID, {"2011": cells, "2012": cells + 1})
    write_layer(job.output("sites.gpkg"), frame)
    job.results += [{"group": "first", "total": -1}, {"group": "last", **found}]
    job.warn("A <b>warning</b> about --cell-size.")
    job.report.answer("Done.")


TOOL = Tool(
    name="toy",
    title="Toy",
    group=Group.ASSESS,
    help="Give sites where n < 5 & <b> is text.",
    options=(
        kinds.Vector("sites", "Sites", "Points.", required=True),
        kinds.Vector("bed", "Bed", "An outline.", geometry=("polygon", "line")),
        kinds.Table("cores", "Cores", "A table."),
        kinds.RawTable("tide", "Tide", "A record."),
        kinds.File("preset", "Preset", "A file.", extensions=(".toml",), folder_too=True),
        kinds.Raster("depth", "Depth", "A raster."),
        kinds.Rasters("maps", "Maps", "Rasters."),
        kinds.Column("count", "Count", "A column.", of="sites"),
        kinds.Column("level", "Level", "A column.", of="tide"),
        kinds.NumberOrColumn("area", "Area", "Either.", of="sites"),
        kinds.Number("power", "Power", "A number.", default=2.0, minimum=0, maximum=10),
        kinds.Number("cell_size", "Cell size", "A number.", above=0, unit="m"),
        kinds.Number("shift", "Shift", "Any number."),
        kinds.Number("tiny", "Tiny", "A small default.", default=2.5e-8, above=0),
        kinds.Integer("runs", "Runs", "A whole number.", minimum=0, maximum=10**12),
        kinds.Choice("method", "Method", "A choice.", choices=("grts", "random"), default="grts"),
        kinds.Choice("mishap", "Mishap", "A choice.", choices=("crash", "hang"), advanced=True),
        kinds.Flag("expected", "Expected", "A switch."),
        kinds.Text("note", "Note", "Text."),
        kinds.Texts("models", "Models", "Texts."),
        kinds.Assignments("scale", "Scale", "Factors."),
        kinds.Crs("work_crs", "CRS to work in", "A CRS."),
    ),
    outputs=(
        Output("map", "map.tif", "Map", style="ramp"),
        Output("outline", "outline.gpkg", "Outline", style="outline", optional=True),
        Output("points", "sites.gpkg", "Sites <i>", style="points", by="n"),
    ),
    headlines=(
        Headline("group", "Group", text=True),
        *(Headline(name, name) for name in ("total", "rows", "east", "length", "deepest")),
    ),
    run=run,
)
