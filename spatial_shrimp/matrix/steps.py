"""From the settings of a call to its analysis, for a matrix and for a fishery alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import Call
from spatial_shrimp.groups import about
from spatial_shrimp.io.samples.where import Where
from spatial_shrimp.io.source import Source
from spatial_shrimp.matrix import read
from spatial_shrimp.matrix.model import eigen, fishery, uncertainty
from spatial_shrimp.matrix.model.eigen import MatrixAnalysis
from spatial_shrimp.matrix.model.fishery import FisheryAnalysis, Stock
from spatial_shrimp.matrix.model.landings import fit_larval_survival
from spatial_shrimp.matrix.model.life_cycle import STAGES, VitalRates, rate_name
from spatial_shrimp.matrix.model.results import LandingsFit
from spatial_shrimp.matrix.options import PRESET

USUAL_START = 100.0


def from_matrix(call: Call, stages: Sequence[str] | None) -> MatrixAnalysis:
    given = call.settings
    call.step("Analysing the matrix", until=0.1)
    matrix, errors = given["matrix"], None
    entries, names = _square(call, "matrix")
    axes = (1, 0) if given["transpose"] else (0, 1)
    with about(matrix.name if isinstance(matrix, Path) else None):
        analysis = eigen.analyse_entries(
            entries.transpose(axes), names if stages is None else stages
        )
    if given["matrix_sd"] is not None:
        errors = read.in_order_of(*_square(call, "matrix_sd"), names, len(entries)).transpose(axes)
    spread = None
    if given["cv"] or errors is not None:
        spread = uncertainty.entry_uncertainty(
            analysis.matrix, errors, analysis.stages, **_drawing(call)
        )
    start = _start(call, analysis.stages, np.full(len(entries), USUAL_START))
    call.warn(*analysis.warnings, *(spread.warnings if spread else ()))
    return replace(analysis, projection=_project(call, analysis, start), uncertainty=spread)


def _square(call: Call, name: str) -> tuple[Floats, read.Names | None]:
    value = call.settings[name]
    if isinstance(value, Path):
        return read.read_matrix(call.source(name, value))
    return read.matrix_in_memory(value, Source(Path(name), warn=call.warn))


def from_rates(call: Call) -> FisheryAnalysis:
    given = call.settings
    call.step("Analysing the matrix", until=0.1)
    if isinstance(given["parameters"], VitalRates):
        stock = replace(call.preset(PRESET, Stock), rates=given["parameters"])
    else:
        stock = call.preset(PRESET, Stock, given["parameters"])
    start = _start(call, STAGES, stock.start_vector)
    stock = stock.changed(given["set"]).starting_from(start)
    if given["where"] and given["landings"] is None:
        raise InputError("`where` chooses rows of `landings`, which is not given. Leave it out.")
    fit = None if given["landings"] is None else _fit_landings(call, stock)
    if fit:
        stock = stock.changed({"Ssum": fit.survival})
    call.chose("rates", stock.rates.values())
    call.chose("past_maturity", stock.past_maturity)
    found = fishery.analyse_stock(stock)
    spread = None
    if given["cv"] or given["sd"]:
        spread = uncertainty.rate_uncertainty(stock.rates, sd=given["sd"], **_drawing(call))
    for part in (found, fit, spread):
        call.warn(*(part.warnings if part else ()))
    projection = _project(call, found.analysis, start)
    analysis = replace(found.analysis, projection=projection, uncertainty=spread)
    return replace(found, analysis=analysis, landings=fit)


def _fit_landings(call: Call, stock: Stock) -> LandingsFit:
    given = call.settings
    if "Ssum" in map(rate_name, given["set"]):
        raise InputError("`landings` fits Ssum, so `set` cannot give it. Leave one of them out.")
    source = call.source("landings", given["landings"])
    where = Where(given["where"])
    years, lpue = read.read_landings(source, given["year"], given["lpue"], where)
    where.check()
    with about(source.name):
        fit = fit_larval_survival(stock.rates, years, lpue, scale=given["fit_scale"])
    if given["set"]:
        call.warn(
            "Ssum is fitted after `set`, so λ follows the landings whatever you set. To try a "
            "change in the fishery, fit first, then run without `landings` and set the fitted Ssum."
        )
    if given["cv"] or given["sd"]:
        call.warn(
            "The interval for λ treats the rates as independent, though the landings tie them "
            f"together. The landings' own interval, {fit.interval[0]:.3f} to "
            f"{fit.interval[1]:.3f}, is the better guide."
        )
    return fit


def _start(call: Call, stages: tuple[str, ...], usual: Floats) -> Floats:
    numbers, table = call.settings["start"], call.settings["start_table"]
    if numbers is not None and table is not None:
        raise InputError("Give `start` or `start_table`, not both.")
    if isinstance(numbers, pd.Series) and numbers.index.dtype.kind == "O":
        numbers = numbers.to_dict()
    if isinstance(numbers, Mapping):
        named = {"stage": list(numbers), "number": list(numbers.values())}
        numbers = read.read_start(call.source("start", named), stages)
    elif table is not None:
        numbers = read.read_start(call.source("start_table", table), stages)
    elif isinstance(numbers, str):
        numbers = numbers.split(",")
    start = eigen.checked_start(usual if numbers is None else numbers, len(stages))
    call.chose("start_numbers", dict(zip(stages, start, strict=True)))
    return start


def _project(call: Call, analysis: MatrixAnalysis, start: Floats) -> Floats:
    steps = call.settings["years"]
    numbers = eigen.project_stages(analysis.matrix, start, steps=steps)
    if len(numbers) <= steps:
        call.warn(
            f"The projection stops after {len(numbers) - 1:,} steps, because the numbers grow too "
            "large to hold."
        )
    return numbers


def _drawing(call: Call) -> dict[str, Any]:
    given = call.settings
    progress = call.step("Drawing the uncertain rates", until=1.0)
    return {
        "cv": given["cv"] or 0,
        "draws": given["draws"],
        "seed": given["seed"],
        "progress": progress,
    }
