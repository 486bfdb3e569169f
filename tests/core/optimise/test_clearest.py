"""The margin below a line of sight, and the choice among plans of one cost."""

import itertools
import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import series
from hills import rolling, slow_clearance, write_raster
from pages import Page
from slow_search import door_width

from ssp_gis import Network, NoCorridorError, Rules, read_result

ORIGIN = 500_000 + 4_000_000j
WEST, NORTH, CELL = ORIGIN.real - 10_000, ORIGIN.imag + 20_000, 100
AREA = shapely.box(WEST + 500, NORTH - 39_500, WEST + 39_500, NORTH - 500)
ENDS = ORIGIN + np.array([50 + 50j, 20_050 + 50j])


def terrain(tmp_path, heights):
    return write_raster(tmp_path / "ground.tif", heights, WEST, NORTH, CELL, crs=32616)


def with_ridge(column, metres):
    heights = np.full((400, 400), 100, "f4")
    heights[:, column] += metres
    return heights


def direct(path, **rules):
    sites = series(ENDS, 32616)
    return Network(sites).corridor(0, 1, rules=Rules(terrain=path, candidates=sites[:0], **rules))


def test_the_margin_comes_off_the_clearance_and_blocks_a_link(tmp_path, cli):
    path = terrain(tmp_path, with_ridge(200, 10))  # 30 m, less that and a bulge of 5.9 m.
    plan = direct(path, sight_margin=12)
    assert plan.links.clearance_m[0] == pytest.approx(14.1 - 12, abs=0.05)
    plan.to_file("a.gpkg")
    series(ENDS, 32616).to_file("sites.gpkg")
    assert "beyond a margin of 12 m" in cli("verify", "a.gpkg", "sites.gpkg", "--terrain", path)[1]
    assert read_result("a.gpkg")._profiles()[0].clearance == plan.links.clearance_m[0]
    with pytest.raises(NoCorridorError, match="Masts of 31 m and 31 m would clear it"):
        direct(path, sight_margin=15)


def test_near_a_mast_the_margin_grows_in_proportion(tmp_path):
    path = terrain(tmp_path, with_ridge(102, 25))  # 200 m out, where the bulge is 0.23 m.
    assert direct(path, sight_margin=10).links.clearance_m[0] == pytest.approx(0.77, abs=0.03)


@pytest.mark.parametrize(("ridge", "margin", "tight"), [(10, 0, 0), (16, 0, 1), (10, 12, 0)])
def test_a_link_with_under_10_m_over_the_ground_is_flagged(tmp_path, ridge, margin, tight):
    plan = direct(terrain(tmp_path, with_ridge(200, ridge)), sight_margin=margin)
    plan.to_html(tmp_path / "a.html")
    assert sum(row[0] == "Tight link" for row in Page(tmp_path / "a.html").rows) == tight


def test_the_kml_has_each_link_from_antenna_to_antenna(tmp_path):
    plan = direct(terrain(tmp_path, with_ridge(100, 7)), mast_height=40)
    plan.export_sites(path := tmp_path / "a.kml")
    (link,) = gpd.read_file(path, layer="Links").geometry
    assert [z for *_, z in link.coords] == [147, 140]
    assert re.search("Links.*<altitudeMode>absolute", path.read_text(), re.DOTALL)


def clearest_by_brute_force(heights, spots, count):
    """The highest least clearance of any chain over so many of the spots."""
    best = -np.inf
    for some in itertools.permutations(spots, count):
        chain = np.array([ENDS[0], *some, ENDS[1]])
        links = list(itertools.pairwise(chain))
        if all(abs(a - b) <= 12_000 and door_width(a, b, chain) > 0 for a, b in links):
            spare = (slow_clearance(heights, WEST, NORTH, CELL, *x, (30, 30)) for x in links)
            best = max(best, min(spare))
    return best


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("more", [{}, {"max_new": 1}], ids=["plain", "budget"])
def test_of_plans_of_one_cost_the_clearest_is_taken(tmp_path, seed, more):
    random = np.random.default_rng(seed)
    heights = rolling(random, 400, 5)
    spots = ENDS.mean() + random.uniform(-1000, 1000, 12) + 1j * random.uniform(-4000, 4000, 12)
    # Two cheap ones make the plan with no budget another one.
    others = ENDS[0] + np.array([6600, 13_400]) + 100j if more else ENDS[:0]
    candidates = series(np.append(spots, others), 32616).to_frame("geometry")
    candidates["price"] = [1] * 12 + [0.1] * len(others)
    given = {"candidates": candidates, "build_cost": "price", "max_link": 12_000, **more}
    rules = Rules(terrain=terrain(tmp_path, heights), **given)
    plan = Network(series(ENDS, 32616), area=AREA).corridor(0, 1, rules=rules)
    assert plan.cost == 1 and plan.optimal
    right = clearest_by_brute_force(heights, spots, 1)
    assert plan.summary["least_clearance_m"] == pytest.approx(right, abs=0.4)


def test_a_tree_forks_where_its_links_have_more_to_spare(tmp_path):
    heights = np.full((400, 400), 100, "f4")
    heights[145:156, 205:216] += 40
    heights[175:178] += 24  # A wall that only the fork on the hill looks well over.
    places = series(np.append(ENDS, ENDS.mean() + 15_000j), 32616)
    for spots in itertools.permutations([ENDS.mean() + 5000j - 500, ENDS.mean() + 5000j + 1000]):
        given = {"candidates": series(spots, 32616), "max_link": 12_500}
        rules = Rules(terrain=terrain(tmp_path, heights), **given)
        tree = Network(places, area=AREA).tree([0, 1, 2], rules=rules)
        assert tree.cost == 1 and tree.inserted_sites.ground_m.tolist() == [140]
