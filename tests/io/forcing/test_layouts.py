import pandas as pd
import pytest
from pyproj import CRS

from spatial_shrimp.errors import InputError
from spatial_shrimp.habitat.read.salinity import read_stations
from spatial_shrimp.io.forcing.read import read_temperature, read_tide
from spatial_shrimp.io.source import Source
from spatial_shrimp.spatial.grid import Grid

BAY = Grid(CRS(32615), west=300_000, north=3_250_000, cell_size=100, width=9, height=9)

HOURS = pd.date_range("2011-04-20 12:00", periods=3, freq="h", tz="UTC")


@pytest.fixture
def warned():
    return []


@pytest.fixture
def saved(tmp_path, warned):
    def save(header, row, values=(), encoding="utf-8"):
        """`row` is filled with each hour from 12 to 14, and that hour's value."""
        lines = [row.format(h=12 + i, local=6 + i, v=value) for i, value in enumerate(values)]
        path = tmp_path / "record.csv"
        path.write_text("\n".join([header, *lines]) + "\n", encoding=encoding)
        return Source(path, warn=warned.append)

    return save


METRES = ("1.25", "1.5", "1.75")


@pytest.mark.parametrize(
    ("header", "row", "values"),
    [
        ("time,water_level_m", "2011-04-20 {h}:00,{v}", METRES),
        ("Time,Water_Level_M", "2011-04-20T{h}:00:00Z,{v}", METRES),
        ("time;water_level_m", "20.04.2011 {h}:00;{v}", ("1,25", "1,5", "1,75")),
        ("time,water_level_m", "2011-04-20T0{local}:00-06:00,{v}", METRES),
        ("Date,Time (CST),Level (cm)", "4/20/2011,{local}:00,{v}", (125, 150, 175)),
        ('"Date Time, GMT-06:00",Tide mm', "4/20/2011 {local}:00 AM,{v}", (1250, 1500, 1750)),
        ("year,month,day,hour (UTC),level,unit", "2011,4,20,{h},{v},metres", METRES),
        ("date,hour (UTC),level (m)", "2011-04-20,{h},{v}", METRES),
        ("Date,Time (GMT),level (m)", "2011-04-20 00:00:00,{h}:00:00,{v}", METRES),
        ("", "2011;4;20;{h};{v}", (1250, 1500, 1750)),
        ("time,Verified m,Preliminary m", "2011-04-20 {h}:00,{v}", ("1.25,9", "-,1.5", "1.75,-")),
    ],
)  # fmt: skip
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_form_gives_the_same_tide(saved, warned, header, row, values, encoding):
    tide = read_tide(saved(header, row, values, encoding))
    assert list(tide.index) == list(HOURS)
    assert tide.to_list() == pytest.approx([1.25, 1.5, 1.75])
    assert warned == []


@pytest.mark.parametrize("code", ["99.99", "999", "-99.9", "-9999", "NaN", ""])
def test_a_code_for_missing_is_no_level(saved, code):
    tide = read_tide(saved("time,water_level_m", "2011-04-20 {h}:00,{v}", (1, code, 2)))
    assert tide.to_list() == [1, 2]


def test_99_degrees_fahrenheit_is_a_temperature_among_others_like_it(saved):
    air = read_temperature(saved("time,Air temp (°F)", "2011-04-20 {h}:00,{v}", (95, 99, 999)))
    assert air.to_list() == pytest.approx([35, 37.2222222])


def test_local_time_is_asked_for_and_then_moved(saved):
    source = saved("Date,Time (LST),Verified (m)", "2011/04/20,0{local}:00,{v}", METRES)
    with pytest.raises(InputError, match=r"local time.*`tide_utc_offset`"):
        read_tide(source)
    assert list(read_tide(source, utc_offset=-6).index) == list(HOURS)


@pytest.mark.parametrize(
    ("header", "values", "options", "message"),
    [
        ("time,water_level_m", METRES, {"unit": "ft"}, "is in m, but `tide_unit` says ft"),
        ("Time (GMT),level_m", METRES, {"utc_offset": -6}, "states its own time zone"),
        ("time,level", (1250, 1500, 1750), {"unit": "m"}, "row 2.*not a possible water level"),
        ("time,water_level_m", (1.2, 150, 1.3), {}, "row 3.*more than any tide"),
        ("time,water_level_m", (1.2, "dry", 1.3), {}, "row 3.*'dry'"),
        ("time,level_m,tide_m", ("1,2",) * 3, {}, "several columns.*`tide_column`"),
        ("time,level_m,station", ("1,A", "1,A", "1,B"), {}, "2 stations: A, B"),
        ("time,level_m,datum", ("1,MSL", "1,MSL", "1,MLLW"), {}, "mixes the datums"),
        ("time,air_temperature_c", METRES, {}, "no column of water level"),
        ("time,water_level_m", (), {}, "no rows"),
    ],
)
def test_what_is_unclear_or_impossible_is_refused(saved, header, values, options, message):
    with pytest.raises(InputError, match=message):
        read_tide(saved(header, "2011-04-20 {h}:00,{v}", values), **options)


def test_an_offset_that_lost_its_sign_is_not_taken_for_utc(saved):
    source = saved("Date.Time..GMT.06.00,level_m", "2011-04-20 0{local}:00,{v}", METRES)
    assert list(read_tide(source, utc_offset=-6).index) == list(HOURS)


def test_a_stated_datum_is_kept(saved):
    tide = read_tide(saved("time,Water level (ft NAVD88)", "2011-04-20 {h}:00,{v}", (1, 2, 3)))
    assert tide.attrs["datum"] == "NAVD"
    assert tide.iloc[0] == 0.3048


def test_predictions_alone_are_used_with_a_warning(saved, warned):
    source = saved("time,Predicted (m),Verified (m)", "2011-04-20 {h}:00,{v},-", METRES)
    assert read_tide(source).to_list() == [1.25, 1.5, 1.75]
    assert "only predicted tides" in warned[0]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("time,Sal,F_Sal", ("7,<0>", "30,<-3> [SSM]", "8,<5>")),
        ("time,Sal,F_Sal", ("7,<0>", "30,<1> (CSM)", "8,<4>")),
        ("time,salinity,salinity_qc_agg", ("7,1", "30,4", "8,2")),
        ("time,salinity,salinity_ATTRIBUTES", ('7,",,W"', '30,",I,W"', '8,"H,,S"')),
        ("time,salinity,O,F,R,L,Quality", ("7,1,0,0,0,p", "30,0,0,1,0,p", "8,0,0,1,0,v")),
    ],
)
def test_flagged_values_are_left_out(saved, warned, header, values):
    readings = read_stations([saved(header, "2011-04-20 {h}:00,{v}", values)], BAY)
    assert readings.salinity.to_list() == [7, 8]
    assert "flagged as bad or suspect (rows 3)" in warned[0]


def test_repeated_times_are_averaged_with_a_warning(saved, warned):
    values = ("13:00,3", "12:00,1", "12:00,2", "14:00,4")
    assert read_tide(saved("time,water_level_m", "2011-04-20 {v}", values)).to_list() == [1.5, 3, 4]
    assert "2011-04-20 12:00" in warned[0]


def test_a_daily_value_keeps_its_day_in_any_zone(saved):
    air = read_temperature(saved("date,temp_c", "2011-04-{h},{v}", (1, 2)), utc_offset=9)
    assert air.index[0] == pd.Timestamp("2011-04-12", tz="UTC")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"error": {"message": "No data was found."}}', "No data was found"),
        ('{"data": [{"t": "2015-01-01 00:00", "v"', "not a whole NOAA CO-OPS record"),
    ],
)
def test_a_failed_download_is_named(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_tide(saved(content, ""), unit="m")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("year,month,day,time (UTC),level (m)", "2011,4,20,{h}:30,{v}"),
        ("year,month,day,time (UTC),level (m)", "2011,4,20,{h}30,{v}"),
        ("date,hour (UTC),minute,level (m)", "2011-04-20,{h},30,{v}"),
        ("date,hour (UTC),minute,level (m)", "2011-04-20 00:00:00,{h},30,{v}"),
        ("date,time (CST),level (m)", "2011-04-20,0{local}30,{v}"),
    ],
)
def test_a_time_of_day_in_columns_of_its_own_is_read_whole(saved, warned, header, row):
    tide = read_tide(saved(header, row, METRES))
    assert tide.index.tolist() == (HOURS + pd.Timedelta(minutes=30)).tolist()
    assert warned == []


def test_a_time_of_day_that_cannot_be_is_refused(saved):
    with pytest.raises(InputError, match="row 2, column 'time': this is not a time"):
        read_tide(saved("date,time,level (m)", "2011-04-20,{h}75,{v}", METRES))


@pytest.mark.parametrize(
    "name", ["Level above M.S.L. (ft)", "Level above M.S.L. ft", "Height above the 2 m mark [ft]"]
)
def test_a_letter_in_a_columns_name_is_not_taken_for_its_unit(saved, name):
    tide = read_tide(saved(f"time,{name}", "2011-04-20 {h}:00,{v}", (1, 2, 2.5)))
    assert tide.tolist() == pytest.approx([0.3048, 0.6096, 0.762])


def test_a_name_that_spells_two_units_settles_neither(saved):
    with pytest.raises(InputError, match="Give `air_unit`"):
        read_temperature(saved("time,temp_site_C_F", "2011-04-20 {h}:00,{v}", (40, 41, 42)))


@pytest.mark.parametrize("unit", ["mS/cm", "%", "mg/L"])
def test_a_salinity_in_another_unit_is_refused(saved, unit):
    with pytest.raises(InputError, match="is not in PSU"):
        read_stations([saved(f"date,salinity ({unit})", "2011-04-{h},{v}", (2.5, 3, 4))], BAY)


def test_a_salinity_needs_no_time_of_day(saved):
    source = saved("date,time,salinity", "2011-04-{h},{v}", ("10:30,5", ",6", "noon,7"))
    assert read_stations([source], BAY)["salinity"].tolist() == [5, 6, 7]
