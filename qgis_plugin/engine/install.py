"""Setting up the engine: an environment, its libraries, the zip's source, and a first run."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from .bundle import Bundle
from .child import run_program
from .environment import Environment
from .errors import Cancelled, Problem, Unsuitable
from .feedback import Feedback
from .fetching import OWN_PYTHON, Fetcher, Sources, older_than_tested
from .pythons import ask, dotted, suitable
from .warm_up import loads, warm_up

_PROBE = """
import json, sys, sysconfig
lacks = []
for name in ("ssl", "sqlite3", "ctypes", "zlib", "bz2", "lzma"):
    try:
        __import__(name)
    except ImportError:
        lacks.append(name)
inside = sys.prefix != sys.base_prefix
print(json.dumps({"lacks": lacks, "inside": inside, "site": sysconfig.get_path("purelib")}))
"""
# OSGeo4W keeps the DLLs of Python's own modules among QGIS's, where an environment does not look.
# That folder is opened only while they load, so that the engine never meets QGIS's GDAL or PROJ.
_BORROW_DLLS = """\
import os

if os.path.isdir({folder}):
    with os.add_dll_directory({folder}):
        for name in ("_sqlite3", "_ssl", "_hashlib", "_ctypes", "zlib", "_bz2", "_lzma", "pyexpat"):
            try:
                __import__(name)
            except ImportError:
                pass
"""
_OTHERWISE = "Run setup again without extras, or with “Start afresh” (AFRESH) ticked."


def install(
    environment: Environment,
    bundle: Bundle,
    sources: Sources,
    feedback: Feedback,
    *,
    extras: Sequence[str],
    afresh: bool = False,
) -> None:
    """Bring the environment up to date, doing no more than it needs. Extras are never dropped."""
    before = environment.installed()
    wanted = sorted({*extras, *(before["extras"] if before else ())} & set(bundle.extras))
    after = {"version": bundle.version, "digest": bundle.digest, "extras": wanted}
    if afresh or not (before and loads(environment.python, feedback.isCanceled)):
        before = None
    if before == after:
        feedback.pushInfo("The engine is already up to date.")
        return
    environment.folder.mkdir(parents=True, exist_ok=True)
    fetcher = Fetcher(environment, bundle, sources, feedback)
    environment.stamp.unlink(missing_ok=True)
    if before is None:
        _build(environment, bundle, sources, fetcher, wanted, feedback)
    else:
        try:
            fetcher.libraries(wanted)
            _add_engine(environment, bundle, feedback)
        except Problem as problem:
            if not isinstance(problem, Cancelled) and loads(environment.python, lambda: False):
                environment.mark(before)  # What worked still works.
            if isinstance(problem, Unsuitable):
                raise Problem(f"The engine's Python {problem}. {_OTHERWISE}") from None
            raise
    fetcher.tidy()
    environment.mark(after)


def _build(
    environment: Environment,
    bundle: Bundle,
    sources: Sources,
    fetcher: Fetcher,
    extras: Sequence[str],
    feedback: Feedback,
) -> None:
    """Try each Python in earnest, because one that starts may still fail to host the engine."""
    faults: list[str] = []

    def bases() -> Iterator[Path]:
        yield from filter(None, [fetcher.python()])
        yield from suitable(sources.pythons, bundle.oldest_python, faults, feedback.isCanceled)

    for base in bases():
        try:
            _create(environment, base, feedback)
            fetcher.libraries(extras)
            _add_engine(environment, bundle, feedback)
            return
        except Unsuitable as fault:
            faults.append(f"{base} {fault}")
            feedback.pushInfo(f"{faults[-1]}. Trying another Python.")
    raise Problem(
        f"The engine needs Python {dotted(bundle.oldest_python)} or later, with ready-made "
        "libraries, and none would do"
        + (f": {'; '.join(faults)}" if faults else "")
        + f". Install 64-bit Python {OWN_PYTHON} from python.org, or on Debian and Ubuntu the "
        "package python3-pip, and run setup again. If it is in an unusual place, name it under "
        "Advanced Parameters (BASE_PYTHON). Help lists the systems that are supported."
    )


def _create(environment: Environment, base: Path, feedback: Feedback) -> None:
    feedback.setProgressText(f"Making an environment from {base}")
    if environment.venv.exists():
        shutil.rmtree(environment.venv)
    words = ["-m", "venv", "--without-pip", str(environment.venv)]
    if run_program(base, words, feedback.pushConsoleInfo, feedback.isCanceled):
        raise Unsuitable(f"cannot make an environment in {environment.folder}")
    if environment.platform == "win32" and base.parent.parent.name.lower() == "apps":
        site = environment.venv / "Lib" / "site-packages"
        code = _BORROW_DLLS.format(folder=ascii(str(base.parents[2] / "bin")))
        (site / "_osgeo4w_dlls.py").write_text(code, encoding="ascii")
        (site / "_osgeo4w_dlls.pth").write_text("import _osgeo4w_dlls\n", encoding="ascii")
    _site_packages(environment, feedback)


def _site_packages(environment: Environment, feedback: Feedback) -> Path:
    facts = ask(environment.python, _PROBE, [], feedback.isCanceled)
    if facts is None or not facts["inside"]:
        raise Unsuitable("makes an environment that does not start")
    if facts["lacks"]:
        raise Unsuitable(f"makes an environment that lacks {' and '.join(facts['lacks'])}")
    return Path(facts["site"])


def _add_engine(environment: Environment, bundle: Bundle, feedback: Feedback) -> None:
    """The engine is plain Python, so it is copied in, and nothing has to be built."""
    site = _site_packages(environment, feedback)
    older = older_than_tested(bundle, site)
    if older:
        feedback.pushInfo(f"Older than the versions we tested, but supported: {', '.join(older)}.")
    package = site / "spatial_shrimp"
    if package.exists():
        shutil.rmtree(package)
    shutil.copytree(bundle.source / package.name, package)
    shutil.copytree(bundle.samples, package / bundle.samples.name)
    warm_up(environment, feedback)
