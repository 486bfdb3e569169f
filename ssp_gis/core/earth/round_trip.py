"""Check the trip from the user's coordinates to the plane and back.

A transform that has silently failed, or changed its mind, would give a sound corridor between the
wrong places. No check within the plane can see that.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..common.errors import VerificationError
from ..common.language import tr
from .projection import LONLAT, Ground, directions

_ROUND_TRIP_M = 5.0
"""A datum shift and its inverse may differ by this much."""
_DATUM_M = 1000.0
"""Two routes between datums may differ by this much, where one is only a rough one."""
_DEGREE_LIKE = 1e4
"""Where a planar unit spans this many times its own length, it is a degree."""
_SAMPLE = 15


def check_round_trip(ground: Ground, given: Array, source: str | None, planar: Array) -> None:
    """Raise unless each of `given`, in `source`, is at `planar` in the ground's plane."""
    _judge(ground, given, bool(_survived(ground, given, source, planar).all()))


def check_sample(ground: Ground, given: Array, source: str | None, planar: Array) -> None:
    """Raise unless at least half of a sample passes the test of `check_round_trip`.

    A few outliers may lie beyond a projection's reach.
    """
    sample = np.arange(0, len(given), len(given) // _SAMPLE + 1)
    sample = sample[np.isfinite(planar[sample])]
    survived = _survived(ground, given[sample], source, planar[sample])
    _judge(ground, given, 2 * survived.sum() >= len(sample))


def _survived(ground: Ground, given: Array, source: str | None, planar: Array) -> Array:
    """Mark the points that agree with `planar` both ways, and land on the Earth at a sane scale."""
    toolkit = ground.toolkit
    crs = ground.crs
    sound = np.ones(len(given), bool)
    if source is None or crs is None or not len(given):
        return sound
    lonlat = ground.lonlat(planar)
    with np.errstate(invalid="ignore"):
        if source != crs:
            again = np.append(given, toolkit.transform(planar, crs, source))
            off = abs(toolkit.transform(again, source, crs).reshape(2, -1) - planar).max(axis=0)
            sound = off <= _ROUND_TRIP_M / ground.unit + 1e-6 * abs(planar)
            apart = directions(toolkit.transform(given, source, LONLAT)) - directions(lonlat)
            sound &= ~(np.linalg.norm(apart, axis=1) * 6.4e6 > _DATUM_M)
        sound &= ~(abs(lonlat.imag) > 90.001)
        return sound & (ground.scales(planar)[:, 0] < _DEGREE_LIKE * ground.unit)


def _judge(ground: Ground, given: Array, sound: bool) -> None:
    """Raise the error for a failed round trip, unless it was `sound`."""
    if not sound:
        raise VerificationError(
            tr(
                "Locations near ({0:.10g}, {1:.10g}) do not come back from the plane to "
                "where they were, so no answer can be trusted. Check their CRS and any "
                "planar CRS that you chose; in QGIS, restart it."
            ).format(given[0].real, given[0].imag)
        )
