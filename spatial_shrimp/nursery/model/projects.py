"""Restoration projects, ranked by the production that each adds for each hectare built."""

from dataclasses import replace

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.nursery.model.bay import Bay
from spatial_shrimp.nursery.model.rates import arrivals
from spatial_shrimp.nursery.model.runs import Outcome, Question, ask
from spatial_shrimp.nursery.model.scenario import Scenario
from spatial_shrimp.nursery.model.tables import Ledger
from spatial_shrimp.nursery.model.works import called


def project_questions(bay: Bay, scenario: Scenario) -> dict[str, Question]:
    """The scenario with no project, under "", and then with each project alone.

    They are expectations, because a small project's gain is less than the noise of replicates.
    """
    works = scenario.works
    if works is None or not works.projects:
        return {}
    plans = {"": None if works.lost is None else replace(works, built=None), **works.projects}
    return {
        name: ask(bay, replace(scenario, works=plan))._replace(exact=True)
        for name, plan in plans.items()
    }


def rank_projects(
    bay: Bay, questions: dict[str, Question], outcomes: list[list[Outcome]]
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """A row for each project, best first; a row for each project and year; and warnings."""
    (none, *projects), names = questions.values(), list(questions)[1:]
    kg, draw = np.array(
        [_yield(bay, *it) for it in zip(questions.values(), outcomes, strict=True)]
    ).transpose(1, 0, 2)
    rows, yearly, warnings = [], [], []
    for index, (name, question) in enumerate(zip(names, projects, strict=True), start=1):
        built, added = question.ground.built_ha, kg[index] - kg[0]
        drowned = max(question.ground.drowned_ha - none.ground.drowned_ha, 0)
        each = added / built
        rows.append(
            {
                "project": name,
                "built_ha": built,
                "added_kg": added.mean(),
                "added_kg_per_ha_built": each.mean(),
                "sd_over_years": each.std(ddof=1) if len(each) > 1 else np.nan,
                "lowest_year": each.min(),
                "highest_year": each.max(),
                "with_new_recruits": (kg[index] * draw[index] / draw[0] - kg[0]).mean() / built,
                "drowned_ha": drowned,
            }
        )
        columns = {"year": bay.years, "added_kg": added, "added_kg_per_ha_built": each}
        yearly.append(pd.DataFrame({"project": name, **columns}))
        if drowned > 0.01 * built:
            when = " as the sea rises" * (question.scenario.net_rise_m > 0)
            warnings.append(
                f"{called(name)} lies so low that {drowned / built:.0%} of it drowns{when}. Check "
                "its height and that height's datum."
            )
        elif bay.by_patch and np.allclose(draw[index], draw[0], rtol=1e-7, atol=0):
            warnings.append(
                f"{called(name)} adds no shore to water that is joined to the bay, so it adds no "
                "shrimp. Check its place against habitat.tif."
            )
    table = pd.DataFrame(rows).sort_values("added_kg_per_ha_built", ascending=False, kind="stable")
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    return table.reset_index(drop=True), pd.concat(yearly, ignore_index=True), warnings


def _yield(bay: Bay, question: Question, outcomes: list[Outcome]) -> tuple[Floats, Floats]:
    """Each year's kilograms, and the bay's area × relative density while its recruits arrive."""
    parameters = question.scenario.parameters(bay.parameters)
    kg, draw = [], []
    for before, outcome in zip(bay.seasons, outcomes, strict=True):
        season = question.season(before, bay.parameters)
        kg.append(Ledger(season, parameters, outcome).production.mean() * season.bay_ha)
        by_day = season.draw(parameters.recruitment)[season.weather.month_of_day]
        draw.append(by_day @ np.diff(arrivals(season, parameters.recruitment)))
    return np.array(kg), np.array(draw)
