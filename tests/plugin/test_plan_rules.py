"""Budgets, backups and extensions in QGIS give what the library gives."""

import base64
import io

import pandas as pd
import pytest
from helpers import CHAMPAIGN, PEORIA, PLACES
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from pages import Page

from ssp_gis import Network, Rules, read_result


@pytest.fixture(scope="module")
def job(in_window, tmp_path_factory, peoria):
    work = tmp_path_factory.mktemp("director")
    peoria.to_file(work / "earlier.gpkg")
    return in_window(work, "plan_rules.py")


def test_a_click_on_a_budget_shows_that_plan(job, illinois):
    seen, curve = job["budgets"], Network(illinois).tradeoff(PEORIA, CHAMPAIGN)
    assert [float(row[2]) for row in seen["listed"]["table"]] == list(curve.cost)
    figures = seen["clicked"]["figures"]
    assert (figures["max_new"], figures["cost"]) == (2, curve.cost[2])
    assert seen["clicked"]["table"] == seen["undone"]["table"] == seen["listed"]["table"]
    assert seen["undone"]["figures"]["max_new"] is None and not seen["other rule"]["table"]
    assert list(pd.read_csv(job["work"] / "curve.csv").cost) == list(curve.cost)


def test_a_backup_has_two_routes_on_the_map_and_in_the_steps(job):
    seen = job["backup"]
    figures = seen["figures"]
    assert (
        seen["routes"] == ["Route 1", "Route 2, the backup"] and "with a backup" in seen["summary"]
    )
    assert len(seen["steps"]) == figures["hops"] + figures["backup_hops"] + 1
    second = seen["steps"][figures["hops"] + 1]
    assert second.startswith("Route 2 · 1 ") and "from step 0" in second
    assert "not supported with the trade-off" in seen["no table"]["messages"][0]
    assert (
        seen["no table"]["figures"] == figures and seen["after"]["figures"]["backup_hops"] is None
    )


def test_a_kept_result_is_built_on_until_it_is_removed(job):
    seen = job["extension"]
    assert seen["offered"][1].startswith("Kept 1: Peoria") and len(seen["offered"]) == 3
    assert (seen["same"]["figures"]["cost"], seen["same"]["figures"]["n_standing"]) == (0, 10)
    assert seen["extended"]["figures"] == seen["reopened"]["figures"]
    assert "Built already" in seen["extended"]["steps"][1]
    assert seen["gone"]["figures"] is None and "was removed" in seen["gone"]["messages"][0]


def test_a_file_of_the_library_is_built_on(job, illinois, peoria):
    rules = Rules(built=peoria, build_cost=2)
    right = Network(illinois).corridor(PEORIA, {"NAME": "Decatur city"}, rules=rules)
    seen = job["from_a_file"]
    assert (seen["shown"], seen["figures"]["cost"]) == ("earlier.gpkg", right.cost)


def test_processing_takes_all_three(job, cli):
    costs = job["in_processing"]
    assert [costs[name] for name in ("max_new", "backup", "built", "built twice")] == [11, 20, 0, 0]
    assert "BUILT" in costs["missing"] and "not a whole corridor" in costs["no result"]
    assert "is open in QGIS" in costs["over itself"]
    for name in ("max_new", "backup", "built"):
        status, _, err = cli("verify", job["work"] / f"{name}.gpkg", PLACES)
        assert status == 0, err


def test_the_panel_and_processing_write_the_librarys_report(job, tmp_path):
    page = Page(job["work"] / "backup.html")
    assert page.row("Total")[1] == f"{job['backup']['figures']['cost']:g}"
    assert "Route 2, the backup" in page.text and page.row("1b")
    read_result(job["work"] / "ranged.gpkg").to_html(tmp_path / "a.html")
    theirs, ours = Page(job["work"] / "ranged.html"), Page(tmp_path / "a.html")
    assert theirs.rows == ours.rows and "Served by a new site" in theirs.text
    png = next(x["src"] for tag, x in theirs.tags if tag == "img").partition(",")[2]
    pixels = imread(io.BytesIO(base64.b64decode(png)))[..., :3]
    assert (abs(pixels - to_rgb("#D55E00")).max(axis=2) < 0.05).sum() > 200  # The new sites.
    assert ".html" in job["in_processing"]["bad report"]
    assert not (job["work"] / "bad report.gpkg").exists()
