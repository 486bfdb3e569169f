"""OpenStreetMap's areas: closed ways, and the relations that large lakes and parks are."""

from __future__ import annotations

import collections
from typing import Any

import numpy as np
import shapely

from ....core.common.arrays import Array, as_points, as_xy, group_leaders, passes_east
from ..rings import assembled, polygon_of

Item = dict[str, Any]
"""A node, a way or a relation, as Overpass writes it in JSON."""

BOOKKEEPING = {"created_by", "source"}
"""Tags that say nothing of what an element is."""

INCOMPLETE = (
    "Some ways or relations lack their nodes or members, or do not close. Download them whole, as "
    "with Overpass's 'out geom'."
)


def areas_of(items: list[Item]) -> tuple[list[Item], list[Any], int]:
    """The elements that are areas; their polygons, None if incomplete; and the count of lines."""
    nodes = {item.get("id"): item for item in items if item["type"] == "node" and "lat" in item}
    ways: dict[Any, Item] = {}
    for k, item in enumerate(items):
        if item["type"] == "way":  # Overpass may list one twice: with its tags, and bare.
            ways[item.get("id", k)] = item | ways.get(item.get("id", k), {})
    relations = [item for item in items if item["type"] == "relation" and _is_area(item)]
    members = {member.get("ref") for item in relations for member in _outline_of(item)}
    areas = []
    shapes = []
    lines = 0
    for key, way in ways.items():
        points = _points(way, nodes)
        tags = way.get("tags", {})
        ends = way.get("nodes") or ([] if points is None else list(points))
        closed = not ends or ends[0] == ends[-1]  # If it cannot be told, it may be.
        if closed and ("highway" not in tags or tags.get("area") == "yes"):
            if key not in members or set(tags) - BOOKKEEPING:
                areas.append(way)
                shapes.append(None if points is None else polygon_of([[points]]))
        elif key not in members:
            lines += 1
    shapes += [_relation(item, ways, nodes) for item in relations]
    return areas + relations, shapes, lines


def _is_area(relation: Item) -> bool:
    roles = {member.get("role") for member in relation.get("members", ())}
    return relation.get("tags", {}).get("type") in ("multipolygon", "boundary") or "outer" in roles


def _outline_of(relation: Item) -> list[Item]:
    """List the ways that make up a relation's outer and inner rings."""
    return [
        member
        for member in relation.get("members", ())
        if member.get("type") == "way" and member.get("role") in ("outer", "inner", "", None)
    ]


def _points(way: Item, nodes: dict[Any, Item]) -> Array | None:
    """Look up a way's coordinates. Return None if any of its nodes is missing."""
    try:
        places = way.get("geometry") or [nodes[node] for node in way["nodes"]]
        xy = [(float(place["lon"]), float(place["lat"])) for place in places]
    except (KeyError, TypeError, ValueError):
        return None
    clipped = len(xy) < len(way.get("nodes", ()))  # As by 'out geom' with a bounding box.
    return None if clipped or len(xy) < 2 else as_points(xy)


def _relation(relation: Item, ways: dict[Any, Item], nodes: dict[Any, Item]) -> Any:
    """Join the outer ways into shells and the inner ones into holes."""
    outer: list[Array] = []
    inner: list[Array] = []
    for member in _outline_of(relation):
        points = _points(member if member.get("geometry") else ways.get(member["ref"], {}), nodes)
        if points is None:
            return None
        (inner if member.get("role") == "inner" else outer).append(points)
    shells = _rings(outer)
    holes = _rings(inner)
    return None if not shells or holes is None else assembled(shells, holes)


def _rings(lines: list[Array]) -> list[Array] | None:
    """The rings that these lines make, or None if one has a loose end."""
    rings = []
    for group in _joined_groups(lines):
        noded = shapely.union_all([shapely.LineString(as_xy(line)) for line in group])
        faces, _, loose_ends, _ = shapely.polygonize_full([noded])
        if not loose_ends.is_empty:
            return None
        touching = len(faces.geoms) > 1 and _are_touching_rings(group)
        rings += [
            as_points(face.exterior.coords)
            for face in faces.geoms
            if not touching or _is_enclosed(face.point_on_surface(), group)
        ]
    return rings


def _joined_groups(lines: list[Array]) -> list[list[Array]]:
    """Group the open lines that join end to end. Each closed line is a group of its own."""
    closed = {line.tobytes(): [line] for line in lines if line[0] == line[-1]}  # Each once.
    pieces = [line for line in lines if line[0] != line[-1]]
    ends = [end for piece in pieces for end in (piece[0], piece[-1])]
    numbers = np.unique(ends, return_inverse=True)[1]
    firsts = numbers[::2]
    lasts = numbers[1::2]
    groups = collections.defaultdict(list)
    for piece, leader in zip(pieces, group_leaders(len(ends), firsts, lasts)[firsts], strict=True):
        groups[leader].append(piece)
    return [*closed.values(), *groups.values()]


def _are_touching_rings(lines: list[Array]) -> bool:
    """Tell whether lines are whole rings that touch, and may surround ground in none of them.

    Two sides meet at a plain corner, and four or six where rings touch. An odd number, or no plain
    corner at all, comes of ways that are listed too often or too seldom.
    """
    sides = collections.Counter(end for line in lines for end in (*line[:-1], *line[1:])).values()
    return min(sides) == 2 < max(sides) and all(count % 2 == 0 for count in sides)


def _is_enclosed(point: Any, lines: list[Array]) -> bool:
    """Tell whether a point is inside the lines, by the even-odd rule."""
    tails = np.concatenate([line[:-1] for line in lines]) - complex(point.x, point.y)
    heads = np.concatenate([line[1:] for line in lines]) - complex(point.x, point.y)
    return bool(passes_east(tails, heads).sum() % 2)
