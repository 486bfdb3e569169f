"""A result's layers in the legend: their names, their order, and which of them a newcomer sees."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsLayerTreeLayer

from ..common import tr

RESULT_PROPERTY = "secure_corridor/result"
_MORE = "secure_corridor/more"
_MAIN = (
    "inserted_sites",
    "secured_sites",
    "sites",
    "stretches",
    "path",
    "standing_sites",
    "build_zones",
    "served",
    "cells",
    "reach",
)
"""The others are in a closed group."""
_UNTICKED = (
    "links",
    "baseline_path",
    "disks",
    "baseline_cells",
    "coverage",
    "guards",
    "study_area",
)
"""These explain the method. The others are there only if the question asked for them."""


def titles() -> dict[str, str]:
    """The name of each layer in the legend, from the top down."""
    return {
        "inserted_sites": tr("Sites to build"),
        "secured_sites": tr("Sites to secure"),
        "sites": tr("Sites"),
        "stretches": tr("Stretches"),
        "path": tr("Path"),
        "links": tr("Links"),
        "baseline_path": tr("Baseline path"),
        "standing_sites": tr("Sites built already"),
        "standing_links": tr("Links built already"),
        "nearby_sites": tr("Nearby sites"),
        "places": tr("Towns"),
        "candidates": tr("Candidates"),
        "build_zones": tr("Build zones"),
        "no_build": tr("No-build land"),
        "disks": tr("Disks"),
        "served": tr("Ground served"),
        "cells": tr("Cells"),
        "baseline_cells": tr("Baseline cells"),
        "build_within": tr("Land to build on"),
        "wavefront": tr("Wavefront"),
        "coverage": tr("Coverage"),
        "reach": tr("Reach"),
        "diagram": tr("Diagram"),
        "guards": tr("Guards"),
        "study_area": tr("Study area"),
    }


def is_result(layer: Any) -> bool:
    return bool(layer.customProperty(RESULT_PROPERTY))


def reach_title(start: str) -> str:
    return tr("Reach map: from {0}").format(start)


def is_more(node: Any) -> bool:
    """Tell whether a node is the closed group within a result's."""
    return bool(node.customProperty(_MORE))


def add_node(group: Any, layer: Any, name: str, names: list[str]) -> None:
    """Insert one of a result's layers, which have these `names`, where it belongs in its group."""
    is_main = name in _MAIN or (name == "links" and "stretches" in names)
    is_ticked = is_main or name not in _UNTICKED
    if name == "cells" and "nearby_sites" in names:  # On a route they would hide the stretches.
        is_main = is_ticked = False
    if name == "wavefront" and "reach" in names:
        is_ticked = False
    parent = group if is_main else _more_in(group)
    order = list(titles())
    below = order[order.index(name) + 1 :]
    position = sum(not (is_more(x) or _name_of(x) in below) for x in parent.children())
    node = QgsLayerTreeLayer(layer)
    node.setItemVisibilityChecked(is_ticked)
    parent.insertChildNode(position, node)
    for one in (group, *filter(is_more, group.children())):
        one.setExpanded(one is not group)  # The tree view misses the state that it is made with.
        one.setExpanded(one is group)


def _name_of(node: Any) -> str | None:
    layer = node.layer() if isinstance(node, QgsLayerTreeLayer) else None
    return None if layer is None else layer.customProperty(RESULT_PROPERTY)


def _more_in(group: Any) -> Any:
    """Find the closed group at the end of a result's, or make it."""
    if (more := next(filter(is_more, group.children()), None)) is None:
        more = group.addGroup(tr("More layers"))
        more.setCustomProperty(_MORE, True)
    return more
