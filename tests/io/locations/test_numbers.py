"""Coordinates as people write them."""

import random

import numpy as np
import pandas as pd
import pytest

from ssp_gis import SspError
from ssp_gis.io.locations import numbers


@pytest.mark.slow
def test_arbitrary_text_gives_coordinates_or_our_error():
    draw = random.Random(0)
    for trial in range(400):
        words = [
            "".join(draw.choices("0123456789.,+-−°'\" NSEWOe:٣²", k=draw.randrange(9)))
            for _ in range(8)
        ]
        try:
            x, y = numbers.parse_coordinates(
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
        numbers.parse_coordinates(column[1:], column, degrees=True)[1][0], value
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
