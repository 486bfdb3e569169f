"""Degenerate sites and awkward study areas, with both triangulators."""

import numpy as np
import pytest
import random_cases
import shapely
from helpers import grid, series, uniform, validate
from random_cases import ring
from shapely import Point, box

from ssp_gis import secure_corridor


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
@pytest.mark.sampled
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


def test_a_site_crowds_the_last_gap_of_the_boundary():
    # This triangle's gaps add up to a hair more than its perimeter.
    sites, area = series(uniform(300)), shapely.Polygon([(0, 0), (1e5, 0), (9e4, 25e3)])
    corridor = secure_corridor(sites, Point(2e4, 2e3), Point(9e4, 2e4), area=area)
    assert corridor.path.within(area).all()
    validate(corridor, sites)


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


@pytest.mark.sampled
@pytest.mark.parametrize("name", HARD_CASES)
def test_hard_cases(name):
    random_cases.check(HARD_CASES[name])  # Asserts validity, and the slow search's bounds.
