"""Routes in QGIS give what the library gives."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from helpers import PLACES

from ssp_gis import Network, Rules

LINES = [[(-89.6, 40.7), (-89.3, 40.6), (-89.0, 40.5)], [(-89.3, 40.6), (-89.35, 40.4)]]
ROAD = gpd.GeoSeries(map(shapely.LineString, LINES), crs=4269)
RULES = Rules(max_range=4000, build_cost=3)


@pytest.fixture(scope="module")
def job(in_window, tmp_path_factory):
    work = tmp_path_factory.mktemp("routes")
    ROAD.to_file(work / "road.gpkg")
    return in_window(work, "routes.py")


@pytest.fixture(scope="module")
def plan(illinois):
    return Network(illinois).route(ROAD, rules=RULES, min_share=0.9)


def test_a_line_is_drawn_and_shortened(job):
    three, two = (job["drawn"][name] for name in ("three", "two"))
    assert "100% served, verified" in three["summary"] and (three["markers"], two["markers"]) == (
        3,
        2,
    )
    lengths = [seen["figures"]["route_length_m"] for seen in (three, two)]
    assert lengths == pytest.approx([55_400, 27_700], rel=0.02)
    assert all("serves" in step for step in three["steps"]) and not three["messages"]


def test_a_layer_or_its_selection_is_served(job, plan):
    whole, selected = (job["of_a_layer"][name]["figures"] for name in ("whole", "selected"))
    assert whole["cost"] == plan.cost and whole["served_share"] >= 0.9
    assert selected["route_length_m"] == pytest.approx(22_600, rel=0.01)
    assert job["of_a_layer"]["kept"][0][0] == "Kept 1: Along road"
    assert "The gaps" in (job["work"] / "panel.html").read_text()
    assert pd.read_csv(job["work"] / "panel.csv").cost.sum() == plan.cost


def test_it_outlasts_the_project_but_not_its_layer(job):
    seen = job["reopened"]
    assert seen["figures"] == job["of_a_layer"]["selected"]["figures"] and not seen["solved again"]
    assert seen["without"]["figures"] is None or seen["without"]["markers"] == 2


def test_processing(job, plan, cli):
    found = job["in_processing"]
    assert found["COST"] == plan.cost and found["SERVED_SHARE"] >= 0.9 and found["more"] == 0
    assert cli("verify", job["work"] / "run.gpkg", PLACES)[0] == 0
    assert "The stretches" in (job["work"] / "run.html").read_text()
