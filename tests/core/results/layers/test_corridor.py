"""A corridor's optional layers."""

import geopandas as gpd
import pytest
from helpers import (
    THREE_SETS,
    InPlane,
    chain_of,
    point,
    points_of,
    series,
    uniform,
    validate,
)
from shapely import Point

from ssp_gis import Network


@pytest.mark.sampled
@pytest.mark.parametrize("name", THREE_SETS)
def test_a_build_zone_is_where_the_hops_add_up(name):
    sites = series(THREE_SETS[name])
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
    peoria = InPlane(peoria)
    front, sites = peoria.wavefront, points_of(illinois.to_crs(peoria.crs))
    assert sorted(set(front["round"])) == list(range(1, 11))
    centres = (front.center_x + 1j * front.center_y).to_numpy()
    assert (abs(centres[:, None] - sites).min(axis=1) > front.radius_m * 0.9999).all()
    diagram = peoria.diagram
    assert diagram.is_valid.all() and (diagram.role == "inserted").sum() == peoria.n_inserted
    assert diagram.area.sum() == pytest.approx(diagram.union_all().area)
    assert diagram.contains(series(diagram.site_x + 1j * diagram.site_y, peoria.crs)).all()
