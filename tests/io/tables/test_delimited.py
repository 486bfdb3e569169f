"""Text tables and workbooks, as people save them."""

import csv
import gzip
import io
import random
import warnings

import openpyxl
import pytest
from helpers import zipped

from ssp_gis import SspError, SspWarning, read_sites

NAMES = ["Zürich", "São José", "Cañon, City", 'The "Loop"', "NA"]
ZIPS = ["00501", "01234", "60601", "09876", "12345"]
LON, LAT = [-89.5, -88.25, -87.125, -90.75, -91.0], [40.5, 41.25, 37.5, 38.75, 39.0]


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
    """Write the five sites in a random dialect. Return the bytes and their encoding."""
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
    encoding = draw.choice(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"]
    )
    return out.getvalue().encode(encoding), encoding


@pytest.mark.parametrize("first", range(0, 400, 100))
@pytest.mark.slow
def test_any_dialect_reads_back(read, first):
    for seed in range(first, first + 100):
        data, encoding = random_dialect(random.Random(seed))
        # Three accented words are too few to tell a code page by.
        assert_the_sites(read(data, encoding=encoding if encoding.startswith("cp") else None))


@pytest.mark.parametrize("first", range(0, 600, 200))
@pytest.mark.slow
def test_arbitrary_bytes_give_sites_or_our_error(read, first):
    outcomes = set()
    for seed in range(first, first + 200):
        draw = random.Random(seed)
        data = bytearray(
            random_dialect(draw)[0] if seed % 5 else draw.randbytes(draw.randrange(300))
        )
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
            read(fixed.encode("latin-1"), "places2k.txt", encoding="latin-1"),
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
        ("lat,lon\n,\n", {}, "no rows"),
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


def test_blank_booleans_beside_a_cell_of_two_lines(read):
    sites = read('name,open,lat,lon\n"a\nb",True,1,2\nc,,3,4\n')
    assert sites.open.fillna(False).tolist() == [True, False]


def test_packed_tables(read):
    table, _ = random_dialect(random.Random(1))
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
