"""Polygons from bare rings, where a format or a fault keeps GDAL from making them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ...core.common import wkb
from ...core.common.arrays import Array, Region, as_points, as_xy
from ...core.earth.repair import with_closed_rings


def ring_of(positions: Any) -> Array:
    """A JSON list of positions as points. Raises ValueError if it is anything else."""
    sound = isinstance(positions, list | tuple) and all(
        isinstance(at, list | tuple) and len(at) > 1 and {type(at[0]), type(at[1])} <= {int, float}
        for at in positions
    )
    if not sound:
        raise ValueError("a ring is not a list of positions")
    return as_points([at[:2] for at in positions])


def polygon_of(region: Region) -> Any:
    """Make a shapely geometry of a region, closing its rings; None if they enclose nothing."""
    closed = with_closed_rings(region)
    return None if closed is None else shapely.from_wkb(wkb.polygons(closed))


def assembled(shells: Sequence[Array], holes: Sequence[Array]) -> Any:
    """Give each closed hole to the smallest shell that holds it. One in none is a part itself."""
    parts = [[shell] for shell in shells]
    outlines = np.array([shapely.Polygon(as_xy(shell)) for shell in shells], object)
    sizes = shapely.area(outlines)
    shapely.prepare(outlines)
    for hole in holes:
        outline = shapely.Polygon(as_xy(hole))
        holders = shapely.intersects(outlines, outline.point_on_surface()) & (sizes > outline.area)
        if holders.any():
            parts[int(np.where(holders, sizes, np.inf).argmin())].append(hole)
        else:
            parts.append([hole])
    return polygon_of(parts)
