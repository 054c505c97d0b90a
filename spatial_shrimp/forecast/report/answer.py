"""A forecast in a few sentences."""

import pandas as pd

from spatial_shrimp.errors import counted, some
from spatial_shrimp.forecast.model.forecast import NO_TREATMENT, Forecast
from spatial_shrimp.forecast.plots import chance_text
from spatial_shrimp.report.words import number, percent

WORTH_TELLING = 0.05
"""A treatment that gains fewer years under the threshold than this gains none to speak of."""
_OPENINGS = {
    "constant": "With constant recruitment and no treatment, the bed averages",
    "cohort": "With one year of recruits and no treatment, the bed averages",
    "stochastic": "With random recruitment and no treatment, the bed averages",
    "survey": "With no treatment, the bed is forecast to average",
}


def project_answer(forecast: Forecast) -> str:
    year, rates = forecast.answer_year, forecast.population
    row = untreated(forecast.bed).set_index("year").loc[year]
    threshold = threshold_text(forecast)
    text = (
        f"{_OPENINGS[rates.projection]} {number(row.mean_density)} {forecast.basis.unit} per m² "
        f"in {when(forecast, year)}"
    )
    if forecast.runs == 1:
        text += f", and is {'' if row.chance_over else 'not '}over the threshold of {threshold}."
    else:
        text += f" (90% of runs: {number(row.q05)} to {number(row.q95)})"
        if "burrows" in row:
            text += f", with {number(row.burrows)} burrows per m²"
        text += (
            f"{'. Its' if 'burrows' in row else ', and its'} chance of being over the "
            f"threshold of {threshold} is {chance_text(row.chance_over, forecast)}."
        )
    if forecast.lease_years is not None:
        text += _leases(forecast, untreated(forecast.lease_years).query("year == @year"))
    if rates.recruitment and not rates.recruitment_varies:
        return text + " This leaves out how much recruitment varies from year to year."
    return text + _best_choice(forecast)


def untreated(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.plan == NO_TREATMENT]


def when(forecast: Forecast, year: int) -> str:
    return str(year) if forecast.start.year >= 1000 else f"year {year}"


def threshold_text(forecast: Forecast) -> str:
    basis = forecast.basis
    if basis.threshold_burrows is None:
        return f"{forecast.threshold:g} {basis.unit} per m²"
    converted = f" ({number(forecast.threshold)} {basis.unit})" if basis.converted_by else ""
    return f"{basis.threshold_burrows:g} burrows{converted} per m²"


def _leases(forecast: Forecast, rows: pd.DataFrame) -> str:
    over = rows.lease[rows.chance_over >= forecast.likely].tolist()
    text = (
        f" In {when(forecast, forecast.answer_year)}, {len(over) or 'none'} of "
        f"{counted(len(rows), 'lease')} {'are' if over[1:] else 'is'} likely to be over it"
        + (f": {some(over)}." if over else ".")
    )
    if not over and forecast.runs > 1:
        worst = rows.loc[rows.chance_over.idxmax()]
        text += (
            f" The highest chance is {chance_text(worst.chance_over, forecast)} ({worst.lease})."
        )
    return text


def _best_choice(forecast: Forecast) -> str:
    if forecast.choices is None:
        return ""
    worth = forecast.choices[forecast.choices.years_gained >= WORTH_TELLING]
    if worth.empty:
        return ""
    best = worth.loc[worth.years_gained_per_ha.idxmax()]
    return (
        f" For each hectare treated, it pays best to treat {best.lease} in "
        f"{when(forecast, best.year)}. Killing {percent(best.kill)} of its shrimp would give it "
        f"{best.years_gained:.1f} more years under the threshold."
    )
