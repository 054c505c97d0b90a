"""The project command, on small files whose answers can be worked by hand."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from pyproj import CRS
from shapely import box

from spatial_shrimp.forecast.read.density_map import read_density_map
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.io.source import Source
from spatial_shrimp.spatial.grid import Grid

X, Y = 417_000, 4_941_000
GRID = Grid(CRS(32610), X, Y + 40, cell_size=10, width=6, height=4)
WEST = GRID.x < X + 30
SHRIMP = {"unit": "shrimp", "intercept": 20, "slope": 0.5}
RATES = ("--recruitment", 10, "--mortality", 0.5, "--years", 3, "--projection", "constant")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """The map has 100 per m² in the west and 20 in the east in 2014, and half of that in 2013."""
    monkeypatch.chdir(tmp_path)
    density = np.where(WEST, 100.0, 20.0) * np.ones(GRID.shape)
    for name, tags in (("shrimp", SHRIMP), ("burrows", {"unit": "counted"}), ("plain", {})):
        bands = {"2013": density / 2, "2014": density}
        write_raster(tmp_path / f"{name}.tif", GRID, bands, tags=dict.fromkeys(bands, tags))
    halves = [box(X, Y, X + 30, Y + 40), box(X + 30, Y, X + 60, Y + 40)]
    leases = gpd.GeoDataFrame({"lease": ["007", "<b>east</b>"]}, geometry=halves, crs=GRID.crs)
    leases.to_crs(4326).to_file("leases.gpkg")
    leases.set_geometry(leases.translate(5000)).to_file("away.gpkg")
    leases[:1].drop(columns="lease").assign(year=2015, kill=0.9).to_file("drawn.gpkg")
    classes = {"habitat": np.where(WEST, 1, 3) * np.ones(GRID.shape)}
    names = {"habitat": {"class_1": "marsh", "class_2": "edge", "class_3": "open"}}
    write_raster(tmp_path / "habitat.tif", GRID, classes, dtype="uint8", nodata=0, tags=names)
    far = Grid(GRID.crs, X + 9000, Y, 10, 6, 4)
    write_raster(tmp_path / "far.tif", far, classes, dtype="uint8", nodata=0, tags=names)
    for name, text in TABLES.items():
        (tmp_path / name).write_text(text.replace(" ", "\n") + "\n")


TABLES = {
    "ages.csv": "year,age,number,juvenile_share 2013,2,9,0 2014,3,30,0.2 2014,13,10,0.2",
    "mortality.csv": "group,z,z_se,annual_mortality ,0.6931,0.1,0.5",
    "groups.csv": "group,z,z_se north,0.5,0.1 south,0.6931472,0",
    "rising.csv": "group,z,z_se,annual_mortality ,-0.2,0.1,-0.22",
    "series.csv": "year,recruits 2001,0 2002,1 2003, 2004,4 2005,35",
    "named.csv": "lease,year,kill 007,2015,0.9",
    "plans.csv": "plan,lease,year,kill early,all,2015,0.5 late,all,2016,1",
    "split.csv": "plan,lease,year,kill early,all,2015,0.5 Early,all,2016,1",
    "percent.csv": "lease,year,kill 007,2015,90",
    "typo.csv": "lease,year,kill 0007x,2015,0.9",
    "nowhere.csv": "year,kill 2015,0.9",
    "sites.csv": "site,year,kill north,1,0.9",
    "bed.csv": "plan,year,kill early,1,0.9",
    "scales.csv": "class,recruitment,mortality marsh,0,2 Open,3,1",
    "zones.csv": "class,recruitment,mortality marsh,2,1 low,0,1 high,3,1",
    "misspelt.csv": "class,recruitment,mortality marhs,0,2",
    "blank.csv": "class,recruitment,mortality marsh,,2",
    "cells.csv": "year,month,habitat,zone,area_ha 2014,1,marsh,high,10 2014,1,open,low,30",
}


def means(run, plan="no treatment"):
    return [row["mean_density"] for row in run.results if row["plan"] == plan]


def band(run, file, name):
    with rasterio.open(run.out / file) as raster:
        return raster.read(raster.descriptions.index(name) + 1)


def test_the_papers_constant_recruitment_needs_no_files(run_tool):
    run = run_tool("project", "--recruitment", 20, "--mortality", 0.2, "--years", 20)
    assert [row["year"] for row in run.results] == list(range(1, 21))
    assert means(run)[-1] == pytest.approx(93.128, abs=5e-4)
    assert not run.warnings
    assert "10 burrows (25.7 shrimp) per m²" in run.report


def test_the_papers_stochastic_projection_is_the_preset(run_tool):
    run = run_tool("project", "--projection", "stochastic", "--runs", 20_000)
    assert np.mean(means(run)) == pytest.approx(14.9, abs=0.15)
    assert run.summary["settings"]["cohort_sd"] == pytest.approx(0.146, abs=1e-4)
    assert "No mortality was given" in run.warnings


def test_maps_ages_leases_and_a_treatment(run_tool):
    run = run_tool(
        "project", *RATES, "--density", "shrimp.tif", "--numbers", "ages.csv",
        "--leases", "leases.gpkg", "--treatments", "named.csv", "--juveniles", 0,
        "--judge-in", "shrimp",
    )  # fmt: skip
    # 80% are adults, three quarters of those are young enough to live on, and half of them do.
    assert band(run, "forecast.tif", "2015")[0] == pytest.approx(np.where(WEST, 40, 16))
    assert band(run, "forecast_treated.tif", "treated 2015")[0] == pytest.approx(
        np.where(WEST, 4, 16)
    )
    assert run.results[0]["threshold"] == 25
    assert band(run, "chance.tif", "2015")[0].tolist() == WEST.tolist()
    assert means(run)[:2] == pytest.approx([60, 28])
    leases = pd.read_csv(run.out / "leases.csv", dtype=str).set_index(["lease", "plan"])
    # Untreated, it falls from 100 to 40, 30 and 25, which is not over.
    assert leases.years_over["007"].tolist() == ["2014 to 2016", "2014"]
    assert leases.first_year_over["<b>east</b>"].isna().all()
    assert "<b>east" not in run.report
    assert "In 2017, none of 2 leases is likely to be over it." in run.report
    assert len(gpd.read_file(run.out / "leases.gpkg", layer="leases")) == 2


def test_the_surveys_juveniles_are_counted_in_later_years(run_tool):
    run = run_tool("project", *RATES, "--density", "shrimp.tif", "--numbers", "ages.csv")
    # A fifth of the bed's 60 per m², settled evenly.
    assert run.summary["settings"]["juveniles"] == pytest.approx(12)
    assert band(run, "forecast.tif", "2015")[0] == pytest.approx(np.where(WEST, 52, 28))
    assert "understated" not in run.report


def test_drawn_treatments_and_alternative_plans(run_tool):
    start = ("project", *RATES, "--density", "shrimp.tif", "--treatments")
    assert means(run_tool(*start, "drawn.gpkg"), "treated")[1] == pytest.approx(13, abs=0.01)
    plans = run_tool(*start, "plans.csv")
    assert means(plans, "early")[1] == pytest.approx(20, abs=0.01)
    assert means(plans, "late")[2:] == pytest.approx([0, 10])
    # QGIS's outputs are those of the last record.
    assert (plans.results[-1]["plan"], plans.results[-1]["year"]) == ("no treatment", 2017)


def test_with_no_map_a_column_of_places_is_not_passed_over_in_silence(run_tool):
    start = ("project", *RATES, "--no-report", "--treatments")
    assert "treats the whole bed" in run_tool(*start, "sites.csv").warnings
    assert "treats the whole bed" not in run_tool(*start, "bed.csv").warnings


def test_a_map_of_burrows_stays_burrows_unless_it_is_converted(run_tool):
    start = ("project", *RATES, "--density", "burrows.tif", "--band", 2013)
    run = run_tool(*start)
    assert (run.results[0]["unit"], run.results[0]["threshold"]) == ("burrows", 10)
    assert "forecast is of burrows" in run.warnings
    first = run_tool(*start, "--intercept", 4, "--slope", 2, "--judge-in", "shrimp").results[0]
    assert [first[key] for key in ("year", "unit", "threshold")] == [2013, "shrimp", 24]
    assert first["mean_density"] == pytest.approx(64)


def test_a_map_with_no_unit_says_what_was_assumed(run_tool):
    run = run_tool("project", *RATES, "--density", "plain.tif")
    assert "taken as shrimp" in run.warnings
    assert "pooled regression converts the threshold" in run.warnings
    assert "understated" in run.report
    assert means(run) == pytest.approx([60, 40, 30, 25], abs=0.02)


def test_the_band_is_the_latest_year_or_else_is_named(tmp_path):
    def read(*names):
        bands = {name: np.ones(GRID.shape) for name in names}
        write_raster(tmp_path / "bands.tif", GRID, bands)
        warnings = []
        source = Source(tmp_path / "bands.tif", warn=warnings.append)
        return read_density_map(source, None).now.name, "".join(warnings)

    assert read("2014", "2013") == ("2014", "")
    assert "only the last, 'south'" in read("north", "south")[1]


def test_mortality_table_carries_its_error(run_tool):
    start = ("project", "--recruitment", 100, "--projection", "cohort", "--years", 2)
    last = run_tool(*start, "--mortality-table", "mortality.csv", "--runs", 20_000).results[-1]
    assert (last["mean_density"], last["sd"]) == pytest.approx((50, 5), rel=0.02)
    run = run_tool(*start, "--mortality-table", "groups.csv", "--mortality-group", "south")
    assert means(run) == pytest.approx([100, 50])


def test_recruitment_series_skips_a_blank_year_and_reruns(run_tool):
    run = run_tool("project", "--recruitment-series", "series.csv", "--projection", "stochastic")
    assert run.summary["settings"]["recruitment"] == 10
    assert run_tool("rerun", run.out / "summary.json").results == run.results


@pytest.mark.parametrize("cells", ["habitat.tif", "cells.csv"])
def test_classes_scale_recruitment_and_z(run_tool, cells):
    run = run_tool(
        "project",
        *RATES,
        "--density",
        "shrimp.tif",
        "--cells",
        cells,
        "--multipliers",
        "scales.csv",
    )
    assert band(run, "forecast.tif", "2015")[0] == pytest.approx(np.where(WEST, 25, 40), abs=0.01)


def test_classes_without_a_density_map_are_weighted_by_area(run_tool):
    table = run_tool("project", *RATES, "--cells", "cells.csv", "--multipliers", "zones.csv")
    assert means(table)[0] == pytest.approx(10 * 0.25 * 2 * 3)
    assert "no row for open" in table.warnings
    raster = run_tool("project", *RATES, "--cells", "habitat.tif", "--multipliers", "scales.csv")
    assert means(raster)[0] == pytest.approx(15)


def test_monthly_salinity_is_averaged_unless_a_month_is_chosen(run_tool, tmp_path):
    months = {"2014-06": np.ones(GRID.shape), "2014-07": np.where(WEST, 1, 3) * np.ones(GRID.shape)}
    tags = {month: {"class_1": "low", "class_3": "high"} for month in months}
    write_raster(tmp_path / "salinity.tif", GRID, months, dtype="uint8", nodata=0, tags=tags)
    words = ("--density", "shrimp.tif", "--cells", "salinity.tif", "--multipliers", "zones.csv")
    for month, east in (((), 10 + 15), (("--cells-band", "2014-07"), 10 + 30)):
        first = band(run_tool("project", *RATES, *words, *month), "forecast.tif", "2015")[0]
        assert first == pytest.approx(np.where(WEST, 50, east), abs=0.02)


def test_no_multipliers_are_invented(run_tool):
    run = run_tool("project", *RATES, "--cells", "cells.csv")
    assert means(run) == pytest.approx([10, 15, 17.5])
    assert "changes nothing" in run.warnings
    again = run_tool(
        "project", *RATES, "--cells", "cells.csv", "--multipliers", run.out / "classes.csv"
    )
    assert means(again) == means(run)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--mortality 1.281", "give 0.722"),
        ("--mortality 0.5 --mortality-table mortality.csv", "not both"),
        ("--mortality-table groups.csv", "north, south with --mortality-group"),
        ("--mortality-table rising.csv", "annual_mortality"),
        ("--leases leases.gpkg", "--leases needs --density"),
        ("--numbers ages.csv", "--numbers needs --density"),
        ("--juveniles 5 --projection cohort", "recruits every year"),
        ("--dispersion 2", "--projection stochastic"),
        ("--treatments drawn.gpkg", "need a map"),
        ("--density shrimp.tif --band 2019", "no band '2019'"),
        ("--density burrows.tif --threshold-unit shrimp", "--map-unit shrimp"),
        ("--density shrimp.tif --leases away.gpkg", "do not overlap"),
        ("--density shrimp.tif --cells far.tif --multipliers scales.csv", "do not overlap"),
        ("--density shrimp.tif --leases leases.gpkg --treatments percent.csv", "type 0.8"),
        ("--density shrimp.tif --leases leases.gpkg --treatments typo.csv", "Did you mean '007'"),
        ("--density shrimp.tif --treatments nowhere.csv", "does not say where"),
        ("--treatments split.csv", "is spelt 'early' above"),
        ("--cells habitat.tif --multipliers misspelt.csv", "Did you mean 'marsh'"),
        ("--cells habitat.tif --multipliers blank.csv", "Type 1 for no change"),
    ],
)
def test_bad_input(refused, words, message):
    assert message in refused("project", *words.split())
