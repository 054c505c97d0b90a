"""The plugin, and its provider."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import ToolAlgorithm
from .engine.bundle import Bundle
from .settings import FOLDER, ICON, NAME
from .setup_algorithm import SetupAlgorithm


class Provider(QgsProcessingProvider):
    def __init__(self) -> None:
        super().__init__()
        self._bundle = Bundle.read(FOLDER)

    def id(self) -> str:
        return "spatialshrimp"

    def name(self) -> str:
        return NAME

    def versionInfo(self) -> str:
        return self._bundle.version

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(SetupAlgorithm(self._bundle))
        for tool in self._bundle.tools:
            self.addAlgorithm(ToolAlgorithm(self._bundle, tool))


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._options: Any = None

    def initProcessing(self) -> None:
        """All that `qgis_process` calls."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None:
            from .options_page import OptionsFactory

            self._options = OptionsFactory()
            self._iface.registerOptionsWidgetFactory(self._options)

    def unload(self) -> None:
        if self._options is not None:
            self._iface.unregisterOptionsWidgetFactory(self._options)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self._options = None
