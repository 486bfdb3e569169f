"""Two-dimensional well-known binary, which shapely and QGIS both read and write."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from .arrays import Array, Region

_POINT = 1
_LINE = 2
_POLYGON = 3
_MULTIPOLYGON = 6


def _counted(points: Array) -> list[Any]:
    return [struct.pack("<I", len(points)), np.ascontiguousarray(points, "<c16")]


def line(points: Array) -> bytes:
    return b"".join([struct.pack("<BI", 1, _LINE), *_counted(points)])


def polygons(region: Region, *, multi: bool = False) -> bytes:
    """A polygon if the region has one part and `multi` is not set, else a multipolygon."""
    single = len(region) == 1 and not multi
    pieces = [] if single else [struct.pack("<BII", 1, _MULTIPOLYGON, len(region))]
    for rings in region:
        pieces.append(struct.pack("<BII", 1, _POLYGON, len(rings)))
        for ring in rings:
            pieces += _counted(ring)
    return b"".join(pieces)


def points(places: Array) -> list[bytes]:
    return _each(struct.pack("<BI", 1, _POINT), places[:, None])


def ring_polygons(closed: Array) -> list[bytes]:
    """A polygon for each row."""
    return _each(struct.pack("<BIII", 1, _POLYGON, 1, closed.shape[1]), closed)


def _each(head: bytes, rows: Array) -> list[bytes]:
    """Encode each row of points as WKB, all behind the same header."""
    table = np.empty(len(rows), [("head", f"V{len(head)}"), ("points", "<c16", rows.shape[1:])])
    table["head"] = np.void(head)
    table["points"] = rows
    each: list[bytes] = table.view(f"V{table.itemsize}").tolist()
    return each


def read_polygons(data: bytes) -> Region:
    """The polygons in any geometry. Its points and lines are passed over."""
    region: Region = []
    at = 0
    while at < len(data):
        order = "<" if data[at] else ">"
        (kind,) = struct.unpack_from(order + "I", data, at + 1)
        if kind == _POINT:
            at += 21
            continue
        (count,) = struct.unpack_from(order + "I", data, at + 5)
        at += 9  # For a collection that is all: its members follow.
        if kind == _LINE:
            at += 16 * count
        elif kind == _POLYGON:
            rings = []
            for _ in range(count):
                (size,) = struct.unpack_from(order + "I", data, at)
                if size:
                    rings.append(np.frombuffer(data, order + "c16", size, at + 4).astype(complex))
                at += 4 + 16 * size
            if rings:
                region.append(rings)
    return region
