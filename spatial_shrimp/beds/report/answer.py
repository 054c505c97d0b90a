"""What an assessment found, in a sentence or two."""

from spatial_shrimp.beds.model.abundance import Abundance
from spatial_shrimp.beds.model.series import Series
from spatial_shrimp.errors import counted, some
from spatial_shrimp.report import words

_MOST_NAMED = 6


def assess_answer(result: Abundance | Series) -> str:
    series = Series.of(result)
    last = series.latest
    if len(series.surveys) > 1 and not series.steps:
        return _each(series)
    bed = f"bed{words.of_group(last.group)}"
    if not last.counted.any():
        return (
            f"Every one of the {last.n_sites:,} sites in the {bed} had a count of 0. The total is "
            "0, but the survey cannot say how many it may have missed."
        )
    total = f"about {words.large(last.total)}"
    sentences = [
        (
            f"The {bed} holds {total} {last.what}"
            if last.what
            else f"The total of '{last.column}' in the {bed} is {total}"
        )
        + f" ({'95% interval ' * last.has_interval}{_span(last)}): "
        f"{words.number(last.mean_density)} per m² over {words.area(last.area_m2)}"
        + (f" in {len(last.strata)} strata." if len(last.strata) > 1 else ".")
    ]
    if change := series.changes.get(last.group):
        clear = "" if change.ci_low > 0 or change.ci_high < 0 else ", which could be chance"
        before = list(series.surveys.values())[-2]
        sentences.append(
            f"That is {abs(change.share):.0%} {'more' if change.share > 0 else 'less'} than in "
            f"{before.group}{clear}."
        )
        if abs(last.area_m2 / before.area_m2 - 1) > 0.2:
            sentences.append(f"In {before.group} the bed covered {words.area(before.area_m2)}.")
    elif len(series.surveys) > 1:
        others = counted(len(series.surveys) - 1, "other survey")
        sentences.append(f"The table of totals has the {others}.")
    return " ".join(sentences + _zones_over(last))


def _span(survey: Abundance) -> str:
    if not survey.has_interval:
        return "no interval can be given"
    return f"{words.large(survey.ci_low)} to {words.large(survey.ci_high)}"


def _each(series: Series) -> str:
    """Beds or species, none of which is the latest."""
    largest = sorted(series.surveys.items(), key=lambda it: -it[1].total)
    totals = [
        f"{group}, {words.large(it.total)} ({_span(it)})" for group, it in largest[:_MOST_NAMED]
    ]
    names = {it.what for _, it in largest}
    what = f" of {names.pop() or repr(series.latest.column)}" if len(names) == 1 else ""
    rest = len(largest) - len(totals)
    return f"The totals{what}, with their 95% intervals, are: {'; '.join(totals)}." + (
        f" The table of totals has {rest:,} more, all smaller." if rest else ""
    )


def _zones_over(survey: Abundance) -> list[str]:
    chances = {it.name: it.chance_over for it in survey.zone_totals if it.chance_over is not None}
    if not chances:
        return []
    limit = survey.threshold
    unjudged = [it.name for it in survey.zone_totals if it.chance_over is None]
    rest = [f"The survey cannot say for {some(unjudged, 6)}."] * bool(unjudged)
    if len(survey.zone_totals) == 1:
        ((name, chance),) = chances.items()
        return [f"{name} is {'likely' if chance > 0.5 else 'unlikely'} to average over {limit}."]
    if over := [name for name, chance in chances.items() if chance > 0.5]:
        verb = "is" if len(over) == 1 else "are"
        return [
            f"Of {counted(len(survey.zone_totals), 'zone')}, {len(over)} {verb} more likely than "
            f"not to average over {limit}: {some(over, 6)}.",
            *rest,
        ]
    return [*rest, f"No {'other ' * bool(rest)}zone is likely to average over {limit}."]
