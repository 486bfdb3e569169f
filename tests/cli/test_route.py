"""`ssp-gis route`: its inputs, its files, and their audit."""

import json
import shutil

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from helpers import PLACES
from hills import JACKSBORO, MASTS
from matplotlib.figure import Figure
from pages import Page

from ssp_gis import Network, Rules, read_result

ROAD = gpd.GeoDataFrame(
    {"name": ["a", "b"]},
    geometry=[
        shapely.LineString([(-89.6, 40.7), (-89.3, 40.6), (-89.0, 40.5)]),
        shapely.LineString([(-89.3, 40.6), (-89.35, 40.4)]),
    ],
    crs=4326,
)
RULES = "--max-range", "4km", "--build-cost", "3"


@pytest.fixture(scope="module")
def plan(illinois):
    return Network(illinois).route(ROAD, rules=Rules(max_range=4000, build_cost=3), min_share=0.9)


@pytest.mark.sampled
@pytest.mark.parametrize("name", ["a.gpx", "a.kml", "a.geojson", "a.shp", "a.csv"])
def test_any_file_of_lines_gives_the_librarys_plan(cli, plan, name):
    if name == "a.csv":
        pd.DataFrame({"name": ROAD.name, "WKT": ROAD.geometry.to_wkt()}).to_csv(name, index=False)
    else:
        options = {"a.gpx": {"FORCE_GPX_TRACK": "YES"}, "a.kml": {"driver": "KML"}}
        ROAD.to_file(name, **options.get(name, {}))
    status, out, err = cli(
        "route", PLACES, "--along", name, *RULES, "--min-share", "90%", "-o", "a.gpkg", "--json"
    )
    assert status == 0, err
    assert json.loads(out)["cost"] == plan.cost
    assert json.loads(out)["route_length_m"] == pytest.approx(plan.route_length_m, rel=1e-4)


def test_lines_are_chosen_and_add_up(cli, plan):
    ROAD.to_file("a.geojson")
    one, other = (("--along", "a.geojson", "--along-where", f"name = '{x}'") for x in "ab")
    lengths = [
        json.loads(cli("route", PLACES, *flags, "-o", "a.gpkg", "--overwrite", "--json")[1])[
            "route_length_m"
        ]
        for flags in (one, (*one, *other))
    ]
    assert lengths[0] < lengths[1] == pytest.approx(plan.route_length_m)
    assert "no lines" in cli("route", PLACES, "--along", PLACES, "-o", "b.gpkg")[2]
    assert "--along" in cli("route", PLACES, "-o", "b.gpkg")[2]


def test_a_file_reopens_and_is_handed_over_like_the_plan(plan, tmp_path):
    plan.to_file(tmp_path / "a.gpkg")
    stored = read_result(tmp_path / "a.gpkg")
    for result, name in ((plan, "fresh"), (stored, "stored")):
        result.export_sites(tmp_path / f"{name}.csv")
        result.export_sites(tmp_path / f"{name}.kml")
    assert (tmp_path / "fresh.csv").read_text() == (tmp_path / "stored.csv").read_text()
    served = pd.read_csv(tmp_path / "fresh.csv").served_m.sum()
    assert served == pytest.approx(stored.served_share * stored.route_length_m, abs=1)
    stored.to_html(tmp_path / "a.html")
    text = Page(tmp_path / "a.html").text
    assert (
        "A plan to serve a route of" in text and "The longest gap is" in text and "door" not in text
    )
    legend = [x.get_text() for x in stored.plot(Figure().add_subplot()).get_legend().get_texts()]
    assert any(x.startswith("Gap") for x in legend) and stored.explore().get_bounds()[0][0] > 40


EDITS = {
    "inserted_sites": lambda x: x.set_geometry(x.translate(900, 900)),
    "stretches": lambda x: x.assign(served=True, node=x.node.fillna(0)),
    "summary": lambda x: x.assign(served_share=1.0),
    "secured_sites": lambda x: x.assign(cost=0.0),
}


@pytest.mark.parametrize("layer", EDITS)
def test_a_file_is_verified_alone_and_an_edit_is_found(cli, plan, layer):
    plan.to_file("a.gpkg")
    edited = EDITS[layer](gpd.read_file("a.gpkg", layer=layer))
    pyogrio.write_dataframe(edited, shutil.copy("a.gpkg", "b.gpkg"), layer=layer)
    for sites in ((), (PLACES,)):
        assert cli("verify", "a.gpkg", *sites)[0] == 0
        assert cli("verify", "b.gpkg", *sites)[0] == 1


def test_a_site_that_the_plan_did_not_know_is_found(cli, plan, illinois):
    plan.to_file("a.gpkg")
    rival = plan.stretches[plan.stretches.served].geometry.iloc[:1].boundary.explode().iloc[:1]
    pd.concat([illinois, gpd.GeoDataFrame(geometry=rival)]).reset_index(drop=True).to_file(
        "more.gpkg"
    )
    status, _, err = cli("verify", "a.gpkg", "more.gpkg")
    assert status == 1 and "another site is nearer" in err


@pytest.mark.slow
def test_under_terrain_the_raster_checks_the_sight(cli):
    road = JACKSBORO.with_name("jacksboro_road.geojson")
    rules = "--terrain", JACKSBORO, "--site-height", "height_m", "--max-cost", "4"
    assert (
        cli("route", MASTS, "--crs", "EPSG:4269", "--along", road, *rules, "-o", "a.gpkg")[0] == 0
    )
    assert "the sight from the route" in cli("verify", "a.gpkg")[1]
    assert cli("verify", "a.gpkg", "--terrain", JACKSBORO)[0] == 0
    summary = gpd.read_file("a.gpkg", layer="summary").assign(traveller_height_m=0.0)
    pyogrio.write_dataframe(summary, "a.gpkg", layer="summary")
    assert "out of sight" in cli("verify", "a.gpkg", "--terrain", JACKSBORO)[2]
