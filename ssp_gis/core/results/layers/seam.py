"""The strip along 180° that a style leaves out, so that no shape is drawn right across the world.

A layer is whole in its own plane. But a map in degrees or in Mercator tears at 180°, and QGIS joins
the vertices on either side of the tear the long way round.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array
from ...earth.projection import LONLAT
from ...ground.diagram import Diagram

_STEPS = 100
_LEAST_HALF_WIDTH = 1e-4
"""In degrees. It is some metres, by which two datums may disagree on where 180° is."""
_BOW = 0.05
"""Times the square of a step: the degrees by which a side may bow from its meridian, amply."""


def _crosses(lonlat: Array) -> bool:
    """Whether a line through these points passes 180°."""
    return bool((abs(np.diff(lonlat.real)) > 180).any())


def seam_through(diagram: Diagram, rings: list[Array]) -> str | None:
    """The strip as WKT in the plane, from end to end of the study area, if a ring crosses it."""
    seen = [diagram.ground.lonlat(ring) for ring in rings]
    if not any(map(_crosses, seen)):
        return None
    poles = np.array([-90j, 90j])
    planar_poles = diagram.toolkit.transform(poles, LONLAT, str(diagram.crs))
    poles, planar_poles = (ends[np.isfinite(planar_poles)] for ends in (poles, planar_poles))
    latitudes = np.concatenate([*seen, poles[diagram.area.covers(planar_poles)]]).imag
    low = np.nanmin(latitudes)
    high = np.nanmax(latitudes)
    step = (high - low) / _STEPS
    along = 1j * np.linspace(low - step, high + step, _STEPS + 1).clip(-90, 90)
    side = 180 - max(_BOW * step**2, _LEAST_HALF_WIDTH)
    ring = np.concatenate([side + along, -side + along[::-1], side + along[:1]])
    planar = diagram.toolkit.transform(ring, LONLAT, str(diagram.crs))
    if not np.isfinite(planar).all():
        return None
    return "POLYGON((" + ",".join(f"{z.real:.1f} {z.imag:.1f}" for z in planar) + "))"
