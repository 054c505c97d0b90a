"""Parameter files: TOML, read into frozen dataclasses."""

import dataclasses
import math
import re
import tomllib
import types
import typing
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from spatial_shrimp.errors import InputError, suggest
from spatial_shrimp.io import limits
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.text import read_text

Schema = TypeVar("Schema")

_PACKAGE = Path(__file__).parents[1]
_UNIONS = (typing.Union, types.UnionType)


def preset_path(name: str) -> Path:
    """The file of a built-in preset. "tokyo-bay" and "tokyo_bay" are the same."""
    paths = {path.stem.replace("_", "-"): path for path in sorted(_PACKAGE.glob("*/*.toml"))}
    key = name.strip().lower().replace("_", "-")
    if key not in paths:
        raise InputError(f"There is no preset '{name}'. {suggest(name, paths)}")
    return paths[key]


def preset_values(name: str) -> dict[str, Any]:
    return read_toml(Source(preset_path(name)))


def load_preset(name: str, schema: type[Schema], changes: Any = None) -> Schema:
    """The preset, under the user's `changes`: a parameter file's Source, or a dict."""
    if changes is None:
        return read_parameters(Source(preset_path(name)), schema)
    if isinstance(changes, Source):
        return read_parameters(changes, schema, preset_values(name))
    if not isinstance(changes, Mapping):
        raise InputError(
            f"The parameters must be those of the preset '{name}', a parameter file or a dict, "
            f"not {type(changes).__name__}."
        )
    return build_parameters(_overlay(preset_values(name), dict(changes)), schema, "parameters")


def read_parameters(
    source: Source, schema: type[Schema], base: dict[str, Any] | None = None
) -> Schema:
    """The file's values, laid over `base`, so that a file need hold only what it changes."""
    return build_parameters(_overlay(base or {}, read_toml(source)), schema, source.name)


def read_toml(source: Source) -> dict[str, Any]:
    content = read_text(source, limits.MAX_PARAMETER_BYTES).replace("\u00a0", " ")
    try:
        return tomllib.loads(content)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        line = content.split("\n")[int(place[1]) - 1].strip() if place else ""
        mend = "Write each line as name = value, with text in straight quotes."
        if re.search(r"=\s*-?\d+,\d", line):
            mend = "Write numbers with a decimal point, and no thousands separator."
        shown = f" The line is: {line[:80]}." if line else ""
        raise InputError(f"{source.name} is not valid TOML: {error}.{shown} {mend}") from None


def build_parameters(values: dict[str, Any], schema: type[Schema], origin: str) -> Schema:
    """Check values against a dataclass and fill it. `origin` names them in messages."""
    from pydantic import TypeAdapter, ValidationError

    if fault := next(_faults(values, schema, ""), None):
        raise InputError(f"{origin}: {fault}")
    try:
        return TypeAdapter(schema).validate_python(values)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
        if first["type"] == "missing":
            problem = f"'{key}' is missing. Add it."
        elif first["type"] == "value_error":
            problem = (f"in '{key}': " if key else "") + str(first["ctx"]["error"])
        else:
            wanted = first["msg"].removeprefix("Input ").split(", unable")[0]
            problem = f"'{key}' is {str(first['input'])[:60]!r}, but {wanted}."
        raise InputError(f"{origin}: {problem}") from None


def _overlay(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _overlay(base[key], value) if nested else value
    return merged


def _faults(value: Any, hint: Any, key: str) -> Iterator[str]:
    """What pydantic would let through: unknown keys, NaN, and true or false for a number."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    prefix = f"{key}." if key else ""
    if isinstance(value, float) and not math.isfinite(value):
        yield f"'{key}' is {value}, but should be a finite number."
    elif isinstance(value, bool) and hint in (int, float):
        yield f"'{key}' is {str(value).lower()}, but should be a number."
    elif isinstance(value, dict) and dataclasses.is_dataclass(hint):
        hints = typing.get_type_hints(hint)
        known = [field.name for field in dataclasses.fields(hint) if field.init]
        for name, item in value.items():
            if name in known:
                yield from _faults(item, hints[name], prefix + name)
            else:
                yield f"there is no parameter '{prefix}{name}'. {_advice(name, known, hints)}"
    elif isinstance(value, dict) and origin in (dict, Mapping):
        for name, item in value.items():
            yield from _faults(item, arguments[1], prefix + name)
    elif isinstance(value, list) and arguments and origin not in _UNIONS:
        fixed = origin is tuple and len(arguments) == len(value) and ... not in arguments
        for place, item in enumerate(value):
            yield from _faults(item, arguments[place if fixed else 0], f"{prefix}{place + 1}")
    elif origin in _UNIONS:
        options = [list(_faults(value, one, key)) for one in arguments if one is not type(None)]
        yield from min(options, key=len)


def _advice(name: str, known: list[str], hints: dict[str, Any]) -> str:
    for section in known:
        inner = hints[section]
        if dataclasses.is_dataclass(inner) and name in typing.get_type_hints(inner):
            return f"It belongs under [{section}]."
    return suggest(name, known)
