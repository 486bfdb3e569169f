"""The polygons of a reach map, against the hops to points."""

import threading
from concurrent.futures import ThreadPoolExecutor

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import (
    THREE_SETS,
    InPlane,
    grid,
    necked,
    points_of,
    series,
    uniform,
)
from random_cases import case
from shapely import Point

from ssp_gis import Network
from ssp_gis.core.common import wkb
from ssp_gis.core.ground.snapping import nearest_sites
from ssp_gis.core.results.layers.contours import reached, remnants, rings
from ssp_gis.core.wave.wave import UNREACHED

BEHIND_A_NECK = [64, 66, 255]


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


def assert_drawn_right(reach):
    """Compare the polygons with the hops to random points, and with their distances from disks."""
    area, wave = reach.study_area.geometry[0], reach._reach.spreads[0].wave
    mesh, random = wave.mesh, np.random.default_rng(0)
    # A few points in every disk, so that the smallest are tried too.
    disk = random.choice(np.flatnonzero(mesh.open), 2000)
    z = mesh.centre[disk] + mesh.radius[disk] * random.random(2000) ** 0.3 * np.exp(
        7j * random.random(2000)
    )
    z = z[shapely.contains_xy(area, z.real, z.imag)]
    hops = reach.hops_to(series(z).set_crs(reach.crs)).to_numpy(float, na_value=np.inf)
    # A location that is typed for a site is that site, whichever disk it lies in.
    apart = abs(z[:, None] - mesh.points[: mesh.n_sites])
    diagram = reach._reach.diagram
    on_site = nearest_sites(diagram.ground, diagram.sites, z).is_meant
    of_site = reach._reach.site_counts[apart.argmin(axis=1), 0]
    assert (np.minimum(hops, UNREACHED) == of_site)[on_site].all()
    z, hops = z[~on_site], hops[~on_site]
    apart = abs(z[:, None] - mesh.points)
    nearest, room = apart.argmin(axis=1), apart.min(axis=1)
    size, touched = np.zeros(len(mesh.points)), np.full(len(mesh.points), np.inf)
    np.maximum.at(size, mesh.corner, np.where(mesh.open, mesh.radius, 0)[:-1].repeat(3))
    size[mesh.walled] = np.maximum(size[mesh.walled], reach._reach.diagram.spacing)
    rounds = wave.triangle_rounds()
    np.minimum.at(touched, mesh.corner, np.where(rounds, rounds, np.inf).repeat(3))
    for layer in (reach.reach, reach.coverage):
        shapes = layer.geometry.to_numpy()
        assert layer.hops.tolist() == list(range(1, rounds.max() + 1))
        assert layer.is_valid.all()
        assert (shapely.area(shapely.difference(shapes, area)) < 1e-9 * area.area).all()
        assert (shapely.area(shapely.difference(shapes[:-1], shapes[1:])) < 1e-9 * area.area).all()
    for now, region, cover in zip(reach.reach.hops, reach.reach.geometry, reach.coverage.geometry):
        own = np.append((rounds > 0) & (rounds <= now), False) & mesh.open
        centre = np.append(mesh.centre[own], wave.front_of(now).centre)
        radius = np.append(mesh.radius[own], wave.front_of(now).radius)
        depth = radius - abs(z[:, None] - centre)
        inside = shapely.contains_xy(region, z.real, z.imag)
        assert inside[(depth > 0.001 * radius).any(axis=1)].all()
        assert (hops[inside] <= now).all()
        # A cell behind a wall is not covered until the wave gets there, however near it is.
        margin = (room + depth.max(axis=1)) / size[nearest].clip(1e-300)
        inside = shapely.contains_xy(cover, z.real, z.imag)
        sure = (touched[nearest] <= now) | ~mesh.walled[nearest]
        assert inside[(margin > 1e-5) & sure].all()
        assert not inside[(margin < -0.004) & ~mesh.walled[nearest]].any()


@pytest.mark.filterwarnings("ignore::ssp_gis.SspWarning")
@pytest.mark.parametrize("seed", [*range(30), *BEHIND_A_NECK])
@pytest.mark.sampled
def test_polygons_of_awkward_inputs(seed):
    sites, start, _, area = case(seed)
    reach = Network(series(sites), area=area).reach(start)
    if sum(spread.needed for spread in reach._reach.spreads) > 1:
        assert_shows_the_hops(reach, series(sites))
    else:
        assert_drawn_right(reach)


def assert_shows_the_hops(reach, places):
    """Each place is within the polygon of its hops, and none before."""
    hops = reach.hops_to(places).to_numpy(float, na_value=np.inf)
    places = places.to_crs(reach.crs) if places.crs else places
    drawn = places.within(reach.study_area.geometry[0])
    assert reach.reach.is_valid.all() and reach.coverage.is_valid.all()
    for count, region in zip(reach.reach.hops, reach.reach.geometry):
        gap = places.distance(region) / np.maximum(abs(points_of(places)), region.length / 50)
        assert (gap[drawn & (hops <= count)] < 1e-3).all()
        assert (places.within(region) & (hops > count)).sum() <= len(places) // 300
    assert reach.reach.hops.max() >= hops[drawn & (hops < np.inf)].max()


def test_polygons_go_on_beyond_a_shut_neck():
    sites, area = necked(15)
    reach = Network(series(sites), area=area).reach(int(sites.real.argmin()))
    assert len(reach._reach.spreads) > 1
    assert_shows_the_hops(reach, series(uniform(1500)))


@pytest.mark.sampled
@pytest.mark.parametrize("count", [150, 500])
def test_polygons_at_the_antipode(count):
    random = np.random.default_rng(count)
    lon, lat = random.uniform(-180, 180, count), np.degrees(np.arcsin(random.uniform(-1, 1, count)))
    reach = Network(series(lon + 1j * lat, 4326)).reach(Point(10, 20))
    assert_shows_the_hops(InPlane(reach), series(-190 - 40j + 4e-4 * uniform(1500), 4326))


def test_polygons_in_many_batches_of_rounds(monkeypatch):
    monkeypatch.setattr(rings, "_TRIANGLES_AT_ONCE", 150)
    assert_drawn_right(Network(series(uniform(600))).reach(0))


def test_a_cancel_drops_the_batches_that_have_not_begun(monkeypatch):
    def cancel(fraction):
        raise KeyboardInterrupt

    def held(pieces, batch, slack):
        begun.append(batch)
        if batch.start > 1:
            dropped.wait(10)
        return rings.linked(pieces, batch, slack)

    class Pool(ThreadPoolExecutor):
        def shutdown(self, *arguments, **options):
            dropped.set()
            super().shutdown(*arguments, **options)

    reach, begun, dropped = Network(series(uniform(2000))).reach(0), [], threading.Event()
    monkeypatch.setattr(rings, "_TRIANGLES_AT_ONCE", 20)
    monkeypatch.setattr(rings, "ThreadPoolExecutor", Pool)
    monkeypatch.setattr(reached, "linked", held)
    reach._layers.progress, threads = cancel, threading.active_count()
    with pytest.raises(KeyboardInterrupt) as caught:  # Its traceback must not keep them going.
        reach._layers.table("reach")
    assert caught.traceback and threading.active_count() == threads
    assert len(begun) <= 5 < reach.summary["most_hops"] - 5


@pytest.mark.parametrize("sites", [uniform(400), 1e3 * grid(14)], ids=["uniform", "grid"])
def test_ordinary_rounds_need_no_overlay_but_the_cut_to_the_area(sites, monkeypatch):
    reach = Network(series(sites)).reach(0)

    def cut(_, shape, outline):
        assert outline is reach._layers._outline
        return shape & outline

    monkeypatch.setattr(type(reach._layers.toolkit), "intersection", cut)
    for name in ("union", "difference"):
        monkeypatch.setattr(type(reach._layers.toolkit), name, None)
    monkeypatch.setattr(shapely, "make_valid", None)
    assert_drawn_right(reach)


def test_rounds_that_do_not_join_up_are_overlaid(monkeypatch):
    def every_other(*arguments):
        return [None if k % 2 else one for k, one in enumerate(rings.linked(*arguments))]

    monkeypatch.setattr(reached, "linked", every_other)
    assert_drawn_right(Network(series(uniform(200))).reach(0))


def test_pieces_join_only_within_the_slack():
    begin = np.tile([0, 1, 1j], 2)
    end = np.tile([1, 1j, 0], 2) + np.array([1e-9, 0, 0, 1e-3, 0, 0])
    pieces = rings.Pieces(np.repeat([1, 2], 3), begin, end, np.zeros(6, int), begin[:0])
    joined, broken, empty = rings.linked(pieces, range(1, 4), 1e-6)
    assert shapely.from_wkb(wkb.polygons(joined)).area == pytest.approx(0.5)
    assert broken is None and empty == []


def test_a_piece_as_short_as_rounding_does_not_twist_its_ring():
    begin = np.array([0, 1 + 1e-9 + 1e-9j, 1 - 1e-9j, 1 + 1j])  # It overshoots the corner at 1.
    pieces = rings.Pieces(np.ones(4, int), begin, np.roll(begin, -1), np.zeros(4, int), begin[:0])
    assert not shapely.Polygon(np.column_stack([begin.real, begin.imag])).is_valid
    shape = shapely.from_wkb(wkb.polygons(rings.linked(pieces, range(1, 2), 1e-6)[0]))
    assert shape.is_valid and shape.area == pytest.approx(0.5)


def test_coverage_is_valid_around_cocircular_sites():
    sites = series(5e5 + 44e5j + 1e3 * np.exp(2j * np.pi * np.arange(400) / 400))
    assert Network(sites).reach(0, max_hops=10**30).coverage.is_valid.all()


def test_the_study_area_curves_in_another_crs():
    area = Network(series(uniform(200))).reach(0, max_hops=1).study_area
    assert abs(np.diff(points_of(area))).max() < area.length[0] / 500


@pytest.mark.parametrize("area", ["hull", "box", shapely.box(0, 0, 1e5, 1e5)])
@pytest.mark.slow
def test_from_and_to_a_place_on_a_guard(area):
    sites = series(uniform(40))
    network = Network(sites, area=area)
    for place in network.corridor(0, 1).guards.geometry[:9:3]:
        reach, hops = network.reach(place), [network.corridor(place, k).hops for k in range(40)]
        assert reach.hops_to(sites).tolist() == hops
        assert network.reach(7).hops_to(gpd.GeoSeries([place])).tolist() == [hops[7]]
        assert reach.reach.hops.max() >= max(hops)
        assert_shows_the_hops(reach, sites)


def test_a_kept_region_ends_where_the_nearest_disk_is_as_near_as_its_site(monkeypatch):
    """With from one disk to 300 a site, in many blocks."""
    monkeypatch.setattr(remnants, "_PAIRS_AT_ONCE", 50)
    monkeypatch.setattr(remnants, "_FEW_PAIRS", 0)
    rng, count = np.random.default_rng(0), np.array([*range(1, 20), 300] * 3)
    site, points = np.arange(len(count)).repeat(count), np.zeros(len(count), complex)
    centre, radius = 10 * np.exp(0.5j * rng.normal(size=len(site))), rng.uniform(0, 9, len(site))
    way = np.exp(1j * rng.uniform(-0.2, 0.2, (2, len(count))))
    near = remnants.Remnants(points, site, centre, radius, 0.0).nearness(
        np.arange(len(count)), way, np.full(len(count), 1e6)
    )
    for edge in way / near:
        gap = np.minimum.reduceat(abs(edge[site] - centre) - radius, count.cumsum() - count)
        assert gap == pytest.approx(abs(edge))
