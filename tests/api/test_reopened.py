"""Results that reopen, and results in a notebook."""

import contextlib
import re
import shutil
import sqlite3

import pytest
from helpers import FOUR_SITES, PLACES, ROOT, series
from hills import JACKSBORO, MASTS
from matplotlib.figure import Figure
from pages import Page

from ssp_gis import Network, Rules, SspError, read_result, read_sites, secure_corridor

QUESTIONS = {
    "plain": lambda network, _: network.corridor("Peoria", "Champaign", via=["Decatur"]),
    "no hops": lambda network, _: network.corridor("Peoria", "Peoria"),
    "backup": lambda network, _: network.corridor("Peoria", "Lincoln", rules=Rules(backup=True)),
    "tree": lambda network, sites: network.tree(
        ["Peoria", "Lincoln", "Macomb"],
        rules=Rules(
            built=network.corridor("Peoria", "Decatur"),
            candidates=sites.set_geometry(sites.translate(0.03, 0.02))[["NAME", "geometry"]],
            build_cost=0.5,
            max_range=9000,
        ),
    ),
    "terrain": lambda *_: Network(read_sites(MASTS, crs=4269)).corridor(
        0, 7, rules=Rules(terrain=JACKSBORO)
    ),
}


@pytest.mark.sampled
@pytest.mark.parametrize("name", QUESTIONS)
def test_it_says_all_that_the_fresh_result_does(illinois, tmp_path, name):
    sites = illinois.assign(cost=7, route=2, mast_m="tall")  # These are the sites' own columns.
    fresh = QUESTIONS[name](Network(sites), sites)
    fresh.to_file(tmp_path / "a.gpkg", layers=["diagram"])
    again = read_result(tmp_path / "a.gpkg")
    assert again.summary == fresh.summary and len(again.diagram) == len(fresh.diagram)
    texts = []
    for result in (fresh, again):
        result.export_sites(tmp_path / "a.csv", overwrite=True)
        result.to_html(tmp_path / "a.html", overwrite=True)
        texts.append(set(Page(tmp_path / "a.html").text.splitlines()))
        texts[-1].add((tmp_path / "a.csv").read_text())
    assert texts[0] - texts[1] == {
        "Every link and rule was verified, with all the new sites in place."
    }
    assert "not checked again" in Page(again._repr_html_()).text
    if name == "terrain":
        assert len(again.plot_profile(Figure().add_subplot()).texts) == fresh.hops + 3


@pytest.mark.sampled
@pytest.mark.parametrize(
    "file", sorted((ROOT / "tests/data").glob("format_*.gpkg")), ids=lambda x: x.stem
)
def test_a_file_of_any_format_reopens(file, tmp_path):
    result = read_result(file)
    assert result.cost >= result.cost_lower_bound > 0 and len(result.cells) == len(result.disks) + 1
    result.to_html(tmp_path / "a.html")
    result.export_sites(tmp_path / "a.gpx")
    page = Page(tmp_path / "a.html")
    n_sites = result.n_inserted + result.n_secured + result.summary["n_new_ends"]
    assert page.row("Total") == [str(n_sites), f"{result.total_cost:g}"]
    assert ("did not record its warnings" in page.text) == (result.summary["format_version"] < 3)
    assert result.plot(Figure().add_subplot()).texts and result.explore().get_bounds()[0][0] > 36
    if result.summary.get("max_range_m"):
        assert result.served.area.sum() < result.cells.area.sum()


def test_what_is_no_whole_result_is_refused(illinois, peoria, tmp_path):
    Network(illinois).reach(0, max_hops=1).to_file(tmp_path / "reach.gpkg")
    peoria.to_file(tmp_path / "a.gpkg")
    for name, change in (
        ("later", "UPDATE summary SET format_version = 99"),
        ("cut", "DELETE FROM disks"),
    ):
        with sqlite3.connect(shutil.copy(tmp_path / "a.gpkg", tmp_path / f"{name}.gpkg")) as file:
            file.execute(change)
        file.close()
    for name, told in (
        (PLACES, "Give the GeoPackage of a corridor, a tree or a route"),
        ("reach.gpkg", "Give the GeoPackage of a corridor, a tree or a route"),
        ("later.gpkg", "a later ssp_gis"),
        ("cut.gpkg", "has been changed"),
        ("none.gpkg", "none.gpkg"),
    ):
        with pytest.raises(SspError, match=told):
            read_result(tmp_path / name)


def test_explore_takes_geopandas_options_and_keeps_text_as_text():
    corridor = secure_corridor(FOUR_SITES.assign(name="<img src=x>{{7*191}}"), 0, 3)
    page = corridor.explore(tiles=None)
    text = page.get_root().render()
    assert "<img src=x" not in text and "u003cimg" not in text and "img src=x" in text
    assert "openstreetmap" not in text and corridor.explore(m=page) is page


def test_explore_does_not_tear_a_plan_at_the_antimeridian():
    sites = series([179.5 - 17j, -179.5 - 17j, 179.9 - 16j, 179.9 - 18j], 4326)
    (_, west), (_, east) = secure_corridor(sites, 0, 1).explore().get_bounds()
    assert east - west < 10


def test_a_text_is_a_label_or_else_a_name(illinois):
    network = Network(illinois.set_index("GEOID"))
    assert list(network.corridor("1759000", "champaign").secured_sites.NAME.iloc[[0, -1]]) == [
        "Peoria city",
        "Champaign city",
    ]
    with pytest.raises(SspError, match=r"No site is called 'Peorria'\. Did you mean Peoria"):
        network.corridor("Peorria", "Champaign")


def test_sites_of_one_name_are_told_apart_by_type_and_position():
    sites = FOUR_SITES.assign(name=["Elm", "Elm", "Oak", "Ash"], kind=["School", "Tower", "", ""])
    with pytest.raises(SspError, match=r"Elm \(.*School, at 0,0\), Elm \(.*Tower, at 9,0\)"):
        secure_corridor(sites, "Elm", "Ash")


@pytest.mark.parametrize("column", ["cost", "cost_lower_bound", "length_m", "hops", "n_sites"])
def test_an_emptied_figure_is_named(peoria, tmp_path, column):
    peoria.to_file(path := tmp_path / "plan.gpkg")
    with contextlib.closing(sqlite3.connect(path)) as file, file:
        file.execute(f"UPDATE summary SET {column} = NULL")
    with pytest.raises(SspError, match=f"The {column} of the summary is empty"):
        read_result(path)


def test_a_file_that_paid_for_each_pass_says_so(cli):
    """It has a new start, and goes out to Mason City and back."""
    file = ROOT / "tests/data/format_3_via.gpkg"
    plan = read_result(file)
    assert (plan.n_new_ends, plan.total_cost) == (1, plan.cost + 2) and plan.crs == "EPSG:4269"
    assert len(plan.links) == plan.hops and "paid for at every pass" in plan.summary["warnings"]
    status, _, err = cli("verify", file, PLACES)
    assert status == 0 and re.search(rf"Its cost is {plan.cost:g}, and by today's rules \d+", err)
