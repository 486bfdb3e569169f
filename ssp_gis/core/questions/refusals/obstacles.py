"""Say which rule leaves no corridor, where, and what would do."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Callable, Optional

import numpy as np

from ...common.arrays import Array, as_xy, kd_tree
from ...common.errors import NoCorridorError
from ...common.language import tr
from ...common.phrases import distance
from ...common.progress import Progress
from ...ground.naming import PlaceNames
from ...optimise.links.graph import Graph
from ...optimise.links.limits import graph_decides
from ...optimise.links.region import SearchRegion
from ...optimise.links.spots import all_of, candidates_in, spots_at
from ...optimise.problem import Problem
from ...optimise.samplers.boxes import first_boxes
from ...rules.planar import PlanarRules
from ...rules.table import LAYER_KINDS, all_rules, names_of
from ...verify.limits import door_widths, link_ranges, nearest_gates, ranges_at
from ...wave.solution import Solution, Verified
from ..corridors.legs import cheapest_by_legs
from .blocked import why_blocked

Retry = Callable[[float], Optional[Verified]]
"""Solves again with another value for one limit."""

_EFFORT = 0.15
"""The share of a proof's budget for each try: any corridor will do."""

_RANGE_PRECISION = 1.004
_DOOR_PRECISION = 1.02
"""A bisection stops once its two values are within this factor."""
_SPARE_ON_LAND = 1.005


def why_not(problem: Problem, unruled: Solution, names: PlaceNames) -> NoCorridorError:
    """Find the rule that is in the way, and a value at which a corridor was then verified."""
    rules = problem.rules.without_plan_rules
    progress = problem.progress
    limits = rules.given.limits

    def under(eased: PlanarRules) -> Verified | None:
        solution = cheapest_by_legs(
            problem.during(1, 1)._replace(rules=eased, effort=_EFFORT), unruled
        )
        return None if solution is None else solution.route

    # Only here does the graph alone decide. Elsewhere the search can miss a corridor that exists.
    proved = unruled.diagram.area.convex and len(unruled.legs) == 1
    proved = proved and graph_decides(rules.given) and not rules.on_land
    none = tr("There is no corridor") if proved else tr("No corridor was found")
    if rules.given.terrain:
        if (route := under(rules.without_terrain)) is not None:
            return NoCorridorError(
                tr("{0} {1}").format(none, why_blocked(rules, route, under, names))
            )
        rules = rules.without_terrain
    if "site_range" in rules.given.to_check:
        eased = rules.eased(**rules.given.without_own_ranges()._asdict())
        if (route := under(eased)) is not None:
            return NoCorridorError(tr("{0} {1}").format(none, _own_range(rules, route, names)))
        rules = eased

    def solved(eased: Mapping[str, float]) -> Verified | None:
        return under(rules.eased(limits=eased))

    if not limits or (route := solved({})) is None:
        return NoCorridorError(_cut_off(unruled, rules, names, progress))
    # Put the limits back one at a time. The first that leaves no corridor is the one to ease.
    *earlier, last = limits
    restored: dict[str, float] = {}
    for culprit in (*earlier, last):
        if culprit == last or (tighter := solved({**restored, culprit: limits[culprit]})) is None:
            break
        route = tighter
        restored[culprit] = limits[culprit]
    if culprit not in _EXPLANATIONS:
        noun = next(rule.noun for rule in all_rules() if rule.name == culprit)
        text = tr("{0} with a {1} of {2}, but there is one without it. Ease that rule.")
        return NoCorridorError(text.format(none, noun, distance(limits[culprit])))
    text = _EXPLANATIONS[culprit](rules, route, lambda at: solved({**restored, culprit: at}), names)
    return NoCorridorError(tr("{0} {1}").format(none, text))


def _range_needed(rules: PlanarRules, route: Verified, solved: Retry, names: PlaceNames) -> str:
    """Bisect between the range that failed and what `route`, which has none, needs."""
    low = asked = rules.given.limits["max_range"]
    while (high := float(_ranges(rules, route).max())) > _RANGE_PRECISION * low:
        better = solved(middle := math.sqrt(low * high))
        route, low = (route, middle) if better is None else (better, low)
    # On land the search is not exact, so name a range that it will surely find a corridor with.
    needed = distance(max(high, asked) * (_SPARE_ON_LAND if rules.on_land else 1), math.ceil)
    return tr(
        "with a range of {0}: the gap near {1} needs {2}. Raise the range, or allow a site there."
    ).format(distance(asked), names.near(_gates(route)[_ranges(rules, route).argmax()]), needed)


def _widest_door(rules: PlanarRules, route: Verified, solved: Retry, names: PlaceNames) -> str:
    """Bisect between the width that failed and the narrowest door of `route`."""
    high = asked = rules.given.limits["min_door"]
    while (low := float(_widths(rules, route).min())) < high / _DOOR_PRECISION:
        better = solved(middle := math.sqrt(max(low, high / 100) * high))
        route, high = (route, middle) if better is None else (better, high)
    where = names.near(_gates(route)[_widths(rules, route).argmin()])
    return tr("with doors of {0}: the best has one of {1}, near {2}. Ask for that or less.").format(
        distance(asked), distance(low, math.floor), where
    )


def _link_needed(rules: PlanarRules, route: Verified, solved: Retry, names: PlaceNames) -> str:
    """Bisect between the length that failed and the longest link of `route`."""
    low = asked = rules.given.limits["max_link"]
    while (lengths := rules.ground.metres(*route.layout.link_ends)).max() > _RANGE_PRECISION * low:
        better = solved(middle := math.sqrt(low * lengths.max()))
        route, low = (route, middle) if better is None else (better, low)
    needed = max(lengths.max(), asked) * (_SPARE_ON_LAND if rules.on_land else 1)
    where = names.near(np.add(*route.layout.link_ends)[lengths.argmax()] / 2)
    return tr(
        "with links of {0}: the gap near {1} needs {2}. Allow longer links, or a site there."
    ).format(distance(asked), where, distance(needed, math.ceil))


def _own_range(rules: PlanarRules, route: Verified, names: PlaceNames) -> str:
    """Name the link of `route`, which ignores the sites' own ranges, that most exceeds them."""
    needed = _ranges(rules, route)
    own = link_ranges(rules, *route.layout.link_ends)
    k = (needed / own).argmax()
    return tr(
        "within each site's own range: the gap near {0} needs {1}, where a site has {2}. Correct "
        "that range, which is in metres, or allow a site there."
    ).format(
        names.near(_gates(route)[k]),
        distance(needed[k], math.ceil),
        distance(min(own[k], needed[k])),
    )


_EXPLANATIONS = {"max_range": _range_needed, "max_link": _link_needed, "min_door": _widest_door}
"""The limits whose refusal also names a place, and a value that works."""


def _gates(route: Verified) -> Array:
    return nearest_gates(*route.layout.link_ends, route.links)


def _ranges(rules: PlanarRules, route: Verified) -> Array:
    return ranges_at(rules.ground, *route.layout.link_ends, _gates(route))


def _widths(rules: PlanarRules, route: Verified) -> Array:
    return door_widths(rules.ground, *route.layout.link_ends, route.links, rules)


def _cut_off(unruled: Solution, rules: PlanarRules, names: PlaceNames, progress: Progress) -> str:
    """Find where the two sides come nearest, when the land and the prices part them."""
    region = SearchRegion(unruled.diagram, rules.eased(limits={}))
    ends = [leg.chain.end(k) for leg in unruled.legs for k in (0, -1)]
    spots = all_of(
        spots_at(np.array([end.point for end in ends if end.site < 0], complex)),
        candidates_in(region, 0.0),
        first_boxes(region, 0.0, 100_000, progress).points(0.0),
    )
    graph = Graph(region, spots, progress)
    where = ""
    for pair in zip(ends[::2], ends[1::2]):
        nodes = [graph.node_of(end) for end in pair]
        toll = graph.tolls([*nodes, graph.node_of(ends[0]), graph.node_of(ends[-1])])
        one, other = (
            np.isfinite(graph.spread(toll, np.array([k]))[0] + toll)[: len(graph.points)]
            for k in nodes
        )
        if not one[nodes[1]]:
            near = graph.points[one]
            far = graph.points[other]
            gap, nearest = kd_tree(near).query(as_xy(far))
            where = tr(" in the gap near {0}").format(
                names.near((far[gap.argmin()] + near[nearest[gap.argmin()]]) / 2)
            )
            break
    blocking = [rule for rule in rules.given.in_force if rule in names_of(*LAYER_KINDS)]
    blocking += ["build_cost"] * bool(not blocking or set(rules.given.unusable) - {"site"})
    blocking += ["secure_cost"] * bool(np.isinf(rules.site_price).any())
    return tr(
        "No corridor was found under the rules: no site can be built or "
        "secured{0}, given {1}. Allow one there."
    ).format(where, " and ".join(blocking))
