"""The part of the assessment report about the cores."""

from spatial_shrimp.beds.model.calibration import Calibration
from spatial_shrimp.beds.model.series import Series
from spatial_shrimp.beds.plots.assess import line_figure
from spatial_shrimp.report import words
from spatial_shrimp.report.maps import MOST_PANELS
from spatial_shrimp.report.page import Page
from spatial_shrimp.statistics.linear import FTest

_WEIGHTS = {
    "": "Every core has the same weight.",
    "strata": "Each core counts for its share of the quadrats in the stratum that it was drawn "
    "from, so that the many bare quadrats are not outweighed by the few dense ones.",
    "nearest": "The cores' sheet does not record their strata, so each core counts for the "
    "quadrats that are nearest to it in burrow density.",
}


def add_calibration(page: Page, series: Series) -> None:
    if series.pooled is None:
        return
    own = {
        str(group): survey.calibration
        for group, survey in series.surveys.items()
        if survey.calibration is not None and survey.calibration is not series.pooled
    }
    used = list(own.values()) or [series.pooled]
    borrowing = any(it.pooling != 1 for it in used)
    page.section("From burrows to shrimp")
    page.text(
        ("Each survey has its own line. " if own else "One line goes through all the cores. ")
        + " ".join(dict.fromkeys(_WEIGHTS[it.weighted_by] for it in used))
        + " Each line was then raised or lowered toward the other surveys', by as much as the "
        "differences between them could be chance." * borrowing
    )
    page.figure(
        line_figure(dict(list(own.items())[-MOST_PANELS:]) or {"": series.pooled}),
        "Shrimp against burrows in the cores. The band is the 95% interval of the line."
        + " Larger dots count for more quadrats." * (used[0].weights is not None),
    )
    lines = [*own.items(), *([("All", series.pooled)] if len(own) != 1 else [])]
    page.table(
        (
            {"Cores": name, **_coefficients(line)}
            | ({"Moved by": words.percent(line.pooling - 1, signed=True)} if borrowing else {})
            for name, line in lines
        ),
        "Shrimp per m² = intercept + slope × burrows per m², and never below 0. Standard errors "
        "are in brackets."
        + " Each survey's errors, p and d.f. include what it borrowed from the others, but a "
        "warning of a weak regression judges its own cores alone." * borrowing,
    )
    if test := series.ancova:
        page.text(
            "An ANCOVA tests whether the surveys' lines differ. For their level it gives "
            f"{_f(test.intercepts)}, and for their slope {_f(test.slopes)}. "
            + (
                "The surveys differ, so one line would not fit them all."
                if test.differ
                else "The cores show no clear difference."
            )
        )


def _f(test: FTest) -> str:
    p = words.p_value(test.p)
    return (
        f"F({test.df_added}, {test.df_residual}) = {words.number(test.f)}, "
        f"p {p if p.startswith('<') else '= ' + p}"
    )


def _coefficients(line: Calibration) -> dict[str, object]:
    intercept_se, slope_se = line.fit.standard_errors
    return {
        "Number": len(line.burrows),
        "Intercept": f"{words.number(line.intercept)} ({words.number(intercept_se)})",
        "Slope": f"{words.number(line.slope)} ({words.number(slope_se, 2)})",
        "p of slope": words.p_value(line.fit.p_values[1]),
        "d.f.": line.fit.df,
        "Adjusted r²": words.number(line.fit.adjusted_r2),
    }
