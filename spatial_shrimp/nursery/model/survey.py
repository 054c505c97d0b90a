"""Modelled production and abundance against a survey's index, by month and by year."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betainc

from spatial_shrimp.errors import InputError, counted, some

FEW_YEARS = 10


@dataclass(frozen=True)
class SurveyCheck:
    months: pd.DataFrame
    """Means over the years that both have. Empty for a yearly index."""
    years: pd.DataFrame
    fits: pd.DataFrame
    """index = intercept + slope × modelled. NaN with under three points, or none that differ."""
    warnings: tuple[str, ...]


def check_survey(
    by_year: pd.DataFrame, by_month: pd.DataFrame, survey: pd.DataFrame
) -> SurveyCheck:
    """Hold a result's tables of years and months against a survey.

    `survey` has `year`, `index` and perhaps `month`, in one row or many, such as one a haul.
    A year's index is the mean of its monthly means within the season, so that a month with more
    hauls does not count for more.
    """
    survey = survey.sort_values(list(survey.columns))
    months, warnings = pd.DataFrame(), []
    if "month" in survey:
        # In a season that crosses New Year, January belongs to the year before.
        order = by_month["month"].unique()
        season_year = survey["year"] - (survey["month"] < order[0])
        means = survey.assign(year=season_year).groupby(["year", "month"])["index"].mean()
        paired = by_month.merge(means.reset_index(), on=["year", "month"])
        columns = ["index", "production_kg_ha", "shrimp_per_ha"]
        months = paired.groupby("month")[columns].mean()
        months = months.loc[order[np.isin(order, months.index)]].reset_index(names="month")
        sampled = paired.groupby("year").size()
        if len(short := sampled.index[sampled < len(months)]):
            warnings.append(
                f"The survey lacks months in {some(short)} that it has in other years. "
                "Those years' indices may be too high or too low for that reason alone."
            )
        survey = paired
    early = ["through_kg_ha"] if "through_kg_ha" in by_year else []
    years = by_year[["year", "production_kg_ha", *early]].merge(
        survey.groupby("year", as_index=False)["index"].mean(), on="year"
    )
    if years.empty:
        raise InputError(
            f"The survey has nothing within the seasons modelled ({some(by_year['year'])}). "
            "For a survey that comes after the season, give one index a year, with no months."
        )
    if len(years) < FEW_YEARS:
        warnings.append(
            f"The survey and the model share only {counted(len(years), 'year')}. Fewer than "
            f"{FEW_YEARS} are too few to judge how well they agree."
        )
    fits = [
        _fit(months, "month", it) for it in ("production_kg_ha", "shrimp_per_ha") if len(months)
    ]
    fits += [_fit(years, "year", it) for it in ("production_kg_ha", *early)]
    return SurveyCheck(months, years, pd.DataFrame(fits), tuple(warnings))


def _fit(table: pd.DataFrame, by: str, modelled: str) -> dict[str, Any]:
    x, y = table[modelled].to_numpy(), table["index"].to_numpy()
    slope = intercept = r = p = np.nan
    if len(x) > 2 and np.ptp(x) > 0 and np.ptp(y) > 0:
        (slope, intercept), r = np.polyfit(x, y, 1), np.corrcoef(x, y)[0, 1]
        p = betainc((len(x) - 2) / 2, 0.5, max(1 - r**2, 0))  # Student's t, two-sided.
    if by == "month":
        p = np.nan  # Successive months are not independent.
    numbers = {"n": len(x), "r": r, "r2": r**2, "p": p, "slope": slope, "intercept": intercept}
    return {"by": by, "modelled": modelled, **numbers}
