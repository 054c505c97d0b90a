"""The nursery and experiment commands, as a user gives them."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from spatial_shrimp.nursery.report.experiment import PUBLISHED_PERCENT
from tests.nursery.bays import sample_bay

QUICK = ("--years", "2011", "--replicates", "2")


@pytest.fixture(scope="module")
def nursery(run_tool, samples):
    """Drawing takes most of a short run, so these runs leave their reports out."""

    def run(*words, **files):
        return run_tool("nursery", *sample_bay(samples, **files), *QUICK, "--no-report", *words)

    return run


@pytest.fixture(scope="module")
def baseline(nursery):
    return nursery()


@pytest.fixture(scope="module")
def tide(samples):
    return pd.read_csv(samples / "nursery" / "tide.csv", parse_dates=["time"])


def kg_ha(run):
    return run.results[0]["production_kg_ha"]


def saved(table, path):
    table.to_csv(path, index=False)
    return path


def galveston(shared):
    files = {"--cells": "cells_saltier.csv", "--tide": "tide.csv", "--air": "air.csv"}
    return [it for flag, name in files.items() for it in (flag, shared / "galveston" / name)]


def test_galveston_gives_thirty_years(run_tool, shared):
    run = run_tool("nursery", *galveston(shared), "--years", "1983-2012", "--replicates", 4)
    assert [it["year"] for it in run.results] == list(range(1983, 2013))
    mean = np.mean([it["production_kg_ha"] for it in run.results])
    assert mean == pytest.approx(34.8, rel=0.01)  # The calibration still holds.
    assert "2000-02-23 to 2000-05-02" in run.warnings
    assert "Our reconstruction, calibrated" in run.report
    assert "a number tuned" in run.report


def test_galveston_sensitivities_are_those_of_table_2_1(run_tool, shared):
    words = ("--years", "1983-2012", "--experiment", "sensitivity", "--replicates", "1")
    run = run_tool("experiment", *galveston(shared), *words)
    ours = {it["scenario"]: it["change_percent"] for it in run.results[1:]}
    assert list(ours) == list(PUBLISHED_PERCENT)
    assert ours == pytest.approx(PUBLISHED_PERCENT, abs=4)


def test_an_experiment_gives_the_numbers_of_single_runs(run_tool, samples, nursery, baseline):
    vary = ("--vary", "growth=1,1.1", "--vary", "sea-level=0,0.1")
    run = run_tool("experiment", *sample_bay(samples), *QUICK, *vary)
    single = nursery("--scale", "growth=1.1", "--sea-level", "0.1").results[0]
    assert len(run.results) == 4
    assert kg_ha(run) == kg_ha(baseline)
    for name in ("production_kg_ha", "change_percent", "change_se"):
        assert run.results[-1][name] == pytest.approx(single[name])


def test_the_order_of_rows_does_not_matter(nursery, baseline, samples, tmp_path):
    files = {
        name: saved(
            pd.read_csv(samples / "nursery" / f"{name}.csv")[::-1], tmp_path / f"{name}.csv"
        )
        for name in ("cells", "tide", "air")
    }
    assert nursery(**files).results == baseline.results


def test_an_export_in_feet_needs_its_datum(nursery, baseline, refused, samples, tide, tmp_path):
    local = tide["time"] - pd.Timedelta(hours=6)
    export = pd.DataFrame({"Date Time (CST)": local, "Level": (tide["water_level_m"] - 1) / 0.3048})
    path = saved(export, tmp_path / "gauge.csv")
    assert "--tide-unit" in refused("nursery", *sample_bay(samples, tide=path))
    assert "--marsh-edge" in refused(
        "nursery", *sample_bay(samples, tide=path), "--tide-unit", "ft"
    )
    for datum in (("--tide-offset", 1), ("--marsh-edge", 0.477, "--marsh-edge-year", 2013)):
        run = nursery("--tide-unit", "ft", *datum, tide=path)
        assert (kg_ha(run), run.warnings) == (kg_ha(baseline), "")


@pytest.mark.parametrize(("metres", "word"), [(-1.3, "never"), (1.3, "always")])
def test_a_wrong_datum_is_warned_of(nursery, baseline, tide, tmp_path, metres, word):
    moved = saved(tide.assign(water_level_m=tide["water_level_m"] + metres), tmp_path / "tide.csv")
    assert f"{word} flooded in 2011" in nursery(tide=moved).warnings
    assert "flooded in" not in baseline.warnings


def test_a_tide_of_whole_utc_days_is_enough(nursery, baseline, tide, tmp_path):
    run = nursery(tide=saved(tide[tide["time"] < "2011-09-01"], tmp_path / "tide.csv"))
    assert "6 hours short" in run.warnings
    assert kg_ha(run) == pytest.approx(kg_ha(baseline), rel=0.002)


def test_the_years_default_to_whole_seasons_of_tide(run_tool, samples, tide, tmp_path):
    part = saved(tide[tide["time"].between("2010-03-01", "2012-06-01")], tmp_path / "tide.csv")
    run = run_tool("experiment", *sample_bay(samples, tide=part), "--vary", "air=2", *QUICK[2:])
    assert run.summary["settings"]["years"] == "2011"
    assert "Left out 2010, 2012" in run.warnings


def test_a_long_gap_in_the_tide_is_refused_with_its_dates(refused, samples, tide, tmp_path):
    gap = saved(tide[~tide["time"].between("2011-04-02", "2011-04-09")], tmp_path / "tide.csv")
    assert "2011-04-02 00:00 to 2011-04-09" in refused("nursery", *sample_bay(samples, tide=gap))


def test_observations_replace_the_modelled_conditions(nursery, baseline, tide, tmp_path):
    depth = pd.DataFrame({"time": tide["time"], "depth_m": tide["water_level_m"] - 1.4664})
    assert kg_ha(nursery(tide=None, flooding=saved(depth, tmp_path / "f.csv"))) == kg_ha(baseline)

    may = pd.date_range("2011-05-01 06:00", "2011-06-01 05:00", freq="h")
    water = saved(pd.DataFrame({"time": may, "water_temperature_c": 12.0}), tmp_path / "w.csv")
    run = nursery(water=water)
    days, before = (pd.read_csv(it.out / "days.csv", index_col="date") for it in (run, baseline))
    assert (days.loc["2011-05-01":"2011-05-31", "water_c"] == 12).all()
    assert days["water_c"][:"2011-04-29"].equals(before["water_c"][:"2011-04-29"])
    assert days.loc["2011-05-01":"2011-05-31", "emigrants"].iloc[1:].sum() == 0
    assert "The rest come from the air temperature" in run.warnings


def test_a_parameter_file_replaces_a_reconstruction(run_tool, samples, tmp_path):
    (tmp_path / "bay.toml").write_text("[recruitment]\npoints = [[60, 0], [90, 5], [150, 0]]\n")
    run = run_tool("nursery", *sample_bay(samples), *QUICK, "--parameters", tmp_path / "bay.toml")
    days = pd.read_csv(run.out / "days.csv")
    assert days["recruits"][: 60 + 14].sum() == 0 < days["recruits"][60 + 14 :].sum()
    assert re.search(r"daily recruitment</td>\s*<td[^>]*>Yours", run.report)


@pytest.fixture(scope="module")
def mapped_cells(samples):
    return samples / "bay" / "maps" / "cells.csv"


def mapped_tonnes(run, band):
    with rasterio.open(run.out / "production.tif") as raster:
        values = raster.read(raster.descriptions.index(band) + 1, masked=True)
        return values.sum(dtype=float) * raster.res[0] ** 2 / 1e4 / 1000


@pytest.mark.parametrize(
    "scenario", [(), ("--salinity", "low"), ("--spatial", "classes", "--salinity", "low")]
)
def test_the_map_holds_all_the_production(nursery, mapped_cells, scenario):
    run = nursery(*scenario, cells=mapped_cells)
    assert mapped_tonnes(run, "2011") == pytest.approx(run.results[0]["production_tonnes"], 1e-5)


def test_the_map_of_classes_is_right_cell_by_cell(nursery, mapped_cells, tmp_path):
    copy = saved(pd.read_csv(mapped_cells), tmp_path / "copy.csv")
    maps = ("--habitat-map", mapped_cells.with_name("habitat.tif"))
    run = nursery(*maps, "--marsh-use", "fixed", cells=copy)
    classes = pd.read_csv(run.out / "classes.csv").set_index(["month", "habitat", "zone"])
    with (
        rasterio.open(run.out / "production.tif") as production,
        rasterio.open(mapped_cells.with_name("habitat.tif")) as habitat,
        rasterio.open(mapped_cells.with_name("salinity.tif")) as salinity,
    ):
        for code, name in enumerate(("marsh", "edge", "open"), start=1):
            found = np.argwhere(habitat.read(1) == code)
            for point in (habitat.xy(*found[at]) for at in (0, len(found) // 2, -1)):
                codes = dict(
                    zip(salinity.descriptions, next(salinity.sample([point])), strict=True)
                )
                zones = [("low", "medium", "high")[codes[f"2011-0{m}"] - 1] for m in range(1, 9)]
                keys = [(month, name, zone) for month, zone in enumerate(zones, start=1)]
                by_hand = classes.loc[keys, "kg_per_class_ha"].sum()
                assert next(production.sample([point]))[1] == pytest.approx(by_hand, rel=1e-5)


def test_marsh_lost_and_restored(nursery, mapped_cells, samples, tmp_path):
    with rasterio.open(mapped_cells.with_name("habitat.tif")) as habitat:
        everywhere = gpd.GeoSeries([shapely.box(*habitat.bounds)], crs=habitat.crs)
    everywhere.to_file(tmp_path / "all.gpkg")
    lost = nursery("--marsh-lost", tmp_path / "all.gpkg", cells=mapped_cells)
    by_habitat = pd.read_csv(lost.out / "habitats.csv")["production_kg_ha"]
    assert by_habitat.tolist() == pytest.approx([0, 0, kg_ha(lost)])
    assert lost.results[0]["change_percent"] < -20

    plan = samples / "bay" / "restoration.geojson"
    restored = nursery("--marsh-restored", plan, "--expected", cells=mapped_cells)
    year = restored.results[0]
    assert year["change_percent"] > 0
    assert year["recruits"] == pytest.approx(lost.results[0]["recruits"])
    assert mapped_tonnes(restored, "mean") == pytest.approx(year["production_tonnes"], rel=1e-5)


def test_marsh_restored_where_there_was_no_habitat_counts(nursery, mapped_cells, tmp_path):
    with rasterio.open(mapped_cells.with_name("habitat.tif")) as habitat:
        x, y = habitat.xy(int(0.54 * habitat.height), int(0.45 * habitat.width))
        assert not next(habitat.sample([(x, y)]))  # deep water
        island = gpd.GeoSeries(
            [shapely.Point(x, y).buffer(100, cap_style="square")], crs=habitat.crs
        )
    island.translate(5, 5).to_file(tmp_path / "island.gpkg")
    run = nursery("--marsh-restored", tmp_path / "island.gpkg", cells=mapped_cells)
    before, after = (
        pd.read_csv(it.out / "classes.csv").query("month == 6").groupby("habitat")["area_ha"].sum()
        for it in (nursery(cells=mapped_cells), run)
    )
    band = (800 * 150 + np.pi * 150**2) / 1e4
    assert (after - before)[["marsh", "edge"]].tolist() == pytest.approx([4, band], rel=0.01)
    with rasterio.open(run.out / "production.tif") as production:
        assert next(production.sample([(x + 90, y)]))[0] > 0


def test_an_experiment_says_why_it_has_no_changes(run_tool, samples, tmp_path):
    (tmp_path / "slow.toml").write_text("[growth]\nmm_per_hour = 0.001\n")
    words = ("--vary", "air=1.1", "--parameters", tmp_path / "slow.toml")
    run = run_tool("experiment", *sample_bay(samples), *QUICK, *words)
    assert run.results[1]["change_percent"] is None
    assert "baseline produces nothing in 2011" in run.warnings


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("nursery", "--years", "2012-2010"), "such as 1983-2012"),
        (("nursery", "--years", "2009-2011"), "2009"),
        (("nursery", "--scale", "salinity=2"), "no 'salinity' to scale"),
        (("nursery", "--through", "31-05"), "such as 05-31"),
        (("experiment",), "either --experiment"),
        (("experiment", "--vary", "growth=fast"), "must be a number"),
        (("experiment", "--vary", "growth=1"), "differ from the baseline"),
        (("experiment", "--vary", "shift_days=1.5"), "whole days"),
    ],
)
def test_bad_options_are_refused(refused, samples, words, message):
    assert message in refused(*words, *sample_bay(samples))


def test_marsh_cannot_change_without_maps(refused, samples):
    plan = samples / "bay" / "restoration.geojson"
    assert "needs the maps" in refused("nursery", *sample_bay(samples), "--marsh-lost", plan)
