"""The algorithm `setup`."""

from __future__ import annotations

import threading
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputFile,
    QgsProcessingOutputFolder,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
)

from .base import Algorithm, Values
from .engine.environment import check_named
from .engine.errors import Problem
from .engine.install import install
from .engine.pythons import Host, candidates
from .help import paragraphs
from .parameters import advanced
from .settings import named_python, own_environment

_PURPOSES = {"bayes": "the Bayesian stage model", "cluster": "runs on a Dask cluster"}
_HELP = """\
Run this once before the other tools, and again after you upgrade the plugin.

It makes a Python environment in your QGIS profile and installs the engine there, apart from \
QGIS's own libraries. It needs the internet, Python {python} or later, about 1 GB of disk and a \
few minutes.

Running it again is safe: it adds the extras that you tick, and mends a set-up that was cut off."""
_running = threading.Lock()


class SetupAlgorithm(Algorithm):
    def createInstance(self) -> SetupAlgorithm:
        return SetupAlgorithm(self.bundle)

    def name(self) -> str:
        return "setup"

    def displayName(self) -> str:
        return "Set up the engine"

    def group(self) -> str:
        return "0. Start here"

    def groupId(self) -> str:
        return "start"

    def tags(self) -> list[str]:
        return ["setup", "install"]

    def shortHelpString(self) -> str:
        return paragraphs(_HELP.format(python=".".join(map(str, self.bundle.oldest_python))))

    def initAlgorithm(self, config: Values | None = None) -> None:
        for extra in self.bundle.extras:
            purpose = _PURPOSES.get(extra)
            label = f"Add the extra “{extra}”" + (f", for {purpose}" if purpose else "")
            self.addParameter(QgsProcessingParameterBoolean(extra.upper(), label, False))
        base = QgsProcessingParameterFile("BASE_PYTHON", "Python to build on", optional=True)
        base.setHelp("Only if set-up finds none that will do.")
        self.addParameter(advanced(base))
        self.addParameter(advanced(QgsProcessingParameterBoolean("AFRESH", "Start afresh", False)))
        self.addOutput(QgsProcessingOutputFile("PYTHON", "The engine's Python"))
        self.addOutput(QgsProcessingOutputString("VERSION", "The engine's version"))
        self.addOutput(QgsProcessingOutputFolder("SAMPLES", "Sample data"))

    def work(self, values: Values, context: QgsProcessingContext, feedback: Any) -> Values:
        extras = [
            it for it in self.bundle.extras if self.parameterAsBoolean(values, it.upper(), context)
        ]
        python = named_python()
        if python:
            check_named(python, self.bundle, extras, feedback.isCanceled)
            feedback.pushInfo(f"You have named {python} as the engine, so nothing was installed.")
        else:
            python = self._install(extras, values, context, feedback)
        samples = self.bundle.source / "sample_data"
        feedback.setProgress(100)
        feedback.pushInfo(f"The engine is ready. Sample data to try it on: {samples}")
        return {"PYTHON": str(python), "VERSION": self.bundle.version, "SAMPLES": str(samples)}

    def _install(
        self, extras: list[str], values: Values, context: QgsProcessingContext, feedback: Any
    ) -> Path:
        environment = own_environment()
        base = self.parameterAsFile(values, "BASE_PYTHON", context)
        found = [Path(base).absolute()] if base else candidates(Host.here())
        if not _running.acquire(blocking=False):
            raise Problem("Set-up is already running. Wait for it to finish.")
        try:
            install(
                environment,
                self.bundle,
                feedback,
                extras=extras,
                pythons=[it for it in found if environment.folder not in it.parents],
                afresh=self.parameterAsBoolean(values, "AFRESH", context),
            )
        finally:
            _running.release()
        return environment.python
