"""Via sites under rules. A site is paid for once, so the cheapest corridor walks along a tree.

That is the cheapest tree that joins the start, the via sites and the end. Its bound is the
corridor's too, once the via sites are paid for.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import traced
from ...common.margins import SAME_COST, proved_bound
from ...ground.mesh import End
from ...optimise.problem import Problem, check
from ...trees.search import Apart, cheapest_tree
from ...wave.chain import chain_of
from ...wave.leg import legs_of
from ...wave.solution import Solution, Verified
from .legs import cheapest_by_legs

_LEGS_DONE = 0.4


def cheapest_corridor(
    problem: Problem, unruled: Solution, *, placed: bool = True
) -> Solution | None:
    """Find the cheapest corridor. With via sites it is the better of its legs and their tree."""
    diagram = problem.diagram
    stops = unruled.ends
    if len(stops) == 2:
        return cheapest_by_legs(problem, unruled, placed=placed)
    by_legs = cheapest_by_legs(problem.during(0, _LEGS_DONE), unruled)
    if len(terminals := as_terminals(stops)) < 2:
        return by_legs
    tree = cheapest_tree(problem.during(_LEGS_DONE, 1), terminals)
    if isinstance(tree, Apart):
        return by_legs

    route = _better(by_legs and by_legs.route, walked(problem, tree.route, stops))
    if route is None:
        return None
    baseline = tree.baseline and walked(problem._replace(room=0.0), tree.baseline, stops)
    baseline = _better(by_legs and by_legs.baseline, baseline)
    bound = by_legs.bound if by_legs else 0.0
    if tree.diagram is diagram:  # Among more guards, a tree may cost more.
        bound = max(bound, tree.bound + price_of_stops(route, stops))
    legs = legs_of(route.chain, unruled.legs)
    return Solution(diagram, route, baseline, legs, proved_bound(bound, route.cost))


def as_terminals(stops: list[End]) -> list[End]:
    """The different ones of a corridor's stops, as a tree takes them."""
    return list({stop.point: stop._replace(movable=False) for stop in stops}.values())


def price_of_stops(route: Verified, stops: list[End]) -> float:
    """What a corridor pays for its via sites, which a tree has for nothing."""
    return float(route.costs[np.isin(route.layout.points, [stop.point for stop in stops])].sum())


def walked(problem: Problem, tree: Verified, stops: list[End]) -> Verified | None:
    """The corridor that walks along a tree from each stop to the next, if that verifies."""
    layout = tree.layout
    parent = np.append([-1], tree.layout.tail)
    site = np.where(layout.site < len(problem.diagram.sites), layout.site, -1)
    stop_at = {stop.point: stop for stop in stops}
    nodes = [int(abs(layout.points - stop.point).argmin()) for stop in stops]
    walk = nodes[:1]
    for here, there in zip(nodes, nodes[1:]):
        up = traced(parent, here)
        down = traced(parent, there)
        shared = len(np.intersect1d(up, down))
        walk += [*up[shared - 1 : -1][::-1], *down[shared:]]
    sites = [End(layout.points[k], int(site[k]), bool(layout.movable[k])) for k in walk]
    route = check(problem, chain_of([stop_at.get(one.point, one) for one in sites]).layout())
    return route if isinstance(route, Verified) else None


def _better(one: Verified | None, other: Verified | None) -> Verified | None:
    """The cheaper, or at one cost that of fewer hops."""
    if one is None or other is None:
        return one or other
    if min(one.cost, other.cost) < max(one.cost, other.cost) * SAME_COST:
        return min(one, other, key=lambda route: route.cost)
    return min(one, other, key=lambda route: route.layout.n_links)
