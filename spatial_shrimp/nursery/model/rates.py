"""The rules of one season, as the tables that the hourly kernels look up."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.errors import InputError
from spatial_shrimp.nursery.model.classes import EDGE, MARSH, OPEN, PLACES
from spatial_shrimp.nursery.model.conditions import base_growth, flooding, growth_factors
from spatial_shrimp.nursery.model.parameters import NurseryParameters, Recruitment, Salinity
from spatial_shrimp.nursery.model.season import Season
from spatial_shrimp.nursery.model.use import between, by_habitat, entry_chance

MAX_MM_PER_HOUR = 1.0
SAME_SHARE = 1e-4
"""Zone shares that differ by less than this, as by rounding, have not changed."""


class Rates(NamedTuple):
    """A named tuple, so that compiled code can take it whole."""

    month: Ints
    """By day: the month's position in the season."""
    arrived: Floats
    """The share of the year's recruits that have come before each day, and after the last."""
    settle: Floats
    """By month and place: the share of a day's recruits that settle there."""
    rezone: Floats
    """By month, place and zone: the chance of being in that zone as the month starts."""
    move: Ints
    """By month and place: where a shrimp goes if it stays out of the marsh, and if it enters."""
    entry: Floats
    """By hour: the chance of entering the marsh."""
    growth: Floats
    """By hour and place: the factor on the base rate."""
    base_growth: Floats
    hazard: Floats
    """By place: the hourly chance of death is this × length ^ size_exponent."""
    size_exponent: float
    recruit_mm: float
    emigration_mm: float
    weight_coefficient: float
    weight_exponent: float


def make_rates(season: Season, parameters: NurseryParameters) -> Rates:
    weather, size, mortality = season.weather, parameters.size, parameters.mortality
    move, use, marsh = moves(season.areas_ha), season.use, parameters.marsh
    by_place = np.repeat(by_habitat(mortality.habitat, use.plenty), 3)
    rates = Rates(
        month=weather.month_of_day,
        arrived=arrivals(season, parameters.recruitment),
        settle=settlement(use.draw(season.areas_ha, parameters.recruitment), move),
        rezone=zone_changes(season.areas_ha, parameters.salinity),
        move=move,
        entry=flooding(weather, marsh, use.raised_m) * float(entry_chance(use.plenty, marsh)),
        growth=growth_factors(weather, parameters, use.plenty),
        base_growth=base_growth(parameters.growth),
        hazard=by_place * mortality.per_hour * mortality.size_coefficient,
        size_exponent=float(mortality.size_exponent),
        recruit_mm=float(size.recruit_mm),
        emigration_mm=float(size.emigration_mm),
        weight_coefficient=float(size.weight_coefficient),
        weight_exponent=float(size.weight_exponent),
    )
    _check(rates)
    return rates


def _check(rates: Rates) -> None:
    fastest = rates.growth.max() * rates.base_growth.mean()
    if not fastest <= MAX_MM_PER_HOUR:
        raise InputError(
            f"Growth reaches {fastest:.3g} mm an hour, past the limit of {MAX_MM_PER_HOUR:g}. "
            "Check the growth parameters, which are hourly, and any `scale`."
        )
    ends = np.array([rates.recruit_mm, rates.emigration_mm])
    worst = rates.hazard.max() * (ends**rates.size_exponent).max()
    if worst > 1:
        raise InputError(
            f"The hourly chance of death reaches {worst:.3g}, which is above 1. "
            "Check the mortality parameters, which are hourly, and any `scale`."
        )


def recruitment_curve(recruitment: Recruitment) -> Floats:
    """The share of the year's recruits on days 1, 2, ... of the year, before the delay."""
    if recruitment.points:
        days, numbers = np.array(recruitment.points, dtype=float).T
        curve = np.interp(np.arange(1, 732), days, numbers, left=0, right=0)
    else:
        with np.errstate(over="ignore"):
            curve = np.maximum(np.expm1(polyval(np.arange(1.0, 366), recruitment.log_curve)), 0)
    if not 0 < curve.sum() < np.inf:
        raise InputError("The recruitment curve must give some recruits, and a finite number.")
    return curve / curve.sum()


def arrivals(season: Season, recruitment: Recruitment) -> Floats:
    """Recruits that the delay moves out of the season never come."""
    before = np.concatenate([[0], np.cumsum(recruitment_curve(recruitment))])
    weather = season.weather
    first = (weather.first_day - np.datetime64(f"{weather.year}-01-01")).astype(int)
    days_gone = first + np.arange(len(weather.days) + 1) - recruitment.delay_days
    return np.take(before / before[-1], days_gone, mode="clip")


def moves(areas: Floats) -> Ints:
    """A shrimp keeps its zone where it can. It stays put if the other habitat does not exist."""
    move = np.empty((len(areas), PLACES, 2), dtype=np.uint8)
    move[:] = np.arange(PLACES)[:, None]
    for month, area in enumerate(areas.tolist()):
        for zone in range(3) if any(area[EDGE]) else ():
            edge = 3 * EDGE + _nearest_zone(area[EDGE], zone)
            marsh = 3 * MARSH + _nearest_zone(area[MARSH], zone) if any(area[MARSH]) else edge
            move[month, 3 * MARSH + zone] = move[month, 3 * EDGE + zone] = edge, marsh
    return move


def _nearest_zone(area: list[float], zone: int) -> int:
    """Of two zones equally near in salinity, the larger; then the saltier."""
    present = (z for z in range(3) if area[z] > 0)
    return min(present, key=lambda z: (abs(z - zone), -area[z], -z))


def settlement(draw: Floats, move: Ints) -> Floats:
    """Shares in proportion to each class's draw. The marsh's share settles in its edge."""
    settle = np.zeros((len(draw), PLACES))
    np.add.at(settle, (np.arange(len(draw))[:, None], move[:, :, 0]), draw.reshape(-1, PLACES))
    return settle / require_somewhere(settle.sum(axis=1))[:, None]


def require_somewhere(draw_by_month: Floats) -> Floats:
    if not draw_by_month.all():
        raise InputError(
            "In some month recruits have nowhere to settle. The bay needs shallow or edge water "
            "whose recruitment.marsh_complex or recruitment.open_water is above 0."
        )
    return draw_by_month


def zone_changes(areas: Floats, rule: Salinity) -> Floats:
    """How the shrimp of each habitat are dealt among its zones when their areas change.

    The paper redraws once a whole cell, a hundredth of its bay, changes zone. A smaller change
    redraws its own share of the shrimp, so that production does not jump.
    """
    chances = np.tile(np.eye(3), (len(areas), 3, 1, 1))
    cell_ha = max(rule.redraw_share * areas.sum(axis=(1, 2)).mean(), np.finfo(float).tiny)
    for habitat in (MARSH, EDGE, OPEN):
        totals = areas[:, habitat].sum(axis=1, keepdims=True)
        if not totals.all():
            continue
        shares = areas[:, habitat] / totals
        before, after = shares[:-1], shares[1:]
        changed = ((abs(after - before) > SAME_SHARE) | ((before > 0) != (after > 0))).any(axis=1)
        moved_ha = (abs(after - before) * totals[1:]).sum(axis=1) / 2
        redrawn = np.minimum(moved_ha, cell_ha) / cell_ha * (rule.change == "redraw")
        for month in np.flatnonzero(changed):
            shifted = _least_change(before[month], after[month])
            chances[month + 1, habitat] = between(shifted, after[month], redrawn[month])
    return chances.reshape(-1, PLACES, 3)


def _least_change(before: Floats, after: Floats) -> Floats:
    """Line the habitat up from fresh to salty, and move only the limits between the zones."""
    old_top, new_top = np.cumsum(before)[:, None], np.cumsum(after)
    overlap = np.minimum(old_top, new_top) - np.maximum(old_top - before[:, None], new_top - after)
    overlap = np.where(overlap > 1e-12, overlap, 0)
    total = overlap.sum(axis=1, keepdims=True)
    return np.divide(overlap, total, out=np.tile(after, (3, 1)), where=total > 0)
