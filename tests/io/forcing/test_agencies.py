"""Made-up readings, in the layouts and with the flags that each agency describes."""

import json

import numpy as np
import pandas as pd
import pytest

from spatial_shrimp.errors import InputError
from spatial_shrimp.io.forcing.gaps import hourly_tide
from spatial_shrimp.io.forcing.joining import record_files
from spatial_shrimp.io.forcing.read import read_temperature, read_tide
from spatial_shrimp.io.source import Source

HOURS = pd.date_range("2011-04-20", periods=240, freq="h")
TIDE = pd.Series(0.3 * np.sin(np.arange(240) * 2 * np.pi / 12.42) + 1, HOURS).round(3)


@pytest.fixture
def said():
    return {"warn": [], "note": []}


@pytest.fixture
def file(tmp_path, said):
    def save(content, name="record.csv"):
        if isinstance(content, dict):
            content = pd.DataFrame(content).rename_axis("Time (GMT)").to_csv()
        (tmp_path / name).write_text(content, encoding="utf-8")
        return Source(tmp_path / name, warn=said["warn"].append, note=said["note"].append)

    return save


def test_the_six_minute_files_flag_is_not_the_tide(shared, said):
    folder = shared.parent / "cases" / "nursery" / "coops-flag-read-as-tide"
    source = Source(folder / "new.csv", note=said["note"].append)
    levels = pd.read_csv(folder / "old.csv")[" Water Level"].to_list()
    assert read_tide(source, unit="m", utc_offset=0).to_list() == levels
    assert "the column 'Water Level'" in said["note"][0]


@pytest.mark.parametrize(
    "other",
    [
        {"Verified": np.arange(240) % 2},
        {"Verified by": "Kim"},
        {"Tide": ["ebb", "flood"] * 120},
        {"Tide stage": np.arange(240) % 4},
        {"Elevation": 12.5},
        {"Wave height": TIDE / 2},
    ],
)
def test_a_column_needs_the_values_of_a_tide_as_well_as_the_name(file, other):
    assert read_tide(file({**other, "Level": TIDE}), unit="m").to_list() == TIDE.to_list()


def test_flags_alone_are_refused_unless_they_are_chosen(file, said):
    source = file({"Level": (TIDE > 1).astype(int)})
    with pytest.raises(InputError, match="recognised by its name and values"):
        read_tide(source, unit="m")
    assert set(read_tide(source, unit="m", column="Level")) == {0, 1}
    assert "as a column of flags does" in said["warn"][0]


@pytest.mark.parametrize(
    ("flags", "quality", "kept"),
    [
        (("3,0,0,0", "0,1,0,0", "0,0,0,1"), "p", [1.5]),
        (("1,0,0,0", "0,1,0,0", "0,0,0,0"), "v", [1.5, 2.5, 3.5]),
        (("1,0", "0,1", "0,0"), None, [1.5, 2.5, 3.5]),
    ],
)
def test_a_verified_level_stands_and_an_inferred_one_is_counted(file, said, flags, quality, kept):
    data = [
        {"t": f"{HOURS[at + 1]:%F %H:%M}", "v": f"{at + 1.5}", "f": it}
        | ({"q": quality} if quality else {})
        for at, it in enumerate(flags)
    ]
    source = file(json.dumps({"data": data}), "record.json")
    assert read_tide(source, unit="m", utc_offset=0).to_list() == kept
    assert ("did not measure 1 of its 3" in said["warn"][0]) == (quality != "p")
    with pytest.raises(InputError, match="no column of air temperature"):
        read_temperature(source, unit="C")


def test_a_gauges_temperatures_have_flags_of_their_own(file):
    rows = ("20.5,0,0,0", "49.5,1,0,0", "1.5,0,1,0", "30.5,0,0,1", "21.5,0,0,0")
    text = "".join(f"{at:%F %H:%M},{row}\n" for at, row in zip(HOURS, rows, strict=False))
    source = file("Date Time, Water Temperature, X, N, R \n" + text)
    assert read_temperature(source, kind="water", unit="C").to_list() == [20.5, 21.5]


def test_flags_of_no_known_scheme_are_reported_and_plain_words_obeyed(file, said):
    assert len(read_tide(file({"level_m": TIDE, "level_flag": [0, 7] * 120}))) == 240
    assert "flags in 'level_flag' (0, 7)" in said["warn"][0]
    assert len(read_tide(file({"level_m": TIDE, "QC": ["good", "Suspect"] * 120}))) == 120


def test_the_reserves_corrected_level_is_preferred(file):
    columns = {
        "isSWMP": "P",
        "Level": TIDE + 0.1,
        "F_Level": "<0>",
        "cLevel": TIDE,
        "F_cLevel": "<3>",
    }
    assert read_tide(file(columns)).to_list() == TIDE.to_list()


def test_a_row_of_units_gives_the_unit_and_the_clock(file):
    text = "time,sea_level\nUTC,cm\n2011-04-20T01:00:00Z,150\n2011-04-20T02:00:00Z,125\n"
    assert read_tide(file(text)).to_list() == [1.5, 1.25]


AUTUMN = pd.date_range("2011-11-06 04:00", periods=6, freq="h", tz="UTC")
LOCAL = AUTUMN.tz_convert("America/Chicago")


@pytest.mark.parametrize(
    ("header", "zones", "offset"),
    [
        ("Date Time,Time Zone", LOCAL.strftime(",%Z"), None),
        ("Date Time,utc_offset", LOCAL.strftime(",%z").str[:4], None),
        ("Date Time,tz", LOCAL.strftime(",%z"), None),
        ("Date Time,timezone", [",America/Chicago"] * 6, None),
        ("Date Time (CST/CDT)", [""] * 6, None),
        ("Date Time (LST/LDT)", [""] * 6, -6),
    ],
)
def test_the_night_on_which_the_clocks_go_back(file, said, header, zones, offset):
    rows = [
        f"{at:%F %H:%M}{zone},{at.minute + n}"
        for n, (at, zone) in enumerate(zip(LOCAL, zones, strict=True))
    ]
    tide = read_tide(file("\n".join([f"{header},level_m", *rows])), utc_offset=offset)
    assert tide.to_dict() == dict(zip(AUTUMN, range(6), strict=True))
    assert said["warn"] == []


def test_an_unknown_zone_is_refused(file):
    with pytest.raises(InputError, match="row 2, column 'tz': 'BST' is not a time zone"):
        read_tide(file("time,tz,level_m\n2011-04-20 01:00,BST,1\n2011-04-20 02:00,BST,2"))


def test_the_geological_surveys_file(file):
    source = file(
        "# Made up\n#\n"
        "agency_cd\tsite_no\tdatetime\ttz_cd\t7_62620\t7_62620_cd\t8_00010\t8_00010_cd\n"
        "5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s\n"
        "USGS\t0807\t2011-03-13 00:00\tCST\t1.0\tA\t18.5\tA\n"
        "USGS\t0807\t2011-03-13 01:00\tCST\tEqp\tP\t18.0\tA\n"
        "USGS\t0807\t2011-03-13 03:00\tCDT\t2.0\tA:e\t\t\n"
    )
    tide = read_tide(source)
    assert dict(zip(tide.index.hour, tide, strict=True)) == {6: 0.3048, 8: 0.6096}
    assert tide.attrs["datum"] == "NAVD"
    assert read_temperature(source, kind="water").to_list() == [18.5, 18]


@pytest.mark.parametrize(
    ("case", "unit"), [("ghcn-tenths", "C"), ("ghcn-tenths", None), ("ncei-tavg-unused", "C")]
)
def test_tenths_and_the_mean_where_an_extreme_is_missing(shared, case, unit):
    folder = shared.parent / "cases" / "nursery"
    air = read_temperature(Source(folder / case / "a.csv"), unit=unit)
    assert air.to_list() == pytest.approx(
        pd.read_csv(folder / "common" / "air.csv").iloc[:, 1], abs=0.051
    )


def test_tenths_that_could_be_fahrenheit_are_asked_about(file):
    source = file("DATE,TMAX,TMIN\n2011-01-01,99,61\n2011-01-02,80,40\n")
    with pytest.raises(InputError, match="tenths-C is for tenths"):
        read_temperature(source, unit="C")
    assert read_temperature(source, unit="tenths-C").to_list() == pytest.approx([8, 6])


def test_ghcn_by_station_has_a_row_for_each_element(file, said):
    rows = ["01,TMAX,100,,,W,", "01,TMIN,20,,,W,", "01,PRCP,300,,,W,"]
    rows += ["02,TMAX,500,,X,W,", "02,TMIN,30,,,W,", "02,TAVG,75,H,,S,"]
    air = read_temperature(file("\n".join(f"USW00012923,201101{row}" for row in rows)))
    assert air.to_list() == pytest.approx([6, 7.5])
    assert "1 value of 'TMAX' flagged" in said["warn"][0]


def test_buoy_years_joined_with_their_headers(file):
    header = "#YY MM DD hh mm ATMP TIDE\n#yr mo dy hr mn degC ft\n"
    source = file(f"{header}2010 12 31 23 00 9.5 1.00\n{header}2011 01 01 00 00 9.0 2.00\n")
    assert read_temperature(source).to_list() == [9.5, 9]
    assert read_tide(source).attrs["datum"] == "MLLW"


def test_predictions_fill_a_gap_at_the_height_of_the_water_around_it(file, said):
    water = TIDE + np.linspace(0.2, 0.6, 240)  # a rising wind
    gappy = water.mask((HOURS[50] <= HOURS) & (HOURS[70] > HOURS))
    together = file({"Predicted (m)": TIDE, "Verified (m)": gappy})
    apart = [file({"Level (m)": gappy.dropna()}, "a.csv"), file({"Prediction (m)": TIDE}, "b.csv")]
    for sources in (together, apart):
        assert read_tide(sources).to_list() == pytest.approx(water.to_list())
        assert "2011-04-22 02:00 to 2011-04-22 21:00" in said["warn"].pop()


def test_predictions_fill_neither_a_long_gap_nor_an_end(file):
    gappy = TIDE.copy()
    gappy.iloc[50:123] = gappy.iloc[230:] = np.nan
    source = file({"Predicted (m)": TIDE, "Verified (m)": gappy})
    with pytest.raises(InputError, match="04-22 02:00 to 2011-04-25 02:00, 2011-04-29 14:00 to"):
        hourly_tide(read_tide(source), HOURS[0], HOURS[-1], source)


def test_a_folder_of_months_is_one_record_that_reruns(shared, samples, run_tool, tmp_path):
    folder = shared.parent / "cases" / "nursery"
    months = folder / "coops-monthly-downloads" / "months"
    words = ["growth", "--recaptures", samples / "nursery" / "recaptures.csv", "--no-report"]
    words += ["--air", folder / "common" / "air.csv", "--tide-unit", "m", "--tide-offset", 0]
    whole = run_tool(*words, "--tide", folder / "common" / "tide.csv")
    for given in ([months], [months / f"2011-0{month}.csv" for month in (6, 4, 5)]):
        run = run_tool(*words, *(f"--tide={it}" for it in given))
        assert run.results == whole.results
        assert run.warnings.count("does not state its time zone") == 1
        assert run_tool("rerun", run.out / "summary.json", "--no-report").results == whole.results


def test_a_month_when_the_gauge_was_down_is_passed_by(file, said, tmp_path):
    file({"Level (m)": TIDE}, "1.csv")
    file("Date Time, Water Level, Sigma, I, L\nError: No data was found.\n", "2.csv")
    file("Downloaded in May", "README.txt")
    sources = [Source(path, warn=said["warn"].append) for path in record_files(tmp_path)]
    assert read_tide(sources).to_list() == TIDE.to_list()
    assert said["warn"] == ["These files have no readings, and were left out: 2.csv."]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"Level (m MLLW)": TIDE[120:], "Station": 1}, "differ in their datum"),
        ({"Level (m MSL)": TIDE[120:], "Station": 2}, "differ in their station"),
        ({"Level (m)": TIDE[100:] + 0.3}, "differ there by 0.3 m"),
    ],
)
def test_files_that_do_not_belong_together_are_refused(file, second, message):
    first = file({"Level (m MSL)": TIDE[:120], "Station": 1}, "a.csv")
    with pytest.raises(InputError, match=message):
        read_tide([first, file(second, "b.csv")])


def test_a_jump_between_files_is_reported(file, said):
    read_tide(
        [file({"Level": TIDE[:120]}, "a.csv"), file({"Level": TIDE[120:] / 0.3048}, "b.csv")],
        unit="m",
    )
    assert "between a.csv and b.csv" in said["warn"][0]


def test_a_code_within_the_range_of_real_levels_draws_a_warning(file, said):
    surge = TIDE + 4 * np.exp(-(((np.arange(240) - 120) / 8) ** 2))
    for real in (surge, 20 * TIDE):
        read_tide(file({"Level (m)": real}))
    assert not said["warn"]
    read_tide(file({"Level (m)": TIDE.mask(HOURS[30] == HOURS, -9.99)}))
    assert "to -9.99 m at 2011-04-21 06:00" in said["warn"][0]


def test_a_surge_is_no_tide_and_a_felt_temperature_is_not_the_airs(file):
    with pytest.raises(InputError, match="no column of water level"):
        read_tide(file({"surge height (m)": TIDE - 1, "sea surface (m)": TIDE}))
    air = read_temperature(file({"apparent_temperature (C)": TIDE + 25, "temp (C)": TIDE + 20}))
    assert air.to_numpy() == pytest.approx(TIDE + 20)
