"""The core's GIS services, from QGIS's own PROJ and GEOS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsLineString,
    QgsUnitTypes,
)

from ..common import tr
from ..core.common.arrays import Array
from ..core.common.errors import SspError
from ..core.common.toolkit import CrsFacts
from ..core.earth.projection import named_plane
from ..core.earth.repair import valid_shape


def geometry_of(data: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(data)
    return geometry


class QgisToolkit:
    def __init__(self, context: Any) -> None:
        self._context = context
        self._known: dict[str, QgsCoordinateReferenceSystem] = {}

    def name(self, crs: QgsCoordinateReferenceSystem) -> str | None:
        """The text by which the core refers to a CRS."""
        if not crs.isValid():
            return None
        text = crs.authid() if crs.authid().startswith("EPSG") else crs.toWkt() or crs.toProj()
        self._known[text] = _usable(crs, crs.authid())
        return text

    def crs(self, text: str | None) -> QgsCoordinateReferenceSystem:
        """Return the CRS for one of the core's texts, or an invalid one for None."""
        if text is None:
            return QgsCoordinateReferenceSystem()
        if text not in self._known:
            prefix = "PROJ:" if text.startswith("+") else ""
            self._known[text] = QgsCoordinateReferenceSystem(prefix + text)
        return _usable(self._known[text], text)

    def named_crs(self, text: str | None) -> QgsCoordinateReferenceSystem:
        """Return the CRS of a result's layers. A plane that the solver chose is given a name."""
        crs = self.crs(text)
        wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        named = named_plane(text or "", wkt)
        return crs if named == wkt else QgsCoordinateReferenceSystem.fromWkt(named)

    def describe(self, text: str) -> CrsFacts:
        """Return what the core needs to know of a CRS."""
        crs = self.crs(text)
        metres = QgsUnitTypes.decodeDistanceUnit("meters")[0]
        unit = (
            1.0 if crs.isGeographic() else QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), metres)
        )
        return CrsFacts(crs.description() or text, crs.isGeographic(), crs.toProj(), unit, text)

    def transform(self, points: Array, source: str, target: str) -> Array:
        """Reproject points that are given as complex numbers. Any that fail become infinite."""
        transform = QgsCoordinateTransform(self.crs(source), self.crs(target), self._context)
        if not transform.isValid():  # It would return its input.
            raise SspError(
                tr(
                    "QGIS knows no way from the CRS '{0}' to '{1}'. Give the sites, the study area "
                    "and the project each a CRS of the Earth."
                ).format(self.describe(source).name, self.describe(target).name)
            )
        return _moved(np.asarray(points, complex), transform)

    def shapes(self, polygons: Sequence[bytes]) -> list[Any]:
        return [
            shape if (shape := geometry_of(data)).isGeosValid() else valid_shape(self, data)
            for data in polygons
        ]

    def faces(self, line: bytes) -> list[tuple[Any, complex]]:
        whole = QgsGeometry.polygonize([QgsGeometry.unaryUnion([geometry_of(line)])])
        faces = [] if whole.isEmpty() else whole.asGeometryCollection()
        inside = (face.pointOnSurface().asPoint() for face in faces)
        return [(face, complex(point.x(), point.y())) for face, point in zip(faces, inside)]

    def is_valid(self, polygons: bytes) -> bool:
        return bool(geometry_of(polygons).isGeosValid())

    def to_wkb(self, shape: Any) -> bytes:
        return bytes(shape.asWkb())

    def union(self, shapes: Sequence[Any]) -> Any:
        shapes = [shape for shape in shapes if not shape.isEmpty()]
        return QgsGeometry.unaryUnion(shapes) if shapes else QgsGeometry()

    def intersection(self, one: Any, other: Any) -> Any:
        return one.intersection(other)

    def difference(self, one: Any, other: Any) -> Any:
        return one if other.isEmpty() else one.difference(other)


def _usable(crs: QgsCoordinateReferenceSystem, name: str) -> QgsCoordinateReferenceSystem:
    """A CRS whose thread has ended, in any plugin, is still called valid but has no WKT."""
    if not (crs.isValid() and crs.toWkt()):
        raise SspError(
            tr(
                "QGIS has no definition of the CRS '{0}'. Choose another, or restart QGIS if it "
                "worked before."
            ).format(crs.description() or name)
        )
    return crs


def _moved(points: Array, transform: QgsCoordinateTransform) -> Array:
    """Transform all at once, as the vertices of a line; halve it to find any that fail."""
    if not len(points):
        return points
    line = QgsLineString(points.real.tolist(), points.imag.tolist())
    try:
        line.transform(transform)
    except QgsCsException:
        if len(points) == 1:
            return np.full(1, np.inf, complex)
        return np.concatenate([_moved(half, transform) for half in np.array_split(points, 2)])
    return np.frombuffer(bytes(line.asWkb()), complex, offset=9).copy()
