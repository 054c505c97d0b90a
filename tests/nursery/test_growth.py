"""Mark-recapture growth."""

import io
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import spatial_shrimp as shrimp
from spatial_shrimp.nursery.model.ponds import check_growth
from spatial_shrimp.nursery.model.runs import Runs
from spatial_shrimp.nursery.model.season import Forcing
from tests.nursery.bays import GALVESTON, cells, changed, sample_bay, steady, weather


def tagged(first="2011-04-12", last="2011-06-07", **rates):
    first, last = pd.Timestamp(first), pd.Timestamp(last)
    rows = [
        (pond, first, last, 30, 30 + rate * (last - first).days)
        for pond, its_rates in rates.items()
        for rate in its_rates
    ]
    return pd.DataFrame(
        rows, columns=["pond", "tagged", "recaptured", "tagged_mm", "recaptured_mm"]
    )


@pytest.fixture(scope="module")
def ponds(run_tool, samples):
    folder = samples / "nursery"
    files = {
        "cells": None,
        "recaptures": folder / "recaptures.csv",
        "loggers": folder / "loggers.csv",
    }
    return run_tool("growth", *sample_bay(samples, **files))


def test_the_samples_true_growth_is_recovered(ponds):
    for pond, truth in zip(ponds.results, (1.05, 1.05, 1.25), strict=True):
        assert abs(pond["growth_mm_day"] - truth) < 2.5 * pond["growth_se"]
    modelled = pd.read_csv(ponds.out / "modelled.csv").set_index(
        ["pond", "temperature", "flooding"]
    )
    assert len(modelled) == 12
    rail = modelled.loc["Rail"]["modelled_mm_day"]
    assert rail["modelled", "observed"] < rail["modelled", "modelled"]  # Its edge lies higher.
    assert ponds.results[2]["modelled_mm_day"] == pytest.approx(rail["observed", "observed"])


def test_anova_and_tukey_agree_with_r(ponds, program):
    script = (
        "fit <- aov(growth_mm_day ~ pond, read.csv(commandArgs(TRUE)[1]));"
        "write.csv(cbind(TukeyHSD(fit)$pond, anova(fit)[1, 4:5]), row.names = FALSE)"
    )
    command = [program("Rscript"), "-e", script, ponds.out / "shrimp.csv"]
    r = pd.read_csv(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout))
    pairs, pond = pd.read_csv(ponds.out / "pairs.csv"), ponds.results[0]
    assert [pond["anova_f"], pond["anova_p"]] == pytest.approx(r.iloc[0, 4:].tolist())
    np.testing.assert_allclose(pairs["p"], r["p adj"], atol=1e-6)
    np.testing.assert_allclose(-pairs["ci_high"], r["lwr"], atol=1e-6)


def test_modelled_growth_is_that_of_simulated_shrimp():
    one_cohort = changed(recruitment={"points": ((88, 1),)}, mortality={"per_hour": 0})
    bay = cells([[[0, 0, 17], [0, 0, 28], [0, 0, 0]]])
    days = shrimp.simulate_nursery(
        bay, weather(), one_cohort, years=[2011], runs=Runs(replicates=1)
    ).days
    simulated = (days.set_index("date")["mean_length_mm"]["2011-05-11"] - 10) / 30
    check = check_growth(tagged(last="2011-05-11", A=[1]), weather(), GALVESTON)
    assert check.ponds["modelled_mm_day"][0] == pytest.approx(simulated, rel=1e-3)


def test_modelled_growth_in_steady_water():
    released = shrimp.preset("galveston-released-curves")
    check = check_growth(tagged(A=[1]), steady(21), released, zone="medium")
    by_hand = 24 * 0.0416 * 0.96 * (1 - 0.5**2) * (0.69 * 1.28 + 0.31 * 1.14)
    assert check.ponds["modelled_mm_day"][0] == pytest.approx(by_hand, rel=1e-5)


def test_growth_in_galveston_bay_in_2011(run_tool, shared, tmp_path):
    tagged(A=[1]).to_csv(tmp_path / "one.csv", index=False)
    folder = shared / "galveston"
    records = ("--tide", folder / "tide.csv", "--air", folder / "air.csv")
    run = run_tool("growth", "--recaptures", tmp_path / "one.csv", *records, "--no-report")
    assert run.results[0]["modelled_mm_day"] == pytest.approx(1.13, abs=0.1)


def test_ponds_that_cannot_be_compared_are_named():
    check = check_growth(tagged(A=[1, 1.2], B=[0.9], C=[1.1, 1.3]), None, GALVESTON)
    assert check.pairs[["pond", "other"]].to_numpy().tolist() == [["A", "C"]]
    assert "left out of the tests: B" in check.warnings[0]
    assert check_growth(tagged(A=[1, 1], B=[2, 2]), None, GALVESTON).anova is None


def test_a_recapture_before_its_tagging_is_refused(refused, tmp_path):
    pd.concat([tagged(A=[1]), tagged(last="2011-04-01", A=[1])]).to_csv(
        tmp_path / "a.csv", index=False
    )
    assert "row 3, column 'recaptured'" in refused("growth", "--recaptures", tmp_path / "a.csv")


def test_regressions_agree_with_r(ponds, program):
    script = (
        "d <- read.csv(commandArgs(TRUE)[1]);"
        "for (x in c('tagged_mm', 'water_c', 'flooded_share', 'modelled_mm_day')) {"
        "a <- lm(d$growth_mm_day ~ d[[x]]); b <- lm(d$growth_mm_day ~ d[[x]] + d$pond);"
        "cat(coef(a)[1], coef(summary(a))[2, -3], confint(a)[2, ], summary(a)$r.squared,"
        "coef(summary(b))[2, -3], '\\n')}"
    )
    command = [program("Rscript"), "-e", script, ponds.out / "shrimp.csv"]
    r = np.loadtxt(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout))
    within = [f"within_ponds_{name}" for name in ("slope", "se", "p")]
    columns = ["intercept", "slope", "se", "p", "ci_low", "ci_high", "r2", *within]
    np.testing.assert_allclose(pd.read_csv(ponds.out / "regressions.csv")[columns], r, rtol=1e-4)


def test_a_difference_between_ponds_is_not_passed_off_as_an_effect_of_size():
    rates = [-0.1, 0.1, 0.1, -0.1] * 3
    table = tagged(A=np.add(rates, 1), B=np.add(rates, 1.5))
    longer = np.tile([0, 0, 2, 2], 6) + 10 * (table["pond"] == "B")
    table[["tagged_mm", "recaptured_mm"]] = table[["tagged_mm", "recaptured_mm"]].add(
        longer, axis=0
    )
    growth = shrimp.compare_growth(table)
    fit = growth.regressions.iloc[0]
    assert fit["p"] < 0.001
    assert fit["within_ponds_slope"] == pytest.approx(0, abs=1e-12)
    assert "follow length at tagging" in growth.warnings[0]


def test_each_shrimp_has_the_conditions_of_its_own_days():
    hours = pd.date_range("2011-04-01", "2011-05-01", freq="h")
    day = (hours - hours[0]) / pd.Timedelta(days=1)
    forcing = Forcing(water_c=pd.Series(day, hours), flooded=pd.Series(day >= 10, hours, float))
    table = pd.concat(
        [tagged("2011-04-02", "2011-04-06", A=[1]), tagged("2011-04-06", "2011-04-26", A=[1])]
    )
    found = check_growth(table, forcing, GALVESTON).shrimp
    # From noon to noon, with each hour at the temperature that it began with.
    assert found["water_c"].to_list() == pytest.approx([3.5 - 1 / 48, 15.5 - 1 / 48])
    assert found["flooded_share"].to_list() == pytest.approx([0, 15.5 / 20])


def test_loggers_that_differ_from_the_model_by_a_known_amount():
    one = tagged(last="2011-04-21", A=[1])
    hours = check_growth(one, weather(), GALVESTON).hours.set_index("time")
    flooded = hours["modelled_flooded"].copy()
    flooded.iloc[:24] = 1 - flooded.iloc[:24]
    logged = replace(weather(), water_c=hours["modelled_c"] + 2, flooded=flooded)
    (found,) = check_growth(one, logged, GALVESTON).records()
    assert found["water_logged_c"] - found["water_modelled_c"] == pytest.approx(2)
    assert [found["water_rmse_c"], found["water_r2"], found["water_slope"]] == pytest.approx(
        [2, 1, 1]
    )
    assert (found["flooding_hours"], found["flooding_right_share"]) == (240, pytest.approx(0.9))


def test_frames_and_series_give_what_files_give(ponds, samples):
    def frame(name):
        return pd.read_csv(samples / "nursery" / f"{name}.csv")

    tide, air = (frame(it).set_index(frame(it).columns[0]).iloc[:, 0] for it in ("tide", "air"))
    tide.index = pd.to_datetime(tide.index, utc=True).tz_convert("America/Chicago")
    growth = shrimp.compare_growth(
        frame("recaptures"),
        tide=[tide["2011-04":"2011-04"], 100 * tide["2011-05":"2011-06"].rename("Verified (cm)")],
        tide_offset=0,
        air=1.8 * air.rename(None) + 32,
        air_unit="F",
        loggers=frame("loggers"),
        preset=ponds.summary["settings"]["preset"],
    )
    for name in ("modelled_mm_day", "water_r2", "flooded_modelled_share"):
        assert growth.to_frame()[name].to_list() == pytest.approx(
            [it[name] for it in ponds.results]
        )


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (7, {}, "path or a table"),
        (tagged(A=[1]).iloc[:0], {}, "no rows"),
        (tagged(A=[1]).drop(columns="tagged_mm"), {}, "no column 'tagged_mm'"),
        (tagged(A=[1]), {"salinity": 25}, "`salinity` cannot be"),
        (tagged(A=[1]), {"air": pd.Series([20.0, 21.0])}, "air, row 0, column 'time'"),
        (tagged(A=[1]), {"tide": [1.2, 1.4]}, "no column of dates"),
        (tagged(A=[1]), {"loggers": tagged(A=[1])}, "needs a column"),
    ],
)
def test_mistakes_are_named(table, options, message):
    with pytest.raises(shrimp.InputError, match=message):
        shrimp.compare_growth(table, **options)
