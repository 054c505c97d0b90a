"""The report of a forecast."""

from typing import Any

import pandas as pd

from spatial_shrimp.errors import counted
from spatial_shrimp.forecast import plots as figures
from spatial_shrimp.forecast.model.forecast import NO_TREATMENT, Forecast
from spatial_shrimp.forecast.model.hindcast import Hindcast
from spatial_shrimp.forecast.model.recruitment import RecruitmentFit
from spatial_shrimp.forecast.plots import chance_text
from spatial_shrimp.forecast.report.answer import WORTH_TELLING, threshold_text, untreated, when
from spatial_shrimp.forecast.report.basis import describe_basis
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import MISSING, number, percent

_CHOICE_YEARS = 5


def project_report(forecast: Forecast, page: Page) -> None:
    runs = f"{forecast.runs:,} {'untreated ' * bool(forecast.plans[1:])}runs"
    bands = f" The shading shows where most of the {runs} lie." * (forecast.runs > 1)
    page.figure(
        figures.trajectory(forecast),
        f"The bed's mean density. The threshold is {threshold_text(forecast)}.{bands}",
    )
    if forecast.leases is not None and forecast.choices is not None:
        _leases(page, forecast, forecast.leases)
        _choices(page, forecast, forecast.choices)
    if forecast.start.grid is not None:
        _maps(page, forecast)
    if forecast.plans[1:]:
        _treatments(page, forecast, forecast.basis.unit)
    page.section("Year by year, with no treatment")
    page.table(
        (_year(forecast, row) for row in untreated(forecast.bed).itertuples()),
        "Nine runs in ten lie between the 5% and 95% columns. The chance is that of the bed's mean "
        "density being over the threshold." * (forecast.runs > 1),
    )
    if forecast.hindcast:
        _hindcast(page, forecast, forecast.hindcast)
    if forecast.basis.fit:
        _recruitment(page, forecast.basis.fit)
    describe_basis(forecast, page)


def _leases(page: Page, forecast: Forecast, leases: pd.DataFrame) -> None:
    page.section("Leases")
    page.text(
        "A lease is likely to be over the threshold in a year when its mean density is over in at "
        f"least {percent(forecast.likely)} of the runs. The year of the survey counts. The "
        "densities below are means of the runs. A few large settlements pull a mean up, so it can "
        "be over the threshold when most runs are not."
    )
    assert forecast.lease_years is not None
    changed = forecast.lease_years[forecast.lease_years.change != 0]
    treated = set(zip(changed.lease, changed.plan, strict=True))
    # The densities shown are those that are set against the threshold.
    in_burrows = "start_burrows" in leases
    unit = "Burrows" if in_burrows else forecast.basis.unit.capitalize()
    if in_burrows:
        leases = leases.assign(start_density=leases.start_burrows, end_density=leases.end_burrows)
    page.table(
        {
            "Lease": row.lease,
            **({"Plan": row.plan} if forecast.plans[1:] else {}),
            "Area (ha)": number(row.area_ha),
            "Mapped": percent(row.share_mapped),
            f"{unit} per m², {when(forecast, forecast.years[0])}": number(row.start_density),
            f"{unit} per m², {when(forecast, forecast.years[-1])}": number(row.end_density),
            "First year over": MISSING
            if pd.isna(row.first_year_over)
            else str(row.first_year_over),
            "Years likely over": row.years_over,
        }
        for row in leases.itertuples()
        if row.plan == NO_TREATMENT or (row.lease, row.plan) in treated
    )
    page.figure(
        figures.lease_chances(forecast),
        "The chance that each lease's mean density is over the threshold. A plan has a row for "
        f"each lease that it changes. Up to {figures.MOST_ROWS} rows and {figures.MOST_YEARS} "
        "years are drawn. All of them are in lease_years.csv, with their densities.",
    )


def _choices(page: Page, forecast: Forecast, choices: pd.DataFrame) -> None:
    page.section("Which lease to treat, and when")
    page.text(
        f"Suppose that a lease is treated once, and that this kills {percent(choices.kill.max())} "
        "of its shrimp (`kill`). The table gives the extra years that the lease could then expect "
        "under the threshold, for each hectare treated. Only years up to "
        f"{when(forecast, forecast.years[-1])} count, so a late treatment may be undervalued."
    )
    if choices.years_gained.max() < WORTH_TELLING:
        page.aside(
            "No single treatment gains anything to speak of. Each lease is either under the "
            "threshold already, or would still be over it."
        )
        return
    rows = []
    for lease, own in choices.groupby("lease", sort=False):
        best = own.loc[own.years_gained.idxmax()]
        yearly = {
            f"Treated in {when(forecast, row.year)}": f"{row.years_gained_per_ha:.2f}"
            for row in own[:_CHOICE_YEARS].itertuples()
        }
        row = {
            "Lease": lease,
            "Area (ha)": number(best.area_ha),
            **yearly,
            "Best year": str(best.year) if best.years_gained >= WORTH_TELLING else MISSING,
            "Years gained then": f"{best.years_gained:.2f}",
        }
        rows.append((best.years_gained_per_ha, row))
    page.table(
        (row for _, row in sorted(rows, key=lambda it: -it[0])),
        "Years under the threshold gained for each hectare treated, with the best lease first. "
        "The last column is for the whole lease. Any later years are in choices.csv.",
    )


def _hindcast(page: Page, forecast: Forecast, past: Hindcast) -> None:
    page.section("How well it would have done")
    page.text(past.verdict)
    if not past.beats_no_change:
        page.aside("On this bed, the last survey has been a better guide than the forecast's mean.")
    page.figure(
        figures.past_surveys(past, forecast.basis.unit),
        "Each survey, forecast from the totals before it. The mortality, and any recruitment that "
        "you gave, are those used above. The numbers are in hindcast.csv.",
    )


def _maps(page: Page, forecast: Forecast) -> None:
    page.section("Maps, with no treatment")
    years = (
        forecast.years if len(forecast.years) <= 6 else [*forecast.years[:5], forecast.years[-1]]
    )
    titles = [when(forecast, year).capitalize() for year in years]
    page.figure(
        figures.density_maps(forecast, years, titles),
        "The mean density in each year, on a square-root scale. Every year is in forecast.tif.",
    )
    page.figure(
        figures.chance_maps(forecast, years, titles),
        f"The chance that each cell is over {threshold_text(forecast)}. Every year is in "
        "chance.tif.",
    )


def _treatments(page: Page, forecast: Forecast, unit: str) -> None:
    page.section("Treatments")
    page.text(
        "Each plan is tried with the same recruitment and mortality as doing nothing, so any "
        "difference is due to the plan. A year's density is taken after that year's treatment."
    )
    changed = forecast.bed[forecast.bed.change != 0]
    if changed.empty:
        page.aside("No plan changes anything: each kills a share of 0, or finds no shrimp to kill.")
        return
    page.table(
        (
            {
                "Plan": row.plan,
                "Year": row.year,
                "Untreated": number(row.mean_density - row.change),
                "Treated": number(row.mean_density),
                "Change": percent(row.change / (row.mean_density - row.change), 1, signed=True),
                **({"Change per m², 90% of runs": _span(row)} if forecast.runs > 1 else {}),
                "Area over the threshold": percent(row.share_over),
            }
            for row in changed.itertuples()
        ),
        f"The whole bed, in {unit} per m², in the years when a plan makes a difference.",
    )


def _span(row: Any) -> str:
    return f"{number(row.change_q05)} to {number(row.change_q95)}"


def _year(forecast: Forecast, row: Any) -> dict[str, Any]:
    cells = {"Year": row.year, f"Mean {forecast.basis.unit} per m²": number(row.mean_density, 4)}
    if forecast.runs > 1:
        cells |= {"5%": number(row.q05), "Median": number(row.median), "95%": number(row.q95)}
    if "burrows" in forecast.bed:
        cells["Burrows per m²"] = number(row.burrows)
    over = "Chance over the threshold" if forecast.runs > 1 else "Over the threshold"
    cells[over] = chance_text(row.chance_over, forecast)
    if forecast.start.shape != (1,):
        cells["Area over the threshold"] = percent(row.share_over)
    return cells


def _recruitment(page: Page, fit: RecruitmentFit) -> None:
    page.section("Recruitment")
    shape = "a Poisson spread" if fit.dispersion > 1e99 else f"dispersion {number(fit.dispersion)}"
    page.figure(
        figures.recruitment(fit),
        f"The series of {counted(len(fit.series), 'year')} and its fit: mean {number(fit.mean)} "
        f"per m² (standard error {number(fit.mean_se, 2)}), with {shape}.",
    )
