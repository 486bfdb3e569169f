"""Nothing that an analyst has made is lost or mixed up."""

import shutil

import pytest
from helpers import ROOT
from qgis_cases import titles

ENDS = ["Champaign city", "Peoria city"]


@pytest.fixture(scope="module")
def job(in_window, tmp_path_factory, illinois):
    work = tmp_path_factory.mktemp("safekeeping")
    illinois.to_crs(32616).to_file(work / "utm.gpkg")
    for name in ("format_2.qgz", "sites.geojson"):
        shutil.copy(ROOT / "tests/data" / name, work)
    today = in_window(work, "kept_results.py")
    return {**today, **in_window(work, "kept_results.py", SSP_NEXT_DAY="1")}


def test_figures_are_those_of_the_map_when_the_output_has_moved_on(job):
    seen = job["unsaved"]
    assert not seen["at_once"] and "10 hops" in seen["reopened"]["summary"]
    assert seen["reopened"]["on_map"] == ENDS and seen["kept"] == "Champaign city"
    assert "out.gpkg now holds another result" in seen["reopened"]["messages"][0]
    assert seen["output"] == ["Quincy city", "Champaign city"], "Only Solve may replace it."
    later = job["unsaved_next_day"]
    assert later["on_map"] == ENDS and later["output"] == "Quincy city"
    assert len(later["messages"]) == 1


def test_a_deleted_output_is_written_again(job):
    seen = job["unsaved"]["deleted"]
    assert seen["on_map"] == ENDS and seen["output"] == "Champaign city" and not seen["broken"]
    assert seen["colour"] == "#d55e00"


def test_layers_styles_and_layouts_outlast_every_change(job):
    steps = job["layers_stay"]["steps"]
    assert len(steps["before"]["ids"]) == 16
    for name, seen in steps.items():
        empty = name in ("refused", "cleared", "other mode", "reopened")
        assert seen == {
            "ids": steps["before"]["ids"],
            "colour": "#123456",
            "virtual": True,
            "group": "Plan A (empty)" if empty else "Plan A",
            "editable": False,
            "table": seen["rows"],
            "rows": seen["rows"],
            "labelled": True,
        }, name
        assert (seen["rows"] == 0) == empty, name
    assert job["layers_stay"]["classes"] == ["1 hop", "2 hops", "3 hops"]


def test_an_edit_to_a_kept_result_is_saved(job):
    assert job["next_day"] == "the county"


def test_processing_offers_no_result_as_the_sites(job):
    seen = job["processing_defaults"]
    assert len(seen["offered"]) == 6 and all(seen["offered"].values())
    assert "'Baseline cells', a layer of an earlier result" in seen["log"]


def test_no_marker_is_lost_to_a_click_or_to_the_other_mode(job):
    seen = job["markers_stay"]
    assert "Both ends are set" in seen["stray click"]["messages"][0]
    for kept in (seen["stray click"], seen["tree cleared"], job["switch_while_solving"]):
        assert kept["on_map"] == sorted(kept["names"]) == ENDS
    assert seen["corridor cleared"]["on_map"] == ["Decatur city", "Pontiac city"]


def test_an_end_follows_its_feature_or_says_that_it_cannot(job):
    seen = job["markers_stay"]
    for name, north in (("moved", 30_000), ("rolled back", 0)):
        assert seen[name]["north"] == pytest.approx(north) and seen[name]["on_map"] == ENDS
        assert "'Champaign city' has moved" in seen[name]["messages"][0]
    assert "'Champaign city' is not among the sites" in seen["hidden"]["messages"][0]
    assert job["another_layer"] == 40


def test_a_queued_write_that_is_overtaken_writes_nothing(job):
    seen = job["queued_write"]
    assert seen["at_once"] == ["Decatur city", "Champaign city"] and seen["later"] == "Decatur city"


def test_a_project_of_format_2_reopens_whole(job):
    seen = job["format_2"]
    opened, kept = seen["opened"], "Kept 1: Peoria city to Bloomington city"
    assert titles(opened) == ["Secure corridor", "Reach map", kept] and not opened["broken"]
    assert [len(layers) for _, layers in opened["groups"]] == [10, 6, 9]
    assert all(sum(layers.values()) > 50 for _, layers in opened["groups"])
    assert not [text for text in opened["messages"] if text.startswith("Secure Corridor")]
    assert "6 hops" in opened["summary"] and "Cost: 5, proved" in opened["summary"]
    assert opened["names"] == ["Peoria city", "Lincoln city"] and len(opened["steps"]) == 7
    assert 9000 in seen["choices"]["rules"] and seen["choices"]["max_hops"] == 2
    assert seen["refusals"] == 1 and not seen["editable"]
    assert seen["kept"][0][:2] == [kept, "7 hops · build 0 · cost 6 · 70.5 km"]
    assert "without its question" in seen["recalled"][0]
    assert "Cost: 5, proved" in seen["solved"]["summary"]
    assert sorted(seen["other layers"]) == ["Ground served", "Links"] and seen["width"] == 1.5


def test_every_crs_outlives_a_model(in_window, tmp_path, illinois):
    illinois.to_crs(32616).to_file(tmp_path / "utm.gpkg")
    seen = in_window(tmp_path, "models.py")["after_a_model"]
    assert len(seen["buffers"]) == 2 and all(seen["buffers"]) and "10 hops" in seen["summary"]
    assert not (seen["dead"] or seen["broken"] or seen["messages"])
