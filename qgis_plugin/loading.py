"""Putting a run's layers on the map: named, styled, and in one group with points on top."""

from __future__ import annotations

import re
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt import sip

from .engine.bundle import Declaration
from .styles import Legend, style_raster, style_vector, value_range

LOADED_BY_US = "spatialshrimp/run"
MOST_BANDS = 60
_RANK = "spatialshrimp/rank"

# QGIS does not keep the Python half of a post-processor alive.
_waiting: list[_Dresser] = []


def load_on_completion(
    tool: Declaration, summary: Mapping[str, Any], out: Path, context: QgsProcessingContext
) -> None:
    _waiting[:] = [it for it in _waiting if not sip.isdeleted(it)]
    run, project = uuid.uuid4().hex, context.project()
    # A temporary folder is named for its parameter, which tells the user nothing.
    title = tool["title"] + ("" if out.name == "OUT" else f": {out.name}")
    for place, output in enumerate(tool["outputs"]):
        if not output["style"] or output["file"] not in summary["files"]:
            continue
        legend = {**output, **summary["files"][output["file"]]}
        path = str(out / output["file"])
        details = QgsProcessingContext.LayerDetails(_name(legend), project, output["name"].upper())
        details.forceName = True
        context.addLayerToLoadOnCompletion(path, details)
        height = 2 if output["kind"] == "raster" else 0 if output["style"] == "points" else 1
        _waiting.append(_Dresser(project, run, title, legend, rank=100 * height + place))
        context.layerToLoadOnCompletionDetails(path).setPostProcessor(_waiting[-1])


def remove_layers(project: QgsProject, layers: Sequence[QgsMapLayer]) -> None:
    """Remove layers, and the groups of ours that they leave empty."""
    project.removeMapLayers([layer.id() for layer in layers])
    for group in reversed(_groups(project.layerTreeRoot())):
        if group.customProperty(LOADED_BY_US) and not group.children():
            group.parent().removeChildNode(group)


def _groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    return [it for child in parent.findGroups() for it in (child, *_groups(child))]


def _name(legend: Legend, band: str = "") -> str:
    unit = f" ({legend['unit']})" if legend["unit"] else ""
    return legend["title"] + (f", {band}" if band else "") + unit


def _band_name(layer: QgsRasterLayer, band: int) -> str:
    """QGIS calls it "Band 2: 2012"."""
    return re.sub(r"^\D*\d+: ", "", layer.bandName(band), count=1)


class _Dresser(QgsProcessingLayerPostProcessorInterface):
    def __init__(
        self, project: QgsProject, run: str, title: str, legend: Legend, rank: int
    ) -> None:
        super().__init__()
        self._project = project
        self._run = run
        self._title = title
        self._legend = legend
        self._rank = rank

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        layer.setCustomProperty(LOADED_BY_US, self._run)
        loose = self._project.layerTreeRoot().findLayer(layer.id())
        if isinstance(layer, QgsRasterLayer):
            self._place_raster(layer)
        else:
            style_vector(layer, self._legend)
            self._place(layer)
        if loose is not None:
            loose.parent().removeChildNode(loose)

    def _place_raster(self, layer: QgsRasterLayer) -> None:
        """Each band becomes a layer on one colour scale, and one of them shows at a time."""
        count = layer.bandCount()
        shown = self._legend.get("band", count)
        bands = list(range(1, count + 1)) if count <= MOST_BANDS else [shown]
        limits = self._legend.get("range") or value_range(layer, bands)
        layers = [layer if band == shown else layer.clone() for band in bands]
        for band, each in zip(bands, layers):
            style_raster(each, band, self._legend, limits)
            if count > 1:
                each.setName(_name(self._legend, _band_name(layer, band)))
        if len(layers) == 1:
            self._place(layer)
            return
        group = self._place(None)
        for each in layers:
            if each is not layer:
                self._project.addMapLayer(each, False)
            group.addLayer(each).setExpanded(each is layer)
        group.setIsMutuallyExclusive(True, bands.index(shown))

    def _place(self, layer: QgsMapLayer | None) -> Any:
        """A node for the layer, or a group for its bands, at its rank in the run's group."""
        group = self._group()
        ranks = [int(child.customProperty(_RANK, 0)) for child in group.children()]
        at = sum(rank <= self._rank for rank in ranks)
        if layer is None:
            node = group.insertGroup(at, self._legend["title"])
        else:
            node = group.insertLayer(at, layer)
        node.setCustomProperty(_RANK, self._rank)
        node.setCustomProperty(LOADED_BY_US, self._run)
        # Rasters hide one another, so only the tool's first is switched on.
        rasters = [it for it in group.children() if int(it.customProperty(_RANK, 0)) >= 200]
        for place, raster in enumerate(rasters):
            raster.setItemVisibilityChecked(place == 0)
            raster.setExpanded(place == 0)
        return node

    def _group(self) -> QgsLayerTreeGroup:
        root = self._project.layerTreeRoot()
        for group in root.findGroups():
            if group.customProperty(LOADED_BY_US) == self._run:
                return group
        group = root.insertGroup(0, self._title)
        group.setCustomProperty(LOADED_BY_US, self._run)
        return group
