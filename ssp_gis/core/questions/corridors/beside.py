"""A second route, whose sites keep away from a first one and leave its doors open."""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Array
from ...common.balls import Balls
from ...ground.mesh import End
from ...optimise.leg import cheapest_leg
from ...optimise.placing import well_placed
from ...optimise.problem import Problem, check
from ...rules.kept_open import KeptOpen
from ...rules.planar import PlanarRules
from ...verify.limits import usable_doors, widest_disks
from ...wave.chain import Chain, both_routes
from ...wave.joining.inserted import Inserted
from ...wave.solution import Fault, Verified
from .legs import blamed_on

_DOOR_KEPT = 0.8
"""Of a first route's door, the middle share of which its backup must leave some."""
_ALONG_A_LINK = np.arange(4) / 3
_ROWS = np.array([-2.2, -1.1, 1.1, 2.2])
"""Where a second route is tried: shares of each link, and multiples of the least way aside."""
_TURNS = 4
_WORTH_A_TURN = 1.05
"""The routes are placed in turn, until a turn gains less room than by this factor."""
_SIDES = 36
_AROUND_THE_UNIT_DISK = np.exp(2j * np.pi * (np.arange(_SIDES + 1) % _SIDES) / _SIDES) / math.cos(
    math.pi / _SIDES
)


class _Beside:
    """The question of a second route, whose sites are so many metres from those of the first."""

    def __init__(self, problem: Problem, first: Verified, metres: float) -> None:
        self._whole = problem
        self._first = first.chain
        ends = [self._first.end(0), self._first.end(-1)]
        self._inserted = Inserted(problem.diagram, ends, self._first.new_points)
        self.start, self.end = map(self._inserted.as_site, ends)
        rules = _rules_beside(problem, self._inserted, first, metres, [self.start, self.end])
        self.problem = problem._replace(
            diagram=self._inserted.diagram, rules=rules, unpaid=(self.start, self.end)
        )

    def with_first(self, second: Chain) -> Verified | Fault:
        """Verify both routes. The second is in the diagram in which the first stands."""
        second = second._replace(site=self._inserted.as_before(second.site))
        return check(self._whole, both_routes(self._first, second))

    def judge(self, second: Chain) -> Fault | None:
        """Find what a second route must do without, if the two do not verify."""
        added = second.new_points
        kept_open = self.problem.rules.kept_open
        for point in added[kept_open.shut_by(added)][:1] if kept_open else ():
            return Fault(point, point)
        both = self.with_first(second)
        return None if isinstance(both, Verified) else blamed_on(second, both)

    def placed(self, second: Chain) -> Verified | None:
        """Both routes, once a second one of the first diagram is placed for room."""
        site = second.site.copy()
        site[[0, -1]] = self.start.site, self.end.site
        alone = check(
            self.problem, second._replace(site=site, witness=second.witness * np.nan).layout()
        )
        if isinstance(alone, Fault):
            return None
        both = self.with_first(well_placed(self.problem, alone, second.points[[0, -1]]).chain)
        return both if isinstance(both, Verified) else None


def plan_beside(problem: Problem, first: Chain, metres: float, to_beat: float) -> Verified | None:
    """Both routes, if a second is found whose sites are so many metres from those of the first."""
    if isinstance(route := check(problem, first.layout()), Fault):
        return None
    beside = _Beside(problem, route, metres)
    left = None, to_beat - route.cost
    seeds = _alongside(first.points, metres / problem.rules.ground.unit)
    search = cheapest_leg(beside.problem, beside.start, beside.end, beside.judge, left, seeds)
    plan = None if search.chain is None else beside.with_first(search.chain)
    return plan if isinstance(plan, Verified) else None


def _alongside(points: Array, apart: float) -> Array:
    """Lay points in rows on both sides of a route, for a second one of many short links."""
    link = np.diff(points)
    aside = 1j * link / abs(link) * np.maximum(apart, abs(link) / 2)
    along = points[:-1, None] + np.outer(link, _ALONG_A_LINK)
    return (along[:, :, None] + np.multiply.outer(aside[:, None], _ROWS)).ravel()


def with_more_room(problem: Problem, plan: Verified, metres: float) -> Verified:
    """Place each route in turn for room, while the other stands."""
    if not plan.layout.movable.any() or problem.rules.given.terrain:
        return plan
    for turn in range(_TURNS):
        room = plan.room
        standing, moving = plan.layout.chains()[:: (-1) ** turn]
        if isinstance(first := check(problem, standing.layout()), Verified):
            other = _Beside(problem, first, metres).placed(moving)
            if other is not None and other.cost <= plan.cost and _tightest(other) > _tightest(plan):
                plan = other
        if turn and plan.room < _WORTH_A_TURN * room:
            break
    return plan


def _tightest(plan: Verified) -> list[float]:
    """Its doors and rooms from the least up, by which two plans are compared."""
    return sorted(np.minimum(plan.links.door, plan.links.room).tolist())


def _rules_beside(
    problem: Problem, inserted: Inserted, first: Verified, metres: float, ends: list[End]
) -> PlanarRules:
    """The rules for a second route: no ground or site near the first, and its doors kept open."""
    rules = problem.rules
    diagram = inserted.diagram
    (a, b) = first.layout.link_ends
    inner = first.layout.points[1:-1]
    radius: Array = np.maximum(metres / rules.ground.scales(inner)[:, 1], diagram.snap)
    near = Balls(inner, radius)

    prices = inserted.rules(rules, inner[:0]).prices(diagram)
    too_near = near.meeting(Balls(diagram.sites))[1]
    prices[np.append(too_near, [end.site for end in ends])] = np.inf  # No one pays for an end.
    widest = widest_disks(rules, diagram.area, a, b)
    doors = usable_doors(a, b, first.links, np.inf if widest is None else widest, _DOOR_KEPT)
    rules = rules.repriced(prices).keeping_open(KeptOpen(a, *doors, near))
    if not (metres and rules.on_land and problem.build):
        return rules
    rings = inner[:, None] + np.outer(radius, _AROUND_THE_UNIT_DISK)
    return rules.without_land([[ring] for ring in rings])
