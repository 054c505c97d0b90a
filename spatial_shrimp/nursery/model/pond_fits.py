"""What explains the growth of tagged shrimp, and how well the model gives a pond's conditions."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from spatial_shrimp.common import Floats

PREDICTORS = {
    "tagged_mm": "length at tagging",
    "water_c": "water temperature",
    "flooded_share": "flooding",
    "modelled_mm_day": "modelled growth",
}
SIGNIFICANT = 0.05


def regress_growth(shrimp: pd.DataFrame) -> pd.DataFrame:
    """Growth on each predictor alone: over all shrimp, and then with a level for each pond."""
    growth, ponds = shrimp["growth_mm_day"], shrimp["pond"]
    rows = []
    for name in filter(shrimp.__contains__, PREDICTORS):
        values = shrimp[name]
        if pooled := _line(values, growth, pd.Series(0, shrimp.index)):
            within = _line(values, growth, ponds)
            rows.append(
                {
                    "predictor": name,
                    "n": len(shrimp),
                    "lowest": values.min(),
                    "highest": values.max(),
                    "intercept": growth.mean() - pooled["slope"] * values.mean(),
                    **pooled,
                    **{f"within_ponds_{it}": within.get(it, np.nan) for it in ("slope", "se", "p")},
                }
            )
    return pd.DataFrame(rows)


def confounding_warnings(regressions: pd.DataFrame) -> list[str]:
    """Ponds differ in food and much else, and any of it can pass for the effect of a predictor."""
    names = [
        PREDICTORS[it.predictor]
        for it in regressions.itertuples()
        if it.predictor != "modelled_mm_day"
        and it.p < SIGNIFICANT
        and not (it.within_ponds_p < SIGNIFICANT and it.within_ponds_slope * it.slope > 0)
    ]
    if not names:
        return []
    return [
        f"Growth seems to follow {' and '.join(names)} when the ponds are pooled, but the same "
        "trend is not found within ponds. Any other difference between them could be the cause."
    ]


def agreement(hours: pd.DataFrame) -> pd.DataFrame:
    """For each pond, modelled against logged conditions, over the hours that have both."""
    rows = []
    for pond, its_hours in hours.groupby("pond"):
        row: dict[str, Any] = {}
        if len(water := its_hours[["modelled_c", "logged_c"]].dropna()):
            modelled, logged = water["modelled_c"], water["logged_c"]
            line = _line(modelled, logged, pd.Series(0, water.index))
            row |= {
                "water_hours": len(water),
                "water_modelled_c": modelled.mean(),
                "water_logged_c": logged.mean(),
                "water_rmse_c": np.sqrt(((modelled - logged) ** 2).mean()),
                "water_slope": line.get("slope", np.nan),
                "water_r2": line.get("r2", np.nan),
            }
        if len(floods := its_hours[["modelled_flooded", "logged_flooded"]].dropna()):
            modelled, logged = floods["modelled_flooded"], floods["logged_flooded"]
            row |= {
                "flooding_hours": len(floods),
                "flooded_modelled_share": modelled.mean(),
                "flooded_logged_share": logged.mean(),
                "flooding_right_share": (modelled == logged).mean(),
            }
        rows += [{"pond": pond, **row}] if row else []
    return pd.DataFrame(rows)


def _line(x: pd.Series, y: pd.Series, groups: pd.Series) -> dict[str, float]:
    """Least squares with one slope, and a level for each group. Empty if there is no slope."""

    def centred(values: pd.Series) -> Floats:
        return (values - values.groupby(groups).transform("mean")).to_numpy(float)

    across, up = centred(x), centred(y)
    freedom = len(x) - groups.nunique() - 1
    if freedom < 1 or min(np.ptp(across), np.ptp(up)) < 1e-9:
        return {}
    slope = across @ up / (across @ across)
    unexplained = np.sum((up - slope * across) ** 2)
    se = np.sqrt(unexplained / freedom / (across @ across))
    margin = stdtrit(freedom, 0.975) * se
    return {
        "slope": slope,
        "se": se,
        "ci_low": slope - margin,
        "ci_high": slope + margin,
        "p": 2 * stdtr(freedom, -abs(slope) / se) if se else 0.0,
        "r2": 1 - unexplained / (up @ up),
    }
