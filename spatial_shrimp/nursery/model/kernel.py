"""One replicate of one season, compiled.

Shrimp do not interact, so each is followed through its whole life before the next begins, and its
state stays in the processor's registers. A shrimp's n-th random word is a hash of the run's key,
the shrimp's number and n. So nothing depends on the order of the work, and two scenarios with one
seed meet the same luck, which makes their difference far less noisy than either.
"""

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy import uint64

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.nursery.model.classes import PLACES
from spatial_shrimp.nursery.model.conditions import GROWTH_BITS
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

# One 64-bit word serves an hour: its top bits decide death, the next movement, the last growth.
DEATH_BITS, MOVE_BITS = 32, 20
# Words 0 and 1 give the day and place of arrival, word 2 + month a new zone; hours follow.
ARRIVAL_WORD, SETTLE_WORD, ZONE_WORD, FIRST_HOUR_WORD = 0, 1, 2, 16


@register_jitable
def _word(stream: uint64, n: int) -> uint64:
    """The n-th output of SplitMix64 (Steele, Lea and Flood 2014) from the state `stream`."""
    z = stream + uint64(n + 1) * uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@register_jitable
def _uniform(stream: uint64, n: int) -> float:
    return float(_word(stream, n) >> uint64(11)) / 2.0**53


@register_jitable
def _choose(chances: Floats, draw: float) -> int:
    """Rounding can leave `draw` past the end; then it is the last option that has a chance."""
    chosen = 0
    for option, chance in enumerate(chances):
        if chance > 0:
            chosen = option
            draw -= chance
            if draw < 0:
                break
    return chosen


def run_replicate(
    rates: Rates, shrimp: int, key: uint64, detail: bool, tally: Floats, sizes: Floats
) -> None:
    """Add the lives of `shrimp` super-individuals to the tally.

    Without `detail`, the living are counted on the last day only.
    """
    # Work on whole arrays stays out of the compiled loop, where it would take long to compile.
    entry = np.ceil(rates.entry * 2.0**MOVE_BITS).astype(np.uint64)
    # Most draws clear the worst risk that any shrimp runs, and need no power to be raised.
    longest = rates.emigration_mm + rates.growth.max() * rates.base_growth.max()
    worst = max(rates.recruit_mm**rates.size_exponent, longest**rates.size_exponent)
    safe = uint64(min(worst * rates.hazard.max(), 1.0) * 2.0**DEATH_BITS + 1)
    # Flat tables and unsigned indices spare the inner loop its multiplications and sign checks.
    flat = rates._replace(move=rates.move.ravel(), growth=rates.growth.ravel())
    _run_lives(flat, entry, safe, shrimp, key, detail, tally, sizes)


@njit(cache=True, nogil=True)
def _run_lives(
    rates: Rates,
    entry: Ints,
    safe: uint64,
    shrimp: int,
    key: uint64,
    detail: bool,
    tally: Floats,
    sizes: Floats,
) -> None:
    month_of, base_growth, move, growth = rates.month, rates.base_growth, rates.move, rates.growth
    days, first_day = len(month_of), -1
    class_mm = (rates.emigration_mm - rates.recruit_mm) / SIZE_CLASSES

    for number in range(shrimp):
        stream = _word(key, number)
        # Each takes its own equal slice of the recruitment curve, so they arrive in order.
        quantile = (number + _uniform(stream, ARRIVAL_WORD)) / shrimp
        while first_day < days and rates.arrived[first_day + 1] <= quantile:
            first_day += 1
        if not 0 <= first_day < days:
            continue
        month = month_of[first_day]
        place = uint64(_choose(rates.settle[month], _uniform(stream, SETTLE_WORD)))
        tally[RECRUITS, first_day, place] += 1
        length, n, fate = rates.recruit_mm, FIRST_HOUR_WORD, ALIVE

        for day in range(first_day, days):
            if month_of[day] != month:
                month = month_of[day]
                zone = _choose(rates.rezone[month, place], _uniform(stream, ZONE_WORD + month))
                place = uint64(int(place) // 3 * 3 + zone)

            moves = uint64(2 * PLACES * month)
            for hour in range(uint64(24 * day), uint64(24 * day + 24)):
                word = _word(stream, n)
                n += 1
                move_draw = (word >> uint64(GROWTH_BITS)) & uint64(2**MOVE_BITS - 1)
                place = uint64(move[moves + uint64(move_draw < entry[hour]) + place + place])
                death_draw = word >> uint64(64 - DEATH_BITS)
                if death_draw < safe:
                    risk = rates.hazard[place] * length**rates.size_exponent
                    if death_draw < risk * 2.0**DEATH_BITS:
                        fate = DEATHS
                        break
                if length >= rates.emigration_mm:
                    fate = EMIGRANTS
                    break
                base = base_growth[word & uint64(2**GROWTH_BITS - 1)]
                length += base * growth[hour * uint64(PLACES) + place]

            if fate != ALIVE:
                tally[fate, day, place] += 1
                if fate == DEATHS:
                    grams = rates.weight_coefficient * length**rates.weight_exponent
                    tally[DEAD_GRAMS, day, place] += grams
                break
            if detail or day == days - 1:
                grams = rates.weight_coefficient * length**rates.weight_exponent
                tally[ALIVE, day, place] += 1
                tally[LIVE_GRAMS, day, place] += grams
                tally[LIVE_MM, day, place] += length
                sizes[day, min(int((length - rates.recruit_mm) / class_mm), SIZE_CLASSES - 1)] += 1
