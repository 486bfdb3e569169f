"""Minutes, seconds and hemispheres in columns of their own."""

import numpy as np
import pytest
from towns import assert_at, text_of, towns

from ssp_gis import SspError, SspWarning

SITES = towns(-58.4, -34.6, span=3)
LON, LAT = SITES


def parts(degrees):
    seconds = (abs(degrees) * 3600).round().astype(int)
    return seconds // 3600, seconds // 60 % 60, seconds % 60


@pytest.mark.parametrize(
    "header",
    [
        "LATD|LATM|LATS|LATH|LONGD|LONGM|LONGS|LONGH",
        "latdeg|latmin|latsec|latdir|londeg|lonmin|lonsec|londir",
        "LAT_DEGREES|LAT_MINUTES|LAT_SECONDS|LAT_DIR|LON_DEGREES|LON_MINUTES|LON_SECONDS|LON_DIR",
        "site_lat_dd|site_lat_mm|site_lat_ss|N/S|site_lon_dd|site_lon_mm|site_lon_ss|E/W",
        "Latitud grados|Latitud minutos|Latitud segundos|Hemisferio|Longitud grados|"
        "Longitud minutos|Longitud segundos|Hemisferio",
        "Lat_Gr|Lat_M|Lat_S|H1|Lon_Gr|Lon_M|Lon_S|H2",
        "lat|perc|mp|NorS|lon|perc|mp|EorW",
        "Latitude||||Longitude|||",
        "Lat °|Lat '|Lat \"|Ref|Lon °|Lon '|Lon \"|Ref",
        "Lat Deg|Min|Sec|Card|Long Deg|Min|Sec|Card",
        "Latitude|'|''|Dir|Longitude|'|''|Dir",
        "DegLat|MinLat|SecLat|HemLat|DegLon|MinLon|SecLon|HemLon",
        "緯度(度)|緯度(分)|緯度(秒)|南北|経度(度)|経度(分)|経度(秒)|東西",
        "Широта, град|Широта, мин|Широта, сек|Полушарие|"
        "Долгота, град|Долгота, мин|Долгота, сек|Полушарие",
        "Breite Grad|Breite Minuten|Breite Sekunden|NS|Länge Grad|Länge Minuten|Länge Sekunden|OW",
    ],
)
def test_degrees_in_parts(read, header):
    text = text_of(f"name|{header}|depth", "a", *parts(LAT), "S", *parts(LON), "W", range(14))
    with pytest.warns(SspWarning, match="was completed from"):
        assert_at(read(text), SITES)


def test_parts_in_other_orders_and_forms(read):
    (a, b, c), (d, e, f) = parts(LAT), parts(LON)
    for text in (
        text_of("lat_d|lon_d|lat_m|lon_m|lat_s|lon_s", -a, -d, b, e, c, f),
        text_of("lat|min|lon|min|depth", -a, b + c / 60, -d, e + f / 60, range(14)),
        text_of("h|lat|m|s|h|lon|m|s", "S", a, b, c, "W", d, e, f),
        text_of("lat_d|lat_m|lat_s|lon_d|lon_m|lon_s", -a, -b, -c, -d, -e, -f),
        text_of("lat_d|lat_m|lat_s|lon_d|lon_m|lon_s|lat_dd|lon_dd", -a, b, c, -d, e, f, LAT, LON),
        text_of("lat_d|lat_m|lat_s|lon_d|lon_m|lon_s|lat|lon", a, b, c, d, e, f, LAT, LON),
        text_of("Latitud Sur|Min|Seg|Longitud Oeste|Min|Seg", a, b, c, d, e, f),
        "Latitude,,,Longitude,,\n" + text_of("Deg|Min|Sec|Deg|Min|Sec", -a, b, c, -d, e, f),
        text_of(
            "lat|m|s|lon|m|s",
            *([f"{v}{sign}" for v in part] for part, sign in zip((a, b, c), ("°", "'", '"S'))),
            *([f"{v}{sign}" for v in part] for part, sign in zip((d, e, f), ("°", "'", '"W'))),
        ),
    ):
        assert_at(read(text), SITES)
    numbered = text_of("Lat1|Lat2|Lat3|Lon1|Lon2|Lon3", -a, b, c, -d, e, f)
    with pytest.raises(SspError, match=r'several sets.*--x "Lon1" --y "Lat1"'):
        read(numbered)
    with pytest.warns(SspWarning, match="call those lat_min and lon_min"):
        assert_at(read(numbered, x="Lon1", y="Lat1"), [-d, -a])


def test_minus_zero_degrees_is_west(read):
    sites = read("lat_d,lat_m,lon_d,lon_m\n51,30,-0,15\n51,30,0,15\n")
    assert sites.geometry.x.tolist() == [-0.25, 0.25]


def test_a_row_with_an_impossible_part_or_no_side_is_skipped(read):
    a, b, c = parts(LAT)
    b[0] = 75
    text = text_of("lat|min|sec|ns|lon|min|sec|ew", a, b, c, ["S"] * 13 + [""], *parts(LON), "W")
    with pytest.warns(SspWarning, match=r"Skipped 2 rows"):
        assert_at(read(text), SITES[:, 1:-1])


@pytest.mark.parametrize(
    ("south", "west"),
    [("s", "w"), ("SOUTH", "WEST"), ("Sur", "Oeste"), ("Sud", "Ouest"), ("S.", "W."),
     ("ю.ш.", "з.д."), ("南緯", "西経")],
)  # fmt: skip
def test_hemispheres(read, south, west):
    for text in (
        text_of("lat|a|lon|a", -LAT, south, -LON, west),
        text_of("lat|lon|dir1|dir2", -LAT, -LON, south, west),
        text_of("LongitudeRef|x1|LatitudeRef|Longitude|Latitude", west, "a", south, -LON, -LAT),
    ):
        assert_at(read(text), SITES)


def test_hemispheres_of_other_forms(read):
    assert_at(read(text_of("lat|lon|hemisphere", -LAT, -LON, "SW")), SITES)
    assert_at(read(text_of("latitud|h|longitud|h", -LAT, "S", -LON, "O")), SITES)
    with pytest.warns(SspWarning, match="Dir was not taken for the hemisphere"):
        assert_at(read(text_of("lat|Dir|lon", -LAT, "S", -LON)), -SITES)
    assert_at(read(text_of("lat|N/S|lon", -LAT, "S", -LON)), [-LON, LAT])
    assert_at(read(text_of("lat|sign|lon|sign", -LAT, "-", -LON, "-")), SITES)
    assert_at(read(text_of("lat|bound|lon", -LAT, "S", LON)), [LON, -LAT])
    assert_at(read(text_of("lat|lat_sign|lon|lon_sign", -LAT, "-1", -LON, "-1")), SITES)
    assert_at(read(text_of("x|y|ew|ns", -LON, -LAT, "W", "S")), SITES)
    assert_at(read(text_of("南纬|西经", -LAT, -LON)), SITES)
    both = text_of("lat|d|lon|d", [1.5, 2.5], ["North", "South"], [3.5, 4.5], ["West", "East"])
    assert_at(read(both), [[-3.5, 4.5], [1.5, -2.5]])


def test_other_columns_are_not_parts(read):
    with pytest.warns(SspWarning, match="heading was not taken for the hemisphere"):
        assert_at(read(text_of("lat|lon|heading", -LAT, -LON, ["W", "E"] * 7)), -SITES)
    assert_at(read(text_of("avenue|lat|lon|street", "S", -LAT, LON, "E")), [LON, -LAT])
    whole = SITES.round().astype(int)
    assert_at(read(text_of("lat|lon|min|max", *whole[::-1], range(14), range(14))), whole)
    assert_at(read(text_of("lat|lat_err|lon|lon_err", whole[1], "1", whole[0], "2")), whole)
    assert_at(read(text_of("lat|min|lon|min", LAT, np.arange(14), LON, np.arange(14))), SITES)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("remarks", ["-"]),
        ("tel1|tel2", ["-", "-"]),
        ("lat_error|lon_error", ["-", "-"]),
        ("region", ["West"]),
        ("zone|ward", ["South", "West"]),
        ("size|grade", ["S", "L"]),
        ("attivo|classe", [["S", "N"] * 7, "E"]),
        ("latrine", [["S", "N"] * 7]),
        ("long_stay", ["O"]),
        ("late", [["S", "N"] * 7]),
        ("wind_dir|wave_dir", ["S", "W"]),
        ("pmr|wifi", ["O", "N"]),
        ("sign|sign_id", [[1, -1] * 7, "1"]),
        ("성별|구분", ["남", "동"]),
    ],
)
def test_attributes_that_read_like_sides_move_nothing(read, header, cells):
    assert_at(read(text_of(f"lat|lon|{header}", -LAT, -LON, *cells)), -SITES)
    assert_at(read(text_of(f"lon|lat|id|{header}", -LON, -LAT, "a", *cells)), -SITES)


def test_a_quadrant_beside_unsigned_degrees_is_pointed_out(read):
    with pytest.warns(SspWarning, match="quadrant was not taken for the hemisphere"):
        read(text_of("lat|lon|quadrant", -LAT, -LON, "SW"))


@pytest.mark.parametrize(
    "header",
    ["lats|lons", "s_lat|s_lon", "O_LAT|O_LON", "Site's latitude|Site's longitude",
     "Latitud o Y|Longitud o X", "west_gate_lat|west_gate_lon", "서울위도|서울경도",
     "南京纬度|南京经度", "Latitudo|Longitudo"],
)  # fmt: skip
def test_a_word_in_both_headers_names_no_side(read, header):
    assert_at(read(text_of(header, -LAT, -LON)), -SITES)


def test_a_header_may_only_explain_the_sign(read):
    for header in ("Lat (south negative)|Lon (west negative)", "Lat (-S)|Lon (-W)"):
        assert_at(read(text_of(header, -LAT, -LON)), -SITES)


def test_parts_in_portuguese_and_indonesian(read):
    header = "LAT_GRAU|LAT_MIN|LAT_SEG|LAT_HEM|LON_GRAU|LON_MIN|LON_SEG|LON_HEM"
    assert_at(read(text_of(header, *parts(LAT), "S", *parts(LON), "O")), SITES)
    header = "Lintang|Lintang Menit|Lintang Detik|LU/LS|Bujur|Bujur Menit|Bujur Detik|BT/BB"
    assert_at(read(text_of(header, *parts(LAT), "LS", *parts(LON), "BT")), [-LON, LAT])
