"""Putting a run's layers on the map: named, styled, and in one group with points on top."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from .engine.bundle import Declaration
from .layers import file_of
from .styles import Legend, style_raster, style_vector, value_range

LOADED_BY_US = "spatialshrimp/loaded"
MOST_BANDS = 60
"""A raster with more is one layer, whose band the user picks in its symbology."""

# QGIS does not keep the Python half of a post-processor alive.
_waiting: list[_Arrival] = []


def load_on_completion(
    tool: Declaration, summary: Mapping[str, Any], out: Path, context: QgsProcessingContext
) -> None:
    _waiting[:] = [it for it in _waiting if not sip.isdeleted(it)]
    project = context.project()
    legends = [
        {**output, **summary["files"][output["file"]]}
        for output in tool["outputs"]
        if output["style"] and output["file"] in summary["files"]
    ]
    # A temporary folder is named for its parameter, which tells the user nothing.
    title = tool["title"] + ("" if out.name == "OUT" else f": {out.name}")
    results = _Results(project, title, legends)
    for legend in legends:
        key = _key(out / legend["file"], legend, context)
        details = QgsProcessingContext.LayerDetails(_name(legend), project, legend["name"].upper())
        details.forceName = True
        context.addLayerToLoadOnCompletion(key, details)
        _waiting.append(_Arrival(results, legend["name"]))
        context.layerToLoadOnCompletionDetails(key).setPostProcessor(_waiting[-1])


def _key(file: Path, legend: Legend, context: QgsProcessingContext) -> str:
    """Given a path that is already on the map, QGIS would take over that layer, not add one."""
    if file.resolve() not in map(file_of, context.project().mapLayers().values()):
        return str(file)
    kind = QgsRasterLayer if legend["kind"] == "raster" else QgsVectorLayer
    return str(context.temporaryLayerStore().addMapLayer(kind(str(file), _name(legend))).id())


def remove_layers(project: QgsProject, layers: Sequence[QgsMapLayer]) -> None:
    """Remove layers, and the groups of ours that they leave empty."""
    project.removeMapLayers([layer.id() for layer in layers])
    for group in reversed(_groups(project.layerTreeRoot())):
        if group.customProperty(LOADED_BY_US) and not group.children():
            group.parent().removeChildNode(group)


class _Arrival(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, results: _Results, name: str) -> None:
        super().__init__()
        self._results = results
        self._name = name

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._results.add(self._name, layer)


class _Results:
    """QGIS loads the layers one by one, in no useful order. They are arranged after the last."""

    def __init__(self, project: QgsProject, title: str, legends: Sequence[Legend]) -> None:
        self._project = project
        self._title = title
        self._legends = legends
        self._layers: dict[str, QgsMapLayer] = {}

    def add(self, name: str, layer: QgsMapLayer) -> None:
        self._layers[name] = layer
        if len(self._layers) < len(self._legends):
            return
        self._remove_earlier()
        root = self._project.layerTreeRoot()
        loose = [root.findLayer(it.id()) for it in self._layers.values()]
        group = _new_group(root, self._title, at=0)
        group.setExpanded(False)  # The panel opens a group only when it hears of a change.
        self._arrange(group)
        group.setExpanded(True)
        for node in loose:
            if node is not None:
                node.parent().removeChildNode(node)

    def _remove_earlier(self) -> None:
        files = set(map(file_of, self._layers.values()))
        ours = [it for it in self._project.mapLayers().values() if it.customProperty(LOADED_BY_US)]
        remove_layers(self._project, [it for it in ours if file_of(it) in files])
        for layer in self._layers.values():
            layer.setCustomProperty(LOADED_BY_US, True)

    def _arrange(self, group: QgsLayerTreeGroup) -> None:
        rasters = [it for it in self._legends if it["kind"] == "raster"]
        vectors = [it for it in self._legends if it["kind"] != "raster"]
        vectors.sort(key=lambda legend: legend["style"] != "points")
        several = rasters and 1 < self._layers[rasters[0]["name"]].bandCount() <= MOST_BANDS
        # A layer that holds every survey's features goes with the raster, one survey at a time.
        followers = [it for it in vectors if several and it.get("only")]
        for legend in vectors:
            layer = self._layers[legend["name"]]
            style_vector(layer, legend)
            if legend not in followers:
                _filter(layer, legend.get("only", {}))
                self._put(group, layer)
        for place, legend in enumerate(rasters):
            node = self._raster(group, legend, [] if place else followers)
            # Rasters hide one another, so only the tool's first is switched on.
            node.setItemVisibilityChecked(place == 0)
            node.setExpanded(place == 0)

    def _raster(self, group: QgsLayerTreeGroup, legend: Legend, followers: list[Legend]) -> Any:
        """Each band becomes a layer on one colour scale, and one of them shows at a time."""
        raster = self._layers[legend["name"]]
        count = raster.bandCount()
        shown = min(legend.get("band", count), count)
        bands = list(range(1, count + 1)) if count <= MOST_BANDS else [shown]
        limits = legend.get("range") or value_range(raster, bands)
        choice = _new_group(group, legend["title"]) if len(bands) > 1 else group
        for band in bands:
            label = _band_name(raster, band) if count > 1 else ""
            parent = _new_group(choice, label) if followers else choice
            for follower in followers:
                part = self._part(follower, label, original=band == shown)
                _filter(part, dict.fromkeys(follower["only"], label))
                self._put(parent, part)
            layer = self._part(legend, label, original=band == shown)
            style_raster(layer, band, legend, limits)
            self._put(parent, layer)
            choice.children()[-1].setExpanded(band == shown)
        if len(bands) > 1:
            choice.setIsMutuallyExclusive(True, bands.index(shown))
        return group.children()[-1]

    def _part(self, legend: Legend, label: str, *, original: bool) -> QgsMapLayer:
        layer = self._layers[legend["name"]]
        part = layer if original else layer.clone()
        part.setName(_name(legend, label))
        return part

    def _put(self, group: QgsLayerTreeGroup, layer: QgsMapLayer) -> None:
        if self._project.mapLayer(layer.id()) is None:
            self._project.addMapLayer(layer, False)
        group.addLayer(layer)


def _new_group(parent: QgsLayerTreeGroup, name: str, at: int = -1) -> QgsLayerTreeGroup:
    group = parent.insertGroup(at, name)
    group.setCustomProperty(LOADED_BY_US, True)
    return group


def _groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    return [it for child in parent.findGroups() for it in (child, *_groups(child))]


def _filter(layer: QgsVectorLayer, only: Mapping[str, str]) -> None:
    """The filter is the provider's SQL, in which only a quote needs escaping."""
    quoted = {column: str(value).replace("'", "''") for column, value in only.items()}
    tests = [f"{QgsExpression.quotedColumnRef(key)} = '{text}'" for key, text in quoted.items()]
    layer.setSubsetString(" AND ".join(tests))


def _name(legend: Legend, part: str = "") -> str:
    unit = f" ({legend['unit']})" if legend["unit"] not in ("", "probability") else ""
    return str(legend["title"]) + (f", {part}" if part else "") + unit


def _band_name(layer: QgsRasterLayer, band: int) -> str:
    """QGIS calls it "Band 2: 2012"."""
    return re.sub(r"^\D*\d+: ", "", layer.dataProvider().generateBandName(band), count=1)
