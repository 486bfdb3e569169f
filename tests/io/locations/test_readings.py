"""The choice among columns that could be coordinates."""

import json

import numpy as np
import pytest
from towns import assert_at, projected, text_of, towns

from ssp_gis import SspError, SspWarning
from ssp_gis.cli.main import main

SITES = towns(8.7, 50.1)
LENGTH, WIDTH = np.arange(14) * 3.5 + 9, np.arange(14) % 4 + 2.25


@pytest.mark.parametrize(
    "sizes", ["Länge|Breite", "LAENGE_M|BREITE_M", "Długość|Szerokość", "lengte|breedte"]
)
def test_sizes_are_not_degrees(read, sizes):
    assert_at(read(text_of(f"{sizes}|x|y", LENGTH, WIDTH, *SITES)), SITES)
    assert_at(read(text_of(f"{sizes}|gps_lon|gps_lat", LENGTH, WIDTH, *SITES)), SITES)
    grid = text_of(f"{sizes}|Ostwert|Nordwert", LENGTH, WIDTH, *projected(SITES, 25832))
    assert_at(read(grid, crs=25832), SITES)
    with pytest.raises(SspError, match="--crs"):
        read(grid)
    with pytest.raises(SspError, match=r"look like sizes.*--x"):
        read(text_of(sizes, LENGTH, WIDTH))


def test_sizes_that_pass_for_degrees_do_not_vary_with_the_grid(read):
    text = text_of("Länge|Breite|Ost|Nord", LENGTH, WIDTH + 45.001, *projected(SITES, 25832))
    with pytest.raises(SspError, match="--crs"):
        read(text)


def test_laenge_and_breite_are_often_degrees(read):
    assert_at(read(text_of("Länge|Breite", *SITES.round(2))), SITES.round(2))
    assert_at(read(text_of("Länge|Breite|x|y", *SITES, *projected(SITES, 25832))), SITES)
    with pytest.warns(SspWarning, match="look like sizes"):
        assert_at(read(text_of("Länge|Breite|x|y", LENGTH + 0.123, WIDTH + 0.456, *SITES)), SITES)


def test_pixels_are_not_degrees(read):
    x, y = np.arange(14) * 11 + 3, np.arange(14) * 5 + 1
    for scale in (1, 20):
        assert_at(read(text_of("x|y|site_lon|site_lat", x * scale, y * scale, *SITES)), SITES)
    pairs = [f"({lat}, {lon})" for lon, lat in SITES.T]
    assert_at(read(text_of("x|y|location", x, y, pairs)), SITES)
    with pytest.warns(SspWarning, match=r'elsewhere.*--x "site_lon" --y "site_lat"'):
        found = read(text_of("x|y|site_lon|site_lat", x + 0.5, y + 0.5, *SITES))
    assert_at(found, [x + 0.5, y + 0.5])
    with pytest.raises(SspError, match="look like pixels"):
        read(text_of("pixel_x|pixel_y", x, y))
    with pytest.warns(SspWarning, match="If they are pixels"):
        read(text_of("x|y", x, y))
    assert read(text_of("pixel_x|pixel_y", x, y), crs="planar").geometry.x.tolist() == x.tolist()


def test_the_plainest_name_wins_among_neighbours(read):
    assert_at(read(text_of("county_lon|county_lat|x|y", *(SITES + 0.2), *SITES)), SITES)
    assert_at(read(text_of("gpslon|gpslat|lon|lat", *(SITES + 0.2), *SITES)), SITES)
    assert_at(read(text_of("lon|lat|longitude|latitude", *SITES, *SITES.round(5))), SITES)


def test_columns_that_are_nearly_blank_give_way(read):
    sites = towns(8.7, 50.1, n=60)
    few = [[""] * 59 + [value] for value in sites[:, -1]]
    assert_at(read(text_of("lon|lat|x|y", *few, *sites)), sites)


def test_the_crs_picks_its_columns(read):
    text = text_of("X|Y|map_x|map_y", *projected(SITES, 3857), *projected(SITES, 25832))
    assert_at(read(text, crs=25832), SITES)
    assert_at(read(text, crs=3857), SITES)


@pytest.mark.parametrize("mark", ".,")
def test_degrees_whose_digits_were_grouped(read, mark):
    grouped = [[f"{round(v * 1e7):,}".replace(",", mark) for v in axis] for axis in SITES]
    for header, crs in (("lon|lat", None), ("x|y", 4326)):
        with pytest.raises(SspError, match="grouped in thousands"):
            read(text_of(header, *grouped, mark=";"), crs=crs)


def test_info_says_why(tmp_path, capsys):
    path = tmp_path / "bridges.csv"
    path.write_text(text_of("Länge|Breite|x|y", LENGTH, WIDTH, *SITES), "utf-8")
    assert main(["info", str(path)]) == 0
    assert "Passed over Länge and Breite, which look like sizes" in capsys.readouterr().out
    main(["info", str(path), "--json"])
    figures = json.loads(capsys.readouterr().out)
    assert figures["coordinates"] == "the columns x and y" and "sizes" in figures["reason"]


@pytest.mark.parametrize("header", ["E|N", "UTM_E|UTM_N", "E (m)|N (m)", "GKODE|GKODN", "e|n"])
def test_headers_that_differ_as_e_from_n(read, header):
    text = text_of(f"name|{header}", "a", *projected(SITES, 25832))
    assert_at(read(text, crs=25832), SITES)
    with pytest.raises(SspError, match="no CRS is given"):
        read(text)
    assert_at(read(text_of(header, *SITES)), SITES)
    assert_at(read(text_of(f"{header}|x|y", *(SITES + 20), *SITES)), SITES)
    with pytest.raises(SspError, match="no columns that look like coordinates"):
        read(text_of(header, LENGTH, WIDTH))


def test_a_column_of_places_casts_doubt_on_rough_x_and_y(read):
    pairs = [f"{lon}, {lat}" for lon, lat in SITES.T]
    with pytest.warns(SspWarning, match=r'elsewhere.*"coords:2"'):
        assert_at(read(text_of("x|y|coords", LENGTH + 90, WIDTH, pairs)), [LENGTH + 90, WIDTH])
    assert_at(read(text_of("x|y|coords", *SITES.round(2), pairs)), SITES.round(2))


def test_rough_numbers_cast_no_doubt_on_exact_ones(read):
    assert_at(read(text_of("x|y|lon_offset|lat_offset", *SITES, LENGTH, WIDTH)), SITES)
    with pytest.warns(SspWarning, match='elsewhere.*--x "stop_lon"'):
        read(text_of("Länge|Breite|stop_lon|stop_lat", WIDTH + 1, WIDTH + 42, *SITES))
