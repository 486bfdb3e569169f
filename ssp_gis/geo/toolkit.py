"""The core's GIS services, from pyproj and shapely."""

from __future__ import annotations

import contextlib
import functools
import itertools
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyproj
import shapely

from ..core.common.arrays import Array, as_points
from ..core.common.errors import SspError
from ..core.common.toolkit import CrsFacts
from ..core.earth.projection import PLANE_NAME, degrees_under
from ..core.earth.repair import valid_shape


def parse_crs(crs: Any) -> pyproj.CRS:
    """Parse anything that pyproj takes for a CRS, or raise an `SspError`."""
    try:
        return pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.CRSError, ValueError, TypeError) as error:
        raise SspError(
            f"'{str(crs)[:80]}' is not a known CRS. Give a code such as EPSG:32616, WKT or a PROJ "
            "string."
        ) from error


def crs_text(crs: Any) -> str | None:
    return None if crs is None else parse_crs(crs).to_wkt()


def epsg_code(crs: pyproj.CRS) -> int | None:
    """Look a CRS up, unless it is a plane that the solver chose: that takes long and finds none."""
    return None if crs.name.startswith(PLANE_NAME) else crs.to_epsg()


@functools.lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    """Make a transformer that takes x before y, whatever the axis order of either CRS."""
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        one = parse_crs(source).name
        other = parse_crs(target).name
        raise SspError(f"There is no way from the CRS '{one}' to '{other}'. Check both.") from error


@functools.lru_cache(maxsize=32)
def _facts(text: str) -> CrsFacts:
    """Describe a CRS for the core. Raises if it is not that of a map."""
    crs = parse_crs(text)
    if crs.is_geocentric or len(crs.axis_info) < 2:
        raise SspError(f"The CRS '{crs.name}' is not a map's. Use a geographic or projected one.")
    proj = ""
    if crs.is_geographic or crs.is_projected:
        with warnings.catch_warnings(), contextlib.suppress(pyproj.exceptions.CRSError):
            warnings.simplefilter("ignore")  # That a PROJ string holds less than WKT.
            proj = crs.to_proj4() or ""
    unit = 1.0 if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    own = crs.to_json_dict().get("id")  # `to_authority` would search PROJ's database.
    code = f"{own['authority']}:{own['code']}" if own else text
    return CrsFacts(crs.name, crs.is_geographic, proj, unit or 1.0, code)


class GeoToolkit:
    def describe(self, crs: str) -> CrsFacts:
        return _facts(crs)

    def transform(self, points: Array, source: str, target: str) -> Array:
        """Reproject points that are given as complex numbers."""
        # PROJ takes long to find its way from a plane with no code to another datum.
        steps = source, degrees_under(source), degrees_under(target), target
        way = [crs for crs, _ in itertools.groupby(filter(None, steps))] if source != target else []
        # pyproj mistakes an array of one element for a scalar.
        x, y = (points.real, points.imag) if len(points) != 1 else (points[0].real, points[0].imag)
        for one, other in itertools.pairwise(way):
            x, y = _transformer(one, other).transform(x, y)
        moved = np.empty(len(points), complex)
        moved.real, moved.imag = x, y
        return moved

    def shapes(self, polygons: Sequence[bytes]) -> list[Any]:
        shapes = shapely.from_wkb(np.array(polygons, object))
        for k in np.flatnonzero(~shapely.is_valid(shapes)).tolist():
            shapes[k] = valid_shape(self, polygons[k])
        return list(shapes)

    def faces(self, line: bytes) -> list[tuple[Any, complex]]:
        faces = shapely.get_parts(shapely.polygonize([shapely.union_all(shapely.from_wkb(line))]))
        inside = as_points(shapely.get_coordinates(shapely.point_on_surface(faces)))
        return list(zip(faces, inside, strict=True))

    def is_valid(self, polygons: bytes) -> bool:
        return bool(shapely.from_wkb(polygons).is_valid)

    def to_wkb(self, shape: Any) -> bytes:
        return bytes(shapely.to_wkb(shape, output_dimension=2))

    def union(self, shapes: Sequence[Any]) -> Any:
        return shapely.union_all(shapes)

    def intersection(self, one: Any, other: Any) -> Any:
        return shapely.intersection(one, other)

    def difference(self, one: Any, other: Any) -> Any:
        return shapely.difference(one, other)
