"""OpenStreetMap, as its editors and Overpass write it."""

import json

import pytest

from ssp_gis import SspError, SspWarning

TAGS = '<tag k="man_made" v="water_well"/><tag k="name" v="{name}"/>'
NODE = '<node id="{k}" lat="{lat}" lon="{lon}">' + TAGS + "</node>"


def test_only_the_sites_of_an_extract(read, wells):
    last = wells.rows[4]
    corners = "".join(
        f'<node id="-{k}" lat="{last["lat"] + dy / 1000}" lon="{last["lon"] + dx / 1000}">'
        '<tag k="created_by" v="JOSM"/></node>'
        for k, (dx, dy) in enumerate([(-1, -1), (1, -1), (1, 1), (-1, 1)], 1)
    )
    ring = "".join(f'<nd ref="-{k}"/>' for k in (1, 2, 3, 4, 1))
    body = wells.each(NODE, slice(3)) + wells.each(NODE, slice(1))
    body += wells.each(
        '<way id="1"><center lat="{lat}" lon="{lon}"/>' + TAGS + "</way>", slice(3, 4)
    )
    body += wells.each('<way id="2">' + ring + TAGS + "</way>", slice(4, 5))
    body += f'<way id="3">{ring}<tag k="building" v="shed"/></way>{corners}'
    body += f'<node id="9" action="delete" lat="1" lon="1">{TAGS}</node>'
    with pytest.warns(SspWarning, match="Left out 1 tagged"):
        wells.check(read(f"<osm>{body}</osm>", "export.xml", where="man_made = 'water_well'"))
    assert len(read(f"<osm>{body}</osm>", "a.osm")) == 5


def test_overpass_json(read, wells):
    places = [{"lat": row["lat"], "lon": row["lon"]} for row in wells.rows]
    elements = [
        {"id": k, "tags": {"name": row["name"]}}
        | ({"type": "way", "center": place} if k % 2 else {"type": "node", **place})
        for k, (row, place) in enumerate(zip(wells.rows, places))
    ]
    reply = {"osm3s": {}, "elements": elements, "remark": "runtime error: Query timed out"}
    with pytest.warns(SspWarning, match="incomplete.*timed out"):
        wells.check(read(json.dumps(reply), "a.json"))
    with pytest.raises(SspError, match="timed out"):
        read(json.dumps(reply | {"elements": []}), "a.json")


def test_nodes_with_no_tags(read, wells):
    nodes = wells.each('<node id="{k}" lat="{lat}" lon="{lon}"/>')
    assert read(f"<osm>{nodes}</osm>", "a.osm").osm_id.tolist() == [1, 2, 3, 4, 5]
