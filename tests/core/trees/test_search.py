"""Trees: known answers, slow methods, odd terminals, and the files that they make."""

import json
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import random_trees
import shapely
from helpers import (
    BOUNDARY,
    CHAMPAIGN,
    PEORIA,
    PLACES,
    ROOT,
    necked,
    point,
    series,
    uniform,
    validate,
)
from random_rules import obeys

from ssp_gis import Network, NoCorridorError, Rules, SspError, SspWarning, secure_tree
from ssp_gis.core.common.progress import silent
from ssp_gis.core.optimise.problem import Context, Problem
from ssp_gis.core.optimise.samplers.boxes import first_boxes
from ssp_gis.core.trees.bounds import bound_by_balls, bound_by_tours
from ssp_gis.core.trees.search import _TreeSearch

CITIES = ["Peoria", "Champaign", "Springfield", "Quincy", "Rockford", "Carbondale"]


def cities(count):
    return [{"NAME": f"{name} city"} for name in CITIES[:count]]


@pytest.fixture(scope="module")
def three(illinois):
    return secure_tree(illinois, cities(3))


@pytest.mark.parametrize(("count", "baseline", "best"), [(3, 17, 14), (5, 39, 32), (6, 54, 45)])
@pytest.mark.sampled
def test_the_best_known_answers(illinois, count, baseline, best):
    tree = secure_tree(illinois, cities(count))
    assert (
        tree.baseline_cost == baseline and 0.7 * best < tree.cost_lower_bound <= tree.cost <= best
    )
    assert tree.cost == tree.n_inserted + tree.n_secured
    validate(tree, illinois)


@pytest.mark.parametrize("seed", range(32))
@pytest.mark.sampled
def test_against_slow_methods(seed):
    random_trees.check(seed)


@pytest.mark.parametrize("seed", [3, 8, 9, 12, 44, 120, 147])
@pytest.mark.sampled
def test_places_by_the_boundary_are_joined_if_corridors_join_them(seed):
    random_trees.check_cornered(seed)


@pytest.mark.slow
@pytest.mark.parametrize("x", [0, 1])
def test_a_tolerance_with_a_terminal_at_the_tip_of_a_spike(x):
    area = shapely.Polygon([(-3e4, 5e4), (0, 48500), (0, 51500)]) | shapely.box(0, 0, 1e5, 1e5)
    sites, terminals = series(uniform(60)), [0, 1, shapely.Point(x - 3e4, 5e4), 2]
    network = Network(sites, area=area)
    more = 1.1 * network.tree(terminals).tolerance_m
    tree = network.tree(terminals, tolerance=more)
    assert (tree.tolerance_m or np.inf) >= more
    validate(tree, sites)


@pytest.mark.parametrize("rules", [None, Rules(build_cost=1.25), Rules(max_range=7000)])
@pytest.mark.sampled
def test_two_terminals_cost_what_their_corridor_does(illinois, rules):
    network = Network(illinois)
    tree = network.tree([PEORIA, CHAMPAIGN], rules=rules)
    corridor = network.corridor(PEORIA, CHAMPAIGN, rules=rules)
    for name in ("cost", "baseline_cost", "cost_lower_bound", "optimal", "tolerance_m"):
        assert getattr(tree, name) == getattr(corridor, name)
    validate(tree, illinois)


@pytest.mark.slow
def test_land_and_tolerance_in_a_polygon(michigan, shore):
    names = ["Alpena city", "Port Huron city", "Marquette city", "Muskegon city"]
    rules, area = Rules(build_within=shore, build_cost=1.1), shore.convex_hull.buffer(0.1)
    terminals = michigan[michigan.NAME.isin(names)].to_crs(3857)
    tree = secure_tree(michigan, terminals, rules=rules, tolerance=200, area=area)
    obeys(tree, michigan, rules)
    assert tree.tolerance_m >= 200 and tree.cost < tree.baseline_cost
    assert sorted(tree.secured_sites.query("role == 'terminal'").NAME) == sorted(names)


@pytest.mark.slow
def test_many_terminals_beat_both_alternatives_and_can_be_cancelled():
    sites, terminals, seen = series(uniform(1500)), list(range(14)), []
    network = Network(sites)
    tree = network.tree(terminals, progress=seen.append)
    assert tree.cost < random_trees.spanning_cost(network, terminals) < tree.baseline_cost
    assert seen == sorted(seen) and seen[-1] == 1 and np.diff(seen).max() < 0.3
    validate(tree, sites)

    def cancel(fraction):
        if fraction > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        network.tree(terminals, progress=cancel)


def test_one_terminal_repeated_ones_none_and_one_outside(illinois):
    network = Network(illinois)
    with pytest.warns(SspWarning, match="counted once: 2"):
        alone = network.tree([PEORIA] * 3)
    assert (alone.cost, alone.optimal, len(alone.path), len(alone.cells)) == (0, True, 0, 1)
    with pytest.raises(SspError, match="no places"):
        network.tree([])
    with pytest.raises(SspError, match="place 3 lies outside the study area"):
        network.tree([PEORIA, CHAMPAIGN, shapely.Point(-100, 40)])


def test_the_groups_that_stay_apart_are_named():
    points = np.array([0, 100, 100j, 5000, 5100, 5000 + 100j])
    sites = gpd.GeoDataFrame({"name": list("abcdef")}, geometry=series(points, 32616))
    islands = shapely.union_all([point(z).buffer(400) for z in (0, 5000)])
    for options in ({"area": islands}, {"rules": Rules(candidates=sites[:0], max_range=500)}):
        with pytest.raises(NoCorridorError, match=r"2 groups stay apart: \[a, b\]; \[e\]"):
            secure_tree(sites, [0, 4, 1], **options)
        with pytest.raises(NoCorridorError, match=r"2 groups stay apart: \[a\]; \[e\]"):
            secure_tree(sites, [0, 4], **options)


@pytest.mark.slow
def test_the_command_writes_draws_exports_and_verifies(cli, three):
    chosen = "--terminal", "Peoria", "--terminals", "NAME IN ('Champaign city', 'Springfield city')"
    extras = "--plot", "map.png", "--export-sites", "crew.csv", "--layers", "all", "--json"
    status, out, _ = cli("tree", PLACES, *chosen, *extras, "-o", "out.gpkg")
    figures = json.loads(out)
    assert (status, figures["cost"], figures["n_terminals"]) == (0, three.cost, 3)
    crew, path = pd.read_csv("crew.csv"), gpd.read_file("out.gpkg", layer="path")
    assert list(crew.from_node[1:]) == list(path.from_node) and len(path) == figures["n_links"]
    assert "16 links" in cli("verify", "out.gpkg", PLACES)[1]
    styles = "".join(gpd.read_file("out.gpkg", layer="layer_styles").styleQML)
    assert "step" not in re.sub("(?s)<!--.*?-->", "", styles)
    assert cli("tree", PLACES, "-o", "other.gpkg")[0] == 2


@pytest.mark.sampled
@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_tree_between_clicks_in_a_polygon_verifies(cli, count):
    clicks = ["-89.5,40.5", "-88.9,40.1", "-89.9,39.9", "-89.1,41"][:count]
    words = [word for click in clicks for word in ("--terminal", click)]
    assert cli("tree", PLACES, *words, "--area", BOUNDARY, "-o", "out.gpkg")[0] == 0
    assert cli("verify", "out.gpkg", PLACES)[0] == 0


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("disks", lambda layer: layer.assign(from_node=0), "The link to node 2 has no door"),
        ("disks", lambda layer: layer.assign(from_node=layer.to_node), "do not form a tree"),
        ("path", lambda layer: layer[:-1], "The path layer has 15 rows"),
        ("summary", lambda table: table.assign(cost=13.0), "The cost of summary is 13"),
        ("summary", lambda table: table.assign(optimal=True), "The optimal of summary"),
    ],
)
def test_verify_finds_what_was_changed(cli, three, name, spoil, message):
    three.to_file("out.gpkg")
    pyogrio.write_dataframe(spoil(gpd.read_file("out.gpkg", layer=name)), "out.gpkg", layer=name)
    status, _, err = cli("verify", "out.gpkg", PLACES)
    assert status == 1 and message in err


@pytest.mark.parametrize("rules", [None, Rules(build_cost=2)])
@pytest.mark.slow
def test_a_tree_goes_through_a_neck_that_the_first_guards_shut(rules):
    points, area = necked(15)
    terminals = [*points.real.argsort()[[0, 1, -1]], shapely.Point(8e4, 3e4)]
    validate(secure_tree(series(points), terminals, area=area, rules=rules), series(points))


def test_a_tree_of_format_version_2_still_verifies(cli, engine):
    assert cli("verify", ROOT / "tests/data/format_2_tree.gpkg", PLACES, "--engine", engine)[0] == 0


def bounds_of(network, points, rules):
    """By tours and by coarse balls, before they are cut down to the cost."""
    diagram = network._planner.diagram
    planar = network._planner.prepared(diagram, network._sites.rules(rules), silent)
    terminals = [diagram.at(point) for point in points]
    search = _TreeSearch(Problem(diagram, planar, Context()), terminals)
    boxes = first_boxes(search.region, 0.0, 1000, silent)
    by_tours = bound_by_tours(search._unruled, search._spanning, planar.least_price(diagram))
    return by_tours, bound_by_balls(search.region, terminals, search.new_ends, boxes, silent)


@pytest.mark.parametrize(("count", "by_tours", "by_balls"), [(4, 12, 12), (10, 12, 0)])
def test_the_bounds_of_terminals_on_a_row_worked_by_hand(count, by_tours, by_balls):
    """They are three hops apart, and each site costs 2. A result would hide a bound over its cost.

    The tour of four has 18 hops, so a tree has 9 links and 6 more sites. Of ten, all that is known
    is that a tour has a spanning tree's 27 hops and 3 more.
    """
    network, rules = Network(series(np.arange(28) * 100 + 0j)), Rules(build_cost=2, secure_cost=2)
    tours, balls = bounds_of(network, 300 * np.arange(count) + 0j, rules)
    assert tours == by_tours and by_balls / 3 <= balls <= by_balls


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_no_bound_is_above_a_tree_that_stands(seed):
    sites, rules = uniform(300, seed), Rules(build_cost=2, secure_cost=2)
    network = Network(series(sites))
    assert 0 < max(bounds_of(network, sites[:4], rules)) <= 2 * network.tree(range(4)).cost
