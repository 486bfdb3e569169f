"""Unrelated columns that look like coordinates, or like parts of them, move no site."""

import geopandas as gpd
import numpy as np
import pytest
from helpers import zipped
from towns import assert_at, projected, text_of, towns

from ssp_gis import SspError, SspWarning, read_sites

K = np.arange(14)
SITES = towns(8.7, 50.1)
WHOLE = np.array([K + 5, K * 5 % 14 + 40])
SIXTY, OTHER = K * 17 % 60, K * 23 % 60
FAR = towns(100.5, 13.7)[:, K * 5 % 14]


def pairs(first, second):
    return [f"{a}, {b}" for a, b in zip(first, second)]


@pytest.mark.parametrize(
    "names",
    ["age|score", "n1|n2", "count|count", "elev_m|depth_m", "wait_min|ride_min",
     "lat_err_m|lon_err_m"],
)  # fmt: skip
@pytest.mark.parametrize("options", [{}, {"crs": 4326}, {"x": "lon", "y": "lat"}])
def test_whole_degrees_take_no_minutes_by_position(read, names, options):
    a, b = names.split("|")
    text = text_of(f"lat|{a}|k|lon|{b}|j", WHOLE[1], SIXTY, OTHER, WHOLE[0], OTHER, SIXTY)
    with pytest.warns(SspWarning, match="whole numbers.*lat_min and lon_min"):
        assert_at(read(text, **options), WHOLE)


def test_other_columns_that_are_named_like_minutes(read):
    box = text_of("lon|lat|lon_min|lat_min|lon_max|lat_max", *-WHOLE, *-WHOLE - 1, *-WHOLE + 1)
    assert_at(read(box), -WHOLE)
    for names in ("x_m|y_m", "x_min|y_min"):
        assert_at(read(text_of(f"x|y|{names}", *WHOLE, SIXTY, OTHER)), WHOLE)
    ends = text_of("lat1|lat2|lon1|lon2", WHOLE[1], SIXTY, WHOLE[0], OTHER)
    assert_at(read(ends, x="lon1", y="lat1"), WHOLE)


@pytest.mark.sampled
@pytest.mark.parametrize("name", ["wing", "type", "dir", "Direction", "ref"])
@pytest.mark.parametrize("side", "WSNE")
def test_one_column_of_sides_is_no_hemisphere(read, name, side):
    lon, lat = SITES
    assert_at(read(text_of(f"lat|lon|{name}", lat, lon, side)), SITES)
    assert_at(read(text_of(f"lon|lat|{name}", lon, lat, side)), SITES)
    assert_at(read(text_of(f"lon|{name}|lat", lon, side, lat)), SITES)
    assert_at(read(text_of(f"lat|{name}|lon", lat, side, lon)), SITES)


def test_two_columns_of_sides_need_headers_that_say_so(read):
    lon, lat = SITES
    with pytest.warns(SspWarning, match="size and wing were not taken for the hemisphere"):
        assert_at(read(text_of("lat|size|lon|wing", lat, "S", lon, "W")), SITES)
    assert_at(read(text_of("size|lat|wing|lon", "S", lat, "W", lon)), SITES)
    for names in ("gate1|gate2", "direction|orientation"):
        assert_at(read(text_of(f"lat|lon|{names}", lat, lon, "S", "W")), SITES)
    for names in ("lat|a|lon|b", "lat|ref|lon|ref", "lat|lat_ref|lon|lon_ref", "y|y_dir|x|x_dir"):
        assert_at(read(text_of(names, lat, "-", lon, "-")), SITES)
    assert_at(read(text_of("lat|lon|szerokość", lat, lon, "S")), SITES)


def test_a_letter_under_the_name_of_its_axis_is_a_hemisphere(read):
    text = text_of("lon|lat|id|lon_letter", *SITES, K, "W")
    assert_at(read(text), [-SITES[0], SITES[1]])


def test_named_columns_keep_their_sign(read):
    assert_at(read(text_of("west|south", *SITES), x="west", y="south"), SITES)


@pytest.mark.parametrize(
    ("name", "label"), [("zone", "33"), ("Zone", "31U"), ("utm_zone", "33"), ("srid", "25833")]
)
def test_one_zone_does_not_overrule_the_crs(read, tmp_path, name, label):
    grid = projected(SITES, 25832)
    with pytest.warns(SspWarning, match=f"{name} may give.*as written.*--crs"):
        assert_at(read(text_of(f"x|y|{name}", *grid, label), crs=25832), SITES)
    wkt = [f"SRID=25832;POINT ({x} {y})" for x, y in grid.T]
    assert_at(read(text_of(f"wkt|{name}", wkt, label)), SITES)
    layer = gpd.GeoDataFrame({name: [label] * 14}, geometry=gpd.points_from_xy(*grid), crs=25832)
    layer.to_file(tmp_path / "sites.gpkg")
    assert_at(read_sites(tmp_path / "sites.gpkg"), SITES)


def test_several_zones_that_do_not_part_the_coordinates(read):
    wide = towns(9, 50, span=2)
    for zone in (32 + K % 2, 31 + K % 3, 32 + (wide[0] > 9)):
        assert_at(read(text_of("x|y|zone", *projected(wide, 25832), zone), crs=25832), wide)
    wide = towns(12, 51, span=3)  # Each row's own zone is recorded, but all are in one CRS.
    for name in ("zone", "utm_zone"):
        text = text_of(f"x|y|{name}", *projected(wide, 25832), 32 + (wide[0] > 12))
        assert_at(read(text, crs=25832), wide)


@pytest.mark.parametrize("name", ["range", "position", "size_xy", "coords", "point"])
@pytest.mark.parametrize("sites", [SITES, SITES.round(2), WHOLE, -WHOLE])
def test_x_and_y_beside_other_pairs(read, name, sites):
    for step in (0.5, 0.125):
        assert_at(read(text_of(f"x|y|{name}", *sites, pairs(SIXTY + step, OTHER + step))), sites)


@pytest.mark.parametrize("sites", [SITES, SITES.round(2), WHOLE, -WHOLE])
def test_x_and_y_beside_another_place(read, sites):
    with pytest.warns(SspWarning, match='elsewhere.*--x "owner_lon" --y "owner_lat"'):
        assert_at(read(text_of("x|y|owner_lon|owner_lat", *sites, *FAR)), sites)
    assert_at(read(text_of("x|y|owner", *sites, pairs(*FAR[::-1]))), sites)


def test_a_few_places_do_not_give_way_to_other_ones(read):
    sites = towns(8.7, 50.1, n=60)
    few = [[""] * 57 + list(axis[-3:]) for axis in sites]
    assert_at(read(text_of("lon|lat|county_lon|county_lat", *few, *sites + 0.3)), sites[:, -3:])


@pytest.mark.parametrize(
    "sizes", [(SIXTY + 9.125, K + 2.375), (K + 45, K % 5 + 36), (K / 2 + 8.125, K % 5 + 30.125)]
)
@pytest.mark.parametrize("names", ["x|y", "stop_lon|stop_lat"])
def test_sizes_give_way(read, sizes, names):
    assert_at(read(text_of(f"lengte|breedte|{names}", *sizes, *SITES)), SITES)


def test_degrees_under_headers_that_have_other_meanings(read):
    assert_at(read(text_of("Länge|Breite|firma_lon|firma_lat", *SITES, *FAR)), SITES)
    assert_at(read(text_of("Länge|Breite", *FAR.round(2)), crs=4326), FAR.round(2))
    for names in ("pixel_lon|pixel_lat", "pixel_x|pixel_y"):
        assert_at(read(text_of(names, *SITES)), SITES)
    assert_at(read(text_of("stop_lon|stop_lat|plon|plat", *SITES, *FAR)), SITES)


@pytest.mark.parametrize(
    ("names", "cells"),
    [("owner_lon|owner_lat", FAR), ("depot_lon|depot_lat", ["7.1234", "51.1234"]),
     ("ratio", [pairs(SIXTY + 0.125, OTHER + 0.375)])],
)  # fmt: skip
def test_faulty_coordinates_are_not_replaced_by_unrelated_ones(read, names, cells):
    with pytest.raises(SspError, match="no CRS is given"):
        read(text_of(f"x|y|{names}", *projected(SITES, 25832), *cells))
    with pytest.raises(SspError, match="swapped"):
        read(text_of(f"lat|lon|{names}", *towns(139.7, 35.7), *cells))
    with pytest.raises(SspError, match="usable location"):
        read(text_of(f"id|lat|lon|{names}", K, "", "", *cells))


def test_headers_with_a_letter_do_not_outrank_plain_ones(read):
    assert_at(read(text_of("x|y|lon_d|lat_d", *SITES, *FAR)), SITES)
    assert_at(read(text_of("x|y|lengte|breedte", *SITES, "-1", "-1")), SITES)


def test_rough_laenge_and_breite_of_one_region_are_degrees(read):
    assert_at(read(text_of("Länge|Breite", *FAR.round(2))), FAR.round(2))


def test_small_numbers_are_no_crs_codes(read):
    wide = towns(9, 50, span=2)
    for codes in (SIXTY + 1, 31 + K % 3):
        assert_at(read(text_of("x|y|srid", *projected(wide, 25832), codes), crs=25832), wide)


def test_a_table_of_sizes_beside_the_sites(read):
    members = {
        "a.csv": text_of("lengte|breedte", SIXTY + 9, K + 2),
        "b.csv": text_of("lon|lat", *SITES),
    }
    assert_at(read(zipped(members), "both.zip"), SITES)
