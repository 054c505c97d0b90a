"""Set-up with real venv and pip, on a tiny engine that needs no index.

validation/qgis.py installs the real engine.
"""

import os
import socketserver
import sys
import threading
import zipfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import pytest

from qgis_plugin.engine.bundle import Bundle
from qgis_plugin.engine.environment import Environment, check_named
from qgis_plugin.engine.errors import Cancelled, Problem
from qgis_plugin.engine.install import install
from spatial_shrimp.version import __version__

PYPROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
BACKEND = """import pathlib, shutil

def build_wheel(folder, *args, **settings):
    return pathlib.Path(shutil.copy(next(pathlib.Path().glob("*.whl")), folder)).name
"""


def wheel(folder, name, version, files, metadata=""):
    info = f"{name}-{version}.dist-info"
    files[f"{info}/METADATA"] = (
        f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{metadata}"
    )
    files[f"{info}/WHEEL"] = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    folder.mkdir()
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        for path, text in {**files, f"{info}/RECORD": ""}.items():
            archive.writestr(path, text)


def tiny_engine(folder, version):
    files = {
        "spatial_shrimp/__init__.py": "",
        "spatial_shrimp/version.py": f"__version__ = '{version}'",
        "spatial_shrimp/tools.py": "catalogue = list",
    }
    extra = "Provides-Extra: bayes\nRequires-Dist: sampler; extra == 'bayes'\n"
    wheel(folder, "spatial_shrimp", version, files, extra)
    (folder / "pyproject.toml").write_text(PYPROJECT)
    (folder / "backend.py").write_text(BACKEND)
    return Bundle(folder, version, f"digest of {version}", [3, 11], {"bayes": ["sampler"]}, [])


def never():
    return False


@pytest.fixture
def dead_index(monkeypatch):
    """pip's only index is a server of our own that hangs up."""
    for name in [it for it in os.environ if it.startswith("PIP_") or "PROXY" in it.upper()]:
        monkeypatch.delenv(name)
    with socketserver.TCPServer(("127.0.0.1", 0), socketserver.BaseRequestHandler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{server.server_address[1]}")
        yield
        server.shutdown()


def test_the_life_of_an_environment(tmp_path, dead_index, monkeypatch):
    environment = Environment(tmp_path / "profilé 1")
    first, second = (tiny_engine(tmp_path / f"source {it}", it) for it in ("1.0", "2.0"))

    def set_up(bundle, *extras, cancelled=never):
        feedback = Mock(isCanceled=cancelled)
        install(environment, bundle, feedback, extras=extras, pythons=[Path(sys.executable)])
        return feedback

    def refusal(bundle, *extras):
        with pytest.raises(Problem, match="spatialshrimp:setup") as problem:
            environment.ready(bundle, extras, never)
        return str(problem.value)

    assert "not set up yet" in refusal(first)
    with pytest.raises(Cancelled):
        set_up(first, cancelled=environment.python.exists)
    assert "cut off" in refusal(first)

    percents = [call.args[0] for call in set_up(first).setProgress.call_args_list]
    assert percents == sorted(percents)
    assert len(set(percents)) > 3
    assert "up to date" in set_up(first).pushInfo.call_args.args[0]
    assert "BAYES=true" in refusal(first, "bayes")

    with pytest.raises(Problem, match="Connect to the internet"):
        set_up(first, "bayes")
    assert environment.ready(first, [], never) == environment.python  # It still works.

    wheel(tmp_path / "wheels", "sampler", "1.0", {})
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path / "wheels"))
    set_up(first, "bayes")
    assert "(1.0) is from another version of this plugin (2.0)" in refusal(second)
    set_up(second)
    assert environment.ready(second, ["bayes"], never) == environment.python
    assert check_named(environment.python, second, ["bayes"], never) == environment.python

    environment.python.unlink()
    assert "no longer starts" in refusal(second)


def test_a_named_python_must_have_this_version_and_the_extra(tmp_path):
    python = Path(sys.executable)
    bundle = Bundle(tmp_path, __version__, "", [3, 11], {"bayes": ["no-such-sampler"]}, [])
    assert check_named(python, bundle, [], never) == python
    with pytest.raises(Problem, match=f"has version {__version__} of the engine, and this is 9"):
        check_named(python, replace(bundle, version="9"), [], never)
    with pytest.raises(Problem, match="lacks the extra") as problem:
        check_named(python, bundle, ["bayes"], never)
    assert f'pip install "{tmp_path}[bayes]"' in str(problem.value)
