"""Corridors under rules, against every pair of spots, sampled land, and known answers."""

import geopandas as gpd
import numpy as np
import pytest
import random_rules
import shapely
from helpers import CHAMPAIGN, PEORIA, chain_of, grid, point, points_of, series, uniform
from random_rules import obeys, priced

from ssp_gis import Network, Rules, SspError, secure_corridor
from ssp_gis.core.optimise.objective import Objective

QUINCY, DANVILLE = {"NAME": "Quincy city"}, {"NAME": "Danville city"}
ALPENA, PORT_HURON = {"NAME": "Alpena city"}, {"NAME": "Port Huron city"}


@pytest.mark.parametrize("first", range(0, 80, 10))
@pytest.mark.slow
def test_candidates_are_exact(first):
    assert sum(map(random_rules.check_candidates, range(first, first + 10))) >= 8


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.sampled
def test_no_sample_of_the_land_undercuts_the_bound(seed):
    random_rules.check_land(seed)  # Asserts every rule, and the bound.


@pytest.mark.parametrize("first", range(0, 45, 15))
@pytest.mark.slow
def test_awkward_sites_and_areas(first):
    assert sum(map(random_rules.check_awkward, range(first, first + 15))) >= 8


@pytest.mark.parametrize("seed", [42, 177])
def test_the_tolerance_holds_beside_twin_sites(seed):
    assert random_rules.check_awkward(seed)


@pytest.mark.parametrize(
    ("ends", "options", "costs", "baseline"),
    [
        ((QUINCY, DANVILLE), {"build_cost": 1.25}, [20.5], 24),
        ((QUINCY, DANVILLE), {"build_cost": 3}, [24], 24),
        ((PEORIA, CHAMPAIGN), {"max_range": 7000}, [10, 11], 13),
        ((PEORIA, CHAMPAIGN), {"max_range": 3000}, [22, 23], None),
        ((PEORIA, CHAMPAIGN), {"min_door": 1000}, [9, 10], 12),
    ],
)
@pytest.mark.sampled
def test_known_answers(illinois, ends, options, costs, baseline):
    corridor = secure_corridor(illinois, *ends, rules=(rules := Rules(**options)))
    assert corridor.cost in costs and corridor.cost_lower_bound >= costs[0]
    assert corridor.baseline_cost == baseline and (corridor.n_inserted == 0) == (costs == [24])
    obeys(corridor, illinois, rules)


@pytest.mark.sampled
@pytest.mark.parametrize("crs", [4269, 3857, 2253])
def test_no_site_stands_in_a_lake(michigan, shore, crs):
    sites, rules = michigan.to_crs(crs), Rules(build_within=shore.to_crs(3078))
    free, corridor = (secure_corridor(sites, ALPENA, PORT_HURON, rules=r) for r in (None, rules))
    assert not free.inserted_sites.to_crs(shore.crs).within(shore.geometry[0]).all()
    assert corridor.inserted_sites.to_crs(shore.crs).within(shore.geometry[0]).all()
    assert (free.cost, corridor.cost, corridor.optimal) == (9, 10, True)
    assert corridor.summary["hops_without_rules"] == 10 and corridor.tolerance_m > 100


def test_a_bound_that_is_not_reached_is_reported(michigan, shore, monkeypatch):
    monkeypatch.setattr(Objective, "most_rounds", 1)
    corridor = secure_corridor(michigan, ALPENA, PORT_HURON, rules=Rules(build_within=shore))
    assert not corridor.optimal and corridor.cost_lower_bound == 9
    assert "not proved cheapest: none can cost less than 9" in repr(corridor)


def test_with_no_rules_the_cost_counts_the_sites(illinois, peoria):
    for corridor in (peoria, secure_corridor(illinois, PEORIA, CHAMPAIGN, rules=Rules())):
        assert (corridor.cost, corridor.baseline_cost, corridor.cost_lower_bound) == (9, 11, 9)
        assert corridor.optimal and corridor.tolerance_m == peoria.tolerance_m
    tolerant = secure_corridor(illinois, PEORIA, CHAMPAIGN, tolerance=400)
    assert (tolerant.cost, tolerant.cost_lower_bound, tolerant.optimal) == (10, 9, False)
    assert secure_corridor(illinois, 5, 5, rules=Rules(build_cost=2)).cost == 0


def test_a_range_is_in_ground_metres_and_may_be_met_exactly():
    sites = series(grid(6) * 100)
    assert secure_corridor(sites, 0, 5, rules=Rules(max_range=50, candidates=sites[:0])).hops == 5
    feet = series(grid(6) * 100 + 1e6 + 18e5j, 3435)
    rules = Rules(max_range=15.25, candidates=feet[:0])
    assert secure_corridor(feet, 0, 5, rules=rules).disks.radius_m.max() == pytest.approx(
        15.24, 1e-3
    )


@pytest.mark.slow
def test_all_seven_rules_with_a_via_site_a_tolerance_and_an_area():
    random, sites = np.random.default_rng(0), uniform(150)
    sites = priced(sites, random.integers(1, 5, 150) * 1.0)
    land = gpd.GeoDataFrame(
        {"price": [1.0, 0.5]}, geometry=[shapely.box(0, 0, 6e4, 1e5), shapely.box(0, 4e4, 1e5, 5e4)]
    )
    rules = Rules(
        build_within=land,
        candidates=priced(uniform(300), random.uniform(0, 2, 300)),
        no_build=series(uniform(40)).buffer(4000),
        build_cost="price",
        secure_cost="price",
        max_range=9000,
        min_door=500,
    )
    area = shapely.box(0, 0, 1e5, 1e5) - shapely.box(4e4, 6e4, 7e4, 1e5)
    ends, via = (point(1e4 + 9e4j), point(9e4 + 9e4j)), point(5e4 + 45e3j)
    corridor = secure_corridor(sites, *ends, area=area, via=[via], tolerance=50, rules=rules)
    assert corridor.tolerance_m >= 50 and corridor.inserted_sites.query("pinned").cost.tolist() == [
        0.5
    ]
    obeys(corridor, sites, rules)


def test_legs_that_double_back_share_their_candidates():
    sites, spots = series([0, 1000, 500 + 900j, 500 - 900j]), series([330, 670])
    rules = Rules(candidates=spots, max_range=200)
    corridor = secure_corridor(sites, 0, 0, via=[1], rules=rules)
    assert chain_of(corridor)[0].tolist() == [0, 330, 670, 1000, 670, 330, 0]
    obeys(corridor, sites, rules)


def test_a_via_site_must_obey_the_rules():
    sites = priced(grid(5) * 100, np.where(np.arange(25) == 12, np.nan, 1))
    with pytest.raises(SspError, match="via site 1 stands where building is forbidden"):
        secure_corridor(
            sites, 0, 24, via=[point(150 + 150j)], rules=Rules(no_build=shapely.box(0, 0, 200, 200))
        )
    with pytest.raises(SspError, match="via site 1 has no price"):
        secure_corridor(sites, 0, 24, via=[12], rules=Rules(secure_cost="price"))
    assert secure_corridor(sites, 12, 13, rules=Rules(secure_cost="price")).cost == 0


@pytest.mark.sampled
@pytest.mark.parametrize("kind", ["land", "candidates", "range"])
def test_a_matrix_equals_single_corridors(kind):
    sites = series(uniform(80))
    options = {
        "land": {"no_build": shapely.box(2e4, 2e4, 8e4, 8e4)},
        "candidates": {"candidates": series(uniform(200)), "build_cost": 0.5},
        "range": {"candidates": series(uniform(200)), "max_range": 9000},
    }
    network, rules = Network(sites), Rules(**options[kind])
    for row in network.matrix([0, 1], [1, 2, 3], rules=rules).itertuples():
        corridor = network.corridor(row.origin, row.destination, rules=rules)
        assert (row.hops, row.cost, row.optimal) == (corridor.hops, corridor.cost, corridor.optimal)
        assert np.nan_to_num(row.baseline_cost, nan=-1) == (
            -1 if corridor.baseline_cost is None else corridor.baseline_cost
        )


@pytest.mark.slow
def test_progress_rises_and_cancels(michigan, shore):
    network, fractions = Network(michigan), []
    network.corridor(ALPENA, PORT_HURON, rules=Rules(build_within=shore), progress=fractions.append)
    assert fractions == sorted(fractions) and len(set(fractions)) > 10 and fractions[-1] == 1
    for stop in (0.05, 0.32):
        with pytest.raises(ZeroDivisionError):
            rules = Rules(build_within=shore, build_cost=1 + stop)
            network.corridor(
                ALPENA, PORT_HURON, rules=rules, progress=lambda f, stop=stop: 1 / (f < stop)
            )
    assert len(points_of(network.corridor(ALPENA, PORT_HURON, rules=rules).inserted_sites))
