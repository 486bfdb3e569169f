"""A corridor that passes its own start or end on the way to a via site pays nothing for them."""

from itertools import pairwise

import numpy as np
import pytest
import random_rules
from helpers import chain_of, point, points_of, series, uniform
from random_cases import verify_stored
from random_rules import obeys, priced
from slow_prices import cheapest, links_among

from ssp_gis import Network, NoCorridorError, Rules, secure_corridor

ROW = np.arange(7) * 1000 + 0j


@pytest.mark.sampled
@pytest.mark.parametrize("build", [{"candidates": series([])}, {"build_cost": 9}])
@pytest.mark.parametrize("price", [10, np.nan])
@pytest.mark.parametrize(("start", "end"), [(2, 4), (4, 2)])
def test_the_way_back_from_a_via_site_passes_an_end(start, end, price, build):
    """From 2 to 0 and back to 4: sites 1, 0, 1 and 3 cost 1 each."""
    sites = priced(ROW, [1, 1, price, 1, 1, 1, 1])
    rules = Rules(secure_cost="price", max_range=500, **build)
    corridor = secure_corridor(sites, start, end, via=[0], rules=rules)
    assert (corridor.cost, corridor.baseline_cost, corridor.optimal) == (4, 4, True)
    verify_stored(corridor, sites)


def test_an_end_where_no_site_stood_is_passed_as_well():
    sites, rules = series(np.delete(ROW, 2)), Rules(max_range=500, candidates=series([]))
    corridor = secure_corridor(sites, point(2000 + 0j), 3, via=[0], rules=rules)
    assert chain_of(corridor)[0].tolist() == [2000, 1000, 0, 1000, 2000, 3000, 4000]
    assert (corridor.cost, corridor.optimal, corridor.n_inserted) == (4, True, 0)
    verify_stored(corridor, sites)


@pytest.mark.slow
def test_an_end_on_the_way_saves_a_site_on_open_land():
    """The end stands where the way to the via site would build. Counting hops misses the saving."""
    network = Network(sites := series(uniform(300)))
    start, via = point(1e4 + 1e4j), point(9e4 + 9e4j)
    rules = Rules(build_cost=1, secure_cost=5)
    way = network.corridor(start, via, rules=rules)
    assert way.n_secured == 0
    end, back = way.inserted_sites.geometry[2], way.hops - 3
    corridor = network.corridor(start, end, via=[via], rules=rules)
    assert corridor.cost_lower_bound == (way.cost - 1) + 1 + (back - 1)
    obeys(corridor, sites, rules)


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(40))
def test_against_every_pair_of_spots(seed):
    random, sites, spots, limits = random_rules.case(seed, 25)
    limits.pop("min_door", None)
    start, end, *via = map(int, random.choice(len(sites), 4, replace=False))
    sites.loc[[start, end], "price"] = random.choice([50, np.nan])
    sites["price"] = sites.price.clip(lower=0.5)
    sites.loc[via, "price"], spots["price"] = 1, spots.price + 0.5
    rules = Rules(candidates=spots, build_cost="price", secure_cost="price", **limits)
    network = Network(sites)
    free, nodes = network.corridor(start, end), np.append(points_of(sites), points_of(spots))
    fixed = np.append(points_of(sites), points_of(free.guards))
    links = links_among(nodes, fixed, free.study_area.geometry[0], **limits)
    prices, stops = np.append(sites.price, spots.price), [start, *via, end]
    prices[[start, end]] = 0
    legs = [cheapest(links, prices, *pair) for pair in pairwise(stops)]
    if None in legs:
        with pytest.raises(NoCorridorError):
            network.corridor(start, end, via=via, rules=rules)
    else:
        corridor = network.corridor(start, end, via=via, rules=rules)
        assert corridor.cost_lower_bound == pytest.approx(sum(cost for cost, _ in legs) + 2)
        obeys(corridor, sites, rules)
