"""What the build puts in the zip: the engine's source, and the catalogue that describes it."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CATALOGUE = "catalogue.json"
SOURCE = "engine_source"

Declaration = dict[str, Any]
"""A tool, an option or an output, as `spatial_shrimp.tools.catalogue` describes it."""


@dataclass(frozen=True)
class Bundle:
    source: Path
    version: str
    digest: str
    """Of the source, which tells two builds of one version apart."""
    oldest_python: list[int]
    extras: dict[str, list[str]]
    """Each optional install, with the packages that it brings."""
    tools: list[Declaration]

    @classmethod
    def read(cls, plugin: Path) -> Bundle:
        return cls(source=plugin / SOURCE, **json.loads((plugin / CATALOGUE).read_bytes()))
