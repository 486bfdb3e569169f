"""A search that tests links as it needs them finds what one over all the links finds."""

import numpy as np
import pytest
import shapely
from helpers import series, uniform
from slow_search import door_width

from ssp_gis import Network, Rules
from ssp_gis.core.common.progress import silent
from ssp_gis.core.optimise.links.graph import Graph
from ssp_gis.core.optimise.links.spots import spots_at
from ssp_gis.core.optimise.links.tester import Tester as LinkTester
from ssp_gis.core.optimise.problem import Context, Problem

LIMITS = [{"max_link": 9000}, {"max_range": 5000}, {"min_door": 4000, "max_link": 15_000}]


def graph_of(n_sites, n_spots, limits, seed=0):
    network = Network(
        series(uniform(n_sites, seed)), area=shapely.box(-100, -100, 100_100, 100_100)
    )
    diagram = network._planner.diagram
    rules = network._planner.prepared(diagram, network._sites.rules(Rules(**limits)), silent)
    points = uniform(n_spots, seed + 1)
    spots = spots_at(points, price=np.random.default_rng(seed).uniform(1, 4, len(points)))
    return Graph(Problem(diagram, rules, Context()).whole_region(), spots, silent)


def never_test_all(graph):
    graph.expect = lambda searches: None
    return graph


@pytest.mark.parametrize("n_sites", [8, 60])
@pytest.mark.parametrize("limits", LIMITS)
def test_the_costs_are_those_over_all_links_with_and_without_bars(n_sites, limits):
    lazy, eager = never_test_all(graph_of(n_sites, 900, limits)), graph_of(n_sites, 900, limits)
    eager.arcs()
    toll, real = eager.tolls(), len(eager.points)
    source = np.array([eager.first + abs(eager.spots.point - 5e4 - 5e4j).argmin()])
    for _ in range(3):
        right, before = eager.spread(toll, source)
        np.testing.assert_allclose(lazy.spread(toll, source)[0][:real], right[:real])
        goal = int(np.where(right < np.inf, right, 0)[:real].argmax())
        assert lazy.spread(toll, source, goal=goal)[0][goal] == pytest.approx(right[goal])
        way = eager.way(before, goal)
        assert len(way) > 3 and lazy._untested is not None
        for graph in (lazy, eager):
            graph.bar(way[1:2], way[2:3])


def test_spots_far_from_all_sites_have_the_links_that_brute_force_finds():
    graph = graph_of(8, 300, LIMITS[0])
    spots, standing = graph.spots.point, graph.region.mesh.points
    assert (abs(spots[:, None] - standing).min(axis=1) > 9000).sum() > 50
    arcs = set(zip(*(nodes - graph.first for nodes in graph.arcs())))
    for i, j in zip(*np.nonzero(np.triu(abs(spots[:, None] - spots) < 12_000, 1))):
        is_open = door_width(spots[i], spots[j], np.append(standing, spots[[i, j]])) > 0
        assert ((i, j) in arcs) == (is_open and abs(spots[i] - spots[j]) <= 9000)


def test_the_tests_grow_as_the_candidates_do_and_not_as_their_pairs(monkeypatch):
    tested, linked = [], LinkTester.linked
    monkeypatch.setattr(
        LinkTester, "linked", lambda *given: tested.append(len(given[1])) or linked(*given)
    )
    counts = []
    for n_spots in (3000, 12_000):
        graph = graph_of(8, n_spots, LIMITS[0])
        graph.spread(graph.tolls(), np.array([graph.first]))
        counts.append(sum(tested))
        tested.clear()
    assert 0 < counts[1] < 6 * counts[0]
