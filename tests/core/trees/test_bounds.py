"""A tree's bounds: against an exact integer programme, its dearest pair, and even spacing."""

import numpy as np
import pytest
import shapely
from helpers import points_of, series, uniform, validate
from random_rules import priced
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from slow_prices import links_among

from ssp_gis import Network, Rules, secure_tree
from ssp_gis.core.common.progress import silent
from ssp_gis.core.optimise.links.graph import Graph
from ssp_gis.core.optimise.links.region import SearchRegion
from ssp_gis.core.optimise.links.spots import spots_at
from ssp_gis.core.results import words
from ssp_gis.core.trees.ascent import Ascent
from ssp_gis.core.trees.bounds import bound_by_spacing
from ssp_gis.core.trees.many import rounded_up


def exact_cost(links, prices, n_terminals):
    """The first node sends a unit of flow to each other terminal, through nodes that are bought."""
    tail, head = np.array([(a, b) for a, near in enumerate(links) for b in near]).T
    size, each = len(links), sparse.eye(n_terminals - 1)
    leaving, entering = (
        sparse.csr_matrix((np.ones(len(tail)), (node, np.arange(len(tail)))), (size, len(tail)))
        for node in (tail, head)
    )
    demand = (np.eye(size)[1:n_terminals] - np.eye(size)[0]).ravel()
    bought = sparse.vstack([sparse.eye(size)] * (n_terminals - 1))
    flows = sparse.hstack([0 * bought, sparse.kron(each, entering - leaving)])
    paid = sparse.hstack([-bought, sparse.kron(each, entering)])
    cost = np.zeros(flows.shape[1])
    cost[n_terminals:size] = prices[n_terminals:]
    constraints = [LinearConstraint(flows, demand, demand), LinearConstraint(paid, ub=0)]
    whole = np.arange(len(cost)) < size
    return milp(cost, constraints=constraints, integrality=whole, bounds=Bounds(0, 1)).fun


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.sampled
def test_the_exact_cost_lies_between_the_bound_and_the_cost(seed):
    dice, sites, spots = np.random.default_rng(seed), uniform(70, seed), uniform(30, seed + 99)
    prices = dice.integers(1, 2 + 4 * (seed % 2), 100).astype(float)
    candidates, metres = priced(spots, prices[70:]), 2e4 if seed % 3 else None
    rules = Rules(candidates=candidates, build_cost="price", secure_cost="price", max_range=metres)
    area = shapely.box(-1e3, -1e3, 1.01e5, 1.01e5)
    tree = secure_tree(priced(sites, prices[:70]), range(10), area=area, rules=rules)
    blockers = np.append(sites, points_of(tree.guards))
    exact = exact_cost(links_among(np.append(sites, spots), blockers, area, metres), prices, 10)
    assert 0.85 * exact <= tree.cost_lower_bound <= exact + 1e-6
    assert exact - 1e-6 <= tree.cost <= 1.1 * exact


def graph_of(network, rules):
    """Of the existing sites alone."""
    diagram = network._planner.diagram
    planar = network._planner.prepared(diagram, network._sites.rules(rules), silent)
    return Graph(SearchRegion(diagram, planar), spots_at(np.zeros(0, complex)), silent)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 4])  # In most cases this small, the first order is exact.
def test_other_orders_raise_the_ascent_but_never_above_the_exact_cost(seed):
    sites, area = uniform(120, seed), shapely.box(-1e3, -1e3, 1.01e5, 1.01e5)
    network = Network(series(sites), area=area)
    graph, diagram = graph_of(network, Rules(secure_cost=2)), network._planner.diagram
    exact = exact_cost(
        links_among(sites, np.append(sites, diagram.guards), area, None), np.full(120, 2), 16
    )
    ascent = Ascent(graph, graph.nodes_of(list(map(diagram.at, sites[:16]))), 1e3, silent)
    first = ascent.bound
    ascent.improve(1e3, silent)
    assert first < ascent.bound <= exact + 1e-6


@pytest.mark.parametrize("dearest", [1, 3])
def test_the_moves_of_an_improved_ascent_prove_its_bound(dearest):
    """Each move charges every way from the root to its terminal, and no arc is overcharged."""
    sites, prices = uniform(600), np.random.default_rng(0).uniform(1, dearest, 600)
    network = Network(priced(sites, prices))
    graph = graph_of(network, Rules(secure_cost="price"))
    terminals = graph.nodes_of(list(map(network._planner.diagram.at, sites[:40])))
    ascent = Ascent(graph, terminals, 1e3, silent)
    first = ascent.bound
    ascent.improve(1e3, silent)
    arcs, shape = (ascent._tail, ascent._head), (graph.size, graph.size)
    charged, proved = np.zeros(len(arcs[0])), 0.0
    for move in ascent._moves:
        charge = np.bincount(move.arcs, move.fall, len(charged))
        ways = dijkstra(sparse.csr_matrix((charge + 1e-15, arcs), shape), indices=terminals[0])
        charged, proved = charged + charge, proved + ways[move.terminal]
    assert (charged <= np.where(np.isin(arcs[1], terminals), 0, graph.price[arcs[1]]) + 1e-9).all()
    assert first < ascent.bound <= proved + 1e-9


@pytest.mark.parametrize(
    ("bound", "prices", "rounded"),
    [
        (10.5, [0, 1, 3, np.inf], 11),
        (10 + 1e-12, [1, 3], 10),
        (50_000, [15_000, 120_000], 60_000),
        (10.5, [2, 3], 10.5),
        (2.0**900, [2.0**-900, 2.0**900], 2.0**900),
        (0, [0, np.inf], 0),
    ],
)
def test_a_bound_rises_to_a_cost_that_the_prices_can_add_up_to(bound, prices, rounded):
    assert rounded_up(bound, np.array(prices, float)) == rounded


def test_the_ascent_takes_no_more_than_is_left_of_an_arc():
    """Each gap between the terminals needs one site, so the bound is the sum of their prices."""
    row, prices = 1000.0 * np.arange(7), np.array([0, 1, 0, 1.3, 0, 2.1, 0])
    network = Network(priced(row + 1j * (row % 2000 > 0), prices), area="box")
    graph = graph_of(network, Rules(secure_cost="price", max_range=600))
    terminals = graph.nodes_of([network._planner.diagram.at(complex(x)) for x in row[::2]])
    assert Ascent(graph, terminals, 100.0, silent).bound == pytest.approx(4.4)


@pytest.mark.parametrize(("side", "metres", "sites"), [(1e4, 100, 85), (1700, 500, 1)])
def test_the_spacing_bound_allows_for_a_fork(side, metres, sites):
    """Three spokes from a triangle's middle take 29 links each, or one each at the longer range."""
    corners = side / np.sqrt(3) * np.exp(2j * np.pi * np.arange(3) / 3)
    network = Network(series(corners))
    diagram, rules = network._planner.diagram, network._sites.rules(Rules(max_range=metres))
    region = SearchRegion(diagram, network._planner.prepared(diagram, rules, silent))
    assert (
        0.9 * sites
        <= bound_by_spacing(region, list(map(diagram.at, corners)), 1e3, silent)
        <= sites
    )


@pytest.mark.slow
def test_ten_terminals_alone_are_no_dearer_than_relays_on_their_spanning_tree():
    points, metres = uniform(10), 1500
    lengths = minimum_spanning_tree(abs(points[:, None] - points)).data
    tree = secure_tree(series(points), range(10), area="box", rules=Rules(max_range=metres))
    relays = (np.ceil(lengths / (2 * metres)) - 1).sum()
    assert 0.6 * tree.cost <= tree.cost_lower_bound <= tree.cost <= relays
    validate(tree, series(points), shakes=0)


@pytest.mark.parametrize("rules", [None, Rules(build_cost=3), Rules(max_range=700, build_cost=4)])
@pytest.mark.sampled
def test_the_bound_is_that_of_the_dearest_pair_at_least(rules):
    """Nine terminals huddle at one side, and the tenth lies at the other."""
    points = uniform(400)
    far, near = abs(points - 1e5).argmin(), abs(points - 1e5j).argsort()[:9]
    network = Network(series(points))
    nearest = min(network.corridor(far, one, rules=rules).cost_lower_bound for one in near[-4:])
    assert network.tree([far, *near], rules=rules).cost_lower_bound >= nearest


def test_a_bound_of_0_is_not_stated():
    figures = dict(secure_tree(series(uniform(60)), range(4), rules=Rules(build_cost=2)).summary)
    said = str(words.cost_details({**figures, "optimal": False, "cost_lower_bound": 0.0}))
    assert "not proved cheapest" in said and "less than" not in said
