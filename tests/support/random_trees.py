"""Seeded trees, each checked against slow methods.

The tests run a few dozen. For more: python tests/support/random_trees.py FIRST_SEED COUNT
"""

import contextlib
import itertools

import numpy as np
import shapely
from helpers import necked, point, points_of, series, validate
from random_cases import case as awkward_case
from random_cases import run, scatter, verify_stored
from random_rules import case, obeys, plots
from scipy.sparse.csgraph import minimum_spanning_tree
from slow_prices import cheapest_tree

from ssp_gis import Network, NoCorridorError, Rules


def spanning_cost(network, terminals, **options):
    """Of the best spanning tree of separate corridors."""
    costs = np.zeros((len(terminals),) * 2)
    for (i, a), (j, b) in itertools.combinations(enumerate(terminals), 2):
        try:
            costs[i, j] = network.corridor(a, b, **options).cost + 1
        except NoCorridorError:
            costs[i, j] = 1e9
    return minimum_spanning_tree(costs).sum() - len(terminals) + 1


def check_candidates(seed):
    """Against every subset of the sites and candidates, on the real diagram."""
    random, sites, spots, limits = case(seed, 14)
    spots, network = spots[:4], Network(sites)
    rules = Rules(candidates=spots, build_cost="price", secure_cost="price", **limits)
    count = min(int(random.choice([3, 3, 4, 4, 5, 6, 8])), len(sites) - 1)
    terminals = random.choice(len(sites), count, replace=False).tolist()
    nodes, given = np.append(points_of(sites), points_of(spots)), list(terminals)
    if random.random() < 0.25:
        nodes = np.append(nodes, random.dirichlet(np.ones(len(sites))) @ points_of(sites))
        terminals[0], given[0] = len(nodes) - 1, point(nodes[-1])
    free, costs = network.corridor(0, 0), np.concatenate([sites.price, spots.price, [0]])
    ground = len(sites), terminals, points_of(free.guards), free.study_area.geometry[0]
    right = cheapest_tree(nodes, costs, *ground, **limits)
    try:
        tree = network.tree(given, rules=rules)
    except NoCorridorError:
        assert right is None or "min_door" in limits
        return right is None
    obeys(tree, sites, rules)
    if "min_door" in limits:
        assert tree.cost_lower_bound <= right <= tree.cost
    else:
        costs[len(sites) :] = np.inf
        assert (tree.cost, tree.optimal) == (right, True)
        assert tree.baseline_cost == cheapest_tree(nodes, costs, *ground, **limits)
    if seed % 10 == 0:
        verify_stored(tree, sites)
    return tree.optimal


def check_land(seed):
    """No dearer than the corridors' spanning tree; and no tree over points beats the bound."""
    random, sites, _, limits = case(seed, 25)
    barred, network = plots(random, 4), Network(sites)
    options = {"no_build": barred, "secure_cost": "price", "build_cost": 1.5, **limits}
    rules, tries = Rules(**options), series(1e4 * scatter(random, 300))
    terminals = random.permutation(len(sites))[: random.choice([3, 4, 5, 9])].tolist()
    most = spanning_cost(network, terminals, rules=rules)
    try:
        tree = network.tree(terminals, rules=rules)
    except NoCorridorError:
        assert most > 1e8 or "min_door" in limits
        return True
    obeys(tree, sites, rules)
    assert tree.cost <= most or "min_door" in limits
    try:
        other = network.tree(terminals, rules=Rules(candidates=tries, **options))
        assert tree.cost_lower_bound <= other.cost
        roomy = network.tree(terminals, rules=rules, tolerance=30.0)
    except NoCorridorError:
        assert tree.baseline_cost is None
    else:
        obeys(roomy, sites, rules)
        assert (roomy.tolerance_m or np.inf) >= 30 and roomy.cost >= tree.cost_lower_bound
    if seed % 5 == 0:
        verify_stored(tree, sites)
    return tree.optimal


def check_awkward(seed):
    """With no rules, on degenerate sites and in odd areas."""
    points, start, end, area = awkward_case(seed)
    random, sites = np.random.default_rng(seed), series(points)
    network, inside = Network(sites, area=area), np.arange(len(points))
    if not isinstance(area, str):
        inside = inside[shapely.intersects_xy(shapely.make_valid(area), points.real, points.imag)]
    terminals = [start, end, *random.choice(inside, random.choice([1, 2, 4, 9])).tolist()]
    most = spanning_cost(network, terminals)
    try:
        tree = network.tree(terminals)
    except NoCorridorError:
        assert most > 1e8
        return True
    validate(tree, sites)
    assert tree.cost_lower_bound <= tree.cost <= most
    assert tree.baseline_cost is None or tree.cost <= tree.baseline_cost
    if seed % 4 == 0:
        verify_stored(tree, sites)
    return tree.optimal


def cornered(seed, snapped=0.0):
    """Locations by the corners of a neck, a star or the padded hull; some `snapped` onto them."""
    random = np.random.default_rng(seed)
    sites, area = necked(seed)
    if seed % 3:
        spokes = np.arange(2 * random.integers(3, 9))
        turn = (spokes + random.uniform(-0.4, 0.4, len(spokes))) / len(spokes)
        reach = 10 ** random.uniform(4.5 - 1.2 * (spokes % 2), 4.95 - 0.45 * (spokes % 2))
        star = 5e4 + 5e4j + reach * np.exp(2j * np.pi * turn)
        area = shapely.make_valid(shapely.Polygon(star.view(float).reshape(-1, 2)))
    network = Network(series(sites), area="hull" if seed % 6 == 5 else area)
    area = network.corridor(0, 0).study_area.geometry[0] if seed % 6 == 5 else area
    z = 10 ** random.uniform(-1, 3.5, 400) * np.exp(7j * random.random(400))
    corners = random.choice(shapely.get_coordinates(area).view(complex)[:, 0], 400)
    z += corners
    z = z[shapely.contains_xy(area, z.real, z.imag)][: random.integers(3, 5)]
    z = np.where(random.random(len(z)) < snapped, corners[: len(z)], z)
    return series(sites), network, [point(one) for one in dict.fromkeys(z)]


def check_cornered(seed, snapped=0.0):
    """Where corridors join some places, so do a tree and a corridor through them all."""
    sites, network, places = cornered(seed, snapped)
    try:
        for pair in itertools.combinations(places, 2):
            network.corridor(*pair)
    except NoCorridorError:
        return False
    tree = network.tree(places)
    validate(tree, sites)
    if tree._layers._diagram is network._planner.diagram:  # Else the guards differ.
        assert tree.cost <= spanning_cost(network, places)
    if seed % 2 and tree.tolerance_m:
        with contextlib.suppress(NoCorridorError):
            validate(network.tree(places, tolerance=1.2 * tree.tolerance_m), sites)
    rules = Rules(build_cost=0.5) if seed % 4 == 0 else None
    validate(network.corridor(places[0], places[-1], via=places[1:-1], rules=rules), sites)
    return tree.optimal


def check(seed):
    if seed % 16 == 15 and seed > 100:  # Some of these are slow, so the tests pick their own.
        return check_cornered(seed // 16, 0.6 * (seed % 32 == 31))
    if seed % 8 < 3:
        return check_awkward(2 * (seed // 8) + seed % 8) if seed % 8 < 2 else check_land(seed // 8)
    return check_candidates(seed)


if __name__ == "__main__":
    run(check, "proved cheapest")
