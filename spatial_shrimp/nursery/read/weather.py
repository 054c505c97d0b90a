"""What the nursery tools share of their inputs: parameters, tide, temperature and flooding.

A function lists `RECORDS` and `DETAILS` among its options and takes them as `**shared`. The
readers here find their values in the call's settings.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from spatial_shrimp.errors import InputError, some
from spatial_shrimp.frame.call import Call
from spatial_shrimp.frame.options import Choice, File, Integer, Number, Option, RawTable, Text
from spatial_shrimp.io.forcing.joining import MAX_FILES, as_one, record_files
from spatial_shrimp.io.forcing.read import read_temperature, read_tide
from spatial_shrimp.io.forcing.units import AIR_TEMPERATURE, TENTHS, WATER_LEVEL, words
from spatial_shrimp.io.parameters import load_preset, read_toml
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.nursery.model.parameters import PRESETS, NurseryParameters
from spatial_shrimp.nursery.read.records import (
    FLOOD_COLUMNS,
    Record,
    Records,
    flooding_record,
)

SOURCE = (
    "Leo, Minello, Grant and Wang (2016), Simulating environmental effects on brown shrimp "
    "production in the northern Gulf of Mexico. Ecological Modelling 330, 24-40."
)
_SEVERAL = "Several files, or a folder of them, are joined."
_CURVES = ("centre_c", "low", "medium", "high")
_PLAIN_NAMES = {
    "tide": "water_level_m",
    "air": "air_temperature_c",
    "water": "water_temperature_c",
    "flooding": "flooded",
}


@dataclass(frozen=True, kw_only=True)
class _RecordFiles(RawTable):
    """A file, a folder, or several of them. The value is a list only if there are several."""

    folder_too: bool = True

    repeatable = True

    def parse(self, value: Any) -> Any:
        several = isinstance(value, list | tuple) and all(
            isinstance(it, str | PathLike | pd.Series | pd.DataFrame) for it in value
        )
        parts = [File.parse(self, it) for it in (value if several else [value])]
        return parts if len(parts) > 1 else next(iter(parts), None)


def utc_offset(name: str) -> Number:
    return Number(
        f"{name}_utc_offset",
        f"Time zone of the {name} file",
        "Hours ahead of UTC, such as -6, if the file does not say. Otherwise its times are UTC.",
        minimum=-12,
        maximum=14,
        unit="hours",
        advanced=True,
    )


def _how_to_read(name: str, *units: str) -> tuple[Option, ...]:
    unstated = "If the file does not state it."
    return (
        Choice(f"{name}_unit", f"Unit of the {name} file", unstated, choices=units, advanced=True),
        Text(
            f"{name}_column",
            f"Column of the {name} file",
            "Its name, if the right column is not found.",
            advanced=True,
        ),
        utc_offset(name),
    )


RECORDS = (
    _RecordFiles(
        "tide", "Tide record", f"Hourly or finer water levels, as a gauge exports them. {_SEVERAL}"
    ),
    _RecordFiles(
        "air", "Air temperature record", f"Daily or finer, as a station exports it. {_SEVERAL}"
    ),
    Number(
        "marsh_edge",
        "Marsh edge on the tide's datum",
        "The ground at the edge of the vegetation. Galveston Bay's, on its gauge's station datum, "
        "is the default.",
        minimum=-100,
        maximum=300,
        unit="m",
    ),
)
DETAILS = (
    Choice(
        "preset",
        "Constants to start from",
        "Both are of brown shrimp in Galveston Bay. The first has growth and water curves that we "
        "calibrated to the dissertation, and the second has those of our first release.",
        choices=PRESETS,
        default=PRESETS[0],
        formerly=PRESETS[1],
        advanced=True,
    ),
    File(
        "parameters",
        "Parameter file",
        "TOML with the values that differ from Galveston Bay brown shrimp.",
        extensions=("toml",),
        advanced=True,
    ),
    Integer(
        "marsh_edge_year",
        "Year of the marsh edge",
        "When the edge was measured. It rises each year, with the sea.",
        minimum=1800,
        maximum=2200,
        advanced=True,
    ),
    Number(
        "tide_offset",
        "Add to the tide",
        "Brings the tide onto the datum of the marsh edge. Give 0 if it is already on that datum.",
        minimum=-300,
        maximum=300,
        unit="m",
        advanced=True,
    ),
    _RecordFiles(
        "water",
        "Observed water temperature",
        "Replaces the modelled temperature in the hours that it covers.",
        advanced=True,
    ),
    RawTable(
        "flooding",
        "Observed flooding",
        "A table of time, and either flooded (1 or 0) or depth_m over the marsh edge. It replaces "
        "the modelled flooding in the hours that it covers.",
        advanced=True,
    ),
    *_how_to_read("tide", "m", "ft", "cm", "mm"),
    *_how_to_read("air", "C", "F", TENTHS),
    *_how_to_read("water", "C", "F", TENTHS),
    utc_offset("flooding"),
)


def preset(name: str = PRESETS[0]) -> NurseryParameters:
    return load_preset(name, NurseryParameters)


@dataclass(frozen=True)
class _Settings:
    tide: Any
    air: Any
    water: Any
    flooding: Any
    preset: str
    parameters: Any
    marsh_edge: float | None
    marsh_edge_year: int | None
    tide_offset: float | None


def has_records(call: Call) -> bool:
    """Whether any record of tide, temperature or flooding was given."""
    return any(call.settings[name] is not None for name in _PLAIN_NAMES)


def read_species(call: Call) -> NurseryParameters:
    """The preset, under `parameters`, under the options of the marsh edge."""
    given = call.typed(_Settings)
    parameters = call.preset(given.preset, NurseryParameters, given.parameters)
    if given.preset == PRESETS[0] and not isinstance(given.parameters, NurseryParameters):
        _check_curves(call, _constants_given(call, given.parameters, "growth"))
    edge: dict[str, Any] = {"edge_m": given.marsh_edge, "edge_year": given.marsh_edge_year}
    marsh = replace(parameters.marsh, **{key: it for key, it in edge.items() if it is not None})
    parameters = replace(parameters, marsh=marsh)
    call.chose("parameter_values", asdict(parameters))
    return parameters


def _check_curves(call: Call, given: set[str]) -> None:
    """A file that was written over the other preset's curves means something else over these."""
    if given & set(_CURVES) and (others := [it for it in _CURVES if it not in given]):
        call.warn(
            f"`parameters` gives only part of the growth index, so {some(others)} came from the "
            "calibrated curves. Give all four. Or, if it was written for the first release, whose "
            f"curves are centred on 30 °C, give `preset='{PRESETS[1]}'`."
        )


def read_records(call: Call, parameters: NurseryParameters) -> Records:
    given = call.typed(_Settings)

    def how(name: str) -> dict:
        return {key: call.settings[f"{name}_{key}"] for key in ("unit", "column", "utc_offset")}

    def temperature(kind: Literal["air", "water"]) -> Record | None:
        if getattr(given, kind) is None:
            return None
        sources = _sources(call, kind)
        return Record.of(read_temperature(sources, kind=kind, **how(kind)), as_one(sources))

    tide = flooding = None
    if given.tide is not None:
        sources = _sources(call, "tide")
        levels = read_tide(sources, **how("tide"))
        tide = Record.of(levels + (given.tide_offset or 0), as_one(sources))
        _settle_datum(call, parameters, tide.source.name, levels.attrs)
    if given.flooding is not None:
        table = read_table(_source(call, "flooding", given.flooding))
        depth = parameters.marsh.access_depth_m
        flooding = flooding_record(table, depth, call.settings["flooding_utc_offset"])
    return Records(tide, temperature("air"), temperature("water"), flooding)


def _sources(call: Call, name: str) -> list[Source]:
    value = call.settings[name]
    several = isinstance(value, list) and isinstance(value[0], Path | pd.Series | pd.DataFrame)
    parts = [
        part
        for given in (value if several else [value])
        for part in (record_files(given) if isinstance(given, Path) else [given])
    ]
    if len(parts) > MAX_FILES:
        raise InputError(f"`{name}` has {len(parts):,} files, past the limit of {MAX_FILES:,}.")
    return [_source(call, name, part) for part in parts]


def _source(call: Call, name: str, value: Any) -> Source:
    """A Series is in metres or °C unless a unit is stated, and in UTC unless it has a zone."""
    if isinstance(value, pd.Series):
        label, quantity = str(value.name), WATER_LEVEL if name == "tide" else AIR_TEMPERATURE
        unit = quantity.unit_in(label) if len(words(label)) > 1 else None
        if name == "flooding":
            label = label if label in FLOOD_COLUMNS else _PLAIN_NAMES[name]
        elif label != _PLAIN_NAMES[name] and (unit or call.settings[f"{name}_unit"]):
            label = f"value ({unit})" if unit else "value"
        else:
            label = _PLAIN_NAMES[name]
        value = value.rename(label).rename_axis("time")
    return call.source(name, value)


def _constants_given(call: Call, parameters: Any, section: str) -> set[str]:
    """The names of the constants in a section that the user set."""
    if isinstance(parameters, NurseryParameters):
        usual = asdict(preset())[section]
        return {key for key, it in asdict(parameters)[section].items() if it != usual[key]}
    if isinstance(parameters, str | PathLike):
        parameters = read_toml(call.source("parameters", parameters))
    return set((parameters or {}).get(section, {}))


def _settle_datum(call: Call, parameters: NurseryParameters, name: str, tide: Mapping) -> None:
    """A few centimetres change the answer, and an agency's export may be on any of many datums.

    Our own plain layout is by definition on the datum of the marsh edge.
    """
    marsh, given = parameters.marsh, call.typed(_Settings)
    in_file = _constants_given(call, given.parameters, "marsh")
    if given.marsh_edge is not None or "edge_m" in in_file:
        if given.marsh_edge_year is None and "edge_year" not in in_file:
            call.warn(
                f"The marsh edge of {marsh.edge_m:g} m is taken to be that of {marsh.edge_year}, "
                f"rising {1000 * marsh.rise_m_per_year:g} mm a year. Give `marsh_edge_year`."
            )
    elif given.tide_offset is None and call.settings.get("elevation") is None:
        edge = f"Galveston Bay's, {marsh.edge_m:g} m on the station datum of NOAA gauge 8771450"
        if not tide["plain"]:
            raise InputError(
                f"Flooding depends on the datum of {name} ({tide.get('datum', 'not stated')}). "
                "Give `marsh_edge`, in metres on that datum. Or, if the marsh edge is "
                f"{edge}, give `tide_offset`, the metres to add to reach that datum (0 if the "
                "file is on it)."
            )
        call.warn(
            f"{name} is taken to share the datum of the marsh edge, which is {edge}. For another "
            "gauge or bay, give `marsh_edge`. `tide_offset=0` confirms the datum."
        )
