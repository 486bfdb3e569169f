"""Carry a result's shapes from the plane of the solve back to the CRS of the sites."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

import antimeridian
import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ..core.common.arrays import Array, as_points, as_xy
from .toolkit import GeoToolkit

_LONGEST_SIDE_M = 30_000.0
_SHORTEST_SIDE_M = 200.0
"""A straight side is a curve in another CRS. Cut to the first length at the equator, and to less
towards the poles, it bows by under 0.1% of its length."""
_MOST_SIDES = 5000
"""That one shape gains. A shape that spans the globe would otherwise get millions."""
_OUTLINE_POINTS = 400
_INSIDE_THE_EDGE = 180 - 1e-9
"""PROJ may put a point that is exactly on a map's edge at either side."""
_NO_POINTS = np.zeros(0, complex)


class FromPlane:
    """Reprojects shapes from `plane` to `crs`, and cuts any that cross the edge of a world map.

    `planar` and `given` are some sites in the two. A vertex at one gets the very coordinates that
    the user gave, so that it still intersects that site.
    """

    def __init__(
        self,
        plane: pyproj.CRS | None,
        crs: pyproj.CRS | None,
        planar: Array = _NO_POINTS,
        given: Array = _NO_POINTS,
    ) -> None:
        self.crs = crs
        self.moves = plane is not None and crs is not None and plane != crs
        self._plane: Any = plane
        self._planar = planar
        self._given = given

    def layer(self, planar: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """A copy of a layer, in the sites' CRS."""
        shapes = np.asarray(planar.geometry.array)
        return planar.set_geometry(gpd.array.from_shapely(self.shapes(shapes), crs=self.crs))

    def points(self, planar: Array) -> Array:
        """Reproject points that are given as complex numbers."""
        if not self.moves or not len(planar):
            return planar
        moved = _transformed(planar, self._plane, self.crs)
        if self._in_degrees:
            moved -= 360 * np.round((moved.real - self._middle) / 360)
        number, vertices = pd.factorize(planar)
        vertex = pd.Index(vertices).get_indexer(self._planar)
        exact = np.full(len(vertices), np.nan, complex)
        exact[vertex[vertex >= 0]] = self._given[vertex >= 0]
        return np.where(np.isnan(exact[number]), moved, exact[number])

    def to_plane(self, points: Array) -> Array:
        """The reverse of `points`."""
        return _transformed(points, self.crs, self._plane) if self.moves else points

    def shapes(self, planar: Array) -> Array:
        """Reproject an array of shapely geometries."""
        if not self.moves or not len(planar):
            return planar
        planar = self._with_short_sides(planar)
        moved: Array = shapely.transform(planar, lambda xy: as_xy(self.points(as_points(xy))))
        for k in np.flatnonzero(self.torn(planar)):
            moved[k] = self._cut(planar[k])
        # Two sides that all but touch in the plane may cross once they are bent.
        for k in np.flatnonzero((shapely.get_dimensions(moved) == 2) & ~shapely.is_valid(moved)):
            moved[k] = _polygons_of(shapely.make_valid(moved[k]))
        return moved

    def torn(self, planar: Array) -> Array:
        """Mark the shapes that cross the edge of the map, if the CRS has one."""
        torn = np.zeros(len(planar), bool)
        if self.moves and self._has_an_edge and shapely.get_dimensions(planar).any():
            xy, owner = shapely.get_coordinates(planar, return_index=True)
            if np.ptp(self._centred(_outline_of(xy))[:, 0]) < 180:
                return torn
            jumps = abs(np.diff(self._centred(xy)[:, 0])) > 180
            torn[owner[1:][jumps & (np.diff(owner) == 0)]] = True
        return torn

    def _with_short_sides(self, planar: Array) -> Array:
        """Split long sides, so that they can follow the curve that they become in the other CRS."""
        if not shapely.get_dimensions(planar).any():
            return planar
        xy, owner = shapely.get_coordinates(planar, return_index=True)
        around = self._centred(_outline_of(xy))
        is_regional = np.ptp(around[:, 0]) < 180  # Then no pole is within the outline.
        latitude = np.nan_to_num((around if is_regional else self._centred(xy))[:, 1], posinf=0)
        metres = max(_LONGEST_SIDE_M * np.cos(np.radians(latitude)).min(), _SHORTEST_SIDE_M)
        longest = metres / self._plane.axis_info[0].unit_conversion_factor
        long = np.unique(owner[1:][(abs(np.diff(as_points(xy))) > longest) & (np.diff(owner) == 0)])
        planar = planar.copy()
        affordable = shapely.length(planar[long]) / _MOST_SIDES
        planar[long] = shapely.segmentize(planar[long], np.maximum(longest, affordable))
        return planar

    def _cut(self, planar: Any) -> Any:
        """Cut one shape at the map's edge. A polygon around a pole gets an edge along it."""
        if planar.geom_type == "LineString":
            line = shapely.transform(planar, self._centred)
            cut = antimeridian.fix_line_string(line, great_circle=False)
        else:
            parts = [
                self._enclosed(part.exterior)
                - shapely.union_all([self._enclosed(hole) for hole in part.interiors])
                for part in shapely.get_parts(planar)
            ]
            cut = _polygons_of(shapely.union_all(parts))
        return shapely.transform(shapely.segmentize(cut, 1.0), self._uncentred)

    def _enclosed(self, ring: Any) -> Any:
        """The ground inside a planar ring, in centred degrees. Its winding says which side."""
        anticlockwise = shapely.geometry.polygon.orient(shapely.Polygon(ring))
        polygon = shapely.transform(anticlockwise, self._centred)
        fixed = antimeridian.fix_polygon(polygon, fix_winding=False, great_circle=False)
        return _polygons_of(shapely.make_valid(fixed))

    def _centred(self, xy: Array) -> Array:
        """Planar coordinates as degrees from the middle of the map, whose edge is then at 180."""
        lon, lat = as_xy(_transformed(as_points(xy), self._plane, self._degrees)).T
        with np.errstate(invalid="ignore"):
            return np.column_stack([(lon - self._middle + 180) % 360 - 180, lat])

    def _uncentred(self, xy: Array) -> Array:
        """Centred degrees in the sites' CRS."""
        if self._in_degrees:
            return xy + np.array([self._middle, 0])
        inside = xy.clip([-_INSIDE_THE_EDGE, -89.999], [_INSIDE_THE_EDGE, 89.999])
        return as_xy(_transformed(as_points(inside) + self._middle, self._degrees, self.crs))

    @cached_property
    def _in_degrees(self) -> bool:
        crs: Any = self.crs
        return bool(crs.is_geographic and "degree" in crs.axis_info[0].unit_name.lower())

    @property
    def _degrees(self) -> Any:
        return self.crs if self._in_degrees else pyproj.CRS("EPSG:4326")

    @cached_property
    def _middle(self) -> float:
        """The longitude of the map's middle. Sites in degrees may be counted from 0 to 360."""
        if self._in_degrees:
            beyond = self._given.real[abs(self._given.real) > 180 + 1e-6]
            return float(np.copysign(180, beyond[0])) if len(beyond) else 0.0
        crs: Any = self.crs
        found = re.search(r"\+lon_0=(\S+)", GeoToolkit().describe(crs.to_wkt()).proj)
        return float(found[1]) if found else 0.0

    @cached_property
    def _has_an_edge(self) -> bool:
        """Whether the map tears opposite its middle, as one around a pole does not."""
        xy = np.array([[-179.99, 60], [179.99, 60], [179.97, 60]])
        west, east, beside = as_points(self._uncentred(xy))
        with np.errstate(invalid="ignore"):
            return bool(abs(east - west) > 100 * abs(east - beside))


def _transformed(points: Array, source: Any, target: Any) -> Array:
    return GeoToolkit().transform(points, source.to_wkt(), target.to_wkt())


def _polygons_of(shape: Any) -> Any:
    """The shape without the lines and points that an overlay may leave beside its polygons."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    parts = parts[shapely.get_dimensions(parts) == 2]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(list(parts))


def _outline_of(xy: Array) -> Array:
    """Some points on the bounding box of many. They show where those lie, for less work."""
    box = shapely.box(*xy.min(axis=0), *xy.max(axis=0)).exterior
    shares = np.linspace(0, 1, _OUTLINE_POINTS)
    return shapely.get_coordinates(shapely.line_interpolate_point(box, shares, normalized=True))
