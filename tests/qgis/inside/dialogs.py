"""QGIS's own dialogs, built from our parameters."""

import json
from pathlib import Path
from unittest.mock import MagicMock

from processing.core.ProcessingResults import resultsList
from processing.gui import AlgorithmDialog, BatchAlgorithmDialog
from qgis import utils
from qgis.core import QgsApplication
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QMainWindow
from support import TOY, algorithm, new_context, sites, wait_until

WINDOW = QMainWindow()
CANVAS = QgsMapCanvas()
BatchAlgorithmDialog.iface = AlgorithmDialog.iface = MagicMock(utils.iface)


def declared():
    """Each algorithm's parameters, with their types, and its outputs."""
    provider = QgsApplication.processingRegistry().providerById("spatialshrimp")
    return {
        it.name(): {
            "parameters": {p.name(): p.type() for p in it.parameterDefinitions()},
            "outputs": [output.name() for output in it.outputDefinitions()],
            "help": it.shortHelpString(),
        }
        for it in provider.algorithms()
    }


def untouched(name):
    """The command line of a dialog that was opened and left alone, without its inputs."""
    from spatial_shrimp_qgis.arguments import arguments

    what = algorithm(f"spatialshrimp:{name}")
    dialog = AlgorithmDialog.AlgorithmDialog(what, parent=WINDOW)
    values = {key: it.parameterValue() for key, it in dialog.mainWidget().wrappers.items()}
    return arguments(what._tool, values, new_context(), MagicMock(sublayers={}))


def check_the_dialog_runs_and_shows_the_report(tmp):
    sites()
    dialog = AlgorithmDialog.AlgorithmDialog(algorithm(TOY), parent=WINDOW)
    chosen = {"METHOD": "random", "SCALE": ["tide", "2"], "PRESET": tmp}
    dialog.setParameters({**chosen, "OUT": "TEMPORARY_OUTPUT"})
    dialog.runAlgorithm()
    wait_until(dialog.wasExecuted, 60)
    report = resultsList.getResults()[-1]
    summary = json.loads(Path(report.filename).with_name("summary.json").read_bytes())
    assert report.name == "Toy: report"
    assert summary["results"][-1]["total"] == 15
    given = {key: value for key, value in summary["settings"].items() if value}
    assert (Path(given.pop("sites")).name, given.pop("preset")) == ("Sites.gpkg", tmp)
    assert given == {"power": 2, "tiny": 2.5e-8, "method": "random", "scale": {"tide": 2}}


def check_batch_mode_runs_each_row(tmp):
    layers = [sites("a", [1]), sites("b", [2, 3])]
    dialog = BatchAlgorithmDialog.BatchAlgorithmDialog(algorithm(TOY), parent=WINDOW)
    panel = dialog.mainWidget()
    panel.addRow()
    for row, layer in enumerate(layers):
        columns = panel.parameter_to_column
        panel.wrappers[row][columns["SITES"]].setParameterValue(layer.id(), new_context())
        panel.tblParameters.cellWidget(row + 1, columns["OUT"]).setValue(f"{tmp}/{row}")
    dialog.runAlgorithm()
    summaries = [json.loads(Path(tmp, row, "summary.json").read_bytes()) for row in "01"]
    assert [it["results"][-1]["total"] for it in summaries] == [1, 5]
    assert summaries[0]["settings"]["cell_size"] is None
