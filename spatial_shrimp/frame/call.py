"""One call of a public function: its checked settings, its inputs, and what it has to tell."""

from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from spatial_shrimp.common import Progress
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.options import File, Option
from spatial_shrimp.frame.summary import describe_input
from spatial_shrimp.frame.watch import Watcher
from spatial_shrimp.io.parameters import Schema, load_preset
from spatial_shrimp.io.source import Source

Typed = TypeVar("Typed")

CURRENT: ContextVar["Call"] = ContextVar("call")
_HOW_TO_READ = ("crs", "x_column", "y_column", "encoding", "decimal", "date_order")


@dataclass
class Origin:
    """How a result came about. It stays with the result, for `save`."""

    settings: dict[str, Any] = field(default_factory=dict)
    automatic: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, dict[str, Any]] = field(default_factory=dict)
    in_memory: list[str] = field(default_factory=list)
    """The arguments that were Python objects, which `rerun` cannot find again."""
    notes: list[str] = field(default_factory=list)


def current() -> "Call":
    """The call of the public function that is running."""
    return CURRENT.get()


class Call:
    def __init__(self, options: Sequence[Option], watcher: Watcher) -> None:
        self.options = options
        self.origin = Origin()
        self.settings: dict[str, Any] = {}
        """Each option's value, by the option's name."""
        self.given_none: set[str] = set()
        """The arguments that a Python caller set to None, for where that means "do without"."""
        self.warnings: list[str] = []
        self.watcher = watcher
        self._done, self._scale = 0.0, 1.0

    def source(self, name: str, value: Any) -> Source:
        """The input `name`, ready for a reader. `value` is a path, a frame, shapes or a result."""
        frame = None
        if isinstance(value, str | PathLike):
            path = Path(value).expanduser().absolute()
            if path.is_file():
                self.track(f"{name}/{path.name}", path)
        else:
            from spatial_shrimp.io.tables.frames import as_frame

            path, frame = Path(name), as_frame(value, name)
        return Source(
            path,
            option=name.replace("_", "-"),
            layer=self._part("layer", name),
            sheet=self._part("sheet", name),
            warn=self.warn,
            note=self.note,
            frame=frame,
            **{key: self.settings.get(key) for key in _HOW_TO_READ},
        )

    def preset(self, name: str, schema: type[Schema], changes: Any = None) -> Schema:
        """A preset's constants under `changes`: a file, a dict, or a whole set of constants."""
        if isinstance(changes, schema):
            return changes
        if isinstance(changes, str | PathLike):
            changes = self.source("parameters", changes)
        return load_preset(name, schema, changes)

    def typed(self, settings: type[Typed]) -> Typed:
        """A dataclass of the settings that its fields name, for a group of shared options."""
        return settings(**{it.name: self.settings[it.name] for it in fields(settings)})  # type: ignore[arg-type]

    def track(self, name: str, path: Path) -> None:
        """Count a file among the inputs: it is fingerprinted, and never overwritten."""
        if not any(known["path"] == str(path) for known in self.origin.inputs.values()):
            self.origin.inputs[name] = describe_input(path)

    def track_options(self) -> None:
        for option in self.options:
            value = self.settings[option.name]
            if isinstance(option, File) and isinstance(value, list):
                for number, path in enumerate(value, 1):
                    if isinstance(path, Path) and path.is_file():
                        self.track(f"{option.name}/{number}", path)
            elif isinstance(value, Path) and value.is_file():
                self.origin.inputs[option.name] = describe_input(value)

    def warn(self, *messages: str) -> None:
        """Tell of something that could change the user's decision."""
        for message in messages:
            if message not in self.warnings:
                self.warnings.append(message)
                self.watcher.warning(message)

    def note(self, *messages: str) -> None:
        """Tell how an input was understood, or of a routine repair."""
        self.origin.notes += [it for it in dict.fromkeys(messages) if it not in self.origin.notes]

    def chose(self, name: str, value: Any) -> None:
        """Record a value that was picked or looked up, unless the user gave it."""
        if self.settings.get(name) in (None, [], {}):
            self.origin.automatic[name] = value

    def step(self, label: str, until: float | None = None) -> Progress:
        """Start a step that takes the bar to the share `until` of this call."""
        start = self._done
        wanted = start + (self._scale - start) / 3 if until is None else until * self._scale
        end = self._done = max(start, wanted)
        self.watcher.progress(label, start)
        return lambda share: self.watcher.progress(label, start + share * (end - start))

    def checkpoints(self) -> Path | None:
        """A folder that outlives a stopped run. Only a run with an output folder has one."""
        return None

    def _part(self, kind: str, name: str) -> str | None:
        """The layer or sheet for one input: INPUT=NAME wins over a bare NAME."""
        files: Mapping[str, str] = {
            spelled: it.name
            for it in self.options
            if isinstance(it, File)
            for spelled in (it.keyword, it.name)
        }
        for_all = []
        for choice in self.settings.get(kind) or ():
            target, sign, part = choice.partition("=")
            target = target.replace("-", "_")
            if not sign or target not in files:
                for_all.append(choice)
            elif files[target] == files.get(name, name):
                return str(part)
        if len(for_all) > 1:
            raise InputError(
                f"`{kind}` is given {len(for_all)} times. Say which input each is for, as in "
                f"`{kind}='{name}={for_all[0]}'`."
            )
        return for_all[0] if for_all else None
