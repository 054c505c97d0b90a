"""The report of `effort`."""

from spatial_shrimp.beds.model.effort import Effort
from spatial_shrimp.beds.plots.effort import mix, plot_effort
from spatial_shrimp.report import words
from spatial_shrimp.report.figures import new_figure
from spatial_shrimp.report.page import Page


def _percent(share: float) -> str:
    return f"{words.number(100 * share, 2)}%"


def effort_answer(result: Effort) -> str:
    return (
        f"Take {mix(result.n_sites, result.n_cores)}, in about {words.number(result.hours, 2)} "
        f"hours, for a CV of {_percent(result.cv)}. Two such surveys would detect a rise of "
        f"{_percent(result.detectable_change)} or a fall of {_percent(result.detectable_decline)}."
    )


def effort_report(result: Effort, page: Page) -> None:
    figure, ax = new_figure(width=7.5)
    plot_effort(result, ax)
    page.figure(
        figure,
        "Precision against effort. The CV is the total's standard deviation as a share of the "
        "total, and the 95% interval reaches about twice as far to each side."
        + " If the last survey borrowed from other years' cores, it can lie below the curve, "
        "which does not count on that." * bool(result.n_cores),
    )
    page.section("What other efforts would give")
    curve = result.curve
    shown = curve[(curve.index % 3 == 0) | (curve.hours == result.hours)]
    page.table(
        (
            {
                "Hours": words.number(it.hours),
                "Quadrats": it.n_sites,
                **({"Cores": it.n_cores} if result.n_cores else {}),
                "CV": _percent(it.cv),
                "Smallest rise detected": _percent(it.detectable_change),
            }
            for it in shown.itertuples()
        ),
        "A change counts as detected when its 95% interval leaves out 0. Two surveys would detect "
        "one of this size four times in five. effort.csv has more rows.",
    )
    page.section("What the plan assumes")
    cores = [
        "The cores are spread over strata of burrow density, as the cores tool chooses them. Their "
        f"error is judged from only {result.last['n_cores']:.0f} cores, and makes up "
        f"{result.share_from_cores:.0%} of the planned variance."
    ]
    page.bullets(
        [
            f"The bed is as large, as dense and as patchy as in the last survey"
            f"{words.of_group(result.group)}, and the quadrats are of the same size.",
            "The sites are spread evenly, as the design tool places them. If there are strata, "
            "each keeps its share of the sites.",
            *(cores if result.n_cores else []),
            "Each quadrat takes the same time, however many there are. The time to reach the bed "
            "and to walk its edge is not counted.",
        ]
    )
