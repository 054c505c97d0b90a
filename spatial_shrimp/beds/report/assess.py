"""The report of `assess`: the maps, then how far to trust them."""

import numpy as np

from spatial_shrimp.beds.model.abundance import Abundance
from spatial_shrimp.beds.model.estimation import are_burrows
from spatial_shrimp.beds.model.series import Series
from spatial_shrimp.beds.plots.assess import change_figure, error_figure, zones_of
from spatial_shrimp.beds.report import totals
from spatial_shrimp.beds.report.calibration import add_calibration
from spatial_shrimp.beds.report.surfaces import add_cross_validation, add_maps
from spatial_shrimp.report import words
from spatial_shrimp.report.page import Page

_MOST_CHANGES_DRAWN = 3


def assess_report(result: Abundance | Series, page: Page) -> None:
    series = Series.of(result)
    last, surveys = series.latest, series.surveys.items()
    if series.pooled is None and are_burrows(last.what):
        page.aside("The totals are numbers of burrows, not shrimp, because no cores were given.")
    elif last.what is None:
        page.aside(f"The totals are in the unit of '{last.column}'. To name it, give `what`.")
    surfaces = {group: survey.surface for group, survey in surveys}
    page.section("Density")
    add_maps(page, surfaces, zones_of(last))
    totals.add_totals(page, series)
    totals.add_strata(page, series)
    totals.add_zones(page, series)
    _add_errors(page, series)
    _add_changes(page, series)
    totals.add_uncertainty(page, series)
    add_calibration(page, series)
    add_cross_validation(page, surfaces, {group: it.assessed().burrows for group, it in surveys})


def _add_errors(page: Page, series: Series) -> None:
    last = series.latest
    threshold, maps = last.threshold, series.error_maps()[last.group]
    over = f"Area over {threshold}"
    page.section(over if threshold.applies else "How sure is the map?")
    if np.isnan(maps.sd).all():
        page.text("Every site had the same density, so the map's error cannot be estimated.")
    else:
        page.figure(
            error_figure(last, maps),
            f"How sure the map{words.of_group(last.group)} is at each place. The figures are for "
            "what one quadrat would find there. The error is largest on dense ground and far from "
            "the sites, and the average over a larger area is much surer.",
        )
    if threshold.applies:
        page.table(
            (words.with_group(group, _area_over(it)) for group, it in series.surveys.items()),
            "The area is where the density map is over the threshold. That map smooths over "
            "patches smaller than the gaps between sites.",
        )


def _area_over(survey: Abundance) -> dict[str, object]:
    threshold, line = survey.threshold, survey.calibration
    cells: dict[str, object] = {
        "Area over": words.area(threshold.area_m2),
        "Share of the bed": words.percent(threshold.area_m2 / survey.area_m2),
    }
    if line and threshold.unit == "burrows":
        cells["Threshold in shrimp per m²"] = words.number(float(line.predict(threshold.value)))
    elif line and line.slope > 0:
        burrows = max(0.0, (threshold.value - line.intercept) / line.slope)
        cells["Threshold in burrows per m²"] = words.number(burrows)
    return cells


def _add_changes(page: Page, series: Series) -> None:
    changes = {step: series.change_map(*step) for step in series.steps}
    if not any(np.isfinite(it.difference).any() for it in changes.values()):
        return
    page.section("Where it changed")
    page.figure(
        change_figure(series, dict(list(changes.items())[-_MOST_CHANGES_DRAWN:])),
        "The change in density between surveys. Hatching marks the places where the change is "
        "clear. Chance alone would give so large a change only 1 time in 20.",
    )
    page.table(
        {
            "Surveys": f"{before} to {after}",
            "Clearly denser": words.area(it.area_up_m2),
            "Clearly sparser": words.area(it.area_down_m2),
        }
        for (before, after), it in changes.items()
    )
