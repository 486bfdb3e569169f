"""A polygon across 180° covers the same ground whether it is cut there or not."""

import warnings

import geopandas as gpd
import numpy as np
import pytest
import shapely
from awkward_zones import across_the_antimeridian
from helpers import series
from shapely import Polygon, box

from ssp_gis import Network, Rules, SspWarning, secure_corridor


def covered(shape, places, crs=4326):
    """Whether a new site may stand at each place, with this shape as the land; and the notes."""
    places = np.array(places)
    sites = series(np.concatenate([places + step for step in (0.3, 0.3j, -0.3 - 0.3j)]), 4326)
    network, rules = (
        Network(sites),
        Rules(build_within=gpd.GeoSeries([shape], crs=4326).to_crs(crs)),
    )
    planner, notes = network._planner, []
    planar = planner.prepared(planner.diagram, network._sites.rules(rules), float, notes.append)
    prices = planar.land.price_at(planner.diagram.project(places, "EPSG:4326"))
    return np.isfinite(prices).tolist(), " ".join(notes)


@pytest.mark.parametrize("crs", [4326, 4269, 3857])
def test_a_side_across_180_goes_the_short_way(crs):
    island = Polygon(box(178, 0, -178, 4).exterior, [box(-179.5, 1, -179, 2).exterior])
    found, notes = covered(island, [179 + 2j, -178.5 + 2j, -179.2 + 1.5j, 177 + 2j, -177 + 2j], crs)
    assert found == [True, True, False, False, False] and "the short way" in notes
    assert covered(island, [-179 + 3j, -170 + 3j], crs)[0] == [True, False]
    assert covered(island, [10 + 2j, 11 + 2j], crs)[0] == [False, False]


def test_a_ring_with_vertices_on_both_edges_of_the_map():
    top, bottom = [(179, 2), (180, 2), (-180, 2), (-179, 2)], [(-179, 0), (-180, 0), (180, 0)]
    found, _ = covered(Polygon([*top, *bottom, (179, 0)]), [179.5 + 1j, -179.5 + 1j, 178 + 1j])
    assert found == [True, True, False]


def test_a_hole_across_180_in_the_whole_ocean():
    ocean = Polygon(box(-180, -80, 180, 80).exterior, [box(178, 0, -178, 4).exterior])
    assert covered(ocean, [179 + 2j, -179 + 2j, 177 + 2j])[0] == [False, False, True]


def test_a_ring_around_a_pole_holds_it():
    coast = Polygon([(lon, -70) for lon in range(-175, 180, 10)])
    assert covered(coast, [20 - 75j, 179 - 85j, 20 - 65j])[0] == [True, True, False]


@pytest.mark.parametrize(
    ("shape", "note"),
    [
        (box(-180, -90, 180, 90), ""),
        (box(-180, 0, 180, 60), ""),
        (box(-100, 0, 100, 60), "taken as drawn"),
        (box(-170, -60, 170, 75), "taken as drawn"),
    ],
)
def test_a_wide_box_stays_as_it_is_drawn(shape, note):
    found, notes = covered(shape, [10 + 50j, 11 + 51j])
    assert found == [True, True] and note in notes and bool(note) == bool(notes)


def test_forbidden_ground_and_a_study_area_across_180():
    sites, zone = across_the_antimeridian()
    with pytest.warns(SspWarning, match="Sides of no_build that jump"):
        new = secure_corridor(
            sites, 0, 1, rules=Rules(no_build=zone, build_cost=0.5)
        ).inserted_sites
    assert len(new) and (new.lon.abs() < 179).all()
    cut = shapely.MultiPolygon([box(177, -18, 180, -16), box(-180, -18, -177, -16)])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        right = secure_corridor(sites, 0, 1, area=cut)
    with pytest.warns(SspWarning, match="Sides of the study area that jump"):
        found = secure_corridor(sites, 0, 1, area=box(177, -18, -177, -16))
    assert found.study_area.area[0] == pytest.approx(right.study_area.area[0])
