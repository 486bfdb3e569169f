"""Tolerance, via, reach and build zones, each against single solves."""

import warnings

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import (
    BOUNDARY,
    CHAMPAIGN,
    PEORIA,
    chain_of,
    grid,
    hexagonal,
    points_of,
    series,
    uniform,
    validate,
)
from shapely import Point

from ssp_gis import Network, NoCorridorError, SspError, secure_corridor
from ssp_gis.core.triangulation import delaunay
from ssp_gis.core.search import window as scene

SETS = {"uniform": uniform(300), "square": grid(12) * 9e3, "hexagonal": hexagonal(13) * 8.5e3}


def point(z):
    return Point(z.real, z.imag)


def test_a_demanded_tolerance_costs_hops(illinois):
    network = Network(illinois)
    for metres, hops in ((40, 10), (60, 11), (400, 11), (5000, 12)):
        corridor = network.corridor(PEORIA, CHAMPAIGN, tolerance=metres)
        assert (corridor.hops, corridor.summary["hops_for_tolerance"]) == (hops, hops - 10)
        assert corridor.n_inserted == 0 or corridor.tolerance_m >= metres
        validate(corridor, illinois, shakes=10)


@pytest.mark.parametrize("name", SETS)
def test_tolerance_holds_and_hops_rise_with_it(name):
    sites = series(SETS[name])
    network = Network(sites)
    for start, end in np.random.default_rng(1).choice(len(sites), (6, 2)):
        found = [
            network.corridor(start, end, tolerance=metres) for metres in (0, 100, 700, 2000, 1e5)
        ]
        assert [c.hops for c in found] == sorted(c.hops for c in found)
        for corridor in found:
            assert (corridor.tolerance_m or np.inf) >= corridor.summary["tolerance_required_m"]
            validate(corridor, sites)


def test_a_tolerance_that_cannot_be_met():
    area = shapely.box(0, 0, 1e5, 1e3)
    with pytest.raises(NoCorridorError, match="smaller tolerance"):
        secure_corridor(series([5e2j, 1e5 + 5e2j]), 0, 1, area=area, tolerance=5e4)
    for bad in (-1, np.nan, "5"):
        with pytest.raises(SspError, match="tolerance must be"):
            secure_corridor(series(grid(3)), 0, 8, tolerance=bad)


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("metres", [0, 150])
def test_via_uses_its_sites_in_order_even_when_doubling_back(name, metres):
    sites, random = series(SETS[name]), np.random.default_rng(2)
    network = Network(sites)
    for trial in range(12):
        start, end, existing = random.choice(len(sites), 3)
        new = 1e4 + 1e4j + 0.75 * uniform(1, trial)[0]
        corridor = network.corridor(start, end, via=[existing, point(new)], tolerance=metres)
        chain = list(chain_of(corridor)[0])
        assert chain.index(SETS[name][existing]) < chain.index(new)
        assert corridor.inserted_sites.pinned.sum() == 1 and corridor.tolerance_m >= metres
        validate(corridor, sites)


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("start", [40, Point(31e3, 52e3)])
def test_reach_agrees_with_single_solves(name, start):
    sites = series(SETS[name])
    network = Network(sites)
    reach = network.reach(start)
    for row in range(0, len(sites), 11):
        corridor = network.corridor(start, row)
        assert (corridor.hops, corridor.baseline_hops) == tuple(
            reach.sites.loc[row, ["hops", "baseline_hops"]]
        )
    places = series(0.85 * uniform(30, 3) + 5e3 + 5e3j)
    for place, hops in zip(places, reach.hops_to(places)):
        assert network.corridor(start, place).hops == hops
        corridor = reach.corridor_to(place)
        assert corridor.hops == hops
        validate(corridor, sites)
    assert reach.hops_to(sites).tolist() == reach.sites.hops.tolist()


def test_reach_agrees_with_single_solves_in_a_real_boundary(illinois):
    state = gpd.read_file(BOUNDARY)
    network = Network(illinois, area=state)
    places = state.sample_points(40, rng=1).explode()
    hops = network.reach(PEORIA).hops_to(places.to_crs(3857))
    assert hops.tolist() == [network.corridor(PEORIA, place).hops for place in places]


def test_hops_to_is_null_where_there_is_no_answer():
    reach = Network(series(grid(10))).reach(0, max_hops=3)
    places = gpd.GeoSeries(
        [Point(0, 0), Point(0.5, 0.5), None, Point(), Point(99, 0), Point(9, 9)], list("abcdef")
    )
    hops = reach.hops_to(places)
    assert hops.dtype == "Int64" and hops.isna().tolist() == [False, False, True, True, True, True]
    assert hops[["a", "b"]].tolist() == [0, 1] and reach.hops_to(places[:0]).empty
    assert reach.sites.hops.max() == reach.reach.hops.max() == reach.wavefront["round"].max() == 3
    with pytest.raises(NoCorridorError, match="max_hops"):
        reach.corridor_to(99)


@pytest.mark.parametrize("name", SETS)
def test_reach_and_coverage_polygons(name):
    sites = series(SETS[name])
    reach = Network(sites).reach(Point(41e3, 52e3))
    places = series(0.85 * uniform(1500, 4) + 5e3 + 5e3j)
    hops = reach.hops_to(places).to_numpy(int)
    assert reach.reach.is_valid.all() and reach.coverage.is_valid.all()
    to_sites = abs(points_of(places)[:, None] - np.append(SETS[name], points_of(reach.guards))).min(
        axis=1
    )
    for count, region, covered in zip(
        reach.reach.hops, reach.reach.geometry, reach.coverage.geometry
    ):
        gap = places.distance(region).to_numpy()
        assert (gap[hops > count] > 0).all() and (gap[hops <= count] < 20).all()
        inside = places.within(covered).to_numpy()
        assert inside[gap < to_sites - 60].all() and not inside[gap > to_sites + 60].any()


def test_a_network_triangulates_once(monkeypatch):
    calls, view = [], scene.Mesh
    monkeypatch.setattr(scene, "Mesh", lambda *args: calls.append(1) or view(*args))
    network = Network(series(uniform(500)))
    network.corridor(0, 1)
    network.corridor(Point(2e4, 2e4), 5, tolerance=10)
    network.reach(3).corridor_to(Point(9e4, 9e4))
    network.matrix([1, 2], [3, 4])
    assert len(calls) == 1 and delaunay.pythoncdt is not None


@pytest.mark.parametrize("name", SETS)
def test_a_build_zone_is_where_the_hops_add_up(name):
    sites = series(SETS[name])
    network, (start, end) = Network(sites), (Point(1e4, 12e3), Point(88e3, 7e4))
    corridor = network.corridor(start, end)
    forth, back, zones = network.reach(start), network.reach(end), corridor.build_zones
    assert zones.step.tolist() == list(range(1, corridor.hops)) and zones.is_valid.all()
    for step, zone, site in zip(zones.step, zones.geometry, chain_of(corridor)[0][1:]):
        assert zone.distance(point(site)) < 20
        inside = gpd.GeoSeries([zone]).sample_points(20, rng=0).explode()
        assert (forth.hops_to(inside) == step).all() and (
            back.hops_to(inside) == corridor.hops - step
        ).all()
        pinned = network.corridor(start, end, via=[inside.iloc[0]])
        assert pinned.hops == corridor.hops
        validate(pinned, sites)
    places = series(0.85 * uniform(20_000) + 5e3 + 5e3j)
    ahead = forth.hops_to(places)
    useful = (ahead + back.hops_to(places) == corridor.hops) & ahead.between(1, corridor.hops - 1)
    assert useful.any()
    for place, step in zip(places[useful], ahead[useful]):
        assert zones.geometry[step - 1].distance(place) < 30


def test_wavefront_disks_are_empty_and_diagram_cells_tile(illinois, peoria):
    front, sites = peoria.wavefront, points_of(illinois.to_crs(peoria.crs))
    assert sorted(set(front["round"])) == list(range(1, 11))
    centres = (front.center_x + 1j * front.center_y).to_numpy()
    assert (abs(centres[:, None] - sites).min(axis=1) > front.radius_m * 0.9999).all()
    diagram = peoria.diagram
    assert diagram.is_valid.all() and (diagram.role == "inserted").sum() == peoria.n_inserted
    assert diagram.area.sum() == pytest.approx(diagram.union_all().area)
    assert diagram.contains(series(diagram.site_x + 1j * diagram.site_y, peoria.crs)).all()


def test_doubling_back_gives_the_same_hops_from_either_end_and_says_what_it_cost(illinois):
    network, via, end = Network(illinois), {"NAME": "Rockford city"}, {"NAME": "Springfield city"}
    alone = network.corridor(PEORIA, via).hops + network.corridor(via, end).hops
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        corridor = network.corridor(PEORIA, end, via=[via])
    assert any("each other's way" in str(note.message) for note in notes) == (corridor.hops > alone)
    as_layer = illinois[via["NAME"] == illinois.NAME].to_crs(3857)
    assert network.corridor(end, PEORIA, via=as_layer).hops == corridor.hops <= alone + 2


def test_coverage_is_valid_around_cocircular_sites():
    sites = series(5e5 + 44e5j + 1e3 * np.exp(2j * np.pi * np.arange(400) / 400))
    assert Network(sites).reach(0, max_hops=10**30).coverage.is_valid.all()
