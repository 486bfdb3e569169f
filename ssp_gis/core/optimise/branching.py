"""The cheapest plan that still holds once its sites stand. See docs/method.md.

The graph has every link that could hold, so its cheapest plan is a bound. If a link of that plan
fails, one or two of the plan's other sites have shut it. So any plan that holds does without that
link, or without one of those sites. Each case is a branch, and the cheapest is followed first.
"""

from __future__ import annotations

import heapq
import itertools
import math
from typing import Callable, NamedTuple

import numpy as np

from ..common.arrays import Array, as_points, dot
from ..verify.doors import Shut, door_ends
from ..wave.solution import Fault
from .links.graph import Graph

MOST_BRANCHES = 400
_DIVE = 40
"""For so many steps at most, the newest branch goes first, so that there is a plan to return."""


_EXACT_BARS = 0.2
"""After this share of a graph's tries, the neighbours of a faulty link are barred with it."""
_FIRST_BAR = 0.02
_LAST_BAR = 1.75
"""How near those neighbours are at first and at the last try, as shares of the link's length."""


class _Branch(NamedTuple):
    price: float
    size: int
    number: int
    """These three order the branches."""
    nodes: Array
    barred: frozenset[tuple[int, int]]
    dropped: frozenset[int]


def branched(
    graph: Graph,
    toll: Array,
    kept: Array,
    solve: Callable[[Array], tuple[float, Array] | None],
    worth: Callable[[float, Array], bool],
    offer: Callable[[Array], Fault | None],
    most: int = MOST_BRANCHES,
) -> float:
    """Offer plans until none is `worth` it, and return a bound on all that were not taken.

    `solve` gives the price and the nodes of the graph's cheapest plan at some tolls. `offer`
    verifies a plan, and keeps it if it holds. The nodes `kept` stand in any plan. Every link of the
    graph must be one arc.
    """
    waiting: list[_Branch] = []
    seen = set()
    numbers = itertools.count()
    bound = math.inf

    def grown(barred: frozenset[tuple[int, int]], dropped: frozenset[int]) -> list[_Branch]:
        """Solve without these links and nodes, unless that was done before."""
        if (barred, dropped) in seen:
            return []
        seen.add((barred, dropped))
        graph.bar_only(barred)
        tolls = toll.copy()
        tolls[list(dropped)] = np.inf
        if (found := solve(tolls)) is None:
            return []
        return [_Branch(found[0], len(found[1]), next(numbers), found[1], barred, dropped)]

    newest = grown(frozenset(), frozenset())
    while (newest or waiting) and len(seen) <= most:
        diving = newest and len(seen) < min(_DIVE, most // 2) and bound == math.inf
        dive = newest.pop() if diving else None
        for branch in newest:
            heapq.heappush(waiting, branch)
        branch = dive or heapq.heappop(waiting)
        newest = []
        if not worth(branch.price, branch.nodes) or (fault := offer(branch.nodes)) is None:
            bound = min(bound, branch.price)
            continue
        if fault.strays is not None:  # With more guards it might hold.
            bound = min(bound, branch.price)
        nodes = np.unique(branch.nodes)
        p, q = (int(nodes[abs(graph.points[nodes] - end).argmin()]) for end in fault[:2])
        is_link = p != q and not fault.rivals
        if is_link:
            newest += grown(branch.barred | {(min(p, q), max(p, q))}, branch.dropped)
        for node in culprits(graph, nodes, fault) if is_link else sorted({p, q}):
            newest += [] if node in kept else grown(branch.barred, branch.dropped | {node})
    graph.bar_only(())
    return min([bound, *(branch.price for branch in (*waiting, *newest))])


def culprits(graph: Graph, nodes: Array, fault: Fault) -> list[int]:
    """Of a plan's spots, the one on each side that cuts most off the door of a failed link."""
    a = fault.a
    b = fault.b
    mesh = graph.region.mesh
    spots = nodes[(nodes >= graph.first) & ~np.isin(graph.points[nodes], [a, b])]
    if fault.alone or not len(spots):
        return []
    ends = (np.array([a]), np.array([b]))
    far = graph.region.diagram.area.extent
    try:
        door = np.append(*door_ends(mesh.tree, as_points(mesh.tree.data), *ends, far, 0.0))
    except Shut:
        return []
    middle = (a + b) / 2
    normal = 1j * (b - a) / abs(b - a)
    points = graph.points[spots]
    low, high = dot(door - middle, np.array(normal))
    side = 2 * dot(points - middle, np.array(normal))
    with np.errstate(divide="ignore", invalid="ignore"):
        limit = dot(points - a, points - b) / (side + 0.0)
    cuts = np.where(side < 0, limit - low, -np.inf), np.where(side >= 0, high - limit, -np.inf)
    return [int(spots[cut.argmax()]) for cut in cuts if cut.max() > 0]


def bar_fault(
    graph: Graph, toll: Array, stops: list[int], fault: Fault, tried: float, turn: int
) -> None:
    """Bar a link or a site that failed; later those like it too, as they would fail in turn.

    `tried` is the share of the tries that are used up, and `turn` their number.
    """
    if fault.rivals:
        toll[: len(graph.points)][graph.points == fault.b] = np.inf
        return
    reach = 0.0
    if tried >= _EXACT_BARS:
        growth = (tried - _EXACT_BARS) / (1 - _EXACT_BARS)
        reach = _FIRST_BAR * (_LAST_BAR / _FIRST_BAR) ** growth * abs(fault.b - fault.a)
    spot = np.arange(len(graph.points)) >= graph.first
    spot[stops] = False
    one, other = (
        (graph.points == p) | (spot & (abs(graph.points - p) <= reach)) for p in fault[:2]
    )
    graph.bar(np.flatnonzero(one), np.flatnonzero(other))
    if fault.a == fault.b or not graph.direct:  # A link through a hub has no arc of its own.
        options = [marks & spot for marks in (one, other) if (marks & spot).any()]
        if options:
            toll[: len(spot)][options[turn % len(options)]] = np.inf
