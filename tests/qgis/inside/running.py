"""Progress, messages and cancelling, inside QGIS."""

import os
import time
from pathlib import Path

from qgis.core import QgsNetworkAccessManager, QgsProcessingFeatureSourceDefinition, QgsSettings
from qgis.PyQt.QtCore import QTimer
from support import TOY, Log, algorithm, contents, new_context, run, scratch, sites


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


def check_progress_warnings_and_notes_reach_the_log(tmp):
    done = run(tmp, SITES=sites(), NO_REPORT=True)
    assert done["GROUP"] == "2012"
    assert done.log.warnings == ["A <b>warning</b> about “Cell size” (CELL_SIZE)."]
    assert done.log.infos[-2:] == ["A note about “Power” (POWER).", "The total is 15."]
    assert done.log.percents == sorted(done.log.percents)
    assert any(0 < percent < 100 for percent in done.log.percents)
    assert "REPORT" not in done.results
    assert not Path(tmp, "report.html").exists()


def check_warnings_of_surveys_that_do_not_show_go_last(tmp):
    from spatial_shrimp_qgis.runs import Run

    old, middle, latest, general = warnings = ["2011: a", "2012: b", "2013: c", "Of every year."]
    results = [{"group": year} for year in ("2011", "2011", "2012", "2013", "2013")]
    tool = {"options": [], "reading_options": []}
    done = Run(tool, Path(tmp), {"results": results, "warnings": warnings})
    assert done.warnings() == [latest, general, old, middle]
    assert done.warnings("2012") == [middle, latest, general, old]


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
    assert "Clear one of them" in error(COUNT="n", COUNT_TEXT="n+n")
    assert "both a number and a column" in error(AREA=1, AREA_COLUMN="n")
    assert "no features" in error(SITES=QgsProcessingFeatureSourceDefinition(words.id(), True))
    assert "stopped unexpectedly (exit code 1). ZeroDivisionError" in error(MISHAP="crash")
    assert not Path(tmp, "out").exists()


def check_a_missing_engine_says_what_to_do(tmp):
    engine = os.environ.pop("SPATIAL_SHRIMP_PYTHON")
    try:
        assert "not set up yet. Run “Set up the engine”" in run(tmp, SITES=sites()).error
        from qgis.gui import QgsFileWidget
        from spatial_shrimp_qgis.desktop.options_page import OptionsFactory

        for python, fault in (("/usr/bin/python3", "does not have the engine"), (tmp, "not a Py")):
            page = OptionsFactory().createWidget()
            page.findChild(QgsFileWidget).setFilePath(python)
            page.apply()
            assert fault in run(tmp, SITES=sites()).error
    finally:
        os.environ["SPATIAL_SHRIMP_PYTHON"] = engine
        QgsSettings().remove("spatialshrimp")


def check_the_proxy_of_qgis_is_handed_on(tmp):
    from spatial_shrimp_qgis.settings import proxy_variables

    assert proxy_variables() == {}
    proxy = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": "3128"}
    for key, value in {**proxy, "User": "dom\\her", "Password": "p@ss/1"}.items():
        QgsSettings().setValue(f"proxy/proxy{key}", value)
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    found = proxy_variables()
    QgsSettings().remove("proxy")
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    assert found["HTTPS_PROXY"] == "http://dom%5Cher:p%40ss%2F1@127.0.0.1:3128"
