"""The engine's first run, made during set-up: it proves the libraries and compiles the kernels."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from .child import POLL_SECONDS, run_program
from .environment import Environment
from .errors import Unsuitable
from .feedback import Feedback

_LOAD_EVERY_TOOL = ["-c", "from spatial_shrimp.tools import catalogue; catalogue()"]
_LANES = ("0", "1")
_USUAL_SECONDS = 15


def loads(python: Path, cancelled: Callable[[], bool]) -> bool:
    return python.exists() and not run_program(python, _LOAD_EVERY_TOOL, lambda _: None, cancelled)


def warm_up(environment: Environment, feedback: Feedback) -> None:
    feedback.setProgressText("Compiling the engine, and trying it on the sample data")
    stop = threading.Event()

    def follow(lane: str) -> None:
        lines: list[str] = []
        words = ["-m", "spatial_shrimp.warm_up", lane]
        if run_program(environment.python, words, lines.append, stop.is_set):
            raise Unsuitable(f"cannot run the engine ({lines[-1] if lines else 'it crashed'})")

    with ThreadPoolExecutor() as pool:
        running, percent = [pool.submit(follow, lane) for lane in _LANES], 60.0
        while wait(running, POLL_SECONDS).not_done:
            # How long it takes is not known ahead, so the bar nears its end ever slower.
            percent += (99 - percent) * POLL_SECONDS / _USUAL_SECONDS
            feedback.setProgress(percent)
            if feedback.isCanceled():
                stop.set()
        for lane in running:
            lane.result()
