"""The expectation of one season, with no random numbers.

The rules are those of `kernel.py`, applied each hour to the expected number of shrimp in each place
and length class. Growth moves a class by a whole number of classes and a fraction of one, which
keeps the mean length exact and spreads lengths slightly more than the random base rate does.
"""

import numpy as np
from numba import njit
from numba.extending import register_jitable

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.nursery.model.classes import PLACES
from spatial_shrimp.nursery.model.rates import Rates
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

LENGTH_CLASSES = 100 * SIZE_CLASSES
NEGLIGIBLE = 1e-60
"""Smaller numbers are dropped, because processors are slow at those near underflow."""


def run_expected(rates: Rates, shrimp: int, tally: Floats, sizes: Floats) -> None:
    """Add the expected lives of `shrimp` super-individuals to the tally."""
    width = (rates.emigration_mm - rates.recruit_mm) / LENGTH_CLASSES
    steps = rates.growth.reshape(-1, 24, PLACES) * (rates.base_growth.mean() / width)
    entry = rates.entry.reshape(-1, 24)
    # The classes past emigration hold those who will leave in the next hour.
    lengths = rates.recruit_mm + width * np.arange(LENGTH_CLASSES + int(steps.max()) + 1)
    grams = rates.weight_coefficient * lengths**rates.weight_exponent
    risk = np.minimum(np.outer(rates.hazard, lengths**rates.size_exponent), 1.0)
    size_starts = np.arange(0, LENGTH_CLASSES, LENGTH_CLASSES // SIZE_CLASSES)
    numbers = np.zeros(risk.shape)

    for day, month in enumerate(rates.month):
        if day > 0 and month != rates.month[day - 1]:
            chances, by_zone = rates.rezone[month].reshape(3, 3, 3), numbers.reshape(3, 3, -1)
            numbers[:] = np.einsum("hoz,hol->hzl", chances, by_zone).reshape(PLACES, -1)
        recruits = shrimp * (rates.arrived[day + 1] - rates.arrived[day]) * rates.settle[month]
        numbers[:, 0] += recruits
        dead, left, spare = np.zeros(risk.shape), np.zeros(PLACES), np.empty(risk.shape)
        _run_day(numbers, rates.move[month], entry[day], risk, steps[day], dead, left, spare)
        tally[RECRUITS, day] += recruits
        tally[EMIGRANTS, day] += left
        tally[DEATHS, day] += dead.sum(axis=1)
        tally[DEAD_GRAMS, day] += (dead * grams).sum(axis=1)
        tally[ALIVE, day] += numbers.sum(axis=1)
        tally[LIVE_GRAMS, day] += (numbers * grams).sum(axis=1)
        tally[LIVE_MM, day] += (numbers * lengths).sum(axis=1)
        sizes[day] += np.add.reduceat(numbers.sum(axis=0), size_starts)


@njit(cache=True, nogil=True)
def _run_day(
    numbers: Floats,
    move: Ints,
    entry: Floats,
    risk: Floats,
    steps: Floats,
    dead: Floats,
    left: Floats,
    moved: Floats,
) -> None:
    """Advance `numbers` by 24 hours, adding to `dead` and `left`. `moved` is room to work in."""
    for hour in range(24):
        _move(numbers, move, entry[hour], moved)
        for place in range(PLACES):
            _die(moved[place], risk[place], dead[place])
            for leaving in moved[place, LENGTH_CLASSES:]:
                left[place] += leaving
            _grow(moved[place, :LENGTH_CLASSES], steps[hour, place], numbers[place])


@register_jitable
def _move(numbers: Floats, move: Ints, entry: float, moved: Floats) -> None:
    moved.fill(0.0)
    for place in range(PLACES):
        stay_out, enter = move[place, 0], move[place, 1]
        if stay_out == enter or entry == 0:
            _add(numbers[place], 1.0, moved[stay_out])
        else:
            _add(numbers[place], 1 - entry, moved[stay_out])
            _add(numbers[place], entry, moved[enter])


@register_jitable
def _die(numbers: Floats, risk: Floats, dead: Floats) -> None:
    for i in range(len(numbers)):
        deaths = numbers[i] * risk[i]
        dead[i] += deaths
        numbers[i] = numbers[i] - deaths if numbers[i] > NEGLIGIBLE else 0.0


@register_jitable
def _grow(numbers: Floats, step: float, grown: Floats) -> None:
    whole = int(step)
    part = step - whole
    last = whole + len(numbers)
    grown[:whole] = 0
    grown[last:] = 0
    grown[whole], grown[last] = (1 - part) * numbers[0], part * numbers[-1]
    between, behind, ahead = grown[whole + 1 : last], numbers[:-1], numbers[1:]
    for i in range(len(between)):
        between[i] = part * behind[i] + (1 - part) * ahead[i]


@register_jitable
def _add(source: Floats, share: float, target: Floats) -> None:
    for i in range(len(source)):
        target[i] += share * source[i]
