"""The report: every figure in it against the layers."""

import re

import geopandas as gpd
import pytest
from helpers import FOUR_SITES, LAND, MICHIGAN, PLACES, chain_of, point, series
from hills import JACKSBORO, MASTS
from pages import Page
from shapely import Point

from ssp_gis import Rules, SspError, read_sites, secure_corridor, secure_tree
from ssp_gis.api.handover import build_report
from ssp_gis.core.common.phrases import allowance, length
from ssp_gis.core.results.report.answer import site_name
from ssp_gis.core.results.report.page import Picture
from ssp_gis.core.results.report.page import page as whole_page
from ssp_gis.core.results.words import cost_details

NASTY = '<script>alert("x")</script> & <img src=x onerror=1> $a$ {0}'


@pytest.fixture
def report(tmp_path):
    def write(result):
        result.to_html(tmp_path / "report.html", overwrite=True)
        return Page(tmp_path / "report.html")

    return write


def text_of(result):
    """The report's words, without the time that its map takes."""
    return Page(whole_page(build_report(result), Picture(b"")).decode()).text


def test_the_answer_comes_first_and_its_figures_are_the_layers(illinois, report):
    rules = Rules(max_range=4000, build_cost=120_000, secure_cost=15_000)
    plan = secure_corridor(illinois, "Peoria", "Bloomington city", rules=rules)
    page, new, old = report(plan), plan.n_inserted, plan.n_secured
    assert (
        new
        and old
        and page.text.lstrip().startswith("A plan to join Peoria city and Bloomington city")
    )
    assert page.row("New sites to build") == [str(new), f"{120_000 * new:,}"]
    assert page.row("Existing sites to secure") == [str(old), f"{15_000 * old:,}"]
    assert page.row("Total") == [str(new + old), f"{plan.cost:,.0f}"]
    assert page.row("Range of a site")[0].startswith("4 km") and "illinois_places.shp" in page.text
    for site in plan.inserted_sites.itertuples():
        work, _, _, place, cost, tolerance = page.row(str(site.step))
        assert (work, cost, tolerance) == ("New site", "120,000", allowance(plan.tolerance_m))
        assert [float(x) for x in place.split(",")] == pytest.approx([site.lat, site.lon], abs=1e-6)
    assert page.row("Longest link")[0].startswith(length(plan.summary["longest_link_m"]))
    for word, meaning in (("door", "A door is"), ("tolerance", "The tolerance is how")):
        assert page.text.lower().index(word) == page.text.index(meaning) + meaning.index(word)


@pytest.mark.slow
def test_the_saving_the_proof_and_the_weakest_link(illinois, peoria, report):
    page = report(peoria)
    assert "costs 11. This one saves 2, or 18%" in page.text and "It is proved that" in page.text
    longest = abs(chain_of(peoria)[0][1:] - chain_of(peoria)[0][:-1]).argmax()
    assert page.row("Longest link")[0].endswith(f"new site {longest} to new site {longest + 1}")
    tree = secure_tree(illinois, ["Peoria", "Champaign", "Springfield", "Quincy"])
    assert (
        f"can cost less than {tree.cost_lower_bound:g}." in report(tree).text and not tree.optimal
    )
    assert "It is proved" not in report(tree).text


@pytest.mark.parametrize(
    ("metres", "shown"), [(104.96, "104 m"), (9.999, "9.99 m"), (12_990, "12.9 km")]
)
def test_a_tolerance_is_never_rounded_up(metres, shown):
    assert allowance(metres) == shown


@pytest.mark.slow
def test_a_backup_on_terrain_has_each_site_once_and_each_link_from_the_side(report):
    rules = Rules(terrain=JACKSBORO, frequency_mhz=915, backup=True, mast_height=100)
    plan = secure_corridor(read_sites(MASTS, crs=4269), 0, 11, rules=rules)
    page = report(plan)
    assert sum(tag == "svg" for tag, _ in page.tags) == len(plan.disks)
    assert sum(bool(re.fullmatch(r"\d+b?", row[0])) for row in page.rows) == len(plan.cells)
    least = float(page.row("Least clearance")[0].split()[0])
    assert 0 <= plan.disks.clearance_m.min() - least < 0.1 and page.row("1b")
    assert page.row("Ground heights")[0].startswith(JACKSBORO.name) and "two routes" in page.text


def test_text_stays_text_and_nothing_is_fetched(report):
    sites = FOUR_SITES.assign(name=[NASTY, "b", "c", "d\x00"], **{NASTY: [1, 1, None, 1]})
    plan = secure_corridor(sites, 0, 3, rules=Rules(secure_cost=NASTY))
    page, brief = report(plan), Page(plan._repr_html_())
    assert page.text.count(NASTY) >= 4 and NASTY in brief.text
    assert not {"script", "link", "iframe", "a"} & {tag for tag, _ in page.tags + brief.tags}
    assert {x["src"][:15] for _, x in page.tags + brief.tags if "src" in x} == {"data:image/png;"}
    assert "Left out 1 site with an empty or infinite price" in page.text


@pytest.mark.parametrize("end", [0, 1])
def test_the_smallest_plans_and_sites_with_no_crs(report, end):
    page = report(secure_corridor(series([5, 900, 400j]), 0, end))
    assert "nothing to build or to secure" in page.text
    assert page.row("0") == ["Start", "5, 0", "0"]
    assert "The sites have no CRS, so their coordinates are taken as metres" in page.text


def test_the_command_line_reports_every_source_and_warning(cli, tmp_path):
    sites = gpd.read_file(MICHIGAN)
    table = sites.assign(lon=sites.geometry.x, lat=sites.geometry.y).drop(columns="geometry")
    table.loc[5, "lon"] = None
    table.to_csv("sites.csv", index=False)
    ask = "solve", "sites.csv", "--from", "Alpena city", "--to", "Rogers City", "-o", "a.gpkg"
    status, _, err = cli(
        *ask, "--build-within", LAND, "--where", "USPS = 'MI'", "--report", "a.html"
    )
    page, notes = Page(tmp_path / "a.html"), re.findall("note: (.*)", err)
    assert status == 0 and notes and all(page.text.count(note) == 1 for note in notes)
    assert page.row("Land to build on")[0].startswith("michigan_land.shp, 1 polygon")
    assert page.row("Only where") == ["USPS = 'MI'"]


def test_a_bad_target_is_refused_before_anything_is_written(cli, peoria, tmp_path):
    ask = "solve", PLACES, "--from", "Peoria", "--to", "Champaign", "-o", "a.gpkg"
    assert "End its name in .html" in cli(*ask, "--report", "a.pdf")[2]
    (tmp_path / "a.html").write_text("mine")
    assert "already exists" in cli(*ask, "--report", "a.html")[2]
    with pytest.raises(SspError, match="already exists"):
        peoria.to_html("a.html")
    assert [(x.name, x.read_text()) for x in tmp_path.iterdir()] == [("a.html", "mine")]


def test_a_site_that_is_passed_twice_is_paid_for_once(report):
    row = series([0, 1000, 2000 + 5j, 3000, 4000])
    rules = Rules(candidates=row[:0], max_link=1100)
    text = report(secure_corridor(row, 0, 1, via=[4], rules=rules)).text
    assert "secure 3 existing sites, for a total cost of 3." in text
    assert "proved that no plan through the same via sites" in text and "Passed again" in text


def test_an_unproved_plan_states_its_bound_and_not_its_cost(report, illinois):
    plan = secure_corridor(illinois, "Peoria", "Champaign", via=["Springfield"])
    assert (plan.cost, plan.cost_lower_bound) == (18, 14)
    assert "can cost less than 14." in report(plan).text


def test_the_ends_that_must_be_built_lead_the_answer(report):
    row = series([0, 1000, 2000 + 5j, 3000, 4000, 2000 + 3000j])
    rules = Rules(build_cost=200_000, secure_cost=25_000, max_link=1100)
    text = report(secure_corridor(row, point(500 + 300j), point(3500 + 300j), rules=rules)).text
    assert "Build 2 new sites and secure 3 existing sites, for a total cost of 475,000." in text
    assert "Start (new site)" in text and "costs nothing" not in text


def test_a_site_with_no_name_is_listed_by_its_id(illinois, report):
    plan = secure_corridor(illinois[["GEOID", "geometry"]], 0, 900, rules=Rules(build_cost=9))
    page = report(plan)
    for site in plan.secured_sites.itertuples():
        assert page.row(str(site.step))[1] == site.GEOID


def test_the_bound_in_the_report_counts_the_ends_that_must_be_built(illinois):
    ends = Point(-89.55, 40.75), Point(-88.3, 40.1)
    plan = secure_corridor(illinois, *ends, via=["Springfield"])
    assert plan.n_new_ends == 2 and 0 < plan.cost_lower_bound < plan.cost
    assert f"can cost less than {plan.cost_lower_bound + 2:g}." in text_of(plan)
    said = dict(cost_details(plan.summary))["Cost"]
    assert said.endswith(f"less than {plan.cost_lower_bound:g}, through these via sites")


def test_the_two_routes_of_a_backup_are_told_in_order(illinois):
    rules = Rules(backup=True, build_cost=9)
    plan = secure_corridor(illinois, "Peoria", "Bloomington city", rules=rules)
    first, second = plan.path.hops
    assert first < second and f"of {first} and {second} links" in text_of(plan)


def test_the_narrowest_door_is_named_by_its_own_link(peoria):
    step = peoria.disks.step[peoria.disks.door_m.idxmin()]
    names = [site_name(one) for one in peoria._steps()]
    assert f"{length(peoria.disks.door_m.min())}, from {names[step - 1]} to {names[step]}" in (
        text_of(peoria)
    )
