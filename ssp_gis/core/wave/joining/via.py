"""Join the legs between via sites, and keep them out of each other's way."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Array
from ...common.errors import NoCorridorError, VerificationError
from ...common.language import tr
from ...common.margins import ENOUGH_ROOM
from ...common.progress import Progress, part, silent
from ...ground.diagram import Diagram
from ...ground.mesh import End
from ..baseline import Baseline
from ..chain import Chain, joined
from ..leg import Blocked, Leg, solve_leg
from ..solution import Fault, Solution, Strays, checked
from .inserted import Inserted

_TURNS = 4
_WARY_TURNS = 2
"""Legs that keep clear of each other's sites may still shut each other's doors, turn about. These
last turns keep clear of the doors too."""
_HEXAGON = 1.2 * np.exp(1j * np.pi / 3 * np.arange(6))
"""Its corners, far enough out that it holds the unit disk."""


def through(
    diagram: Diagram, ends: list[End], room: float, progress: Progress
) -> Solution | Strays:
    """Solve each leg. Where legs get in each other's way, solve them again around each other."""
    pairs = list(zip(ends, ends[1:]))
    pins = np.array([end.point for end in ends if end.site < 0], complex)
    legs = []
    for k, pair in enumerate(pairs):
        share = part(progress, k / len(pairs), (k + 1) / len(pairs))
        around = among(diagram, pins, pair, 0.0)
        try:
            legs.append(solve_leg(around, *pair, room, share))
        except Blocked:
            if around is diagram:
                raise
            # Another via site is in the way, so the leg will have to pass through it.
            legs.append(solve_leg(diagram, *pair, room, share)._replace(baseline=None))
    baselines = [leg.baseline for leg in legs if leg.baseline is not None]
    baseline = joined(baselines) if len(baselines) == len(legs) else None
    if len(legs) == 1 and not room:
        return _lone_leg(diagram, legs[0], baseline)
    shortest = sum(leg.chain.hops for leg in legs)
    best = None
    least_room = ENOUGH_ROOM * room if len(legs) > 1 else 0.0
    for choice in _rearranged(diagram, pairs, pins, legs, room):
        progress(1.0)
        if best is None or sum(leg.chain.hops for leg in choice) < best.route.chain.hops:
            outcome = checked(diagram, choice, baseline)
            if isinstance(outcome, Fault):
                if outcome.strays is not None:
                    return outcome.strays
            elif outcome.room > least_room:
                best = outcome
        if best is not None and best.route.chain.hops <= shortest:
            break
    if best is None:
        raise NoCorridorError(
            tr("No corridor was found whose new sites have that much room. Ask for less.")
            if room
            else tr(
                "No corridor was found whose legs leave each other's doors open. Move a via "
                "site, or give them in another order."
            )
        )
    return best._replace(detour=best.route.chain.hops - shortest if len(legs) > 1 else 0)


def _lone_leg(diagram: Diagram, leg: Leg, baseline: Chain | None) -> Solution | Strays:
    """Verify a single leg. Nothing is in its way, so a shut door is a fault of the search."""
    outcome = checked(diagram, [leg], baseline)
    if isinstance(outcome, Solution):
        return outcome
    if outcome.strays is None:
        raise VerificationError(outcome.reason)
    return outcome.strays


def _rearranged(
    diagram: Diagram, pairs: list[tuple[End, End]], pins: Array, alone: list[Leg], room: float
) -> Iterator[list[Leg]]:
    """The legs as they are, and then ways to solve them around each other.

    The ways tried are the same from either end, so swapping the ends does not change the hops.
    """

    def again(k: int, others: list[Leg], way: int, *, wary: bool = False) -> Leg:
        """Solve leg `k` around the others' new sites, and their doors if `wary`.

        It is solved backwards if `way` is -1. If it is blocked, the first solution stands.
        """
        new = [leg.chain.new_points for leg in others]
        if wary:
            new += [leg.chain.witness[np.isfinite(leg.chain.witness)] for leg in others]
        first, last = pairs[k][::way]
        try:
            around = among(diagram, np.concatenate([pins, *new]), pairs[k], room if others else 0.0)
            chain = solve_leg(around, first, last, room, silent).chain
        except Blocked:
            return alone[k]
        return alone[k]._replace(chain=chain if way == 1 else chain.backwards())

    def with_plain_legs(legs: list[Leg]) -> Iterator[list[Leg]]:
        yield list(legs)
        for k, leg in enumerate(legs):
            if leg.baseline is not None:
                yield [*legs[:k], leg._replace(chain=leg.baseline), *legs[k + 1 :]]

    count = len(alone)
    yield from with_plain_legs(alone)
    for mirror in (1, -1) if count > 1 else ():
        legs = list(alone) if mirror == 1 else [again(k, [], -1) for k in range(count)]
        yield from with_plain_legs(legs)
        for turn in range(_TURNS + _WARY_TURNS):
            for place, k in enumerate(range(count)[::-mirror]):
                # Sites are placed far from where a leg begins, so try beginning at either end.
                way = mirror * (-1) ** (turn + place)
                legs[k] = again(k, legs[:k] + legs[k + 1 :], way, wary=turn >= _TURNS)
                yield from with_plain_legs(legs)
    yield [leg._replace(chain=leg.baseline or leg.chain) for leg in alone]
    yield _relinked(diagram, pairs, alone)


def _relinked(diagram: Diagram, pairs: list[tuple[End, End]], legs: list[Leg]) -> list[Leg]:
    """Build every leg's sites, and join the ends of each leg over the sites that then stand."""
    whole = joined([leg.chain for leg in legs])
    inserted = Inserted(diagram, [end for pair in pairs for end in pair], whole.new_points)
    relinked = []
    for leg, pair in zip(legs, pairs):
        start, end = (End(one.point, inserted.site_of(one)) for one in pair)
        chain = Baseline(inserted.diagram.mesh, start).chain_to(end) or leg.chain
        relinked.append(leg._replace(chain=inserted.chain_as_before(chain, whole)))
    return relinked


def among(diagram: Diagram, others: Array, ends: tuple[End, End], room: float) -> Diagram:
    """Block disks at the new sites of other legs, and wherever within `room` they may end up."""
    others = np.unique(others[(others != ends[0].point) & (others != ends[1].point)])
    if room:
        others = (others[:, None] + room * _HEXAGON).ravel()
    return diagram.changed(obstacles=others) if len(others) else diagram
