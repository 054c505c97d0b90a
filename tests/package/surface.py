"""The public surface, as lines. Run this file to print them."""

import dataclasses
import inspect

import spatial_shrimp
from spatial_shrimp.cli import command
from spatial_shrimp.frame.options import Choice
from spatial_shrimp.tools import all_tools


def python_lines():
    for name in spatial_shrimp.__all__:
        thing = getattr(spatial_shrimp, name)
        if inspect.isfunction(thing):
            yield f"python {name}: {' '.join(arguments(thing))}"
        elif dataclasses.is_dataclass(thing):
            members = [field.name for field in dataclasses.fields(thing)] + sorted(vars(thing))
            public = dict.fromkeys(it for it in members if not it.startswith("_"))
            yield f"python {name}: {' '.join(public)}"
        else:
            yield f"python {name}:"


def arguments(function):
    """A number marks the place of an argument that can be given by position."""
    for place, it in enumerate(inspect.signature(function).parameters.values(), 1):
        positional = it.kind in (it.POSITIONAL_ONLY, it.POSITIONAL_OR_KEYWORD)
        yield f"{place}.{it.name}" if positional else it.name


def tool_lines():
    for name, other in command.commands.items():
        yield f"command {name}: {' '.join(it.opts[0] for it in other.params)}"
    for tool in all_tools():
        flags = [it.flag for it in tool.all_options]
        # QGIS stores a choice as its place in the list.
        choices = [
            f"{option.flag}={place}.{choice}"
            for option in tool.all_options
            if isinstance(option, Choice)
            for place, choice in enumerate(option.choices)
        ]
        yield f"command {tool.name}: {' '.join(flags + choices)}"
        yield f"files {tool.name}: {' '.join(it.file for it in tool.outputs)}"
        ids = [it.name.upper() for it in (*tool.options, *tool.outputs, *tool.headlines)]
        yield f"qgis spatialshrimp:{tool.name}: {' '.join(dict.fromkeys(ids))}"


def lines():
    return [line.strip() for line in (*python_lines(), *tool_lines())]


if __name__ == "__main__":
    print("\n".join(lines()))
