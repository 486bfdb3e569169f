"""Floods across voids."""

import numpy as np
import pytest
import random_cases
from helpers import (
    both_hops,
    grid,
    series,
    uniform,
    validate,
)

from ssp_gis import Network, secure_corridor
from ssp_gis.core.wave import flood


@pytest.mark.parametrize("seed", [0, 1, 2, 9, 11, 26, 41])
def test_thinning_a_flood_loses_nothing(monkeypatch, seed):
    sites = series(random_cases.case(seed)[0])
    expected = Network(sites).reach(0)
    for name, value in (("_CROWD", 0), ("_SHALLOW", 0), ("_PAIRS_AT_ONCE", 16)):
        monkeypatch.setattr(flood, name, value)
    thinned = Network(sites).reach(0)
    assert thinned.sites.hops.tolist() == expected.sites.hops.tolist()
    np.testing.assert_allclose(thinned.wavefront.radius_m, expected.wavefront.radius_m, rtol=1e-6)


@pytest.mark.parametrize("seed", [*range(15), 55, 419, 970])
def test_going_uphill_reaches_what_the_exact_flood_does(monkeypatch, seed):
    """In the last three cases it would slip past a wall, were it used there."""
    sites, start, _, area = random_cases.case(seed)
    fast = Network(series(sites), area=area).reach(start)
    monkeypatch.setattr(flood, "_uphill", lambda mesh, edge, *_: ([], edge, np.arange(len(edge))))
    exact = Network(series(sites), area=area).reach(start)
    assert fast.sites.hops.equals(exact.sites.hops)
    np.testing.assert_allclose(fast.wavefront.radius_m, exact.wavefront.radius_m, rtol=1e-6)


def test_a_round_lake_is_one_disk(triangulator):
    land = grid(60) - (29.5 + 29.5j)
    sites = np.append(random_cases.ring(2000, 20), land[abs(land) > 21])
    assert both_hops(secure_corridor(series(sites), 0, 1000)) == (
        2,
        both_hops(secure_corridor(series(sites), 1000, 0))[1],
    )
    corridor = secure_corridor(series(sites), 2000, len(sites) - 1)
    assert corridor.disks.radius_m.max() > 15
    validate(corridor, series(sites))


@pytest.mark.parametrize("seed", range(4))
def test_roads_across_a_thin_lake_change_nothing(monkeypatch, seed):
    random, land = np.random.default_rng(seed), uniform(400, seed) - 5e4 - 5e4j
    shore = np.exp(2j * np.pi * (random.random(600) if seed % 2 else np.arange(600) / 600))
    land = land[np.hypot(land.real / 41e3, land.imag / 5e3) > 1]
    sites = series(np.append(land, 4e4 * shore.real + 4e3j * shore.imag))
    fast = Network(sites).reach(0)
    assert fast._layers._reach.diagram.mesh.shortcuts.left.max() > 100
    monkeypatch.setattr(flood, "_STRIDE", 0)
    slow = Network(sites).reach(0)
    assert fast.sites.hops.tolist() == slow.sites.hops.tolist()
    np.testing.assert_allclose(fast.wavefront.radius_m, slow.wavefront.radius_m, rtol=1e-6)


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("few", [0, 10**9])
def test_flooding_by_pairs_places_sites_as_floods_do(monkeypatch, seed, few):
    network = Network(series(random_cases.clustered(np.random.default_rng(seed), 900) * 1e5))
    ends = (0, 1), (2, 3), (4, 5), (6, 7)
    monkeypatch.setattr(flood, "_FEW_PAIRS", few)
    by_pairs = [network.corridor(*pair) for pair in ends]
    monkeypatch.setattr(flood, "_MOST_PAIRS_TRIED", -1)
    flooded = [network.corridor(*pair) for pair in ends]
    assert sum(corridor.n_inserted for corridor in flooded) > 4
    for one, other in zip(by_pairs, flooded):
        assert (one.hops, one.n_inserted) == (other.hops, other.n_inserted)
        assert (one.tolerance_m or 0) == pytest.approx(other.tolerance_m or 0, rel=1e-3)
