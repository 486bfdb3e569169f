"""Values arrive as they were written."""

import csv
import json
import sqlite3
import struct

import geopandas as gpd
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
import shapely

from ssp_gis import SspError, SspWarning, read_sites, secure_corridor

BIG = 123456789012345678
POINTS = [(1, 2), (2, 2), (1, 3), (2, 3.5)]
COLUMNS = {
    "id": [BIG, BIG + 1, None, BIG + 2],
    "people": [1714000, None, 3, 4],
    "open": [True, False, None, True],
}


def sites_with(**columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(POINTS), crs=4326)


def write_gappy(path):
    frame = sites_with(**{name: pd.array(values) for name, values in COLUMNS.items()})
    if path.suffix == ".csv":
        frame.assign(lon=frame.geometry.x, lat=frame.geometry.y).drop(columns="geometry").to_csv(
            path, index=False
        )
    elif path.suffix == ".parquet":  # As a program other than pandas writes it.
        frame.to_parquet(path)
        table = pyarrow.parquet.read_table(path)
        geo = {b"geo": table.schema.metadata[b"geo"]}
        pyarrow.parquet.write_table(table.replace_schema_metadata(geo), path)
    elif path.suffix == ".kml":
        fields = zip(COLUMNS, ("int", "int", "bool"))
        text = "".join(f'<SimpleField name="{name}" type="{kind}"/>' for name, kind in fields)
        text = f'<Schema name="s" id="s">{text}</Schema>'
        for k, (x, y) in enumerate(POINTS):
            data = "".join(
                f'<SimpleData name="{name}">{json.dumps(values[k])}</SimpleData>'
                for name, values in COLUMNS.items()
                if values[k] is not None
            )
            text += f'<Placemark><ExtendedData><SchemaData schemaUrl="#s">{data}</SchemaData>'
            text += f"</ExtendedData><Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
        path.write_text(kml(text))
    else:
        frame.to_file(path, **({"SPATIAL_INDEX": "NO"} if path.suffix == ".fgb" else {}))


def kml(text):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{text}</Document></kml>'


@pytest.mark.sampled
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "kml", "parquet", "csv"])
def test_blanks_change_no_other_value(tmp_path, cli, engine, suffix):
    write_gappy(path := tmp_path / f"a.{suffix}")
    sites = read_sites(path, engine=engine)
    assert sites[list(COLUMNS)].dtypes.astype(str).tolist() == ["Int64", "Int64", "boolean"]
    assert sites[list(COLUMNS)].to_dict("list") == COLUMNS
    assert read_sites(path, engine=engine, where=f"id = {BIG + 1}").id.tolist() == [BIG + 1]
    ends = ("--from", f"id={BIG + 1}", "--to", "1.4,2.6")
    assert cli("solve", path, *ends, "-o", "out.gpkg", "--engine", engine)[0] == 0
    stored = sqlite3.connect("out.gpkg").execute("SELECT id, open FROM secured_sites").fetchall()
    assert (stored[0], stored[-1]) == ((BIG + 1, 0), (None, None))
    pairs = ("--origins", f"id = {BIG}", "--destinations", f"id > {BIG}")
    assert cli("matrix", path, *pairs, "-o", "out.csv", "--engine", engine)[0] == 0
    with open("out.csv") as file:
        ids = [row["destination_id"] for row in csv.DictReader(file)]
    assert ids == [str(BIG + 1), str(BIG + 2)]


def test_long_numbers_in_tables(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "GEOID,na,n,huge,lat,lon\n"
        + "1,1,1,1,1,2\n" * 300
        + f"\n{BIG},NA,2,,1,2\n{BIG + 1},{BIG},3,{10**20 + 1},1,2\n"
    )
    sites = read_sites(path, where=f"GEOID = {BIG + 1}")
    assert [str(sites[name].item()) for name in ("na", "n", "huge")] == [
        str(BIG),
        "3",
        str(10**20 + 1),
    ]
    with pytest.raises(SspError, match="too long for a number"):
        read_sites(path, where=f"huge = {10**20}")


def write_dbf(path, name, kind, values, language_id=0):
    """A shapefile with one field, 20 bytes wide."""
    sites_with().to_file(path)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    header = struct.pack("<4BIHH17xB2x", 3, 99, 1, 1, len(values), 65, 21, language_id)
    field = struct.pack("11sc4xBB14x", name, kind, 20, 0)
    rows = b"".join(b" " + value.ljust(20) for value in values)
    path.with_suffix(".dbf").write_bytes(header + field + b"\r" + rows)


def test_long_ids_in_a_wide_shapefile_field(tmp_path, engine):
    write_dbf(tmp_path / "a.shp", b"id", b"N", [str(n or "").encode() for n in COLUMNS["id"]])
    assert read_sites(tmp_path / "a.shp", engine=engine)[["id"]].to_dict("list") == {
        "id": COLUMNS["id"]
    }


@pytest.mark.parametrize(
    ("declared", "encoding", "word"),
    [
        ("1255", "cp1255", "חיפה"),
        ("1258", "cp1258", "Đông"),
        ("28592", "iso8859-2", "Łódź"),
        ("ISO 88595", "iso8859-5", "Омск"),
        ("720", "cp720", "عمان"),
        ("20866", "koi8-r", "Омск"),
        ("10000", "mac-roman", "Évry"),
        ("932", "cp932", "表参道"),
        (125, "cp1255", "חיפה"),
        (201, "cp1251", "Омск"),
    ],
)
def test_code_pages(tmp_path, engine, declared, encoding, word):
    path, data = tmp_path / "a.shp", word.encode(encoding)
    write_dbf(
        path, data, b"C", [data, b"plain", b"", data], 0 if str(declared) == declared else declared
    )
    if isinstance(declared, str):
        path.with_suffix(".cpg").write_text(declared)
    for options in ({}, {"encoding": encoding}):
        sites = read_sites(path, engine=engine, **options)
        assert sites[word].fillna("").tolist() == [word, "plain", "", word]


def test_a_code_page_is_guessed_from_the_names_of_columns_too(tmp_path, engine):
    write_dbf(tmp_path / "a.shp", "Höhe".encode("cp1252"), b"C", [b"plain"] * 4)
    assert read_sites(tmp_path / "a.shp", engine=engine).columns[0] == "Höhe"


def test_bytes_outside_the_code_page_are_announced(tmp_path, engine):
    write_dbf(tmp_path / "a.shp", b"name", b"C", [b"a\x81"] * 4, 3)
    with pytest.warns(SspWarning, match="not valid cp1252"):
        assert read_sites(tmp_path / "a.shp", engine=engine).name[0] == "a\ufffd"


@pytest.mark.parametrize("key", ["fid", "town_id"])
def test_the_key_of_a_geopackage(tmp_path, engine, key):
    sites_with(**{key: [7, 20, 31, BIG]}, name=list("abcd")).to_file(tmp_path / "a.gpkg", FID=key)
    sites = read_sites(tmp_path / "a.gpkg", where=f"{key.upper()} <> 20", engine=engine)
    assert sites.name.tolist() == list("acd")
    secured = secure_corridor(sites, 0, 2).secured_sites.iloc[[0, -1]]
    attributes = secured.drop(
        columns=[
            "step",
            "role",
            "pinned",
            "cost",
            "shown_name",
            "shown_id",
            "site_id",
            "name",
            "geometry",
        ]
    )
    assert attributes.to_dict("list") == ({} if key == "fid" else {key: [7, BIG]})


def test_extended_data_stays_with_its_placemark(tmp_path, engine):
    def mark(name, located=True):
        data = f'<Data name="my ref"><value>0{name}</value></Data>'
        point = "<Point><coordinates>1,2</coordinates></Point>" * located
        return (
            f"<Placemark><name>{name}</name><description><![CDATA[<b>é{name}</b>]]></description>"
            f"<ExtendedData>{data}</ExtendedData><gx:undeclared/>{point}</Placemark>"
        )

    folders = {"one": mark(1), "two": mark(2) + mark(3, located=False) + mark(4)}
    text = "".join(f"<Folder><name>{k}</name>{marks}</Folder>" for k, marks in folders.items())
    (tmp_path / "a.kml").write_text(kml(text), "utf-8")
    sites = read_sites(tmp_path / "a.kml", layer="two", engine=engine).rename(columns=str.lower)
    assert sites[["name", "my ref", "description"]].to_numpy().tolist() == [
        ["2", "02", "<b>é2</b>"],
        ["4", "04", "<b>é4</b>"],
    ]


@pytest.mark.parametrize("name", ["a.geojson", "a.shp", "a.gpkg", "a.mif"])
def test_an_impossible_date_stays_text(spread, wells, engine, name):
    days = ["2021-03-04", None, "2021-04-27", "2021-03-04", "2021-03-04"]
    frame = wells.frame(dug=days, seen=days[0], depth=pd.array([1, None, 3, 4, 5]))
    schema = {"name": "str", "dug": "date", "seen": "date", "depth": "int32"}
    fiona = pytest.importorskip("fiona")
    layout = {"engine": fiona.__name__, "schema": {"geometry": "Point", "properties": schema}}
    files = {
        part: data.replace(b"2021-04-27", b"2021-04-31").replace(b"20210427", b"20210431")
        for part, data in wells.files(name, frame, **layout).items()
    }
    with pytest.warns(SspWarning, match="impossible date in dug, which"):
        wells.check(sites := read_sites(spread(files) / name, engine=engine))
    assert sites.dug.fillna("").tolist()[:3] == ["2021-03-04", "", "2021-04-31"]
    assert (sites.seen[0], sites.depth[4]) == (pd.Timestamp(days[0]), 5)
