import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from spatial_shrimp import analyse_lengths
from spatial_shrimp.errors import InputError
from workbench.samples.lengths import Stock, draw_samples


def first(animals, **settings):
    return analyse_lengths(animals, **settings).records()[0]


def curve(age, linf, k, t0):
    return linf * (1 - np.exp(-k * (age - t0)))


def steady_stock(z=1.0, linf=50, k=0.3):
    """The exact numbers between lengths 10, 12, ... 46 where recruitment never stops."""
    alive = 1e5 * (1 - np.arange(10, 48, 2) / linf) ** (z / k)
    return pd.DataFrame({"length": np.arange(11, 47, 2), "count": -np.diff(alive).round()})


@pytest.fixture(scope="module")
def trawls(samples):
    return pd.read_csv(samples / "lengths" / "trawls.csv")


def test_hake_growth_matches_kimura_and_scipys_errors(run_tool, shared):
    file = shared / "lengths" / "kimura_hake.csv"
    run = run_tool("lengths", "--animals", file, "--age", "age", "--by", "sex")
    for found, (linf, k, t0) in zip(
        run.results, [(61.23, 0.2963, -0.0573), (55.98, 0.3856, 0.1713)], strict=True
    ):
        assert found["linf"] == pytest.approx(linf, abs=0.005)
        assert (found["k"], found["t0"]) == pytest.approx((k, t0), abs=1e-4)
        hake = pd.read_csv(file).query(f"sex == '{found['group']}'")
        peer = optimize.curve_fit(curve, hake["age"], hake["length"], (60, 0.3, 0))[1]
        errors = [found[f"{name}_se"] for name in ("linf", "k", "t0")]
        assert errors == pytest.approx(np.sqrt(np.diag(peer)), rel=1e-3)
    assert not (run.out / "mortality.csv").exists()


def test_the_catch_curve_matches_tropfishr(shared):
    file = shared / "lengths" / "synLFQ3.csv"
    found = first(file, linf=50, k=0.3, min_length=20, max_length=44)
    assert (found["z"], found["z_se"]) == pytest.approx((0.9847515, 0.0066777), abs=1e-7)
    chosen = first(file, linf=50, k=0.3)
    assert (chosen["min_length"], chosen["z"]) == (20, pytest.approx(found["z"], abs=0.01))


def test_beverton_and_holt_matches_tropfishr(shared):
    file = shared / "lengths" / "synLFQ2.csv"
    found = first(file, frequency="catch1970", linf=100, k=0.3)
    assert found["z_beverton_holt"] == pytest.approx(0.8872215, abs=1e-7)
    with pytest.raises(InputError, match="catch1960, catch1970, catch1980"):
        first(file, linf=100, k=0.3)


def test_length_and_weight_match_r(shared):
    result = analyse_lengths(shared / "lengths" / "chinook_length_weight.csv")
    (found,) = result.records()
    assert (np.log(found["a"]), found["b"], found["b_se"]) == pytest.approx(
        (-9.8657372, 2.6493141, 0.0970743), abs=1e-7
    )
    assert "power 2.65" in result.answer


def test_ocean_shrimp_as_they_are(shared):
    result = analyse_lengths(shared / "ocean_shrimp" / "individual_lengths.csv", where="year=2017")
    (found,) = result.records()
    assert found["z_from_ages"] == pytest.approx(1.29, abs=0.005)
    assert found["z_low"] < 1.29 < found["z_high"]
    assert "the ages that were read give 1.29" in result.answer


def test_ages_that_disagree_with_a_given_curve_are_warned_of(trawls):
    assert "prefer their estimate" in " ".join(analyse_lengths(trawls, linf=30, k=1).warnings)


@pytest.mark.parametrize("age", [None, "none"])
def test_the_sample_gives_its_truth_from_ages_or_from_modes(trawls, age, tmp_path):
    result = analyse_lengths(trawls, age=age, brood_sd=0)
    (found,) = result.records()
    assert found["growth_from"] == ("modes" if age else "ages")
    for name, truth in (("linf", 30), ("k", 0.6), ("z", 1.2), ("b", 2.95)):
        assert 0.7 * truth < found[f"{name}_low"] < truth < found[f"{name}_high"] < 1.3 * truth
    assert "poor guide to a ghost shrimp's age" in result.warnings[-1]
    assert "catch_curve.csv" in result.save(tmp_path)["files"]


def test_project_reads_the_mortality_and_repeats_the_warning(run_tool, samples):
    lengths = run_tool("lengths", "--animals", samples / "lengths" / "trawls.csv", "--no-report")
    forecast = run_tool(
        *("project", "--mortality-table", lengths.out / "mortality.csv", "--start-density", 50),
        *("--recruitment", 0, "--years", 1, "--projection", "stochastic", "--no-report"),
    )
    before, after = (row["mean_density"] for row in forecast.results[-2:])
    assert after / before == pytest.approx(np.exp(-lengths.results[0]["z"]), rel=0.05)
    z_se = forecast.summary["settings"]["z_se"]
    assert z_se == pytest.approx(lengths.results[0]["z_se_total"])
    assert "From lengths: Size is a poor guide" in forecast.warnings


def test_one_stock_written_in_many_ways_gives_one_z():
    bins = steady_stock()
    ends = bins["length"] - 1, bins["length"] + 1
    tables = [
        ({}, bins.sample(frac=1, random_state=0).rename(columns={"count": "total"})),
        ({}, bins.assign(length=[f"{low}-{high}" for low, high in zip(*ends, strict=True)])),
        ({"bin_label": "lower"}, bins.assign(length=ends[0])),
        ({"frequency": "f+m"}, bins.assign(f=bins["count"] - 1, m=1).drop(columns="count")),
        ({"bin_width": 2}, pd.DataFrame({"size": bins["length"].repeat(bins["count"])})),
    ]
    plain = first(bins, linf=50, k=0.3)["z"]
    assert plain == pytest.approx(1, abs=0.005)
    for settings, table in tables:
        assert first(table, linf=50, k=0.3, **settings)["z"] == pytest.approx(plain)


def test_an_open_last_bin_is_not_fitted():
    bins = steady_stock()[:10]
    labels = [f"{it - 1}-{it + 1}" for it in bins["length"]]
    table = {"length": [*labels, "30+"], "count": [*bins["count"], 4000]}
    found = first(table, linf=50, k=0.3)
    assert (found["z"], found["max_length"]) == (pytest.approx(1, abs=0.005), 29)
    assert "z_beverton_holt" not in found


def test_the_error_of_growth_reaches_z_as_random_curves_would_take_it():
    span = {"min_length": 11, "max_length": 35}
    found = first(steady_stock(), linf=50, k=0.3, linf_se=1.5, k_se=0.02, **span)
    bins, rng = steady_stock()[:13], np.random.default_rng(0)

    def z(linf, k):
        low, age, high = (-np.log(1 - (bins["length"] + it) / linf) / k for it in (-1, 0, 1))
        return -stats.linregress(age, np.log(bins["count"] / (high - low))).slope

    draws = [z(rng.normal(50, 1.5), rng.normal(0.3, 0.02)) for _ in range(500)]
    assert found["z_se"] == pytest.approx(np.std(draws), rel=0.08)


def test_a_given_linf_is_held_and_the_rest_is_fitted():
    ages = np.repeat([1.0, 2, 3], 4)
    table = {"age": ages, "length": curve(ages, 80, 0.1, -0.5) + np.tile([-1, 1], 6)}
    with pytest.raises(InputError, match=r"no clear bend.*give `linf`"):
        first(table)
    found = first(table, linf=80)
    assert (found["linf"], found["k"], found["t0"]) == pytest.approx((80, 0.1, -0.5))


def test_a_length_stratified_age_sample_is_raised_to_all_the_lengths():
    ages = np.repeat([1, 2, 3, 4, 5, 6], [4096, 1024, 256, 64, 16, 4])
    lengths = curve(ages, 50, 0.3, 0) + np.random.default_rng(0).normal(0, 0.5, len(ages))
    table = pd.DataFrame({"age": ages, "length": lengths.round(1)})
    table["age"] = table["age"].where(table.groupby(lengths.round() // 1).cumcount() < 10)
    assert first(table)["z_from_ages"] == pytest.approx(np.log(4), abs=0.03)


def test_biomass_is_the_total_times_the_mean_weight_with_both_errors(trawls):
    totals = {"year": [2021], "total": [2e6], "sd": [1e5]}
    result = analyse_lengths(trawls, assessment=totals)
    (found,) = result.records()
    truth = 2e6 * np.mean(0.0007 * trawls["carapace_length"] ** 2.95) * np.exp(0.08**2 / 2)
    assert found["biomass"] == pytest.approx(truth, rel=0.015)
    rng = np.random.default_rng(0)
    draws = rng.lognormal(np.log(2e6), 0.05, 10**5)
    draws *= rng.normal(found["mean_weight"], found["mean_weight_se"], 10**5)
    ends = found["biomass_low"], found["biomass_high"]
    assert ends == pytest.approx(tuple(np.quantile(draws, [0.025, 0.975])), rel=0.005)
    assert "tonnes" in result.answer


@pytest.mark.parametrize("summed", [False, True])
def test_a_bins_weight_may_be_a_mean_or_a_sum(summed):
    bins = steady_stock()
    each = 0.01 * bins["length"] ** 3
    found = first(bins.assign(weight=each * bins["count"] if summed else each))
    assert found["b"] == pytest.approx(3)
    assert found["mean_weight"] == pytest.approx(np.average(each, weights=bins["count"]))


def test_a_gear_that_flattens_the_growth_curve_is_noticed():
    animals = draw_samples(np.random.default_rng(0), Stock(k=1.5, z=3))
    told = " ".join(analyse_lengths(animals).warnings)
    assert float(re.search(r"and K is ([\d.]+\d)", told)[1]) == pytest.approx(1.5, abs=0.1)


def test_the_error_from_broods_is_what_random_broods_give():
    span = {"linf": 50, "k": 0.3, "min_length": 11, "max_length": 35}
    bins, rng = steady_stock()[:13], np.random.default_rng(0)
    ages = -np.log(1 - bins["length"].to_numpy() / 50) / 0.3
    strengths = (rng.normal(0, 0.6, 9)[(ages + rng.random()).astype(int)] for _ in range(3000))
    found = first(steady_stock(), **span)
    error = np.std([np.polyfit(ages, it, 1)[0] for it in strengths])
    assert found["z_se_total"] == pytest.approx(error, rel=0.05)
    assert found["z_high"] - found["z"] == pytest.approx(1.96 * error, rel=0.05)
    years = pd.concat(steady_stock().assign(date=f"{2000 + it}-06-01") for it in range(10))
    assert first(years, **span)["z_se_total"] < error / 2


def test_a_code_for_a_missing_length_does_not_reach_the_biomass(trawls):
    totals = {"total": [1e6], "sd": [1e5]}
    coded = pd.concat([trawls, trawls[:3].assign(carapace_length=999, age=np.nan, weight_g=np.nan)])
    result = analyse_lengths(coded, assessment=totals)
    assert result.records()[0]["biomass"] == first(trawls, assessment=totals)["biomass"]
    assert "3 animals over three times as long" in result.warnings[0]


def test_one_season_and_a_doubtful_linf_are_warned_of(trawls):
    july = trawls[trawls["date"] == "2021-07-15"]
    told = " ".join(analyse_lengths(july, linf=70, k=0.2).warnings)
    assert "within three months" in told
    assert "same measurement" in told


def test_a_column_for_each_date_gives_what_a_row_for_each_does(trawls):
    long = trawls.assign(length=trawls["carapace_length"] // 1 + 0.5).value_counts(
        ["length", "date"]
    )
    wide = long.unstack(fill_value=0).sort_index().reset_index()
    expected = first(long.sort_index().reset_index(), linf=30)
    assert expected["growth_from"] == "modes"
    assert first(wide, linf=30)["k"] == pytest.approx(expected["k"], rel=1e-3)


def test_dates_and_places_can_come_from_a_list_of_hauls(trawls):
    flat = trawls.assign(haul=trawls.groupby(["date", trawls.index % 2]).ngroup())
    flat["bay"] = np.where(flat["haul"] % 2, "North", "South")
    hauls = flat[["haul", "date", "bay"]].drop_duplicates()[::-1]
    animals = flat.drop(columns=["date", "bay"])
    for settings in ({"by": "bay"}, {"where": "bay=South", "by": "year"}):
        joined = analyse_lengths(animals, samples=hauls, **settings)
        pd.testing.assert_frame_equal(
            joined.to_frame(), analyse_lengths(flat, **settings).to_frame()
        )
    assert "left out" in analyse_lengths(animals, samples=hauls[1:], key="haul").warnings[0]


def test_lengths_beyond_linf_are_left_out_and_told_of():
    result = analyse_lengths(steady_stock(z=0.45), linf=38, k=0.3)
    assert result.records()[0]["max_length"] < 38
    assert "longer than L∞ (38)" in " ".join(result.warnings)
    assert "L∞ is too low" in " ".join(result.warnings)


def test_modes_that_stand_still_give_no_growth():
    rng = np.random.default_rng(0)
    dates = pd.date_range("2021-01-01", periods=6, freq="60D").repeat(200)
    lengths = rng.normal(rng.choice([12, 20], len(dates)), 1).round(1)
    with pytest.raises(InputError, match="do not move"):
        first({"date": dates, "length": lengths})


AGES = np.repeat([1.0, 2, 3, 4, 5], 8)
JITTER = np.tile([-0.5, 0.5], 20)
GIVEN = {"linf": 50, "k": 0.3}


@pytest.mark.parametrize(
    ("table", "settings", "words"),
    [
        (steady_stock(), {}, "Give `linf` and `k`"),
        (steady_stock(), {"linf": 5, "k": 0.3}, "100% of the animals are longer than L∞"),
        (steady_stock(), {**GIVEN, "min_length": 30, "max_length": 20}, "must be above"),
        (steady_stock(), {**GIVEN, "min_length": 44}, "no falling limb"),
        (steady_stock(), {**GIVEN, "bin_width": 3}, "steps of 2"),
        (steady_stock(), {"linf": 500, "k": 0.3}, "in the same unit"),
        (steady_stock(), {**GIVEN, "key": "haul"}, "Give it as `samples`"),
        (steady_stock(), {"k_se": 0.1}, "`k_se` needs `k`"),
        (steady_stock(), {"assessment": {"total": [1], "sd": [1]}}, "needs weights"),
        (steady_stock().assign(count=np.arange(18) * 10), GIVEN, "no falling limb"),
        (steady_stock().assign(count=100), GIVEN, "no falling limb"),
        (steady_stock().assign(count=0), GIVEN, "no animal"),
        ({"age": AGES, "length": 5 * AGES + JITTER}, {}, "no clear bend"),
        ({"age": AGES, "length": AGES**2 + 3 + JITTER}, {}, "no clear bend"),
        ({"age": AGES, "length": 30 - AGES + JITTER}, {}, "do not rise with age"),
        ({"age": AGES.clip(1, 2), "length": 5 * AGES}, {}, "at least 3 different ages"),
        ({"length": 5 * AGES, "weight": 9 - AGES + JITTER}, {}, "do not rise with length"),
        ({"length": [3, -4]}, GIVEN, "below 0"),
        ({"girth": [3, 4]}, GIVEN, "`length`"),
    ],
)
def test_bad_input(table, settings, words):
    with pytest.raises(InputError, match=words):
        analyse_lengths(table, **settings)


def test_ages_are_in_months_if_the_row_of_units_says_so(trawls, tmp_path):
    aged = trawls[["carapace_length", "age"]]
    rows = aged.assign(age=12 * aged["age"]).to_csv(index=False, header=False)
    (tmp_path / "months.csv").write_text(f"carapace_length,age\n(mm),(months)\n{rows}")
    assert first(tmp_path / "months.csv")["k"] == pytest.approx(first(aged)["k"])
