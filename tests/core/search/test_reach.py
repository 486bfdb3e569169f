"""The hops to everywhere, against single solves."""

import geopandas as gpd
import pytest
from helpers import (
    BOUNDARY,
    PEORIA,
    THREE_SETS,
    grid,
    series,
    uniform,
    validate,
)
from shapely import Point

from ssp_gis import Network, NoCorridorError


@pytest.mark.parametrize("name", THREE_SETS)
@pytest.mark.parametrize("start", [40, Point(31e3, 52e3)])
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
