"""What the report says, and in which order."""

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.matrix import plots as charts
from spatial_shrimp.matrix.model.eigen import MatrixAnalysis
from spatial_shrimp.matrix.model.fishery import Analysis, FisheryAnalysis, parts_of
from spatial_shrimp.matrix.model.life_cycle import FACTORS, SPAWNINGS
from spatial_shrimp.matrix.model.results import GrowthUncertainty, LandingsFit
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import large, number, percent

WIDEST_MATRIX = 12


def matrix_answer(result: Analysis) -> str:
    analysis, fishery = parts_of(result)
    sentences = [_trend(analysis, fishery), _lever(analysis, fishery), _remedy(fishery)]
    return " ".join(filter(None, sentences))


def matrix_report(result: Analysis, page: Page) -> None:
    analysis, fishery = parts_of(result)
    if fishery:
        _fishing(page, fishery)
        _rates(page, fishery)
        _spawning(page, fishery)
    if fishery and fishery.landings:
        _landings(page, fishery.landings)
    _projection(page, analysis, "Year" if fishery else "Time step")
    if analysis.uncertainty:
        _uncertainty(page, analysis.uncertainty, analysis.growth_rate)
    _stages(page, analysis, fishery)


def _trend(analysis: MatrixAnalysis, fishery: FisheryAnalysis | None) -> str:
    rate = analysis.growth_rate
    step = "a year" if fishery else "in each time step"
    way = f"{'shrinks' if rate < 1 else 'grows'} by {number(100 * abs(rate - 1), 2)}% {step}"
    sentence = f"In the long run the stock {'is steady' if abs(rate - 1) < 5e-5 else way}"
    spread = analysis.uncertainty or (fishery.landings if fishery else None)
    if spread is None:
        return f"{sentence} (λ = {rate:.4f})."
    low, high = spread.interval
    return (
        f"{sentence} (λ = {rate:.4f}, 95% interval {low:.3f} to {high:.3f}), and the chance that "
        f"it is declining is {_chance(spread.chance_of_decline)}."
    )


def _chance(share: float) -> str:
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else percent(share)


def _lever(analysis: MatrixAnalysis, fishery: FisheryAnalysis | None) -> str:
    elasticities, stages = analysis.elasticities, analysis.stages
    if elasticities is None:
        return ""
    if fishery:
        rates = fishery.rates
        top = rates.loc[rates.elasticity.abs().idxmax()]
        return f"The rate that matters most is {top.meaning.lower()} ({top.rate})."
    largest = np.argwhere(elasticities > elasticities.max() - 1e-9)
    if len(largest) > 1:
        return f"{len(largest)} entries share the largest elasticity, {elasticities.max():.2f}."
    to, origin = (stages[index] for index in largest[0])
    entry = f"'{origin}' to {'itself' if to == origin else repr(to)}"
    return f"The entry that matters most is from {entry} (elasticity {elasticities.max():.2f})."


def _remedy(fishery: FisheryAnalysis | None) -> str:
    if fishery is None or fishery.fishing_cuts["both"] == 0:
        return ""
    ways = {"discarding": "discarding", "landing": "landing", "both": "both together"}
    cuts = [
        f"from {words} by {np.ceil(100 * cut):.0f}%"  # Rounded down, it would not be enough.
        for name, words in ways.items()
        if (cut := fishery.fishing_cuts[name]) is not None
    ]
    if cuts:
        return f"To stop the decline, cut the mortality {', or '.join(cuts)}."
    unfished = fishery.fishing["lambda"].iloc[-1]
    return "Even with no fishing, the stock would decline." if unfished < 1 else ""


def _fishing(page: Page, fishery: FisheryAnalysis) -> None:
    page.section("Discarding and landing")
    page.figure(
        charts.fishing(fishery),
        "λ at each yearly survival from discarding and from landing. The stock is steady on the "
        "thick line, and grows to the right of it. Higher survival means less fishing.",
    )
    rates, rows = fishery.stock.rates, []
    for kind, name in [("discarding", "ED"), ("landing", "EL")]:
        even, cut = fishery.break_even(name), fishery.fishing_cuts[kind]
        rows.append(
            {
                "Change only": f"{kind} ({name})",
                "Survival now": getattr(rates, name),
                "Survival for λ = 1": "none exists" if even is None else number(even, 4),
                "Cut in fishing mortality": "none needed" if cut == 0 else percent(cut, 1),
            }
        )
    page.table(
        rows,
        "A cut is a share of the instantaneous fishing mortality, F = −ln(survival). The answer at "
        "the top rounds each cut up, so that it is enough.",
    )


def _rates(page: Page, fishery: FisheryAnalysis) -> None:
    page.section("Which rates matter")
    if fishery.analysis.elasticities is not None:
        page.figure(
            charts.rate_elasticities(fishery.rates),
            "The elasticity of λ to each rate. At 0.5, a rise of 1% in that rate alone raises λ by "
            "0.5%.",
        )
    rates, tied = fishery.stock.rates, ""
    if rates.Sspr is None:
        tied = " Setting Ssum changes Sspr in proportion, but its elasticity leaves Sspr as it is."
    page.table(
        (
            {
                "Rate": f"{row.meaning} ({row.rate})",
                "Value": row.value,
                "Elasticity": None if np.isnan(row.elasticity) else f"{row.elasticity:.4f}",
                "Break-even": "none exists" if np.isnan(row.break_even) else row.break_even,
            }
            for row in fishery.rates.itertuples()
            if not (row.rate in FACTORS and rates.is_overridden(row.rate))
        ),
        f"The break-even value gives λ = 1 when you set that rate alone.{tied}",
    )


def _spawning(page: Page, fishery: FisheryAnalysis) -> None:
    shares, label = fishery.shares, fishery.stock.past_maturity.label
    page.section("Eggs and recruits")
    page.text(
        f"Summer spawning gives {percent(shares['recruits_from_summer'])} of next year's recruits, "
        f"and small females give {percent(shares['recruits_from_small'])}. With the maturities of "
        f"{label}, the same animals would give {percent(shares['past_to_now_eggs'])} as many eggs "
        f"and {percent(shares['past_to_now_recruits'])} as many recruits, and λ would be "
        f"{fishery.past_growth_rate:.4f}."
    )
    if any(getattr(fishery.stock.rates, f"R{it}") is not None for it in SPAWNINGS):
        page.aside(
            f"You gave eggs per animal directly. The scenario of {label} does not use them: it "
            "multiplies its own maturities by sex_ratio and the clutches."
        )
    start = fishery.spawning[fishery.spawning.population == "start"]
    page.figure(
        charts.spawning(start, label),
        "Eggs, and recruits at settlement, in the year after the starting numbers. spawning.csv "
        "also gives them for the stable distribution, from which the starting numbers may differ.",
    )
    now, past = (start[start.maturity == when].itertuples() for when in ("now", "past"))
    page.table(
        {
            "Season": a.season,
            "Spawners": a.spawners,
            "Eggs": large(a.eggs),
            "Recruits": large(a.recruits),
            f"Eggs, {label} maturities": large(b.eggs),
            f"Recruits, {label} maturities": large(b.recruits),
        }
        for a, b in zip(now, past, strict=True)
    )


def _landings(page: Page, fit: LandingsFit) -> None:
    low, high = fit.survival_interval
    page.section("The fit to landings")
    page.text(
        f"Summer larval survival, Ssum, is {number(fit.survival)} (95% interval {number(low)} to "
        f"{number(high)}), and the whole report uses that value. It gives λ = "
        f"{fit.growth_rate:.4f} ({fit.interval[0]:.3f} to {fit.interval[1]:.3f})."
    )
    page.aside(
        "This is a calibration: λ is the trend of the landings, and Ssum takes up any error in the "
        "other rates. It assumes that the landings per unit effort are in "
        "proportion to the stock."
    )
    page.figure(charts.landings(fit.series), "Landings per unit effort, and the fitted model.")


def _projection(page: Page, analysis: MatrixAnalysis, unit: str) -> None:
    totals = analysis.projection.sum(axis=1)
    page.section("Projection")
    page.figure(
        charts.projection(analysis.projection, analysis.stages, unit),
        f"The projected stock. It goes from {large(totals[0])} animals at the start to "
        f"{large(totals[-1])} at {unit.lower()} {len(totals) - 1}, if the rates stay as they are "
        "whatever the density.",
    )


def _uncertainty(page: Page, spread: GrowthUncertainty, rate: float) -> None:
    page.section("How sure is λ?")
    page.figure(
        charts.growth_draws(spread, rate),
        f"λ in {len(spread.draws):,} independent draws of the uncertain rates, of which "
        f"{percent(spread.chance_of_decline, 1)} decline. Rates with no standard error count as "
        "exact, and variation from year to year is not included.",
    )


def _stages(page: Page, analysis: MatrixAnalysis, fishery: FisheryAnalysis | None) -> None:
    page.section("The stages")
    if fishery:
        page.text(
            "Stages are named for season of birth (spr, sum), size (S small, L large) and age (0, "
            "1, and 2 or more), and are counted on 31 December."
        )
    if analysis.elasticities is not None:
        page.table(
            analysis.by_stage().rename(columns=lambda name: name.replace("_", " ").capitalize()),
            "The stable share is a stage's part of the stock in the long run. The reproductive "
            "value is what one of its animals adds to the future stock, with the youngest stage "
            "that adds anything set to 1. A stage's elasticity is the sum over all the entries "
            "that lead from it.",
        )
        page.figure(
            charts.entry_elasticities(analysis.elasticities, analysis.stages),
            "The elasticity of λ to each entry. At 0.3, a rise of 1% in the entry raises λ by "
            "0.3%.",
        )
    page.text(_damping(analysis.damping_ratio))
    if len(analysis.stages) <= WIDEST_MATRIX:
        page.table(
            _square(analysis.matrix, analysis.stages),
            "The matrix. Animals come from the column's stage and go to the row's.",
        )
        if analysis.sensitivities is not None:
            page.table(
                _square(analysis.sensitivities, analysis.stages),
                "Sensitivities: the change in λ for a unit of change in each entry.",
            )


def _damping(ratio: float | None) -> str:
    if ratio is None:
        return "The damping ratio is undefined, because every eigenvalue but λ is 0."
    if ratio < 1 + 1e-9:
        return "The damping ratio is 1, so the mix of stages never settles down."
    return (
        f"The damping ratio is {number(ratio, 4)}: a departure from the stable distribution "
        f"shrinks tenfold in about {number(np.log(10) / np.log(ratio), 2)} time steps."
    )


def _square(entries: Floats, stages: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(entries, stages, stages).map(number).reset_index(names="to \\ from")
