"""A file to read, with what the user has said about how to read it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Source:
    """Each field that is not None settles something that a file can leave unclear."""

    path: Path
    option: str = ""
    """The option that named the file, without dashes, so that a message can say what to type."""
    layer: str | None = None
    sheet: str | None = None
    crs: str | None = None
    """The CRS, if the file carries none."""
    x_column: str | None = None
    y_column: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    """ "point" or "comma"."""
    date_order: str | None = None
    """ "dmy" or "mdy"."""
    warn: Callable[[str], None] = warnings.warn

    @property
    def name(self) -> str:
        return self.path.name
