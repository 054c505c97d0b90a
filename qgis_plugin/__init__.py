"""Spatial Shrimp's Processing provider. Imports are relative because the zip renames the folder."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
