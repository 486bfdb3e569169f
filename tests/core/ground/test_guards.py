"""Degenerate sites and awkward study areas, with both triangulators."""

import numpy as np
import pytest
import random_cases
import shapely
from helpers import grid, hexagonal, series, uniform, validate
from random_cases import ring
from shapely import Point, box

from ssp_gis import secure_corridor
from ssp_gis.core.triangulation import delaunay
from ssp_gis.core.triangulation.halfedges import circumcentres, following

UTM = 5e5 + 4.5e6j
SETS = {
    "two": np.array([0, 1j]),
    "three": np.array([0, 1, 5 + 1j]),
    "a line": np.arange(30) * (3 + 4j),
    "an uneven line": np.array([0, 1, 2, 50, 51, 90]) + 0j,
    "a square grid": grid(25) * 100 + UTM,
    "a turned grid": grid(25) * 100 * np.exp(0.3j) + UTM,
    "a hexagonal grid": hexagonal(25),
    "a circle": ring(500)[np.r_[0:250, 251:500, 250]],
    "concentric rings": np.concatenate([ring(40, radius) for radius in range(1, 9)]),
    "centimetre pairs": np.append(uniform(200), uniform(200) + 0.01) + UTM,
    "a cluster in a field": np.append(uniform(100) * 4, 2e5 + 2e5j + uniform(200) / 5e3) + UTM,
    "a dense speck": np.append(uniform(20) * 4, 2e5 + uniform(2000) / 5e4),
    "nearly cocircular": np.array([0, 1, 1j, 1 + 1j + 1e-12]),
    "millimetres": uniform(300) * 1e-8,
    "thousands of kilometres": uniform(300) * 90,
}


@pytest.mark.parametrize("name", SETS)
def test_degenerate_sites(triangulator, name):
    sites = series(SETS[name])
    corridor = secure_corridor(sites, 0, len(sites) - 1)
    assert corridor.summary["n_sites"] == len(sites)
    assert corridor.hops <= corridor.baseline_hops
    validate(corridor, sites)


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("threads", [1, 3])
def test_the_triangulation_is_whole_and_delaunay(triangulator, name, threads, monkeypatch):
    monkeypatch.setattr(delaunay, "_POINTS_A_THREAD", 1)
    monkeypatch.setattr(delaunay.os, "cpu_count", lambda: threads)
    points, corner, twin = delaunay.triangulate(SETS[name])
    assert set(corner) == set(range(len(points)))
    inner = np.flatnonzero(twin >= 0)
    assert len(twin) - len(inner) == 3
    assert (twin[twin[inner]] == inner).all()
    assert (corner[twin[inner]] == corner[following(inner)]).all()
    a, b, c = points[corner.reshape(-1, 3)[(corner.reshape(-1, 3) < len(SETS[name])).any(axis=1)]].T
    assert (((b - a).conj() * (c - a)).imag > 0).all()
    centre = circumcentres(a, b, c)
    assert (abs(centre[:, None] - SETS[name]).min(axis=1) > abs(centre - a) * (1 - 1e-6)).all()


def test_qhull_may_fail_outright(monkeypatch):
    def refuse(*args, **options):
        raise RuntimeError("QH6154")

    monkeypatch.setattr(delaunay, "pythoncdt", None)
    monkeypatch.setattr(delaunay, "Delaunay", refuse)
    assert secure_corridor(series(uniform(1000)), 754, 854, area="box").hops == 14
    assert secure_corridor(series(grid(10)), 33, 66).hops == 4


def test_fifty_points_within_a_thousandth_of_a_degree(triangulator, illinois):
    speck = series(-89 + 40j + uniform(50) * 1e-8, "EPSG:4269")
    assert secure_corridor(speck, 0, 1).summary["n_sites"] == 50
    sites = series(
        np.append(speck.x + 1j * speck.y, illinois.geometry.x + 1j * illinois.geometry.y),
        "EPSG:4269",
    )
    validate(secure_corridor(sites, 0, 100), sites)


def wavy(vertices, waves, depth):
    turn = ring(vertices)
    outline = 5e4 + 5e4j + 6e4 * turn * (1 + depth * np.sin(waves * np.angle(turn)))
    return shapely.Polygon(outline.view(float).reshape(-1, 2))


HALVES = box(0, 0, 4e4, 1e5) | box(6e4, 0, 1e5, 1e5)
AREAS = {
    "a thin neck": HALVES | box(0, 5e4, 1e5, 5e4 + 20),
    "a bent neck": HALVES | shapely.LineString([(3e4, 2e4), (5e4, 8e4), (7e4, 2e4)]).buffer(60),
    "a slit": box(0, 0, 1e5, 1e5) - box(5e4, 0, 5e4 + 1, 9e4),
    "a hole": box(0, 0, 1e5, 1e5) - Point(5e4, 5e4).buffer(3e4),
    "pinholes": box(0, 0, 1e5, 1e5) - series(uniform(60, 5)).buffer(30, 1).union_all(),
    "sharp corners": shapely.Polygon([(15e3, 5e4), (5e4, 49e3), (85e3, 5e4), (5e4, 51e3)]),
    "100,000 vertices": wavy(100_000, 300, 0.02),
    "a loop": shapely.Polygon(
        [(0, 0), (1e5, 0), (1e5, 1e5), (4e4, 8e4), (4e4, 9e4), (6e4, 7e4), (0, 1e5)]
    ),
}


@pytest.mark.parametrize("name", AREAS)
def test_awkward_areas(triangulator, name):
    sites = series(uniform(500))
    corridor = secure_corridor(sites, Point(15e3, 5e4), Point(85e3, 5e4), area=AREAS[name])
    validate(corridor, sites)
    area = shapely.make_valid(AREAS[name]).buffer(0.05)
    assert corridor.path.within(area).all() and corridor.inserted_sites.within(area).all()


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_sites_exactly_on_the_boundary(triangulator, crs):
    sites = series(grid(8) / 4 + 10 + 50j, crs)
    for start, end in ((0, 63), (0, 7), (3, 60)):
        validate(secure_corridor(sites, start, end, area=box(*sites.total_bounds)), sites)


def test_sites_outside_the_area_are_never_secured():
    sites, area = series(uniform(800)), box(0, 4e4, 1e5, 6e4)
    corridor = secure_corridor(sites, Point(1e3, 5e4), Point(99e3, 5e4), area=area)
    assert corridor.secured_sites.within(area).all()
    validate(corridor, sites)


HARD_CASES = {
    "a path that cuts the corner of a neck": 739,
    "a cell that only clips a corner of the area": 2712,
    "a flood through many copies of one disk": 54,
    "guards too close for a test from the far corner": 1512,
    "sites at every vertex of the area": 3339,
    "an end midway between twin sites": 4062,
    "twin sites at a sharp corner of the area": 10437,
    "a door that only touches the area": 11506,
}


@pytest.mark.parametrize("name", HARD_CASES)
def test_hard_cases(name):
    random_cases.check(HARD_CASES[name])  # Asserts validity, and the slow search's bounds.
