"""Lengths as people type them."""

import pytest

from ssp_gis import SspError
from ssp_gis.core.common.lengths import (
    header_unit,
    height_unit,
    typed_frequency,
    typed_length,
    typed_level,
)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("800", 800),
        ("1e3", 1000),
        (" 15 KM ", 15_000),
        ("1,5km", 1500),
        ("12,000 m", 12_000),
        ("12 000 metres", 12_000),
        ("1000ft", 304.8),
        ("2 miles", 3218.688),
        ("100'", 30.48),
        ("100′ AGL", 30.48),
        ("100 ft.", 30.48),
        ("30 m (a.g.l.)", 30),
        ("1'200", 1200),
    ],
)
def test_a_length_is_read_in_metres(text, metres):
    assert typed_length(text) == pytest.approx(metres)


@pytest.mark.parametrize(
    "text", ["", "km", "15 kg", "-1", "nan", "inf", "1e999", "5 km 3 m", "3 mm", "120 m ASL"]
)
def test_what_is_no_length_is_refused(text):
    with pytest.raises(SspError, match="is not a length"):
        typed_length(text)


@pytest.mark.parametrize(
    ("metres", "headers"),
    [
        (
            0.3048,
            ["height_ft", "AGL [feet]", "HeightFt", "AGLFT", "HEIGHT_FEE", "ft_agl", "Mast (')"],
        ),
        (1000, ["range_km", "Range (kilometres)", "rangeKm", "RANGEKM"]),
        (1609.344, ["range_mi", "Radius, miles"]),
        (1, ["height", "agl_m", "shaft", "MI_HEIGHT", "owner's height"]),
    ],
)
def test_a_header_gives_the_unit(metres, headers):
    assert [header_unit(header) for header in headers] == [metres] * len(headers)


def test_frequencies_levels_and_the_units_of_rasters():
    assert [typed_frequency(x) for x in ("915", "5.8GHz", "2,4 ghz", "146520 kHz")] == [
        915,
        5800,
        2400,
        146.52,
    ]
    assert [typed_level(x) for x in ("0", "−28 m", "100 ft")] == [0, -28, 30.48] and typed_level(
        "None"
    ) is False
    units = "m a.s.l.", "Meters above sea level", "US survey foot", "ftUS", "feet", "m/s", "degC"
    assert [*map(height_unit, units)] == ["m", "m", "us-ft", "us-ft", "ft", None, None]
    for refused in (lambda: typed_frequency("5 km"), lambda: header_unit("height_ft_m")):
        with pytest.raises(SspError):
            refused()
