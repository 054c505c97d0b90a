"""A real set-up from the zip, the Nephrops survey through QGIS, and wheels for other systems."""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from uv import find_uv_bin

from qgis_plugin.engine.bundle import Bundle, requirements_file
from qgis_plugin.engine.fetching import OWN_PYTHON
from workbench.measure import program, tool
from workbench.mirror import python_mirror, real_python
from workbench.pages import ROOT, Section, shared
from workbench.plugin_zip import TOP, build
from workbench.qgis_profile import QGIS_PROCESS, Profile

SYSTEMS = {
    "Windows, 64-bit": ("x86_64-pc-windows-msvc", ""),
    "macOS 14 or later, Apple silicon": ("aarch64-apple-darwin", "14.0"),
    "macOS 13, Apple silicon": ("aarch64-apple-darwin", "13.0"),
    "macOS 15, Intel": ("x86_64-apple-darwin", "15.0"),
    "macOS 13, Intel": ("x86_64-apple-darwin", "13.0"),
    "macOS 12, Intel": ("x86_64-apple-darwin", "12.0"),
    "Linux, x86-64": ("x86_64-manylinux_2_28", ""),
    "Linux, Arm": ("aarch64-manylinux_2_28", ""),
}
FIELDS = ("total", "ci_low", "ci_high")
TOLERANCE = 1e-6  # The two environments have different builds of each library.


def run() -> Section:
    program(QGIS_PROCESS)
    settings = {
        "bed": shared("nephrops/ground.shp"),
        "sites": shared("nephrops/stations.csv"),
        "x_column": "MidDeglong",
        "y_column": "MidDegLat",
        "density": "Density_Adjusted",
        "by": "Year",
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with python_mirror(folder / "mirror", real_python()) as mirror:
            profile = Profile.make(
                folder / "profilé 1", build(folder / "plugin.zip"), None, **mirror
            )
            python = Path(profile.run("setup", {})["PYTHON"]).resolve()
        compiled = {it.name.partition(".")[0] for it in profile.folder.rglob("*.nbi")}
        version = re.findall(r"QGIS (\d[\d.]+)", profile.process("--version").stdout)[0]
        bundle = Bundle.read(profile.plugins / TOP)
        systems = [_system(bundle, name, *target) for name, target in SYSTEMS.items()]
        results = profile.run("assess", {**settings, "out": folder / "qgis"})
        in_qgis = json.loads(Path(results["SUMMARY"]).read_bytes())["results"]
        words = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
        in_shell = json.loads(tool("assess", *words, "--out", folder / "shell", "--json").stdout)

    section = Section("The QGIS plugin")
    own = section.target("It had to use that Python", folder.resolve() in python.parents)
    ready = section.target("It had to compile the kernels", compiled >= _with_kernels())
    section.text(
        f"The zip was unpacked into an empty profile of QGIS {version} on Linux. `setup` fetched "
        f"uv and the libraries, and a Python {OWN_PYTHON} from a mirror on this computer. {own}. "
        f"{ready}. "
        "`assess` then ran there, from `qgis_process`, on the Marine Institute's Nephrops survey. "
        "Totals are in millions of burrows."
    )
    pairs = zip(in_qgis, in_shell["results"], strict=True)
    section.table(_row(section, ours, shell) for ours, shell in pairs)
    section.heading("Libraries for other systems")
    section.text(
        "This is what set-up would install on each system, worked out by uv from the wheels that "
        "are published. Nothing was run on those systems."
    )
    section.table(systems)
    return section


def _with_kernels() -> set[str]:
    """The modules that keep compiled code."""
    modules = (ROOT / "spatial_shrimp").rglob("*.py")
    return {it.stem for it in modules if "cache=True" in it.read_text(encoding="utf-8")}


def _system(bundle: Bundle, name: str, platform: str, macos: str) -> dict[str, str]:
    def outcome(*extras: str) -> str:
        target = [f"--python-platform={platform}", f"--python-version={OWN_PYTHON}"]
        lists = [requirements_file(it) for it in ("", *extras)]
        done = subprocess.run(
            [find_uv_bin(), "pip", "compile", "--only-binary=:all:", *target, *lists],
            cwd=bundle.source,
            env={**os.environ, "MACOSX_DEPLOYMENT_TARGET": macos, "UV_PYTHON_DOWNLOADS": "never"},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            lacking = re.search(r"(\w+)\S*\s+ha(?:s|ve)\s+no\s+(?:usable\s+)?wheels", done.stderr)
            if not lacking:
                raise RuntimeError(done.stderr)
            return f"cannot be installed: no {lacking[1]}"
        tested, chosen = bundle.tested(), re.findall(r"^(\S+)==(\S+)", done.stdout, re.MULTILINE)
        older = [f"{it} {at}" for it, at in chosen if tested.get(it.replace("-", "_"), at) != at]
        return f"older {', '.join(older)}" if older else "the tested versions"

    return {"System": name, "The engine": outcome(), "With the extra *bayes*": outcome("bayes")}


def _row(section: Section, in_qgis: dict[str, Any], in_shell: dict[str, Any]) -> dict[str, str]:
    def told(record: dict[str, Any]) -> str:
        return "{:,.2f} ({:,.2f} to {:,.2f})".format(*(record[name] / 1e6 for name in FIELDS))

    same = all(abs(in_qgis[name] / in_shell[name] - 1) < TOLERANCE for name in FIELDS)
    return {
        "Year": in_qgis["group"],
        "QGIS": told(in_qgis),
        "Command line": told(in_shell),
        "Check": section.target("equal to one part in a million", same),
    }
