"""Rules from flags and files, and checked again from the result alone."""

import json
import shutil
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
from awkward_zones import EAST, SPECK, WEST, ZONE, assert_covers, geojson, polygon, ring
from helpers import LAND, MICHIGAN, PLACES, ROOT

ROUTE = "solve", MICHIGAN, "--from", "Alpena city", "--to", "Port Huron city"


@pytest.mark.slow
def test_the_report_gives_the_price_of_the_rules(cli):
    status, out, err = cli(*ROUTE, "--build-within", LAND, "-o", "out.gpkg")
    lines = dict(map(str.strip, line.split(":", 1)) for line in out.splitlines())
    assert (status, err) == (0, "")
    assert [lines[key] for key in ("Cost", "Existing only", "With no rules")] == [
        "10, proved cheapest",
        "costs 11",
        "10 hops",
    ]
    assert "build_within: all obeyed, at a cost of 10" in cli("verify", "out.gpkg", MICHIGAN)[1]


@pytest.fixture(scope="module")
def files(michigan, shore, tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    michigan.assign(rent=2 + michigan.index % 3).to_file(folder / "sites.gpkg")
    spots = shore.sample_points(600, rng=0).explode()
    pd.DataFrame({"lon": spots.x, "lat": spots.y, "price": 1.5}).to_csv(folder / "spots.csv")
    shore.assign(price=2.5).to_file(folder / "land.gpkg", layer="all")
    michigan.set_geometry(michigan.to_crs(3078).buffer(3000)).to_file(
        folder / "land.gpkg", layer="towns"
    )
    return folder


def all_rules(files):
    return [
        *("--build-within", files / "land.gpkg", "--build-within-layer", "all"),
        *("--no-build", files / "land.gpkg", "--no-build-layer", "towns"),
        *("--no-build-where", "NAME LIKE '%city'", "--candidates", files / "spots.csv"),
        *(
            "--build-cost",
            "price",
            "--secure-cost",
            "rent",
            "--max-range",
            30_000,
            "--min-door",
            200,
        ),
    ]


@pytest.fixture(scope="module")
def ruled(files):
    from ssp_gis.cli.main import main

    words = "solve", files / "sites.gpkg", *ROUTE[2:], *all_rules(files), "-o", files / "out.gpkg"
    assert main([str(word) for word in words]) == 0
    return files / "out.gpkg"


@pytest.mark.slow
def test_every_flag_is_stored_and_verified(cli, files, ruled, engine):
    status, out, _ = cli("verify", ruled, files / "sites.gpkg", "--json", "--engine", engine)
    assert status == 0 and len(json.loads(out)["rules"].split(", ")) == 7
    styled = set(gpd.read_file(ruled, layer="layer_styles").f_table_name)
    assert {"build_within", "no_build", "candidates"} < styled


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("summary", lambda t: t.assign(max_range_m=9000.0), "out of the range of 9 km"),
        ("summary", lambda t: t.assign(min_door_m=9e4), "narrower than 90 km"),
        ("summary", lambda t: t.assign(cost=t.cost - 1), "The cost of summary"),
        ("summary", lambda t: t.assign(baseline_cost=1.0), "The baseline_cost of summary"),
        ("summary", lambda t: t.assign(optimal=~t.optimal), "The optimal of summary"),
        ("no_build", lambda t: t.set_geometry(t.buffer(2e5)), "where building is forbidden"),
        ("candidates", lambda t: t.assign(cost=0.5), "The cost of step"),
        ("candidates", lambda t: t[~t.chosen], "step"),
    ],
)
@pytest.mark.slow
def test_verify_checks_each_rule(cli, files, ruled, name, spoil, words):
    shutil.copy(ruled, "out.gpkg")
    pyogrio.write_dataframe(spoil(gpd.read_file(ruled, layer=name)), "out.gpkg", layer=name)
    status, _, err = cli("verify", "out.gpkg", files / "sites.gpkg")
    assert status == 1 and words in err


@pytest.mark.slow
def test_verify_finds_a_site_off_the_land_and_a_changed_rent(cli, files, ruled):
    shutil.copy(ROOT / "tests" / "data" / "format_2.gpkg", "out.gpkg")
    land = gpd.read_file("out.gpkg", layer="build_within")
    pyogrio.write_dataframe(
        land.set_geometry(land.translate(-9e4)), "out.gpkg", layer="build_within"
    )
    assert "nor on the land to build within" in cli("verify", "out.gpkg", MICHIGAN)[2]
    gpd.read_file(files / "sites.gpkg").assign(rent=9).to_file("dearer.gpkg")
    assert cli("verify", ruled, "dearer.gpkg")[0] == 1


def test_a_file_of_format_version_2_still_verifies(cli, engine):
    assert cli("verify", ROOT / "tests/data/format_2.gpkg", MICHIGAN, "--engine", engine)[0] == 0


@pytest.mark.slow
def test_a_matrix_has_costs(cli):
    pairs = "--origins", "NAME = 'Alpena city'", "--destinations", "NAME = 'Port Huron city'"
    words = "matrix", MICHIGAN, *pairs, "--build-within", LAND, "--jobs", 2, "-o", "a.csv"
    assert "Not proved cheapest: 0 pairs" in cli(*words)[1]
    row = pd.read_csv("a.csv").iloc[0]
    assert (row.hops, row.cost, row.baseline_cost, row.optimal) == (11, 10, 11, True)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (("--build-cost", "-2"), 2, "price of 0 or more"),
        (("--no-build", MICHIGAN), 2, "It has no polygons"),
        (("--no-build-where", "1"), 2, "--no-build FILE"),
        (("--build-within", LAND, "--build-within-where", "0"), 2, "meets --build-within-where"),
        (("--candidates", MICHIGAN, "--candidates-where", "0"), 2, "meets --candidates-where"),
        (("--candidates", MICHIGAN, "--max-range", 3000), 1, "range of 3 km: the gap near"),
    ],
)
def test_one_message(cli, words, status, message):
    code, out, err = cli(*ROUTE, *words, "-o", "out.gpkg")
    assert (code, out, err.count("\n")) == (status, "", 1) and message in err


ILLINOIS = "solve", PLACES, "--from", "Peoria", "--to", "Champaign", "-o", "out.gpkg"


@pytest.mark.slow
def test_repeated_flags_add_up_each_with_its_own_options(cli):
    """The files differ in format and in CRS."""
    Path("west.json").write_text(geojson(polygon(ring(WEST)), kind="lake"))
    others = gpd.GeoDataFrame({"kind": ["lake", "park"]}, geometry=[EAST, SPECK], crs=4326)
    others.set_geometry(others.segmentize(0.01)).to_crs(3435).to_csv("others.csv")
    for flag in ("--no-build", "--build-within"):
        words = flag, "west.json", flag, "others.csv", f"{flag}-crs", "EPSG:3435"
        assert cli(*ILLINOIS, *words, f"{flag}-where", "kind = 'lake'", "--overwrite")[0] == 0
        assert_covers(gpd.read_file("out.gpkg", layer=flag[2:].replace("-", "_")), ZONE)
        assert cli("verify", "out.gpkg", PLACES)[0] == 0


def test_candidates_from_two_files_have_their_own_crs_and_prices(cli):
    Path("sites.csv").write_text("name,lon,lat\nA,9,50\nB,9.3,50\nC,9.15,50.3\nD,9.15,49.7\n")
    Path("one.csv").write_text('name,lon,lat,price\nFirst,9.1,50,"$1,200"\n')
    Path("two.csv").write_text("name;rechts;hoch;price\nSecond;514333,5;5538649,5;2.500\n")
    ask = "solve", "sites.csv", "--from", "A", "--to", "B", "--max-range", 4000, "-o", "out.gpkg"
    both = "--build-cost", "price", "--candidates", "one.csv", "--candidates", "two.csv"
    assert "--candidates-" in cli(*ask, *both)[2]
    own = "--candidates-crs", "EPSG:32632", "--candidates-x", "rechts", "--candidates-y", "hoch"
    assert "mixes the currencies $ and €" in cli(*ask, *both, *own, "--secure-cost", "5 €")[2]
    status, out, _ = cli(*ask, *both, *own, "--secure-cost", "$1,000", "--json")
    assert status == 0 and [json.loads(out)[k] for k in ("cost", "secure_cost")] == [3700, 1000]
    new = gpd.read_file("out.gpkg", layer="inserted_sites")
    assert (new.name.tolist(), new.candidate_id.tolist()) == (["First", "Second"], [0, 1])


def test_no_value_is_replaced_in_silence(cli):
    status, out, err = cli(*ILLINOIS, "--build-cost", 2, "--build-cost", 3, "--json")
    assert (status, json.loads(out)["build_cost"]) == (0, 3) and "--build-cost is repeated" in err
    twice = "--no-build", LAND, "--no-build-where", "1", "--no-build-where", "2"
    assert "given twice for one file" in cli(*ILLINOIS, *twice)[2]


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["--no-build", "--build-within", "--candidates"])
def test_a_layer_that_lies_elsewhere_gets_a_note(cli, flag):
    Path("near.json").write_text(geojson(polygon(ring(ZONE))))
    Path("swapped.json").write_text(geojson(polygon([at[::-1] for at in ring(ZONE)])))
    pairs = "--origins", "NAME = 'Peoria city'", "--destinations", "NAME = 'Pekin city'"
    terminals = [word for name in ("Peoria", "Pekin", "Morton") for word in ("--terminal", name)]
    for ask in (
        ILLINOIS,
        ("matrix", PLACES, *pairs, "-o", "out.csv"),
        ("tree", PLACES, *terminals, "-o", "tree.gpkg"),
    ):
        status, _, err = cli(*ask, flag, "near.json", flag, "swapped.json")
        assert status == 0 and err.count("lies outside the study area") == 1
        assert "(swapped.json) lies outside" in err
