"""From two ends to a placed and verified corridor with its baseline."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .baseline import Baseline
from .chain import Chain, chain_of, joined
from .errors import NoCorridorError
from .guards import MOST_GUARDS, place_guards
from .mesh import End, LeftWindow
from .placement import place
from .progress import Progress, part, silent
from .scene import Scene, View
from .verify import Links, Shut, Strayed, verify
from .wave import Goal, Wave

_REPAIRS = 40


class Leg(NamedTuple):
    """The corridor between two consecutive ends, and the search that found it."""

    chain: Chain
    baseline: Chain | None
    wave: Wave
    goal: Goal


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

    @property
    def room(self) -> float:
        return float(self.route.links.room.min(initial=np.inf))


class Blocked(NoCorridorError):
    """The wave died before it arrived."""


def solve(
    scene: Scene, ends: list[End], room: float = 0.0, progress: Progress = silent
) -> Solution:
    """The shortest corridor through `ends` whose new sites may each be off by `room`."""
    points, refinements = np.array([end.point for end in ends]), 0
    for _ in range(_REPAIRS):
        try:
            return _through(scene, ends, room, progress)
        except Strayed as strayed:
            scene = scene.with_guards(strayed.exits, points)
        except Blocked:
            refinements += 1
            spacing = scene.spacing / 4 ** (refinements - 1)
            hopeless = refinements > 4 or scene.area.perimeter / spacing > 4 * MOST_GUARDS
            if room or scene.area.padding or hopeless:
                raise
            scene, ends = _ends_as_sites(scene, ends)
            scene = scene.with_guards(place_guards(scene.area, spacing), points)
    raise NoCorridorError(
        "No corridor could be kept inside the study area. Widen or simplify the area near the ends."
    )


def _ends_as_sites(scene: Scene, ends: list[End]) -> tuple[Scene, list[End]]:
    """Triangulate the ends too: one in a corner of the area may lie in none of the guarded disks."""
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
    legs = [
        solve_leg(
            _among(scene, pins, a, b),
            a,
            b,
            room,
            part(progress, k / len(pairs), (k + 1) / len(pairs)),
        )
        for k, (a, b) in enumerate(pairs)
    ]
    baselines = [leg.baseline for leg in legs if leg.baseline is not None]
    baseline = joined(baselines) if len(baselines) == len(legs) else None
    for attempt in range(4 * len(legs) if len(legs) > 1 else 0):
        try:
            solution = checked(scene, legs, baseline)
            if solution.room >= room:
                return solution
        except Shut:
            pass
        k = -1 - attempt % len(legs)
        others = [leg.chain.points[leg.chain.site < 0] for leg in legs if leg is not legs[k]]
        around = _among(scene, np.concatenate([pins, *others]), *pairs[k])
        legs[k] = solve_leg(around, *pairs[k], room, lambda _: progress(1.0))
    try:
        return checked(scene, legs, baseline)
    except Shut:
        if len(legs) == 1 and not room:
            raise
        raise Blocked("The new sites get in each other's way.") from None


def _among(scene: Scene, others: Array, start: End, end: End) -> Scene:
    others = np.unique(others[(others != start.point) & (others != end.point)])
    return scene.changed(obstacles=others) if len(others) else scene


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


def solve_leg(scene: Scene, start: End, end: End, room: float, progress: Progress) -> Leg:
    """Search ever wider windows until one holds the whole search."""
    progress(0.0)
    for view in scene.views(start.point, end.point):
        try:
            progress(0.4)
            wave = Wave(view.mesh, view.local(start), [2 * room])
            goal = Goal(view.mesh, view.local(end))
            hops = _search(wave, goal, part(progress, 0.4, 0.7))
            baseline = Baseline(view.mesh, view.graph, wave.source)
            return finish_leg(view, wave, goal, hops, baseline, part(progress, 0.7, 1.0))
        except LeftWindow:
            continue
        except Blocked:
            if view.index is None:
                raise
    raise AssertionError("the last view is the whole, which has no window to leave")


def _search(wave: Wave, goal: Goal, progress: Progress) -> int | None:
    if goal.end.point == wave.source.point:
        return 0
    while not wave.spent:
        wave.advance()
        if goal.reached(wave)[0]:
            return wave.round
        progress(wave.n_reached / wave.mesh.wall)
    return None


def finish_leg(
    view: View, wave: Wave, goal: Goal, hops: int | None, existing: Baseline, progress: Progress
) -> Leg:
    """Place the sites of a corridor that `wave` found, unless existing ones do as well."""
    start, end = wave.source, goal.end
    if hops == 0:
        baseline: Chain | None = chain_of([start])
    else:
        baseline = chain_of([start, end]) if hops == 1 else existing.chain_to(end)
    pins_need_room = wave.overlaps[0] > 0 and (start.movable or end.movable) and hops
    if baseline is not None and (hops is None or baseline.hops <= hops) and not pins_need_room:
        chain = baseline
    elif hops is None:
        raise Blocked(
            "No corridor joins the two ends: the study area is too narrow between them. "
            "Widen the area there."
        )
    else:
        chain = place(wave, goal, hops, progress)
    baseline = None if baseline is None else view.in_scene(baseline)
    return Leg(view.in_scene(chain), baseline, wave, goal)
