"""Trees in the panel against the library, and results that are shown before they are written."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from panel_cases import cost_in, points_in, with_refusals
from qgis_cases import is_emptied, titles

import ssp_gis


@pytest.fixture(scope="module")
def given(ruled):
    return {name: gpd.read_file(ruled / f"{name}.gpkg") for name in ("sites", "spots")}


@pytest.fixture(scope="module")
def job(in_window, tmp_path_factory, given):
    work = tmp_path_factory.mktemp("joining")
    for name, frame in given.items():
        frame.to_file(work / f"{name}.gpkg")
    return {**in_window(work, "trees.py"), **in_window(work, "trees.py", SSP_NEXT_DAY="1")}


def check(seen, sites, **rules):
    sites, rules = with_refusals(sites, rules, seen["refusals"])
    tree = ssp_gis.secure_tree(sites, points_in(sites.crs, seen["pins"]), rules=rules)
    costs = tree.cost, tree.cost_lower_bound, tree.baseline_cost
    assert cost_in(seen["summary"]) == pytest.approx(costs)
    assert f"{len(seen['pins'])} places joined, verified" in seen["summary"]
    layers = dict(seen["groups"])["Secure tree"]
    assert len(seen["steps"]) == layers["Cells"] == layers["Path"] + 1 == len(tree.cells)
    assert seen["markers"] == len(seen["listed"]) == len(seen["pins"])
    return tree


def test_a_draft_is_what_its_file_holds_whenever_the_project_is_saved(job):
    seen = job["drafts"]
    for draft, filed in (seen[name] for name in ("at rest", "draft.qgz", "draft.qgs")):
        assert {layer[0] for layer in draft.values()} == {"memory"} and draft["cells"][2]
        assert filed == {name: ["ogr", *rest] for name, (_, *rest) in draft.items()}
    assert seen["in place"] == [True, 0.5] and seen["kept"][0] == seen["kept"][1]
    assert titles(seen["after"]) == ["Secure corridor"] and not seen["after"]["messages"]


@pytest.mark.parametrize(
    "then", ["cancelled", "stopped", "overtaken", "cleared", "unloaded", "closed"]
)
def test_output_comes_to_hold_what_was_shown(job, then):
    draft, name, messages = job["outputs"][then]
    stored = gpd.read_file(job["work"] / name, layer="path").geometry[0]
    assert stored.equals_exact(shapely.from_wkt(draft["path"][2][0]), 0.01) and not messages


def test_each_mode_shows_only_its_own(job):
    seen = job["terminals"]
    assert job["begin"]["visible"] == seen["corridor"]["visible"] == ["start", "reach"]
    assert seen["empty"]["visible"] == seen["five"]["visible"] == ["name"]
    assert is_emptied(seen["empty"]) and not (seen["empty"]["markers"] or seen["empty"]["summary"])
    assert "Nothing is selected in 'sites'" in seen["none selected"]["messages"][0]
    assert seen["one"]["listed"] == ["Peoria city"] and not seen["one"]["summary"]
    assert seen["corridor"]["summary"] == job["begin"]["summary"]
    assert seen["back"] == seen["undone"]


def test_terminals_are_clicked_typed_selected_moved_and_removed(job, given, cli):
    seen = job["terminals"]
    for name in ("two", "five", "dragged", "right-clicked", "removed"):
        check(seen[name], given["sites"])
        assert not seen[name]["messages"]
    listed = seen["five"]["listed"]
    assert listed[:4] == ["Peoria city", "Champaign city", "Decatur city", "Pontiac city"]
    assert len(listed) == 5 and seen["dragged"]["listed"][4] != listed[4]
    assert seen["removed"]["listed"] == seen["dragged"]["listed"][2:]
    assert seen["undone"]["steps"] == seen["five"]["steps"]
    code, text = cli("verify", job["work"] / seen["output"], job["work"] / "sites.gpkg")[:2]
    assert code == 0 and f" {len(seen['five']['steps']) - 1} links" in text


def test_a_tree_obeys_rules_and_refusals_and_is_exported(job, given):
    seen = job["rules"]
    for name in ("ruled", "inserted", "secured"):
        tree = check(seen[name], given["sites"], candidates=given["spots"], build_cost=0.75)
    assert [bool(metres) for *_, metres in seen["secured"]["refusals"]] == [True, False]
    assert {"Diagram", "Build zones", "Wavefront"} & set(seen["ruled"]["groups"][0][1]) == {
        "Diagram"
    }
    table = pd.read_csv(job["work"] / "tree.csv")
    assert len(table) == len(tree.cells) and sum(table.role == "terminal") == 5
    for row in table[1:].itertuples():
        before = table.iloc[int(row.from_node)]
        named = before.role == "terminal" and isinstance(before["name"], str)
        origin = before["name"] if named else f"step {before.node}"
        assert f" from {origin} · " in seen["secured"]["steps"][row.node]


def test_a_tree_and_a_kept_one_survive_in_a_new_process(job):
    today, later = job["rules"], job["next_day"]
    assert {**later["opened"], "messages": []} == {**today["secured"], "messages": []}
    assert later["layers"] == today["layers"]
    kept = "Kept 1: " + ", ".join(job["terminals"]["five"]["listed"])
    assert later["opened"]["kept"] == [kept, "This one"]
    assert titles(later["cleared"]) == ["Secure tree (empty)", kept]
    assert is_emptied(later["cleared"], "Secure tree") and not later["cleared"]["pins"]
