"""The fewest hops: known answers, the slow search, and what must not change them."""

import geopandas as gpd
import numpy as np
import pytest
import random_cases
import shapely
from helpers import (
    BOUNDARY,
    both_hops,
    grid,
    points_of,
    series,
    uniform,
    validate,
)
from shapely import Point, affinity
from slow_search import fewest_hops

from ssp_gis import secure_corridor


def three_kinds(kind, seed):
    random = np.random.default_rng(seed)
    if kind == "grid":
        return random.permutation(grid(13))[:140]
    return uniform(140, seed) if kind == "uniform" else random_cases.clustered(random, 140)


@pytest.mark.parametrize(
    ("n", "start", "end", "expected"),
    [
        (1000, 754, 854, (14, 19)),
        (8000, 3040, 7245, (38, 46)),
        (128_000, 109449, 119539, (144, 182)),
    ],
)
@pytest.mark.sampled
def test_known_random_sets(triangulator, n, start, end, expected):
    assert both_hops(secure_corridor(series(uniform(n)), start, end, area="box")) == expected


@pytest.mark.parametrize(
    ("start", "end", "area", "expected"),
    [
        ("Peoria", "Champaign", "hull", (10, 12)),
        ("Quincy", "Danville", "hull", (20, 25)),
        ("Rockford", "Carbondale", "hull", (32, 36)),
        ("Rockford", "Carbondale", "state", (32, 36)),
        ("Rockford", "Carbondale", "box", (19, 34)),
    ],
)
def test_known_illinois_routes(triangulator, illinois, start, end, area, expected):
    area = gpd.read_file(BOUNDARY) if area == "state" else area
    corridor = secure_corridor(
        illinois, {"NAME": f"{start} city"}, {"NAME": f"{end} city"}, area=area
    )
    assert both_hops(corridor) == expected
    validate(corridor, illinois)


@pytest.mark.parametrize(
    ("end", "expected"), [(66, (4, 6)), (33, (0, 0)), (34, (1, 1)), (44, (2, 2)), (37, (4, 4))]
)
def test_square_grid(triangulator, end, expected):
    corridor = secure_corridor(series(grid(10)), 33, end)
    assert both_hops(corridor) == expected
    validate(corridor, series(grid(10)))


@pytest.mark.parametrize("kind", ["uniform", "clustered", "grid"])
@pytest.mark.parametrize("seed", range(6))
def test_equals_the_slow_search(triangulator, kind, seed):
    sites = three_kinds(kind, seed)
    start, end = int(sites.real.argmin()), int(sites.real.argmax())
    corridor = secure_corridor(series(sites), start, end)
    points = np.append(sites, points_of(corridor.guards))
    assert both_hops(corridor) == fewest_hops(
        points, len(sites), start, end, corridor.study_area.geometry[0], 1e-7
    )
    validate(corridor, series(sites))


@pytest.mark.parametrize("first", range(0, 300, 30))
@pytest.mark.slow
def test_awkward_inputs(first):
    assert (
        sum(random_cases.check(seed, stored=seed % 7 == 0) for seed in range(first, first + 30))
        >= 24
    )


@pytest.mark.sampled
@pytest.mark.parametrize("kind", ["uniform", "clustered", "grid"])
@pytest.mark.parametrize("shaped", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_hops_ignore_direction_order_rotation_and_scale(kind, shaped, seed):
    sites = three_kinds(kind, seed)
    start, end = int(sites.imag.argmin()), int(sites.imag.argmax())
    size = np.ptp(sites.real)
    outline = shapely.MultiPoint(sites.view(float).reshape(-1, 2)).convex_hull.buffer(size / 20, 2)

    def solve(turn=1.0, order=slice(None), ends=(start, end)):
        matrix = [turn.real, -turn.imag, turn.imag, turn.real, 0, 0]
        area = affinity.affine_transform(outline, matrix) if shaped else "hull"
        return both_hops(secure_corridor(series(sites * turn).iloc[order], *ends, area=area))

    expected = solve()
    assert solve(ends=(end, start)) == expected
    assert solve(order=np.random.default_rng(seed).permutation(len(sites))) == expected
    for turn in (np.exp(0.7j), 1j, 1e-7, 3e4 * np.exp(2j)):
        assert solve(turn) == expected


def test_a_location_is_solved_as_a_site_there():
    sites, area = uniform(400), shapely.box(-5e3, -5e3, 105e3, 105e3)
    for a, b in 2e4 + 2e4j + 0.6 * uniform(20, 1).reshape(-1, 2):
        corridor = secure_corridor(
            series(sites), Point(a.real, a.imag), Point(b.real, b.imag), area=area
        )
        assert both_hops(corridor) == both_hops(
            secure_corridor(series(np.append(sites, [a, b])), 400, 401, area=area)
        )
        assert corridor.secured_sites.site_id.isna().sum() == 2
        validate(corridor, series(sites))


def test_locations_that_are_equal_adjacent_or_meet_at_a_corner():
    sites = series(np.delete(grid(10), [33, 44]))
    assert secure_corridor(sites, Point(3, 3), Point(3, 3)).hops == 0
    assert both_hops(secure_corridor(sites, Point(3, 3), Point(3.2, 3))) == (1, 1)
    assert both_hops(secure_corridor(sites, Point(3, 3), Point(4, 4))) == (2, 2)
    assert secure_corridor(sites, Point(0, 0), Point(0, 1)).secured_sites.site_id.tolist() == [0, 1]
