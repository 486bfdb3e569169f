"""A corridor that passes its own start or end on the way to a via site pays nothing for them."""

from itertools import pairwise

import numpy as np
import pytest
import random_rules
import shapely
from helpers import chain_of, point, points_of, series, uniform, validate
from random_cases import verify_stored
from random_rules import obeys, priced
from slow_prices import cheapest, links_among

from ssp_gis import Network, NoCorridorError, Rules, read_result, secure_corridor

ROW = np.arange(7) * 1000 + 0j


@pytest.mark.sampled
@pytest.mark.parametrize("build", [{"candidates": series([])}, {"build_cost": 9}])
@pytest.mark.parametrize("price", [10, np.nan])
@pytest.mark.parametrize(("start", "end"), [(2, 4), (4, 2)])
def test_the_way_back_from_a_via_site_passes_an_end(start, end, price, build):
    """From 2 to 0 and back to 4: sites 1, 0 and 3 cost 1 each, however often they are passed."""
    sites = priced(ROW, [1, 1, price, 1, 1, 1, 1])
    rules = Rules(secure_cost="price", max_range=500, **build)
    corridor = secure_corridor(sites, start, end, via=[0], rules=rules)
    assert (corridor.cost, corridor.baseline_cost, corridor.optimal) == (3, 3, True)
    verify_stored(corridor, sites)


def test_an_end_where_no_site_stood_is_passed_as_well():
    sites, rules = series(np.delete(ROW, 2)), Rules(max_range=500, candidates=series([]))
    corridor = secure_corridor(sites, point(2000 + 0j), 3, via=[0], rules=rules)
    assert chain_of(corridor)[0].tolist() == [2000, 1000, 0, 1000, 2000, 3000, 4000]
    assert (corridor.cost, corridor.optimal, corridor.n_inserted) == (3, True, 0)
    verify_stored(corridor, sites)


@pytest.mark.slow
def test_an_end_on_the_way_saves_a_site_on_open_land():
    """The end stands where the way to the via site would build. Counting hops misses the saving."""
    network = Network(sites := series(uniform(300)))
    start, via = point(1e4 + 1e4j), point(9e4 + 9e4j)
    rules = Rules(build_cost=1, secure_cost=5)
    way = network.corridor(start, via, rules=rules)
    assert way.n_secured == 0
    end = way.inserted_sites.geometry[2]
    corridor = network.corridor(start, end, via=[via], rules=rules)
    assert corridor.cost == (way.cost - 1) + 1  # The way back passes the same sites.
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
        costs = [cost for cost, _ in legs]
        assert max(costs) - 1e-9 <= corridor.cost <= sum(costs) + 2 + 1e-9 and corridor.optimal
        obeys(corridor, sites, rules)


SPUR = series([0, 8000, 4000, 4000 + 8000j])
WIDE = shapely.box(-2e4, -2e4, 3e4, 3e4)


@pytest.mark.parametrize("budget", [None, 1])
def test_one_mast_serves_the_way_to_a_via_site_and_back(budget, tmp_path):
    rules = Rules(max_link=4500, build_cost=100, max_new=budget)
    plan = Network(SPUR, area=WIDE).corridor(0, 1, via=[3], rules=rules)
    assert (plan.n_inserted, plan.n_secured, plan.cost, plan.optimal) == (1, 2, 102, True)
    obeys(plan, SPUR, rules)
    verify_stored(plan, SPUR)
    plan.to_file(tmp_path / "plan.gpkg")
    assert read_result(tmp_path / "plan.gpkg")._steps() == plan._steps()
    assert [step.role for step in plan._steps()][3:] == ["secured", "again", "again", "end"]


def test_with_no_rules_the_way_back_retraces_the_way_out():
    network = Network(sites := series(uniform(300)))
    out, there_and_back = network.corridor(0, 1), network.corridor(0, 0, via=[1])
    assert there_and_back.hops == 2 * out.hops and out.n_inserted
    assert (there_and_back.cost, there_and_back.optimal) == (out.cost + 1, True)
    validate(there_and_back, sites)


def test_existing_sites_alone_do_not_pass_a_new_via_site():
    plan = secure_corridor(SPUR, 0, 1, via=[point(4000 + 4000j)], area=WIDE)
    assert (plan.baseline_hops, plan.baseline_cost, len(plan.baseline_path)) == (None, None, 0)
