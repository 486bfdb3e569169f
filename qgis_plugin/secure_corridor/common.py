"""What every part of the plugin needs, and none of which needs scipy."""

from __future__ import annotations

import importlib
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import QtCore
from qgis.PyQt.QtGui import QIcon

from .core.errors import SspError

FOLDER = Path(__file__).parent
SCOPE = "secure_corridor"
"""Of the plugin's entries in a project."""


class Cancelled(Exception):
    """The user stopped the work."""


def tr(text: str) -> str:
    return QtCore.QCoreApplication.translate("@default", text)


def icon() -> QIcon:
    return QIcon(str(FOLDER / "icon.svg"))


def since(minor: int) -> bool:
    """Whether this is QGIS 3.`minor` or later. Many enums moved on the way to QGIS 4."""
    return 30_000 + 100 * minor <= Qgis.QGIS_VERSION_INT


def jobs() -> Any:
    """The module that does the work, imported late so that the plugin loads without scipy."""
    for package in ("numpy", "scipy.spatial"):
        try:
            importlib.import_module(package)
        except ImportError:
            raise SspError(
                tr(
                    "Secure Corridor needs {0}, which this QGIS lacks. Add the package python3-{0} "
                    "with the OSGeo4W installer or your Linux package manager, then restart QGIS. "
                    "With Flatpak, run: flatpak run --command=pip3 org.qgis.qgis install --user {0}"
                ).format(package.split(".")[0])
            ) from None
    from .bridge import study as jobs

    return jobs
