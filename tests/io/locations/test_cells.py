"""Both coordinates in one cell."""

import pytest
from towns import assert_at, projected, text_of, towns

from ssp_gis import SspError, SspWarning

SITES = towns(-3.7, 40.4)


def cells(pattern, sites=SITES):
    def angle(value):
        seconds = round(abs(value) * 3600)
        return f"{seconds // 3600}°{seconds // 60 % 60:02}'{seconds % 60:02}\""

    return [
        pattern.format(x=f"{x:.6f}", y=f"{y:.6f}", w=f"{-x:.6f}", X=angle(x), Y=angle(y))
        for x, y in zip(*sites)
    ]


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Geo Point", "{y}, {x}"),
        ("sitio", "{y};{x}"),
        ("Lat/Long", "{y}/{x}"),
        ("lon_lat", "{x} {y}"),
        ("LngLat", "[{x},{y}]"),
        ("XY", "{x} {y}"),
        ("Location 1", "100 N 200 W, Apt 2.5\nSalt Town, UT 84000\n({y}, {x})"),
        ("Address", "Calle Mayor 3, 28013 ({y}, {x})"),
        ("Location", "({y}°, {x}°)"),
        ("where", "{y}° N, {w}° W"),
        ("where", "W{w} N{y}"),
        ("Coordinates", "{Y}N {X}W"),
        ("Coordinates", "{Y} -{X}"),
        ("map", "https://maps.example.org/place/@{y},{x},17z"),
        ("map", "https://example.org/?mlat={y}&mlon={x}#map=5/1/2"),
        ("iso", "+{y}-00{w}/"),
        ("uri", "geo:{y},{x},12;u=30"),
        ("loc", "{{'longitude': '{x}', 'needs_recoding': False, 'latitude': '{y}'}}"),
        ("geometry", '{{"type": "Point", "coordinates": [{x}, {y}]}}'),
        ("Georeference", "POINT ({x} {y})"),
        ("Location", "3 Elm St\nPOINT ({x} {y})"),
        ("координаты", "{y} {x}"),
    ],
)
@pytest.mark.parametrize("mark", ",;\t")
def test_forms(read, header, pattern, mark):
    sites = read(text_of(f"name|{header}|n", "a b", cells(pattern), range(14), mark=mark))
    assert_at(sites, SITES)
    assert sites.n.tolist() == list(range(14))


def test_layouts(read):
    commas = [cell.replace(".", ",") for cell in cells("{y}; {x}")]
    assert_at(read("A list\n\n" + text_of("name|GPS", "a", commas)), SITES)
    assert_at(read(text_of("position", cells("{y}, {x}"))), SITES)
    assert_at(read(text_of("lat|lon|place", "", "", cells("({y}, {x})"))), SITES)
    assert_at(read(text_of("X|Y|place", *projected(SITES, 25830), cells("({y}, {x})"))), SITES)
    metres = [f"{x} {y}" for x, y in zip(*projected(SITES, 25830))]
    assert_at(read(text_of("name|coords", "a", metres), crs=25830), SITES)
    with pytest.raises(SspError, match="--crs"):
        read(text_of("name|coords", "a", metres))
    gappy = ["1 Elm St\nTown, 60000", "", *cells("2 Elm St\nTown, 60000\n({y}, {x})")]
    with pytest.warns(SspWarning, match="Skipped 2 rows"):
        assert_at(read(text_of("name|Location", "a", gappy)), SITES)
    assert_at(read(text_of("a|b|Location|c", "a", "b", gappy[2:], "c").rstrip()), SITES)


def test_the_order_is_settled_or_asked_for(read):
    tokyo, munich = towns(139.7, 35.7), towns(11.5, 48.1)
    assert_at(read(text_of("name|coords", "a", cells("{x},{y}", tokyo))), tokyo)
    for pattern in ("{x},{y}", "[{x}, {y}]"):
        text = text_of("name|coords", "a", cells(pattern, munich))
        with pytest.raises(SspError, match='or else --x "coords:1" --y "coords:2"'):
            read(text)
        assert_at(read(text, x="coords:1", y="coords:2"), munich)
        assert_at(read(text, x="coords:2", y="coords:1"), munich[::-1])
        assert_at(read(text, crs=4258), munich)
    with pytest.warns(SspWarning, match="latitude usually comes first"):
        assert_at(read(text_of("name|coords", "a", cells("{y},{x}", munich))), munich)


@pytest.mark.parametrize(
    "cell", ["12,5", "1.5, 2.5", "100 N 200 W", "10.1.2.3", "LINESTRING (1.234 2.345, 3.456 4.567)"]
)
def test_other_numbers_are_no_pair(read, cell):
    with pytest.raises(SspError, match="no columns that look like coordinates"):
        read(text_of("name|note", ["a", "b", "c"], cell))


def test_two_columns_of_pairs_are_a_choice(read):
    text = text_of("from|to", cells("({y}, {x})"), cells("({y}, {x})", SITES + 1))
    with pytest.raises(SspError, match=r'several sets.*--x "to:2" --y "to:1"'):
        read(text)


def test_a_survey_point_has_a_height_and_an_accuracy(read):
    assert_at(read(text_of("name|gps", "a", cells("{y} {x} 1650.0 4.5"))), SITES)


def test_arabic_script_keeps_a_pair_out_of_europe(read):
    for sites in (towns(51.4, 35.7), towns(46.7, 24.7)):
        assert_at(read(text_of("name|location", "مدرسة", cells("{y}, {x}", sites))), sites)


@pytest.mark.parametrize("start", ["", "1 Elm St"])
def test_pairs_may_start_far_down(read, start):
    sites = towns(-87.7, 41.8, n=100)
    text = text_of("name|Location", "a", [start] * 400 + cells("({y}, {x})", sites))
    with pytest.warns(SspWarning, match="Skipped 400 rows"):
        assert_at(read(text), sites)
