"""The polygons of a reach map, against the hops to points."""

import numpy as np
import pytest
from helpers import (
    THREE_SETS,
    points_of,
    series,
    uniform,
)
from shapely import Point

from ssp_gis import Network


@pytest.mark.parametrize("name", THREE_SETS)
def test_reach_and_coverage_polygons(name):
    sites = series(THREE_SETS[name])
    reach = Network(sites).reach(Point(41e3, 52e3))
    places = series(0.85 * uniform(1500, 4) + 5e3 + 5e3j)
    hops = reach.hops_to(places).to_numpy(int)
    assert reach.reach.is_valid.all() and reach.coverage.is_valid.all()
    to_sites = abs(
        points_of(places)[:, None] - np.append(THREE_SETS[name], points_of(reach.guards))
    ).min(axis=1)
    for count, region, covered in zip(
        reach.reach.hops, reach.reach.geometry, reach.coverage.geometry
    ):
        gap = places.distance(region).to_numpy()
        assert (gap[hops > count] > 0).all() and (gap[hops <= count] < 20).all()
        inside = places.within(covered).to_numpy()
        assert inside[gap < to_sites - 60].all() and not inside[gap > to_sites + 60].any()


def test_coverage_is_valid_around_cocircular_sites():
    sites = series(5e5 + 44e5j + 1e3 * np.exp(2j * np.pi * np.arange(400) / 400))
    assert Network(sites).reach(0, max_hops=10**30).coverage.is_valid.all()


def test_the_study_area_curves_in_another_crs():
    area = Network(series(uniform(200))).reach(0, max_hops=1).study_area
    assert abs(np.diff(points_of(area))).max() < area.length[0] / 500
