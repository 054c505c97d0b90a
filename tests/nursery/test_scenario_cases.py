"""Small inputs that once gave misleading answers. Their figures are of the released curves."""

import pytest


@pytest.fixture(scope="module")
def case(run_tool, shared):
    folder = shared.parent / "cases" / "nursery"

    def run(*words, cells="common/cells.csv", tide="common/tide.csv"):
        files = {"--cells": cells, "--tide": tide, "--air": "common/air.csv"}
        named = [it for flag, name in files.items() for it in (flag, folder / name)]
        usual = ("--years", 2011, "--replicates", 4, "--preset", "galveston-released-curves")
        return run_tool("nursery", *named, "--tide-offset", 0, *usual, "--no-report", *words)

    return run


def kg_ha(run):
    return run.results[0]["production_kg_ha"]


def test_a_speck_of_marsh_yields_what_open_water_does(case):
    much, speck = (case(cells=f"marsh-area-ignored/{it}.csv") for it in "ab")
    assert kg_ha(much) == pytest.approx(43.66, abs=0.005)
    assert kg_ha(speck) == pytest.approx(kg_ha(case("--sea-level", 3)), rel=0.01)
    fixed = case("--marsh-use", "fixed", cells="marsh-area-ignored/b.csv")
    assert kg_ha(fixed) == pytest.approx(43.66, abs=0.005)


def test_a_trace_of_change_in_the_zones_changes_little(case):
    steady, trace = (case(cells=f"redraw-cliff/{it}.csv") for it in "ab")
    assert kg_ha(steady) == pytest.approx(38.45, abs=0.005)
    assert kg_ha(trace) == pytest.approx(38.45, rel=0.005)
    released = case("--redraw-share", 0, cells="redraw-cliff/b.csv")
    assert kg_ha(released) == pytest.approx(35.16, abs=0.005)


def test_three_metres_of_rise_drown_the_marsh(case):
    run = case("--sea-level", 3)
    assert run.results[0]["change_percent"] < -30
    assert "170.0 ha of marsh is flooded over 95% of the time, and drowns" in run.warnings


def test_scaling_a_tide_warns_where_its_datum_decides(case):
    station = case("--scale", "tide=0.9")
    mean_sea_level = case(
        "--scale", "tide=0.9", "--marsh-edge", -0.123, tide="tide-scale-datum/msl.csv"
    )
    assert "On another datum the result would differ" in station.warnings
    assert "On another datum" not in mean_sea_level.warnings
    assert abs(mean_sea_level.results[0]["change_percent"]) < 1
