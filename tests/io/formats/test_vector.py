"""Vector files, written by GDAL and read with both engines."""

import zipfile

import geopandas as gpd
import pyproj
import pytest
import shapely

from ssp_gis import SspError, SspWarning, read_sites

NAMES = ["Zürich", "São José", "Plain"]
POINTS = [(-89.5, 40.5), (-88.25, 41.25), (-87.5, 38.0)]
FRAME = gpd.GeoDataFrame({"Name": NAMES}, geometry=shapely.points(POINTS), crs=4326)


def assert_the_sites(sites):
    assert sorted(sites.rename(columns=str.lower)["name"]) == sorted(NAMES)
    assert sorted(point.coords[0] for point in sites.to_crs(4326).geometry) == [
        pytest.approx(p) for p in POINTS
    ]


def pack(target, files, name=lambda file: file.name):
    with zipfile.ZipFile(target, "w") as archive:
        for file in files:
            archive.write(file, name(file))
    return target


@pytest.fixture
def shapefile(tmp_path):
    FRAME.to_file(tmp_path / "sites.shp")
    return tmp_path / "sites.shp"


@pytest.mark.parametrize(
    "name", ["a.shp", "a.gpkg", "a.geojson", "a.json", "a.fgb", "a.kml", "a.gpx", "a.parquet"]
)
def test_formats(tmp_path, engine, name):
    path, driver = tmp_path / name, {"json": "GeoJSON", "kml": "KML"}.get(name[2:])
    if name == "a.parquet":
        FRAME.to_parquet(path)
    else:
        FRAME.rename(columns={"Name": "name"}).to_file(path, driver=driver)
    assert_the_sites(read_sites(path, engine=engine))
    assert (
        len(read_sites(path, engine=engine, where="name ILIKE 'z%' OR \"NAME\" IN ('Plain')")) == 2
    )
    files = list(tmp_path.iterdir())
    assert_the_sites(
        read_sites(pack(tmp_path / ("a.kmz" if driver == "KML" else "a.zip"), files), engine=engine)
    )
    for content in (path.read_bytes()[: path.stat().st_size * 2 // 3], b"", b"some words"):
        path.write_bytes(content)
        with pytest.raises(SspError, match=name):
            read_sites(path, engine=engine)


def test_shapefiles_in_subfolders_and_upper_case(shapefile, tmp_path, engine):
    files = list(tmp_path.iterdir())
    assert_the_sites(
        read_sites(
            pack(tmp_path / "a.zip", files, lambda f: f"deep/er/{f.name.upper()}"), engine=engine
        )
    )
    for file in files:
        file.rename(file.with_suffix(file.suffix.upper()))
    assert_the_sites(read_sites(shapefile.with_suffix(".SHP"), engine=engine))


@pytest.mark.parametrize(
    ("encoding", "cpg"),
    [
        ("UTF-8", None),
        ("UTF-8", "65001"),
        ("UTF-8", "junk"),
        ("CP1252", None),
        ("CP1252", "ANSI 1252"),
        ("CP1252", "UTF-8"),
        ("ISO-8859-1", "88591"),
        ("CP850", "OEM 850"),
        ("CP850", None),
    ],
)
def test_any_cpg_or_none(tmp_path, engine, encoding, cpg):
    FRAME.to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink(missing_ok=True)
    if cpg:
        (tmp_path / "a.cpg").write_text(cpg)
    assert_the_sites(read_sites(tmp_path / "a.shp", engine=engine))


def test_a_prj_in_feet_with_no_code(tmp_path, engine):
    crs = pyproj.CRS("+proj=tmerc +lon_0=-88.7 +lat_0=36 +x_0=100000 +datum=WGS84 +units=us-ft")
    FRAME.to_crs(crs).to_file(tmp_path / "a.shp")
    assert_the_sites(read_sites(tmp_path / "a.shp", engine=engine))
    (tmp_path / "a.prj").unlink()
    with pytest.raises(SspError, match="--crs"):
        read_sites(tmp_path / "a.shp", engine=engine)
    assert_the_sites(read_sites(tmp_path / "a.shp", engine=engine, crs=crs))


def test_missing_parts(shapefile, engine):
    dbf = shapefile.with_suffix(".dbf")
    dbf.write_bytes(dbf.read_bytes()[:-40])
    with pytest.raises(SspError, match="dbf file is cut short"):
        read_sites(shapefile, engine=engine)
    dbf.unlink()
    with pytest.warns(SspWarning, match="no attributes"):
        assert len(read_sites(shapefile, engine=engine)) == 3
    shapefile.with_suffix(".shx").unlink()
    with pytest.raises(SspError, match=r"lacks its \.shx"):
        read_sites(shapefile, engine=engine)
    with pytest.raises(SspError, match="does not exist"):
        read_sites(shapefile.with_name("other.shp"), engine=engine)


def test_the_one_layer_with_points_is_taken(tmp_path, engine):
    path = tmp_path / "a.gpkg"
    gpd.GeoSeries([shapely.box(0, 0, 1, 1)], crs=4326).to_file(path, layer="areas")
    gpd.GeoSeries([shapely.LineString(POINTS)], crs=4326).to_file(path, layer="roads")
    FRAME.to_file(path, layer="towns")
    assert_the_sites(read_sites(path, engine=engine))
    FRAME.to_file(path, layer="wells")
    with pytest.raises(SspError, match=r"towns, wells.*--layer"):
        read_sites(path, engine=engine)
    assert_the_sites(read_sites(path, engine=engine, layer="wells"))
    for layer, words in (("nope", "Its layers: areas"), ("roads", "usable location")):
        with pytest.raises(SspError, match=words):
            read_sites(path, engine=engine, layer=layer)


def test_every_geometry_becomes_flat_points(tmp_path, engine):
    crescent = shapely.box(0, 0, 4, 4) - shapely.box(1, 1, 5, 3)
    shapes = [
        shapely.Point(1, 2, 3),
        shapely.MultiPoint([(3, 4), (5, 6)]),
        None,
        crescent,
        crescent,
    ]
    columns = {
        "INTPTLAT20": [None, None, None, "+00.5", None],
        "INTPTLON20": [None, None, None, "+003.5", None],
    }
    gpd.GeoDataFrame(columns, geometry=shapes, crs=4269).to_file(tmp_path / "a.geojson")
    with pytest.warns(SspWarning) as notes:
        sites = read_sites(tmp_path / "a.geojson", engine=engine)
    assert sites.geometry.to_wkt()[:4].tolist() == [
        "POINT (1 2)",
        "POINT (3 4)",
        "POINT (5 6)",
        "POINT (3.5 0.5)",
    ]
    assert len(sites) == 5 and crescent.contains(sites.geometry[4])
    assert ["2 polygons" in str(notes[0].message), "(row 3)" in str(notes[1].message)] == [
        True,
        True,
    ]


def test_geojson_as_windows_saves_it_and_in_the_wrong_crs(tmp_path, engine):
    path = tmp_path / "a.geojson"
    for encoding, named in (("utf-8-sig", None), ("utf-16", None), ("cp1252", "cp1252")):
        path.write_text(FRAME.to_json(ensure_ascii=False), encoding)
        assert_the_sites(read_sites(path, engine=engine, encoding=named))
    path.write_text(FRAME.to_crs(32616).set_crs(None, allow_override=True).to_json())
    with pytest.raises(SspError, match=r"impossible.*--crs"):
        read_sites(path, engine=engine)
    assert_the_sites(read_sites(path, engine=engine, crs=32616))
