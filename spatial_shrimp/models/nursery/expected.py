"""The expectation of one season, with no random numbers.

The rules are those of the kernel, applied each hour to the expected number of shrimp in each place
and length class. Growth moves a class by a whole number of classes and a fraction of one, which
keeps the mean length exact and spreads lengths slightly more than the random base rate does.
"""

import numpy as np
from numba import njit

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.models.nursery.classes import PLACES
from spatial_shrimp.models.nursery.rates import Rates
from spatial_shrimp.models.nursery.tally import (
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


@njit(cache=True, nogil=True)
def run_expected(rates: Rates, shrimp: int, tally: Floats, sizes: Floats) -> None:
    """Add the expected lives of `shrimp` super-individuals to the tally."""
    width = (rates.emigration_mm - rates.recruit_mm) / LENGTH_CLASSES
    steps = rates.growth * (rates.base_growth.mean() / width)
    # The classes past emigration hold those who will leave in the next hour.
    lengths = rates.recruit_mm + width * np.arange(LENGTH_CLASSES + int(steps.max()) + 1)
    grams = rates.weight_coefficient * lengths**rates.weight_exponent
    risk = np.minimum(np.outer(rates.hazard, lengths**rates.size_exponent), 1.0)
    numbers = np.zeros((PLACES, len(lengths)))
    moved, dead = np.zeros_like(numbers), np.zeros_like(numbers)

    for day, month in enumerate(rates.month):
        if day > 0 and month != rates.month[day - 1]:
            numbers = _rezone(numbers, rates.rezone[month])
        recruits = shrimp * (rates.arrived[day + 1] - rates.arrived[day]) * rates.settle[month]
        numbers[:, 0] += recruits
        tally[RECRUITS, day] += recruits
        dead[:] = 0
        for hour in range(24 * day, 24 * day + 24):
            _move(numbers, rates.move[month], rates.entry[hour], moved)
            for place in range(PLACES):
                _die(moved[place], risk[place], dead[place])
                tally[EMIGRANTS, day, place] += moved[place, LENGTH_CLASSES:].sum()
                _grow(moved[place, :LENGTH_CLASSES], steps[hour, place], numbers[place])
        for place in range(PLACES):
            tally[DEATHS, day, place] += dead[place].sum()
            tally[DEAD_GRAMS, day, place] += _dot(dead[place], grams)
            tally[ALIVE, day, place] += numbers[place].sum()
            tally[LIVE_GRAMS, day, place] += _dot(numbers[place], grams)
            tally[LIVE_MM, day, place] += _dot(numbers[place], lengths)
            _add_sizes(numbers[place], sizes[day])


@njit(cache=True)
def _rezone(numbers: Floats, chances: Floats) -> Floats:
    dealt = np.zeros_like(numbers)
    for place in range(PLACES):
        for zone in range(3):
            _add(numbers[place], chances[place, zone], dealt[place // 3 * 3 + zone])
    return dealt


@njit(cache=True)
def _move(numbers: Floats, move: Ints, entry: float, moved: Floats) -> None:
    moved.fill(0.0)
    for place in range(PLACES):
        stay_out, enter = move[place, 0], move[place, 1]
        if stay_out == enter or entry == 0:
            _add(numbers[place], 1.0, moved[stay_out])
        else:
            _add(numbers[place], 1 - entry, moved[stay_out])
            _add(numbers[place], entry, moved[enter])


@njit(cache=True)
def _die(numbers: Floats, risk: Floats, dead: Floats) -> None:
    for i in range(len(numbers)):
        deaths = numbers[i] * risk[i]
        dead[i] += deaths
        numbers[i] = numbers[i] - deaths if numbers[i] > NEGLIGIBLE else 0.0


@njit(cache=True)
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


@njit(cache=True)
def _add(source: Floats, share: float, target: Floats) -> None:
    for i in range(len(source)):
        target[i] += share * source[i]


@njit(cache=True)
def _dot(numbers: Floats, weights: Floats) -> float:
    """In a fixed order, which a linear algebra library would not promise on every machine."""
    total = 0.0
    for i in range(len(numbers)):
        total += numbers[i] * weights[i]
    return total


@njit(cache=True)
def _add_sizes(numbers: Floats, sizes: Floats) -> None:
    each = LENGTH_CLASSES // SIZE_CLASSES
    for size in range(SIZE_CLASSES):
        sizes[size] += numbers[size * each : (size + 1) * each].sum()
    sizes[-1] += numbers[LENGTH_CLASSES:].sum()
