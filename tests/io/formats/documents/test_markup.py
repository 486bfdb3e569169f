"""GML, as GDAL and web feature services write it."""

import pytest

from ssp_gis import SspError, SspWarning


@pytest.mark.parametrize("version", ["GML2", "GML3", "GML3.2"])
@pytest.mark.parametrize("crs", [4326, 4258, 3035, 2056])
def test_versions_and_axis_orders(read, wells, engine, version, crs):
    text = wells.files("a.gml", wells.frame(code="007").to_crs(crs), FORMAT=version)["a.gml"]
    wells.check(sites := read(text, "a.gml", engine=engine))
    assert set(sites.code) == {"007"}


@pytest.mark.parametrize(
    "crs", ["urn:ogc:def:crs:EPSG::4258", "http://www.opengis.net/def/crs/EPSG/0/4258"]
)
def test_one_page_from_a_service(read, wells, engine, crs):
    members = wells.each(
        '<wfs:member><w:Well gml:id="w{k}"><w:name>{name}</w:name><w:at><gml:Point srsName="'
        + crs
        + '"><gml:pos>{lat} {lon}</gml:pos></gml:Point></w:at></w:Well></wfs:member>'
    )
    text = (
        '<?xml version="1.0" encoding="ISO-8859-1"?><wfs:FeatureCollection numberMatched="70" '
        'numberReturned="5" xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:w="urn:w" '
        f'xmlns:gml="http://www.opengis.net/gml/3.2">{members}</wfs:FeatureCollection>'
    )
    with pytest.warns(SspWarning, match="incomplete.*70"):
        wells.check(read(text.encode("latin-1"), "wfs", engine=engine))
    with pytest.raises(SspError, match="report of an error"):
        read("<ows:ExceptionReport/>", "a.gml", engine=engine)
