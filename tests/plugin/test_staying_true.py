"""The panel stays true as its layers change, and shows a newcomer the way."""

import shutil

import geopandas as gpd
import pytest
from helpers import ROOT
from hills import JACKSBORO, MASTS
from pages import Page

from ssp_gis import read_sites

CITIES = ["Champaign city", "Peoria city", "Springfield city"]


@pytest.fixture(scope="module")
def job(in_window, tmp_path_factory, illinois):
    work = tmp_path_factory.mktemp("true")
    read_sites(MASTS, crs=4269).to_file(work / "masts.gpkg")
    illinois[illinois.NAME.isin(CITIES)].to_file(work / "cities.gpkg")
    illinois.geometry[::7].to_file(work / "unnamed.gpkg")
    for name in ("copy.tif", "brief.tif"):
        shutil.copy(JACKSBORO, work / name)
    for name in ("format_3.qgz", "sites.geojson"):
        shutil.copy(ROOT / "tests/data" / name, work)
    return in_window(work, "staying_true.py")


def test_the_ends_stay_on_their_sites_in_another_datum(job):
    seen = job["other_datum"]
    assert (seen["figures"]["hops"], seen["figures"]["n_new_ends"]) == (10, 0)


def test_a_newcomer_sees_four_layers_under_the_name_of_the_question(job):
    seen = job["legend"]
    assert seen["main"] == ["Sites to build", "Sites to secure", "Path", "Cells"]
    assert not seen["open"] and not seen["ticked"]
    assert seen["names"] == ["Secure corridor: Peoria city to Champaign city"]


def test_a_site_is_called_by_the_layers_display_name(job):
    seen = job["legend"]["renamed"]
    assert seen["names"] == ["Secure corridor: PEORIA CITY! to CHAMPAIGN CITY!"]
    assert seen["steps"][0] == "0  Start: PEORIA CITY! (1759000)"


def test_the_figures_follow_the_result_that_is_built(job):
    seen = job["built_is_edited"]
    assert seen["before"]["figures"]["cost"] == 0 and not seen["editing"]["summary"]
    assert "Save or discard your edits to 'Sites to build'" in seen["editing"]["messages"][0]
    assert seen["saved"]["figures"]["cost"] == 3 and not seen["at once"]
    assert seen["dropped"]["figures"]["cost"] == 9 and not seen["dropped"]["figures"]["rules"]


def test_a_message_calls_a_rule_by_its_label(job):
    assert "raise 'Max. new sites' to that" in job["rules_set_aside"]["too few"]["messages"][0]


def test_a_rule_that_cannot_apply_is_set_aside_aloud_and_comes_back(job):
    seen = job["rules_set_aside"]
    assert seen["in sight"] and seen["struck"] == ["mast_height", "max_new"]
    assert [title for title in seen["titles"] if "set)" in title] == [
        "Terrain (1 set)",
        "Budget, backup, earlier plans (1 set)",
    ]
    for note in ("'Max. new sites' was not used", "'Mast height' was not used, as it needs 'Terr"):
        assert note in seen["tree"]["figures"]["warnings"] and note in str(seen["tree"]["messages"])
    assert (seen["corridor"]["figures"]["max_new"], seen["corridor"]["figures"]["hops"]) == (0, 12)


def test_the_budget_in_force_is_highlighted(job):
    assert job["budget_highlight"] == [[2], []]


def test_the_hillshade_follows_the_terrain(job):
    first, second = ["Hillshade of heights"], ["Hillshade of copy"]
    assert job["hillshade"] == [first, second, [], first]


def test_every_report_has_its_terrain_or_is_refused(job):
    assert len(job["reports"]["shares"]) == 4 and min(job["reports"]["shares"]) > 0.3
    seen = job["report_in_the_background"]
    assert not seen["written"] and "brief.tif" in seen["messages"][0]


def test_a_report_is_named_written_in_the_background_and_offered(job):
    seen = job["report_in_the_background"]
    assert seen["suggested"] == "Invented mast A to Invented mast L" and seen["at once"] == 1
    assert (job["work"] / f"{seen['suggested']}.html").exists()
    assert job["reports"]["offered"] == ["Open"]


def test_processing_loads_its_tables_and_the_project_keeps_them(job):
    matrix, budgets = job["tables"]
    assert 10 in matrix and len(matrix) > 10 and (budgets[0], budgets[-1]) == (12, 10)


def test_places_from_another_layer_keep_their_names_and_must_be_chosen(job):
    assert all(city in Page(job["work"] / "tree.html").text for city in CITIES)
    assert len(gpd.read_file(job["work"] / "tree.gpkg", layer="places")) > 10
    assert "Choose the 'Places to join'" in job["towns_and_terminals"]


def test_a_project_of_format_3_reopens_whole(job):
    seen = job["format_3"]
    opened, kept = seen["opened"], "Kept 1: Peoria city to Bloomington city"
    assert opened["names"] == ["Secure corridor", "Reach map", kept] and not seen["broken"]
    assert [len(layers) for _, layers in opened["groups"]] == [11, 6, 9]
    assert seen["same"] and seen["report"] and seen["kept"][0][0] == kept
    assert not [text for text in opened["messages"] if text.startswith("Secure Corridor")]
    for figures in (opened["figures"], seen["solved"]["figures"]):
        assert (figures["rules"], figures["max_link_m"]) == ("max_link, max_new, built", 18_000)
    assert seen["solved"]["figures"]["cost"] == opened["figures"]["cost"] and seen["width"] == 1.5
