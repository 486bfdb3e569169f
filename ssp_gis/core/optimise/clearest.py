"""Under terrain, trade the incumbent for a plan of the same cost whose links have more to spare.

The graph is searched again without the links below some clearance, which is found by bisection.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array, as_xy, kd_tree
from ..common.margins import RASTER_ERROR_M, SAME_COST
from ..wave.chain import Layout
from .links.graph import Graph
from .links.sight import clearances
from .links.spots import all_of, with_others
from .objective import Choice, Objective
from .samplers.base import Sampler

_MOST_SPOTS = 250
"""All the links among them are tested. Those nearest to the incumbent are taken."""
_STEP_M = 0.25
"""Clearances that differ by less count as equal."""
_MOST_ROUNDS = 3
"""The weakest link may be past mending. So each further round leaves one more as it is."""


def prefer_clearest(objective: Objective, sampler: Sampler, goal: int = 0) -> None:
    """Raise the least clearances of a goal's plan, at no more cost and with no more links.

    It builds more only to mend a link that has less to spare than a raster may be wrong by.
    """
    layout = objective.layout_for(goal)
    if layout is None or layout.terminal.all():
        return
    graph = _graph_around(objective, sampler, layout)
    a, b = (graph.points[nodes] for nodes in graph.arcs())
    spare = _spare(objective, a, b)
    for n_left in range(min(_MOST_ROUNDS, layout.n_links)):
        layout = objective.layout_for(goal) or layout
        own = _spare(objective, *layout.link_ends)
        *left, weakest = own.argsort(kind="stable")[: n_left + 1]
        is_tight = own[weakest] + objective.problem.rules.given.sight_margin < RASTER_ERROR_M
        if n_left and not is_tight:
            return
        for ends in np.column_stack(layout.link_ends)[left]:
            spare[np.isin(a, ends) & np.isin(b, ends)] = np.inf
        most_new = np.inf if is_tight else layout.n_new
        ties = _ties(objective, graph, spare, own[weakest], goal, most_new)
        for without, choice in reversed(ties):
            if objective.take_tie(without, choice):
                break


def _spare(objective: Objective, a: Array, b: Array) -> Array:
    """Measure links in whole steps. None has more to spare than its shorter mast is tall."""
    rules = objective.problem.rules
    if rules.surface is None:
        raise AssertionError("a search needs the terrain's raster, and not only its name")
    along = clearances(rules, rules.surface, a, b, objective.problem.progress)
    spare = np.minimum(along, np.minimum(rules.masts.at(a), rules.masts.at(b)))
    return np.floor(spare / _STEP_M) * _STEP_M


def _graph_around(objective: Objective, sampler: Sampler, layout: Layout) -> Graph:
    """Link the incumbent's own spots, and the nearest that could be on a plan of its cost."""
    whole = sampler.points()
    is_own = np.isin(whole.spots.point, layout.points)
    is_own[: len(objective.ends.point)] = True
    others = np.flatnonzero(objective.promising(whole)[0] & ~is_own)
    gaps = kd_tree(layout.points[~layout.terminal]).query(as_xy(whole.spots.point[others]))[0]
    others = others[gaps.argsort(kind="stable")[:_MOST_SPOTS]]
    spots = all_of(whole.spots.only(is_own), whole.spots.only(others))
    if objective.problem.builds_on_land:
        spots = with_others(spots, objective.on_the_land(layout.points[layout.movable]))
    return objective.graph_of(whole.region, spots)


def _ties(
    objective: Objective, graph: Graph, spare: Array, floor: float, goal: int, most_new: float
) -> list[tuple[Graph, Choice]]:
    """Find plans as cheap as the incumbent with more than `floor` to spare, the clearest last."""
    layout = objective.layout_for(goal)
    if layout is None or (toll := objective.tolls_in(graph)) is None:
        return []
    stops = graph.nodes_of(objective.stops)
    tail = graph.arcs()[0]
    ceiling = min(spare[tail == stop].max(initial=floor) for stop in stops)
    levels = np.unique(spare[(spare > floor) & (spare <= ceiling) & (spare < np.inf)])
    found = []
    while len(levels):
        k = len(levels) // 2
        without = graph.only_arcs(spare >= levels[k])
        choice = next(iter(objective.cheapest(without, toll, goal)), None)
        sites = [] if choice is None else graph.ends(np.setdiff1d(choice.nodes, stops))
        if (
            choice is not None
            and choice.price * SAME_COST <= objective.costs[goal]
            and len(sites) <= np.count_nonzero(~layout.terminal)
            and sum(site.movable for site in sites) <= most_new
        ):
            found.append((without, choice))
            levels = levels[k + 1 :]
        else:
            levels = levels[:k]
    return found
