"""What a forecast rests on, in words."""

from spatial_shrimp.errors import counted
from spatial_shrimp.forecast.model.forecast import Forecast
from spatial_shrimp.forecast.report.answer import threshold_text, untreated
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import number, percent


def describe_basis(forecast: Forecast, page: Page) -> None:
    page.section("What this rests on")
    lines = [
        *_recruitment(forecast),
        _mortality(forecast),
        *_juveniles(forecast),
        *_start(forecast),
        *_ground(forecast),
        *_threshold(forecast),
    ]
    if not forecast.population.is_random and not forecast.start.cv:
        lines.append("Nothing here is random or uncertain, so only one run was needed.")
    if forecast.basis.learnt and forecast.years[-1] > forecast.start.year + 1:
        lines.append(
            "On simulated beds, small chances for two or three years ahead came true more often "
            "than they said, because a run of poor years is easily taken for a poor bed. Do not "
            "take such a chance to mean that the bed or a lease is safe."
        )
    lines.append("Shrimp do not move, and their rates do not depend on their density.")
    page.bullets(lines)
    if (classes := forecast.basis.classes) is not None:
        headings = ["Class", "Share of the bed", "Recruitment ×", "Z ×"]
        shown = classes.assign(share=classes.share.map(percent)).set_axis(headings, axis=1)
        page.table(shown, "The multipliers are your own, since none are published.")


def _recruitment(forecast: Forecast) -> list[str]:
    rates, history = forecast.population, forecast.basis.history
    recruits = f"{number(rates.recruitment)} recruits per m² reach age {rates.recruit_age}"
    text = {
        "constant": f"Every year, {recruits}.",
        "cohort": f"In the first year only, {recruits}.",
    }.get(rates.projection, f"In an average year, {recruits}. Good and poor years come at random.")
    if forecast.basis.learnt:
        text += (
            f" The average comes from {counted(len(history), 'survey')} and the species' preset."
        )
    if rates.recruitment_cv:
        text += f" The runs allow for an error of {percent(rates.recruitment_cv)} in it."
    lines = [text]
    if len(history) > 1:
        lines.append(
            f"Taken alone, the totals from {history.years[0]} to {history.years[-1]} imply "
            f"{number(history.implied(rates))} newcomers per m² a year, juveniles included."
        )
    mean = untreated(forecast.bed).query("years_ahead > 0").mean_density.mean()
    level = f"The mean density over all the years ahead is {number(mean, 4)} per m²."
    if rates.projection != "cohort":
        balance = number(rates.equilibrium + (rates.juveniles or 0), 4)
        level += f" If every year were average, the bed would settle at {balance} per m²."
    return [*lines, level]


def _mortality(forecast: Forecast) -> str:
    rates = forecast.population
    text = (
        f"{percent(rates.mortality, 1)} die each year, at every age from "
        f"{rates.recruit_age} on, and none lives past age {rates.max_age}."
    )
    if rates.z_se:
        text += f" The instantaneous rate Z has a standard error of {number(rates.z_se)}."
    if rates.cohort_sd:
        text += f" Z varies between cohorts with an SD of {number(rates.cohort_sd)}."
    return text


def _juveniles(forecast: Forecast) -> list[str]:
    rates, seen, lines = forecast.population, forecast.basis.seen, []
    share = f"{percent(forecast.start.juvenile_share)} of the starting animals are juveniles."
    if rates.projection == "survey" and seen:
        lines.append(f"{share} They become the first year's recruits.")
        if abs(seen - 1) > 0.05:
            lines[0] += (
                f" Your earlier surveys suggest that cores find {number(seen, 2)} juveniles for "
                "each recruit of the next year, and the forecast allows for that."
            )
    elif forecast.start.juvenile_share:
        lines.append(f"{share} Their survivors are taken to be among the first year's recruits.")
    if rates.juveniles:
        lines.append(
            f"Each year ahead also counts juveniles, {number(rates.juveniles)} per m² on average. "
            "They are the next year's recruits, so a treatment that kills them lowers those too."
        )
    elif forecast.basis.learnt and not seen:
        lines.append(
            "No count of juveniles was given, so any that the surveys saw are among each year's "
            "recruits, and a treatment does not lower the next year's."
        )
    elif rates.recruits_yearly and rates.recruit_age:
        lines.append(
            f"The years ahead count ages {rates.recruit_age} and up only. Cores count juveniles "
            "too, so if the bed has any, its density and chance of being over the threshold are "
            "understated. `juveniles` adds them."
        )
    return lines


def _start(forecast: Forecast) -> list[str]:
    start = forecast.start
    if forecast.years[0] > start.year:
        return ["The bed is empty before the first year."]
    ages = "No ages were given, so the bed starts with those that constant rates lead to."
    if start.numbers_at_age:
        ages = "The bed starts with the ages that you gave, in the same shares in every cell."
        if forecast.population.projection == "survey" and (aged := forecast.basis.n_aged):
            ages += f" The runs allow for the error of ageing only {aged:,.0f} animals."
    return [
        ages,
        f"The runs allow for an error of {percent(start.cv)} in the starting total."
        if start.cv
        else "The starting total is taken as exact.",
    ]


def _ground(forecast: Forecast) -> list[str]:
    if forecast.start.grid is None:
        return []
    error = (
        "Each run draws its own map, within the error of the surveyed one."
        if forecast.basis.has_map_error
        else "The map's pattern is taken as exact, so a cell is less certain than its chance says."
    )
    patches = forecast.patches
    if forecast.settlement == "patchy":
        return [error, "Recruits settle in proportion to the starting map, so its patches persist."]
    if forecast.settlement == "even" or patches is None:
        return [
            error,
            "Recruits settle evenly, so patches fade as their shrimp die. "
            "`settlement='patchy'` keeps them.",
        ]
    evidence = (
        f"This comes from comparing {counted(patches.comparisons, 'map')} with earlier ones."
        if patches.comparisons
        else "This is assumed, because there is no earlier map of the same ground."
    )
    return [
        error,
        f"{percent(patches.persistence)} of the recruits settle in the bed's usual pattern, give "
        f"or take {percent(patches.persistence_sd)}, and the rest anywhere. {evidence} New patches "
        f"make a lease's recruits vary by a further {percent(patches.new_cv)} or so.",
    ]


def _threshold(forecast: Forecast) -> list[str]:
    basis = forecast.basis
    if basis.converted_by:
        return [f"The threshold is {threshold_text(forecast)}, by {basis.converted_by}."]
    if basis.threshold_burrows is None:
        return []
    return [
        "The threshold is in burrows, so the chances come from a forecast of the survey's burrows, "
        "which rise and fall with its shrimp. The cores' regression does not affect them."
    ]
