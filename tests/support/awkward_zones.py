"""Files of polygons as they come in the wild, each with the ground that it covers.

The library and the plugin must both read them so. All lie among the sample's places in Illinois.
"""

import json

import geopandas as gpd
import shapely
from shapely import box


def ring(shape):
    return [list(corner) for corner in shape.exterior.coords]


ZONE, POND = box(-89.3, 40.1, -88.6, 40.7), box(-89.2, 40.2, -88.8, 40.6)
ISLE, SPECK = box(-89.1, 40.3, -89, 40.4), box(-89.9, 40, -89.8, 40.1)
SPILL, CREEK = box(-89, 40.3, -88.4, 40.8), box(-89, 40.15, -88.7, 40.5)
WEST, EAST = box(-89.3, 40.1, -89, 40.7), box(-89, 40.1, -88.6, 40.7)
LOOP = [[-89.3, 40.1], [-88.6, 40.1], [-88.6, 40.6], [-89.1, 40.6], [-89.1, 40.3], [-88.8, 40.3]]
LOOP += [[-88.8, 40.7], [-89.3, 40.7], [-89.3, 40.1]]
"""One ring that winds twice around its middle."""


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def parts(*rings):
    return {"type": "MultiPolygon", "coordinates": [[one] for one in rings]}


def geojson(*shapes, **properties):
    features = [{"type": "Feature", "properties": properties, "geometry": x} for x in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features})


def esri(*shapes):
    features = [{"attributes": {}, "geometry": shape} for shape in shapes]
    head = {"geometryType": "esriGeometryPolygon", "spatialReference": {"wkid": 4326}}
    return json.dumps({**head, "fields": [], "features": features})


INVALID = {
    "overlapping_parts": (parts(ring(ZONE), ring(SPILL)), ZONE | SPILL),
    "nested_part": (parts(ring(ZONE), ring(POND)), ZONE),
    "part_twice": (parts(ring(ZONE), ring(ZONE)), ZONE),
    "loop": (polygon(LOOP), ZONE - box(-88.8, 40.6, -88.6, 40.7)),
    "overlapping_holes": (polygon(ring(ZONE), ring(POND), ring(CREEK)), ZONE - POND - CREEK),
    "hole_twice": (polygon(ring(ZONE), ring(POND), ring(POND)[::-1]), ZONE - POND),
    "hole_over_the_edge": (polygon(ring(ZONE), ring(SPILL)), ZONE - SPILL),
    "hole_outside": (polygon(ring(ZONE), ring(SPECK)), ZONE | SPECK),
    "hole_first": (polygon(ring(POND), ring(ZONE)), ZONE - POND),
    "island": (polygon(ring(ZONE), ring(POND), ring(ISLE)), (ZONE - POND) | ISLE),
    "unclosed": (polygon(ring(ZONE)[:-1], ring(POND)[:-1]), ZONE - POND),
    "collapsed_hole": (polygon(ring(ZONE), [[-89, 40.4]] * 2, ring(POND)), ZONE - POND),
    "collapsed_part": (parts(ring(ZONE), [[-88, 40.4]]), ZONE),
}
"""GeoJSON geometries."""

ARC = [[-89.3, 40.1], [-89.3, 40.7], {"c": [[-88.6, 40.7], [-89, 40.8]]}, [-89.3, 40.1]]
CURVED = esri({"curveRings": [ARC]}, {"rings": [ring(SPECK)]})


def assert_covers(layer, right):
    """The layer may be in a plane, where straight sides of degrees are curves."""
    found = layer.to_crs(4326).make_valid().union_all()
    assert shapely.symmetric_difference(found, right).area < 1e-4 * right.area


def across_the_antimeridian():
    """Sites on both sides of it, the first two being ends, and a zone between that is not cut."""
    places = [(178.2 + 3.6 * (k % 2), -17) for k in range(2)]
    places += [(178 + 4 * (0.618 * k % 1), -17.5 + 0.414 * k % 1) for k in range(1, 50)]
    lon, lat = zip(*places)
    sites = gpd.GeoSeries.from_xy([(x + 180) % 360 - 180 for x in lon], lat, crs=4326)
    return sites, gpd.GeoSeries([box(179, -18, -179, -16)], crs=4326)
