"""Tables of animals as people keep them."""

import shlex

import numpy as np
import pandas as pd
import pytest

from spatial_shrimp import estimate_ages, estimate_mortality, numbers_at_age
from spatial_shrimp.errors import InputError

LENGTHS = np.random.default_rng(0).normal(np.repeat([12, 22], [300, 100]), 1.6).round()
BINS = pd.Series(LENGTHS, name="length").value_counts().sort_index().reset_index()


def fit(table, **settings):
    return estimate_ages(table, classes=2, spread="equal", **settings)


def told(result):
    return " ".join(result.warnings)


@pytest.mark.parametrize(
    ("case", "animals", "means"),
    [
        ("bins-as-ranges", 530, [10, 15, 20]),
        ("frequency-column-ignored", 1050, [10, 17, 24]),
        ("length-option", 90, [10, 17]),
        ("zero-length-class", 210, [9.7, 16.9, 24.3]),
    ],
)
def test_the_cases(run_tool, shared, monkeypatch, case, animals, means):
    folder = shared.parent / "cases" / "surveys" / case
    monkeypatch.chdir(folder)
    run = run_tool(*shlex.split((folder / "cmd").read_text())[1:-2], "--no-report")
    assert run.results[0]["n_aged"] == animals
    assert [row["mean"] for row in run.results] == pytest.approx(means, abs=0.25)
    assert "use the lengths tool" in run.warnings


@pytest.mark.parametrize("name", ["total", "N", "No. of shrimp", "HLNoAtLngt", "aantal"])
def test_a_table_of_bins_is_noticed_whatever_counts_it(name):
    found = fit(BINS.rename(columns={"count": name}).assign(year=2019, haul_size=400))
    assert found.table()["n_aged"][0] == 400
    assert ("was taken as the number" in told(found)) == (name == "aantal")


@pytest.mark.parametrize(
    "column",
    [np.arange(400), np.arange(400) % 50 + 1, np.arange(400) * 7 % 400, np.repeat([250, 150], 200)],
)
def test_a_serial_number_or_a_hauls_size_is_no_frequency(column):
    assert fit({"length": LENGTHS, "number": column}).table()["n_aged"][0] == 400


def test_bins_whose_counts_cannot_be_read_are_not_taken_for_animals():
    table = pd.DataFrame({"length": np.arange(5, 45), "n": ["about 11", *[3, 8, 5] * 13]})
    with pytest.raises(InputError, match="'about 11' is not a number"):
        fit(table)
    assert "as a table of bins would" in told(fit(table[["length"]]))


def test_rival_counts_are_named_and_can_be_added():
    table = BINS.assign(females=BINS["count"] // 3, males=BINS["count"] - BINS["count"] // 3)
    with pytest.raises(InputError, match=r"frequency='females\+males'"):
        fit(table.drop(columns="count"))
    assert fit(table, frequency="females+males").table().equals(fit(BINS).table())
    assert fit({"cl": LENGTHS, "count": 3}, frequency="none").table()["n_aged"][0] == 400


@pytest.mark.parametrize(
    "label",
    [
        lambda low: f"{low}-{low + 1}",
        lambda low: f"{low - 0.5} – {low + 1.5} mm",
        lambda low: f"({low - 0.5}, {low + 1.5}]",
        lambda low: "<10" if low < 10 else "24+" if low >= 24 else f"{low} to {low + 1}",
        lambda low: "14-17" if low in (14, 16) else f"{low}-{low + 1}",
    ],
)
def test_bins_typed_as_ranges(label):
    found = fit({"length": [label(int(it) // 2 * 2) for it in LENGTHS]}).table()
    truth = [LENGTHS[:300].mean(), LENGTHS[300:].mean()]
    assert found["mean"].tolist() == pytest.approx(truth, abs=0.15)


@pytest.mark.parametrize(
    ("labels", "words"),
    [(["1-3", "2-4", "4-6"], "overlap"), (["1-2", "2-3", "3-4", "five"], "'five' is not a bin")],
)
def test_bad_ranges(labels, words):
    with pytest.raises(InputError, match=words):
        fit({"length": labels, "freq": 20})


def test_years_come_from_dates_and_mixtures_are_warned_of():
    table = pd.DataFrame({"cl": LENGTHS, "caught": ["3/14/2019", "3/15/2020"] * 200})
    table["kind"] = ["Pandalus jordani"] * 390 + ["Palaemon serratus"] * 10
    assert "holds 2 years" in told(fit(table))
    by_year = fit(table, by="year")
    assert list(by_year.groups) == ["2019", "2020"]
    assert "2 species in 'kind'" in told(by_year)
    assert "Palaemon serratus: Left out" in told(fit(table, by="kind"))
    chosen = fit(table, where={"year": 2020, "kind": "Pandalus jordani"})
    assert chosen.table()["n_aged"][0] == 195
    assert "mixed" not in told(chosen)


def test_each_step_takes_the_one_before_and_repeats_its_warnings(samples):
    totals = {"year": [2011, 2012, 2013], "total": [6e6, 5e6, 7e6], "sd": [6e5] * 3}
    ages = estimate_ages(samples / "animals" / "animals.csv", by="year", rate=1.43)
    with pytest.raises(InputError, match="but not its number"):
        estimate_mortality(ages)
    numbers = numbers_at_age(ages, totals)
    died = estimate_mortality(numbers)
    assert died.z == estimate_mortality(numbers.table).z
    assert "From ages: The numbers at age cannot be given for 2014" in told(died)
    for wrong in ((totals, ages), (ages, died), (ages, 5)):
        with pytest.raises(InputError):
            numbers_at_age(*wrong)


def test_none_switches_off_the_length_and_the_sex(samples):
    animals = pd.read_csv(samples / "animals" / "animals.csv").query("year == 2014")
    bare = estimate_ages(animals[["lipofuscin"]], classes=3).to_frame()
    for off in (None, "none"):
        found = estimate_ages(animals, length=off, sex=off, classes=3)
        pd.testing.assert_frame_equal(found.to_frame(), bare)
    assert not estimate_ages(animals, classes=3).to_frame().equals(bare)


def test_a_unit_in_brackets_does_not_hide_a_column(samples):
    animals = pd.read_csv(samples / "animals" / "animals.csv").query("year == 2014")
    names = {"lipofuscin": "Lipofuscin (ng/µg)", "carapace_length": "CL [mm]", "sex": "Sex (F/M)"}
    found = fit(animals.rename(columns=names))
    assert found.value == "Lipofuscin (ng/µg)"
    pd.testing.assert_frame_equal(found.table(), fit(animals).table())


def test_a_code_for_a_missing_length_is_pointed_out():
    animals = {"lipofuscin": LENGTHS, "length": np.append(999, LENGTHS[1:])}
    assert "include 1 animal over three times as long" in told(fit(animals))


def test_a_blank_group_does_not_hide_the_year_of_a_total():
    total = {"group": [None], "year": [2012], "total": [1e6], "sd": [1e5]}
    found = fit({"length": LENGTHS, "year": 2014}, assessment=total)
    assert "The animals are of 2014, but the assessment is of 2012" in told(found)


def test_another_tools_result_is_refused_by_name():
    died = estimate_mortality({"age": [2, 3, 4], "number": [800, 200, 50]})
    with pytest.raises(InputError, match="`animals` was given the result of 'mortality'"):
        estimate_ages(died)
    with pytest.raises(InputError, match=r"`numbers` was given .* 'mortality'.* result of 'ages'"):
        estimate_mortality(died)


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"family": "gama"}, "gamma"), ({"rate": -1}, "above 0"), ({"rate_sd": 1}, "needs a `rate`")],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        fit({"lipofuscin": LENGTHS}, **settings)
