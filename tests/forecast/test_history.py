"""Recruitment from yearly totals, and forecasts of past surveys."""

import numpy as np
import pandas as pd
import pytest

from spatial_shrimp import project
from spatial_shrimp.errors import InputError

# Table 1 of Bosley and others.
PAPER = pd.DataFrame(
    {
        "year": [2011, 2012, 2013, 2014],
        "total": [6.178e6, 5.293e6, 7.098e6, 3.955e6],
        "sd": [0.211e6, 0.237e6, 0.242e6, 0.830e6],
        "area_m2": [44_920, 56_260, 91_600, 58_070],
    }
)


def totals(densities, years=None, cv=0.02):
    densities = np.array(densities, dtype=float)
    years = 2000 + np.arange(len(densities)) if years is None else years
    return pd.DataFrame({"year": years, "total": densities, "sd": cv * densities, "area_m2": 1})


def warned(forecast):
    return " ".join(forecast.warnings)


@pytest.mark.parametrize(("known", "seen", "before"), [(2, 77.49, 94.07), (3, 68.10, 77.49)])
def test_the_papers_totals_are_foreseen_better_than_by_no_change(known, seen, before):
    ahead = project(history=PAPER[:known], mortality=0.71926, years=1).bed.iloc[-1]
    assert ahead.year == 2011 + known
    assert abs(ahead.mean_density - seen) < abs(before - seen)
    assert ahead.q05 < seen < ahead.q95


def test_a_hindcast_uses_earlier_years_alone():
    past = project(history=PAPER, mortality=0.71926).hindcast
    alone = project(history=PAPER[:2], mortality=0.71926, years=1).bed.mean_density.iloc[-1]
    assert past.table.forecast[0] == pytest.approx(alone, rel=0.01)
    assert past.table.no_change.tolist() == pytest.approx([94.08, 77.49], abs=0.01)
    assert past.beats_no_change
    assert project(history=PAPER[:3], mortality=0.71926).hindcast is None


def test_the_report_says_when_no_change_is_not_beaten(shared, run_tool, tmp_path):
    (file,) = (shared / "northern_shrimp").glob("*.csv")
    index = pd.read_csv(file).eval("total = r + n")
    index.to_csv(tmp_path / "index.csv", index=False)
    run = run_tool("project", "--history", tmp_path / "index.csv", "--mortality", 0.45)
    assert "did not beat" in run.warnings
    assert "last survey has been a better guide" in run.report
    past = pd.read_csv(run.out / "hindcast.csv")
    assert past.no_change.tolist() == pytest.approx(index.total[1:-1].tolist())


@pytest.mark.parametrize("level", [0.05, 20, 5000])
def test_a_long_series_gives_its_own_recruitment_whatever_the_preset(level):
    recruits = np.random.default_rng(1).gamma(2, level / 2, 30)
    densities = [2 * level]
    for arriving in recruits[1:]:
        densities.append(0.5 * densities[-1] + arriving)
    rates = project(history=totals(densities), mortality=0.5, years=1).population
    assert rates.recruitment == pytest.approx(recruits[1:].mean(), rel=0.06)
    assert rates.recruitment_cv == pytest.approx(1 / np.sqrt(2 * 29), rel=0.3)
    assert 1.3 < rates.dispersion < 3.5


def test_fewer_years_lean_on_the_preset_and_widen_the_band():
    few, many = (project(history=totals([100] * n), mortality=0.5, years=3) for n in (1, 12))
    assert 11 < few.population.recruitment < many.population.recruitment
    assert many.population.recruitment == pytest.approx(50, rel=0.03)
    assert few.bed.sd.iloc[-1] > 2 * many.bed.sd.iloc[-1]
    assert "only 1 survey" in warned(few)
    assert "learnt from only" not in warned(many)


def test_a_learnt_recruitment_makes_up_for_an_error_in_mortality():
    history, rate = totals([100] * 20), pd.DataFrame({"z": [0.25], "z_se": [0.07]})
    last = project(history=history, mortality_table=rate, cohort_sd=0).bed.iloc[-1]
    # With recruitment fixed, Z's error alone would give the level an error of 20%.
    assert last.sd / last.mean_density < 0.14


def test_a_gap_in_the_years_is_bridged():
    forecast = project(history=totals([80] * 8, 2000 + 3 * np.arange(8)), mortality=0.5)
    assert forecast.population.recruitment == pytest.approx(40, rel=0.07)
    assert "skip years (2000 to 2003" in warned(forecast)


def test_a_crash_gives_no_negative_recruitment():
    forecast = project(history=totals([400, 40, 4, 0.4]), mortality=0.3)
    assert "negative recruitment" in warned(forecast)
    assert 0 < forecast.population.recruitment < 11 / 2
    assert (forecast.trajectories >= 0).all()


def test_an_empty_bed_gets_the_presets_recruits_unless_it_has_stayed_empty():
    once, always = (project(history=totals([0] * n), mortality=0.5).population for n in (1, 4))
    assert once.recruitment == 11
    assert 0 < always.recruitment < once.recruitment / 5


@pytest.mark.parametrize(("recruitment", "doubted"), [(11, True), (50, False), (200, True)])
def test_a_given_rate_is_set_beside_the_totals(recruitment, doubted):
    forecast = project(history=PAPER, recruitment=recruitment, mortality=0.71926)
    assert ("imply about 51" in warned(forecast)) == doubted
    assert forecast.population.recruitment == recruitment


def test_later_totals_are_not_used_and_the_order_of_rows_does_not_matter():
    early = project(history=PAPER[:2], mortality=0.7)
    shuffled = PAPER.iloc[[3, 0, 2, 1]].rename(columns={"year": "group"})
    assert project(history=shuffled, start_year=2012, mortality=0.7).bed.equals(early.bed)


@pytest.mark.parametrize(
    ("history", "settings", "message"),
    [
        (totals([5, 6], [2001, 2001]), {}, "2001 has an earlier row"),
        (totals([5, -6]), {}, "below 0"),
        (totals([5, 6], ["north", "south"]), {}, "north"),
        (totals([5, 6]).assign(area_m2=0), {}, "area must be above 0"),
        (totals([5, 6]).drop(columns="total"), {}, "no column 'total'"),
        (totals([5, 6]).drop(columns="area_m2"), {"start_density": 5}, "no column 'area_m2'"),
        (totals([5, 6]), {"start_year": 1990}, "no total for 1990"),
        (totals([]), {}, "no rows"),
    ],
)
def test_bad_totals(history, settings, message):
    with pytest.raises(InputError, match=message):
        project(history=history, **settings)


@pytest.mark.parametrize(
    ("name", "m2"), [("Area (m²)", 1), ("area_ha", 1e4), ("Bed area, km2", 1e6)]
)
def test_the_area_is_read_in_the_unit_that_its_name_states(name, m2):
    table = PAPER.assign(**{name: PAPER.area_m2 / m2}).drop(columns="area_m2")
    history = project(history=table, mortality=0.72, years=1).basis.history
    assert history.density == pytest.approx(PAPER.total / PAPER.area_m2)


@pytest.mark.parametrize("name", ["history", "numbers", "mortality", "treatments"])
def test_a_forecast_is_not_taken_for_data(name):
    with pytest.raises(InputError, match=f"`{name}` was given the result of 'project'"):
        project(start_density=30, **{name: project(years=2)})
