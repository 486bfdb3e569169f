"""What every part of the plugin needs, and none of which needs scipy."""

from __future__ import annotations

import importlib
import os
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProviderRegistry
from qgis.PyQt import QtCore
from qgis.PyQt.QtGui import QIcon

from .core.errors import SspError

FOLDER = Path(__file__).parent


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
    return importlib.import_module(".jobs", __package__)


def refuse_if_loaded(path: Path, layers: Any) -> None:
    """A file must not be replaced under a layer that reads it."""
    for layer in layers:
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        source = parts.get("path") or ""
        if path.exists() and os.path.exists(source) and path.samefile(source):
            raise SspError(
                tr(
                    "{0} is open in QGIS as the layer '{1}'. Remove its layers from the project, "
                    "or write to another name."
                ).format(path.name, layer.name())
            )
