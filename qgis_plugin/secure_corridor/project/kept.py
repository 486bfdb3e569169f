"""Results kept for comparison: groups of their own, which no later result replaces."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from ..common import tr
from ..core.errors import SspError
from ..core.words import printable
from .groups import RESULT_PROPERTY, ResultGroup, add_node, titles
from .storage import attach, file_of, layer_uri

_FIGURES = "secure_corridor/kept"
_COLOURS = ("#AA3377", "#117733", "#997700", "#332288", "#44AA99")


def kept_groups(node: Any) -> list[tuple[Any, dict[str, Any]]]:
    """Each kept group below a node, with its figures, the oldest first."""
    found = []
    for group in node.findGroups():
        if figures := group.customProperty(_FIGURES):
            found.append((group, json.loads(figures)))
        found += kept_groups(group)
    return sorted(found, key=lambda pair: pair[1]["number"])


def keep(result: ResultGroup, about: str, figures: dict[str, Any]) -> None:
    """Copy a result. Only its path and new sites are ticked, in a colour of their own."""
    project, layers = result.project, result.layers()
    if not layers:
        raise SspError(tr("The result's layers were removed. Move a marker to solve again."))
    path, root = attach(project, Path(file_of(layers[0]))), project.layerTreeRoot()
    number = 1 + max((other["number"] for _, other in kept_groups(root)), default=0)
    colour, title = _COLOURS[(number - 1) % len(_COLOURS)], tr("Kept {0}").format(number)
    group = root.insertGroup(1, f"{title}: {printable(about)}" if about else title)
    names = [layer.customProperty(RESULT_PROPERTY) for layer in layers]
    for name in names:
        layer = QgsVectorLayer(layer_uri(path, name), titles()[name], "ogr")
        layer.setCustomProperty(RESULT_PROPERTY, name)
        if shown := name in ("path", "inserted_sites"):
            layer.setLabelsEnabled(False)
            if hasattr(layer.renderer(), "symbol"):
                layer.renderer().symbol().setColor(QColor(colour))
        project.addMapLayer(layer, False)
        add_node(group, layer, name, names)
        group.findLayer(layer.id()).setItemVisibilityChecked(shown)
    group.setExpanded(False)
    group.setCustomProperty(_FIGURES, json.dumps({**figures, "number": number, "colour": colour}))
