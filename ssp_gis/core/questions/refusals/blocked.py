"""Say where the terrain is in the way, or missing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ...common.arrays import Array
from ...common.errors import SspError
from ...common.language import tr
from ...common.phrases import length
from ...ground.mesh import End
from ...ground.naming import PlaceNames
from ...optimise.problem import Problem
from ...rules.own import ByPlace
from ...rules.planar import PlanarRules
from ...terrain.profile import Profile
from ...verify.sight import profiles_of
from ...wave.solution import Verified

_BISECTIONS = 5


def why_blocked(
    rules: PlanarRules,
    route: Verified,
    solved: Callable[[PlanarRules], Verified | None],
    names: PlaceNames,
) -> str:
    """Seek the corridor that needs the least rise of all masts. `route` ignores the terrain."""
    low = 0.0
    if _shortfalls(rules, route).max() == math.inf:  # Another may keep off the missing ground.
        route = solved(_raised(rules, 10_000.0)) or route
    for _ in range(_BISECTIONS):
        if (high := _shortfalls(rules, route).max()) in (math.inf, 0) or high - low < 1:
            break
        better = solved(_raised(rules, middle := math.sqrt(max(low, high / 30) * high)))
        route, low = (route, middle) if better is None else (better, low)
    shortfalls = _shortfalls(rules, route)
    a, b = (end[shortfalls.argmax()] for end in route.layout.link_ends)
    profile = _profile(rules, a, b)
    link = tr("the link from {0} to {1}").format(names.site(a), names.site(b))
    if shortfalls.max() == math.inf:
        return tr(
            "with a line of sight: {0} crosses ground that the terrain lacks, near {1}. Give a "
            "raster that covers it, with its voids filled."
        ).format(link, names.near(_first_void(rules, a, b)))
    k = profile.clearances.argmin()
    rise = math.ceil(shortfalls.max() + 0.05)
    where = names.near(a + (b - a) * profile.distance[k] / profile.distance[-1])
    return tr(
        "with a line of sight: {0} is blocked {1} along, near {2}. Masts of {3:g} m and {4:g} m "
        "would clear it, and all masts {5:g} m higher the whole corridor. Raise them, or allow a "
        "site there."
    ).format(
        link, length(profile.distance[k]), where, *(mast + rise for mast in profile.masts), rise
    )


def refuse_ends_off_terrain(rules: PlanarRules, ends: Sequence[End], names: PlaceNames) -> None:
    """Raise if a place to join lies outside the raster, or in a void of it."""
    if (surface := rules.surface) is None:
        return
    points = np.array([end.point for end in ends])
    cells = surface.cells_at(points)
    for k in np.flatnonzero(np.isnan(surface.heights(cells))):
        how = tr("in a void of") if surface.covers(cells)[k] else tr("outside")
        raise SspError(
            tr(
                "The place near {0} lies {1} the terrain {2}. Give a raster that has its ground, "
                "and check the CRS of both."
            ).format(names.near(points[k]), how, surface.raster.name)
        )


def note_missing_ground(problem: Problem, names: PlaceNames, warn: Callable[[str], object]) -> None:
    """Say so if this question's searches have refused a link for want of its ground."""
    for a, b in problem.context.voids[:1]:
        note = tr("The terrain lacks some ground, as near {0}. No link that crosses it was used.")
        warn(note.format(names.near(_first_void(problem.rules, a, b))))


def _first_void(rules: PlanarRules, a: complex, b: complex) -> complex:
    """Where a link first crosses ground that is missing."""
    profile = _profile(rules, a, b)
    return a + (b - a) * profile.distance[np.isnan(profile.ground).argmax()] / profile.distance[-1]


def _profile(rules: PlanarRules, a: complex, b: complex) -> Profile:
    return profiles_of(rules, np.array([a]), np.array([b]))[0]


def _shortfalls(rules: PlanarRules, route: Verified) -> Array:
    """For each link, how much higher both masts must be. Infinite where ground is missing."""
    clearances = [one.clearance for one in profiles_of(rules, *route.layout.link_ends)]
    return np.where(np.isnan(clearances), np.inf, np.negative(clearances)).clip(0)


def _raised(rules: PlanarRules, metres: float) -> PlanarRules:
    masts = rules.masts
    return replace(
        rules, masts=ByPlace(masts.points, masts.values + metres, masts.usual + metres, rules.snap)
    )
