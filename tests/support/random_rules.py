"""Seeded questions under rules, each checked against slow methods.

The tests run a few dozen. For more: python tests/support/random_rules.py FIRST_SEED COUNT
"""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import InPlane, chain_of, point, points_of, series, validate
from random_cases import SHAPES, run, scatter, verify_stored
from random_cases import case as awkward_case
from slow_prices import cheapest, links_among
from worst_moves import worst_range

from ssp_gis import Network, NoCorridorError, Rules

KINDS = ["uniform", "clustered", "grid", "hexagonal", "lake", "uniform", "gappy grid"]


def prices(random, n):
    """Quarters, so that sums are exact; some free, and some unusable."""
    values = random.integers(1, 13, n) / 4 if random.random() < 0.7 else np.ones(n)
    for odd in (0, np.nan):
        values[random.random(n) < random.choice([0, 0.1, 0.4])] = odd
    return values


def priced(points, values):
    return gpd.GeoDataFrame({"price": values}, geometry=series(points).array)


def case(seed, most=45):
    random = np.random.default_rng(seed)
    sites = np.asarray(
        SHAPES[KINDS[seed % len(KINDS)]](random, int(random.integers(6, most))), complex
    )
    sites = sites[:most] - complex(sites.real.min(), sites.imag.min())
    sites *= 1e4 / max(sites.real.max(), sites.imag.max())
    spots = scatter(random, int(random.integers(0, most)))
    spots = spots.real * sites.real.max() + 1j * spots.imag * sites.imag.max()
    spacing = 1e4 / np.sqrt(len(sites))
    limits = {}
    if random.random() < 0.5:
        limits["max_range"] = spacing * random.uniform(0.5, 2)
    if random.random() < 0.2:
        limits["min_door"] = spacing * random.uniform(0.02, 0.5)
    return (
        random,
        priced(sites, prices(random, len(sites))),
        priced(spots, prices(random, len(spots))),
        limits,
    )


def obeys(corridor, sites, rules):
    """Check the corridor and each rule from the public layers."""
    validate(corridor, sites)
    corridor = InPlane(corridor)
    new, old = corridor.inserted_sites, corridor.secured_sites
    assert corridor.cost == pytest.approx(new.cost.sum() + old.cost.sum())
    assert (
        corridor.cost_lower_bound <= corridor.cost <= (corridor.baseline_cost or np.inf)
        or corridor.baseline_cost == 0
    )
    assert corridor.optimal == (corridor.cost_lower_bound == corridor.cost)
    if len(corridor.disks):
        assert corridor.disks.radius_m.max() <= (rules.max_range or np.inf) * (1 + 1e-6)
        assert corridor.disks.door_m.min() >= (rules.min_door or 0) * (1 - 1e-6)

    if rules.max_range and corridor.tolerance_m and sites.crs is None:
        assert worst_range(corridor, sites, corridor.tolerance_m) <= rules.max_range * (1 + 1e-6)

    def planar(layer):
        return layer.to_crs(corridor.crs) if layer.crs else layer

    listed = new.candidate_id.notna() if rules.candidates is not None else new.cost < 0
    room = 0.99 * (corridor.tolerance_m or 0)
    if rules.candidates is not None:
        chosen = planar(rules.candidates.loc[new.candidate_id[listed]])
        assert abs(points_of(chosen) - points_of(new[listed])).max(initial=0) < 1e-3
        assert listed.all() or rules.build_within is not None
    if rules.build_within is not None:
        land = planar(rules.build_within).make_valid().union_all()
        assert new[~listed].buffer(room).within(land).all()
    if rules.no_build is not None and len(new):
        assert new.distance(planar(rules.no_build).make_valid().union_all()).min() > room


def check_candidates(seed):
    """Returns whether the cheapest was proved."""
    random, sites, spots, limits = case(seed)
    rules, network = (
        Rules(candidates=spots, build_cost="price", secure_cost="price", **limits),
        Network(sites),
    )
    start, end = map(int, random.choice(len(sites), 2, replace=False))
    free = network.corridor(start, end)
    nodes = np.append(points_of(sites), points_of(spots))
    if random.random() < 0.25:
        nodes = np.append(
            nodes, nodes[start] + (nodes[end] - nodes[start]) * random.uniform(0.1, 0.4)
        )
        start = len(nodes) - 1
    fixed, area = np.append(points_of(sites), points_of(free.guards)), free.study_area.geometry[0]
    links = links_among(nodes, fixed, area, **limits)
    costs = np.concatenate([sites.price, spots.price, [0]])
    right = cheapest(links, costs, start, end)
    first = start if start < len(sites) else point(nodes[start])
    try:
        corridor = network.corridor(first, end, rules=rules)
    except NoCorridorError:
        assert right is None or "min_door" in limits
        return right is None
    obeys(corridor, sites, rules)
    if "min_door" in limits:  # New sites narrow each other's doors, so the pairs give only a bound.
        assert corridor.cost_lower_bound >= right[0]
    else:
        costs[len(sites) :] = np.inf
        plain = cheapest(links, costs, start, end)
        assert (corridor.cost, corridor.hops, corridor.optimal) == (*right, True)
        assert (corridor.baseline_cost, corridor.baseline_hops) == (plain or (None, None))
    if first == start:
        row = network.matrix([start], [end], rules=rules).iloc[0]
        assert (row.cost, row.hops, row.optimal) == (corridor.cost, corridor.hops, corridor.optimal)
    if seed % 10 == 0:
        verify_stored(corridor, sites)
    return corridor.optimal


def plots(random, count):
    corner, size = 1e4 * scatter(random, count), 10 ** random.uniform(2, 3.7, (2, count))
    shapes = shapely.box(corner.real, corner.imag, corner.real + size[0], corner.imag + size[1])
    return gpd.GeoSeries(shapes).rotate(random.uniform(0, 90))


def check_land(seed):
    """No corridor over a list of points on the land may undercut the bound."""
    random, sites, spots, limits = case(seed, 25)
    land = gpd.GeoDataFrame({"price": prices(random, 12)}, geometry=plots(random, 12))
    barred = plots(random, 4)
    options = {"build_within": land, "build_cost": "price"} if seed % 3 else {"build_cost": 1.5}
    options |= {"candidates": spots} if seed % 3 == 2 else {}
    rules, network = (
        Rules(no_build=barred, secure_cost="price", **options, **limits),
        Network(sites),
    )
    ends = [int(k) for k in random.choice(len(sites), 2, replace=False)]
    tries = series(1e4 * scatter(random, 1500))
    price = np.full(len(tries), np.inf if seed % 3 else 1.5)
    for plot, cost in zip(land.geometry, land.price) if seed % 3 else ():
        price = np.fmin(price, np.where(tries.within(plot), cost, np.inf))
    sampled = Rules(
        candidates=priced(points_of(tries), price),
        no_build=barred,
        build_cost="price",
        secure_cost="price",
        **limits,
    )
    found = []
    for each in (rules, sampled):
        try:
            found.append(network.corridor(*ends, rules=each))
        except NoCorridorError:
            found.append(None)
    corridor, other = found
    if corridor is None:
        assert other is None
        return True
    obeys(corridor, sites, rules)
    assert other is None or corridor.cost_lower_bound <= other.cost
    extras = {"tolerance": 30.0} if seed % 2 else {}
    via = sites.index[sites.price.notna()][:1] if seed % 4 < 2 else []
    try:
        more = network.corridor(*ends, rules=rules, via=via, **extras)
    except NoCorridorError:
        assert extras or len(via)
    else:
        obeys(more, sites, rules)
        assert more.cost >= corridor.cost_lower_bound or len(via)
        assert (more.tolerance_m or np.inf) >= extras.get("tolerance", 0)
        assert np.isin(points_of(sites.loc[via]), chain_of(more)[0]).all()
        if seed % 5 == 0:
            verify_stored(more, sites)
    return corridor.optimal


def check_awkward(seed):
    """Rules on the degenerate sites and odd areas of the cases that have none."""
    points, start, end, area = awkward_case(seed)
    random, sites = np.random.default_rng(seed), series(points)
    size, middle = abs(points - points.mean()).max(), points.mean()
    spots = series(middle + 2 * size * (scatter(random, 60) - 0.5 - 0.5j))
    choices = [
        {"candidates": spots, "build_cost": 0.5},
        {"no_build": spots[:8].buffer(0.2 * size)},
        {"build_within": spots[:20].buffer(0.15 * size), "secure_cost": 2},
        {"candidates": spots, "max_range": 0.4 * size},
    ]
    network, rules = Network(sites, area=area), Rules(**choices[seed % 4])
    try:
        free = network.corridor(start, end)
    except NoCorridorError:
        return True
    try:
        corridor = network.corridor(start, end, rules=rules)
    except NoCorridorError:
        assert free.baseline_hops is None or rules.max_range
        return False
    obeys(corridor, sites, rules)
    assert corridor.hops >= free.hops
    return corridor.optimal


def check(seed):
    return [check_awkward, check_land, *[check_candidates] * 6][seed % 8](
        seed // 8 if seed % 8 < 2 else seed
    )


if __name__ == "__main__":
    run(check, "proved cheapest")
