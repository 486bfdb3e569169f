"""Refuse at once a limit that can only be a slip, such as kilometres given as metres."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...common.errors import NoCorridorError
from ...common.language import tr
from ...common.phrases import distance
from ...ground.diagram import Diagram
from ...ground.mesh import End
from ...optimise.links.limits import Limits, Scale
from ...rules.planar import PlanarRules

MOST_NEW_SITES = 5000
"""Between two places. A range of 1 km takes some 2,000 across a continent."""
_TINY_M = 50.0
_MOST_TINY_SITES = 1000
"""A reach of fewer metres than this is likelier a number of kilometres, and has a lower limit."""


class UnitMistake(NoCorridorError):
    """A limit that is wrong for any question, so that a matrix does not go on to its next pair."""


def refuse_unit_mistakes(diagram: Diagram, rules: PlanarRules, ends: Sequence[End]) -> None:
    """Raise if straight lines alone show that these places cannot be joined within reason."""
    _refuse_wide_doors(diagram, rules, ends)
    _refuse_short_range(diagram, rules, ends)


def _refuse_wide_doors(diagram: Diagram, rules: PlanarRules, ends: Sequence[End]) -> None:
    """Raise if the range, or the cell of a place to join, has no room for such a door."""
    metres = rules.given.limits.get("min_door")
    if metres is None or len({end.point for end in ends}) < 2:
        return
    if metres >= (chord := 2 * rules.ranges.span[1]):
        raise NoCorridorError(
            tr(
                "There is no corridor with doors of {0}: under a range of {1}, less than {2} of a "
                "door is served. Ask for less, or raise the range."
            ).format(distance(metres), distance(chord / 2), distance(chord))
        )
    widest = min(_widest_door(diagram, end) for end in ends)
    widest *= Scale(rules.ground, np.append(diagram.area.rings[0], ends[0].point)).most
    if metres > widest:
        raise NoCorridorError(
            tr(
                "There is no corridor with doors of {0}: the cell of one of the places to join is "
                "at most {1} across. The width is in metres. Ask for less."
            ).format(distance(metres), distance(widest, math.ceil))
        )


def _refuse_short_range(diagram: Diagram, rules: PlanarRules, ends: Sequence[End]) -> None:
    """Raise if the first place and the one farthest from it need too many new sites."""
    if not rules.on_land or rules.longest_link == math.inf:
        return
    by_link = rules.longest_link == rules.given.limits.get("max_link")
    noun = tr("longest link") if by_link else tr("range")
    metres = rules.longest_link if by_link else rules.ranges.span[1]
    points = np.array([end.point for end in ends])
    most = _MOST_TINY_SITES if metres < _TINY_M else MOST_NEW_SITES
    farthest = points[abs(points - points[0]).argmax()]
    if (needed := _fewest_new_sites(diagram, rules, points[0], farthest, most)) > most:
        raise UnitMistake(
            tr(
                "A {5} of {0} would take at least {1:,.7g} new sites, and the limit is {2:,}. "
                "It is in metres: if you meant {3:g} km, give {4:g}."
            ).format(distance(metres), needed, most, metres, 1000 * metres, noun)
        )


def _fewest_new_sites(
    diagram: Diagram, rules: PlanarRules, a: complex, b: complex, harmless: int
) -> float:
    """Each existing site saves one at most, and only to a corridor long enough to pass it.

    A count that is surely below `harmless` is given as 0.
    """
    stride = Limits(rules, diagram.area, diagram.sites).stride
    if abs(b - a) < harmless * stride:
        return 0.0
    sites = np.append(diagram.sites, rules.spare.points)
    lengths = np.append(abs(b - a), np.sort(abs(sites - a) + abs(sites - b)))
    with np.errstate(over="ignore"):
        return float(np.floor(lengths / stride - 1 - np.arange(len(lengths))).min())


def _widest_door(diagram: Diagram, end: End) -> float:
    """In the plane. A door is a side of a cell, and new sites only make that cell smaller."""
    area = diagram.area
    mesh = diagram.mesh
    if end.site < 0:
        return float(abs(area.high - area.low))
    corners = mesh.centre[mesh.star(np.array([end.site]))[1] // 3]
    return float(min(2 * abs(corners - corners.mean()).max(), abs(area.high - area.low)))
