"""A planner's whole job in the panel, against the library."""

import re

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from helpers import CHAMPAIGN, PEORIA
from panel_cases import EARTH, cost_in, with_refusals
from qgis_cases import titles

import ssp_gis
from ssp_gis.core.common.phrases import length


@pytest.fixture(scope="module")
def given(ruled):
    frames = {k: gpd.read_file(ruled / f"{k}.gpkg") for k in ("sites", "spots", "land", "lake")}
    frames["sites"].loc[frames["sites"].NAME.isin(["Heyworth village", "Lincoln city"]), "NAME"] = (
        "Twin"
    )
    return frames


@pytest.fixture(scope="module")
def job(in_window, tmp_path_factory, given):
    work = tmp_path_factory.mktemp("planning")
    for name, frame in given.items():
        frame.to_file(work / f"{name}.gpkg")
    return {
        **in_window(work, "panel_rules.py"),
        **in_window(work, "panel_rules.py", SSP_NEXT_DAY="1"),
    }


def library(given, seen, **changes):
    rules = {
        "candidates": given["spots"],
        "no_build": given["lake"],
        "build_cost": "price",
        "secure_cost": "rent",
        "max_range": 15_000,
        **changes,
    }
    sites, rules = with_refusals(given["sites"], rules, seen["refusals"])
    return ssp_gis.secure_corridor(sites, PEORIA, CHAMPAIGN, rules=rules)


def agrees(seen, corridor):
    costs = corridor.cost, corridor.cost_lower_bound, corridor.baseline_cost
    return (
        cost_in(seen["summary"]) == pytest.approx(costs) and len(seen["steps"]) == corridor.hops + 1
    )


def test_ends_are_named_and_twins_told_apart(job, given):
    seen = job["names"]
    assert job["begin"]["hidden"] == [True, True]
    assert "no sites layer" in job["begin"]["no layer"][-1]
    assert "No site is called '100% 'no' where'" in seen["unknown"]["messages"][0]
    assert "Several places match" in seen["ambiguous"]["messages"][0]
    assert seen["ambiguous"]["markers"] == 1 and len(set(seen["twins"])) == 3
    assert seen["twins"][2] == "Twin Grove CDP"
    second, (x, y) = seen["second twin"]
    assert second["names"] == ["Twin", "Champaign city"] and second["summary"]
    assert f"{y:.4f}°N {-x:.4f}°W" in seen["twins"][1]
    assert seen["plain"]["names"] == ["Peoria city", "Champaign city"]
    assert "10 hops" in seen["plain"]["summary"] and "Cost" not in seen["plain"]["summary"]


def test_via_sites_are_reordered_pinned_and_undone(job, given):
    seen = job["via_sites"]
    for step, order in (("added", 1), ("reordered", -1)):
        names = ["Clinton city", "Morton village"][::order]
        via = [{"NAME": name} for name in names]
        hops = ssp_gis.secure_corridor(given["sites"], PEORIA, CHAMPAIGN, via=via).hops
        assert seen[step]["via"] == names and len(seen[step]["steps"]) == hops + 1
    assert seen["pinned"]["via"][::2] == seen["reordered"]["via"]
    assert sum("Build (pinned)" in step for step in seen["pinned"]["steps"]) == 1
    assert seen["undone"] == job["names"]["plain"]
    pinned = job["rules"]["on a candidate"]
    assert len(pinned["via"]) == 1
    assert cost_in(pinned["summary"])[0] == cost_in(job["rules"]["left out"]["summary"])[0]


def test_forbidden_ground_stays_empty_until_it_is_allowed(job):
    seen = job["refusals"]
    [(crs, x, y, metres)] = seen["forbidden"]["refusals"]
    centre = gpd.GeoSeries([shapely.Point(x, y)], crs=crs.removeprefix("WKT:")).to_crs(4326)[0]
    assert 1000 <= metres <= 10_000 and seen["forbidden"]["circles"] == 1
    assert min(EARTH.inv(centre.x, centre.y, *new)[2] for new in seen["new"]) >= metres
    assert seen["again"] == seen["forbidden"]
    plain = job["names"]["plain"]
    [(title, layers)] = plain["groups"]
    emptied = {**plain, "groups": [[title, {**layers, "No-build land": 0}]]}
    assert seen["allowed"] == seen["undone"] == emptied


def test_rules_give_the_librarys_costs_and_steps(job, given):
    seen = job["rules"]
    assert seen["ruled"]["rules"] == "Rules (5 set)" and seen["text offered"]
    geoid = given["sites"].set_index("NAME").GEOID[seen["refused"]]
    for name, used in (("ruled", True), ("left out", False)):
        corridor = library(given, seen[name])
        assert agrees(seen[name], corridor)
        assert (
            any(f": {seen['refused']} ({geoid})\n" in step for step in seen[name]["steps"]) == used
        )
    for site in corridor.inserted_sites.itertuples():
        row = seen["left out"]["steps"][site.step]
        assert f"{site.lat:.4f}°N" in row and row.endswith(f"cost {site.cost:g}")
        assert f"door {length(corridor.disks.door_m[site.step - 1])}" in row


def test_a_rules_layer_is_an_input(job, given):
    seen, spots = job["rule_layers"], given["spots"]
    for name, left in {
        "filter": spots[spots.price > 1],
        "no filter": spots,
        "edit": spots[150:],
        "rollback": spots,
    }.items():
        assert not seen[name]["at_once"]
        assert agrees(seen[name], library(given, seen[name], candidates=left))
    for gone in (seen["removed"], seen["reopened"]):
        assert not gone["summary"] and "'No build' was removed" in gone["messages"][0]
        assert "Secure corridor (out of date)" in titles(gone)
    assert agrees(seen["dropped"], library(given, seen["dropped"], no_build=None))


def test_a_kept_corridor_outlasts_the_next(job):
    seen, first = job["saving"]["saved"], job["names"]["plain"]
    name = "Kept 1: Peoria city to Champaign city"
    assert dict(seen["groups"])[name] == first["groups"][0][1]
    assert [row[0] for row in seen["kept"]] == [name, "This one"]
    assert re.match(r"10 hops · build \d · cost 9 · ", seen["kept"][0][1])
    assert f" · cost {cost_in(seen['summary'])[0]:g} · " in seen["kept"][1][1]


def test_the_reach_map_follows_its_limit(job):
    assert job["saving"]["most"] == 3


def test_the_work_survives_in_a_new_process(job, given):
    today, later = job["saving"], job["next_day"]
    assert {**later["opened"], "messages": []} == {**today["saved"], "messages": []}
    assert later["visible"] and later["at_once"] == today["saved"]["summary"]
    assert later["layers"] == today["layers"], "It was solved again."
    assert today["closed"] == 0 and today["shown"]["summary"] == today["saved"]["summary"]
    blank = today["new project"]
    assert not any(blank[k] for k in ("markers", "refusals", "kept", "summary"))
    assert blank["rules"] == "Rules"
    changed = later["changed outside"]
    assert agrees(changed, library(given, changed, candidates=given["spots"][150:]))
    assert changed["steps"] != today["saved"]["steps"]


def test_the_hint_is_for_the_tool_in_hand(job):
    idle, picking = job["next_day"]["hints"]
    assert "'Pick on map'" in idle and "ight-click" not in idle and "Right-click" in picking


def test_a_step_is_zoomed_to_at_each_click(job):
    first, second = job["next_day"]["zooms"]
    assert second == pytest.approx(first) and first < 0.5


def test_the_steps_are_exported(job, given):
    corridor, work = library(given, job["saving"]["saved"]), job["work"]
    new = corridor.inserted_sites
    table = pd.read_csv(work / "steps.csv")
    assert len(table) == corridor.hops + 1
    assert list(table.lon[new.step]) == pytest.approx(list(new.lon), abs=1e-6)
    for suffix in ("geojson", "kml", "gpx"):
        shapes = gpd.read_file(work / f"steps.{suffix}", layer=0).geometry
        assert list(shapes[shapes.geom_type == "Point"].x) == pytest.approx(list(table.lon))
    assert ".gpx" in job["next_day"]["bad export"][0] and not (work / "steps.docx").exists()
