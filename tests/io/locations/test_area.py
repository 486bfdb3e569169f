"""Projected coordinates, judged by their CRS's area of use."""

import warnings

import numpy as np
import pytest
from towns import assert_at, projected, text_of, towns

from ssp_gis import SspError, SspWarning


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [(31467, 9, 50), (3067, 25, 62), (2180, 22.5, 50.2), (6677, 139.7, 35.2), (5186, 127, 37.5),
     (2056, 8, 47), (32718, -75, -12), (21781, 7.5, 47), (23700, 19, 47.5), (3116, -74, 4.6)],
)  # fmt: skip
def test_x_may_be_the_northing(read, crs, lon, lat):
    sites = towns(lon, lat, span=0.1)
    east, north = projected(sites, crs)
    assert_at(read(text_of("X|Y", east, north), crs=crs), sites)
    with pytest.warns(SspWarning, match="swapped"):
        found = read(text_of("X|Y", north, east), crs=crs)
    if crs not in (2180, 6677, 3116):  # Here, both readings are within the area.
        assert_at(found, sites)


def test_named_columns_are_not_swapped(read):
    east, north = projected(towns(9, 47), 2056)
    with pytest.warns(SspWarning, match='pass --x "Y" --y "X"'):
        sites = read(text_of("X|Y", north, east), crs=2056, x="X", y="Y")
    assert sites.geometry.x.tolist() == north.tolist()


@pytest.mark.parametrize(("crs", "lon", "lat"), [(21781, 8, 47), (28992, 6, 53), (25830, -3, 40)])
def test_dots_that_group_thousands(read, crs, lon, lat):
    sites = towns(lon, lat)
    x, y = ([f"{v:,}".replace(",", ".") for v in axis] for axis in projected(sites, crs))
    assert_at(read(text_of("x|y", x, y, mark=";"), crs=crs), sites)
    assert_at(read(text_of("x|y", x, y, mark=";"), crs=crs, x="x", y="y"), sites)


def test_a_dot_in_doubt_is_refused(read):
    x, y = projected(towns(-2, 53), 27700) / 1000
    with pytest.raises(SspError, match="decimals or thousands"):
        read(text_of("x|y", x, y), crs=27700)
    assert read("x,y\n512.345,4512.345\n", crs=32616).geometry.x[0] == 512.345
    for crs in ("planar", 3857):
        assert read(text_of("x|y", x, y), crs=crs).geometry.x.tolist() == x.tolist()


@pytest.mark.parametrize("blank", [0, -1, -9999, 999999])
@pytest.mark.parametrize(("crs", "lon", "lat"), [(2263, -74, 40.7), (3857, 2, 48), (2154, 2, 48)])
def test_placeholders_are_skipped(read, blank, crs, lon, lat):
    sites = towns(lon, lat, span=0.2)
    columns = np.insert(projected(sites, crs), [0, 5], blank, axis=1)
    with pytest.warns(SspWarning, match=r"Skipped 2 rows .*rows 2, 8"):
        assert_at(read(text_of("x|y", *columns), crs=crs), sites)


def test_one_coordinate_may_be_the_placeholder(read):
    sites = towns(9, 50)
    x, y = projected(sites, 25832)
    with pytest.warns(SspWarning, match="Skipped 2 rows"):
        assert_at(read(text_of("x|y", [0, x[0], *x], [y[0], 0, *y]), crs=25832), sites)


def test_an_origin_among_the_sites_is_one(read):
    assert len(read("x,y\n0,0\n300,400\n900,100\n", crs=3857)) == 3
    assert len(read("x,y\n0,0\n50000,0\n0,50000\n", crs=3857)) == 3
    assert len(read("x,y\n0,0\n512345,4512345\n", crs="planar")) == 2


def test_a_crs_stretched_beyond_its_area_is_left_alone(read):
    sites = towns(14, 52)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_at(read(text_of("x|y", *projected(sites, 25832)), crs=25832), sites)
