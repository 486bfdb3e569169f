"""Rows from several UTM zones."""

import numpy as np
import pytest
from towns import assert_at, projected, text_of, towns

from ssp_gis import SspWarning


def across(lon, lat, crs):
    """Sites about the eastern edge of a zone, each in its own, and which are in the next."""
    sites = towns(lon, lat)
    beyond = (sites[0] > lon).astype(int)
    return sites, np.where(beyond, projected(sites, crs + 1), projected(sites, crs)), beyond


@pytest.mark.parametrize(
    ("header", "labels", "lon", "lat", "crs"),
    [
        ("Zone", ["15", "16"], -90, 40, 26915),
        ("UTMZone", ["15S", "16S"], -90, 35, 32615),
        ("HUSO", ["29", "30"], -6, 40, 25829),
        ("Fuso", ["22K", "23K"], -48, -22, 31982),
        ("Zona UTM", ["18 Sur", "19 Sur"], -72, -14, 32718),
        ("MGA Zone", ["55", "56"], 150, -34, 7855),
        ("Projection", ["WGS 84 / UTM zone 32N", "WGS 84 / UTM zone 33N"], 12, 45, 32632),
        ("srid", ["EPSG:25832", "EPSG:25833"], 12, 60, 25832),
    ],
)
def test_rows_are_brought_to_one_zone(read, header, labels, lon, lat, crs):
    sites, grid, beyond = across(lon, lat, crs)
    text = text_of(f"{header}|x|y", np.array(labels)[beyond], *grid)
    for given in (crs, crs + 1):
        with pytest.warns(SspWarning, match="UTM zones"):
            assert_at(read(text, crs=given), sites)


@pytest.mark.parametrize(("lon", "lat", "crs"), [(10.5, 50, 31467), (42, 55, 28407)])
def test_eastings_that_begin_with_their_zone(read, lon, lat, crs):
    sites, grid, _ = across(lon, lat, crs)
    with pytest.warns(SspWarning, match="begin with the zone"):
        assert_at(read(text_of("x|y", *grid), crs=crs), sites)


def test_wkt_and_a_row_with_no_zone(read):
    sites, grid, beyond = across(12, 51, 25832)
    text = text_of("wkt|utm_zone", [f"POINT ({x} {y})" for x, y in grid.T], ["?", *32 + beyond[1:]])
    with pytest.warns(SspWarning, match="Skipped 1 row"):
        assert_at(read(text, crs=25832), sites[:, 1:])


def test_both_sides_of_the_equator(read):
    sites = towns(33, 0)
    south = sites[1] < 0
    grid = np.where(south, projected(sites, 32736), projected(sites, 32636))
    assert_at(read(text_of("zone|x|y", np.where(south, "36M", "36N"), *grid), crs=32636), sites)


def test_two_zones_that_no_column_names_are_announced(read):
    with pytest.warns(SspWarning, match="may come from two UTM zones"):
        read(text_of("x|y", *across(12, 51, 25832)[1]), crs=25832)


def test_other_zones_are_left_alone(read):
    sites = towns(-158, 21.5)
    grid = projected(sites, 32604)
    assert_at(read(text_of("zone|x|y", np.arange(14) % 5 + 1, *grid), crs=32604), sites)
    sites = towns(12, 51)
    grid, zone = projected(sites, 25832), 32 + (sites[0] > 12)
    assert_at(read(text_of("fare_zone|x|y", zone, *grid), crs=25832), sites)


def test_any_column_called_a_zone_may_part_the_rows_at_a_seam(read):
    sites, grid, beyond = across(-48, -16, 31982)
    assert_at(read(text_of("zona_mapa|x|y", 22 + beyond, *grid), crs=31982), sites)
    with pytest.warns(SspWarning, match="may come from two UTM zones"):
        found = read(text_of("age|x|y", 22 + beyond, *grid), crs=31982)
    assert found.geometry.x.tolist() == grid[0].tolist()


def test_the_zones_of_one_town_are_not_utm_zones(read):
    sites = towns(-122.6, 45.5)
    grid = projected(sites, 32610)
    for header in ("zone", "crs_id", "projection"):
        assert_at(read(text_of(f"{header}|x|y", np.arange(14) % 3 + 9, *grid), crs=32610), sites)
    assert_at(read(text_of("utm_precision|x|y", "50", *grid), crs=32610), sites)
