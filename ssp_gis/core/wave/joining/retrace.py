"""With via sites and no rules: let a leg go back over the one before, and bound the sites used.

A site that is passed twice is paid for once. So the cheapest corridor is a tree that joins the
stops, and the sum of the legs is no bound on it.
"""

from __future__ import annotations

import math

import numpy as np

from ...common.margins import ENOUGH_ROOM, proved_bound
from ...common.progress import Progress
from ...ground.diagram import Diagram
from ...ground.mesh import End
from ..chain import Chain, joined, part_of
from ..leg import Blocked, fewest_hops, solve_leg
from ..solution import Solution, Verified, route_or_fault
from .via import among

_TRIES = 3
"""Where the most steps leave the rest of a leg in the way of the other, a few less are tried."""
_LEAST_ROOM_KEPT = 0.1
"""A site fewer is not worth a tolerance of less than this share of what it was."""


def with_shared_sites(solution: Solution, room: float, progress: Progress) -> Solution:
    """Retrace as many steps from each via site as costs no hop, and give the corridor's bound."""
    if len(solution.legs) == 1:
        return solution
    for k in range(1, len(solution.legs)):
        most = _steps_to_retrace(solution, k, room, progress)
        for steps in range(most, 0, -1)[:_TRIES]:
            other = _retraced(solution, k, steps, room, progress)
            if other is not None and other.route.cost < solution.route.cost:
                solution = other
                break
    # With a tolerance, the caller takes the bound from the same question without one.
    bound = 0.0 if room else _bound(solution.diagram, solution.ends, progress)
    return solution._replace(bound=proved_bound(bound, solution.route.cost))


def _steps_to_retrace(solution: Solution, k: int, room: float, progress: Progress) -> int:
    """How far back along the leg before it a shortest way for leg `k` may begin, by bisection."""
    before, own = (leg.chain for leg in solution.legs[k - 1 : k + 1])
    # Most corridors can retrace none.
    low = 0
    high = min(before.hops, own.hops)
    steps = 1
    while low < high:
        rest = fewest_hops(solution.diagram, before.end(-1 - steps), own.end(-1), room, progress)
        if rest is not None and steps + rest <= own.hops:
            low = steps
        else:
            high = steps - 1
        steps = (low + high + 1) // 2
    return low


def _retraced(
    solution: Solution, k: int, steps: int, room: float, progress: Progress
) -> Solution | None:
    """The corridor whose leg `k` first goes so many steps back, if that takes no more hops."""
    chains: list[Chain] = [leg.chain for leg in solution.legs]
    before = chains[k - 1]
    own = chains[k]
    back = part_of(before, before.hops - steps, before.hops).backwards()
    ends = back.end(-1), own.end(-1)
    others = np.concatenate([one.new_points for one in (*chains[:k], *chains[k + 1 :])])
    try:
        rest = solve_leg(among(solution.diagram, others, ends, room), *ends, room, progress).chain
    except Blocked:
        return None
    if steps + rest.hops != own.hops:
        return None
    chains[k] = joined([back, rest])
    route = route_or_fault(solution.diagram, joined(chains).layout())
    least_room = max(ENOUGH_ROOM * room, _LEAST_ROOM_KEPT * solution.room)
    if not isinstance(route, Verified) or route.room < least_room:
        return None
    legs = [leg._replace(chain=chain) for leg, chain in zip(solution.legs, chains)]
    return solution._replace(route=route, legs=legs)


def _bound(diagram: Diagram, stops: list[End], progress: Progress) -> float:
    """The fewest sites between the ends of any tree that joins the stops.

    Such a tree joins each two of them. A walk around it takes each link twice, and for three stops
    there is only one order to pass them in.
    """
    pairs = zip(stops, [*stops[1:], stops[0]])
    hops = [fewest_hops(diagram, *pair, 0.0, progress) or 0 for pair in pairs]
    links = max(*hops, len({stop.point for stop in stops}) - 1)
    if len(stops) == 3:
        links = max(links, math.ceil(sum(hops) / 2))
    return max(links + 1.0 - len({stops[0].point, stops[-1].point}), 0.0)
