"""Files for the readers' tests."""

import subprocess
import sys
import textwrap

import pytest

from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table


@pytest.fixture
def warned():
    """Every warning that the test's sources have given."""
    return []


@pytest.fixture
def source(tmp_path, warned):
    """`source("a.csv", content, **options)`. Without content, the test has written the file."""

    def make(name, content=None, **options):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Source(path, option="sites", warn=warned.append, **options)

    return make


@pytest.fixture
def table(source):
    return lambda content, **options: read_table(source("t.csv", content, **options))


@pytest.fixture
def child(tmp_path):
    """Run code in a process of its own, which may then cap itself. Gives the lines it prints."""
    pytest.importorskip("resource")

    def run(code):
        done = subprocess.run(
            [sys.executable, "-c", textwrap.dedent(code), str(tmp_path)],
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr[-2000:]
        return done.stdout.splitlines()

    return run
