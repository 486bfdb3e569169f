"""The fewest hops: known answers, the slow search, and what must not change them."""

import geopandas as gpd
import numpy as np
import pytest
import random_cases
import shapely
from helpers import BOUNDARY, chain_of, grid, hexagonal, points_of, series, uniform, validate
from shapely import Point, affinity
from slow_search import fewest_hops

from ssp_gis import Network, NoCorridorError, SspError, SspWarning, secure_corridor
from ssp_gis.core.search import flood, window as scene


def hops(corridor):
    return corridor.hops, corridor.baseline_hops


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
def test_known_random_sets(triangulator, n, start, end, expected):
    assert hops(secure_corridor(series(uniform(n)), start, end, area="box")) == expected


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
    assert hops(corridor) == expected
    validate(corridor, illinois)


@pytest.mark.parametrize(
    ("end", "expected"), [(66, (4, 6)), (33, (0, 0)), (34, (1, 1)), (44, (2, 2)), (37, (4, 4))]
)
def test_square_grid(triangulator, end, expected):
    corridor = secure_corridor(series(grid(10)), 33, end)
    assert hops(corridor) == expected
    validate(corridor, series(grid(10)))


@pytest.mark.parametrize("kind", ["uniform", "clustered", "grid"])
@pytest.mark.parametrize("seed", range(6))
def test_equals_the_slow_search(triangulator, kind, seed):
    sites = three_kinds(kind, seed)
    start, end = int(sites.real.argmin()), int(sites.real.argmax())
    corridor = secure_corridor(series(sites), start, end)
    points = np.append(sites, points_of(corridor.guards))
    assert hops(corridor) == fewest_hops(
        points, len(sites), start, end, corridor.study_area.geometry[0], 1e-7
    )
    validate(corridor, series(sites))


@pytest.mark.parametrize("first", range(0, 300, 30))
def test_awkward_inputs(first):
    assert (
        sum(random_cases.check(seed, stored=seed % 7 == 0) for seed in range(first, first + 30))
        >= 24
    )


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
        return hops(secure_corridor(series(sites * turn).iloc[order], *ends, area=area))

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
        assert hops(corridor) == hops(
            secure_corridor(series(np.append(sites, [a, b])), 400, 401, area=area)
        )
        assert corridor.secured_sites.site_id.isna().sum() == 2
        validate(corridor, series(sites))


def test_locations_that_are_equal_adjacent_or_meet_at_a_corner():
    sites = series(np.delete(grid(10), [33, 44]))
    assert secure_corridor(sites, Point(3, 3), Point(3, 3)).hops == 0
    assert hops(secure_corridor(sites, Point(3, 3), Point(3.2, 3))) == (1, 1)
    assert hops(secure_corridor(sites, Point(3, 3), Point(4, 4))) == (2, 2)
    assert secure_corridor(sites, Point(0, 0), Point(0, 1)).secured_sites.site_id.tolist() == [0, 1]


def test_a_window_gives_the_answer_of_the_whole(monkeypatch):
    random = np.random.default_rng(0)
    sites = uniform(9000)
    sites = series(sites[(abs(sites - (5e4 + 5e4j)) > 9e3) & (abs(sites.real - 2e4) > 2e3)])
    for area in ("hull", Point(5e4, 5e4).buffer(6e4).difference(Point(7e4, 7e4).buffer(4e3))):
        whole = Network(sites, area=area)
        inside = sites[sites.within(whole.reach(0, max_hops=0).study_area.geometry[0])]
        whole.reach(inside.index[0])
        for start in random.choice(inside.index, 12):
            end = inside.distance(inside[start]).sort_values().index[random.integers(5, 300)]
            with monkeypatch.context() as patch:
                patch.setattr(scene, "_FEW_SITES", 0)
                windowed = secure_corridor(sites, start, end, area=area)
            assert hops(windowed) == hops(whole.corridor(start, end))


@pytest.mark.parametrize("seed", [0, 1, 2, 9, 11, 26, 41])
def test_thinning_a_flood_loses_nothing(monkeypatch, seed):
    sites = series(random_cases.case(seed)[0])
    expected = Network(sites).reach(0)
    for name, value in (("_CROWD", 0), ("_SHALLOW", 0), ("_PAIRS_AT_ONCE", 16)):
        monkeypatch.setattr(flood, name, value)
    thinned = Network(sites).reach(0)
    assert thinned.sites.hops.tolist() == expected.sites.hops.tolist()
    np.testing.assert_allclose(thinned.wavefront.radius_m, expected.wavefront.radius_m, rtol=1e-6)


def test_a_round_lake_is_one_disk(triangulator):
    land = grid(60) - (29.5 + 29.5j)
    sites = np.append(random_cases.ring(2000, 20), land[abs(land) > 21])
    assert hops(secure_corridor(series(sites), 0, 1000)) == (
        2,
        hops(secure_corridor(series(sites), 1000, 0))[1],
    )
    corridor = secure_corridor(series(sites), 2000, len(sites) - 1)
    assert corridor.disks.radius_m.max() > 15
    validate(corridor, series(sites))


def test_nothing_is_built_where_the_baseline_is_as_short():
    sites = series(hexagonal(12))
    corridor = secure_corridor(sites, 14, 129)
    assert (corridor.hops, corridor.n_inserted, corridor.tolerance_m) == (
        corridor.baseline_hops,
        0,
        None,
    )
    assert corridor.path.geometry[0].equals(corridor.baseline_path.geometry[0])


def test_tolerance_is_near_the_largest(illinois, peoria):
    assert 45 < peoria.tolerance_m < 50
    ends = {"NAME": "Peoria city"}, {"NAME": "Champaign city"}
    assert secure_corridor(illinois, *ends, tolerance=1.05 * peoria.tolerance_m).hops == 11


def test_no_new_site_could_be_an_existing_one():
    sites = series(uniform(500))
    network = Network(sites)
    for start, end in np.random.default_rng(0).choice(500, (8, 2)):
        corridor = network.corridor(start, end)
        chain, inserted = chain_of(corridor)
        for step in np.flatnonzero(inserted):
            kept = corridor.secured_sites.set_index("step").site_id
            for other in np.argsort(abs(points_of(sites) - chain[step]))[:3]:
                via = [
                    *kept[(kept.index < step) & (kept.index > 0)],
                    other,
                    *kept[kept.index > step][:-1],
                ]
                traded = network.corridor(start, end, via=via)
                if traded.hops == corridor.hops and other not in kept.to_numpy():
                    assert (traded.tolerance_m or np.inf) < corridor.tolerance_m * 1.001


def test_duplicates_are_merged_and_counted(triangulator):
    sites = uniform(1000)
    crowded = series(np.concatenate([sites, sites[:5], sites[[754]] + 1e-9]), "EPSG:32616")
    with pytest.warns(SspWarning, match="Merged 6 duplicate sites"):
        corridor = secure_corridor(crowded, 1005, 854, area="box")
    assert (*hops(corridor), corridor.summary["n_sites"]) == (14, 19, 1000)
    assert corridor.secured_sites.site_id[0] == 1005


def test_ends_outside_the_area_or_in_separate_parts():
    sites, left = series(grid(10)), shapely.box(-1, -1, 3.5, 10)
    with pytest.raises(SspError, match="The end lies outside the study area"):
        secure_corridor(sites, 0, 99, area=left)
    with pytest.raises(SspError, match="The start lies outside the study area"):
        secure_corridor(sites, Point(50, 50), 99)
    with pytest.raises(NoCorridorError, match="separate parts"):
        secure_corridor(sites, 0, 99, area=left.union(shapely.box(3.6, -1, 10, 10)))
