"""The panel on a small screen, from the keyboard."""

import geopandas as gpd
import numpy as np
import pytest
from helpers import CHAMPAIGN, PEORIA
from panel_cases import cost_in

import ssp_gis


@pytest.fixture(scope="module")
def job(in_window, tmp_path_factory):
    work, draw = tmp_path_factory.mktemp("laptop"), np.random.default_rng(0).uniform
    points = gpd.points_from_xy((draw(170, 250, 300) + 180) % 360 - 180, draw(40, 65, 300))
    gpd.GeoSeries(points, crs=4269).to_file(work / "pacific.gpkg")
    return in_window(work, "keyboard_use.py")


def test_places_are_typed_and_brought_into_view(job):
    seen = job["typed_places"]
    *places, two_norths, too_many_minutes = seen["read"].values()
    assert seen["in view"] == [True, True]
    assert np.array(places) == pytest.approx(np.tile([-89.25, 40.5], (8, 1)), abs=1e-4)
    assert "type coordinates" in two_norths[0] and "type coordinates" in too_many_minutes[0]


def test_a_number_is_read_with_its_unit_or_refused_aloud(job):
    seen = job["typed_numbers"]
    assert seen["15 km"] == [15_000, "15 km", []] and seen[""] == [None, "", []]
    assert [seen[text][0] for text in ("9mi", "40,000 ft", "12000", "1,5 km")] == pytest.approx(
        [14_484.096, 12_192, 12_000, 1500]
    )
    for text in ("15 kg", "-3"):
        assert (
            seen[text][:2] == [1500, "1.5 km"] and f"'{text}' is not a length" in seen[text][2][0]
        )
    assert seen["price 120,000"] == [120_000, []] and seen["price "] == [1, []]
    assert seen["price cheap"][0] == 120_000 and "not a price" in seen["price cheap"][1][0]
    assert seen["German"] == [1250, "1,25 km"]


def test_several_rules_are_set_before_it_solves(job, illinois):
    seen, rules = job["on_demand"], ssp_gis.Rules(max_range=12_000, build_cost=2)
    assert not seen["waiting"]["summary"] and "Press 'Solve'" in seen["waiting"]["status"]
    assert not seen["cancelled"]["summary"] and "Cancelled. Press" in seen["cancelled"]["status"]
    corridor = ssp_gis.secure_corridor(illinois, PEORIA, CHAMPAIGN, rules=rules)
    assert cost_in(seen["solved"]["summary"])[0] == corridor.cost


def test_rules_are_undone_and_redone(job):
    seen = job["undoing"]
    forms = [seen[name]["rules"] for name in ("undone", "twice", "redone")]
    assert [(x["max_range"], x["build_cost"]) for x in forms] == [
        (12_000, 1),
        (None, 1),
        (12_000, 1),
    ]
    assert "Cost" not in seen["twice"]["summary"] and seen["redone"] == seen["undone"]
    assert seen["last"] == job["on_demand"]["solved"] and seen["no more"]


def test_a_kept_result_says_what_it_is_and_brings_its_question_back(job):
    seen = job["recalling"]
    assert [row[::2] for row in seen["tree"]["kept"][:2]] == [
        ["Kept 1: Peoria city to Champaign city", "Build cost: 2; Max. range: 12 km"],
        ["Kept 2: Peoria city, Pontiac city, Decatur city", "Build cost: 2; Tolerance: 200 m"],
    ]
    for then, now in (("first", "recalled"), ("tree", "tree again")):
        assert all(seen[then][key] == seen[now][key] for key in ("summary", "steps", "rules"))
    assert seen["recalled"]["area"] == "hull"


def test_a_layout_prints_the_figures_on_show_and_no_others(job):
    seen = job["recalling"]
    assert seen["printed"].startswith(f"{len(seen['first']['steps']) - 1} hops; To build: ")
    assert "\nCorridor: " in seen["printed"]
    assert "\nTotal length: " in seen["printed"] and seen["withdrawn"] == " hops; "


def test_the_map_names_terminals_and_its_plane(job):
    seen = job["recalling"]
    assert sorted(seen["labels"]) == ["Decatur city", "Peoria city", "Pontiac city"]
    assert seen["legend"][0] == "Place to join" and seen["crs"].startswith("Stereographic at 40.")
    assert " from Peoria city · " in seen["tree"]["steps"][1]
    assert " from step 0 · " in seen["first"]["steps"][1]


def test_the_result_is_in_sight_on_every_tab_and_nothing_shifts(job):
    assert job["in_sight"]["size"] == [1366, 700]
    assert job["in_sight"]["tabs"] == 3 * [{"cut": False, "moved": False}]


def test_nothing_is_drawn_the_long_way_round_the_world(job):
    assert len(job["across_180"]) == 16
    for layer, (far_off, among_the_sites) in job["across_180"].items():
        assert far_off == 0 and among_the_sites > 100, layer


def test_a_result_that_is_cleared_during_a_drawing_leaves_the_map(job):
    seen = job["cleared_while_drawing"]
    assert seen["before"] > 100 and seen["after"] == 0, seen


def test_a_label_stays_by_a_marker_that_lies_over_180(job):
    assert len(job["labels_by_180"]) > 4 and min(map(abs, job["labels_by_180"])) > 90


def test_garbage_is_collected_only_on_the_main_thread(job):
    assert job["garbage"] == {"collected on": ["MainThread"], "enabled": True}
