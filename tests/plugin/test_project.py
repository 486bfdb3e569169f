"""Results over time: idle threads, edits, and saved projects."""

import zipfile

import pytest
from helpers import CHAMPAIGN, PEORIA, PLACES
from qgis_cases import ODD_NAMES, titles

import ssp_gis


@pytest.mark.parametrize("name", ODD_NAMES, ids=lambda name: name[:9])
def test_an_output_may_have_any_name_that_the_system_takes(headless, sessions, name):
    panel, cells = sessions["odd_outputs"][name], headless["odd_outputs"][name]
    assert panel["groups"][0][1]["Cells"] == 11 and not panel["broken"]
    if len(name) > 255:
        assert "too long" in cells and "too long" in panel["messages"][0]
    else:
        assert cells == 11 and panel["wrote"] and not panel["messages"]


def test_answers_outlive_the_pools_threads(sessions):
    first, *later = sessions["after_idling"]
    assert "10 hops" in first["summary"] and not first["broken"] and later == [first, first]
    assert sessions["in_the_pool"] == {"runs": [10] * 4, "dead": []}


def test_a_result_is_withdrawn_when_its_inputs_change(sessions, illinois):
    seen = sessions["changes"]
    assert not any(step["at_once"] for step in seen.values())
    cities = illinois[illinois.NAME.str.endswith("city")]
    hops = ssp_gis.secure_corridor(cities, PEORIA, CHAMPAIGN).hops
    assert hops < 10 and f">{hops} hops" in seen["hull"]["summary"]
    assert titles(seen["filter"]) == ["Secure corridor", "Reach map (out of date)"]
    for name, words in (("area removed", "no polygon layer"), ("sites removed", "no sites layer")):
        assert not seen[name]["summary"] and words in seen[name]["messages"][0]
        assert all(title.endswith("(out of date)") for title in titles(seen[name]))
    assert seen["sites removed"]["sites"] is None


def test_a_saved_project_reopens_whole(sessions):
    today, later = sessions["saving"], sessions["next_day"]
    for seen in (
        today["reopened"],
        today["again"],
        later["first.qgz"],
        later["copy.qgs"],
        later["again"],
    ):
        assert seen["sites"] == "places" and not seen["broken"] and not seen["messages"]
        assert seen["groups"][0] == today["before"]["groups"][0] and len(seen["groups"]) == 2
    assert today["again"]["summary"] == later["again"]["summary"] == today["before"]["summary"]
    assert len(later["second.qgz"]["groups"]) == 3 and not later["second.qgz"]["broken"]
    with zipfile.ZipFile(sessions["work"] / "second.qgz") as archive:
        assert sum(name.endswith(".gpkg") for name in archive.namelist()) == 3


def test_a_reopened_project_replaces_its_own_output(sessions, cli):
    seen = sessions["saving_with_output"]
    assert titles(seen) == ["Secure corridor"] and not seen["messages"] and not seen["elsewhere"]
    assert "11 hops" in cli("verify", sessions["work"] / "kept.gpkg", PLACES)[1]


def test_a_layers_name_stays_text(sessions):
    seen = sessions["markup"]
    message = f"The layer '{seen['name']}' has no CRS. Set one in its properties."
    assert seen["bar"] == [f"Secure Corridor: {message}"] and message in seen["log"]
