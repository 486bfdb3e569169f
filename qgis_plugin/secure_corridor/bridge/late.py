"""Import the solver late, so that the plugin loads without scipy."""

from __future__ import annotations

import importlib
from typing import Any

from ..common import tr
from ..core.common.errors import SspError
from ..core.common.language import translate_with
from ..core.rules.table import all_rules


def option_labels() -> dict[str, str]:
    """Give the label that the panel and Processing show for each of the core's options."""
    others = {"min_share": tr("Serve"), "max_cost": tr("Max. cost"), "max_hops": tr("Reach hops")}
    return {rule.name: rule.label for rule in all_rules()} | others


translate_with(tr, lambda name: f"'{option_labels()[name]}'")


def study_class() -> Any:
    """Import and return `Study`, or say how to get a numpy and scipy that it can run on."""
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
    if importlib.import_module("scipy").__version__ == "1.10.0":
        raise SspError(
            tr(
                "This QGIS has scipy 1.10.0, whose shortest paths can crash it. Update scipy with "
                "the installer of QGIS or your package manager, then restart QGIS."
            )
        )
    from .study import Study  # By a statement, or QGIS would not unload it with the plugin.

    return Study
