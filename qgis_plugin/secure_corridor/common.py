"""What every part of the plugin needs, and none of which needs scipy."""

from __future__ import annotations

from pathlib import Path

from qgis.core import Qgis
from qgis.PyQt import QtCore
from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).parent
SCOPE = "secure_corridor"
"""The scope of the plugin's entries in a project."""


class Cancelled(Exception):
    """The user stopped the work."""


def tr(text: str) -> str:
    return QtCore.QCoreApplication.translate("@default", text)


def icon() -> QIcon:
    return QIcon(str(FOLDER / "icon.svg"))


def since(minor: int) -> bool:
    """Whether this is QGIS 3.`minor` or later. Many enums moved on the way to QGIS 4."""
    return 30_000 + 100 * minor <= Qgis.QGIS_VERSION_INT
