"""Text tables and workbooks, as people save them."""

import csv
import gzip
import io
import random
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ssp_gis import SspError, SspWarning, read_sites
from ssp_gis.io import limits as _limits
from ssp_gis.io.locations import numbers as _numbers

NAMES = ["Zürich", "São José", "Cañon, City", 'The "Loop"', "NA"]
ZIPS = ["00501", "01234", "60601", "09876", "12345"]
LON, LAT = [-89.5, -88.25, -87.125, -90.75, -91.0], [40.5, 41.25, 37.5, 38.75, 39.0]


@pytest.fixture
def read(tmp_path):
    def run(content, name="sites.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sites(tmp_path / name, **options)

    return run


def assert_the_sites(sites):
    sites = sites.rename(columns=str.lower)
    assert (sites.geometry.x.tolist(), sites.geometry.y.tolist()) == (
        pytest.approx(LON),
        pytest.approx(LAT),
    )
    assert (sites["name"].tolist(), sites["ref"].tolist(), sites["people"].tolist()) == (
        NAMES,
        ZIPS,
        [0, 1, 2, 3, 4],
    )


def sexagesimal(value, letters):
    minutes, seconds = divmod(abs(value) * 3600, 60)
    return f"{minutes // 60:.0f}°{minutes % 60:02.0f}'{seconds:04.1f}\"{letters[value < 0]}"


def random_dialect(draw):
    """The five sites, as bytes in a random dialect."""
    spell = draw.choice(
        [
            lambda v, _: str(v),
            lambda v, _: f"{v:+011.6f}",
            lambda v, _: f"{v:.4e}",
            sexagesimal,
            lambda v, letters: f"{abs(v)} {letters[v < 0]}",
            lambda v, letters: f"{letters[v < 0]}{abs(v)}°",
            lambda v, _: str(v % 360),
        ]
    )
    mark, case = draw.choice([".", ","]), draw.choice([str, str.upper, str.title])
    pad = draw.choice(["{}", " {} ", "{}   "]).format
    x, y = draw.choice(
        [
            ("lon", "lat"),
            ("lng", "lat"),
            ("long", "lat"),
            ("longitude", "latitude"),
            ("x", "y"),
            ("längengrad", "breitengrad"),
            ("longitud", "latitud"),
            ("stop_lon", "stop_lat"),
            ("longitude (deg)", "latitude (deg)"),
            ("point_x", "point_y"),
            ("intptlong", "intptlat"),
        ]
    )
    columns = [
        [case("name"), *NAMES],
        [case("ref"), *ZIPS],
        [case("people"), *"01234"],
        [case(x), *(spell(v, "EW").replace(".", mark) for v in LON)],
        [case(y), *(spell(v, "NS").replace(".", mark) for v in LAT)],
        *[[""] * 6] * draw.randrange(2),
    ]
    draw.shuffle(columns)
    rows = [[pad(cell) for cell in row] for row in zip(*columns)]
    rows.insert(draw.randrange(1, 7), draw.choice([[], [""] * len(columns)]))
    rows[:0] = draw.choice([[], [["Sites, by latitude and longitude"], []], [["Export", "2020"]]])
    out = io.StringIO()
    dialect = {
        "delimiter": draw.choice(",;\t|"),
        "lineterminator": draw.choice(["\n", "\r\n", "\r"]),
    }
    csv.writer(out, quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), **dialect).writerows(
        rows
    )
    return out.getvalue().encode(
        draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"])
    )


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_any_dialect_reads_back(read, first):
    for seed in range(first, first + 100):
        assert_the_sites(read(random_dialect(random.Random(seed))))


@pytest.mark.parametrize("first", range(0, 600, 200))
def test_arbitrary_bytes_give_sites_or_our_error(read, first):
    outcomes = set()
    for seed in range(first, first + 200):
        draw = random.Random(seed)
        data = bytearray(random_dialect(draw) if seed % 5 else draw.randbytes(draw.randrange(300)))
        for _ in range(draw.randrange(1, 6)):
            at = draw.randrange(len(data) + 1)
            junk = draw.choice(
                [draw.randbytes(2), b'"', b"\n", b",", b"1e999", b"9" * 30, b"\0", b""]
            )
            data[at : at + draw.choice([0, 1, 5, 999])] = junk
        try:
            sites = read(bytes(data))
        except SspError as error:
            assert "\n" not in str(error)
            outcomes.add("refused")
        else:
            assert (sites.geometry.y.abs() <= 90).all() and (sites.geometry.x.abs() <= 180).all()
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_arbitrary_text_gives_coordinates_or_our_error():
    draw = random.Random(0)
    for trial in range(400):
        words = [
            "".join(draw.choices("0123456789.,+-−°'\" NSEWOe:٣²", k=draw.randrange(9)))
            for _ in range(8)
        ]
        try:
            x, y = _numbers.parse_coordinates(
                pd.Series(words[:4]), pd.Series(words[4:]), degrees=trial % 2
            )
        except SspError:
            continue
        assert x.dtype == y.dtype == float and len(x) == len(y) == 4


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("+037.5", 37.5),
        ("37.5 N", 37.5),
        ("(37.5)", -37.5),
        ("37.5-", -37.5),
        ("３７．５", 37.5),
        ("37°30'00\"N", 37.5),
        ("37° 30′ 36″ S", -37.51),
        ("−37,5", -37.5),
        ("37 30 00 s", -37.5),
        ("-0:30:00", -0.5),
        ("373000N", 37.5),
        ("N 37° 30.6'", 37.51),
        ("37°61'N", np.nan),
        ("-37.5 N", np.nan),
        ("37.5.1", np.nan),
        ("unknown", np.nan),
        ("37.5 E", np.nan),
    ],
)
def test_latitudes(text, value):
    column = pd.Series([text, "1", "2"])
    np.testing.assert_allclose(
        _numbers.parse_coordinates(column[1:], column, degrees=True)[1][0], value
    )


def test_o_is_east_in_german_and_west_in_spanish(read):
    assert read("Breite;Länge\n50 N;8 O\n").geometry.x[0] == 8
    assert read("latitud;longitud\n40 N;3 O\n").geometry.x[0] == -3
    with pytest.raises(SspError, match="Write E or W"):
        read("lat;lon\n40 N;3 O\n")


@pytest.mark.parametrize(
    "row",
    [
        "512345.5;4512345.25",
        "512345,5;4512345,25",
        "512.345,5;4.512.345,25",
        "512,345.5;4,512,345.25",
        "512 345,5;4 512 345,25",
    ],
)
def test_projected_coordinates(read, row):
    for header in ("Easting;Northing", "Rechtswert;Hochwert", "X;Y", "este;norte"):
        assert read(f"{header}\n{row}\n", crs="EPSG:32616").geometry[0].coords[0] == (
            512345.5,
            4512345.25,
        )
        assert read(f"{header}\n{row}\n", crs="planar").crs is None
        with pytest.raises(SspError, match="--crs"):
            read(f"{header}\n{row}\n")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1250", "Łódź Śródmieście"),
        ("cp1251", "Нижний Новгород Москва"),
        ("cp437", "München Köln"),
    ],
)
def test_code_pages_are_guessed_aloud(read, encoding, name):
    data = f"name,lat,lon\n{name},1,2\n".encode(encoding)
    with pytest.warns(SspWarning, match="--encoding"):
        assert read(data).name[0] == name
    assert read(data, encoding=encoding).name[0] == name


def test_one_stray_byte_does_not_spoil_utf8(read):
    with pytest.warns(SspWarning, match="not valid UTF-8"):
        sites = read("name,lat,lon\nZürich São José,1,2\n".encode() + b"\x92,3,4\n")
    assert sites.name[0] == "Zürich São José"


@pytest.mark.parametrize(
    "text",
    [
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n-40,30,0,-89,14,60\n",
        "lat,NS,lon,E/W,heading\n40.5,S,89.25,W,N\n",
        "Latitude (°S),Longitude West\n40.5,89.25\n",
        "lat,lon,lat_min,direction\n-40.5,-89.25,40,N\n",
        '"Latitude\n(deg)","Longitude\n(deg)",address\n-40.5,-89.25,"1 Main St,\nTown, 62701"\n',
    ],
)
def test_coordinates_that_span_columns_or_lines(read, text):
    assert read(text).geometry[0].coords[0] == pytest.approx((-89.25, -40.5))


def test_where_compares_numbers_by_value(read):
    text = "GEOID,lat,lon,pop\n01001,40.5,-89,900\n2,NA,NA,\n"
    text += '19197,41,-88.1,"1,200"\n3,42,-100,"12,000"\n'
    for where, expected in (
        ("lon < -88.5", ["01001", "3"]),
        ("pop > 5000", ["3"]),
        ("2000 > GEOID AND GEOID IN (1001, 19197)", ["01001"]),
        ("GEOID LIKE '01%'", ["01001"]),
    ):
        assert read(text, where=where).GEOID.tolist() == expected
    assert len(read("lat;lon\n9,5;1\n40,5;1\n", where="lat > 40")) == 1


def test_wkt(read):
    sites = read(
        'id,WKT\n1,POINT Z (1 2 3)\n2,"MULTIPOINT (3 4, 5 6)"\n3,nonsense\n'
        '4,"POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))"\n'
    )
    assert sites.geometry.to_wkt().tolist() == [
        "POINT (1 2)",
        "POINT (3 4)",
        "POINT (5 6)",
        "POINT (1 1)",
    ]
    assert read("geometry\nSRID=32616;POINT (500000 4500000)\n").crs == "EPSG:32616"


def test_census_forms(read):
    place = "{}{:<64}     2987     1353      40301945        120383   15.560669    0.046480{}\n"
    fixed = place.format("PR7200358", "Añasco zona urbana", " 18.288000 -67.142000")
    fixed += place.format("AK0200065", "Adak CDP", " 51.872500-176.645061")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        forms = [
            read(fixed.encode("latin-1"), "places2k.txt"),
            read(
                "USPS|GEOID|NAME|INTPTLAT|INTPTLONG\nPR|7200358|Añasco zona urbana|18.288|-67.142\n"
                "AK|0200065|Adak CDP|51.8725|-176.645061\n"
            ),
            read(
                "USPS\tGEOID\tNAME\tINTPTLAT\tINTPTLONG   \nPR\t7200358\tAñasco zona "
                "urbana\t18.288\t-67.142   \nAK\t0200065\tAdak CDP\t51.8725\t-176.645061 \n"
            ),
        ]
        centres = read(
            "STATEFP,COUNTYFP,POPULATION,LATITUDE,LONGITUDE\n51,001,2941,+37.928224,-075.371042\n"
        )
        gnis = read(
            "FEATURE_ID|FEATURE_NAME|PRIM_LAT_DEC|PRIM_LONG_DEC|SOURCE_LAT_DEC|SOURCE_LONG_DEC\n"
            '1|"Old Camp|60|179.5|1|1\n2|B|61|-179.5||\n'.encode("utf-16")
        )
    for sites in forms:
        assert sites.crs == "EPSG:4269" and sites.geometry.x.tolist() == [-67.142, -176.645061]
        assert (sites.GEOID.tolist(), sites.NAME[0]) == (
            ["7200358", "0200065"],
            "Añasco zona urbana",
        )
    assert (centres.crs, centres.STATEFP[0], centres.COUNTYFP[0], centres.geometry.x[0]) == (
        "EPSG:4269",
        "51",
        "001",
        -75.371042,
    )
    assert (gnis.crs, gnis.geometry.x.tolist()) == ("EPSG:4269", [179.5, -179.5])


def test_leading_zeros_far_down_a_column_survive(read):
    sites = read("ref,lat,lon\n" + "12345,1,2\n" * 1000 + "00501,1,2\n")
    assert sites.ref.iloc[[0, -1]].tolist() == ["12345", "00501"]


def test_unusable_rows_are_skipped_counted_and_numbered(read):
    good = "ok,40.5,-89.5,7\n"
    text = (
        "Title\nname,lat,lon,people\n"
        + good * 6
        + "a,,,\n\nb,n/a,1,\nc,95,-89,1\nd,0,0,1\ne,40,200,1\nTotal,,,many\n"
    )
    with pytest.warns(SspWarning, match=r"Skipped 6 rows .*rows 9, 11, 12, 13, 14, \.\.\."):
        assert len(read(text)) == 6
    with pytest.warns(SspWarning, match="WGS 84"):
        assert len(read(text, where="people < 10 AND name = 'ok'")) == 6
    assert len(read("lat,lon,name\n40.5,-89.5,a\n40.5,-8")) == 1


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("", {}, "empty"),
        ("lat,lon\n", {}, "no rows"),
        ("a,b\n1,2\n", {}, "--x and --y"),
        ("40.5,-89.5\n41.5,-88.5\n", {}, "header row"),
        ("a,b\n1,2\n", {"x": "a", "y": "c"}, "no columns a and c"),
        ("a,b\n1,2\n", {"x": "a"}, "both --x and --y"),
        ("lat,lon\n-120,40\n-121,41\n", {}, "swapped"),
        ("lat,lon\n-88,40\n-89,41\n-87.5,41\n-90.5,39\n", {}, "swapped"),
        ("lat,lon\n88 W,40 N\n", {}, "swapped"),
        ("x,y\n500000,4500000\n", {"crs": "EPSG:4326"}, "impossible in WGS 84"),
        ("x,y\n5e9,4e9\n", {"crs": "EPSG:32616"}, "impossible in WGS 84 / UTM"),
        ("lat,lon\n40,-89\n", {"crs": "EPSG:32616"}, "look like degrees"),
        ("x;y\n512,345;987,654\n", {"crs": "EPSG:3435"}, "decimals or thousands"),
        ("from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n", {}, "several sets"),
        ("name,lat,lon\nA,1,2\nB, C,3,4\n", {}, "Row 3 has more cells"),
        ('name,lat,lon\n"A,1,2\nB\n', {}, "never closed"),
        ("lat,lon\nx,y\n", {}, "usable location"),
        ('name,lat,lon\n"12 inch,40,-89\nb,41,-88\n"c, d",42,-87\n', {}, "row 2 is never closed"),
        ('x,y\n"155,000","163,000"\n', {"crs": 27700}, "decimals or thousands"),
        ("lat,lon\n1,2\n", {"where": "lat >"}, "Cannot apply --where"),
        ("lat,lon\n1,2\n", {"where": '"nope" <> 1'}, "no such column: nope"),
        ("lat,lon\n1,2\n", {"where": "lat = 5"}, "No row meets"),
        ("lat,lon\n1,2\n", {"where": "1; DROP TABLE sites"}, "Cannot apply"),
        ("lat,lon\n1,2\n", {"encoding": "rot13"}, "not a text encoding"),
        (b"name,lat,lon\n\xe9,1,2\n", {"encoding": "utf-8"}, "Line 2 is not valid"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not a kind of file"),
    ],
)
def test_one_message_names_the_cause(read, content, options, words):
    with pytest.raises(SspError, match=words):
        read(content, **options)


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()


def test_packed_tables(read):
    table = random_dialect(random.Random(1))
    assert_the_sites(read(gzip.compress(table), "sites.csv.gz"))
    members = {
        "README.txt": "Holds lat, lon\nand 5 names, from 2020.",
        "../data/sites.TXT": table,
        "meta.json": '{"a": 1}',
        "__MACOSX/._sites.TXT": b"\0\5",
    }
    assert_the_sites(read(zipped(members), "sites.zip"))
    both = zipped({"a.csv": "lat,lon\n1,2\n", "b.csv": table})
    with pytest.raises(SspError, match=r"a\.csv, b\.csv.*--layer"):
        read(both, "both.zip")
    assert_the_sites(read(both, "both.zip", layer="b"))


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Sites")
    for row in [
        ["A title"],
        [],
        ["Name", "Ref", "People", "Longitude", "Latitude"],
        *zip(NAMES, map(int, ZIPS), range(5), LON, LAT),
    ]:
        sheet.append(row)
    for cell in sheet["B"]:
        cell.number_format = "00000"
    book.save(tmp_path / "sites.xlsx")
    assert_the_sites(read_sites(tmp_path / "sites.xlsx"))
    book.copy_worksheet(sheet)
    book.save(tmp_path / "sites.xlsx")
    with pytest.raises(SspError, match="Sites, Sites Copy"):
        read_sites(tmp_path / "sites.xlsx")
    assert_the_sites(read_sites(tmp_path / "sites.xlsx", layer="Sites"))


def test_limits(read, monkeypatch):
    with pytest.raises(SspError, match="line longer than"):
        read("lat,lon\n1,2\n" + "9" * (_limits.LONGEST_LINE + 2**20))
    monkeypatch.setattr(_limits, "MOST_ROWS", 100)
    with pytest.raises(SspError, match="100 rows"):
        read("lat,lon\n" + "1,2\n" * 200)
    monkeypatch.setattr(_limits, "MOST_UNPACKED", 1000)
    with pytest.raises(SspError, match="unpacks to more"):
        read(zipped({"a.csv": "0" * 2000}), "a.zip")
