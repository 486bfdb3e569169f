"""The stored profiles of a result: whole in themselves, and true to a raster if one is given."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.common.arrays import Array
from ..core.common.errors import VerificationError
from ..core.common.phrases import length
from ..core.rules.planar import PlanarRules
from ..core.terrain.surface import Surface
from ..core.verify.sight import profiles_of
from ..core.wave.solution import Verified
from ..io.stored import Stored

_SAME_HEIGHT = 0.5
"""Metres. Two installs may place a link a little differently on a slope."""
_MOST_UNEVEN = 1.5
"""No gap between samples is wider than this many times the ninth decile."""


class _Surveyed(dict[tuple[complex, complex], tuple[Array, Array]]):
    def __missing__(self, link: object) -> tuple[Array, Array]:
        raise VerificationError("The profiles layer lacks a link.")


def stored_profiles(stored: Stored) -> _Surveyed:
    """Map the two ends of each link to the distances along it and the heights there."""
    found = _Surveyed()
    if "profiles" not in stored.layers:
        return found
    ends = zip(
        stored.pairs("profiles", "from").tolist(),
        stored.pairs("profiles", "to").tolist(),
        strict=True,
    )
    for row, (link, (distance, ground)) in enumerate(zip(ends, stored.surveys(), strict=True), 1):
        gaps = np.diff(distance)
        if gaps.min() < 0 or gaps.max() > _MOST_UNEVEN * np.quantile(gaps, 0.9) + 0.02:
            raise VerificationError(f"Row {row} of the profiles layer leaves out some ground.")
        found[link] = distance, ground
    return found


def check_profiles(rules: PlanarRules, route: Verified, surface: Surface | None, of: str) -> None:
    """Raise unless each profile spans its link, meets the next, and has the raster's ground."""
    (a, b) = route.layout.link_ends
    profiles = route.profiles or []
    feet: dict[complex, float] = {}
    for k, (profile, metres) in enumerate(zip(profiles, rules.ground.metres(a, b), strict=True)):
        meets = all(
            abs(feet.setdefault(site, height) - height) <= 0.02
            for site, height in ((a[k], profile.ground[0]), (b[k], profile.ground[-1]))
        )
        if not (meets and abs(profile.distance[-1] - metres) <= 0.02 + 1e-5 * metres):
            raise VerificationError(f"{of}The profile of link {k + 1} does not fit its two sites.")
    if surface is None:
        return
    real = replace(rules, surface=surface)
    raster = surface.raster
    if surface.is_water(route.layout.points[route.layout.movable]).any():
        raise VerificationError(f"{of}A new site stands in the water of {raster.name}.")
    for k, (profile, fresh) in enumerate(zip(profiles, profiles_of(real, a, b), strict=True), 1):
        if np.isnan(fresh.ground).any():
            raise VerificationError(f"{of}Link {k} crosses ground that {raster.name} lacks.")
        if fresh.clearance < -0.02:
            too_high = length(-fresh.clearance)
            raise VerificationError(f"{of}Link {k} is blocked in {raster.name}, by {too_high}.")
        share = profile.distance / (profile.distance[-1] or 1.0)
        cells = surface.cells_between(a[k - 1 : k], b[k - 1 : k], share)
        off = np.nanmax(abs(surface.heights(cells) - profile.ground))
        if off > _SAME_HEIGHT:
            raise VerificationError(
                f"{of}The stored profile of link {k} differs from {raster.name} by {length(off)}."
            )
