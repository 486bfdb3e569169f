"""Lower bounds on the cost of a tree. Each holds on its own, and the search reports the best."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra, minimum_spanning_tree
from scipy.spatial.distance import cdist

from ..common.arrays import Array, as_xy
from ..common.progress import Progress
from ..ground.mesh import End
from ..optimise.links.graph import Graph
from ..optimise.links.region import SearchRegion
from ..optimise.links.spots import Spots, all_of
from ..optimise.samplers.boxes import Boxes
from ..optimise.spacing_bound import SpacingBound, has_spacing_bound
from ..wave.solution import Verified
from .cost_maps import CostMaps
from .exact import MOST_TERMINALS, exact_tree
from .forks import Skeleton

_AFFORDABLE = 6_000_000
"""Subsets of the terminals times nodes, for an exact search that gives only a bound."""
_STEINER_RATIO = 0.824
"""No tree is shorter than this share of its terminals' spanning tree (Chung and Graham, 1985)."""
_MOST_BEAD_PAIRS = 1e9
"""Searches times the square of the sites, which comes to some seconds."""
_NODES_A_BOX = 10
"""A ball lies in several disks, each of which adds hubs and rungs to the graph."""


def bound_by_tours(unruled: CostMaps, spanning: Skeleton, least_price: float) -> float:
    """A walk around a tree takes each link twice, and is no shorter than the shortest tour.

    `unruled` counts the sites between two places when there are no rules, and `spanning` is the
    terminals' spanning tree by that count.
    """
    terminals = spanning.keys
    size = len(spanning.keys)
    between = [cost for _, _, cost in spanning.branches]
    # A tour is a spanning tree and one branch more, which is no shorter than that tree's longest.
    tour = sum(between) + max(between, default=0) + size
    if size <= MOST_TERMINALS:
        hops = np.array([unruled.of(node, tour).at(terminals) + 1 for node in terminals.tolist()])
        tour = _shortest_tour(hops)
    if len(between) < size - 1 or not np.isfinite([tour, least_price]).all():
        return 0.0
    links = math.ceil(tour / 2)
    return least_price * max(links + 1 - size, 0)


def bound_by_balls(
    region: SearchRegion, terminals: list[End], spots: Spots, boxes: Boxes, progress: Progress
) -> float:
    """The exact tree over balls around the land's boxes. It is 0 where that would take too long."""
    size = len(region.sites) + len(spots.point) + _NODES_A_BOX * len(boxes.centre)
    if len(terminals) > MOST_TERMINALS or size * 2 ** len(terminals) > _AFFORDABLE:
        return 0.0
    graph = Graph(region, all_of(spots, boxes.balls(0.0)), progress)
    nodes: Array = graph.nodes_of(terminals)
    links = exact_tree(graph, graph.tolls(nodes), nodes, progress)
    return float(graph.price[np.setdiff1d(np.array(links or [], int), nodes)].sum())


def bound_by_spacing(
    region: SearchRegion, terminals: list[End], cost: float, progress: Progress
) -> float:
    """Under a range, from the relays between the terminals, and from the length of any tree.

    `cost` is that of some tree.
    """
    if not has_spacing_bound(region.rules):
        return 0.0
    bound = _bound_by_length(region, terminals)
    # Any of the terminals must be joined too, so a few that lie far apart will do.
    chosen = _far_apart(np.array([end.point for end in terminals]))
    if (between := pairs_by_spacing(region, terminals, cost, progress, chosen)) is None:
        return bound
    rules = region.rules
    prices = np.concatenate(
        [region.price, rules.spare.values, rules.price, rules.land.parcels.price]
    )
    # A walk around the tree pays for each site twice, and once more for each extra branch.
    forks = (len(chosen) - 2) * prices[prices <= cost].max(initial=0)
    return max(bound, float(between.max()), (_shortest_tour(between) - forks) / 2)


def pairs_by_spacing(
    region: SearchRegion,
    terminals: list[End],
    limit: float,
    progress: Progress,
    chosen: Sequence[int] = (),
) -> Array | None:
    """For each two of the terminals, or of those chosen, a bound on the way between them.

    It is None without a range, and where there are too many sites.
    """
    chosen = list(chosen or range(len(terminals)))
    n_sites = len(region.sites) + len(region.rules.spare.points)
    if not has_spacing_bound(region.rules) or len(chosen) * n_sites**2 > _MOST_BEAD_PAIRS:
        return None
    spacing = SpacingBound(region, terminals)
    if spacing.hops_beyond < math.inf:
        return None
    return np.array([spacing.spread(k, progress, limit).cost[chosen] for k in chosen])


def _bound_by_length(region: SearchRegion, terminals: list[End]) -> float:
    """A tree needs a link for each stride of its length, and a site for each but the terminals'."""
    xy = as_xy(np.array([end.point for end in terminals]))
    length = _STEINER_RATIO * minimum_spanning_tree(cdist(xy, xy)).sum()
    sites = max(math.ceil(length / region.limits.stride) + 1 - len(terminals), 0)
    price = np.append(region.price, region.rules.spare.values)
    price[region.node[[end.site for end in terminals if end.site >= 0]]] = np.inf
    cheaper = np.sort(price[price < region.rules.least_new])[:sites]
    return float(cheaper.sum() + (sites - len(cheaper)) * region.rules.least_new)


def _far_apart(points: Array) -> list[int]:
    """As many as a tour can be found for, each the farthest from those before it."""
    chosen = [int(abs(points - points.mean()).argmax())]
    while len(chosen) < min(len(points), MOST_TERMINALS):
        chosen.append(int(abs(points[:, None] - points[chosen]).min(axis=1).argmax()))
    return chosen


def _shortest_tour(between: Array) -> float:
    orders = np.array([(0, *order, 0) for order in itertools.permutations(range(1, len(between)))])
    return float(between[orders[:, :-1], orders[:, 1:]].sum(axis=1).min())


def pair_by_waves(
    unruled: CostMaps, terminals: Array, pair: tuple[int, int], limit: float
) -> float:
    """With no rules, the cost between two of the terminals by way of others, up to a limit."""
    between = np.array([unruled.of(node, limit).at(terminals) for node in terminals.tolist()])
    cost = dijkstra(csgraph_from_dense(between, null_value=np.inf), indices=pair[0])
    return min(float(cost[pair[1]]), limit)


def dearest_pairs(route: Verified) -> Iterator[tuple[float, complex, complex]]:
    """Each terminal with the one that this tree joins it to at most cost, the dearest first."""
    tree = route.layout
    size = len(route.costs)
    tail = np.append(tree.tail, tree.head)
    head = np.append(tree.head, tree.tail)
    terminals = np.flatnonzero(tree.terminal)
    arcs = csr_matrix((route.costs[head], (tail, head)), (size, size))
    cost = dijkstra(arcs, indices=terminals)[:, terminals]
    pairs = {(min(i, j), max(i, j)) for i, j in enumerate(cost.argmax(axis=1).tolist())}
    for i, j in sorted(pairs, key=lambda pair: (-cost[pair], pair)):
        yield float(cost[i, j]), tree.points[terminals[i]], tree.points[terminals[j]]
