"""`python -m scripts.wine [TESTS ...]` tries Windows' Python, on a copy of OSGeo4W's layout.

Under Wine it sets up the engine from the zip, assesses the sample bed on a network share, cancels
a run, and then runs the engine's tests in the environment that set-up made.
"""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from spatial_shrimp.frame.runner import run
from spatial_shrimp.frame.samples import example_settings
from spatial_shrimp.tools import get_tool
from workbench.measure import program
from workbench.pages import ROOT
from workbench.plugin_zip import TOP, build
from workbench.qgis_profile import CACHE

PYTHON = CACHE / "windows-python"
WHEELS = CACHE / "windows-wheels"
FOR_TESTS = ("pytest", "hypothesis", "psutil", "xlwt", "distributed", "pytest-xdist")
ONLY_ON_WINDOWS = ("colorama", "tzdata")  # pip reads markers for the system that it runs on.
# These need QGIS, the extras, or this checkout's own tools.
NOT_ON_WINDOWS = ("tests/qgis", "tests/package", "tests/stages")
# And these need the signals or the resource limits of Unix.
ONLY_ON_UNIX = (
    "a_kill_during_the_swap",
    "a_run_stopped_while_writing",
    "a_disk_that_fills",
    "a_full_disk_raises",
    "under_a_cap_on_memory",
)
# Dask itself hangs under Wine, waiting for the coarse ticks of Windows' own clock.
NOT_UNDER_WINE = ("a_dask_cluster", "without_a_scheduler")
# Like OSGeo4W's own, it lets the DLLs in `bin` be found. A virtual environment does not load it.
SITECUSTOMIZE = """\
import os, sys
os.add_dll_directory(os.path.join(sys.prefix, os.pardir, os.pardir, "bin"))
"""


def windows(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def osgeo4w(root: Path) -> Path:
    """Python lies in apps/Python312, and the DLLs of sqlite3 and ssl among QGIS's in bin."""
    home = root / "apps" / "Python312"
    shutil.copytree(PYTHON, home, ignore=shutil.ignore_patterns("*.pdb", "Library", "conda-meta"))
    shutil.rmtree(home / "lib", ignore_errors=True)  # Wine would take it for Lib.
    (root / "bin").mkdir()
    for dll in (PYTHON / "Library" / "bin").glob("*.dll"):
        shared = dll.name.startswith(("sqlite3", "libssl", "libcrypto"))
        shutil.copy(dll, root / "bin" if shared else home / "DLLs")
    (home / "Lib" / "site-packages" / "sitecustomize.py").write_text(SITECUSTOMIZE)
    # Wine 8 lacks a call that each of these makes. Python does without where it finds none.
    (home / "DLLs" / "_wmi.pyd").unlink()
    copying = home / "Lib" / "shutil.py"
    copying.write_text(copying.read_text().replace('"CopyFile2"', '"absent"'))
    return home / "python.exe"


def add_random_numbers(system: Path) -> None:
    """Programs written in Rust, such as uv, need a DLL that Wine 8 lacks. Ours only forwards."""
    exports = system / "bcryptprimitives.def"
    exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
    words = ["-m", "i386pep", "--shared", "--entry=0", "-o", "bcryptprimitives.dll", exports.name]
    subprocess.run([program("ld"), *words], cwd=system, check=True)


def fill_wheels(source: Path) -> None:
    """As the manual tells a user to, but for another system than this one."""
    target = ("--platform=win_amd64", "--python-version=3.12", "--only-binary=:all:")
    wanted = ("--requirement=requirements.txt", "uv", *ONLY_ON_WINDOWS, *FOR_TESTS)
    command = [sys.executable, "-m", "pip", "download", "--quiet", f"--dest={WHEELS}"]
    subprocess.run([*command, *target, *wanted], cwd=source, check=True)


def main(folder: Path, tests: list[str]) -> None:
    variables = {
        **{key: value for key, value in os.environ.items() if not key.startswith(("PIP_", "PYTH"))},
        "WINEPREFIX": str(folder / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree=;mshtml=;ucrtbase=n,b;winedbg.exe=d",
        "UV_PYTHON_DOWNLOADS": "never",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONUTF8": "1",
        "PYTHONUNBUFFERED": "1",
    }

    def wine(*words: object) -> None:
        # Windows' Python cannot use the handles of a terminal or a file that Wine inherits.
        command = [program("wine"), *map(str, words)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command, env=variables, cwd=ROOT, **pipes) as process:  # type: ignore[call-overload]
            for line in process.stdout:
                print(line.decode(errors="replace").rstrip(), flush=True)
        if process.returncode:
            sys.exit(f"Failed under Wine: {words}")

    with zipfile.ZipFile(build(folder / "plugin.zip")) as archive:
        archive.extractall(folder)
    fill_wheels(folder / TOP / "engine_source")
    python = osgeo4w(folder / "QGIS 3.44")
    wine("winecfg", "-v", "win10")
    add_random_numbers(folder / "wine" / "drive_c" / "windows" / "system32")
    share = folder / "wine" / "dosdevices" / "unc" / "server" / "beds"
    share.mkdir(parents=True)
    wine(python, "scripts/wine_scene.py", windows(folder), windows(WHEELS))

    tool = get_tool("assess")
    here = run(tool, example_settings(tool, folder), folder / "linux", no_report=True)["results"]
    there = json.loads((share / "assess" / "summary.json").read_bytes())["results"]
    for ours, theirs in zip(here, there, strict=True):
        if not math.isclose(ours["total"], theirs["total"], rel_tol=1e-6):
            sys.exit(f"The total is {theirs['total']} under Wine, and {ours['total']} here.")
    print(f"All {len(here)} totals are the same as on Linux.")

    (engine,) = (folder / "wine").glob("drive_c/users/*/AppData/Local/SpatialShrimp/*/env")
    site, offline = windows(engine / "Lib" / "site-packages"), ("--no-index", "--quiet")
    bundled = next((python.parent / "Lib" / "ensurepip" / "_bundled").glob("pip-*.whl")) / "pip"
    wine(
        python,
        windows(bundled),
        "install",
        *offline,
        f"-f{windows(WHEELS)}",
        f"-t{site}",
        *FOR_TESTS,
    )
    chosen = tests or ["tests", *(f"--ignore={it}" for it in NOT_ON_WINDOWS)]
    chosen = [*chosen, "-k", f"not ({' or '.join(ONLY_ON_UNIX + NOT_UNDER_WINE)})"]
    how = ("-q", "--tb=short", "--numprocesses=2", "--dist=loadfile")
    wine(engine / "Scripts" / "python.exe", "-m", "pytest", *how, *chosen)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1:])
