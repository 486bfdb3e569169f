"""A route as the user gives it, turned into lines for the core."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ..core.common.arrays import as_points
from ..core.common.errors import SspError
from ..core.common.phrases import count
from ..core.routes.pieces import Lines
from ..geo.notes import warn
from ..geo.toolkit import crs_text
from ..io.report import report_of

_FIRST_COLLECTION = 4
"""Shapely's type ids from this one on have parts."""


def lines_of(route: Any, sites_crs: Any) -> list[Lines]:
    """Take a shapely line, a frame or a series of lines, or a list of these."""
    layers = route if isinstance(route, list | tuple) else [route]
    return [_layer(layer, sites_crs) for layer in layers]


def _layer(given: Any, sites_crs: Any) -> Lines:
    """Split one layer into single lines. Raise if any of it would be lost."""
    if isinstance(given, shapely.Geometry):
        given = gpd.GeoSeries([given], crs=sites_crs)
    if not isinstance(given, gpd.GeoSeries | gpd.GeoDataFrame):
        raise SspError(
            f"The route must be a shapely line, or a frame or series of lines, not {given!r:.60}."
        )
    if given.crs is not None and sites_crs is None:
        raise SspError("The route has a CRS, and the sites have none. Set that of the sites.")
    if given.crs is None and sites_crs is not None:
        warn("The route has no CRS, so it is taken to be in that of the sites.")
    shapes = np.asarray(given.geometry.array)
    if missing := int((shapely.is_missing(shapes) | shapely.is_empty(shapes)).sum()):
        warn(f"Skipped {count(missing, 'feature')} of the route with no line.")
    while (shapely.get_type_id(shapes) >= _FIRST_COLLECTION).any():
        shapes = shapely.get_parts(shapes)
    shapes = shapes[~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)]
    dimensions = shapely.get_dimensions(shapes)
    if (dimensions == 2).any():
        raise SspError("The route has polygons. Give only lines, or the polygons' boundaries.")
    if (points := int((dimensions == 0).sum())) and points < len(shapes):
        warn(f"Passed over {count(points, 'point')} among the lines of the route.")
    vertices = [as_points(shapely.get_coordinates(line)) for line in shapes[dimensions == 1]]
    read = report_of(given)
    return Lines(vertices, crs_text(given.crs or sites_crs), read.source if read else "")
