"""The tools. Each public module here declares one, as `TOOL`, and is found by its name."""

import ast
import importlib
import pkgutil
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from spatial_shrimp.errors import InputError, suggest
from spatial_shrimp.frame.samples import example_needs
from spatial_shrimp.frame.tool import Group, Tool


def tool_names() -> list[str]:
    return [it.name for it in pkgutil.iter_modules(__path__) if not it.name.startswith("_")]


def get_tool(name: str) -> Tool:
    if name not in tool_names():
        raise InputError(f"There is no tool '{name}'. {suggest(name, tool_names())}")
    tool: Tool = importlib.import_module(f"{__name__}.{name}").TOOL
    return tool


def one_line(name: str) -> str:
    """A tool's summary, read without importing it so that `--help` answers at once."""
    code = (Path(__file__).parent / f"{name}.py").read_text(encoding="utf-8")
    return (ast.get_docstring(ast.parse(code)) or "").partition("\n")[0]


def all_tools() -> list[Tool]:
    """Every tool, in the order of the work: each comes after those that its example reads."""
    tools = {name: get_tool(name) for name in tool_names()}
    waiting = TopologicalSorter({name: example_needs(tool) for name, tool in tools.items()})
    waiting.prepare()
    ready: list[str] = []
    ordered = []
    while waiting.is_active():
        ready += waiting.get_ready()
        ready.sort(key=lambda name: (list(Group).index(tools[name].group), tools[name].place, name))
        ordered.append(tools[ready.pop(0)])
        waiting.done(ordered[-1].name)
    return ordered


def catalogue() -> list[dict[str, Any]]:
    """Every declaration as plain data, for the QGIS plugin and the reference page."""
    return [{**tool.describe(), "summary": one_line(tool.name)} for tool in all_tools()]
