"""Where QGIS reads a delimited text layer otherwise than its author meant."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsVectorLayer

from .engine.errors import Problem
from .engine.feedback import Feedback

_CELL = rb'(?:^|[;\t|])[ "]*(-?%b)[ "\r]*(?=[;\t|]|$)'
_DECIMAL_COMMA = re.compile(_CELL % rb"[\d.]+,\d+", re.MULTILINE)
_THOUSANDS = re.compile(_CELL % rb"[1-9]\d{0,2}\.\d{3}", re.MULTILINE)
_MEND = "Give the file itself, with the … button beside the list of layers."


def check_delimited(layer: QgsVectorLayer, file: Path, feedback: Feedback) -> None:
    content = file.read_bytes()
    thousands = _DECIMAL_COMMA.search(content) and _THOUSANDS.search(content)
    if thousands:
        raise Problem(
            f"{file.name} has decimal commas and also {thousands[1].decode()}, whose point QGIS "
            f"takes for a decimal mark in the layer '{layer.name()}'. {_MEND}"
        )
    # QGIS drops the rows whose coordinates it cannot read.
    without_shapes = re.sub(r"\b(xField|yField|wktField|geomType)=[^&]*", "", layer.source())
    rows = QgsVectorLayer(f"{without_shapes}&geomType=none", "rows", "delimitedtext")
    lost = rows.featureCount() - layer.featureCount()
    if rows.isValid() and not layer.subsetString() and lost > 0:
        feedback.pushWarning(
            f"QGIS could not read the coordinates in {lost:,} of the {rows.featureCount():,} rows "
            f"of {file.name}, so '{layer.name()}' lacks them. {_MEND}"
        )
