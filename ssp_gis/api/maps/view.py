"""A result as a map shows it: in the sites' CRS, or in the plane of the solve."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.common.arrays import Array
from ...core.earth.projection import Ground
from ...geo.from_plane import FromPlane


class View:
    """The layers and places of a result in one CRS. `outline` names the layer that must show whole.

    The map is in the sites' CRS, so that it overlays the user's own data. It is in the plane if
    that is asked for, and if nobody has given axes and the outline would be torn at 180°.
    """

    def __init__(self, result: Any, outline: str, ax: Any, *, planar: bool = False) -> None:
        self.result = result
        self.summary = result.summary
        self.ground: Ground = result._ground
        shapes = np.asarray(result._planar(outline).geometry.array)
        self._planar = planar or (ax is None and result._from_plane.torn(shapes).any())
        self.from_plane: FromPlane = FromPlane(None, None) if self._planar else result._from_plane
        self.aspect = 1.0
        """The length on the page of a unit of y, in units of x."""
        if self.from_plane.moves and result.crs.is_geographic and len(shapes):
            latitude = self.layer(outline).total_bounds[1::2].mean()
            self.aspect = 1 / max(math.cos(math.radians(latitude)), 0.05)

    def layer(self, name: str) -> Any:
        return self.result._planar(name) if self._planar else getattr(self.result, name)

    def points(self, planar: Any) -> Array:
        """Points of the plane on the map, as complex numbers."""
        return self.from_plane.points(np.asarray(planar, complex))

    def metres(self, a: complex, b: complex) -> float:
        """The distance on the ground between two points of the map."""
        ends = self.from_plane.to_plane(np.array([a, b]))
        return float(self.ground.metres(ends[:1], ends[1:])[0])
