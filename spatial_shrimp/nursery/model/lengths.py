"""The lengths of modelled shrimp beside those that a survey measured."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatial_shrimp.errors import InputError, some

FEW_SHRIMP = 30


@dataclass(frozen=True)
class LengthCheck:
    months: pd.DataFrame
    """Each month's mean lengths, and the share of the two distributions that overlaps."""
    classes: pd.DataFrame
    """Each month's shares by length class."""
    warnings: tuple[str, ...]


def check_lengths(sizes: pd.DataFrame, measured: pd.DataFrame) -> LengthCheck:
    """`sizes` is that table of a result. `measured` has `year`, `month`, `length_mm` and `count`.

    Only lengths that both can hold are compared: from the class of the smallest shrimp caught up to
    the length at emigration. Within a month, each year weighs as its number of shrimp measured.
    """
    order = sizes["month"].unique()
    limits = np.append(sizes["from_mm"].unique(), sizes["to_mm"].max())
    measured = measured.assign(year=measured["year"] - (measured["month"] < order[0]))
    in_season = measured[measured["year"].isin(sizes["year"]) & measured["month"].isin(order)]
    at = np.searchsorted(limits, in_season["length_mm"], side="right") - 1
    held = (at >= 0) & (at < len(limits) - 1) & (in_season["count"] > 0)
    if not held.any():
        raise InputError(
            f"The survey has no shrimp of {limits[0]:g} to {limits[-1]:g} mm within the seasons of "
            f"{some(sizes['year'].unique())}. Give total lengths in mm, with their dates."
        )
    caught = in_season[held].assign(from_mm=limits[at[held]])
    keys = ["year", "month", "from_mm"]
    both = sizes[sizes["from_mm"] >= caught["from_mm"].min()].merge(
        caught.groupby(keys, as_index=False)["count"].sum(), on=keys, how="left"
    )
    both = both.fillna({"count": 0})
    totals = both.groupby(["year", "month"])[["count", "shrimp_per_ha"]].transform("sum")
    both["modelled"] = both["shrimp_per_ha"] / totals["shrimp_per_ha"] * totals["count"]
    pooled = both.groupby(["month", "from_mm", "to_mm"], as_index=False)[
        ["count", "modelled"]
    ].sum()

    months, classes = [], []
    for month in order[np.isin(order, caught["month"])]:
        part = pooled[pooled["month"] == month]
        survey, model = (part[it] / (part[it].sum() or np.nan) for it in ("count", "modelled"))
        middle = (part["from_mm"] + part["to_mm"]) / 2
        months.append(
            {
                "month": month,
                "measured": part["count"].sum(),
                "survey_mean_mm": middle @ survey,
                "modelled_mean_mm": middle @ model,
                "overlap": np.minimum(survey, model).sum(skipna=False),
            }
        )
        classes.append(
            part.drop(columns="modelled").assign(survey_share=survey, modelled_share=model)
        )
    by_month, warnings = pd.DataFrame(months), []
    if (outside := 1 - caught["count"].sum() / in_season["count"].sum()) > 0.25:
        warnings.append(
            f"{outside:.0%} of the survey's shrimp lie outside the model's {limits[0]:g} to "
            f"{limits[-1]:g} mm, and were left out. Check that they are total lengths in mm."
        )
    if len(few := by_month["month"][by_month["measured"] < FEW_SHRIMP]):
        warnings.append(
            f"The survey measured under {FEW_SHRIMP} shrimp in "
            f"{some(calendar.month_name[it] for it in few)}. That is too few to judge lengths."
        )
    return LengthCheck(by_month, pd.concat(classes, ignore_index=True), tuple(warnings))
