"""The hops to everywhere, against single solves."""

import geopandas as gpd
import numpy as np
import pytest
import random_cases
from helpers import (
    BOUNDARY,
    PEORIA,
    THREE_SETS,
    grid,
    necked,
    nulls_as_none,
    series,
    uniform,
    validate,
)
from shapely import Point, intersects_xy, make_valid

from ssp_gis import Network, NoCorridorError


@pytest.mark.parametrize("name", THREE_SETS)
@pytest.mark.parametrize("start", [40, Point(31e3, 52e3)])
@pytest.mark.slow
def test_reach_agrees_with_single_solves(name, start):
    sites = series(THREE_SETS[name])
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


@pytest.mark.slow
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


def agree(network, sites, start, ends):
    """Returns the hops that the corridor, the reach map and the matrix all give."""
    reach, corridors = network.reach(start), [network.corridor(start, end) for end in ends]
    hops = [corridor.hops for corridor in corridors]
    counts = [reach.sites.loc[ends]]
    counts += [network.matrix([start], ends)] if isinstance(start, int) else []
    for table in counts:
        assert nulls_as_none(table.hops) == hops
        assert nulls_as_none(table.baseline_hops) == [one.baseline_hops for one in corridors]
    assert nulls_as_none(reach.hops_to(sites[ends])) == hops
    assert reach.corridor_to(ends[-1]).hops == hops[-1]
    return hops


@pytest.mark.parametrize("seed", [15, 28, 47, 60, 69])
def test_one_answer_beyond_a_thin_neck(seed):
    points, area = necked(seed)
    network, order = Network(series(points), area=area), points.real.argsort().tolist()
    hops = agree(network, series(points), order[0], [order[1], *order[-3:]])
    place, limited = Point(8e4, 3e4), network.reach(order[0], max_hops=hops[-1])
    assert limited.sites.hops[order[-1]] == hops[-1]
    hops = network.reach(order[0]).hops_to(gpd.GeoSeries([place]))[0]
    assert hops == network.corridor(order[0], place).hops


@pytest.mark.sampled
@pytest.mark.parametrize("seed", [120, 739, 2712, 3339, 4062, 10437, 11506])
def test_one_answer_in_sharp_corners_and_between_twins(seed):
    points, start, end, area = random_cases.case(seed)
    network, ends = Network(series(points), area=area), np.arange(len(points))
    if not isinstance(area, str):
        ends = ends[intersects_xy(make_valid(area), points.real, points.imag)]
    for one, other in ((start, end), (end, start)):
        agree(network, series(points), one, ends[:12].tolist())
        place = series(points)[other] if isinstance(other, int) else other
        hops = network.reach(one).hops_to(gpd.GeoSeries([place]))[0]
        assert hops == network.corridor(one, other).hops


@pytest.mark.parametrize("count", [60, 400])
@pytest.mark.slow
def test_one_answer_at_the_antipode(count):
    random = np.random.default_rng(count)
    lonlat = random.uniform(-180, 180, count) + 1j * np.degrees(
        np.arcsin(random.uniform(-1, 1, count))
    )
    lonlat[0] = 10 + 20j
    sites, near = (
        series(lonlat, 4326),
        series(-170 - 20j + 8 * random_cases.ring(9) * random.random(9), 4326),
    )
    network = Network(sites)
    agree(network, sites, 0, abs(lonlat + 170 + 20j).argsort()[:15].tolist())
    assert network.reach(0).hops_to(near).tolist() == [network.corridor(0, z).hops for z in near]


def test_no_way_through_a_site_where_two_parts_touch():
    points, start, _, area = random_cases.case(370)
    network = Network(series(points), area=area)
    with pytest.raises(NoCorridorError, match="separate parts"):
        network.corridor(start, 11)
    reach = network.reach(start)
    assert reach.sites.hops.isna()[11] and network.matrix([start], [11]).hops.isna()[0]
    assert not reach.reach.intersects(series(points)[11]).any()
