"""The example: a copy of the sample data, a project that shows it, and the values for a dialog."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsMapLayer,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication

from ..engine.bundle import Bundle, Declaration, filled
from ..parameters import LAYER_KINDS, TEXT_SUFFIX, all_options
from ..walks import FOLDER, WALKS, Walk, WalkModel

TOOL = "assess"
NAME = "Spatial Shrimp example"
_DEGREES = QgsCoordinateReferenceSystem("EPSG:4326")


def copy_samples(bundle: Bundle, folder: Path) -> None:
    """With the walks as files too, which the model designer can open and change."""
    shutil.copytree(bundle.samples, folder)
    for walk in WALKS:
        if bundle.has(walk.last_tool):
            WalkModel(bundle, walk).toFile(str(folder / f"{walk.name}.model3"))


def fill_project(project: QgsProject, tool: Declaration, folder: Path) -> dict[str, Any]:
    """Add the example's layers, in a CRS that is true to scale. Gives the dialog's values."""
    values: dict[str, Any] = {"OUT": str(folder / "results" / tool["name"])}
    group = project.layerTreeRoot().addGroup("Sample data (synthetic)")
    options = {it["name"]: it for it in all_options(tool)}
    project.setTitle("An example with synthetic data")
    layers: dict[str, QgsVectorLayer] = {}
    for name, setting in tool["first_example"].items():
        option, value = options[name], filled(setting, folder, folder)
        if option["kind"] in LAYER_KINDS:
            layers[name] = project.addMapLayer(_layer(Path(value)), False)
            group.addLayer(layers[name])
            value = layers[name].id()
        unlisted = option["kind"] == "column" and value not in layers[option["of"]].fields().names()
        values[name.upper() + TEXT_SUFFIX * unlisted] = value
    QCoreApplication.processEvents()  # In which QGIS gives the project its first layer's CRS.
    middle = _degrees(layers["bed"])
    zone = (32600 if middle.y() >= 0 else 32700) + int((middle.x() + 180) // 6) + 1
    project.setCrs(QgsCoordinateReferenceSystem(f"EPSG:{zone}"))
    project.viewSettings().setDefaultViewExtent(extent_of(project.mapLayers().values(), project))
    return values


def walk_values(bundle: Bundle, walk: Walk, folder: Path) -> dict[str, Any]:
    values = {
        name: filled(tool["example"][option["name"]], folder, folder)
        for name, tool, option in walk.inputs(bundle)
        if option["name"] in tool["example"]
    }
    return {**values, FOLDER: str(folder / "results" / walk.name)}


def extent_of(layers: Any, project: QgsProject) -> QgsReferencedRectangle:
    boxes = [
        QgsCoordinateTransform(it.crs(), project.crs(), project).transformBoundingBox(it.extent())
        for it in layers
        if it.isSpatial()
    ]
    whole = QgsRectangle(boxes[0])
    for box in boxes:
        whole.combineExtentWith(box)
    whole.scale(1.1)
    return QgsReferencedRectangle(whole, project.crs())


def _layer(file: Path) -> QgsVectorLayer:
    layer = QgsVectorLayer(str(file), file.stem)
    if file.suffix == ".csv" and {"lon", "lat"} <= set(layer.fields().names()):
        uri = f"{file.as_uri()}?xField=lon&yField=lat&crs={_DEGREES.authid()}"
        layer = QgsVectorLayer(uri, file.stem, "delimitedtext")
    if layer.isSpatial():
        _draw_plainly(layer)
    return layer


def _draw_plainly(layer: QgsVectorLayer) -> None:
    """In place of QGIS's random colours, which would compete with the results."""
    symbol = layer.renderer().symbol()
    plain = {"color": "#9aa5ad", "line_color": "#9aa5ad", "outline_color": "#9aa5ad", "size": "1"}
    hollow = {} if _is_points(layer) else {"style": "no"}
    layer.renderer().setSymbol(type(symbol).createSimple({**plain, **hollow}))


def _is_points(layer: QgsVectorLayer) -> bool:
    return layer.isSpatial() and hasattr(layer.renderer().symbol(), "size")


def _degrees(layer: QgsMapLayer) -> QgsPointXY:
    change = QgsCoordinateTransform(layer.crs(), _DEGREES, QgsProject.instance())
    return change.transform(layer.extent().center())
