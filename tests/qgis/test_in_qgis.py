"""The toy tool in real QGIS. The checks themselves are in inside/, and run under QGIS's Python."""

import json
import re
from pathlib import Path

import pytest

from spatial_shrimp.frame import options

CHECKS = [
    f"{path.stem}.{name}"
    for path in sorted((Path(__file__).parent / "inside").glob("*.py"))
    for name in re.findall(r"^def (check_\w+)", path.read_text(encoding="utf-8"), re.MULTILINE)
]


@pytest.mark.parametrize("check", CHECKS)
def test_in_qgis(toy_qgis, check, tmp_path):
    toy_qgis.call(check, tmp_path)


def test_a_new_tool_gets_native_widgets_with_no_plugin_code(toy_qgis):
    toy = toy_qgis.call("dialogs.declared")["toy"]
    expected = {"SITES": "source", "CORES": "source", "TIDE": "file", "DEPTH": "raster"}
    expected |= {"MAPS": "multilayer", "COUNT": "field", "LEVEL": "string", "AREA": "number"}
    expected |= {"AREA_COLUMN": "field", "METHOD": "enum", "EXPECTED": "boolean", "CRS": "crs"}
    expected |= {"SCALE": "matrix", "OUT": "folderDestination"}
    assert {name: toy["parameters"][name] for name in expected} == expected
    assert "n &lt; 5 &amp; &lt;b&gt; is text" in toy["help"]


def test_the_toy_has_every_kind_of_option():
    toy = (Path(__file__).parent / "toy.py").read_text(encoding="utf-8")
    classes = [it for it in vars(options).values() if isinstance(it, type)]
    kinds = {it.__name__ for it in classes if issubclass(it, options.Option)} - {"Option"}
    assert set(re.findall(r"kinds\.(\w+)", toy)) == kinds


def test_qgis_process_takes_values_as_a_shell_does(toy_qgis, tmp_path):
    sites = tmp_path / "côte 1.csv"
    sites.write_text("lon,lat,n,m2\n-124.04,44.62,3,1\n")
    given = {"method": "random", "area": "m2", "scale": ["a=1", "b=2"], "note": "a=b, c"}
    results = toy_qgis.profile.run("toy", {"sites": sites, **given, "out": tmp_path / "out"})
    settings = json.loads(Path(results["SUMMARY"]).read_bytes())["settings"]
    assert results["TOTAL"] == 3
    assert {name: settings[name] for name in given} == {**given, "scale": {"a": 1, "b": 2}}
    assert (settings["power"], settings["cell_size"], settings["expected"]) == (2, None, False)


def test_qgis_process_fails_plainly(toy_qgis, tmp_path):
    words = ("run", "spatialshrimp:toy", f"--SITES={__file__}", "--POWER=11", f"--OUT={tmp_path}")
    done = toy_qgis.profile.process(*words)
    assert done.returncode
    assert "“Power” (POWER) must be at least 0 and at most 10" in done.stderr
    assert "Traceback" not in done.stdout + done.stderr
