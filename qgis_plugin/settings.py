"""Where things are in this QGIS profile."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

from .engine.environment import VARIABLE, Environment

NAME = "Spatial Shrimp"
FOLDER = Path(__file__).parent
ICON = str(FOLDER / "icon.svg")
PYTHON_SETTING = "spatialshrimp/python"


def named_python() -> Path | None:
    """The interpreter that the user would have instead of the plugin's own environment."""
    named = os.environ.get(VARIABLE) or QgsSettings().value(PYTHON_SETTING, "", type=str)
    named = named.strip().strip('"')
    # Links are not followed: a virtual environment's Python is one.
    return Path(shutil.which(named) or named).expanduser().absolute() if named else None


def own_environment() -> Environment:
    """Outside the plugin's folder, which an upgrade deletes."""
    return Environment(Path(QgsApplication.qgisSettingsDirPath(), "spatial_shrimp").absolute())
