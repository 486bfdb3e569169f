"""The GIS services that the core borrows: from pyproj and shapely, or from QGIS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from . import wkb
from .arrays import Array, Region

Shape = Any
"""A toolkit's own geometry object."""


class CrsFacts(NamedTuple):
    name: str
    geographic: bool
    proj: str
    """The PROJ string; empty for a CRS that is not tied to the Earth."""
    metres_per_unit: float
    code: str
    """Such as EPSG:4326 if it has one, and else its WKT."""


class Toolkit(Protocol):
    """The projections and polygon operations of a front end. A CRS is any text that PROJ reads."""

    def describe(self, crs: str) -> CrsFacts: ...

    def transform(self, points: Array, source: str, target: str) -> Array:
        """Transform points between CRSs. Those with no place in the target come back not finite."""

    def shapes(self, polygons: Sequence[bytes]) -> list[Shape]:
        """Read WKB, with `repair.valid_shape` for what is not valid."""

    def faces(self, line: bytes) -> list[tuple[Shape, complex]]:
        """The polygons into which a closed line cuts the plane, each with a point inside it."""

    def is_valid(self, polygons: bytes) -> bool: ...

    def to_wkb(self, shape: Shape) -> bytes: ...

    def union(self, shapes: Sequence[Shape]) -> Shape: ...

    def intersection(self, one: Shape, other: Shape) -> Shape: ...

    def difference(self, one: Shape, other: Shape) -> Shape: ...


def shape_of(toolkit: Toolkit, region: Region) -> Shape:
    return toolkit.shapes([wkb.polygons(region)])[0]


def ring_shapes(toolkit: Toolkit, rings: Sequence[Array]) -> list[Shape]:
    return toolkit.shapes([wkb.polygons([[ring]]) for ring in rings])


def region_of(toolkit: Toolkit, shape: Shape) -> Region:
    return wkb.read_polygons(toolkit.to_wkb(shape))
