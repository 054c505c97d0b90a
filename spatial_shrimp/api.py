"""Whole tools and presets, for Python callers."""

import pkgutil
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from spatial_shrimp.errors import InputError, suggest
from spatial_shrimp.frame import runner
from spatial_shrimp.io.parameters import load_preset
from spatial_shrimp.io.source import Source
from spatial_shrimp.tools import get_tool

# By name, so that asking for one model's constants does not load every model.
_PRESETS = {
    "brown-shrimp-stages": "stages.model.structure:LifeHistory",
    "galveston-brown-shrimp": "nursery.model.parameters:NurseryParameters",
    "galveston-released-curves": "nursery.model.parameters:NurseryParameters",
    "ghost-shrimp-cohort": "forecast.model.species:Species",
    "north-inlet": "predation.model.parameters:PredationParameters",
    "tokyo-bay": "matrix.model.fishery:Stock",
}


def run(
    tool: str, /, *, out: str | PathLike[str], no_report: bool = False, **options: Any
) -> dict[str, Any]:
    """Run a tool as the command line does, and return its summary.

    Parameters
    ----------
    tool
        The tool's name, such as "assess".
    out
        The folder for the layers, tables and report.
    no_report
        Skip the report, which is quicker.
    **options
        The command's options, spelled as Python names, such as ``cell_size=5``. A frame may stand
        in for any table or layer.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> summary = shrimp.run("matrix", preset="tokyo-bay", out="out/matrix", no_report=True)
    >>> round(summary["results"][0]["lambda"], 3)
    0.91
    """
    if not isinstance(out, str | PathLike):
        raise InputError(f"`out` must be the path of a folder, not {type(out).__name__}.")
    return runner.run(get_tool(str(tool)), options, Path(out), no_report=no_report, in_python=True)


def preset(name: str, changes: str | PathLike[str] | Mapping[str, Any] | None = None) -> Any:
    """A species' constants, to pass to the function of its model.

    Parameters
    ----------
    name
        "ghost-shrimp-cohort", "galveston-brown-shrimp", "galveston-released-curves", "tokyo-bay",
        "brown-shrimp-stages" or "north-inlet".
    changes
        A parameter file, or a dict of the same shape, with the values that differ.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> shrimp.preset("tokyo-bay", {"rates": {"ED": 0.5}}).rates.ED
    0.5
    """
    if not isinstance(name, str):
        raise InputError(f"`name` must be a preset's name, not {type(name).__name__}.")
    if name not in _PRESETS:
        raise InputError(f"There is no preset '{name}'. {suggest(name, _PRESETS)}")
    schema = pkgutil.resolve_name(f"spatial_shrimp.{_PRESETS[name]}")
    given = Source(Path(changes)) if isinstance(changes, str | PathLike) else changes
    return load_preset(name, schema, given)
