"""Results kept for comparison: groups of their own, which no later result replaces."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsRenderContext, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from ..common import tr
from ..core.common.phrases import printable
from ..core.results.summary import upgraded
from .groups import ResultGroup, groups_below
from .legend import RESULT_PROPERTY, add_node, is_result, titles
from .storage import attach, file_of, layer_uri

_FIGURES = "secure_corridor/kept"
_ASKED = "secure_corridor/asked"
_COLOURS = ("#AA3377", "#117733", "#997700", "#332288", "#44AA99")


class Kept(NamedTuple):
    name: str
    figures: dict[str, Any]
    """Its summary, with its `number` and `colour`."""
    asked: dict[str, Any] | None
    """What the panel noted of its question. A project of format 2 has none."""
    layer: str
    """The id of one of its layers, by which to find its file."""


def kept_results(project: Any) -> list[Kept]:
    """List the project's kept results, the oldest first."""
    found = []
    for group in groups_below(project.layerTreeRoot()):
        if figures := group.customProperty(_FIGURES):
            asked = json.loads(group.customProperty(_ASKED) or "null")
            own = (x.layerId() for x in group.findLayers() if x.layer() and is_result(x.layer()))
            found.append(
                Kept(group.name(), dict(upgraded(json.loads(figures))), asked, next(own, ""))
            )
    return sorted(found, key=lambda kept: kept.figures["number"])


def keep(result: ResultGroup, about: str, figures: dict[str, Any], asked: dict[str, Any]) -> None:
    """Copy a result. Only its path and new sites are ticked, in a colour of their own."""
    project = result.project
    names = list(result.filled())
    path = attach(project, Path(result.file()))
    number = 1 + max((other.figures["number"] for other in kept_results(project)), default=0)
    colour = _COLOURS[(number - 1) % len(_COLOURS)]
    title = tr("Kept {0}").format(number)
    group = project.layerTreeRoot().insertGroup(1, f"{title}: {printable(about)}")
    for name in names:
        layer = QgsVectorLayer(layer_uri(path, name), titles()[name], "ogr")
        layer.setCustomProperty(RESULT_PROPERTY, name)
        if shown := name in ("path", "inserted_sites"):
            layer.setLabelsEnabled(False)
            for symbol in layer.renderer().symbols(QgsRenderContext()):
                symbol.setColor(QColor(colour))
        project.addMapLayer(layer, False)
        add_node(group, layer, name, names)
        group.findLayer(layer.id()).setItemVisibilityChecked(shown)
    group.setExpanded(False)
    group.setCustomProperty(_ASKED, json.dumps(asked))
    group.setCustomProperty(_FIGURES, json.dumps({**figures, "number": number, "colour": colour}))


def built_name(project: Any, choice: str) -> str:
    """What to call the choice of what is built: a kept result's layer, or a file."""
    named = (kept.name for kept in kept_results(project) if kept.layer == choice)
    return next(
        named, os.path.basename(choice) if os.path.isabs(choice) else tr("A removed result")
    )


def built_file(project: Any, choice: str) -> str:
    """Return the file of the choice of what is built, or "" if its kept result was removed."""
    if os.path.isabs(choice):
        return choice
    is_kept = any(kept.layer == choice for kept in kept_results(project))
    layer = project.mapLayer(choice) if is_kept else None
    return "" if layer is None else file_of(layer)
