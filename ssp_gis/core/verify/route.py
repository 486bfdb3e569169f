"""Check a route's plan from coordinates alone: who serves each stretch, and the masts' links."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array, as_xy, kd_tree, ranges
from ..common.errors import VerificationError
from ..common.language import tr
from ..common.phrases import length
from ..common.progress import Progress, silent
from ..rules.given import GivenRules
from ..rules.planar import PlanarRules
from ..terrain.profile import RADIO_EARTH
from ..terrain.surface import Surface

_RANGE_ROUNDING = 1 + 2e-5
"""A range ends where the plane says so, which the ellipsoid confirms to about this factor."""
_WIDEST_STATIONS = 0.51
"""In cells of the raster."""
_SAMPLES_A_CELL = 3
_KNOTS = 9
"""True places along a line of sight, between which it runs straight over the raster."""
_LINES_AT_ONCE = 1000


def needs_links(given: GivenRules) -> bool:
    """Whether a route's masts must form one network."""
    return bool(given.terrain) or "max_link" in given.limits


def longest_links(rules: PlanarRules, a: Array, b: Array) -> Array:
    """The most metres between two masts: `max_link`, or else the sum of their ranges."""
    if "max_link" in rules.given.limits:
        return np.full(len(a), rules.given.limits["max_link"])
    return rules.ranges.at(a) + rules.ranges.at(b)


def check_link_lengths(rules: PlanarRules, a: Array, b: Array) -> None:
    metres = rules.ground.metres(a, b)
    if (long := metres > longest_links(rules, a, b) * (1 + 1e-9)).any():
        text = tr("Link {0} is {1} long, which the rules do not allow.")
        raise VerificationError(text.format(long.argmax() + 1, length(metres[long.argmax()])))


def check_stretches(
    rules: PlanarRules,
    rivals: Array,
    lines: Sequence[Array],
    sites: Array,
    slack: float,
    progress: Progress = silent,
) -> None:
    """Raise unless each line is served by its site. `slack` is in planar units.

    On flat ground a site's ground is convex, so a line is served if its vertices are. Sight is
    tested in the middle of each side.
    """
    if not lines:
        return
    points = np.concatenate(lines)
    line = np.arange(len(lines)).repeat([len(vertices) for vertices in lines])
    site = sites[line]

    def require(holds: Array, fault: str) -> None:
        if not holds.all():
            lonlat = rules.ground.lonlat(at := points[~holds][:1])[0]
            where = at[0] if np.isnan(lonlat) else lonlat
            text = tr("The route is not served at ({0:.7g}, {1:.7g}): {2}.")
            raise VerificationError(text.format(where.real, where.imag, fault))

    if len(rivals):
        nearest = kd_tree(rivals).query(as_xy(points))[0]
        require(abs(points - site) <= nearest + slack, tr("another site is nearer"))
    if np.isfinite(reach := rules.ranges.at(sites)[line]).any():
        most = reach * _RANGE_ROUNDING + slack * rules.ground.unit
        require(rules.ground.metres(site, points) <= most, tr("its site is out of range"))
    if (surface := rules.surface) is not None:
        is_side = (np.diff(line) == 0) & (abs(np.diff(points)) > slack)
        steps = abs(np.diff(surface.cells_at(points))) * is_side
        require(np.append(steps <= _WIDEST_STATIONS, True), tr("its sight was not tested there"))
        side = np.flatnonzero(is_side)
        middle = (points[side] + points[side + 1]) / 2
        spare = np.zeros(len(points))
        spare[side] = spare_to_traveller(rules, surface, site[side], middle, progress)
        require(spare >= -slack * rules.ground.unit, tr("its mast is out of sight"))


def spare_to_traveller(
    rules: PlanarRules, surface: Surface, masts: Array, points: Array, progress: Progress
) -> Array:
    """Find the least height of each line of sight above the ground; NaN if any is missing."""
    found = [np.zeros(0)]
    for start in range(0, len(masts), _LINES_AT_ONCE):
        progress(start / len(masts))
        a = masts[start : start + _LINES_AT_ONCE]
        b = points[start : start + _LINES_AT_ONCE]
        shares = np.tile(np.linspace(0, 1, _KNOTS), len(a))
        knots = surface.cells_between(a.repeat(_KNOTS), b.repeat(_KNOTS), shares)
        knots = knots.reshape(-1, _KNOTS)
        count = (_SAMPLES_A_CELL * np.nan_to_num(abs(knots[:, -1] - knots[:, 0]))).astype(int) + 2
        line, nth = ranges(np.zeros_like(count), count)
        share = nth / (count - 1)[line]
        knot = np.minimum((share * (_KNOTS - 1)).astype(int), _KNOTS - 2)
        beyond = share * (_KNOTS - 1) - knot
        ground = surface.heights(knots[line, knot] * (1 - beyond) + knots[line, knot + 1] * beyond)

        first = count.cumsum() - count
        top = ground[first] + rules.masts.at(a)
        eye = ground[first + count - 1] + rules.given.traveller_height
        bulge = rules.ground.metres(a, b)[line] ** 2 * share * (1 - share) / (2 * RADIO_EARTH)
        above = top[line] * (1 - share) + eye[line] * share - ground - bulge
        found.append(np.minimum.reduceat(above, first))
    return np.concatenate(found)
