"""Fixtures for every test."""

import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from spatial_shrimp.cli import command

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _absent(reason):
    """CI must run everything, so there a missing need is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def absent():
    """Call with a reason when something that the test needs is not installed."""
    return _absent


@pytest.fixture(scope="session")
def shared():
    """Other people's data, which is read where it lies."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        _absent("the real data in ../shared/data is not here")
    return folder


@pytest.fixture(scope="session")
def program():
    """`program("jags")` is that program's path."""
    return lambda name: shutil.which(name) or _absent(f"{name} is not installed")


@pytest.fixture(scope="session")
def samples():
    return ROOT / "sample_data"


@dataclass
class Run:
    out: Path
    summary: dict

    @property
    def results(self):
        return self.summary["results"]

    @property
    def warnings(self):
        return " ".join(self.summary["warnings"])

    @property
    def report(self):
        return (self.out / "report.html").read_text(encoding="utf-8")


def _invoke(words, out):
    words = [*map(str, words), "--out", str(out), "--json"]
    return CliRunner().invoke(command, words, catch_exceptions=False)


@pytest.fixture(scope="session")
def run_tool(tmp_path_factory):
    """`run_tool("bed", "--edge", path)` runs the command in this process, and must succeed."""

    def run(*words, out=None):
        out = out or tmp_path_factory.mktemp("out")
        result = _invoke(words, out)
        assert result.exit_code == 0, result.stderr
        return Run(out, json.loads(result.stdout))

    return run


@pytest.fixture(scope="session")
def refused(tmp_path_factory):
    """Like `run_tool`, but the command must exit 2. Gives its message."""

    def run(*words, out=None):
        result = _invoke(words, out or tmp_path_factory.mktemp("out"))
        assert (result.exit_code, result.stdout) == (2, ""), result.output
        return result.stderr.partition("Error: ")[2]

    return run
