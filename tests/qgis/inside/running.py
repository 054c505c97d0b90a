"""Progress, messages, cancelling, models and results, inside QGIS."""

import os
import time
from pathlib import Path

from qgis.core import (
    QgsLayerTree,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
    QgsSettings,
)
from qgis.core import QgsProcessingModelChildParameterSource as From
from qgis.PyQt.QtCore import QTimer
from support import (
    PROJECT,
    SQUARE,
    TOY,
    Log,
    algorithm,
    contents,
    new_context,
    opened,
    run,
    scratch,
    sites,
)


def outline(node):
    """The layer tree, with a tick before whatever is switched on."""
    name = "✓ " * node.itemVisibilityChecked() + node.name()
    return {name: [outline(it) for it in node.children()]} if QgsLayerTree.isGroup(node) else name


def named(name):
    (layer,) = PROJECT.mapLayersByName(name)
    return layer


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] not in "ZX"
    except OSError:
        return False


class Canceller:
    """Presses Cancel once the toy has fallen silent."""

    when = None

    def __call__(self, log):
        if not self.when and log.steps and log.steps[-1].startswith("Silent"):
            self.pids = log.steps[-1].split()[2:]
            assert all(map(alive, self.pids))
            self.when = time.monotonic()
            log.cancel()

    def check(self):
        # A killed worker lingers until the system next schedules it.
        while any(map(alive, self.pids)) and time.monotonic() - self.when < 2:
            time.sleep(0.01)
        assert not any(map(alive, self.pids))
        assert time.monotonic() - self.when < 2


def check_results_load_named_styled_and_in_order(tmp):
    bed = scratch("Bed", "Polygon", [(SQUARE, 0)])
    done = run(Path(tmp, "June"), SITES=sites("In", [1, 2, 40, None]), BED=bed)
    bands = {"✓ Map": ["Map, 2011 (per m²)", "✓ Map, 2012 (per m²)"]}
    tree = [outline(it) for it in PROJECT.layerTreeRoot().children()]
    assert tree == [{"✓ Toy: June": ["✓ Sites <i>", "✓ Outline", bands]}, "✓ In", "✓ Bed"]
    for band, year in enumerate((2011, 2012), 1):
        renderer = named(f"Map, {year} (per m²)").renderer()
        colours = renderer.shader().rasterShaderFunction()
        assert renderer.band() == band
        assert [colours.shade(it)[1:4] for it in (0, 7)] == [(68, 1, 84), (253, 231, 37)]  # Viridis
        assert colours.legendSettings().suffix() == " per m²"
    assert named("Outline").renderer().symbol().symbolLayer(0).brushStyle() == 0
    *classes, blank = named("Sites <i>").renderer().rootRule().children()
    assert classes[0].symbol().size() < classes[-1].symbol().size()
    assert (classes[0].label(), blank.label()) == ("1 to 10", "no value")

    assert done["GROUP"] == "last"
    assert done.log.warnings == ["A <b>warning</b> about “Cell size” (CELL_SIZE)."]
    assert done.log.percents == sorted(done.log.percents)
    assert {50, 90} <= set(done.log.percents)


def check_a_second_run_into_one_folder_replaces_the_layers_only_if_it_succeeds(tmp):
    layer = sites()
    first = run(tmp, SITES=layer)
    own = opened(first["POINTS"], "Mine")
    named("Sites <i>").setOpacity(0.5)
    named("Map, 2011 (per m²)").renderer().setOpacity(0.25)
    mine, ours, given = map(outline, PROJECT.layerTreeRoot().children())
    assert "no column 'm'" in run(tmp, SITES=sites("Other", [5]), COUNT="m").error
    assert all(it.isValid() for it in PROJECT.mapLayers().values())
    assert (named("Sites <i>").opacity(), own.featureCount()) == (0.5, 4)
    assert named("Map, 2011 (per m²)").renderer().opacity() == 0.25
    assert not list(Path(tmp).rglob("Other*"))
    PROJECT.removeMapLayer(named("Other"))

    layer.setSubsetString("n > 2")
    assert run(tmp, SITES=layer, POWER=1)["TOTAL"] == 12
    assert outline(PROJECT.layerTreeRoot()) == {"✓ ": [ours, mine, given]}
    assert named("Map, 2012 (per m²)").renderer().classificationMax() == 4
    assert own.featureCount() == 2
    assert "results of 'toy' that you are using" in run(tmp, SITES=own).error


def check_cancel_stops_a_silent_step_and_its_workers(tmp):
    run(tmp, SITES=sites(), LOAD=False)
    before, cancel = contents(tmp), Canceller()
    done = run(tmp, SITES=sites("Other"), MISHAP="hang", meanwhile=cancel)
    cancel.check()
    assert not done.ok
    assert contents(tmp) == before


def check_cancel_is_heard_on_the_main_thread_as_in_a_batch(tmp):
    log, cancel, timer = Log(), Canceller(), QTimer()
    timer.timeout.connect(lambda: cancel(log))
    timer.start(20)
    values = {"SITES": sites(), "MISHAP": "hang", "OUT": f"{tmp}/new"}
    _, ok = algorithm(TOY).run(values, new_context(), log)
    timer.stop()
    cancel.check()
    assert not ok
    assert not Path(tmp, "new").exists()


def check_bad_input_gets_a_plain_message(tmp):
    def error(**values):
        return run(Path(tmp, "out"), **{"SITES": sites(), **values}).error

    words = scratch("Quadrats", "Point", [("POINT(417000 4941000)", "few")], "&field=n:string")
    assert error(SITES=words).startswith("Quadrats.gpkg, row 1, column 'n': 'few' is not a number")
    assert error(RUNS="2.5") == "“Runs” (RUNS) must be a whole number, not 2.5."
    assert "Did you mean 'random'?" in error(METHOD="randon")
    assert error(SITES=None) == "“Sites” (SITES) is needed."
    assert "'gone.csv' is not a file" in error(SITES="gone.csv")
    assert error(SCALE="a=1,5").startswith("“Scale” (SCALE) 5 must be a number")
    assert "both a number and a column" in error(AREA=1, AREA_COLUMN="n")
    assert "no features" in error(SITES=QgsProcessingFeatureSourceDefinition(words.id(), True))
    assert "stopped unexpectedly (exit code 1). ZeroDivisionError" in error(MISHAP="crash")
    assert not Path(tmp, "out").exists()


def check_a_missing_engine_says_what_to_do(tmp):
    engine = os.environ.pop("SPATIAL_SHRIMP_PYTHON")
    try:
        assert "not set up yet. Run “Set up the engine”" in run(tmp, SITES=sites()).error
        from qgis.gui import QgsFileWidget
        from spatial_shrimp_qgis.options_page import OptionsFactory

        for python, fault in (("/usr/bin/python3", "does not have the engine"), (tmp, "not a Py")):
            page = OptionsFactory().createWidget()
            page.findChild(QgsFileWidget).setFilePath(python)
            page.apply()
            assert fault in run(tmp, SITES=sites()).error
    finally:
        os.environ["SPATIAL_SHRIMP_PYTHON"] = engine
        QgsSettings().remove("spatialshrimp")


def chain(path, steps):
    """A model, saved and loaded again. Each step is (id, algorithm, sources)."""
    model = QgsProcessingModelAlgorithm("chain")
    model.addModelParameter(
        QgsProcessingParameterFeatureSource("INPUT"), QgsProcessingModelParameter("INPUT")
    )
    for name, what, sources in steps:
        child = QgsProcessingModelChildAlgorithm(what)
        child.setChildId(name)
        inputs = [it for it in child.algorithm().parameterDefinitions() if not it.isDestination()]
        defaults = {it.name(): it.defaultValue() for it in inputs}  # As the designer fills in.
        for parameter, source in {**defaults, **sources}.items():
            source = source if isinstance(source, From) else From.fromStaticValue(source)
            child.addParameterSources(parameter, [source])
        model.addChildAlgorithm(child)
    model.toFile(str(path))
    loaded = QgsProcessingModelAlgorithm()
    assert loaded.fromFile(str(path))
    assert loaded.validate()[0], loaded.validate()
    return loaded


def check_a_model_chains_layers_and_numbers(tmp):
    large = {"INPUT": From.fromModelParameter("INPUT"), "EXPRESSION": "n > 1"}
    first = {"SITES": From.fromChildOutput("large", "OUTPUT"), "METHOD": "random", "LOAD": False}
    second = {
        "SITES": From.fromChildOutput("first", "POINTS"),
        "DEPTH": From.fromChildOutput("first", "MAP"),
        "POWER": From.fromChildOutput("first", "ROWS"),
    }
    steps = [("large", "native:extractbyexpression", large), ("first", TOY, first)]
    model = chain(Path(tmp, "chain.model3"), [*steps, ("second", TOY, second)])
    last = run(tmp, model, INPUT=sites())["CHILD_RESULTS"]["second"]
    assert (last["TOTAL"], last["DEEPEST"]) == (14, 6)
    assert named("Map, 2012 (per m²)").renderer().classificationMax() == 3 * 3 + 1
