"""The range and the door width, which are in ground metres, applied to doors in the plane."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..ground.area import Area
from ..ground.mesh import Pencils
from ..rules.planar import PlanarRules
from ..verify.rules import ranges_at

_ROUNDING = 1 + 1e-10


class Limits:
    """Decides by the plane's scale around `points`, and measures where that leaves a doubt."""

    def __init__(self, rules: PlanarRules, area: Area, points: Array) -> None:
        self.ground, self.area = rules.ground, area
        self.range, self.door = rules.given.max_range or np.inf, rules.given.min_door or 0.0
        self.any = self.range < np.inf or self.door > 0
        self.most = self.fewest = self.ground.unit
        if self.any and self.ground.crs is not None and len(points):
            outer = [(points * way).real.argmax() for way in np.exp(0.25j * np.pi * np.arange(8))]
            sample = np.append(points[:: len(points) // 200 + 1], points[outer])
            scales = self.ground.scales(sample)
            margin = 1.0005 + 0.1 * float(np.ptp(scales) / scales.max())
            self.most, self.fewest = scales.max() * margin, scales.min() / margin
        self.near, self.far = (self.range * _ROUNDING / s for s in (self.most, self.fewest))
        """A planar radius up to the first is in range, and one beyond the second is not."""

    def allow(self, doors: Pencils, edgy: Array) -> Array:
        """Mark the doors that obey both. Those marked `edgy` may stick out of the area."""
        allowed = np.zeros(len(edgy), bool)
        owner, low, high = np.flatnonzero(~edgy), doors.low[~edgy], doors.high[~edgy]
        if edgy.any():
            k = np.flatnonzero(edgy)
            ends = (doors.middle[k] + doors.normal[k] * at[k] for at in (doors.low, doors.high))
            pieces = self.area.stretches(*ends)
            k, width = k[pieces.segment[pieces.inside]], doors.high - doors.low
            owner = np.append(owner, k)
            low = np.append(low, doors.low[k] + width[k] * pieces.begin[pieces.inside])
            high = np.append(high, doors.low[k] + width[k] * pieces.end[pieces.inside])
        middle, half, normal = (column[owner] for column in doors[:3])
        nearest, width = np.clip(0, low, high), (high - low) * _ROUNDING
        radius = np.hypot(half, nearest)
        fits = (radius <= self.far) & (width * self.most >= self.door)
        k = np.flatnonzero(fits & (radius > self.near))
        side, gate = 1j * normal[k] * half[k], middle[k] + normal[k] * nearest[k]
        needed = ranges_at(self.ground, middle[k] - side, middle[k] + side, gate)
        fits[k] = needed <= self.range * _ROUNDING
        k = np.flatnonzero(fits & (width * self.fewest < self.door))
        ends = (middle[k] + normal[k] * at[k] for at in (low, high))
        fits[k] = self.ground.metres(*ends) * _ROUNDING >= self.door
        allowed[owner[fits]] = True
        return allowed
