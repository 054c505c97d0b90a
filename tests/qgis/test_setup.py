"""Set-up with the real uv, venv and pip, on a tiny engine, against servers of our own.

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
from uv import find_uv_bin

from qgis_plugin.engine.bundle import Bundle
from qgis_plugin.engine.environment import Environment, check_named
from qgis_plugin.engine.errors import Cancelled, Problem
from qgis_plugin.engine.fetching import OWN_PYTHON, Sources
from qgis_plugin.engine.install import install
from spatial_shrimp.version import __version__
from workbench.mirror import python_mirror, serving

PYTHON = Path(sys.executable)
HERE = Sources([PYTHON])


def wheel(index, name, version, files=None, tag="py3-none-any"):
    info = f"{name}-{version}.dist-info"
    files = {
        **(files or {f"{name}.py": f"VERSION = '{version}'"}),
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}\n",
        f"{info}/RECORD": "",
    }
    (index / name).mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(index / name / f"{name}-{version}-{tag}.whl", "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)


def tiny_engine(folder, version):
    files = {
        "spatial_shrimp/__init__.py": "import library",
        "spatial_shrimp/version.py": f"__version__ = '{version}'",
        "spatial_shrimp/tools.py": "catalogue = list",
        "spatial_shrimp/warm_up.py": "",
        "sample_data/README.md": "",
        "tested.txt": "library<=2\nsampler<=1\nuv<=1\n",
        "requirements.txt": "-c tested.txt\nlibrary>=1\n",
        "requirements-bayes.txt": "sampler\n",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return Bundle(folder, version, f"digest of {version}", [3, 11], {"bayes": ["sampler"]}, [])


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def never():
    return False


class Computer:
    """Its only index is a folder of ours, which has uv and three versions of a library."""

    def __init__(self, folder):
        self.index = folder / "index"
        self.environment = Environment(folder / "profilé 1")
        self.engine = tiny_engine(folder / "source 1", "1.0")
        launcher = f'#!/bin/sh\nexec "{find_uv_bin()}" "$@"\n'
        wheel(self.index, "uv", "1", {"uv-1.data/scripts/uv": launcher})
        for version in "123":
            wheel(self.index, "library", version)

    def set_up(self, sources=HERE, *, engine=None, extras=(), cancelled=never):
        self.feedback = Mock(isCanceled=cancelled)
        install(self.environment, engine or self.engine, sources, self.feedback, extras=extras)
        return " ".join(call.args[0] for call in self.feedback.pushInfo.call_args_list)

    def library(self):
        """Its version, and what installed it."""
        (info,) = self.environment.venv.glob("lib/*/site-packages/library-*")
        return info.stem.removeprefix("library-"), (info / "INSTALLER").read_text().strip()


@pytest.fixture
def computer(tmp_path, monkeypatch):
    for name in [
        it for it in os.environ if it.startswith(("PIP_", "UV_")) or "PROXY" in it.upper()
    ]:
        monkeypatch.delenv(name)
    made = Computer(tmp_path)
    with serving(made.index) as made.address:
        quiet = {"PIP_CONFIG_FILE": os.devnull, "UV_NO_CONFIG": "1", "UV_HTTP_RETRIES": "0"}
        ours = {"PIP_INDEX_URL": made.address, "UV_PYTHON_DOWNLOADS": "never"}
        for name, value in {**quiet, **ours, "PIP_NO_CACHE_DIR": "1"}.items():
            monkeypatch.setenv(name, value)
        yield made


@pytest.fixture
def hangs_up():
    """A server of ours that notes what it is told, and hangs up."""
    heard = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            heard.append(self.request.recv(4096).decode(errors="replace"))

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"127.0.0.1:{server.server_address[1]}", heard
        server.shutdown()


def test_the_life_of_an_environment(computer, hangs_up, tmp_path, monkeypatch):
    environment, first = computer.environment, computer.engine
    second = tiny_engine(tmp_path / "source 2", "2.0")

    def refusal(bundle, *extras):
        with pytest.raises(Problem, match="spatialshrimp:setup") as problem:
            environment.ready(bundle, extras, never)
        return str(problem.value)

    assert "not set up yet" in refusal(first)
    with pytest.raises(Cancelled):
        computer.set_up(cancelled=environment.python.exists)
    assert "cut off" in refusal(first)

    assert "No Python could be downloaded" in computer.set_up()
    assert computer.library() == ("2", "uv")  # The tested version, and not the newest.
    percents = [call.args[0] for call in computer.feedback.setProgress.call_args_list]
    assert percents == sorted(percents)
    assert not (environment.folder / "downloads").exists()
    assert "up to date" in computer.set_up()
    assert "BAYES=true" in refusal(first, "bayes")

    with monkeypatch.context() as offline, pytest.raises(Problem, match="Connect to the internet"):
        offline.setenv("PIP_INDEX_URL", f"http://{hangs_up[0]}")
        computer.set_up(extras=["bayes"])
    wheel(computer.index, "sampler", "1", tag="py3-none-win_amd64")
    with pytest.raises(
        Problem, match=r"lacks a wheel of sampler for this computer.*without extras"
    ):
        computer.set_up(extras=["bayes"])
    assert environment.ready(first, [], never) == environment.python  # It still works.

    wheel(tmp_path / "wheels, 1", "sampler", "1")
    computer.set_up(replace(HERE, wheels=tmp_path / "wheels, 1" / "sampler"), extras=["bayes"])
    assert "(1.0) is from another version of this plugin (2.0)" in refusal(second)
    computer.set_up(engine=second)
    assert environment.ready(second, ["bayes"], never) == environment.python
    assert check_named(environment.python, second, ["bayes"], never) == environment.python

    environment.python.unlink()
    assert "no longer starts" in refusal(second)


def test_the_engine_downloads_a_python_of_its_own(computer, tmp_path, monkeypatch):
    """The download is a stand-in, which notes that it ran and then hands over to this Python."""
    build, ran = tmp_path / "build", tmp_path / "ran"
    script(build / "bin" / f"python{OWN_PYTHON}", f'echo "$@" >> "{ran}"; exec "{PYTHON}" "$@"')
    settings = build / "lib" / f"python{OWN_PYTHON}" / "_sysconfigdata__linux_x86_64-linux-gnu.py"
    settings.parent.mkdir(parents=True)
    settings.write_text("# system configuration\nbuild_time_vars = {}\n")
    # As in QGIS on a Mac: too old for the engine, but able to fetch uv.
    old = script(
        tmp_path / "old",
        f"""case $2 in *version_info*) echo '{{"version": [3, 9]}}';; *) "{PYTHON}" "$@";; esac""",
    )
    with python_mirror(tmp_path / "mirror", build) as variables:
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        computer.set_up(Sources([old]))
    assert "-m venv" in ran.read_text()
    assert computer.environment.ready(computer.engine, [], never)


def test_each_python_is_tried_until_one_will_do(computer, tmp_path):
    """The wrapper is like that of QGIS on a Mac: it starts, but what it makes does not."""
    broken = f'rm "{computer.environment.python}"; touch "{computer.environment.python}"'
    wrapper = script(tmp_path / "python", f'"{PYTHON}" "$@"; [ "$2" != venv ] || {{ {broken}; }}')
    (computer.index / "uv" / "uv-1-py3-none-any.whl").unlink()
    (computer.index / "library" / "library-2-py3-none-any.whl").unlink()
    wheel(computer.index, "library", "2", tag="py3-none-win_amd64")
    with pytest.raises(Problem, match=r"needs Python 3\.11.*gone does not start.*Install 64-bit"):
        computer.set_up(Sources([tmp_path / "gone"]))
    told = computer.set_up(Sources([wrapper, PYTHON]))
    assert "python makes an environment that does not start. Trying another" in told
    assert "Older than the versions we tested, but supported: library 1." in told
    assert computer.library() == ("1", "pip")


def test_downloads_go_through_the_proxy_and_its_password_stays_out_of_the_log(computer, hangs_up):
    computer.set_up()
    address, heard = hangs_up
    proxy = dict.fromkeys(("HTTP_PROXY", "http_proxy"), f"http://her:s3cret@{address}")
    with pytest.raises(Problem, match="Options > Network"):
        computer.set_up(replace(HERE, proxy=proxy), extras=["bayes"])
    assert {agent for agent in ("uv/", "pip/") if any(agent in it for it in heard)} == {
        "uv/",
        "pip/",
    }
    assert all("aGVyOnMzY3JldA==" in request for request in heard)
    assert "s3cret" not in str(computer.feedback.mock_calls)


def test_a_named_python_must_have_this_version_and_the_extra(tmp_path):
    bundle = Bundle(tmp_path, __version__, "", [3, 11], {"bayes": ["no-such-sampler"]}, [])
    assert check_named(PYTHON, bundle, [], never) == PYTHON
    with pytest.raises(Problem, match=f"has version {__version__} of the engine, and this is 9"):
        check_named(PYTHON, replace(bundle, version="9"), [], never)
    with pytest.raises(Problem, match="lacks the extra") as problem:
        check_named(PYTHON, bundle, ["bayes"], never)
    assert f'pip install "{tmp_path}[bayes]"' in str(problem.value)
