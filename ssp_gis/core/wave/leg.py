"""One leg: the search between two ends, its placement and its baseline."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..common.errors import NoCorridorError
from ..common.language import tr
from ..common.progress import Progress, part
from ..ground.diagram import Diagram
from ..ground.mesh import End, LeftWindow
from .baseline import Baseline
from .chain import Chain, chain_of, part_of
from .placement import LastPass, place
from .wave import Goal, Wave
from .window import Window, windows


class Leg(NamedTuple):
    """The corridor between two consecutive ends, and the search that found it."""

    chain: Chain
    baseline: Chain | None
    wave: Wave
    goal: Goal
    window: Window
    """The wave and the goal number the sites as this does."""
    fewest: int | None
    """The hops that the wave took, if it arrived."""
    last_pass: LastPass | None = None


class Blocked(NoCorridorError):
    """The wave died before it arrived."""


def solve_leg(diagram: Diagram, start: End, end: End, room: float, progress: Progress) -> Leg:
    """Search ever wider windows until one holds the whole search."""
    progress(0.0)
    for window, wave, goal, hops in _searches(diagram, start, end, room, progress):
        try:
            baseline = Baseline(window.mesh, wave.source)
            return finish_leg(window, wave, goal, hops, baseline, part(progress, 0.7, 1.0))
        except LeftWindow:
            continue
        except Blocked:
            if window.index is None:
                raise
    raise AssertionError("the last window is the whole, which has no window to leave")


def fewest_hops(
    diagram: Diagram, start: End, end: End, room: float, progress: Progress
) -> int | None:
    """Count the hops between two places without placing any site. None if the wave is blocked."""
    counts = (hops for *_, hops in _searches(diagram, start, end, room, progress))
    return next((hops for hops in counts if hops is not None), None)


def _searches(
    diagram: Diagram, start: End, end: End, room: float, progress: Progress
) -> Iterator[tuple[Window, Wave, Goal, int | None]]:
    """Run the wave in ever wider windows, and yield each that it stays within, with the hops."""
    for window in windows(diagram, start.point, end.point):
        progress(0.4)
        try:
            wave = Wave(window.mesh, window.local(start), [2 * room])
            goal = Goal(window.mesh, window.local(end))
            hops = hops_to(wave, goal, part(progress, 0.4, 0.7))
        except LeftWindow:
            continue
        yield window, wave, goal, hops


def hops_to(wave: Wave, goal: Goal, progress: Progress) -> int | None:
    """Advance the wave until it reaches the goal. Return the hops, or None if it dies first."""
    if goal.end.point == wave.source.point:
        return 0
    while not wave.spent:
        wave.advance()
        if goal.reached(wave)[0]:
            return wave.round
        progress(wave.n_reached / wave.mesh.n_triangles)
    return None


def finish_leg(
    window: Window, wave: Wave, goal: Goal, hops: int | None, existing: Baseline, progress: Progress
) -> Leg:
    """Place the sites of a corridor that `wave` found, unless existing ones do as well."""
    start = wave.source
    end = goal.end
    if hops == 0:
        baseline: Chain | None = chain_of([start])
    else:
        baseline = chain_of([start, end]) if hops == 1 else existing.chain_to(end)
    last_pass = None
    pins_need_room = wave.overlaps[0] > 0 and (start.movable or end.movable) and hops
    if baseline is not None and (hops is None or baseline.hops <= hops) and not pins_need_room:
        chain = baseline
    elif hops is None:
        raise Blocked(
            tr(
                "No corridor joins the two ends: the study area is too narrow between "
                "them. Widen the area there."
            )
        )
    else:
        chain, last_pass = place(wave, goal, hops, progress)
    baseline = None if baseline is None else window.in_diagram(baseline)
    return Leg(window.in_diagram(chain), baseline, wave, goal, window, hops, last_pass)


def legs_of(chain: Chain, legs: list[Leg]) -> list[Leg]:
    """Cut another chain at the ends of these legs."""
    steps = [0]
    for leg in legs[:-1]:
        steps.append(steps[-1] + int((chain.points[steps[-1] :] == leg.chain.points[-1]).argmax()))
    ends = zip(steps, [*steps[1:], chain.hops])
    return [leg._replace(chain=part_of(chain, *pair)) for leg, pair in zip(legs, ends)]
