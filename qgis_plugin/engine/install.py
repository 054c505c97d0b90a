"""Installing the zip's source, with its dependencies, into the engine's environment."""

from __future__ import annotations

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from .bundle import Bundle
from .child import run_python
from .environment import Environment, requirement
from .errors import Problem
from .feedback import Feedback
from .pythons import choose

_PIP = ("-m", "pip", "install", "--no-input", "--disable-pip-version-check", "--progress-bar=off")
# A library with no wheel would need a compiler, and fail only after many minutes.
_WHEELS_ONLY = "--only-binary=:all:"
# Loading every tool proves the libraries, and builds the font cache that would slow a first run.
_TRY_OUT = "from spatial_shrimp.tools import catalogue; catalogue()"

_OFFLINE = (
    "The engine's libraries could not be fetched. Connect to the internet and run setup again. "
    "Behind a proxy, set HTTPS_PROXY under Settings > Options > System > Environment, and "
    "restart QGIS."
)
_NO_WHEEL = (
    "A library that the engine needs is not offered for this Python or this computer. Install "
    "64-bit Python 3.13, and run setup with “Start afresh” ticked and that Python named under "
    "Advanced Parameters (BASE_PYTHON)."
)
_ADVICE = (
    (r"No space left|Errno 28|WinError 112", "The disk is full. Free 2 GB and run setup again."),
    (
        r"Long Path|WinError 206",
        "A path is too long for Windows. Turn on long paths in Windows and run setup again.",
    ),
    (r"Retrying \(|ConnectionError|ProxyError|SSLError|timed out|Could not fetch URL", _OFFLINE),
    (r"(hatchling|setuptools).*from versions: none", _OFFLINE),
    (r"No matching distribution|ResolutionImpossible", _NO_WHEEL),
)


def install(
    environment: Environment,
    bundle: Bundle,
    feedback: Feedback,
    *,
    extras: Sequence[str],
    pythons: Sequence[Path],
    afresh: bool = False,
) -> None:
    """Bring the environment up to date, doing no more than it needs. Extras are never dropped."""
    before = environment.installed()
    wanted = sorted({*extras, *(before["extras"] if before else ())} & set(bundle.extras))
    after = {"version": bundle.version, "digest": bundle.digest, "extras": wanted}
    if afresh or before is None or not _works(environment, feedback):
        base = choose(pythons, bundle.oldest_python, feedback.isCanceled)
        _create(environment, base, feedback)
        before = None
    elif before == after:
        feedback.pushInfo("The engine is already up to date.")
        return
    elif before["digest"] != bundle.digest:
        feedback.pushInfo(f"Replacing the engine of another version ({before['version']}).")

    pip = _Pip(feedback)
    environment.stamp.unlink(missing_ok=True)
    try:
        pip.install(environment.python, bundle.source, wanted)
    except Problem:
        if before and not pip.began:
            environment.mark(before)  # Nothing was touched, so what worked still works.
        raise
    if not _works(environment, feedback):
        raise Problem(
            "The engine was installed but does not start; the log above says why. Run setup "
            "again with another Python named under Advanced Parameters (BASE_PYTHON)."
        )
    environment.mark(after)


def _works(environment: Environment, feedback: Feedback) -> bool:
    feedback.setProgressText("Checking the engine")
    if not environment.python.exists():
        return False
    lines: list[str] = []
    failed = run_python(environment.python, ["-c", _TRY_OUT], lines.append, feedback.isCanceled)
    if failed and lines:
        feedback.pushConsoleInfo(lines[-1])
    return not failed


def _create(environment: Environment, base: Path, feedback: Feedback) -> None:
    feedback.setProgressText(f"Making an environment from {base}")
    feedback.setProgress(2)
    environment.stamp.unlink(missing_ok=True)
    if environment.folder.exists():
        shutil.rmtree(environment.folder)
    words = ["-m", "venv", str(environment.folder)]
    if run_python(base, words, feedback.pushConsoleInfo, feedback.isCanceled):
        raise Problem(
            f"{base} could not make an environment in {environment.folder}. Check that the disk "
            "has room and that the folder can be written to, and run setup again."
        )


class _Pip:
    """Runs pip, and turns what it prints into progress and advice."""

    def __init__(self, feedback: Feedback) -> None:
        self.began = False
        """Whether pip has started to change the environment."""
        self._feedback = feedback
        self._lines: list[str] = []
        self._percent = 10.0

    def install(self, python: Path, source: Path, extras: Sequence[str]) -> None:
        self._feedback.setProgressText("Fetching the engine's libraries")
        self._feedback.setProgress(self._percent)
        words = [*_PIP, _WHEELS_ONLY, "--retries=2", requirement(".", extras)]
        if run_python(python, words, self._hear, self._feedback.isCanceled, folder=source):
            log = "\n".join(self._lines)
            known = (advice for sign, advice in _ADVICE if re.search(sign, log))
            raise Problem(next(known, "pip failed, as the log above says. Run setup again."))
        self._feedback.setProgress(92)

    def _hear(self, line: str) -> None:
        self._lines.append(line)
        if line.startswith(("Collecting", "  Downloading", "Downloading", "Using cached")):
            # How many libraries there are is not known ahead, so the bar nears 70% ever slower.
            self._percent += (70 - self._percent) / 40
        elif line.startswith("Installing collected packages"):
            self.began = True
            self._percent = 75
            self._feedback.setProgressText("Installing them, which takes a minute or two")
        self._feedback.setProgress(self._percent)
        if line.strip() and not line.startswith("Requirement already"):
            self._feedback.pushConsoleInfo(line)
