"""The verifier's check of each rule, on corridors laid out by hand."""

import geopandas as gpd
import numpy as np
import pytest
from helpers import series
from random_rules import priced
from shapely import box

from ssp_gis import Network, NoCorridorError, Rules, VerificationError
from ssp_gis.core.ground.mesh import End
from ssp_gis.core.wave.chain import Layout, chain_of
from ssp_gis.core.wave.solution import verified

SITES = priced(
    np.array([0, 1200, 300 + 900j, 300 - 900j, 900 + 900j, 900 - 900j]), [1, 1, 2, 3, np.nan, 5]
)
"""A new site at (600, 0) is linked to the first two, through doors at x = 300 and x = 900.

Each door is 800 wide: the circle through (0, 0), (600, 0) and (300, 900) is centred at (300, 400).
"""


def route(between=(600,), sites=SITES, **rules):
    network = Network(sites, area=box(-5e3, -5e3, 5e3, 5e3))
    diagram = network._planner.diagram
    planar = network._planner.prepared(diagram, network._sites.rules(Rules(**rules)), float)
    stops = [diagram.at(complex(point)) for point in (0, *between, 1200)]
    stops = [End(stop.point, stop.site, stop.site < 0) for stop in stops]
    return verified(diagram, chain_of(stops).layout(), planar)


def test_the_range_is_met_at_the_nearest_point_of_each_door():
    assert route(max_range=300).links.gate.tolist() == pytest.approx([300, 900])
    with pytest.raises(VerificationError, match="out of the range of 299 m"):
        route(max_range=299)


def test_a_door_that_lies_to_one_side_needs_more_range():
    """The door of the first link now begins at (300, 400), which is 500 from both its sites."""
    sites = series([0, 1200, 300 - 100j])
    assert route(sites=sites, max_range=501).links.gate[0].imag > 400
    with pytest.raises(VerificationError, match=r"Link 1 .* out of the range"):
        route(sites=sites, max_range=499)


def test_a_link_must_be_within_the_shorter_of_its_two_ranges():
    assert route(sites=SITES.assign(own=300), site_range="own", max_range=900).cost == 1
    with pytest.raises(VerificationError, match="out of the range of 299 m"):
        route(sites=SITES.assign(own=299), site_range="own", max_range=900)


def test_a_door_must_be_wide_enough():
    assert route(min_door=800).links.door.tolist() == pytest.approx([800, 800])
    with pytest.raises(VerificationError, match="narrower than 801 m"):
        route(min_door=801)


def test_a_new_site_pays_the_lowest_price_that_applies():
    plots = [box(500, -50, 700, 50), box(0, -99, 999, 99), box(0, 200, 999, 300)]
    land = gpd.GeoDataFrame({"price": [4, 7, 1]}, geometry=plots)
    assert route(build_within=land, build_cost="price").costs.tolist() == [0, 4, 0]
    for price, paid, row in ((3, 3, 1), (6, 4, -1)):
        spots = priced(np.array([610, 600 + 0j]), [0, price])
        found = route(build_within=land, candidates=spots, build_cost="price")
        assert (found.costs[1], found.candidate[1]) == (paid, row)


def test_an_existing_site_pays_its_own_price_or_cannot_be_used():
    assert route([300 - 900j, 900 - 900j], secure_cost="price").costs.tolist() == [0, 3, 5, 0]
    with pytest.raises(VerificationError, match="step 2 has no price"):
        route([300 + 900j, 900 + 900j], secure_cost="price")


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"no_build": box(599, -1, 601, 1)}, "where building is forbidden"),
        ({"no_build": box(0, -9, 999, 9), "candidates": series([600])}, "is forbidden"),
        ({"build_within": box(601, -9, 700, 9)}, "nor on the land"),
        ({"build_within": box(0, -9, 999, 9) - box(599, -1, 601, 1)}, "nor on the land"),
        ({"candidates": series([600.1])}, "neither on a usable candidate"),
    ],
)
def test_a_new_site_needs_a_place_where_it_may_stand(rules, words):
    with pytest.raises(VerificationError, match=words):
        route(**rules)


@pytest.mark.parametrize(
    ("rules", "room"),
    [
        ({"no_build": box(500, 30, 700, 90)}, 30),
        ({"build_within": box(580, -90, 700, 90)}, 20),
        ({"build_within": [box(500, -40, 601, 90), box(601, -40, 700, 90)]}, 40),
        ({"max_range": 325}, 50),
    ],
)
def test_the_room_keeps_the_land_and_the_range(rules, room):
    assert route(**rules).links.room.min() == pytest.approx(0.999 * room, rel=1e-3)


def test_a_layout_may_hold_a_cycle():
    """Two ways between the ends: by a new site, and by two existing ones."""
    diagram = Network(SITES, area=box(-5e3, -5e3, 5e3, 5e3))._planner.diagram
    stops = [diagram.at(complex(point)) for point in (0, 600, 1200, 900 - 900j, 300 - 900j)]
    chain = chain_of([End(stop.point, stop.site, stop.site < 0) for stop in stops])
    nodes = np.arange(5)
    ring = Layout(
        *chain[:3], np.isin(nodes, [0, 2]), nodes, np.roll(nodes, -1), nodes * np.nan + 0j
    )
    found = verified(diagram, ring)
    assert found.cost == 3 and len(found.links.door) == 5 and found.room > 0
    with pytest.raises(VerificationError, match="Link 5"):
        verified(
            diagram, ring._replace(tail=np.array([0, 1, 2, 3, 2]), head=np.array([1, 2, 3, 4, 0]))
        )


def test_a_door_is_as_wide_as_its_part_in_range():
    sites, area = series([0, 8000, 4000 + 19_000j, 4000 - 19_000j]), box(-2e4, -2e4, 3e4, 3e4)
    network, limits = Network(sites, area=area), {"max_range": 5000, "candidates": series([])}
    plan = network.corridor(0, 1, rules=Rules(min_door=5999, **limits))
    assert plan.summary["narrowest_door_m"] == pytest.approx(6000)
    with pytest.raises(NoCorridorError, match="the best has one of 6 km"):
        network.corridor(0, 1, rules=Rules(min_door=6001, **limits))
    with pytest.raises(NoCorridorError, match="less than 10 km of a door is served"):
        network.corridor(0, 1, rules=Rules(min_door=10_000, max_range=5000))
