"""A second run into the same folder, while the first one's layers are on the map."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsDataProvider, QgsMapLayer, QgsMapLayerStyle, QgsProject

from .engine.errors import Problem
from .engine.run import read_summary
from .layers import file_of
from .loading import LOADED_BY_US, remove_layers
from .threads import call_on_main_thread


@contextmanager
def making_way(
    tool: str, out: Path, project: QgsProject | None, inputs: set[Path | None]
) -> Iterator[None]:
    """Let go of the earlier results' files, which the engine cannot replace while they are open.

    Afterwards each layer is back with its style, on the new file or, after a failure, the old.
    """
    summary = read_summary(out)
    files = {(out / name).resolve() for name in summary.get("files", ())}
    on_map = list(project.mapLayers().values()) if project and files else []
    layers = [layer for layer in on_map if file_of(layer) in files]
    if files & inputs or (layers and summary["tool"] != tool):
        raise Problem(
            f"{out} holds results of '{summary['tool']}' that you are using, and this run would "
            "replace them. Choose another results folder (OUT)."
        )
    for layer in layers:
        if layer.isEditable():
            raise Problem(
                f"'{layer.name()}' is being edited, and this run would replace its file. Choose "
                "another results folder (OUT)."
            )
    held = _Held(project, layers)
    if layers:
        call_on_main_thread(held.release)
    try:
        yield
        for file in files:
            # QGIS's cache of the old raster's statistics.
            Path(f"{file}.aux.xml").unlink(missing_ok=True)
    finally:
        if layers:
            call_on_main_thread(held.restore)


class _Held:
    """Layers are known by id, because the user may remove one during the run."""

    def __init__(self, project: QgsProject, layers: list[QgsMapLayer]) -> None:
        self._project = project
        self._sources = {layer.id(): (layer.source(), layer.providerType()) for layer in layers}
        self._styles: dict[str, QgsMapLayerStyle] = {}

    def release(self) -> None:
        for layer in self._layers():
            self._styles[layer.id()] = QgsMapLayerStyle()
            self._styles[layer.id()].readFromLayer(layer)
            _point(layer, "", layer.providerType())

    def restore(self) -> None:
        for layer in self._layers():
            _point(layer, *self._sources[layer.id()])
            self._styles[layer.id()].writeToLayer(layer)
            layer.triggerRepaint()
        gone = [it for it in self._layers() if not it.isValid() and it.customProperty(LOADED_BY_US)]
        remove_layers(self._project, gone)

    def _layers(self) -> list[QgsMapLayer]:
        return [it for it in map(self._project.mapLayer, self._sources) if it is not None]


def _point(layer: QgsMapLayer, source: str, provider: str) -> None:
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
