"""Many questions of each seeded input, which share the slow method's work.

Each is solved in full, and its doors are measured by brute force. The other random cases also check
the layers. For more than the tests run: python tests/support/random_questions.py FIRST_SEED COUNT
"""

import collections

import numpy as np
import random_cases
import random_rules
import shapely
from helpers import points_of, series
from slow_prices import cheapest, cheapest_tree, links_among
from slow_search import door_width, hops_to_each

from ssp_gis import Network, NoCorridorError, Rules

ASKED = collections.Counter()


def doors_are_open(result):
    diagram, layout = result._layers._diagram, result._layers.route.layout
    everything = np.concatenate([diagram.sites, diagram.guards, layout.points])
    for a, b in zip(*layout.link_ends):
        assert door_width(a, b, everything) > 0


def corridors(seed):
    """From one start to every site: against the slow search, the reach map and the matrix."""
    sites, start, _, area = random_cases.case(seed)
    network = Network(series(sites), area=area)
    diagram, home = network._planner.diagram, network.corridor(start, start)
    rows = diagram.row_of_site[diagram.securable].tolist()
    table = network.reach(start).sites.loc[rows, ["hops", "baseline_hops"]]
    counts = table.to_numpy(float, na_value=np.inf)
    if isinstance(start, int):
        matrix = network.matrix([start], rows)[["hops", "baseline_hops"]]
        assert (matrix.to_numpy(float, na_value=np.inf) == counts).all()
    plain = np.zeros(len(rows), bool)
    for k, row in enumerate(rows):
        try:
            corridor = network.corridor(start, row)
        except NoCorridorError:
            assert counts[k, 0] == np.inf
            continue
        baseline = np.inf if corridor.baseline_hops is None else corridor.baseline_hops
        assert [corridor.hops, baseline] == list(counts[k])
        doors_are_open(corridor)
        plain[k] = corridor._layers._diagram is diagram
    source = points_of(home.secured_sites)[0]
    usable = np.unique(np.append(sites[rows], source))
    points = np.concatenate([usable, np.setdiff1d(diagram.sites, usable), diagram.guards])
    if len(points) > 400:
        return False
    near = home.study_area.geometry[0].buffer(1e-7 * diagram.area.extent)
    question = (
        points,
        len(usable),
        usable.searchsorted(source),
        usable.searchsorted(sites[rows]),
        near,
    )
    fewest = hops_to_each(*question, 1e-9)
    exact = (fewest == counts).all(axis=1) & plain
    ASKED.update(
        {"corridors": int(exact.sum()), "corridors within bounds": int((plain & ~exact).sum())}
    )
    # The slow search passes through walls, and the two resolve slivers differently.
    assert (fewest[:, 0] <= counts[:, 0])[plain & np.isfinite(fewest[:, 0])].all()
    if isinstance(area, str) and not exact.all():
        assert (fewest[:, 1] <= counts[:, 1])[plain].all()
        assert (counts <= hops_to_each(*question, 1e-4))[plain].all()
    return exact.all()


def _priced(seed, most, most_spots):
    random, sites, spots, limits = random_rules.case(seed, most)
    limits.pop("min_door", None)  # With one, the slow methods give only a bound.
    spots, network = spots[:most_spots], Network(sites)
    rules = Rules(candidates=spots, build_cost="price", secure_cost="price", **limits)
    home, nodes = network.corridor(0, 0), np.append(points_of(sites), points_of(spots))
    ground = points_of(home.guards), home.study_area.geometry[0]
    shapely.prepare(ground[1])
    return random, network, rules, nodes, np.append(sites.price, spots.price), ground, limits


def under_rules(seed):
    """Candidates, prices and a range, against every pair of spots."""
    random, network, rules, nodes, prices, (guards, area), limits = _priced(seed, 35, 35)
    size = network._planner.n_sites
    links = links_among(nodes, np.append(nodes[:size], guards), area, **limits)
    failed = 0
    for _ in range(2 * size):
        start, end = random.choice(size, 2, replace=False).tolist()
        right = cheapest(links, prices, start, end)
        if right is None and (failed := failed + 1) > 1:  # Saying why not is slow.
            continue
        try:
            corridor = network.corridor(start, end, rules=rules)
        except NoCorridorError:
            assert right is None
        else:
            assert (corridor.cost, corridor.hops, corridor.optimal) == (*right, True)
            doors_are_open(corridor)
        ASKED["under rules"] += 1
    return True


def trees(seed):
    """The same rules, against every subset of the sites and candidates."""
    random, network, rules, nodes, prices, ground, limits = _priced(seed, 12, 3)
    size, known = network._planner.n_sites, {}
    for _ in range(3 * size):
        terminals = random.permutation(size)[: random.choice([3, 3, 4, 5, 6])].tolist()
        right = cheapest_tree(nodes, prices, size, terminals, *ground, known, **limits)
        try:
            tree = network.tree(terminals, rules=rules)
        except NoCorridorError:
            assert right is None
        else:
            assert (tree.cost, tree.optimal) == (right, True)
            doors_are_open(tree)
        ASKED["trees"] += 1
    return True


def check(seed):
    return {0: trees, 1: under_rules, 2: under_rules}.get(seed % 31, corridors)(seed)


if __name__ == "__main__":
    try:
        random_cases.run(check, "wholly equal to the slow method")
    finally:
        print(f"{ASKED.total():,} questions:", dict(ASKED))
