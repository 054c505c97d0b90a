"""What `setup` and the tools' algorithms share."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsMessageLog,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from .engine.bundle import Bundle
from .engine.errors import Problem
from .engine.run import Crash
from .settings import ICON, NAME
from .threads import LiveFeedback

Values = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, bundle: Bundle) -> None:
        super().__init__()
        self.bundle = bundle

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def work(self, values: Values, context: QgsProcessingContext, feedback: Any) -> Values:
        raise NotImplementedError

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> Values:
        """QGIS shows a traceback for any exception but its own."""
        try:
            return self.work(values, context, LiveFeedback(feedback or QgsProcessingFeedback()))
        except Problem as problem:
            if isinstance(problem, Crash):
                QgsMessageLog.logMessage(problem.details, NAME, Qgis.MessageLevel.Critical)
            raise QgsProcessingException(str(problem)) from None
        except OSError as error:
            raise QgsProcessingException(
                f"Could not write {error.filename or 'a file'}: {error.strerror or error}. Check "
                "the folder, its permissions and the space on the disk."
            ) from None
