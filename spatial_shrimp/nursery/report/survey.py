"""The report's sections that hold the model against a survey's index and its lengths."""

import calendar

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spatial_shrimp.nursery.model.lengths import LengthCheck
from spatial_shrimp.nursery.model.survey import SurveyCheck
from spatial_shrimp.report.figures import BLACK, BLUE, GREEN, ORANGE, panels
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import number, p_value, percent


def month_names(months: np.ndarray | pd.Series) -> list[str]:
    return [calendar.month_abbr[month] for month in months]


def lengths_section(page: Page, check: LengthCheck) -> None:
    page.section("Lengths beside the survey's")
    names = month_names(check.months["month"])
    figure, axes = panels(len(names), height=2.2, sharex=True, sharey=True)
    for ax, name, (_, part) in zip(
        axes, names, check.classes.groupby("month", sort=False), strict=True
    ):
        limits = [*part["from_mm"], part["to_mm"].max()]
        ax.stairs(100 * part["survey_share"], limits, fill=True, color="#c5cfd5", label="Survey")
        ax.stairs(100 * part["modelled_share"].fillna(0), limits, color=BLUE, lw=1.6, label="Model")
        ax.set_title(name)
        ax.tick_params(labelbottom=True)
    axes[0].legend()
    figure.supxlabel("Total length (mm)", fontsize=10)
    figure.supylabel("Share of the shrimp (%)", fontsize=10)
    page.figure(
        figure,
        "Measured and modelled lengths in each month. They are compared only from the smallest "
        "shrimp caught to the length at which shrimp leave. Gear that lets small shrimp through "
        "makes the survey's lengths longer than the model's.",
    )
    page.table(
        (
            {
                "Month": name,
                "Shrimp measured": f"{it.measured:,.0f}",
                "Survey's mean (mm)": number(it.survey_mean_mm),
                "Model's mean (mm)": number(it.modelled_mean_mm),
                "Overlap": percent(it.overlap),
            }
            for name, it in zip(names, check.months.itertuples(), strict=True)
        ),
        "The overlap is 100% when the two have the same share in every length class.",
    )


def survey_section(page: Page, check: SurveyCheck, through: str | None) -> None:
    names = {
        "production_kg_ha": "Production",
        "shrimp_per_ha": "Shrimp in the nursery",
        "through_kg_ha": f"Production through {through}",
    }
    page.section("Against the survey")
    page.figure(
        _figure(check, names),
        "The survey's index beside the model. A catch taken in the nursery should follow the "
        "number of shrimp there. One taken after they leave should follow production.",
    )
    page.table(
        {
            "By": fit.by,
            "Modelled": names[fit.modelled],
            "Points": fit.n,
            "r": number(fit.r, 2),
            "R²": number(fit.r2, 2),
            "p": p_value(fit.p),
        }
        for fit in check.fits.itertuples()
    )
    if len(check.months):
        page.text("Months have no p-value, because one month is not independent of the next.")


def _figure(check: SurveyCheck, names: dict[str, str]) -> Figure:
    months, years = check.months, check.years
    figure, axes = panels(1 + bool(len(months)), height=3.6)
    lines = {"index": BLACK, "production_kg_ha": BLUE, "shrimp_per_ha": ORANGE}
    for name, colour in lines.items() if len(months) else ():
        share = months[name] / (months[name].max() or 1)
        label = names.get(name, "Survey")
        axes[0].plot(month_names(months["month"]), share, "o-", color=colour, label=label)
        axes[0].set(title="By month", ylabel="Share of the highest month", ylim=(0, 1.4))
    ax = axes[-1]
    yearly = check.fits[check.fits["by"] == "year"]
    for fit, colour in zip(yearly.itertuples(), (BLUE, GREEN), strict=False):
        x = years[fit.modelled]
        ax.plot(x, years["index"], "o", color=colour, label=names[fit.modelled])
        ends = np.array([x.min(), x.max()])
        ax.plot(ends, fit.intercept + fit.slope * ends, color=colour, linewidth=1)
    ax.set(title="By year", xlabel="Modelled production (kg/ha)", ylabel="Survey index")
    ax.set_ylim(0, 1.35 * years["index"].max() or 1)
    for ax in axes:
        ax.legend(loc="upper left")
    return figure
