"""Short ranges on open land: known answers, and the spacing bound against a slow count."""

import math

import numpy as np
import pytest
import shapely
from helpers import CHAMPAIGN, PEORIA, series, uniform, validate
from scipy.sparse.csgraph import dijkstra

from ssp_gis import Network, Rules, secure_corridor
from ssp_gis.core.common.progress import silent
from ssp_gis.core.optimise.links.region import SearchRegion
from ssp_gis.core.optimise.spacing_bound import SpacingBound


def slow_spacing_bound(points, metres, price):
    """From the first point to the second, over all pairs, with every site at 1."""
    relays = np.ceil(abs(points[:, None] - points) / (2 * metres)) - 1
    return dijkstra(relays.clip(0) * price + 1, indices=0)[1] - 1


def question(seed):
    dice = np.random.default_rng(seed)
    return uniform(150, seed), float(dice.uniform(150, 900)), int(dice.choice([1, 3, 8]))


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_is_that_of_all_pairs(seed):
    points, metres, price = question(seed)
    network = Network(series(points))
    diagram, rules = network._planner.diagram, Rules(max_range=metres, build_cost=price)
    planar = network._planner.prepared(diagram, network._sites.rules(rules), silent)
    spacing = SpacingBound(
        SearchRegion(diagram, planar), [diagram.at(point) for point in points[:2]]
    )
    assert spacing.spread(0, silent).cost[1] == slow_spacing_bound(points, metres, price)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.sampled
def test_a_corridor_comes_near_its_spacing_bound(seed):
    points, metres, price = question(seed)
    sites, least = series(points), slow_spacing_bound(points, metres, price)
    corridor = secure_corridor(sites, 0, 1, rules=Rules(max_range=metres, build_cost=price))
    assert least <= corridor.cost_lower_bound <= corridor.cost <= least * 1.02 + price
    assert corridor.summary["longest_link_m"] <= 2 * metres
    validate(corridor, sites, shakes=0)


@pytest.mark.parametrize(("metres", "cost"), [(100, 670), (50, 1341)])
@pytest.mark.slow
def test_known_answers_are_proved(illinois, metres, cost):
    corridor = secure_corridor(illinois, PEORIA, CHAMPAIGN, rules=Rules(max_range=metres))
    assert corridor.cost == cost and corridor.optimal


@pytest.mark.parametrize("metres", [400, 100])
@pytest.mark.slow
def test_a_string_goes_round_a_lake_along_its_corners(metres):
    sites = series([0, 6e4, -1e4 - 3e4j, 7e4 - 3e4j, -1e4 + 3e4j, 7e4 + 3e4j])
    lake = shapely.box(2e4, -1e4, 4e4, 1.2e4)
    corridor = secure_corridor(sites, 0, 1, rules=Rules(max_range=metres, no_build=lake))
    way_round = 2 * math.hypot(2e4, 1e4) + 2e4
    assert corridor.cost <= 1.02 * way_round / (2 * metres)
    assert not corridor.inserted_sites.intersects(lake).any()
