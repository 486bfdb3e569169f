"""From a set of sites to a verified tree, whose links are read from the diagram once they stand."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import depth_first_order, minimum_spanning_tree

from ..common.arrays import NONE, Array
from ..common.progress import Progress, silent
from ..ground.mesh import End
from ..optimise.links.graph import Graph
from ..optimise.links.region import SearchRegion
from ..optimise.links.spots import spots_at
from ..optimise.problem import Problem, check
from ..wave.chain import Layout
from ..wave.joining.inserted import Inserted
from ..wave.solution import Strays, Verified
from .cost_maps import CostMaps
from .exact import MOST_TERMINALS, exact_tree
from .forks import MANY_TERMINALS, Skeleton, choose_forks

_TRIES = 60
"""Faulty links that may be barred before no tree is said to stand."""
_SHAKES = 6
_SEARCHES_A_TERMINAL = 10


def tree_in(
    graph: Graph, toll: Array, terminals: Array, progress: Progress
) -> tuple[Array | None, Skeleton | None]:
    """The nodes of a cheap tree, for a few terminals the cheapest; else what stays apart."""
    if (
        len(terminals) <= MOST_TERMINALS
        and (links := exact_tree(graph, toll, terminals, progress)) is not None
    ):
        return np.union1d(terminals, np.array(links, int)), None
    graph.expect(_SEARCHES_A_TERMINAL * len(terminals))
    cost_maps = CostMaps(graph, toll, progress)
    shakes = _SHAKES if len(terminals) < MANY_TERMINALS else 0
    skeleton = choose_forks(cost_maps, terminals, NONE, shakes, progress)
    if skeleton.group.any():
        return None, skeleton
    ways = [cost_maps.way(*branch) for branch in skeleton.branches]
    return np.union1d(terminals, np.concatenate([NONE, *ways])), None


def build_tree(
    problem: Problem, terminals: list[End], sites: list[End]
) -> Verified | Strays | None:
    """Insert the sites, link them and verify the tree. None if no tree stands.

    A new site in the disk of a link leaves its ends joined, so the sites stay one whole. Where that
    narrows a door too much, or leaves too little room, other sites take over.
    """
    new = np.array([end.point for end in sites if end.site < 0], complex)
    inserted = Inserted(problem.diagram, terminals, new)
    sites = [end for end in sites if end.site >= 0] + [End(point) for point in inserted.new]
    built = np.setdiff1d(inserted.new, [end.point for end in terminals])
    region = SearchRegion(inserted.diagram, inserted.rules(problem.rules, built))
    graph = Graph(region, spots_at(new[:0]), silent)

    def nodes(ends: list[End]) -> Array:
        return region.node[np.array([inserted.site_of(end) for end in ends], int)].astype(int)

    wanted, chosen = nodes(terminals), nodes(terminals + sites)
    toll = graph.tolls(wanted)
    (p, q) = graph.region.links
    sound = np.ones(len(p), bool)
    strays = None
    for _ in range(_TRIES):
        problem.progress(1.0)
        found = spanning_links(graph, wanted, chosen, p[sound], q[sound])
        if found is None:  # The chosen sites no longer join up, so choose again among all.
            others = tree_in(graph, toll, wanted, lambda _: problem.progress(1.0))[0]
            if others is not None:
                found = spanning_links(graph, wanted, chosen := others, p[sound], q[sound])
        if found is None:
            break
        order, parent = found
        site = inserted.as_before(region.sites[order])
        terminal = np.isin(order, wanted)
        tree = Layout(
            points=graph.points[order],
            site=site,
            movable=(site < 0) & ~terminal & ~problem.rules.spare.holds(graph.points[order]),
            terminal=terminal,
            tail=parent,
            head=np.arange(1, len(order)),
            witness=np.full(len(parent), np.nan, complex),
        )
        if isinstance(outcome := check(problem, tree), Verified):
            return outcome
        strays = outcome.strays or strays
        a = graph.points == outcome.a
        b = graph.points == outcome.b
        sound &= ~((a[p] & b[q]) | (a[q] & b[p]))
        graph.bar(np.flatnonzero(a), np.flatnonzero(b))
    return strays if problem.build else None  # A baseline is not worth more guards.


def spanning_links(
    graph: Graph, terminals: Array, chosen: Array, p: Array, q: Array
) -> tuple[Array, Array] | None:
    """Join the terminals by short links through chosen nodes: the nodes, and their parents."""
    size = len(graph.points)
    inside = np.isin(p, chosen) & np.isin(q, chosen)
    p = p[inside]
    q = q[inside]
    links = minimum_spanning_tree(
        coo_matrix((abs(graph.points[p] - graph.points[q]), (p, q)), (size, size))
    )
    order, parent = depth_first_order(links, terminals[0], directed=False)
    if not np.isin(terminals, order).all():
        return None
    needed = np.isin(np.arange(size), terminals)
    for node in order[:0:-1]:
        needed[parent[node]] |= needed[node]
    order = order[needed[order]]
    position = np.zeros(size, int)
    position[order] = np.arange(len(order))
    return order, position[parent[order[1:]]]
