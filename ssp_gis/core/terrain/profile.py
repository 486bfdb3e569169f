"""A link as seen from the side: the ground, the two masts, and the line between their tops."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from .sketch import Sketch

RADIO_EARTH = 4 / 3 * 6_371_000
"""The radius of an Earth over which radio waves, bent by the air, would run straight."""
FRESNEL_SHARE = 0.6
"""The share of the first Fresnel zone's radius that must be clear."""
LIGHT = 299.792458
"""A wavelength in metres is this over the frequency in MHz."""


FULL_MARGIN_M = 500.0
"""How far from a mast the whole margin is needed. Nearer, a short mast could never meet it."""


class Headroom(NamedTuple):
    """What must be clear below a line of sight: part of the Fresnel zone, and a margin."""

    frequency_mhz: float | None = None
    margin_m: float = 0.0

    def depth(self, distance: Array, length: Array | float) -> Array:
        """Compute it in metres, at these distances along links of this length."""
        rest = np.maximum(length - distance, 0)
        depth = np.zeros(np.shape(distance))
        if self.frequency_mhz:
            squared = LIGHT / self.frequency_mhz * distance * rest / np.maximum(length, 1e-9)
            depth += FRESNEL_SHARE * np.sqrt(squared)
        if self.margin_m:
            depth += self.margin_m * np.minimum(np.minimum(distance, rest) / FULL_MARGIN_M, 1)
        return depth


class Profile(NamedTuple):
    distance: Array
    """The distance of each sample from the first site, in metres."""
    ground: Array
    """The height of each, or NaN."""
    masts: tuple[float, float]
    headroom: Headroom

    @property
    def bulged(self) -> Array:
        """The ground as a straight line of sight meets it, raised by the Earth's curve."""
        return self.ground + self._bulge_at(self.distance)

    @property
    def line(self) -> Array:
        """The height of the line of sight."""
        return self._line_at(self.distance)

    @property
    def zone(self) -> Array:
        """The depth below the line of sight that must be clear, at each sample."""
        return self._zone_at(self.distance)

    @property
    def clearances(self) -> Array:
        """The height to spare at each sample. It is negative where the link is blocked."""
        return self.clearances_at(self.distance, self.ground)

    def clearances_at(self, distance: Array, ground: Array) -> Array:
        """Compute the height to spare over ground of these heights, so far along the link."""
        return (
            self._line_at(distance) - self._zone_at(distance) - (ground + self._bulge_at(distance))
        )

    def _line_at(self, distance: Array) -> Array:
        return np.interp(distance, self.distance[[0, -1]], self.ground[[0, -1]] + self.masts)

    def _bulge_at(self, distance: Array) -> Array:
        return distance * (self.distance[-1] - distance) / (2 * RADIO_EARTH)

    def _zone_at(self, distance: Array) -> Array:
        return self.headroom.depth(distance, self.distance[-1])

    @property
    def clearance(self) -> float:
        return float(self.clearances.min())

    def sketch(self, size: int = 160) -> Sketch:
        """Reduce the profile to `size` even steps for drawing, keeping the peaks between them."""
        at = np.linspace(0, self.distance[-1], size)
        whole = self.distance[-1] or 1.0
        ground = np.interp(at, self.distance, self.bulged)
        np.maximum.at(ground, np.round(self.distance / whole * (size - 1)).astype(int), self.bulged)
        zone = np.interp(at, self.distance, self.zone)
        feet, tops = (tuple(x[[0, -1]].round(1).tolist()) for x in (self.ground, self.line))
        return Sketch(float(whole), ground.round(1).tolist(), zone.round(1).tolist(), feet, tops)

    def backwards(self) -> Profile:
        distance = (self.distance[-1] - self.distance[::-1]).round(2)
        return Profile(distance, self.ground[::-1], self.masts[::-1], self.headroom)
