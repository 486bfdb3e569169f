"""Tables with no header."""

import pytest
from helpers import zipped
from towns import assert_at, projected, text_of, towns

from ssp_gis import SspError

SITES = towns(15.5, 47.1)
LON, LAT = SITES.round(5)
IDS = [f"0{k}" for k in range(100, 114)]


def test_dumps(read):
    names = ['"Old" Mill,Alte Mühle,Moulin', "", *["a,b"] * 12]
    places = "".join(
        f"{k}\tMühle\tMuehle\t{other}\t{y}\t{x}\tS\tML\tAT\t\t06\t\t\t\t0\t\t412\tEtc/UTC\t2021-03-04\n"
        for k, other, x, y in zip(range(2760000, 2770000), names, LON, LAT)
    )
    sites = read(zipped({"readme.txt": "latitude : in degrees\n", "AT.txt": places}), "AT.zip")
    assert_at(sites, SITES)
    assert sites.field_2[0] == "Mühle"
    postal = text_of(None, "AT", IDS, "Graz", "St", "06", "", "", "", "", LAT, LON, "4", mark="\t")
    assert read(postal).field_2.tolist() == IDS
    assert len(read(postal, where="field_2 = '0100'")) == 1


@pytest.mark.parametrize("mark", ",;\t| ")
def test_any_delimiter(read, mark):
    assert_at(read("# Stations\n\n" + text_of(None, IDS, "a", LAT, LON, mark=mark)), SITES)
    far = towns(-120, 38).round(5)
    assert_at(read(text_of(None, *far, "a", mark=mark)), far)
    for grid in (projected(SITES, 32633), projected(SITES, 32633)[::-1]):
        assert_at(read(text_of(None, range(1001, 1015), *grid, "35", mark=mark), crs=32633), SITES)


def test_titles_and_other_spellings(read):
    far = towns(-120, 38).round(5)
    for spell in ("{:.7E}".format, lambda v: str(v).replace("-", "−")):
        rows = text_of(None, "a", *([spell(v) for v in axis] for axis in far))
        assert_at(read("A report,,\n,,\n" + rows), far)
    pairs = text_of("name|place|n", "a", [f"({y}, {x})" for x, y in far.T], "1")
    assert read("A report,,\n" + pairs).columns.tolist() == ["name", "place", "n", "geometry"]


def test_an_order_in_doubt_is_asked_for(read):
    for text, x, y in (
        (text_of(None, LON, LAT, "a"), "field_1", "field_2"),
        (text_of(None, "a", LON, LAT), "field_2", "field_3"),
        (text_of(None, "a", LON, LAT, *"bcdfghi"), "field_2", "field_3"),
    ):
        with pytest.raises(SspError, match=f'is the latitude.*--x "{x}" --y "{y}"'):
            read(text)
        assert_at(read(text, x=x, y=y), SITES)


def test_what_is_not_guessed(read):
    with pytest.raises(SspError, match="several sets"):
        read(text_of(None, "a", LAT, LON, "b", LAT + 1, LON))
    with pytest.raises(SspError, match="among: name, alpha, beta"):
        read(text_of("name|alpha|beta", "a", LAT, LON))
    with pytest.raises(SspError, match="--crs"):
        read(text_of(None, "a", *projected(SITES, 32633)))
    assert_at(
        read(text_of(None, "a", LAT.round(1), LON), x="field_3", y="field_2"), [LON, LAT.round(1)]
    )


def test_a_table_with_a_header_goes_before_one_without(read):
    members = {"log.txt": text_of(None, "a", LAT + 1, LON), "b.csv": text_of("lat|lon", LAT, LON)}
    assert_at(read(zipped(members), "both.zip"), SITES)
