"""The report's section that ranks restoration projects."""

import pandas as pd

from spatial_shrimp.nursery.plots.production import MOST_BARS, draw_projects
from spatial_shrimp.report.figures import new_figure
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import number


def best_project(projects: pd.DataFrame | None) -> str:
    """A sentence to follow the answer, if there was a choice."""
    if projects is None or len(projects) < 2:
        return ""
    best, count = projects.iloc[0], len(projects)
    if best["added_kg"] <= 0:
        return f" None of the {count} projects adds production by itself."
    return (
        f" Of the {count} projects, '{best['project']}' adds the most for its size: "
        f"{number(best['added_kg_per_ha_built'])} kg a year for each hectare built."
    )


def projects_section(page: Page, projects: pd.DataFrame) -> None:
    page.section("What each project adds")
    if len(projects) > 1:
        figure, ax = new_figure(height=0.9 + 0.3 * min(len(projects), MOST_BARS))
        draw_projects(ax, projects)
        page.figure(
            figure,
            "Each project's gain. A bar is the mean of the years, and its line is their range.",
        )
    page.table(
        (
            {
                "Rank": it.rank,
                "Project": it.project,
                "Built (ha)": number(it.built_ha),
                "Added (kg a year)": number(it.added_kg),
                "kg per ha built": number(it.added_kg_per_ha_built),
                "Lowest year": number(it.lowest_year),
                "Highest year": number(it.highest_year),
                "If it drew new recruits": number(it.with_new_recruits),
            }
            for it in projects.itertuples()
        ),
        "Each project is built alone here. The rest of this report is for all of them together.",
    )
    page.text(
        "The bay's supply of recruits is fixed, so a project adds production only if its shrimp "
        "fare better there than they would have elsewhere. A project in fresh water, or one that "
        "buries a good shore, can therefore be a loss. The last column is the gain for each "
        "hectare built if the project drew new recruits into the bay instead."
    )
