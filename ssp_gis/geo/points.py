"""Turn any geometries into the points that stand for them."""

from __future__ import annotations

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.common.arrays import Array, as_points
from ..core.common.errors import SspError
from ..core.common.phrases import polygon_note
from ..core.earth.degrees import CENSUS_CRS, internal_point_columns
from .notes import warn
from .toolkit import GeoToolkit

_POINT = 0
_POLYGON = 3
_MULTIPOINT = 4
_MULTIPOLYGON = 6
_COLLECTION = 7


class Points(NamedTuple):
    """At least one point for each row: several for a multipoint, and NaN for no location."""

    row: Array
    points: Array
    unchanged: bool
    """Whether every geometry was a point already."""


def points_of(geometry: Array, attributes: pd.DataFrame, crs: Any) -> Points:
    """Find the points that stand for each geometry: its own, or one inside its polygon."""
    kind = shapely.get_type_id(geometry)
    if (kind == _POINT).all():
        points = as_points(shapely.bounds(geometry)[:, :2])  # Thrice as fast as `get_coordinates`.
        if np.isfinite(points).all():
            return Points(np.arange(len(points)), points, True)
    geometry, row, kind = unbundle(geometry, kind)
    keep = np.isin(kind, (_POINT, _POLYGON, _MULTIPOLYGON)) & ~shapely.is_empty(geometry)
    geometry = geometry[keep]
    row = row[keep]
    areal = kind[keep] != _POINT
    if (np.diff(np.sort(row)) == 0).any():
        keep = _without_outlines(geometry, row, areal)
        geometry = geometry[keep]
        row = row[keep]
        areal = areal[keep]
    geometry[areal] = shapely.point_on_surface(geometry[areal])
    points = shapely.get_x(geometry) + 1j * shapely.get_y(geometry)
    if areal.any():
        internal = _internal_points(attributes.iloc[row[areal]], crs)
        known = np.isfinite(internal)
        points[np.flatnonzero(areal)[known]] = internal[known]
        warn(polygon_note(int(areal.sum()), int(known.sum())))
    nowhere = np.setdiff1d(np.arange(len(attributes)), row)
    row = np.append(row, nowhere)
    points = np.append(points, np.full(len(nowhere), np.nan))
    order = np.argsort(row, kind="stable")
    return Points(row[order], points[order], False)


def unbundle(geometry: Array, kind: Array) -> tuple[Array, Array, Array]:
    """Split multipoints and collections, given each geometry's shapely type id.

    Returns the parts, the position of the geometry that each came from, and their type ids.
    """
    row = np.arange(len(geometry))
    while (bundle := np.isin(kind, (_MULTIPOINT, _COLLECTION))).any():
        parts, owner = shapely.get_parts(geometry[bundle], return_index=True)
        geometry = np.append(geometry[~bundle], parts)
        row = np.append(row[~bundle], row[bundle][owner])
        kind = shapely.get_type_id(geometry)
    return geometry, row, kind


def _without_outlines(geometry: Array, row: Array, areal: Array) -> Array:
    """Mark each row's points, or if it has none its largest polygon: the rest only outline it."""
    order = np.lexsort((-shapely.area(geometry), areal, row))
    keep = ~areal
    keep[order[np.unique(row[order], return_index=True)[1]]] = True
    return keep


def _internal_points(attributes: pd.DataFrame, crs: Any) -> Array:
    """Return each row's Census internal point in this CRS, or NaN where it has none."""
    columns = internal_point_columns(attributes.columns)
    if columns is None or crs is None or not (crs.is_geographic or crs.is_projected):
        return np.full(len(attributes), np.nan, complex)
    lon, lat = (
        pd.to_numeric(attributes[name], errors="coerce").to_numpy(float, na_value=np.nan)
        for name in columns
    )
    lon = np.where(((lon == 0) & (lat == 0)) | (abs(lat) > 90), np.nan, lon)
    return GeoToolkit().transform(lon + 1j * lat, CENSUS_CRS, crs.to_wkt())


def split_frame(given: Any, name: str = "The sites") -> tuple[pd.DataFrame, gpd.GeoSeries]:
    """A layer's attributes, and its geometry."""
    if isinstance(given, gpd.GeoSeries):
        return pd.DataFrame(index=given.index), given
    if isinstance(given, gpd.GeoDataFrame) and given.active_geometry_name in given.columns:
        return pd.DataFrame(given.drop(columns=given.active_geometry_name)), given.geometry
    raise SspError(
        f"{name} must be a GeoDataFrame with a geometry, or a GeoSeries, not "
        f"{type(given).__name__}. ssp_gis.read_sites and geopandas.read_file make one from a file."
    )
