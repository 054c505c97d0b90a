"""The expectation of one season on patches.

Shrimp do not interact, and over a life of a thousand hours the luck of each hour evens out. So the
recruits of one day in one patch share a length, and are followed as a cohort, a day at a time.

Patches differ only in their salinity history, their plenty of marsh and the height of their edge.
Runs are made at fixed steps of the last two, and a patch's recruits are shared between the steps
on either side of its own values. Like patches thus share their runs, and a small change to a patch
still makes a small change to the result.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.nursery.model.classes import EDGE, MARSH, OPEN
from spatial_shrimp.nursery.model.conditions import (
    base_growth,
    flooding,
    temperature_index,
    water_temperature,
)
from spatial_shrimp.nursery.model.parameters import NurseryParameters
from spatial_shrimp.nursery.model.rates import arrivals, require_somewhere
from spatial_shrimp.nursery.model.season import Season
from spatial_shrimp.nursery.model.tally import (
    ALIVE,
    DEAD_GRAMS,
    DEATHS,
    EMIGRANTS,
    LIVE_GRAMS,
    LIVE_MM,
    RECRUITS,
    SIZE_CLASSES,
)
from spatial_shrimp.nursery.model.use import by_habitat, entry_chance

PLENTY_STEPS = 12
HEIGHT_STEP_M = 0.05
LENGTH_STEPS = 400 * SIZE_CLASSES


class Kinds(NamedTuple):
    """The runs to make."""

    zones: Ints
    """By kind and month."""
    step: Ints
    """The step of plenty, or one past the last for open water."""
    level: Ints
    """The edge's height, as a row of the tables of flooding."""
    recruits: Floats
    """By kind and month: the share of that month's recruits."""


class Days(NamedTuple):
    """A season's hours, summed by day."""

    month: Ints
    recruits: Floats
    wet: Floats
    """By level and day: the share of the day in which shrimp can enter the marsh."""
    wet_at_midnight: Floats
    water_mm: Floats
    """By day and zone: growth in water, before the habitat's effect."""
    wet_water_mm: Floats
    """By level, day and zone: the part of that which falls in flooded hours."""
    wet_marsh_mm: Floats
    """The same, at the marsh's own temperature."""


class Lives(NamedTuple):
    entry: Floats
    """By step."""
    growth: Floats
    """By step and habitat."""
    hazard: Floats
    """By step and habitat, for a day."""
    size_effect: Floats
    """On mortality, in equal steps from the length at recruitment to that at emigration."""
    grams: Floats
    recruit_mm: float
    emigration_mm: float


def run_patches(
    season: Season, parameters: NurseryParameters, tally: Floats, sizes: Floats
) -> Floats:
    """Add the season to the tally, and give the emigrants that settled in each patch.

    Their first row is for marsh with its edge water, and the second for open water.
    """
    assert season.patches is not None and season.zones is not None
    patches, count = season.patches, len(season.patches.place)
    draw = patches.draw(season.zones, parameters.recruitment)
    draw /= require_somewhere(draw.sum(axis=(0, 2)))[:, None]
    draw = draw.transpose(0, 2, 1).reshape(2 * count, -1)

    owner, step, level, part = _steps_around(patches.plenty, patches.raised_m)
    used = (part > 0) & (draw.sum(axis=1)[owner] > 0)
    owner, step, level, part = owner[used], step[used], level[used], part[used]
    levels, level = np.unique(level, return_inverse=True)
    history = 3 ** np.arange(len(season.zones)) @ season.zones
    key = (history[owner % count] * (PLENTY_STEPS + 2) + step) * len(levels) + level
    _, first, kind = np.unique(key, return_index=True, return_inverse=True)
    recruits = draw[owner] * part[:, None]
    kinds = Kinds(
        np.ascontiguousarray(season.zones.T[owner[first] % count]),
        step[first],
        level[first],
        np.column_stack([np.bincount(kind, month) for month in recruits.T]),
    )
    yields = np.zeros_like(kinds.recruits)
    days = _days(season, parameters, levels * HEIGHT_STEP_M)
    room = np.empty((3, len(days.month)))
    _run_kinds(kinds, days, _lives(parameters), tally, sizes, yields, room)
    emigrants = np.bincount(owner, (recruits * yields[kind]).sum(axis=1), 2 * count)
    return emigrants.astype(float).reshape(2, count)


def _steps_around(plenty: Floats, raised_m: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """Four parts for each patch's marsh and edge, and then one for its open water."""
    count = len(plenty)
    step, step_past = np.divmod(plenty * PLENTY_STEPS, 1)
    level, level_past = np.divmod(raised_m / HEIGHT_STEP_M, 1)
    parts = [
        (np.arange(count), step + i, level + j, abs(1 - i - step_past) * abs(1 - j - level_past))
        for i in (0, 1)
        for j in (0, 1)
    ]
    ones = np.ones(count)
    parts.append((count + np.arange(count), (PLENTY_STEPS + 1) * ones, 0 * ones, ones))
    owner, steps, levels, part = map(np.concatenate, zip(*parts, strict=True))
    return owner, steps.astype(np.int64), levels.astype(np.int64), part


def _days(season: Season, parameters: NurseryParameters, raised_m: Floats) -> Days:
    weather, growth = season.weather, parameters.growth
    in_marsh, in_water = (
        base_growth(growth).mean() * temperature_index(celsius, growth).reshape(-1, 24, 3)
        for celsius in water_temperature(weather, parameters.water)
    )
    wet = np.array([flooding(weather, parameters.marsh, it) for it in raised_m], dtype=float)
    wet = wet.reshape(len(raised_m), -1, 24)
    arrived = arrivals(season, parameters.recruitment)
    return Days(
        weather.month_of_day,
        np.diff(arrived) * parameters.recruitment.super_individuals,
        wet.mean(axis=2),
        wet[:, :, -1].copy(),
        in_water.sum(axis=1),
        np.einsum("ldh,dhz->ldz", wet, in_water, order="C"),
        np.einsum("ldh,dhz->ldz", wet, in_marsh, order="C"),
    )


def _lives(parameters: NurseryParameters) -> Lives:
    size, mortality = parameters.size, parameters.mortality
    plenty = np.append(np.linspace(0, 1, PLENTY_STEPS + 1), 0)  # Open water has no marsh.
    lengths = np.linspace(size.recruit_mm, size.emigration_mm, LENGTH_STEPS + 1)
    daily = 24 * mortality.per_hour * mortality.size_coefficient
    return Lives(
        entry=entry_chance(plenty, parameters.marsh),
        growth=np.array([by_habitat(parameters.growth.habitat, it) for it in plenty]),
        hazard=daily * np.array([by_habitat(mortality.habitat, it) for it in plenty]),
        size_effect=lengths**mortality.size_exponent,
        grams=size.grams(lengths),
        recruit_mm=float(size.recruit_mm),
        emigration_mm=float(size.emigration_mm),
    )


@njit(cache=True, nogil=True)
def _run_kinds(
    kinds: Kinds,
    days: Days,
    lives: Lives,
    tally: Floats,
    sizes: Floats,
    yields: Floats,
    room: Floats,
) -> None:
    """`yields` gets the emigrants of each kind, if all of a month's recruits were of that kind.

    `room` holds the cohorts while they live. Making arrays here would slow the compiling.
    """
    step_mm = (lives.emigration_mm - lives.recruit_mm) / LENGTH_STEPS
    size_effect, grams, month_of = lives.size_effect, lives.grams, days.month
    count = len(month_of)
    length, alive, weight = room[0], room[1], room[2]
    for kind in range(len(kinds.step)):
        step, level = kinds.step[kind], kinds.level[kind]
        entry, growth, hazard = lives.entry[step], lives.growth[step], lives.hazard[step]
        home = OPEN if step > PLENTY_STEPS else EDGE
        oldest = 0
        for day in range(count):
            zone = kinds.zones[kind, month_of[day]]
            length[day], alive[day] = 0.0, days.recruits[day]
            weight[day] = kinds.recruits[kind, month_of[day]]
            in_marsh = entry * days.wet[level, day]
            risk = in_marsh * hazard[MARSH] + (1 - in_marsh) * hazard[home]
            gain = growth[MARSH] * entry * days.wet_marsh_mm[level, day, zone] + growth[home] * (
                days.water_mm[day, zone] - entry * days.wet_water_mm[level, day, zone]
            )
            gain = max(gain / step_mm, 0.0)

            left = dead = dead_grams = living = live_grams = live_steps = 0.0
            for cohort in range(oldest, day + 1):
                if alive[cohort] == 0:
                    continue
                leaves = length[cohort] + gain >= LENGTH_STEPS
                stay = (LENGTH_STEPS - length[cohort]) / gain if leaves else 1.0
                middle = int(length[cohort] + 0.5 * gain * stay + 0.5)
                survivors = alive[cohort] * math.exp(-risk * stay * size_effect[middle])
                deaths = (alive[cohort] - survivors) * weight[cohort]
                dead += deaths
                dead_grams += deaths * grams[middle]
                number = survivors * weight[cohort]
                if leaves:
                    yields[kind, month_of[cohort]] += survivors
                    left += number
                    oldest = cohort + 1  # No younger cohort is longer.
                    continue
                alive[cohort] = survivors
                length[cohort] += gain
                living += number
                live_grams += number * grams[int(length[cohort] + 0.5)]
                live_steps += number * length[cohort]
                sizes[day, int(length[cohort]) * SIZE_CLASSES // LENGTH_STEPS] += number

            tally[RECRUITS, day, 3 * home + zone] += days.recruits[day] * weight[day]
            died_in_marsh = in_marsh * hazard[MARSH] / risk if risk > 0 else 0.0
            # Shrimp reach their length in the hours when they grow.
            growing = days.water_mm[day, zone]
            left_from_marsh = entry * days.wet_water_mm[level, day, zone] / max(growing, 1e-12)
            at_midnight = entry * days.wet_at_midnight[level, day]
            for field, amount, marsh_share in (
                (EMIGRANTS, left, left_from_marsh),
                (DEATHS, dead, died_in_marsh),
                (DEAD_GRAMS, dead_grams, died_in_marsh),
                (ALIVE, living, at_midnight),
                (LIVE_GRAMS, live_grams, at_midnight),
                (LIVE_MM, living * lives.recruit_mm + live_steps * step_mm, at_midnight),
            ):
                tally[field, day, 3 * MARSH + zone] += amount * marsh_share
                tally[field, day, 3 * home + zone] += amount * (1 - marsh_share)
