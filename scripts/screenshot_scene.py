"""Runs inside the QGIS window, for screenshots.py: assesses the sample bed as a user would."""

import os
import time
import traceback
from collections.abc import Callable
from pathlib import Path

import processing
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QLineEdit, QSplitter, QTextBrowser, QToolBar, QTreeView
from qgis.utils import iface, pluginDirectory

SAMPLES = Path(pluginDirectory("spatial_shrimp_qgis"), "engine_source", "sample_data")
DOCKS = ("Layers", "ProcessingToolbox", "ResultsViewer")
TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "mAttributesToolBar")


def wait(seconds: float, done: Callable[[], bool] = bool) -> None:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline and not done():
        QCoreApplication.processEvents()
        time.sleep(0.02)


def tidy_window() -> None:
    window = iface.mainWindow()
    window.resize(1240, 800)
    docks = {it.objectName(): it for it in window.findChildren(QDockWidget)}
    for name, dock in docks.items():
        dock.setVisible(name in DOCKS)
    for bar in window.findChildren(QToolBar):
        if bar.parent() is window:
            bar.setVisible(bar.objectName() in TOOLBARS)
    layers, toolbox, results = (docks[name] for name in DOCKS)
    results.findChild(QTextBrowser).hide()  # It shows a temporary path.
    window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, results)
    window.resizeDocks([layers, toolbox], [370, 280], Qt.Orientation.Horizontal)
    window.resizeDocks([layers, results], [600, 70], Qt.Orientation.Vertical)
    toolbox.findChild(QLineEdit).setText("shrimp")
    toolbox.findChild(QTreeView).expandAll()


def add(file: str, name: str) -> str:
    layer = QgsVectorLayer(str(SAMPLES / "idaho_flats" / file), name)
    QgsProject.instance().addMapLayer(layer)
    QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    return str(layer.id())


def play() -> None:
    values = {
        "BED": add("walk.gpx|layername=tracks", "walk"),
        "SITES": add("quadrats.csv", "quadrats"),
        "CORES": add("cores.csv", "cores"),
        **{"COUNT": "burrows", "QUADRAT_AREA": 0.25, "CORE_AREA": 0.125, "BY": "year"},
    }
    dialog = processing.createAlgorithmDialog("spatialshrimp:assess", values)
    dialog.resize(1000, 970)
    dialog.show()
    dialog.findChild(QSplitter).setSizes([600, 400])
    wait(1)
    dialog.grab().save("qgis-dialog.png")

    dialog.runAlgorithm()
    wait(300, dialog.wasExecuted)
    assert dialog.results(), "assess failed"
    dialog.close()
    tidy_window()
    density = QgsProject.instance().layerTreeRoot().checkedLayers()[-1]
    wait(1)
    QgsProject.instance().setCrs(density.crs())
    iface.mapCanvas().setExtent(density.extent().buffered(20))
    iface.mapCanvas().refresh()
    iface.messageBar().clearWidgets()
    wait(3)
    iface.mainWindow().grab().save("qgis-result.png")


def main() -> None:
    """Leaves at once, because QGIS would ask whether to save the project."""
    try:
        play()
    except Exception:
        os.write(2, traceback.format_exc().encode())
        os._exit(1)
    os._exit(0)


QTimer.singleShot(1000, main)
