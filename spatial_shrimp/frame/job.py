"""What a tool's `run` is handed: its settings, and places to put what it finds."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spatial_shrimp.common import Progress
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.folder import OutputFolder
from spatial_shrimp.frame.options import File
from spatial_shrimp.frame.summary import describe_input, plain
from spatial_shrimp.frame.tool import Tool
from spatial_shrimp.frame.watch import Watcher
from spatial_shrimp.io.parameters import Schema, load_preset
from spatial_shrimp.io.source import Source
from spatial_shrimp.report.page import Page
from spatial_shrimp.version import __version__


class Job:
    """One run of one tool. `job["power"]` is an option's value, or None if it was not given."""

    def __init__(
        self, tool: Tool, settings: dict[str, Any], folder: OutputFolder, watcher: Watcher
    ) -> None:
        self.tool = tool
        self.settings = settings
        self.results: list[Mapping[str, Any]] = []
        """Flat records, for the summary. NaN becomes null."""
        self.report = Page(tool.title)
        self.warnings: list[str] = []
        self.automatic: dict[str, Any] = {}
        self.inputs: dict[str, dict[str, Any]] = {}
        self.legends: dict[str, dict[str, Any]] = {}
        self._folder = folder
        self._watcher = watcher
        self._done = 0.0
        for option in tool.all_options:
            if isinstance(option, File):
                self._track_option(option)

    def __getitem__(self, name: str) -> Any:
        return self.settings[name]

    @property
    def out(self) -> Path:
        """The user's output folder. Write to `output(...)`, not here."""
        return self._folder.path

    def source(self, name: str, path: Path | None = None) -> Source:
        """The input `name`, or a `path` that came with it, ready for a reader."""
        if path is not None:
            self.track(f"{name}/{path.name}", path)
        how = ("crs", "x_column", "y_column", "encoding", "decimal", "date_order")
        return Source(
            path or self[name],
            option=name.replace("_", "-"),
            layer=self._part("layer", name),
            sheet=self._part("sheet", name),
            warn=self.warn,
            **{key: self.settings.get(key) for key in how},
        )

    def preset(self, name: str, schema: type[Schema]) -> Schema:
        """A preset's constants, with the `--parameters` file laid over them if one is given."""
        return load_preset(name, schema, self.source("parameters") if self["parameters"] else None)

    def track(self, name: str, path: Path) -> None:
        """Count a file among the inputs: it is fingerprinted, and never overwritten."""
        if not any(known["path"] == str(path) for known in self.inputs.values()):
            self.inputs[name] = describe_input(path, self._folder.path)
            self._folder.protect(path)

    def warn(self, *messages: str) -> None:
        for message in messages:
            if message not in self.warnings:
                self.warnings.append(message)
                self._watcher.warning(message)

    def chose(self, name: str, value: Any) -> None:
        """Record a value that the tool picked or looked up, unless the user gave it."""
        if self.settings.get(name) is None:
            self.automatic[name] = value

    def step(self, label: str, until: float | None = None) -> Progress:
        """Start a step that takes the whole run's bar to the share `until`."""
        start = self._done
        end = self._done = max(start, start + (1 - start) / 3 if until is None else until)
        self._watcher.progress(label, start)
        return lambda share: self._watcher.progress(label, start + share * (end - start))

    def output(self, file: str, **legend: Any) -> Path:
        """Where to write a declared output. It reaches the user's folder only if the run succeeds.

        `legend` tells QGIS what only the run knows: `title`, `unit`, `by`, `band` (from 1),
        `range` (low, high), `classes` ({code: [label, colour]}), or `only` ({column: value}) to
        show some of a layer's features.
        """
        declared = {output.file: output for output in self.tool.outputs}[file]
        self.legends[file] = {"title": declared.title, "unit": declared.unit, **legend}
        return self._folder.stage(file)

    def checkpoints(self) -> Path:
        """A folder that outlives a stopped run, and comes back to the next run of the same job.

        Write each file under another name and then rename it, so that a kill leaves none half done.
        """
        same_job = {
            option.name: self.settings[option.name]
            for option in self.tool.all_options
            if option.affects_results and not isinstance(option, File)
        }
        contents = {name: [it["sha256"], it.get("parts")] for name, it in self.inputs.items()}
        identity = json.dumps(plain([self.tool.name, __version__, same_job, contents]))
        return self._folder.checkpoints(hashlib.sha256(identity.encode()).hexdigest()[:16])

    def _track_option(self, option: File) -> None:
        value = self[option.name]
        if option.repeatable:
            for number, path in enumerate(value, 1):
                self.track(f"{option.name}/{number}", path)
        elif value is not None and value.is_file():
            self.inputs[option.name] = describe_input(value, self._folder.path)
            self._folder.protect(value)

    def _part(self, kind: str, name: str) -> str | None:
        """The layer or sheet for one input: INPUT=NAME wins over a bare NAME."""
        files = {option.name for option in self.tool.options if isinstance(option, File)}
        for_all = []
        for choice in self.settings.get(kind) or ():
            target, sign, part = choice.partition("=")
            target = target.replace("-", "_")
            if not sign or target not in files:
                for_all.append(choice)
            elif target == name:
                return part
        if len(for_all) > 1:
            raise InputError(
                f"--{kind} is given {len(for_all)} times. Say which input each is for, as in "
                f"--{kind} {name}={for_all[0]}."
            )
        return for_all[0] if for_all else None
