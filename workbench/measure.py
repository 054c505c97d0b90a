"""Clocks and memory gauges."""

import compileall
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from workbench.pages import ROOT, Unavailable


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float
    stdout: str


def program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise Unavailable(f"{name} is not installed")
    return path


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, which is the one that other processes disturbed least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(*words: object) -> Usage:
    """A whole process. GNU time starts it, or it would inherit our own peak memory."""
    with tempfile.TemporaryDirectory() as scratch:
        gauge = Path(scratch) / "kilobytes"
        command = [program("time"), "-f", "%M", "-o", str(gauge), *map(str, words)]
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)
        seconds = time.perf_counter() - start
        if done.returncode:
            raise RuntimeError(f"{words} failed:\n{done.stderr[-3000:]}")
        return Usage(seconds, int(gauge.read_text()) * 1024 / 1e6, done.stdout)


def quickest(run: Callable[..., Usage], *words: object) -> Usage:
    """The quickest of three runs, or of as many as begin within 12 seconds."""
    runs = [run(*words)]
    while len(runs) < 3 and sum(it.seconds for it in runs) < 12:
        runs.append(run(*words))
    return min(runs, key=lambda it: it.seconds)


@cache
def _as_installed() -> None:
    """An install compiles a package's modules. A checkout may have been told not to."""
    compileall.compile_dir(ROOT / "spatial_shrimp", quiet=1)


def tool(*words: object) -> Usage:
    """Our command, as a whole process."""
    _as_installed()
    return process(sys.executable, "-m", "spatial_shrimp", *words)
