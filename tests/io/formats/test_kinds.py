"""No file makes a reader open another file or an address, or write beside the user's data."""

import gzip
import json
import os
import re

import pytest
from helpers import zipped

from ssp_gis import SspError, read_sites


def vrt(source):
    layer = f'<OGRVRTLayer name="a"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


@pytest.mark.parametrize("suffix", ["vrt", "gml", "xml", "json", "kml", "mif", "tab", "csv"])
def test_a_vrt_under_any_name(read, server, engine, suffix):
    text = vrt(f"{server}/a.geojson")
    disguises = (
        text,
        f'<?xml version="1.0"?><!-- <kml> http://www.opengis.net/gml -->{text}',
        f'<a:b xmlns:gml="http://www.opengis.net/gml">{text}</a:b>',
        json.dumps({"type": "gdal_streamed_alg", "command_line": f"gdal vector info {server}"}),
    )
    for text in disguises:
        forms = {
            f"a.{suffix}": text.encode("utf-16"),
            f"b.{suffix}": text,
            f"a.{suffix}.gz": gzip.compress(text.encode()),
            "a.zip": zipped({f"a.{suffix}": text}),
        }
        for name, content in forms.items():
            with pytest.raises(SspError, match="names other files or addresses"):
                read(content, name, engine=engine)


def test_mapinfo_tables_made_of_others(spread, wells, engine):
    files = wells.files("a.tab", driver="MapInfo File")
    headers = (
        b'!Table\n!Version 100\nOpen Table "a" Hide\nCreate View b As Select * From a\n',
        files["a.tab"] + b'begin_metadata\n"\\IsSeamless" = "TRUE"\nend_metadata\n',
        b'!table\n!version 300\nDefinition Table\n  File "a.tif"\n  Type "RASTER"\n',
    )
    for header in headers:
        with pytest.raises(SspError, match=r"MapInfo.*names other files"):
            read_sites(spread(files | {"b.tab": header}) / "b.tab", engine=engine)


def test_gml_fetches_nothing_and_leaves_nothing(spread, wells, server, engine):
    text = wells.files("a.gml")["a.gml"].decode()
    schema = f"{server}/wfs?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=ogr:a"
    text = re.sub(
        r'schemaLocation="[^"]*"', f'schemaLocation="http://ogr.maptools.org/ {schema}"', text
    )
    text = text.replace("ogr:FeatureCollection", "wfs:FeatureCollection")
    text = text.replace("<ogr:name>", f'<ogr:see xlink:href="{server}/b.gml#b"/><ogr:name>')
    text = text.replace("?>", f'?><!DOCTYPE a SYSTEM "{server}/a.dtd">', 1)
    include = f'<include schemaLocation="{server}/b.xsd"/>'
    include = f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{include}</schema>'
    folder = spread({"a.gml": text, "a.xsd": include, "b.xml": text})
    for name in ("a.gml", "b.xml"):
        wells.check(read_sites(folder / name, engine=engine))
    assert sorted(os.listdir(folder)) == ["a.gml", "a.xsd", "b.xml"]
    remote = re.sub(r'srsName="[^"]*"', f'srsName="{server}/crs"', text)
    assert len(read_sites(spread({"a.gml": remote}) / "a.gml", engine=engine)) == 5


@pytest.mark.parametrize("root", ["kml", "osm", 'a xmlns:gml="http://www.opengis.net/gml"'])
def test_entities(read, server, engine, root):
    for entity in (f'e SYSTEM "{server}/e"', f'% e SYSTEM "{server}/e"', 'e "&f;&f;"'):
        text = f"<!DOCTYPE a [<!ENTITY {entity}>]><{root}>&e;</{root.split()[0]}>"
        with pytest.raises(SspError, match="entity 'e'"):
            read(text, "a.xml", engine=engine)


@pytest.mark.parametrize("word", ["link", "URL", r"\u006cink"])
def test_a_crs_that_is_a_link(read, wells, server, engine, word):
    address = f"{server}/ref/epsg/2056/proj4/"
    crs = f'"crs": {{"type": "{word}", "properties": {{"href": "{address}", "url": "{address}"}}}}'
    layer = json.loads(wells.frame().to_crs(2056).to_json())
    layer.pop("crs")
    wells.check(read(json.dumps(layer)[:-1] + f", {crs}}}", "a.geojson", engine=engine))


def test_a_kml_that_is_only_a_link(read, server, engine):
    link = f"<NetworkLink><Link><href>{server}/a.kml</href></Link></NetworkLink>"
    with pytest.raises(SspError, match="NetworkLink"):
        read(f"<kml><Document>{link}</Document></kml>", "a.kml", engine=engine)
