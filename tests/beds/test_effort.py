"""The plan for the next survey."""

import numpy as np
import pytest

from spatial_shrimp import InputError, plan_effort
from spatial_shrimp.beds.model.effort import outlook
from tests.beds.lattice import CORES, LATTICE, noise, patch, quick, sites_at


@pytest.fixture(scope="module")
def cored():
    return quick(sites_at(LATTICE, patch() + 3 * noise()), cores=CORES, core_area=0.125)


@pytest.fixture(scope="module")
def view(cored):
    return outlook(cored.assessed(), 4, 45)


def test_with_no_pattern_the_plan_is_the_textbooks():
    values = noise()
    flat = {"method": "kriging", "nugget": values.var(ddof=1), "partial_sill": 0, "range": 1}
    plan = plan_effort(quick(sites_at(LATTICE, values), **flat), quadrat_minutes=3, target_cv=0.03)
    assert plan.n_sites == pytest.approx((values.std(ddof=1) / values.mean() / 0.03) ** 2, rel=0.05)
    assert (plan.n_cores, plan.hours) == (0, plan.n_sites / 20)
    # Two totals differ by √2 × cv, and 1.96 + 0.84 of that is found four times in five.
    assert np.log1p(plan.detectable_change) == pytest.approx(2.8 * np.sqrt(2) * 0.03, rel=0.03)


def test_no_other_mix_is_cheaper_or_surer(view):
    site, core = np.mgrid[:1500, :300]
    hours, cv = view.hours(site, core), np.sqrt(view.from_sites[site] + view.from_cores[core])
    possible = view.cores[core] <= view.sites[site]
    assert view.hours(*view.cheapest(0.06)) == hours[possible & (cv <= 0.06)].min()
    assert view.cv(*view.surest(30)) == cv[possible & (hours <= 30)].min()


def test_the_last_effort_gives_about_the_last_precision(cored, view):
    assert view.cv(100 - view.sites[0], 6 - view.cores[0]) == pytest.approx(
        cored.sd / cored.total, rel=0.1
    )


def test_the_saved_folder_gives_the_same_plan(cored, view, run_tool, tmp_path):
    cored.save(tmp_path, no_report=True)
    times = ("--quadrat-minutes", 4, "--core-minutes", 45, "--no-report")
    (found,) = run_tool("effort", "--assessment", tmp_path, "--hours", 30, *times).results
    expected = view.describe(*view.surest(30))
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_a_report_names_the_folder_but_not_where_its_sender_keeps_it(cored, run_tool, tmp_path):
    cored.save(tmp_path / "private" / "june", no_report=True)
    times = ("--quadrat-minutes", 4, "--core-minutes", 45, "--hours", 30)
    done = run_tool("effort", "--assessment", tmp_path / "private" / "june", *times)
    report = (done.out / "report.html").read_text(encoding="utf-8")
    assert ">june<" in report
    assert "private" not in report


def test_a_precision_or_a_time_that_no_survey_meets_is_refused(view):
    with pytest.raises(InputError, match=r"No effort reaches a CV of 0\.0001"):
        view.cheapest(0.0001)
    with pytest.raises(InputError, match=r"20 quadrats and 5 cores, which take 5\.08 hours"):
        view.surest(2)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "Give either"),
        ({"hours": 9, "target_cv": 0.1}, "Give either"),
        ({"target_cv": 10}, "such as 0.1 for 10%"),
        ({"hours": 9}, "`core_minutes` is needed"),
        ({"hours": 9, "survey": 1999}, "Leave out `survey`"),
        ({"hours": 9, "assessment": CORES}, "must be the result of assess"),
    ],
)
def test_mistakes_are_named(cored, given, message):
    with pytest.raises(InputError, match=message):
        plan_effort(**{"assessment": cored, "quadrat_minutes": 4, **given})


def test_a_survey_of_zeros_plans_nothing():
    with pytest.raises(InputError, match="same density"):
        plan_effort(quick(sites_at(LATTICE, 0.0)), quadrat_minutes=4, target_cv=0.1)
