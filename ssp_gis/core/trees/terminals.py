"""A tree's terminals: each once, and in words where they cannot be joined."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..common.arrays import Array
from ..common.errors import NoCorridorError
from ..common.language import tr
from ..earth.area import Area
from ..ground.diagram import Diagram, Place
from ..ground.mesh import End
from .search import Apart

_GROUPS_LISTED = 8
_NAMES_LISTED = 5


def distinct_terminals(
    diagram: Diagram, places: Sequence[Place], warn: Callable[[str], object]
) -> tuple[list[End], list[Place]]:
    """Find each place, and drop those that repeat an earlier one, with a note."""
    terminals = []
    kept = []
    points = np.full(len(places), np.inf, complex)
    for k, place in enumerate(places):
        end = diagram.end(place, tr("place {0}").format(k + 1))
        if abs(points - end.point).min() > diagram.snap * (end.site < 0):
            points[k] = end.point
            terminals.append(end)
            kept.append(place)
    if len(kept) < len(places):
        warn(
            tr("Places that repeat another were counted once: {0}.").format(len(places) - len(kept))
        )
    return terminals, kept


def separate_parts(diagram: Diagram, terminals: list[End]) -> Apart | None:
    """Group the terminals by their part of the study area. None if one part holds them all."""
    points = np.array([end.point for end in terminals])
    if diagram.area.joins(points):
        return None
    return Apart(np.argmax([Area([part]).covers(points) for part in diagram.area.region], axis=0))


def apart_error(group: Array, title: Callable[[int], str], remedy: str) -> NoCorridorError:
    """Name the terminals of each group that could not be joined to the others."""
    groups = [np.flatnonzero(group == label).tolist() for label in dict.fromkeys(group.tolist())]
    if len(groups) == 1:
        return NoCorridorError(
            tr(
                "No tree was found that holds once all its sites stand, as they narrow each "
                "other's doors. Ask for narrower doors, or allow more sites."
            )
        )
    lists = []
    for members in groups[:_GROUPS_LISTED]:
        more = ["…"] if len(members) > _NAMES_LISTED else []
        lists.append("[" + ", ".join([*map(title, members[:_NAMES_LISTED]), *more]) + "]")
    text = tr("No tree was found that joins the places. These {0} groups stay apart: {1}. {2}")
    return NoCorridorError(text.format(len(groups), "; ".join(lists), remedy))


def apart_remedy(*, by_rules: bool) -> str:
    if by_rules:
        return tr("Ease the rules: a corridor between two of the groups will say which, and where.")
    return tr("Widen the study area between them, or join each group on its own.")
