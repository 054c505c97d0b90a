"""The report of many nursery scenarios beside their baseline."""

import numpy as np
import pandas as pd

from spatial_shrimp.errors import counted
from spatial_shrimp.nursery.model.experiments import Comparison
from spatial_shrimp.nursery.plots.experiment import one_variable, plot_comparison
from spatial_shrimp.nursery.plots.production import MOST_BARS
from spatial_shrimp.nursery.report.model import model_section
from spatial_shrimp.report.figures import new_figure
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import number, percent

PUBLISHED_PERCENT = {
    "growth × 1.1": 16,
    "growth × 0.9": -18,
    "mortality × 1.1": -15,
    "mortality × 0.9": 18,
    "movement × 1.1": 5,
    "movement × 0.9": -5,
    "tide × 1.1": 11,
    "tide × 0.9": -19,
    "air × 1.1": -2,
    "air × 0.9": -14,
    "all low salinity": -55,
    "all medium salinity": -7,
    "all high salinity": 0,
}
"""Leo's Table 2.1: brown shrimp in Galveston Bay, 1983 to 2012."""


def experiment_report(result: Comparison, page: Page) -> None:
    others = result.scenarios.iloc[1:]
    page.section("Change from the baseline")
    if one_variable(result):
        height, caption = 3.8, "The blue line is the mean, and each grey line is a year."
    else:
        height = 0.9 + 0.27 * min(len(others), MOST_BARS)
        caption = "Each bar is the mean of the years, and its line is their range."
        caption += f" Only the {MOST_BARS} largest changes are drawn." * (len(others) > MOST_BARS)
    figure, ax = new_figure(height=height)
    plot_comparison(result, ax)
    page.figure(figure, f"The change in production under each scenario. {caption}")
    with_paper = result.ready_made == "sensitivity"
    rows = pd.DataFrame(_row(it, with_paper) for _, it in others.iterrows())
    unused = {"SE": not result.method.replicates, "Drowned (ha)": not others["drowned_ha"].any()}
    page.table(
        rows.drop(columns=[name for name, it in unused.items() if it]),
        "Each year of a scenario is compared with the same year of the baseline."
        + " The paper's figures are for Galveston Bay, and another bay's can differ." * with_paper,
    )
    model_section(page, result.method)


def experiment_answer(result: Comparison) -> str:
    baseline, others = result.scenarios.iloc[0], result.scenarios.iloc[1:]
    answer = f"The baseline produces {number(baseline['production_kg_ha'])} kg/ha."
    ranked = others.dropna(subset="change_percent").sort_values("change_percent")
    ends = dict.fromkeys(
        f"{_signed(it.change_percent)} ({it.scenario})"
        for it in pd.concat([ranked.head(1), ranked.tail(1)]).itertuples()
    )
    if not ends:
        return answer
    span = ("from " if len(ends) > 1 else "") + " to ".join(ends)
    return f"{answer} In {counted(len(others), 'scenario')}, the change is {span}."


def _signed(change: float) -> str:
    return percent(change / 100, 1, signed=True)


def _row(it: pd.Series, with_paper: bool) -> dict[str, str]:
    row = {
        "Scenario": it["scenario"],
        "kg/ha": number(it["production_kg_ha"]),
        "Change": _signed(it["change_percent"]),
        "SE": percent(it["change_se"] / 100, 2),
        "Lowest year": _signed(it["change_min"]),
        "Highest year": _signed(it["change_max"]),
        "Drowned (ha)": number(it["drowned_ha"]),
    }
    if with_paper:
        published = PUBLISHED_PERCENT.get(it["scenario"], np.nan)
        row["Paper"] = percent(published / 100, signed=True)
    return row
