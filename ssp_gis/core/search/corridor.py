"""From ends and via sites to one verified corridor that stays within the area."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .baseline import Baseline
from .chain import Chain, joined
from ..errors import NoCorridorError
from ..ground.guards import MOST_GUARDS
from .leg import Blocked, Leg, solve_leg
from ..ground.mesh import End
from ..progress import Progress, part, silent
from .window import Scene
from ..verify.links import Links, Shut, Strayed, verify

_REPAIRS = 40
_TURNS = 4


class Route(NamedTuple):
    """A verified chain."""

    chain: Chain
    links: Links


class Solution(NamedTuple):
    scene: Scene
    """With any guards that had to be added."""
    route: Route
    baseline: Route | None
    legs: list[Leg]
    detour: int = 0
    """The hops that were added to keep the legs out of each other's way."""

    @property
    def room(self) -> float:
        return float(self.route.links.room.min(initial=np.inf))


def solve(
    scene: Scene, ends: list[End], room: float = 0.0, progress: Progress = silent
) -> Solution:
    """The shortest corridor through `ends` whose new sites may each be off by `room`."""
    points, refinements = np.array([end.point for end in ends]), 0
    for _ in range(_REPAIRS):
        try:
            return _through(scene, ends, room, progress)
        except Strayed as strayed:
            scene = scene.with_guards(points, strayed.exits)
        except Blocked:
            refinements += 1
            hopeless = refinements > 6 or scene.area.perimeter / scene.spacing > MOST_GUARDS
            if room or hopeless or (scene.area.padding and refinements > 1):
                raise
            scene, ends = _ends_as_sites(scene, ends)
            scene = scene.with_guards(points, points, finer=1.0 if refinements == 1 else 3.0)
    raise NoCorridorError(
        "No corridor could be kept inside the study area. Widen or simplify the area near the ends."
    )


def _ends_as_sites(scene: Scene, ends: list[End]) -> tuple[Scene, list[End]]:
    """Triangulate the ends too: one in a corner, or between twin sites, may lie in no disk."""
    loose = list(dict.fromkeys(end.point for end in ends if end.site < 0))
    sites = np.append(scene.sites, loose)
    securable = np.append(scene.securable, np.ones(len(loose), bool))
    ends = [
        end if end.site >= 0 else end._replace(site=len(scene.sites) + loose.index(end.point))
        for end in ends
    ]
    return scene.changed(sites=sites, securable=securable), ends


def _through(scene: Scene, ends: list[End], room: float, progress: Progress) -> Solution:
    """Solve each leg. Where legs get in each other's way, solve them again around each other."""
    pairs = list(zip(ends, ends[1:]))
    pins = np.array([end.point for end in ends if end.site < 0], complex)
    legs = []
    for k, pair in enumerate(pairs):
        share = part(progress, k / len(pairs), (k + 1) / len(pairs))
        legs.append(solve_leg(_among(scene, pins, pair, 0.0), *pair, room, share))
    baselines = [leg.baseline for leg in legs if leg.baseline is not None]
    baseline = joined(baselines) if len(baselines) == len(legs) else None
    if len(legs) == 1 and not room:
        return checked(scene, legs, baseline)
    shortest, best = sum(leg.chain.hops for leg in legs), None
    for choice in _rearranged(scene, pairs, pins, legs, room):
        progress(1.0)
        if best is None or sum(leg.chain.hops for leg in choice) < best.route.chain.hops:
            with contextlib.suppress(Shut):
                solution = checked(scene, choice, baseline)
                best = solution if solution.room > 0.998 * room * (len(legs) > 1) else best
        if best is not None and best.route.chain.hops <= shortest:
            break
    if best is None:
        raise NoCorridorError(
            "No corridor was found: its new sites get in each other's way where it turns back or "
            "crosses itself. Move, reorder or drop a via site."
        )
    return best._replace(detour=(best.route.chain.hops - shortest) * (len(legs) > 1))


def _rearranged(
    scene: Scene, pairs: list[tuple[End, End]], pins: Array, alone: list[Leg], room: float
) -> Iterator[list[Leg]]:
    """The legs as they are, and then ways to solve them around each other.

    The ways tried are the same from either end, so swapping the ends does not change the hops.
    """

    def again(k: int, others: list[Leg], way: int) -> Leg:
        new = [leg.chain.points[leg.chain.site < 0] for leg in others]
        first, last = pairs[k][::way]
        try:
            around = _among(scene, np.concatenate([pins, *new]), pairs[k], room * bool(others))
            chain = solve_leg(around, first, last, room, silent).chain
        except Blocked:
            return alone[k]
        return alone[k]._replace(chain=Chain(*(column[::way] for column in chain)))

    def with_plain_legs(legs: list[Leg]) -> Iterator[list[Leg]]:
        yield list(legs)
        for k, leg in enumerate(legs):
            if leg.baseline is not None:
                yield [*legs[:k], leg._replace(chain=leg.baseline), *legs[k + 1 :]]

    count = len(alone)
    yield from with_plain_legs(alone)
    for mirror in (1, -1) * (count > 1):
        legs = list(alone) if mirror == 1 else [again(k, [], -1) for k in range(count)]
        yield from with_plain_legs(legs)
        for turn in range(_TURNS):
            for place, k in enumerate(range(count)[::-mirror]):
                # Sites are placed far from where a leg begins, so try beginning at either end.
                legs[k] = again(k, legs[:k] + legs[k + 1 :], mirror * (-1) ** (turn + place))
                yield from with_plain_legs(legs)
    yield [leg._replace(chain=leg.baseline or leg.chain) for leg in alone]


def _among(scene: Scene, others: Array, ends: tuple[End, End], room: float) -> Scene:
    """Block disks at the new sites of other legs, and wherever within `room` they may end up."""
    others = np.unique(others[(others != ends[0].point) & (others != ends[1].point)])
    if room:
        others = (others[:, None] + 1.2 * room * np.exp(1j * np.pi / 3 * np.arange(6))).ravel()
    return scene.changed(obstacles=others) if len(others) else scene


def shortest_baseline(scene: Scene, start: End, end: End) -> int | None:
    view = scene.whole()
    chain = Baseline(view.mesh, view.graph, start).chain_to(end)
    return None if chain is None else chain.hops


def checked(scene: Scene, legs: list[Leg], baseline: Chain | None) -> Solution:
    """Verify the corridor, with all its sites in place, and the baseline."""
    others = np.concatenate([scene.sites, scene.guards])

    def route(chain: Chain) -> Route:
        existing = others
        if (chain.movable & (chain.site >= 0)).any():
            existing = np.delete(others, chain.site[chain.movable & (chain.site >= 0)])
        return Route(
            chain, verify(existing, chain.points, chain.movable, chain.witness, scene.area)
        )

    chain = joined([leg.chain for leg in legs])
    return Solution(scene, route(chain), None if baseline is None else route(baseline), legs)
