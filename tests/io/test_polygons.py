"""A layer of polygons covers the ground that it shows, whatever its file, or it is refused."""

import itertools
import json

import geopandas as gpd
import pytest
import shapely
from awkward_zones import (
    CURVED,
    EAST,
    INVALID,
    ISLE,
    POND,
    SPECK,
    WEST,
    ZONE,
    assert_covers,
    esri,
    geojson,
    parts,
    polygon,
    ring,
)
from helpers import LAND
from shapely import box

from ssp_gis import Network, Rules, SspError, SspWarning
from ssp_gis.io.read import read_shapes


@pytest.fixture
def polygons(tmp_path, engine):
    def run(content, name, **options):
        (tmp_path / name).write_text(content)
        return read_shapes(tmp_path / name, engine=engine, **options)

    return run


@pytest.fixture(scope="module")
def network(illinois):
    return Network(illinois.cx[-90.2:-88, 39.8:41])


def as_solved(network, layer, rule="no_build"):
    """The layer as the solver takes it."""
    first = network._sites.table.index[0]
    return getattr(network.corridor(first, first, rules=Rules(**{rule: layer})), rule)


@pytest.mark.sampled
@pytest.mark.parametrize("name", INVALID)
def test_an_invalid_polygon_loses_no_ground(polygons, network, name):
    shape, right = INVALID[name]
    layer = polygons(geojson(shape), "a.geojson", forbidding=True)
    for rule in ("no_build", "build_within"):
        assert_covers(as_solved(network, layer, rule), right)


def test_the_parts_of_a_study_area_add_up(illinois):
    area = shapely.geometry.shape(INVALID["nested_part"][0])
    middle = POND.centroid
    corridor = Network(illinois, area=gpd.GeoSeries([area], crs=4269)).corridor(middle, middle)
    assert_covers(corridor.study_area, ZONE)


@pytest.mark.parametrize(
    ("rings", "right"),
    [
        ([ring(ZONE)[::-1], ring(POND)[::-1]], ZONE),
        ([ring(ZONE)[::-1], ring(POND), ring(ISLE)[::-1]], (ZONE - POND) | ISLE),
        ([ring(POND)[::-1], ring(ZONE)], ZONE - POND),
        ([ring(ZONE)[:0:-1], ring(POND), [[-89, 40.65]] * 2], ZONE - POND),
    ],
)
def test_esri_rings_go_by_their_direction(polygons, network, rings, right):
    assert_covers(as_solved(network, polygons(esri({"rings": rings}), "a.json")), right)


WORDS = [["west", "south"], *ring(ZONE)[1:]]
CUT_SHORT = f'name,WKT\na,"{ZONE.wkt[:-12]}"\nb,"{SPECK.wkt}"\n'


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (CURVED, "a.json", "Esri's curves"),
        (geojson(polygon(WORDS), polygon(ring(SPECK))), "a.json", ""),
        (geojson(parts(ring(POND), WORDS), polygon(ring(SPECK))), "a.json", ""),
        (geojson(polygon(ring(ZONE)[:2]), polygon(ring(SPECK))), "a.json", ""),
        (geojson(None, polygon(ring(SPECK))), "a.json", ""),
        (geojson(polygon(), polygon(ring(SPECK))), "a.json", ""),
        (CUT_SHORT, "a.csv", "cut short"),
    ],
)
def test_what_cannot_be_read_is_an_error_where_it_forbids(polygons, content, name, cause):
    with pytest.raises(SspError, match=f"No polygon can be read from row [12] of .*{cause}"):
        polygons(content, name, forbidding=True)
    with pytest.warns(SspWarning, match=f"Skipped 1 row.*{cause}"):
        assert_covers(polygons(content, name), SPECK)


def test_a_frame_of_forbidden_ground_may_lack_no_polygon():
    with pytest.raises(SspError, match="No polygon can be read from row lake of no_build"):
        Rules(no_build=gpd.GeoSeries([ZONE, None], ["park", "lake"]))
    with pytest.warns(SspWarning, match="Skipped 1 row of no_build"):
        Rules(no_build=gpd.GeoSeries([ZONE, shapely.Polygon()]))


def kml(*folders):
    inner = (f"<Folder><name>f{k}</name>{marks}</Folder>" for k, marks in enumerate(folders))
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(inner)}</Document></kml>'
    )


def mark(
    shape, form="<Polygon><outerBoundaryIs><LinearRing>{}</LinearRing></outerBoundaryIs></Polygon>"
):
    corners = " ".join(f"{x},{y}" for x, y in shapely.get_coordinates(shape))
    return f"<Placemark>{form.format(f'<coordinates>{corners}</coordinates>')}</Placemark>"


def test_every_folder_of_a_kml_counts(polygons):
    pin, inner = mark(ZONE.centroid, "<Point>{}</Point>"), f"<Folder>{mark(EAST)}</Folder>"
    content = kml(mark(WEST) + inner, pin, mark(SPECK))
    with pytest.warns(SspWarning, match="Passed over 1 point"):
        assert_covers(polygons(content, "a.kml"), ZONE | SPECK)
    assert_covers(polygons(content, "a.kml", layer="f0"), ZONE)
    drawn_as_a_path = kml(mark(WEST), mark(EAST, "<LineString>{}</LineString>"))
    with pytest.raises(SspError, match="lines in no_build"):
        Rules(no_build=polygons(drawn_as_a_path, "a.kml"))


def test_the_forms_of_kml_that_a_driver_would_lose(polygons):
    def rings(*shapes):
        return "".join(mark(shape, "<LinearRing>{}</LinearRing>")[11:-12] for shape in shapes)

    pools = box(-89.2, 40.2, -89.1, 40.3), box(-88.9, 40.2, -88.8, 40.3)
    holes = f"<innerBoundaryIs>{rings(*pools)}</innerBoundaryIs></Polygon>"
    content = kml(mark(ZONE).replace(",", ", ").replace("</Polygon>", holes))
    assert_covers(polygons(content, "a.kml"), ZONE - pools[0] - pools[1])
    with pytest.raises(SspError, match="lines in no_build"):
        Rules(no_build=polygons(kml(mark(WEST), f"<Placemark>{rings(EAST)}</Placemark>"), "a.kml"))
    with pytest.raises(SspError, match="not longitudes and latitudes"):
        polygons(kml(mark(WEST), mark(EAST).replace("40.7", "north")), "a.kml")


def test_a_table_of_wkt_and_topojson_are_read_as_sites_are(polygons):
    objects = {
        "a": {"type": "GeometryCollection", "geometries": [{"type": "Polygon", "arcs": [[0]]}]}
    }
    topology = json.dumps({"type": "Topology", "arcs": [ring(ZONE)], "objects": objects})
    with_centres = f'lat,lon,outline\n40.4,-89,"{ZONE.wkt}"\n'
    for content, name in ((topology, "a.topojson"), (with_centres, "a.csv")):
        with pytest.warns(SspWarning, match="taken as WGS 84"):
            assert_covers(polygons(content, name), ZONE)
    land = gpd.read_file(LAND).to_crs(3078).segmentize(200)
    table = f'WKT,name\n"{land[0].wkt}",Michigan\n'
    with pytest.raises(SspError, match="Name their CRS with --crs"):
        polygons(table, "a.csv")
    assert polygons(table, "a.csv", crs=3078).area[0] == pytest.approx(land.area[0])


SHORE = ring(ZONE)
WAYS = [("outer", SHORE[:3]), ("outer", SHORE[:1:-1]), ("inner", ring(POND)), ("outer", ring(ISLE))]
"""A lake whose shore is in two pieces, with an island that has a pool."""


def osm_xml(ways):
    nodes = {tuple(at): k for k, at in enumerate(at for _, line in WAYS for at in line)}
    text = "".join(f'<node id="{k}" lon="{x}" lat="{y}"/>' for (x, y), k in nodes.items())
    for k, (_, line) in enumerate(ways):
        text += (
            f'<way id="{k}">' + "".join(f'<nd ref="{nodes[tuple(at)]}"/>' for at in line) + "</way>"
        )
    members = "".join(f'<member type="way" ref="{k}" role="{r}"/>' for k, (r, _) in enumerate(WAYS))
    tags = '<tag k="type" v="multipolygon"/><tag k="natural" v="water"/>'
    return f'<osm>{text}<relation id="1">{members}{tags}</relation></osm>'


def overpass(ways):
    def places(line):
        return [{"lon": x, "lat": y} for x, y in line]

    members = [
        {"type": "way", "ref": k, "role": role, "geometry": places(line)}
        for k, (role, line) in enumerate(ways)
    ]
    elements = [
        {"type": "relation", "id": 1, "members": members, "tags": {"natural": "water"}},
        {"type": "way", "id": 8, "geometry": places(ring(SPECK)), "tags": {"natural": "wood"}},
        {"type": "way", "id": 9, "geometry": places(SHORE[:2]), "tags": {"waterway": "river"}},
    ]
    return json.dumps({"osm3s": {}, "elements": elements})


@pytest.mark.parametrize("role", ["inner", "outer"])
@pytest.mark.parametrize("cuts", [(0, 4), (0, 2, 4), (0, 1, 2, 3, 4)])
def test_ground_between_rings_that_touch_is_in_neither(polygons, network, role, cuts):
    """Two crescents meet at both tips. Each is one way, or is cut into several."""
    (west, south, east, north), (x, y) = POND.bounds, POND.centroid.coords[0]
    left, right = (
        shapely.Polygon([(x, south), (side, y), (x, north), ((x + side) / 2, y)])
        for side in (west, east)
    )
    ways = [
        (role, ring(crescent)[first : last + 1])
        for crescent in (left, right)
        for first, last in itertools.pairwise(cuts)
    ]
    shore, covered = (
        ([("outer", SHORE)], ZONE - left - right) if role == "inner" else ([], left | right)
    )
    layer = polygons(overpass(shore + ways), "a.json", where="natural = 'water'", forbidding=True)
    assert_covers(as_solved(network, layer), covered)


@pytest.mark.parametrize("again", [*([way] for way in WAYS), WAYS])
def test_a_way_that_a_relation_lists_twice_counts_once(polygons, network, again):
    layer = polygons(overpass(WAYS + again), "a.json", where="natural = 'water'")
    assert_covers(as_solved(network, layer), (ZONE - POND) | ISLE)


def test_a_lake_of_openstreetmap_is_a_relation(polygons, network):
    lake = (ZONE - POND) | ISLE
    assert_covers(as_solved(network, polygons(osm_xml(WAYS), "a.osm")), lake)
    with pytest.warns(SspWarning, match="Left out 1 line"):
        assert_covers(polygons(overpass(WAYS), "a.json"), lake | SPECK)
    assert_covers(polygons(overpass(WAYS), "a.json", where="natural = 'water'"), lake)
    corners = "".join(f'<nd ref="{k}" lon="{x}" lat="{y}"/>' for k, (x, y) in enumerate(SHORE[:3]))
    clipped = f'<osm><way id="1">{corners}<nd ref="3"/><nd ref="0"/></way></osm>'
    for content, name in (
        (osm_xml(WAYS[:3]), "a.osm"),
        (overpass(WAYS[1:]), "a.json"),
        (clipped, "a.osm"),
    ):
        with pytest.raises(SspError, match="lack their nodes or members, or do not close"):
            polygons(content, name, forbidding=True)
