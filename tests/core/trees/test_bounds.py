"""A tree's bounds: against an exact integer programme, its dearest pair, and straight beads."""

import numpy as np
import pytest
import shapely
from helpers import points_of, series, uniform, validate
from random_rules import priced
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import minimum_spanning_tree
from slow_prices import links_among

from ssp_gis import Network, Rules, secure_tree
from ssp_gis.core import words
from ssp_gis.core.cheapest.graph import Graph
from ssp_gis.core.cheapest.lens import whole_lens
from ssp_gis.core.cheapest.spots import spots_at
from ssp_gis.core.progress import silent
from ssp_gis.core.trees.ascent import ascend
from ssp_gis.core.trees.bounds import bound_by_beads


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


def test_the_ascent_takes_no_more_than_is_left_of_an_arc():
    """Each gap between the terminals needs one site, so the bound is the sum of their prices."""
    row, prices = 1000.0 * np.arange(7), np.array([0, 1, 0, 1.3, 0, 2.1, 0])
    network = Network(priced(row + 1j * (row % 2000 > 0), prices), area="box")
    diagram, rules = network._planner.diagram, Rules(secure_cost="price", max_range=600)
    lens = whole_lens(
        diagram, network._planner.prepared(diagram, network._sites.rules(rules), silent)
    )
    graph = Graph(lens, spots_at(np.zeros(0, complex)), silent)
    terminals = graph.nodes_of([diagram.at(complex(x)) for x in row[::2]])
    assert ascend(graph, terminals, 100.0, silent).bound == pytest.approx(4.4)


@pytest.mark.parametrize(("side", "metres", "sites"), [(1e4, 100, 85), (1700, 500, 1)])
def test_the_beads_allow_for_a_fork(side, metres, sites):
    """Three spokes from a triangle's middle take 29 links each, or one each at the longer range."""
    corners = side / np.sqrt(3) * np.exp(2j * np.pi * np.arange(3) / 3)
    network = Network(series(corners))
    diagram, rules = network._planner.diagram, network._sites.rules(Rules(max_range=metres))
    lens = whole_lens(diagram, network._planner.prepared(diagram, rules, silent))
    assert 0.9 * sites <= bound_by_beads(lens, list(map(diagram.at, corners)), 1e3, silent) <= sites


@pytest.mark.slow
def test_ten_terminals_alone_are_no_dearer_than_beads_on_their_spanning_tree():
    points, metres = uniform(10), 1500
    lengths = minimum_spanning_tree(abs(points[:, None] - points)).data
    tree = secure_tree(series(points), range(10), area="box", rules=Rules(max_range=metres))
    beads = (np.ceil(lengths / (2 * metres)) - 1).sum()
    assert 0.6 * tree.cost <= tree.cost_lower_bound <= tree.cost <= beads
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
