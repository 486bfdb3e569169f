"""Check each link's line of sight, on a profile that is sampled here and stored with the result.

It shares the raster's reader with the search's test in `optimise/links/sight.py`, and the
formula for what must be clear.
"""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..common.phrases import length
from ..rules.planar import PlanarRules
from ..terrain.profile import Headroom, Profile
from ..terrain.surface import Surface
from .doors import Unfit

SAMPLES_A_CELL = 3
_KNOTS = 33
"""Places along a link by which its length in cells is judged."""
_ZOOMS = 3
_TRIES_A_ZOOM = 9
"""The search between two samples: each zoom keeps the quarter around the worst try."""


def clear_profiles(rules: PlanarRules, a: Array, b: Array) -> list[Profile]:
    """The profile of each link. Raises `Unfit` at the first that is not clear."""
    found = profiles_of(rules, a, b)
    for link, profile in enumerate(found):
        if np.isnan(profile.ground).any():
            raise Unfit(link, tr("crosses ground that the terrain lacks"))
        if profile.clearance < 0:
            fault = tr("has no line of sight: the ground is {0} too high, {1} along it")
            where = profile.distance[profile.clearances.argmin()]
            raise Unfit(link, fault.format(length(-profile.clearance), length(where)))
    return found


def profiles_of(rules: PlanarRules, a: Array, b: Array) -> list[Profile]:
    """Sample each link's profile from the raster, or take the stored one if there is no raster."""
    masts = zip(rules.masts.at(a).tolist(), rules.masts.at(b).tolist())
    headroom = rules.given.headroom
    found = []
    for start, end, heights in zip(a.tolist(), b.tolist(), masts):
        if rules.surface is None:
            found.append(Profile(*rules.given.surveyed[start, end], heights, headroom))
        elif (start.real, start.imag) <= (end.real, end.imag):
            found.append(_survey(rules.surface, start, end, heights, headroom))
        else:  # Always sampled from the same end, so that the direction of a link cannot matter.
            found.append(_survey(rules.surface, end, start, heights[::-1], headroom).backwards())
    return found


def _survey(
    surface: Surface, start: complex, end: complex, masts: tuple[float, float], headroom: Headroom
) -> Profile:
    """Sample a link, also where it has least to spare, in whole centimetres as a file stores it."""
    a = np.array([start])
    b = np.array([end])
    metres = surface.ground.metres(a, b)[0]
    share = _sample_shares(surface, a, b)

    def ground_at(shares: Array) -> Array:
        return surface.heights(surface.cells_between(a, b, shares))

    ground, halfway = ground_at(share), ground_at((share[:-1] + share[1:]) / 2)
    if metres and not np.isnan(np.append(ground, halfway)).any():
        worst = _worst_place(Profile(share * metres, ground, masts, headroom), halfway) / metres
    else:  # A void may lie between two samples.
        worst = (share[:-1] + share[1:])[np.isnan(halfway).argmax()] / 2
    if worst not in share:
        k = share.searchsorted(worst).clip(1, len(share) - 1)
        share, ground = (
            np.insert(share, k, worst),
            np.insert(ground, k, ground_at(np.array([worst]))),
        )
    return Profile((share * metres).round(2), ground.round(2), masts, headroom)


def _sample_shares(surface: Surface, a: Array, b: Array) -> Array:
    """Even samples along one link, and one on each crease: a line through the cells' centres."""
    even = np.linspace(0, 1, _KNOTS)
    if not surface.covers(knots := surface.cells_between(a, b, even)).all():
        return even
    even = np.linspace(0, 1, math.ceil(SAMPLES_A_CELL * abs(np.diff(knots)).sum()) + 2)
    shares = [even]
    cells = surface.cells_between(a, b, even)
    for across in (cells.real, cells.imag):
        k = np.flatnonzero(np.diff(np.floor(across)))
        crease = np.floor(np.maximum(across[k], across[k + 1]))
        shares.append(even[k] + even[1] * (crease - across[k]) / (across[k + 1] - across[k]))
    return np.unique(np.concatenate(shares).clip(0, 1))


def _worst_place(profile: Profile, halfway: Array) -> float:
    """The metres along a link at which it has least to spare, between its samples too.

    Between two creases bilinear ground is a parabola, which the heights `halfway` fix.
    """
    near = profile.ground[:-1, None]
    far = profile.ground[1:, None]
    bow = 4 * halfway[:, None] - 2 * (near + far)
    pieces = np.arange(len(halfway))
    low = np.zeros(len(pieces))
    high = np.ones(len(pieces))
    for _ in range(_ZOOMS):
        part = np.linspace(low, high, _TRIES_A_ZOOM, axis=1)
        distance = profile.distance[:-1, None] + part * np.diff(profile.distance)[:, None]
        ground = near + part * (far - near + (1 - part) * bow)
        spare = profile.clearances_at(distance, ground)
        best = spare.argmin(axis=1)
        low, high = (part[pieces, np.clip(best + k, 0, _TRIES_A_ZOOM - 1)] for k in (-1, 1))
    return float(distance.flat[spare.argmin()])
