"""Real exports. Expected values are read off the files, or parsed here by the standard library."""

import csv
import json
from statistics import fmean, median

import pandas as pd
import pytest
from pyproj import CRS

from spatial_shrimp.errors import InputError
from spatial_shrimp.habitat.read.salinity import read_stations
from spatial_shrimp.io.forcing import gaps
from spatial_shrimp.io.forcing.read import read_temperature, read_tide
from spatial_shrimp.io.source import Source
from spatial_shrimp.spatial.grid import Grid

BAY = Grid(CRS(32615), west=300_000, north=3_250_000, cell_size=100, width=9, height=9)


@pytest.fixture
def warned():
    return []


@pytest.fixture
def file(shared, warned):
    return lambda name: Source(shared / "formats" / name, warn=warned.append)


def rows(source):
    with source.path.open(encoding="utf-8-sig", newline="") as text:
        return list(csv.reader(text))


def utc(text):
    return pd.Timestamp(text, tz="UTC")


@pytest.mark.parametrize("name", ["coops_api_feet.csv", "coops_api_metres.json"])
def test_a_tide_that_states_no_unit_is_asked_for_it(file, name):
    with pytest.raises(InputError, match=rf"{name}.*does not state its unit.*`tide_unit"):
        read_tide(file(name))


def test_coops_api_in_feet_keeps_levels_whose_outlier_count_is_set(file, warned):
    source = file("coops_api_feet.csv")
    tide = read_tide(source, unit="ft")
    feet = [float(row[1]) for row in rows(source)[1:] if row[1]]
    assert tide.to_list() == pytest.approx([0.3048 * level for level in feet])
    assert tide[utc("2018-10-09 00:06")] == pytest.approx(0.7479792)
    assert utc("2018-10-10 18:18") not in tide.index
    assert "datum" not in tide.attrs
    assert not tide.attrs["plain"]
    assert "`tide_utc_offset" in warned[0]


def test_coops_json(file):
    source = file("coops_api_metres.json")
    tide = read_tide(source, unit="m")
    data = json.loads(source.path.read_text())["data"]
    assert tide.to_list() == [float(it["v"]) for it in data]
    hourly = gaps.hourly_tide(tide, "2015-01-01", "2015-01-31", source)
    assert hourly.to_list() == [float(it["v"]) for it in data[::10]]


@pytest.mark.parametrize(
    ("name", "place", "factor", "start", "first"),
    [
        ("coops_hourly_metres.csv", 3, 1, "1989-09-20 04:00", 2.426),
        ("coops_web_feet.csv", 4, 0.3048, "2017-02-01 00:00", 1.133856),
    ],
)
def test_coops_web_gives_verified_levels_and_not_predictions(
    file, warned, name, place, factor, start, first
):
    tide = read_tide(file(name))
    verified = [factor * float(row[place]) for row in rows(file(name))[1:]]
    assert tide.to_list() == pytest.approx(verified)
    assert (tide.index[0], tide.iloc[0]) == (utc(start), pytest.approx(first))
    assert warned == []


def test_monthly_levels_are_refused_with_their_dates(file):
    with pytest.raises(InputError, match="monthly values, from 1914-03-01 to 2024-02-01"):
        read_tide(file("coops_monthly.csv"))


def test_sea_level_center_file_has_no_header_and_long_gaps(file):
    source = file("uhslc_hourly.csv")
    tide = read_tide(source)
    assert tide.to_list() == pytest.approx(
        [int(r[4]) / 1e3 for r in rows(source) if r[4] != "-32767"]
    )
    assert (tide.index[0], tide.iloc[0]) == (utc("1993-03-29 19:00"), pytest.approx(1.305))
    assert 0.999 in tide.round(3).to_numpy()  # 999 mm is a level, not a code
    with pytest.raises(InputError, match=r"no water levels for 199\d-\d\d-\d\d \d\d:00 to 199"):
        gaps.hourly_tide(tide, "1993-04-01", "1998-12-31", source)


def test_daily_summaries_need_their_unit_and_use_the_midpoint(file):
    source = file("ncei_daily.csv")
    with pytest.raises(InputError, match="`air_unit`: C, F"):
        read_temperature(source)
    with pytest.raises(InputError, match=r"row 15.*63 C is not a possible air temperature"):
        read_temperature(source, unit="C")
    air = read_temperature(source, unit="F")
    assert air[utc("2018-01-01")] == pytest.approx(55 / 9)  # 48 and 38 °F
    extremes = [row[8:10] for row in rows(source)[1:] if row[8] and row[9]]
    midpoints = [(fmean(map(int, pair)) - 32) / 1.8 for pair in extremes]
    assert air.to_list() == pytest.approx(midpoints)


def test_buoy_has_air_but_neither_water_temperature_nor_tide(file, warned):
    source = file("ndbc_stdmet.txt")
    lines = [line.split() for line in source.path.read_text().splitlines()[2:]]
    air = read_temperature(source)
    assert air.to_list() == [float(line[13]) for line in lines if line[13] != "999.0"]
    assert air[utc("2010-12-31 23:00")] == 20.4
    day = gaps.daily_temperature(air, "2010-01-01", "2010-01-01", source)
    assert day.item() == pytest.approx(median(float(line[13]) for line in lines[:24]))
    assert warned == []
    with pytest.raises(InputError, match=r"WTMP.*missing throughout"):
        read_temperature(source, kind="water")
    with pytest.raises(InputError, match=r"TIDE.*missing throughout"):
        read_tide(source)


@pytest.mark.parametrize(("kind", "place", "first"), [("water", 2, 19.282), ("air", 5, 28.258)])
def test_logger_is_four_hours_behind_utc(file, warned, kind, place, first):
    series = read_temperature(file("hobo_logger.csv"), kind=kind)
    assert series.to_list() == [float(row[place]) for row in rows(file("hobo_logger.csv"))[2:]]
    assert (series.index[0], series.iloc[0]) == (utc("2017-07-26 21:00"), first)
    assert warned == []


def test_sonde(file):
    source = file("swmp_sonde.csv")
    passed = [row for row in rows(source)[1:] if row[11].startswith("<0>")]
    readings = read_stations([source], BAY)
    salinity = readings.salinity
    assert len(salinity) == len(passed) == 5333
    assert salinity.mean() == pytest.approx(fmean(float(row[10]) for row in passed))
    assert readings.loc[0, ["year", "month", "salinity"]].to_list() == [2021, 7, 7.9]
    water = read_temperature(source, kind="water", utc_offset=-6)
    assert water.index[0] == utc("2021-07-02 06:00")
    assert water.to_list() == [float(row[6]) for row in passed]
    with pytest.raises(InputError, match="no column of air temperature"):
        read_temperature(source, kind="air")


def test_galveston_needs_no_options(shared, warned):
    tide_file, air_file = (
        Source(shared / "galveston" / name, warn=warned.append) for name in ("tide.csv", "air.csv")
    )
    tide = gaps.hourly_tide(read_tide(tide_file), "1983-01-01", "2015-12-31 23:00", tide_file)
    assert tide.to_list() == [float(row[1]) for row in rows(tide_file)[1:]]
    assert warned == []
    air = gaps.daily_temperature(read_temperature(air_file), "2000-01-01", "2000-12-31", air_file)
    others = [float(row[1]) for row in rows(air_file) if row[0].endswith("-03-15")]
    assert air["2000-03-15"] == pytest.approx(fmean(others))
    assert "2000-02-23 to 2000-05-02" in warned[0]
