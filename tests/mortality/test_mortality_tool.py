import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "numbers.csv").write_text(text)
        return tmp_path / "numbers.csv"

    return write


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("regression", {"z": 0.659987, "z_se": 0.136741}),
        ("chapman-robson", {"z": 0.7018264, "annual_survival": 0.4946004}),
    ],
)
def test_brook_trout_match_fsa(run_tool, shared, method, expected):
    (found,) = run_tool(
        *("mortality", "--numbers", shared / "catch_curves" / "BrookTroutTH.csv"),
        *("--age", "age", "--number", "catch", "--min-age", 2, "--max-age", 6, "--method", method),
    ).results
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=5e-7)


def test_walleye_match_fsa_by_reservoir(run_tool, shared):
    run = run_tool(
        *("mortality", "--numbers", shared / "catch_curves" / "WalleyeKS.csv"),
        *("--by", "reservoir", "--min-age", 2, "--max-age", 10),
    )
    z = pd.read_csv(run.out / "methods.csv").set_index(["group", "method"])["z"]
    assert z["Cheney", "regression"] == pytest.approx(0.5511305, abs=1e-7)
    assert z["Cheney", "chapman-robson"] == pytest.approx(0.6233886, abs=1e-7)
    written = pd.read_csv(run.out / "mortality.csv")
    assert written["method"].tolist() == ["likelihood"] * 8
    assert written["annual_mortality"].tolist() == pytest.approx(1 - np.exp(-written["z"]))


def test_places_need_by(refused, shared):
    assert "--by" in refused("mortality", "--numbers", shared / "catch_curves" / "FHCatfish.csv")


def test_each_year_on_its_own_and_a_bad_one_left_out(run_tool, table):
    rows = {2011: (800, 200, 50), 2012: (800, 400, 200), 2013: (5, 50, 500)}
    lines = [f"{year},{age},{n}" for year, ns in rows.items() for age, n in enumerate(ns, 2)]
    run = run_tool(
        "mortality", "--numbers", table("\n".join(["year,age,number", *lines])), "--by", "year"
    )
    found = {row["group"]: row["annual_mortality"] for row in run.results}
    assert found == pytest.approx({"2011": 0.75, "2012": 0.5})
    assert "2013: Left out. The numbers rise with age" in run.warnings


def test_the_number_aged_can_be_given(run_tool, table):
    path = table("age,number\n4,1400000\n5,420000\n6,130000\n7,40000\n8,10000\n")
    run = run_tool("mortality", "--numbers", path, "--aged", 200)
    assert (run.results[0]["n_animals"], run.warnings) == (200, "")
    assert run.results[0]["z_se"] == pytest.approx(0.092, abs=0.002)
    assert "instantaneous rate Z" in run.report


def test_the_report_says_when_an_interval_is_too_narrow(run_tool, table):
    rows = [
        f"{2011 + year},{4 + age},{1e6 * 0.7 ** (year - age) * np.exp(-1.3 * age)},200,0.15"
        for year in range(4)
        for age in range(5)
    ]
    path = table("\n".join(["year,age,number,n_aged,total_cv", *rows]))
    report = run_tool("mortality", "--numbers", path).report
    assert "recruitment that has been falling by about 2" in report
    assert "Likelihood, with steady recruitment" in report
    assert "Chapman-Robson are likely to be too narrow" in report


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("age,number\n1,50\n2,-3\n3,1\n", [], "row 3, column 'number'"),
        ("age,number\n1,50\n2.5,9\n3,1\n", [], "row 3, column 'age'"),
        ("age,number\n1,50\n2,9\n3,4\n4+,3\n", [], "remove the row and add --max-age 3"),
        ("age,number\n1,50\n2,9\n3,1\n", ["--year", "age"], "'age' is the age"),
        ("age,number\n1,50\n2,9\n3,1\n", ["--aged", 1e30], "at most"),
        ("age,fish\n1,50\n", [], "--number"),
        ("age,number\n1,5\n2,20\n3,90\n", [], "rise with age"),
        ("age,number\n1,50\n2,9\n3,1\n", ["--min-age", 3, "--max-age", 2], "must be above"),
        ("age,number\n1,50\n2,9\n3,1\n", ["--aged", 0], "above 0"),
        (
            "age,number\n1,50\n2,9\n3,1\n",
            ["--method", "regression", "--model", "age+cohort"],
            "too few years",
        ),
    ],
)
def test_bad_input(refused, table, text, options, words):
    assert words in refused("mortality", "--numbers", table(text), *options)


@pytest.mark.parametrize("header", ["Age (months),number", "age,number\n(months),(n)"])
def test_ages_in_months_are_warned_of_wherever_the_unit_stands(run_tool, table, header):
    file = table(f"{header}\n2,800\n3,200\n4,50\n5,12\n")
    assert (
        "seems to be in months" in run_tool("mortality", "--numbers", file, "--no-report").warnings
    )
