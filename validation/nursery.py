"""The nursery model against Leo's chapters 2 and 3, the seine survey and its own transcription."""

import numpy as np
import pandas as pd

from spatial_shrimp import NurseryResult, compare_scenarios, preset, simulate_nursery
from spatial_shrimp.nursery.model import tally as field
from spatial_shrimp.nursery.model.kernel import run_replicate
from spatial_shrimp.nursery.model.parameters import PRESETS, NurseryParameters
from spatial_shrimp.nursery.model.ponds import RECAPTURE_COLUMNS, check_growth
from spatial_shrimp.nursery.model.rates import make_rates
from spatial_shrimp.nursery.model.runs import Runs, replicate_key
from spatial_shrimp.nursery.model.season import Forcing, make_seasons
from spatial_shrimp.nursery.model.survey import check_survey
from spatial_shrimp.nursery.read.field import read_survey
from spatial_shrimp.nursery.report.experiment import PUBLISHED_PERCENT
from workbench.galveston import YEARS, galveston, source
from workbench.pages import Section, Status
from workbench.peers import nursery_appendix as appendix

Bay = tuple[pd.DataFrame, Forcing, NurseryParameters]

# Chapter 3: dates, recaptures, observed growth and its SE; then the paper's model's growth,
# water temperature and share of time flooded.
PONDS = {
    "GISP-Large": ("2011-04-21", "2011-06-01", 39, 1.03, 0.027, 1.15, 27.1, 0.774),
    "GISP-Small": ("2011-04-12", "2011-06-07", 68, 1.02, 0.030, 1.13, 27.6, 0.771),
    "Moses Lake": ("2011-04-20", "2011-06-02", 17, 1.26, 0.058, 1.15, 27.0, 0.776),
}


def run() -> Section:
    page, bay = Section("Nursery model"), galveston()
    page.text(
        "We model Galveston Bay from 1983 to 2012, with ten replicates a year, and compare the "
        "results with Leo's dissertation. Its chapter 2 is the paper by Leo, Minello, Grant and "
        "Wang (2016). Our inputs are not the paper's. The tide is "
        "reconstructed from NOAA's monthly means and harmonic constituents, with no wind. Air "
        "temperatures are a Houston airport's. Salinity zones are the shares of Texas Parks and "
        "Wildlife's bag seines, made saltier to resemble the paper's. Daily recruitment is our "
        "reconstruction. The zones, the growth index, the water temperature and the number of "
        "recruits were all tuned to the dissertation, so the results that rest on them are marked "
        "as calibrated. This page tests the paper's nine classes, and "
        "[another](nursery_patches.md) tests our patches."
    )
    baseline = simulate_nursery(*bay, years=YEARS, through="05-31")
    _baseline(page, baseline)
    _marsh(page, baseline)
    _sensitivity(page, bay)
    _timing(page, bay)
    _ponds(page, bay)
    _seines(page, baseline)
    _water(page)
    _arithmetic(page, bay)
    return page


def _baseline(page: Section, result: NurseryResult) -> None:
    years, kg_ha = result.years, result.years["production_kg_ha"]
    salty = result.classes.query("month >= 4 and zone == 'high' and habitat != 'open'")
    density = (salty["shrimp_per_class_ha"] * salty["area_ha"]).sum() / salty["area_ha"].sum()
    figures = [
        ("Mean production (kg/ha)", 34.8, kg_ha.mean()),
        ("Lowest year over highest (%)", 63, 100 * kg_ha.min() / kg_ha.max()),
        ("Production through May, 1987 on (kg/ha)", 9.2, years["through_kg_ha"][4:].mean()),
        ("Share lost to deaths (%)", 28, 100 * years["lost_share"].mean()),
        ("Shrimp a hectare of salty marsh and edge, April to August", 22_848, round(density)),
    ]
    page.heading("Baseline")
    page.table(
        {
            "Result": name,
            "Paper": f"{paper:,}",
            "Ours": f"{round(ours, 1):,}",
            "Within 10%": Status.agrees(abs(ours / paper - 1) < 0.1) if row else Status.CALIBRATED,
        }
        for row, (name, paper, ours) in enumerate(figures)
    )
    low, high = (years["year"][at] for at in (kg_ha.idxmin(), kg_ha.idxmax()))
    page.text(
        f"Our years run from {kg_ha.min():.1f} kg/ha in {low} to {kg_ha.max():.1f} in {high}; the "
        "paper's from 27.5 in 1997 to 43.5 in 2012."
    )


def _marsh(page: Section, result: NurseryResult) -> None:
    classes = result.classes.assign(beside=result.classes["habitat"] != "open")
    summer = classes.query("month >= 4")
    shrimp = (summer["shrimp_per_class_ha"] * summer["area_ha"]).groupby(summer["beside"]).sum()
    density = shrimp / summer.groupby("beside")["area_ha"].sum()
    beside = classes[classes["beside"]]
    kg_ha = 1000 * beside["production_tonnes"].sum() / (beside["area_ha"].sum() / 8)
    page.heading("Marsh and edge water, beside Minello and others (2008)")
    page.table(
        {
            "Result": name,
            "Published": f"{published:,}",
            "Ours": f"{ours:,.{1 if ours < 100 else 0}f}",
            "Within 10%": Status.agrees(abs(ours / published - 1) < 0.1),
        }
        for name, published, ours in (
            ("Brown shrimp a hectare of marsh and edge water", 19_382, density[True]),
            ("That density over open water's", 3.0, density[True] / density[False]),
            ("Production of marsh and edge water (kg/ha)", 128, kg_ha),
        )
    )
    page.text(
        "The published figures are from the abstract, and its production is from April to "
        "November. Our densities are from April to August, and our production is from January to "
        "August and counts only the shrimp that leave. The paper's relative densities at "
        "settlement, which we use, are themselves about 3 to 1."
    )


def _sensitivity(page: Section, bay: Bay) -> None:
    result = compare_scenarios(*bay, experiment="sensitivity", years=YEARS)
    released = compare_scenarios(
        source("cells.csv").path,
        bay[1],
        preset(PRESETS[1]),
        experiment="sensitivity",
        years=YEARS,
        replicates=2,
    )
    rows = []
    for it, before in zip(
        result.scenarios[1:].itertuples(), released.scenarios["change_percent"][1:], strict=True
    ):
        paper, tuned = PUBLISHED_PERCENT[it.scenario], it.scenario.startswith(("air", "all"))
        close = abs(it.change_percent - paper) <= 4
        rows.append(
            {
                "Scenario": it.scenario,
                "Paper (%)": f"{paper:+}",
                "Ours (%)": f"{it.change_percent:+.1f} ± {it.change_se:.1f}",
                "Our years": f"{it.change_min:+.0f} to {it.change_max:+.0f}",
                "Status": Status.CALIBRATED if tuned else Status.agrees(close),
                "Target": page.target("within 4 points", close),
                "Untuned (%)": f"{before:+.1f}",
            }
        )
    page.heading("Sensitivity (the dissertation's Table 2.1)")
    page.table(rows)
    page.text(
        "The air and salinity rows are what the curves and zones were tuned to, so their agreement "
        f"is no test. The last column is the preset `{PRESETS[1]}` with the seines' own zones and "
        "two replicates, in which only the number of recruits was tuned."
    )


def _timing(page: Section, bay: Bay) -> None:
    result = compare_scenarios(*bay, experiment="timing", years=YEARS)
    means = result.scenarios.sort_values("shift_days")
    kg_ha = result.years.pivot(index="scenario", columns="year", values="production_kg_ha")
    kg_ha = kg_ha.loc[means["scenario"]]
    falling = int((kg_ha.iloc[:4].diff().iloc[1:] > 0).all().sum())
    spread = (kg_ha.min() / kg_ha.max()).mean()
    page.heading(f"Timing of recruitment ({result.runs:,} runs)")
    changes = {f"{it.shift_days:+}": f"{it.change_percent:+.1f}" for it in means.itertuples()}
    page.table([{"Shift (days)": "Change (%)", **changes}])
    page.text(
        "In the paper, production falls with each earlier shift in all 30 years. Ours does in "
        f"{falling} ({Status.agrees(falling == 30)}). Its lowest production is about 70% of its "
        f"highest; ours is {spread:.0%} in the mean year "
        f"({Status.agrees(abs(spread - 0.7) < 0.07)})."
    )


def _ponds(page: Section, bay: Bay) -> None:
    rows = []
    for pond, (first, last, n, mean, se, *_) in PONDS.items():
        z = np.arange(n) - (n - 1) / 2
        start, end = pd.Timestamp(first), pd.Timestamp(last)
        rates = mean + z / z.std(ddof=1) * se * np.sqrt(n)
        rows += [(pond, start, end, 30, 30 + rate * (end - start).days) for rate in rates]
    check = check_growth(pd.DataFrame(rows, columns=RECAPTURE_COLUMNS), bay[1], bay[2])
    page.heading("Ponds in 2011 (chapter 3)")
    page.table(
        {
            "Pond": it.pond,
            "Observed (mm a day)": f"{observed:.2f}",
            "Modelled, paper / ours": f"{growth:.2f} / {it.modelled_mm_day:.2f}",
            "Water °C, paper / ours": f"{water} / {it.water_c:.1f}",
            "Flooded, paper / ours": f"{flooded:.1%} / {it.flooded_share:.1%}",
            "Target": page.target("growth within 0.1", abs(it.modelled_mm_day - growth) <= 0.1),
        }
        for it, (*_, observed, _, growth, water, flooded) in zip(
            check.modelled.itertuples(), PONDS.values(), strict=True
        )
    )
    page.text(f"Growth and water temperature here are {Status.CALIBRATED}. Flooding is not tuned.")
    assert check.anova is not None
    differ = check.pairs.query("p < 0.05")
    pairs = " and ".join(f"{it.other} from {it.pond}" for it in differ.itertuples())
    close = 0.0002 < check.anova.p < 0.0008 and differ["other"].tolist() == ["Moses Lake"] * 2
    page.text(
        "The recaptures are unpublished, but ANOVA needs only each pond's mean, SE and count. "
        f"Made-up shrimp with those give p = {check.anova.p:.4f} (paper 0.0004, from unrounded "
        f"values), and Tukey's test separates {pairs}: {Status.agrees(close)}."
    )


def _seines(page: Section, result: NurseryResult) -> None:
    check = check_survey(
        result.years, result.months, read_survey(source("seines.csv"), "brown_shrimp")
    )
    page.heading("Against the bag seines")
    page.table(
        {"By": it.by, "Modelled": f"`{it.modelled}`", "Points": it.n, "r": f"{it.r:.2f}"}
        for it in check.fits.itertuples()
    )
    page.text(
        "Seines catch shrimp that are still in the nursery, so abundance is the fair monthly "
        "comparison. The model holds recruitment fixed, and is no forecast of a year's "
        "catch. The paper also found no yearly relation within the bay (R² 0.005, with trawls). "
        "We lack the offshore survey with which it found one (R² 0.40)."
    )


def _water(page: Section) -> None:
    """Fit the released water temperature again, and test the calibrated one on the readings."""
    seines = pd.read_csv(source("seines.csv").path, parse_dates=["time"])
    air = pd.read_csv(source("air.csv").path, parse_dates=["date"])
    both = seines.assign(date=seines["time"].dt.normalize()).merge(air)
    both = both.dropna(subset=["water_temperature_c", "air_temperature_c"])
    month = np.eye(12)[both["time"].dt.month - 1]
    angle = 2 * np.pi * (both["time"] - both["date"]) / pd.Timedelta(days=1)
    design = np.c_[
        month, month * both[["air_temperature_c"]].to_numpy(), np.cos(angle), np.sin(angle)
    ]
    water = both["water_temperature_c"].to_numpy()
    fit = np.linalg.lstsq(design, water)[0]
    errors, (tuned, released) = water - design @ fit, (preset(name).water for name in PRESETS)
    cycle = tuned.daily_amplitude_c * np.cos(angle - 2 * np.pi * tuned.warmest_hour / 24)
    misses = tuned.intercept_c[0] + tuned.slope[0] * both["air_temperature_c"] + cycle - water
    same = np.allclose(fit[:24], [*released.intercept_c, *released.slope], rtol=0.002)
    page.heading("Water temperature")
    page.text(
        "The first release's curves are a line for each month and one daily cycle. They fit "
        f"{len(both):,} seine readings with R² {1 - errors.var() / water.var():.2f} and an error "
        f"of {errors.std():.1f} °C. The readings are by day, so nights are extrapolated. "
        f"{page.target('Their preset has these fitted values', same)}. The default curves were "
        "tuned to the dissertation's ponds instead. They differ from the readings by "
        f"{misses.mean():+.1f} °C on average, with a root mean square error of "
        f"{np.sqrt((misses**2).mean()):.1f} °C."
    )


def _arithmetic(page: Section, bay: Bay) -> None:
    cells, forcing, parameters = bay
    season = make_seasons(cells, forcing, [2012], parameters.season)[0]
    key, (tally, sizes) = replicate_key(1, 2012, 0), field.empty_tally(len(season.weather.days))
    shrimp = parameters.recruitment.super_individuals
    run_replicate(make_rates(season, parameters), shrimp, key, True, tally, sizes)
    plain = appendix.simulate_season(season, parameters, appendix.KernelLuck(key))
    same = all(
        tally[which, day, 3 * habitat + zone] == count
        for which, counts in ((field.DEATHS, plain.deaths), (field.EMIGRANTS, plain.emigrants))
        for (day, habitat, zone), count in counts.items()
    )
    recruits, deaths, emigrants = tally[: field.DEAD_GRAMS].sum(axis=(1, 2))
    survivors = tally[field.ALIVE, -1].sum()
    same = same and (deaths, emigrants) == (plain.deaths.total(), plain.emigrants.total())
    mean, exact = (
        simulate_nursery(*bay, years=[2012], runs=runs).years.iloc[0]
        for runs in (Runs(replicates=1000), Runs(expected=True))
    )
    gap = mean["production_kg_ha"] / exact["production_kg_ha"] - 1
    page.heading("The arithmetic, in 2012")
    checks = {
        f"{recruits:,.0f} recruits; {deaths:,.0f} deaths, {emigrants:,.0f} emigrants and "
        f"{survivors:,.0f} still there": page.target(
            "they add up", recruits == deaths + emigrants + survivors
        ),
        "Our model and a plain copy of the paper's, on the same random numbers": page.target(
            "the same deaths and emigrants on every day in every class", same
        ),
        f"1,000 replicates: {mean['production_kg_ha']:.2f} ± {mean['production_se']:.2f} kg/ha; "
        f"expectation: {exact['production_kg_ha']:.2f}": page.target("within 1%", abs(gap) < 0.01),
    }
    page.table({"Check": check, "Target": target} for check, target in checks.items())
