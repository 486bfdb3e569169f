"""OpenStreetMap's elements, from its XML or from Overpass's JSON, with each tag as a column."""

from __future__ import annotations

import collections
import contextlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ....core.common.errors import SspError
from ....core.common.phrases import count
from ....core.earth.projection import LONLAT
from ... import limits
from ...records import NoLocations, Options, Records
from ..gdal import reading
from ..vector import note_if_partial
from .markup import content_of, parse
from .osm_areas import BOOKKEEPING, INCOMPLETE, Item, areas_of

_COMMONEST_TAGS = 500


def read_osm(path: Path, options: Options, _: Path) -> Records:
    """Read OpenStreetMap XML, by converting its elements to the form of Overpass's JSON."""
    root, notes = parse(content_of(path), "OpenStreetMap XML", options.encoding)
    items = [
        {
            **element.attrib,
            **{child.tag: child.attrib for child in element if child.tag == "center"},
            "type": element.tag,
            "tags": {tag.get("k"): tag.get("v") for tag in element.iterfind("tag")},
            "nodes": [node.get("ref") for node in element.iterfind("nd")],
            "geometry": [node.attrib for node in element.iterfind("nd[@lat]")],
            "members": [
                {**member.attrib, "geometry": [node.attrib for node in member.iterfind("nd")]}
                for member in element.iterfind("member")
            ],
        }
        for element in root
        if element.tag in ("node", "way", "relation")
        and element.get("action") != "delete"
        and element.get("visible") != "false"
    ]
    records = osm_records(items, root.findtext("remark"), options)
    records.notes += notes
    return records


def osm_records(items: list[Item], remark: str | None, options: Options) -> Records:
    """Tabulate the elements that are sites, or areas. `remark` is the server's own message."""
    if options.lines:
        raise SspError("Its ways are not read as a route. Export them as GeoJSON or GPX.")
    with reading("OpenStreetMap data"):
        chosen, shapes, left_out = (areas_of if options.polygons else _sites_of)(items)
        rows = [
            {**item.get("tags", {}), "osm_type": item["type"], "osm_id": int(item.get("id", 0))}
            for item in chosen
        ]
    if not rows:
        wanted = (
            "closed ways or multipolygons" if options.polygons else "tagged nodes or closed ways"
        )
        raise NoLocations(f"It has no {wanted}. {remark or 'Check that it is the right file.'}")
    limits.check_rows(len(rows))
    keys = collections.Counter(key for row in rows for key in row)
    columns = [key for key, _ in keys.most_common(_COMMONEST_TAGS)]
    table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), columns)
    records = Records(table, "OpenStreetMap", np.array(shapes, object), crs=LONLAT)
    records.why_unreadable = INCOMPLETE
    if len(keys) > len(columns):
        records.notes.append(f"Only the {len(columns)} commonest tags were kept as columns.")
    if left_out and options.polygons:
        records.notes.append(
            f"Left out {count(left_out, 'line')}: open ways and roads are no areas."
        )
    elif left_out:
        records.notes.append(
            f"Left out {count(left_out, 'tagged element')} of other kinds than nodes. To have "
            "ways and relations as sites, ask Overpass for 'out center'."
        )
    note_if_partial(records, remark.strip() if remark and "error" in remark else None)
    return records


def _sites_of(items: list[Item]) -> tuple[list[Item], list[Any], int]:
    """Tagged nodes, whatever has a centre, and the outlines that are tagged as most nodes are.

    Returns those elements, their shapes, and how many other tagged ones there are.
    """
    nodes = {item.get("id"): item for item in items if item["type"] == "node" and "lat" in item}
    tagged = {
        (item["type"], item.get("id", k)): item
        for k, item in enumerate(items)
        if set(item.get("tags", ())) - BOOKKEEPING
    }
    vertices = {node for item in items for node in item.get("nodes", ())}
    chosen = list(tagged.values()) or [
        item
        for item in items
        if "center" in item or item.get("id") in nodes
        if item["type"] != "node" or item.get("id") not in vertices
    ]
    pins = [item for item in chosen if item["type"] == "node"]
    # The tagged corners of outlines, such as entrances, say nothing of what was asked for.
    free = [item for item in pins if item.get("id") not in vertices]
    tally = collections.Counter(tag for item in free for tag in item.get("tags", {}).items())
    usual = {tag for tag, n in tally.items() if 2 * n >= len(free)}
    sites = []
    shapes = []
    for item in chosen:
        shape = _shape(item, nodes)
        like_the_pins = usual & set(item.get("tags", {}).items())
        outline = isinstance(shape, shapely.Polygon) and (not free or like_the_pins)
        if item["type"] == "node" or isinstance(shape, shapely.Point) or outline:
            sites.append(item)
            shapes.append(shape)
    return sites, shapes, len(chosen) - len(sites)


def _shape(item: Item, nodes: dict[Any, Item]) -> Any:
    """Make a point of a node or a centre, and a polygon of a closed way; None of all else."""
    with contextlib.suppress(KeyError, ValueError, TypeError, IndexError):
        places = [item.get("center", item)]
        if "lat" not in places[0]:
            places = item.get("geometry") or [nodes[node] for node in item["nodes"]]
        xy = [(float(place["lon"]), float(place["lat"])) for place in places]
        if len(xy) == 1:
            return shapely.Point(xy[0])
        if len(xy) > 3 and xy[0] == xy[-1] and "highway" not in item.get("tags", ()):
            return shapely.Polygon(xy)
    return None
