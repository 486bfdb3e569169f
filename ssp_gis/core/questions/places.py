"""A question's places in a diagram, and what is refused before any search."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..common.arrays import computable
from ..common.errors import NoCorridorError, SspError
from ..common.language import option, tr
from ..common.phrases import length
from ..ground.diagram import Diagram, Place
from ..ground.mesh import End
from ..ground.naming import PlaceNames
from ..ground.snapping import nearest_sites
from ..rules.given import GivenRules, is_length, not_with, shown
from ..rules.planar import PlanarRules
from ..rules.table import all_rules


def located(
    diagram: Diagram,
    places: Sequence[Place],
    roles: Sequence[str],
    rules: PlanarRules | None,
    names: PlaceNames,
    warn: Callable[[str], object],
) -> list[Place]:
    """Move each typed location onto the site that it means: existing, built or else a candidate."""
    found = list(places)
    typed = {}
    for k, place in enumerate(places):
        if place.row < 0:
            point = diagram.project(np.array([place.point]), place.crs or diagram.source)[0]
            typed.update({k: point} if computable(point) else {})
    if not typed:
        return found

    points = np.array(list(typed.values()))
    sites = diagram.sites
    if rules is not None:
        sites = np.append(sites, rules.standing.points[rules.standing.site < 0])
    nearest = nearest_sites(diagram.ground, sites, points)
    meant = nearest.is_meant
    target = sites[nearest.site]
    metres = nearest.metres
    if rules is not None and len(rules.candidates) and not meant.all():
        spots = np.unique(np.append(sites, rules.candidates))
        spot = nearest_sites(diagram.ground, spots, points)
        target = np.where(spot.is_meant & ~meant, spots[spot.site], target)
        metres = np.where(spot.is_meant & ~meant, spot.metres, metres)
        meant = meant | spot.is_meant

    apart = abs(target - points) > diagram.snap
    keys = np.array(list(typed))
    for k, point in zip(keys[meant & apart], target[meant & apart]):
        found[k] = found[k]._replace(point=point, crs=diagram.crs)
    moved = tr("The {0} is taken to be the site {1}, which is {2} from it.")
    near = tr(
        "The {0} is a new site, though it is only {2} from the site {1}. If you mean that one, "
        "name it or give its exact location."
    )
    for marked, text in ((meant & apart, moved), (nearest.is_close & ~meant & apart, near)):
        for k in np.flatnonzero(marked)[:1]:
            note = text.format(roles[keys[k]], names.site(target[k]), length(metres[k]))
            more = tr("The same goes for {0:,} more.").format(marked.sum() - 1)
            warn(f"{note} {more}" if marked.sum() > 1 else note)
    return found


def roles_of(places: Sequence[Place]) -> list[str]:
    """What messages call each place of a corridor."""
    via = (tr("via site {0}").format(k) for k in range(1, len(places) - 1))
    return [tr("start"), *via, tr("end")]


def ends_of(diagram: Diagram, places: Sequence[Place]) -> list[End]:
    """Find each place. Locations that coincide become one, and a via location is a new site."""
    ends = [diagram.end(place, role) for place, role in zip(places, roles_of(places))]
    for k in [len(ends) - 1, *range(1, len(ends) - 1)]:
        if ends[k].site < 0:
            earlier = [ends[0]] if k == len(ends) - 1 else [*ends[:k], ends[-1]]
            same = (end for end in earlier if abs(end.point - ends[k].point) <= diagram.snap)
            ends[k] = next(same, ends[k]._replace(movable=k < len(ends) - 1))
    if not diagram.area.joins(np.array([end.point for end in ends])):
        raise NoCorridorError(
            tr(
                "No corridor joins the two ends: they lie in separate parts of the study "
                "area. Choose an area that connects them."
            )
        )
    return ends


def check_tolerance(tolerance: float, rules: GivenRules | None) -> None:
    if not (is_length(tolerance) or isinstance(tolerance, bool)):
        raise SspError(
            tr("The tolerance must be a number of metres, 0 or more, not {0}.").format(
                shown(tolerance)
            )
        )
    if tolerance and rules is not None and rules.terrain:
        raise SspError(
            tr(
                "A tolerance cannot be kept under terrain, as a line of sight holds only at the "
                "planned points. Leave the tolerance out."
            )
        )


def check_via(rules: GivenRules | None, places: Sequence[Place]) -> None:
    if rules is not None and rules.backup and len(places) > 2:
        raise not_with(option("backup"), tr("via sites"))


def check_for_trees(rules: GivenRules | None) -> None:
    for rule in all_rules():
        if rules is not None and not rule.for_trees and rule.name in rules.in_force:
            text = tr(
                "The rule {0} is for corridors, and is not supported for a tree. Leave it out."
            )
            raise SspError(text.format(option(rule.name)))
