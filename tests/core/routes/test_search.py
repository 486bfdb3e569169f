"""Routes on flat ground: against trying every subset, and against answers worked by hand."""

import itertools
import math
import time

import geopandas as gpd
import numpy as np
import pytest
import scipy.optimize
import shapely
from helpers import points_of, series, uniform

from ssp_gis import Network, NoCorridorError, Rules, SspError, VerificationError, secure_route
from ssp_gis.core.routes import cover, road
from ssp_gis.core.verify.route import check_stretches


def line(*points):
    return shapely.LineString([(z.real, z.imag) for z in map(complex, points)])


def samples(lines, count=4000):
    whole = shapely.MultiLineString(lines)
    return points_of(
        gpd.GeoSeries(whole.interpolate((np.arange(count) + 0.5) / count, normalized=True))
    )


def serves(spots, ranges, rivals, points):
    """A row for each spot, and a column for each point."""
    gap = abs(spots[:, None] - points)
    to_rival = abs(rivals[:, None] - points).min(axis=0, initial=np.inf)
    return (gap <= to_rival + 1e-3) & (gap <= np.reshape(ranges, (-1, 1)) + 1e-3)


def sites_of(plan):
    return np.append(points_of(plan.inserted_sites), points_of(plan.secured_sites))


def small_case(seed):
    dice = np.random.default_rng(seed)
    points = dice.uniform(0, 1000, (18, 2)).view(complex)[:, 0]
    sites, spots = points[:5], points[5:13]
    lines = [line(*points[13:16]), line(*points[16:])]
    prices, ranges = dice.integers(1, 9, 13), dice.uniform(250, 700, 13)
    frames = [
        gpd.GeoDataFrame({"price": prices[k], "reach": ranges[k]}, geometry=series(points[k]))
        for k in (np.s_[:5], np.s_[5:13])
    ]
    off = seed % 3 == 0
    rules = {"candidates": frames[1], "build_cost": "price", "secure_cost": "price"}
    rules |= {"site_range": "reach", "switch_off": off}
    seen = serves(np.append(sites, spots), ranges, sites[: 0 if off else 5], samples(lines))
    subsets = np.array(list(itertools.product([0, 1], repeat=13)), "f4")
    shares = (subsets @ seen.astype("f4") > 0).mean(axis=1)
    return frames[0], lines, rules, subsets @ prices, shares, subsets[:, 5:].sum(axis=1)


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(30))
def test_over_candidates_it_is_the_best_of_all_subsets(seed):
    sites, lines, rules, costs, shares, new = small_case(seed)
    network, blur = Network(sites), 2e-3  # The samples may miss so much of a share.
    for share, most in ((1.0, None), (0.8, None), (0.6, 1)):
        usable = new <= (99 if most is None else most)
        surely, perhaps = (
            costs[usable & (shares >= min(share + k * blur, 1))].min(initial=np.inf)
            for k in (1, -1)
        )
        try:
            plan = network.route(lines, rules=Rules(**rules, max_new=most), min_share=share)
        except NoCorridorError:
            assert surely == np.inf
            continue
        assert perhaps <= plan.cost <= surely and plan.optimal and plan.served_share >= share
    plan = network.route(lines, rules=Rules(**rules), max_cost=10)
    assert plan.cost <= 10 and plan.served_share == pytest.approx(
        shares[costs <= 10].max(), abs=blur
    )


FAR = series([-5e4 + 5e4j, 5e4 + 5e4j])


@pytest.mark.parametrize(("metres", "count"), [(1000, 10), (4000, 3)])
def test_a_straight_road_takes_a_site_for_each_two_ranges(metres, count):
    plan = secure_route(FAR, line(0, 19_000), rules=Rules(max_range=metres, build_cost=3))
    assert (plan.n_inserted, plan.cost, plan.served_share) == (count, 3 * count, 1)
    assert 0.8 * plan.cost <= plan.cost_lower_bound <= plan.cost and not len(plan.links)
    assert plan.route_length_m == pytest.approx(19_000) and plan.baseline_share == 0


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(6))
def test_on_land_every_point_is_served_and_no_finer_list_beats_the_bound(seed):
    sites, bends = uniform(40, seed), uniform(5, seed + 50)
    lines = [line(*bends[:4]), line(bends[1], bends[4])]
    lake = shapely.buffer(lines[0].centroid, 5000)
    rules = {"max_range": 7000, "build_cost": 2, "no_build": lake, "switch_off": seed % 2 == 1}
    plan = secure_route(series(sites), lines, rules=Rules(**rules))
    assert serves(sites_of(plan), 7000, sites[: 0 if seed % 2 else 40], samples(lines)).any(0).all()
    assert not plan.inserted_sites.intersects(lake).any()
    spots = series(samples(lines, 400) + 2000 * np.exp(7j * np.arange(400)))
    listed = secure_route(
        series(sites), lines, rules=Rules(**rules, candidates=spots), min_share=0.9
    )
    part = secure_route(series(sites), lines, rules=Rules(**rules), min_share=0.9)
    assert part.cost_lower_bound <= listed.cost and part.cost < plan.cost
    assert 0.75 * plan.cost <= plan.cost_lower_bound <= plan.cost


def test_windows_come_near_the_whole(monkeypatch):
    sites, way = series(uniform(40)), line(*uniform(4, 9))
    rules = Rules(max_range=5000, build_cost=2)
    whole = secure_route(sites, way, rules=rules)
    monkeypatch.setattr(cover, "_WINDOW", 3000)
    parts = secure_route(sites, way, rules=rules)
    assert parts.cost_lower_bound <= whole.cost and parts.cost <= whole.cost + 2  # One site.


def test_a_road_along_the_border_of_two_rows_of_cells_needs_only_one_row():
    sites = series(np.add.outer([0, 200j], 100 * np.arange(6)).ravel())
    plan = secure_route(sites, line(100j, 500 + 100j), rules=Rules(build_cost=np.inf))
    assert (plan.cost, plan.optimal, len(plan.stretches)) == (6, True, 6)


def test_max_link_joins_lines_that_lie_apart():
    lines = [line(0, 1000), line(20_000, 21_000)]
    plan = secure_route(FAR, lines, rules=Rules(max_range=600, max_link=5500))
    assert plan.n_inserted == 5 and len(plan.links) == 4 and plan.links.length.max() <= 5500
    assert plan.stretches.node.nunique() == 2
    with pytest.raises(NoCorridorError, match="no link was found"):
        spots = series([500, 20_500])
        secure_route(FAR, lines, rules=Rules(max_range=600, max_link=5500, candidates=spots))


def test_a_gap_is_named_with_its_remedy_and_measured():
    sites, rules = series([0, 10_000]), Rules(max_range=4000, build_cost=np.inf)
    named = r"2,000 m of the route, around \(5000, 0\).*range of 5 km.*80% at most"
    with pytest.raises(NoCorridorError, match=named):
        secure_route(sites, line(0, 10_000), rules=rules)
    plan = secure_route(sites, [line(0, 4500), line(10_000, 4500)], rules=rules, min_share=0.8)
    assert plan.longest_gap_m == pytest.approx(2000) and plan.served_share == pytest.approx(0.8)
    assert plan.stretches.node.isna().tolist() == (~plan.stretches.served).tolist()


def test_what_is_built_is_free_and_a_budget_is_kept():
    network, way = Network(series(uniform(40))), line(*uniform(3, 9))
    first = network.route(way, rules=Rules(max_range=9000))
    again = network.route(way, rules=Rules(max_range=9000, built=first))
    assert first.n_inserted > 1 and again.cost == 0 and again.summary["n_standing"]
    few = network.route(way, rules=Rules(max_new=1, build_cost=0.1))
    assert few.n_inserted == 1 and few.served_share == 1
    assert network.corridor(0, 1, rules=Rules(built=first)).summary["n_links_lost"] == 0


@pytest.mark.parametrize(
    ("route", "options", "said"),
    [
        (line(0, 9), {"rules": Rules(backup=True)}, "backup is not supported for a route"),
        (line(0, 9), {"rules": Rules(min_door=5)}, "min_door is not supported"),
        (line(0, 9), {"min_share": 95}, "as 0.95 is for 95%"),
        (line(0, 9), {"max_cost": -1}, "0 or more"),
        (line(0, 9), {"max_cost": 0.5}, "Raise max_cost"),
        (line(0, 9), {"traveller_height": math.nan}, "traveller's height"),
        (line(0, 2e5), {"rules": Rules(max_range=5)}, "are in metres"),
        (line(9, 9), {}, "no line of any length"),
        (line(1e9, 2e9), {}, "far from all the sites"),
        (shapely.box(0, 0, 1, 1), {}, "polygons"),
        ("road.gpx", {}, "shapely line"),
    ],
)
def test_refusals(route, options, said):
    with pytest.raises(SspError, match=said):
        secure_route(FAR, route, **options)


def test_an_old_scipy_refuses_only_routes(monkeypatch):
    monkeypatch.delattr(scipy.optimize, "milp")
    with pytest.raises(SspError, match=r"needs scipy 1\.9"):
        secure_route(FAR, line(0, 9))
    assert Network(FAR).corridor(0, 1).hops == 1


def test_the_verifier_does_not_take_the_searchs_word(monkeypatch):
    shares = road.Road._shares
    monkeypatch.setattr(road.Road, "_shares", lambda s, p, q, r: shares(s, p, q, 1.2 * r))
    with pytest.raises(VerificationError, match="out of range"):
        secure_route(FAR, line(0, 2400), rules=Rules(max_range=1195))


def test_the_verifier_knows_a_cells_border_to_a_centimetre():
    network, sites = Network(series([0, 100])), np.array([0j, 100])
    planner = network._planner
    rules = planner.prepared(planner.diagram, network._sites.rules(Rules(build_cost=2)), float)
    check_stretches(rules, sites, [np.array([9j, 50 + 9j])], sites[:1], 1e-3)
    with pytest.raises(VerificationError, match="another site is nearer"):
        check_stretches(rules, sites, [np.array([9j, 50.01 + 9j])], sites[:1], 1e-3)


def test_a_run_of_the_solver_can_be_cancelled():
    def cancel(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cover._while_reporting(cancel, lambda: time.sleep(2))


def test_a_short_route_far_from_the_sites_takes_one():
    assert secure_route(FAR, line(0, 9)).cost == 1
