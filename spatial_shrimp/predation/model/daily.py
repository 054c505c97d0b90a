"""The daily model, and how its output answers to its rates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numba
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError
from spatial_shrimp.predation.model.parameters import PredationParameters

GROWTH_FACTORS = (0.75, 0.9, 1.1, 1.25)
DISTURBANCE_STEPS = (-0.0025, -0.001, 0.001, 0.0025)


def simulate_prey(
    shrimp: ArrayLike, initial: float | Floats, parameters: PredationParameters
) -> Floats:
    """Prey density on each day, for each row of daily shrimp densities (equations 2 to 4):

        prey(t + 1) = prey(t) × max(0, 1 + growth − disturbance − K(prey(t)) × C(shrimp(t)))

    `initial` is the density on day 0: one number, or one for each row.
    """
    daily = np.asarray(shrimp, dtype=float)
    rows = np.atleast_2d(daily)
    start = np.zeros(len(rows)) + initial
    if not all(((it >= 0) & (it < np.inf)).all() for it in (rows, start)):
        raise InputError("Shrimp and prey densities must be 0 or more, with none missing.")
    net = np.full(len(rows), parameters.net_growth)
    return _follow(parameters.control(rows), start, net, parameters).reshape(daily.shape)


def simulate_draws(shrimp: Floats, initial: float, draws: Sequence[PredationParameters]) -> Floats:
    """One season under each set of parameters (rows), all of which have the same K."""
    control = np.array([draw.control(shrimp) for draw in draws])
    net = np.array([draw.net_growth for draw in draws])
    return _follow(control, np.full(len(draws), float(initial)), net, draws[0])


def _follow(control: Floats, start: Floats, net: Floats, p: PredationParameters) -> Floats:
    """The arrays are made here, because Numba is slow to compile the making of one."""
    prey = np.empty(control.shape)
    sigmoid = map(float, (p.k_min, p.k_max, p.k_midpoint, p.k_exponent))
    _steps(prey, np.ascontiguousarray(control), np.array(start), net, *sigmoid)
    return prey


@numba.njit(cache=True, error_model="numpy")
def _steps(
    prey: Floats,
    control: Floats,
    density: Floats,
    net: Floats,
    least: float,
    most: float,
    midpoint: float,
    exponent: float,
) -> None:
    # Each day waits on the last, so the rows go innermost, where the processor can overlap them.
    for day in range(control.shape[1]):
        for row in range(control.shape[0]):
            prey[row, day] = density[row]
            ratio = midpoint / density[row]
            power = ratio * ratio if exponent == -2 else ratio**-exponent  # A square is far faster.
            factor = net[row] - (least + (most - least) / (1 + power)) * control[row, day]
            density[row] *= factor if factor > 0 else 0.0


def sensitivity_table(
    shrimp: Mapping[str, Floats], initial: float, parameters: PredationParameters
) -> pd.DataFrame:
    """The paper's Table 1, with a column for each named series of daily shrimp densities.

    Each entry is equation 5, 100 (changed − base) / base, averaged over the days with any prey.
    """
    daily = np.array(list(shrimp.values()))
    base = simulate_prey(daily, initial, parameters)
    tests = [("growth", parameters.growth * factor) for factor in GROWTH_FACTORS]
    tests += [("disturbance", parameters.disturbance + step) for step in DISTURBANCE_STEPS]
    rows = []
    for name, value in tests:
        # Only growth − disturbance matters, and a test may lie just past a parameter's limit.
        gain = value - parameters.growth if name == "growth" else parameters.disturbance - value
        net = np.clip(parameters.disturbance - gain, -0.5, 1)
        changed = simulate_prey(daily, initial, replace(parameters, disturbance=net))
        ratio = np.divide(changed, base, out=np.full(base.shape, np.nan), where=base > 0)
        rows.append((name, value, *(100 * (np.nanmean(ratio, axis=1) - 1))))
    return pd.DataFrame(rows, columns=["parameter", "value", *shrimp])
