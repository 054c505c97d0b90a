"""Catch curves beside the paper and FSA, and whole studies of a bed with a known mortality."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp import Mortality, assess, estimate_ages, estimate_mortality
from spatial_shrimp.errors import InputError
from spatial_shrimp.mortality.model.rate import Rate
from spatial_shrimp.mortality.model.regression import corrected_survival
from workbench.pages import Section, Status, shared
from workbench.samples import animals as population
from workbench.simulated_beds import CORE_AREA, KINDS, QUADRAT_AREA, survey, true_bed

STUDIES, PAPER_STUDIES, TREND_STUDIES, HARDER_STUDIES = 80, 25, 120, 30
DEFAULT = "Default: tied means, likelihood with a trend"
PAPER = "The paper's: free means, log regression"
PAPER_AGES: dict[str, Any] = {"classes": 6, "bin_width": 0.2, "free_means": True}
PAPER_CURVE: dict[str, Any] = {"method": "regression", "min_age": 4, "interval": "normal"}


@dataclass(frozen=True)
class Truth:
    z: float = population.Z
    cohort_sd: float = 0.5
    trend: float = 0.0
    lipofuscin_sd: float = population.LIPOFUSCIN_SD


TRENDS = {
    "Falls 20% a year": Truth(trend=np.log(0.8)),
    "Steady": Truth(),
    "Rises 25% a year": Truth(trend=np.log(1.25)),
}
HARDER = {
    "Constant recruitment": Truth(cohort_sd=0),
    "Cohorts vary twice as much": Truth(cohort_sd=1),
    "Recruitment falls 40% a year": Truth(trend=np.log(0.6)),
    "Lipofuscin SD of 0.6": Truth(lipofuscin_sd=0.6),
    "Z of 0.6": Truth(z=0.6),
}


def run() -> Section:
    section = Section("Mortality")
    _published(section)
    _whole_chain(section)
    _trends(section)
    _harder(section)
    return section


def _published(section: Section) -> None:
    def by_method(table: pd.DataFrame, oldest: int) -> dict[str, Rate]:
        numbers = table.rename(columns={"catch": "number"})
        return _mortality(numbers, min_age=2, max_age=oldest).rates

    def from_slope(z: float, z_se: float) -> Rate:
        return Rate(method="regression", z=z, z_se=z_se, survival=corrected_survival(z, z_se))

    trout = by_method(pd.read_csv(shared("catch_curves/BrookTroutTH.csv")), 6)
    walleye = pd.read_csv(shared("catch_curves/WalleyeKS.csv"))
    cheney = by_method(walleye[walleye["reservoir"] == "Cheney"], 10)
    alone, with_cohort = from_slope(1.281, 0.146), from_slope(1.451, 0.255)
    # The paper's slopes are printed to three decimals, so its M can be met only to about 0.001.
    values = [
        ("Paper, age alone: M", "0.719", alone.annual_mortality, 1e-3),
        ("its interval, low", "0.633", alone.annual_interval[0], 1e-3),
        ("its interval, high", "0.793", alone.annual_interval[1], 1e-3),
        ("Paper, age + cohort: M", "0.757", with_cohort.annual_mortality, 1e-3),
        ("its interval, low", "0.613", with_cohort.annual_interval[0], 1e-3),
        ("its interval, high", "0.858", with_cohort.annual_interval[1], 1e-3),
        ("Brook trout, regression: Z", "0.659987", trout["regression"].z, 1e-6),
        ("its standard error", "0.136741", trout["regression"].z_se, 1e-6),
        ("Brook trout, Chapman-Robson: S", "0.4946004", trout["chapman-robson"].survival, 1e-7),
        ("its Z", "0.7018264", trout["chapman-robson"].z, 1e-7),
        ("Cheney walleye, regression: Z", "0.5511305", cheney["regression"].z, 1e-7),
        ("Cheney walleye, Chapman-Robson: Z", "0.6233886", cheney["chapman-robson"].z, 1e-7),
    ]
    section.heading("Published values")
    section.text(
        "The paper is Bosley and others' study of ghost shrimp. Its numbers at age are not "
        "published, so its M and intervals are worked from its printed slopes, and its slopes and "
        "F tests cannot be checked. The trout (Quinlan 1999, ages 2 to 6) and walleye (Quist and "
        "others 2004, ages 2 to 10) are compared with R's FSA."
    )
    section.table(
        {
            "Value": name,
            "Published": published,
            "Ours": f"{ours:.{len(published) - 1}f}",
            "Mark": Status.agrees(abs(ours - float(published)) <= tolerance),
        }
        for name, published, ours, tolerance in values
    )


def _population(truth: Truth, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.Series]:
    """Four years of sampled animals, and each year's true total."""
    logs = rng.normal(truth.trend * np.arange(population.COHORTS), truth.cohort_sd)
    adults = population.adults_at_age(np.exp(logs), truth.z)
    juveniles = rng.uniform(0.02, 0.18, len(adults))
    rate = rng.normal(population.RATE, 0.06)
    samples = [
        population.draw_animals(rng, numbers, share, rate=rate, sd=truth.lipofuscin_sd)
        for numbers, share in zip(adults, juveniles, strict=True)
    ]
    animals = pd.concat(samples, keys=population.YEARS, names=["year"]).reset_index("year")
    totals = pd.Series(adults.sum(axis=1) / (1 - juveniles), population.YEARS)
    return animals, totals * population.TOTALS.mean() / totals.mean()


def _assessed(true_totals: pd.Series, kind: str, rng: np.random.Generator) -> pd.DataFrame:
    """One bed whose density rises and falls with the population, surveyed afresh each year."""
    bed, rows = true_bed(kind, rng), []
    for year, total in true_totals.items():
        scale = total / bed.total
        field = survey(replace(bed, burrows=bed.burrows * scale, shrimp=bed.shrimp * scale), rng)
        found = assess(
            field.sites,
            bed.bed,
            count="burrows",
            quadrat_area=QUADRAT_AREA,
            cores=field.cores,
            core_area=CORE_AREA,
            cell_size=8,
            resamples=300,
        )
        rows.append({**found.records()[0], "group": year})
    return pd.DataFrame(rows)


def _numbers(animals: pd.DataFrame, totals: pd.DataFrame, **settings: Any) -> pd.DataFrame:
    ages = estimate_ages(animals, by="year", rate=population.RATE, assessment=totals, **settings)
    assert ages.numbers
    return ages.numbers.table


def _mortality(numbers: pd.DataFrame, **settings: Any) -> Mortality:
    found = estimate_mortality(numbers, **settings)
    assert isinstance(found, Mortality)
    return found


def _study(seed: int) -> dict[str, Rate | None]:
    rng = np.random.default_rng([1, seed])
    animals, true_totals = _population(Truth(), rng)
    try:
        totals = _assessed(true_totals, KINDS[seed % len(KINDS)], rng)
        found = _mortality(_numbers(animals, totals))
    except InputError:
        return {}
    rates = {
        DEFAULT: found.rate,
        "Tied means, Chapman-Robson": found.rates.get("chapman-robson"),
        "Tied means, log regression": found.rates.get("regression"),
    }
    if seed < PAPER_STUDIES:
        try:
            rates[PAPER] = _mortality(_numbers(animals, totals, **PAPER_AGES), **PAPER_CURVE).rate
        except InputError:
            rates[PAPER] = None
    return rates


def _scores(rates: list[Rate | None], z: float) -> tuple[float, float, dict[str, str]]:
    """The bias, the coverage and a table's cells. A refused study counts as not covered."""
    given = [rate for rate in rates if rate]
    estimates = np.array([rate.z for rate in given])
    bias = float(estimates.mean() / z - 1)
    coverage = sum(it.z_interval[0] <= z <= it.z_interval[1] for it in given) / len(rates)
    cells = {
        "Mean Z ± SD": f"{estimates.mean():.3f} ± {estimates.std():.3f}",
        "Bias": f"{bias:+.1%}",
        "Mean SE": f"{np.mean([rate.z_se for rate in given]):.3f}",
        "95% interval covers": f"{coverage:.1%}",
        "Refused": str(len(rates) - len(given)),
    }
    return bias, coverage, cells


def _whole_chain(section: Section) -> None:
    studies = [_study(seed) for seed in range(STUDIES)]
    ways = dict.fromkeys(way for study in studies for way in study)
    scores = {
        way: _scores(
            [it.get(way) for it in studies[: PAPER_STUDIES if way == PAPER else None]], population.Z
        )
        for way in ways
    }
    bias, coverage, _ = scores[DEFAULT]
    section.heading("Whole studies")
    section.text(
        f"{STUDIES} synthetic four-year studies with a true Z of {population.Z}. Each year has 100 "
        "quadrats, 10 cores and 200 animals, and goes through `assess` (8 m cells, 300 resamples), "
        "`ages` and `mortality`. Beds are in turn smooth, patchy, fading and mostly empty. Cohorts "
        "vary with a log SD of 0.5, each study's true rate is drawn from 1.43 ± 0.06, and "
        "lipofuscin has an SD of 0.35 at one age. The default finds its own first age; the paper's "
        f"way is told that it is 4, and is tried on the first {PAPER_STUDIES} studies. A refused "
        "study counts as not covered."
    )
    section.table({"Way": way, **cells} for way, (_, _, cells) in scores.items())
    met = abs(bias) < 0.05, coverage >= 0.9
    section.text(
        f"{section.target('Default biased by under 5%', met[0])}. "
        f"{section.target('Its interval covers at least 90%', met[1])}. "
        f"Mark: {Status.RECOVERED if all(met) else Status.NOT_REPRODUCED}."
    )


def _without_surveys(truth: Truth, seed: int) -> Mortality | None:
    rng = np.random.default_rng([2, seed])
    animals, true_totals = _population(truth, rng)
    totals = true_totals * rng.lognormal(0, 0.15, len(true_totals))
    table = pd.DataFrame({"group": totals.index, "total": totals, "sd": 0.15 * totals})
    try:
        return _mortality(_numbers(animals, table))
    except InputError:
        return None


def _trends(section: Section) -> None:
    rows, met = [], True
    for name, truth in TRENDS.items():
        studies = [_without_surveys(truth, seed) for seed in range(TREND_STUDIES)]
        _, coverage, cells = _scores([it.rate if it else None for it in studies], truth.z)
        steady = _scores([it.without_trend if it else None for it in studies], truth.z)[2]
        met &= coverage >= 0.9
        rows += [
            {"Recruitment": name, "Way": "Default", **cells},
            {"Recruitment": name, "Way": "`--recruitment steady`", **steady},
        ]
    section.heading("A trend in recruitment")
    section.text(
        f"{TREND_STUDIES} studies like those above for each trend, with cohorts that also vary by "
        "chance. To save time, the totals are drawn with a 15% error in place of a survey. "
        f"{section.target('The default covers at least 90% under each trend', met)}."
    )
    section.table(rows)


def _harder(section: Section) -> None:
    def estimate(truth: Truth, seed: int) -> Rate | None:
        found = _without_surveys(truth, seed)
        return found.rate if found else None

    section.heading("The default under other truths")
    section.text(
        f"{HARDER_STUDIES} studies for each row, with one thing changed from the steady case."
    )
    section.table(
        {
            "Truth": name,
            **_scores([estimate(truth, seed) for seed in range(HARDER_STUDIES)], truth.z)[2],
        }
        for name, truth in HARDER.items()
    )
