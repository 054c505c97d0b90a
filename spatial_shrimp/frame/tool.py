"""A tool's declaration, from which its command, QGIS algorithm and reference page are built."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, asdict, dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from spatial_shrimp.errors import InputError, suggest
from spatial_shrimp.frame.options import Option
from spatial_shrimp.frame.standard import reading_options
from spatial_shrimp.spelling import PASSED_ON, with_flags

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from spatial_shrimp.frame.job import Job
    from spatial_shrimp.report.page import Page

Style = Literal["ramp", "diverging", "probability", "classes", "outline", "points"]


class Group(StrEnum):
    """The stages of a biologist's work, in order."""

    PLAN = "Plan a survey"
    ASSESS = "Map and count"
    FORECAST = "Ages, mortality and forecasts"
    NURSERY = "Nursery habitat"
    POPULATION = "Population models"


@dataclass(frozen=True)
class Output:
    """A file in the output folder. `name` in capitals is its QGIS id.

    QGIS loads the outputs that have a `style`, coloured by the column `by` if they are vectors.
    """

    name: str
    file: str
    title: str
    _: KW_ONLY
    style: Style | None = None
    by: str = ""
    unit: str = ""
    optional: bool = False

    @property
    def kind(self) -> str:
        kinds = {".tif": "raster", ".gpkg": "vector", ".csv": "table"}
        return kinds.get(Path(self.file).suffix, "file")


@dataclass(frozen=True)
class Headline:
    """A field of the results: a column of the printed table and, from one record, a QGIS output.

    QGIS takes the last record that has the field, which is the latest year.
    """

    name: str
    label: str
    _: KW_ONLY
    text: bool = False


@dataclass(frozen=True, kw_only=True)
class Tool:
    """Everything that is known of a tool. Its one-line summary is its module's docstring."""

    name: str
    title: str
    group: Group
    place: int = 0
    """Within a group, tools are listed by this and then by name."""
    help: str
    """What to give and what comes back, in paragraphs of plain text."""
    source: str = ""
    """Where the method was published."""
    function: Callable[..., Any]
    """The public function, which holds the options and does all the work."""
    answer: Callable[[Any], str]
    write: Callable[[Any, "Job"], None]
    """Writes a result's layers and tables."""
    report: Callable[[Any, "Page"], None]
    plot: Callable[[Any, "Axes"], Any]
    """Draws a result's main figure."""
    options: tuple[Option, ...] = field(init=False)
    outputs: tuple[Output, ...] = ()
    headlines: tuple[Headline, ...]
    example: Mapping[str, Any] = field(default_factory=dict)
    """Settings for the sample data. In paths, `{samples}` is the sample folder and `{out}/TOOL`
    is the output folder of an earlier tool's example."""
    first_example: Mapping[str, Any] = field(default_factory=dict)
    """Likewise, for the run that the demo and the plugin show a newcomer first."""
    extra: str = ""
    """The optional install that the tool needs, if any."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", vars(self.function)["options"])
        spelled = tuple(replace(it, help=self.spell(it.help)) for it in self.options)
        object.__setattr__(self, "options", spelled)
        object.__setattr__(self, "help", self.spell(self.help))

    @property
    def all_options(self) -> tuple[Option, ...]:
        return self.options + reading_options(self.options)

    def spell(self, message: str) -> str:
        """A message as the command line shows it, with flags for the arguments that it names."""
        if "`" not in message:
            return message
        if earlier := PASSED_ON.match(message):
            tools = pkgutil.resolve_name("spatial_shrimp.tools")
            if earlier[1] in tools.tool_names():
                return earlier[0] + str(tools.get_tool(earlier[1]).spell(message[earlier.end() :]))
        flags = {name: it.flag for it in self.all_options for name in (it.name, it.keyword)}
        return with_flags(message, flags)

    def spell_for_run(self, message: str) -> str:
        """A message for a caller of `run`, who names each argument as the command does."""
        for option in self.options:
            for end in "`=":
                message = message.replace(f"`{option.keyword}{end}", f"`{option.name}{end}")
        return message

    def settle(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every option's value: checked where it is given, and the default where it is not."""
        options = {option.name: option for option in self.all_options}
        for name in given:
            if name not in options:
                raise InputError(f"{self.name} has no setting '{name}'. {suggest(name, options)}")
        return {
            name: it.settle(given.get(name), required=it.required) for name, it in options.items()
        }

    def describe(self) -> dict[str, Any]:
        """The declaration as plain data."""
        return {
            "name": self.name,
            "title": self.title,
            "group": self.group.value,
            "group_order": list(Group).index(self.group),
            "help": self.help,
            "source": self.source,
            "extra": self.extra,
            "options": [option.describe() for option in self.options],
            "reading_options": [option.describe() for option in reading_options(self.options)],
            "outputs": [{"kind": output.kind, **asdict(output)} for output in self.outputs],
            "headlines": [asdict(headline) for headline in self.headlines],
            "example": dict(self.example),
            "first_example": dict(self.first_example),
        }


def on_demand(name: str) -> Callable[..., Any]:
    """The function "module:name", imported when it is called. Loading matplotlib is slow."""
    return lambda *arguments: pkgutil.resolve_name(name)(*arguments)
