"""Polygons in any state and CRS become the right land."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import points_of, series, uniform
from random_rules import obeys, plots

from ssp_gis import Network, Rules, secure_corridor
from ssp_gis.core.questions import planner


def prepared(sites, rules):
    network = Network(sites)
    return network._planner.prepared(
        network._planner.diagram, network._sites.rules(rules), lambda _: None
    )


@pytest.mark.parametrize("seed", range(4))
def test_prices_agree_with_shapely(seed):
    random = np.random.default_rng(seed)
    land = gpd.GeoDataFrame({"price": random.integers(0, 5, 40)}, geometry=plots(random, 40))
    barred, tries = plots(random, 10), series(uniform(2000, seed) / 10)
    right = np.min(
        [np.where(tries.within(g), p, np.inf) for g, p in zip(land.geometry, land.price)], axis=0
    )
    right[tries.within(barred.union_all())] = np.inf
    rules = prepared(
        series(uniform(50) / 10), Rules(build_within=land, no_build=barred, build_cost="price")
    )
    assert rules.land.price_at(points_of(tries)).tolist() == right.tolist()


@pytest.mark.slow
def test_invalid_polygons_are_repaired():
    sites, bow = series(uniform(300)), shapely.Polygon([(0, 0), (1e5, 1e5), (1e5, 0), (0, 1e5)])
    rules = Rules(build_within=gpd.GeoSeries([bow]))
    corridor = secure_corridor(
        sites, shapely.Point(2e3, 5e4), shapely.Point(97e3, 5e4), rules=rules
    )
    assert corridor.n_inserted and len(corridor.build_within) == 2
    obeys(corridor, sites, rules)


def test_a_tolerance_spans_neighbouring_parcels():
    x, y = np.divmod(np.arange(1600), 40)
    parcels = gpd.GeoSeries(shapely.box(x * 100, y * 100, x * 100 + 100, y * 100 + 100))
    sites, rules = (
        series([2000j, 4000 + 2000j, 2000, 2000 + 4000j]),
        Rules(build_within=parcels, max_range=1300),
    )
    corridor = secure_corridor(sites, 0, 1, rules=rules, tolerance=150)
    assert corridor.cost == 1 and corridor.tolerance_m >= 150
    obeys(corridor, sites, rules)


@pytest.mark.parametrize("lon", [10, 180])
@pytest.mark.slow
def test_land_all_over_the_globe(lon):
    degrees = uniform(200) / 5e4 + lon - 1
    sites = series((degrees.real + 180) % 360 - 180 + 1j * degrees.imag, 4326)
    north = gpd.GeoSeries([shapely.box(-180, -60, 180, 1)], crs=4326)
    ends = degrees.real.argmin(), degrees.real.argmax()
    for name, side in (("build_within", -1), ("no_build", 1)):
        new = secure_corridor(
            sites, *ends, rules=Rules(**{name: north}, build_cost=0.5)
        ).inserted_sites
        assert len(new) and (np.sign(new.lat - 1) == side).all()


def test_a_network_prepares_the_same_rules_once(monkeypatch):
    calls, prepare = [], planner.planar_rules
    monkeypatch.setattr(planner, "planar_rules", lambda *args: calls.append(1) or prepare(*args))
    network, lake = Network(series(uniform(60))), gpd.GeoSeries([shapely.box(0, 0, 5e4, 5e4)])
    rules = Rules(no_build=lake)
    network.corridor(0, 1, rules=rules)
    network.matrix([2], [3], rules=Rules(no_build=lake.copy()))
    lake[0] = shapely.box(0, 0, 1, 1)
    assert network.corridor(4, 5, rules=rules).no_build.area.sum() > 1e9 and len(calls) == 1
    assert network.corridor(4, 5, rules=Rules(no_build=lake)).no_build.area.sum() == 1
