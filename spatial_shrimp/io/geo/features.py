"""What every reader of a vector format hands back."""

from dataclasses import dataclass
from typing import Any

import numpy as np

DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
KINDS = {
    "polygon": ("polygon", "line", "point"),
    "line": ("line", "polygon", "point"),
    "point": ("point", "line", "polygon"),
}
"""For each preferred kind of geometry, the kinds from most to least fitting."""


@dataclass(frozen=True)
class Features:
    count: int
    fields: dict[str, Any]
    """A sequence of values for each field."""
    shapes: np.ndarray | None
    crs: str | None

    @classmethod
    def in_degrees(cls, records: list[tuple[dict[str, str], Any]]) -> "Features":
        """From each feature's attributes and shape. A field that is always blank is left out."""
        names = dict.fromkeys(name for values, _ in records for name in values if values[name])
        fields = {
            name: np.array([values.get(name, "") for values, _ in records], dtype=object)
            for name in {"name": None} | names
        }
        shapes = np.array([shape for _, shape in records], dtype=object)
        return cls(len(records), fields, shapes, "EPSG:4326")
