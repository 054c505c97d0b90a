"""Whether the forecast's bands and chances hold, on synthetic beds and on real totals."""

import os
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from unittest.mock import patch

import numpy as np
import pandas as pd

import spatial_shrimp as shrimp
from spatial_shrimp.report.figures import COLOURS, GREY, new_figure, styled
from validation.forecast_study import CELL_SIZE, MOST_SURVEYS, forecast_study, two_routes
from workbench.pages import ROOT, Section, Status, shared
from workbench.true_futures import TRUTHS

STUDIES, ROUTE_STUDIES = 205, 15
DIAGRAM = "forecast-reliability.png"
# Table 1 of Bosley and others.
PAPER = pd.DataFrame(
    {
        "year": [2011, 2012, 2013, 2014],
        "total": [6.178e6, 5.293e6, 7.098e6, 3.955e6],
        "sd": [0.211e6, 0.237e6, 0.242e6, 0.830e6],
        "area_m2": [44_920, 56_260, 91_600, 58_070],
    }
)


def run() -> Section:
    section = Section("Forecasts from a survey")
    (northern,) = shared("northern_shrimp").glob("*.csv")
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    with (
        patch.dict(os.environ, one_thread),
        ProcessPoolExecutor(mp_context=get_context("spawn")) as pool,
    ):
        truths, numbers = zip(*product(TRUTHS, range(STUDIES)), strict=True)
        studies = list(pool.map(forecast_study, truths, numbers, chunksize=5))
        routes = [it for it in pool.map(two_routes, range(ROUTE_STUDIES)) if it is not None]
    _simulated(section, scored(pd.concat([it for it in studies if it is not None])))
    _routes(section, routes)
    _paper(section)
    _northern(section, pd.read_csv(northern))
    return section


def scored(leases: pd.DataFrame) -> pd.DataFrame:
    over = (leases.true_burrows > leases.threshold).astype(float)
    surveyed = leases.groupby(["truth", "study", "lease"]).burrows.transform("first")
    base_rate = over.groupby([leases.truth, leases.years_ahead]).transform("mean")
    return leases.assign(
        over=over,
        shrimp_held=leases.true_shrimp.between(leases.q05, leases.q95),
        burrows_held=leases.true_burrows.between(leases.burrows_q05, leases.burrows_q95),
        brier=(leases.chance_over - over) ** 2,
        no_change=((surveyed > leases.threshold) - over) ** 2,
        base_rate=(base_rate - over) ** 2,
    )


def _simulated(section: Section, leases: pd.DataFrame) -> None:
    studies = leases.drop_duplicates(["truth", "study"])
    section.text(
        f"We simulated {STUDIES} beds for each of three truths, without the forecast's own code. "
        "Recruits settle in patches that persist, or in patches of which half are new each year, "
        "or evenly. "
        f"Each bed was surveyed for 1 to {MOST_SURVEYS} years, with 100 quadrats, 10 cores and 200 "
        "animals a year. The surveys went through `assess`, `ages`, `mortality` and `project`, and "
        "the bed's 16 leases were then followed for three years. Mortality is from 45% to 75% a "
        "year, and the standard deviation of recruitment is from 0.5 to 1.5 times its mean. Half "
        "of the beds lie about a threshold of 10 burrows per m², and half about 100. All settings "
        f"are the defaults, except for that threshold and for cells of {CELL_SIZE} m, which save "
        f"time. `assess` refused {3 * STUDIES - len(studies)} of the beds' surveys. For "
        f"{(~studies.had_mortality).sum()} beds the animals gave no mortality, so the preset's "
        "was used. The forecast's priors were chosen on other beds from the same simulator."
    )
    section.heading("Bands and chances")
    section.text(
        "The Brier score is the mean squared error of the chance that a lease is over the "
        'threshold, so lower is better. "No change" says that each lease stays as it was mapped. '
        "The base rate gives every lease the share that really was over, which no user could know."
    )
    rows = []
    for (truth, year), own in leases.groupby(["truth", "years_ahead"], sort=False):
        mean = own.select_dtypes(["number", "bool"]).mean()
        held = mean[["shrimp_held", "burrows_held"]].between(0.83, 0.96).all()
        targets = [
            section.target("bands hold 83–96%", held and own.study.nunique() >= 200),
            section.target("beats no change", mean.brier < mean.no_change),
        ]
        if TRUTHS[truth]:
            targets.append(section.target("beats the base rate", mean.brier < mean.base_rate))
        rows.append({"Truth": truth, "Year": year, **_scores(mean), "Targets": "; ".join(targets)})
    section.table(rows)
    section.text(
        "The leases of a bed share their good and poor years, so how often a band holds is "
        "uncertain by about 2 points. The next table has years 1 to 3 of all the truths, by the "
        "number of surveys that the forecast was given."
    )
    ahead = leases[leases.years_ahead > 0]
    by_surveys = ahead.groupby("surveys").mean(numeric_only=True)
    section.table({"Surveys": count, **_scores(row)} for count, row in by_surveys.iterrows())
    learnt = studies[studies.surveys > 2].groupby("truth", sort=False).persistence.mean()
    section.text(
        "From three surveys or more, the share of recruits that was found to follow the usual "
        f"pattern averaged {', '.join(f'{it:.0%} ({truth})' for truth, it in learnt.items())}. It "
        "is under 100% on a lasting bed because part of a mapped pattern is error."
    )
    section.heading("Reliability")
    _draw_reliability(leases)
    section.blocks.append(f"![The chance given, against the share that came true]({DIAGRAM})")
    low = leases[(leases.years_ahead >= 2) & (leases.chance_over < 0.25)]
    section.text(
        "Leases are grouped by the chance that they were given, and larger dots hold more leases. "
        "On the diagonal, a chance of 30% comes true 30% of the time. Two or three years ahead, "
        f"the chances under 25% averaged {low.chance_over.mean():.0%}, and {low.over.mean():.0%} "
        "of those leases turned out to be over the threshold."
    )


def _scores(mean: pd.Series) -> dict[str, str]:
    return {
        "90% band holds, shrimp": f"{mean.shrimp_held:.0%}",
        "Burrows": f"{mean.burrows_held:.0%}",
        "Brier score": f"{mean.brier:.3f}",
        "No change": f"{mean.no_change:.3f}",
        "Base rate": f"{mean.base_rate:.3f}",
    }


def _draw_reliability(leases: pd.DataFrame) -> None:
    with styled():
        figure, axes = new_figure(1, len(TRUTHS), height=3.4, sharex=True, sharey=True)
        for ax, truth in zip(axes, TRUTHS, strict=True):
            ax.plot([0, 1], [0, 1], color=GREY, linewidth=0.8)
            by_year = leases[leases.truth == truth].groupby("years_ahead")
            for colour, (year, own) in zip(COLOURS, by_year, strict=False):
                bins = own.groupby(np.minimum(own.chance_over * 8, 7).astype(int))
                given, came = bins.chance_over.mean(), bins.over.mean()
                ax.plot(given, came, color=colour, linewidth=1, label=f"year {year}")
                ax.scatter(given, came, bins.size() / 15, color=colour)
            ax.set(title=truth.capitalize(), xlabel="Chance given")
        axes[0].set_ylabel("Share that came true")
        axes[0].legend()
        figure.savefig(ROOT / "docs" / "evidence" / DIAGRAM, dpi=110)


def _routes(section: Section, gaps: list[float]) -> None:
    section.heading("Two routes to a threshold in burrows")
    section.text(
        f"For {len(gaps)} of those beds we assessed the same quadrats with their cores and "
        "without, and forecast each, once with recruitment learnt and once with none. The largest "
        f"difference in any lease's chance, in any year, was {100 * max(gaps):.1f} points "
        f"({section.target('within 10 points', max(gaps) <= 0.1)}). Both routes forecast the same "
        "burrows, so this checks that the cores leave the chances alone, not that they are right."
    )


def _paper(section: Section) -> None:
    section.heading("The ghost shrimp study's totals")
    section.text(
        "Each year is forecast from the earlier totals in Table 1 of Bosley and others, with their "
        "mortality of 0.719. We knew these totals when we chose how far to lean on the preset, so "
        "this is no independent test."
    )
    rows, seen = [], (PAPER.total / PAPER.area_m2).tolist()
    for known in (2, 3):
        ahead = shrimp.project(history=PAPER[:known], mortality=0.71926, years=1).bed.iloc[-1]
        closer = abs(ahead.mean_density - seen[known]) < abs(seen[known - 1] - seen[known])
        rows.append(
            {
                "Year": ahead.year,
                "Surveyed, per m²": f"{seen[known]:.1f}",
                "Forecast": f"{ahead.mean_density:.1f} ({ahead.q05:.0f} to {ahead.q95:.0f})",
                "No change": f"{seen[known - 1]:.1f}",
                "Target": section.target("closer than no change", closer),
                "Status": Status.CALIBRATED,
            }
        )
    section.table(rows)


def _northern(section: Section, survey: pd.DataFrame) -> None:
    section.heading("Northern shrimp")
    section.text(
        "NOAA's index of northern shrimp in the Gulf of Maine runs from 1985 to 2007, and ends in "
        "a boom. We added its recruits to its older shrimp, and forecast each year from those "
        "before it. The index has no standard errors, so the default of 20% was used. We have no "
        "estimate of its mortality, so three are tried. The errors are in the unit of the index."
    )
    rows = []
    for mortality in (0.3, 0.45, 0.6):
        index = survey[["year"]].assign(total=survey.r + survey.n)
        past = shrimp.project(history=index, mortality=mortality, years=1).hindcast
        assert past
        rows.append(
            {
                "Annual mortality": mortality,
                "Mean error": f"{past.error:.0f}",
                "No change": f"{past.no_change_error:.0f}",
                "Beats no change": "yes" if past.beats_no_change else "no",
                "90% band holds": f"{past.held} of {len(past.table)}",
            }
        )
    section.table(rows)
