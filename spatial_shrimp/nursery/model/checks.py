"""Warnings: signs that the inputs do not mean what the model takes them to mean."""

from collections.abc import Sequence

import numpy as np

from spatial_shrimp.errors import InputError, some
from spatial_shrimp.nursery.model.bay import Bay
from spatial_shrimp.nursery.model.classes import MARSH
from spatial_shrimp.nursery.model.conditions import depths_over_edge, water_temperature
from spatial_shrimp.nursery.model.parameters import Marsh, NurseryParameters
from spatial_shrimp.nursery.model.rates import arrivals
from spatial_shrimp.nursery.model.runs import Question
from spatial_shrimp.nursery.model.scenario import Scenario
from spatial_shrimp.nursery.model.season import Season, Weather

RARELY = 0.02
LITTLE = 0.01
LOST_RECRUITS = 0.05
FAR_FACTOR = 2
HOT_C = 40
REAL_FLOODING = (0.54, 0.915)
"""The share of the year for which marsh edges are under water (Minello, Rozas and Baker 2012)."""


def datum_warnings(weathers: Sequence[Weather], marsh: Marsh) -> list[str]:
    """A real marsh floods and drains. One that does not is on another datum than the tide."""
    tides = {it.year: it.tide_m[np.isnan(it.flooded)] for it in weathers}
    tides = {year: tide for year, tide in tides.items() if len(tide)}
    share = {year: (tide > marsh.access_level(year)).mean() for year, tide in tides.items()}
    warnings = []
    for how, years in (
        ("never", [year for year in share if share[year] <= RARELY]),
        ("always", [year for year in share if share[year] >= 1 - RARELY]),
    ):
        if years:
            tide, nearly = tides[years[0]], any(0 < share[year] < 1 for year in years)
            warnings.append(
                f"The marsh is {'almost ' * nearly}{how} flooded in {some(years)}, which points to "
                f"a wrong datum or unit. In {years[0]} the tide runs from {tide.min():.2f} to "
                f"{tide.max():.2f} m, and shrimp enter above {marsh.access_level(years[0]):.2f} m. "
                "Give `marsh_edge` on the tide's datum, or `tide_offset`, and check `tide_unit`."
            )
    return warnings


def bay_warnings(bay: Bay) -> list[str]:
    """Of the bay as it was."""
    with_marsh = [it.weather for it in bay.seasons if it.areas_ha[:, MARSH].any()]
    warnings = datum_warnings(with_marsh, bay.parameters.marsh)
    cut_off = bay.baseline.cut_off_ha
    if cut_off > LITTLE * bay.seasons[0].bay_ha:
        warnings.append(
            f"{cut_off:,.1f} ha of shallow and edge water is cut off from the bay. It gets no "
            "recruits, is 0 on the map, and is left out of the bay's area. If a road or a "
            "culvert hides its link to the bay, mark that water with `inlets`."
        )
    return warnings


def question_warnings(question: Question, bay: Bay) -> list[str]:
    scenario = question.scenario
    return [
        *_input_warnings(scenario, bay.seasons, bay.parameters),
        *_tide_warnings(scenario, bay),
        *_range_warnings(question, bay),
        *_ground_warnings(question, bay),
    ]


def _tide_warnings(scenario: Scenario, bay: Bay) -> list[str]:
    if scenario.factor("tide") == 1:
        return []
    mean = float(np.nanmean(np.concatenate([it.weather.tide_m for it in bay.seasons])))
    if abs(mean * (scenario.factor("tide") - 1)) < 0.01:
        return []
    return [
        f"This tide averages {mean:.2f} m on its datum, so scaling it by 10% also moves its mean "
        f"level by {abs(mean) * 10:.0f} cm. On another datum the result would differ. To move the "
        "water by a known height, change the sea level instead."
    ]


def _range_warnings(question: Question, bay: Bay) -> list[str]:
    """Of conditions that the model's rates were not measured in."""
    scenario, warnings = question.scenario, []
    for name in ("growth", "mortality"):
        if not 1 / FAR_FACTOR <= scenario.factor(name) <= FAR_FACTOR:
            warnings.append(
                f"With {name} × {scenario.factor(name):g}, the rate is far from those that were "
                "measured, so it is outside the model's range."
            )
    if not (scenario.net_rise_m or scenario.factor("tide") != 1 or scenario.factor("air") != 1):
        return warnings
    before = [it.weather for it in bay.seasons]
    after = [scenario.season(it).weather for it in bay.seasons]
    hot = [
        np.mean(
            [(water_temperature(it, bay.parameters.water)[1] > HOT_C).mean() for it in weathers]
        )
        for weathers in (before, after)
    ]
    if hot[1] > hot[0] + LITTLE:
        warnings.append(
            f"With air × {scenario.factor('air'):g}, the water is over {HOT_C} °C in {hot[1]:.0%} "
            "of the hours. That is outside the model's range, because heat kills no shrimp in it."
        )
    old = depths_over_edge(before, bay.parameters.marsh)
    new = depths_over_edge(after, scenario.parameters(bay.parameters).marsh)
    has_marsh = question.season(bay.seasons[0], bay.parameters).areas_ha[:, MARSH].any()
    if has_marsh and old.size and not question.ground.drowned_ha:
        was, now, (low, high) = (old > 0).mean(), (new > 0).mean(), REAL_FLOODING
        if now < min(low, was) or now > max(high, was):
            warnings.append(
                f"With {_water_words(scenario)}, the marsh's edge is under water {now:.0%} of the "
                f"time, where real edges are under water {low:.0%} to {high:.1%} of it. That is "
                "outside the model's range, because a real marsh would drown or move."
            )
    return warnings


def _water_words(scenario: Scenario) -> str:
    return ", ".join(it for it in scenario.changes if it.startswith(("tide", "sea", "accretion")))


def _ground_warnings(question: Question, bay: Bay) -> list[str]:
    ground, scenario, warnings = question.ground, question.scenario, []
    if ground.drowned_ha:
        cause = f"With {_water_words(scenario)}, " if scenario.net_rise_m > 0 else ""
        warnings.append(
            f"{cause}{ground.drowned_ha:,.1f} ha of marsh is flooded over "
            f"{bay.parameters.marsh.drowns_above:.0%} of the time, and drowns."
        )
    if ground.drowned_ha and scenario.net_rise_m > 0:
        warnings.append(
            "Drowned marsh becomes shallow water. The model builds no new marsh inland, and loses "
            "no shallow water to depth, so a large rise is outside its range."
        )
        if bay.land is None or bay.land.heights is None:
            warnings.append(
                "The marsh's heights are not known, so it is taken to rise evenly by "
                f"{bay.parameters.marsh.relief_m:g} m from its edge. To learn how much of it would "
                "really drown, give maps and `elevation`."
            )
    closed = ground.cut_off_ha - bay.baseline.cut_off_ha
    if closed > LITTLE * (ground.built_ha or bay.seasons[0].bay_ha):
        warnings.append(
            f"With {scenario.label}, a further {closed:,.1f} ha of water is cut off from the bay, "
            "and gets no recruits."
        )
    return warnings


def _input_warnings(
    scenario: Scenario, seasons: Sequence[Season], parameters: NurseryParameters
) -> list[str]:
    warnings = []
    arrived = arrivals(seasons[0], scenario.parameters(parameters).recruitment)
    if (outside := 1 - (arrived[-1] - arrived[0])) > LOST_RECRUITS:
        warnings.append(
            f"{outside:.0%} of the recruits come outside the season ({scenario.label}), and are "
            "left out. To count them, widen season.first_day and season.last_day in `parameters`."
        )
    moves_tide = scenario.factor("tide") != 1 or scenario.net_rise_m != 0
    for changed, what, observed, name in (
        (moves_tide, "tide", "flooding", "flooded"),
        (scenario.factor("air") != 1, "air", "water temperature", "water_c"),
    ):
        share = np.mean([np.isfinite(getattr(it.weather, name)).mean() for it in seasons])
        if changed and share == 1:
            raise InputError(
                f"Changing the {what} can have no effect, because observed {observed} replaces it "
                "in every hour. Leave out the observations."
            )
        if changed and share > 0:
            warnings.append(
                f"Observed {observed} covers {share:.1%} of the hours. Changing the {what} has "
                "no effect on those."
            )
    return warnings
