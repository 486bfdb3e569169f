"""The right member of an archive, whatever lies beside it."""

import bz2
import gzip
import io
import json
import lzma
import tarfile

import pytest
import shapely
from helpers import zipped

from ssp_gis import SspError, SspWarning, read_sites
from ssp_gis.io.read import read_shapes


def feed(wells, folder=""):
    files = {
        "stops.txt": "\ufeff" + wells.csv("stop_name,stop_lat,stop_lon"),
        "shapes.txt": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\nA,47.1,8.1,1\n",
        "trips.txt": "route_id,trip_id\n1,1\n",
        "locations.geojson": wells.districts().to_json(),
    }
    return {folder + name: text for name, text in files.items()}


@pytest.mark.parametrize("folder", ["", "export/2031/"])
def test_a_zipped_feed_gives_its_stops(read, wells, folder):
    wells.check(read(zipped(feed(wells, folder)), "a.zip"), "stop_name")
    assert len(read(zipped(feed(wells, folder)), "a.zip", layer="locations")) == 3


def test_a_feed_in_a_folder(spread, wells, cli):
    wells.check(read_sites(spread(feed(wells, "bus/"))), "stop_name")
    status, shown, _ = cli("info", spread(feed(wells), "plain"))
    assert status == 0 and "stops.txt" in shown
    with pytest.raises(SspError, match=r"folder.*Name the file"):
        read_sites(spread(feed(wells, "tram/")))


def test_two_feeds(read, wells):
    both = zipped(feed(wells, "bus/") | feed(wells, "tram/"))
    with pytest.raises(SspError, match=r"bus/stops.txt, tram/stops.txt.*--layer"):
        read(both, "a.zip")
    wells.check(read(both, "a.zip", layer="tram/stops"), "stop_name")


@pytest.mark.sampled
@pytest.mark.parametrize("other", ["b.shp", "b.gpkg", "b.geojson", "b.gml"])
@pytest.mark.parametrize("sites", ["a.csv", "a.json", "a.gml"])
def test_points_go_before_polygons_and_lines(read, wells, engine, tmp_path, sites, other):
    own = {"a.csv": wells.csv(), "a.json": json.dumps(wells.rows)} | wells.files("a.gml")
    areas = wells.districts()
    lines = wells.files(other, areas.set_geometry(areas.boundary))
    wells.check(read(zipped(lines | {sites: own[sites]}), "a.zip", engine=engine))
    members = zipped(wells.files(other, areas) | {sites: own[sites]})
    with pytest.warns(SspWarning, match=f"Read {sites} .* not {other}"):
        wells.check(read(members, "a.zip", engine=engine))
    area = read_shapes(tmp_path / "a.zip", layer=None, where=None, engine=engine)
    assert area.name.tolist() == list("ABC")


def test_polygons_beside_a_table_with_no_coordinates(read, wells):
    members = wells.files("b.shp", wells.districts()) | {"notes.txt": b"\1\2\3", "b.shp.xml": "<?"}
    with pytest.warns(SspWarning, match="not clinics.csv"):
        assert len(read(zipped(members | {"clinics.csv": "name,town\na,b\n"}), "a.zip")) == 3
    with pytest.raises(SspError, match=r"clinics\.csv"):
        read(zipped(members | {"clinics.csv": wells.csv() + "a,1,2,3,4\n"}), "a.zip")


def test_a_table_of_outlines_is_no_rival(read, wells):
    outlines = f'name,wkt\nA,"{shapely.box(0, 0, 1, 1)}"\n'
    wells.check(read(zipped({"a.csv": wells.csv(), "b.csv": outlines}), "a.zip"))


def test_the_same_sites_in_several_formats(read, wells, engine):
    members = {"a.csv": wells.csv(), "meta.json": '{"corners": [{"lat": 1, "lon": 2}]}'}
    members |= wells.files("a.gml") | wells.files("a.tab", driver="MapInfo File")
    wells.check(read(zipped(members), "a.zip", engine=engine))
    wells.check(read(zipped(members | wells.files("a.shp")), "a.zip", engine=engine))


@pytest.mark.sampled
@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.fgb", "a.kml", "a.gml", "a.csv"])
def test_packed_files(read, wells, engine, packer, name):
    driver = {"driver": "KML"} if name == "a.kml" else {}
    data = wells.csv().encode() if name == "a.csv" else wells.files(name, **driver)[name]
    for packed in (f"{name}.gz", "download"):
        wells.check(read(packer.compress(data), packed, engine=engine))
    with pytest.raises(SspError, match="cut short"):
        read(packer.compress(data)[:-30], f"{name}.gz", engine=engine)


def test_archives_that_are_not_opened(read, wells):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    with pytest.raises(SspError, match="tar archive"):
        read(out.getvalue(), "a.tar.gz")
    twice = gzip.compress(gzip.compress(wells.csv().encode()))
    with pytest.raises(SspError, match="another archive"):
        read(twice, "a.csv.gz.gz")
