"""The plane: the globe's own answer, and lengths on the ground."""

import numpy as np
import pyproj
import pytest
from helpers import CHAMPAIGN, PEORIA, InPlane, chain_of, series, uniform, validate
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation
from shapely import Point, box

from ssp_gis import Network, SspError, SspWarning, secure_corridor

SPHERE = "+proj=longlat +R=6371000"


def lonlat(vectors):
    return np.degrees(np.arctan2(vectors[:, 1], vectors[:, 0])) + 1j * np.degrees(
        np.arcsin(vectors[:, 2])
    )


def on_sphere(n):
    vectors = np.random.default_rng(n).normal(size=(n, 3))
    return vectors / np.linalg.norm(vectors, axis=1)[:, None]


@pytest.mark.parametrize(
    "crs",
    [
        "EPSG:3857",
        "EPSG:4326",
        "EPSG:32616",
        "EPSG:3435",
        "EPSG:4807",
        "EPSG:5070",
        "EPSG:3395",
        "EPSG:6933",
    ],
)
def test_any_crs_gives_the_same_corridor_in_metres(illinois, peoria, crs):
    corridor = secure_corridor(illinois.to_crs(crs), PEORIA, CHAMPAIGN)
    assert (corridor.hops, corridor.baseline_hops) == (10, 12)
    assert (corridor.planar_crs == crs) == (crs in ("EPSG:32616", "EPSG:3435"))
    assert corridor.tolerance_m == pytest.approx(peoria.tolerance_m, rel=0.05)
    assert corridor.summary["length_m"] == pytest.approx(peoria.summary["length_m"], rel=0.01)
    centre = series(
        corridor.disks.center_x + 1j * corridor.disks.center_y, corridor.planar_crs
    ).to_crs(4326)
    site = series(chain_of(corridor)[0][1:], corridor.planar_crs).to_crs(4326)
    metres = pyproj.Geod(ellps="WGS84").inv(centre.x, centre.y, site.x, site.y)[2]
    np.testing.assert_allclose(corridor.disks.radius_m, metres, rtol=1e-6)
    np.testing.assert_allclose(
        corridor.inserted_sites.lon, corridor.inserted_sites.to_crs(4326).geometry.x
    )


def test_a_demanded_tolerance_is_in_metres_when_the_crs_is_in_feet(illinois):
    feet = illinois.to_crs("EPSG:3435")
    assert [secure_corridor(feet, PEORIA, CHAMPAIGN, tolerance=m).hops for m in (40, 60)] == [
        10,
        11,
    ]


@pytest.mark.parametrize("tilt", [(0, 0, 180), (0, -90, 0), (0, 90, 0), (0, -60, 179)])
def test_the_antimeridian_and_the_poles_are_nothing_special(tilt):
    flat = (uniform(600) - 5e4 - 5e4j) / 2e6
    patch = np.column_stack([np.ones(600), flat.real, flat.imag])
    patch /= np.linalg.norm(patch, axis=1)[:, None]
    start, end = int(abs(flat + 0.018).argmin()), int(abs(flat - 0.018).argmin())
    expected = secure_corridor(series(lonlat(patch), SPHERE), start, end)
    sites = series(lonlat(Rotation.from_euler("xyz", tilt, degrees=True).apply(patch)), SPHERE)
    corridor = secure_corridor(sites, start, end)
    assert (corridor.hops, corridor.baseline_hops) == (expected.hops, expected.baseline_hops)
    validate(corridor, sites)


@pytest.mark.slow
def test_the_whole_globe():
    vectors = on_sphere(1500)
    # The ellipsoid's circles are those of the sphere on which latitudes are conformal.
    height = np.tanh(np.arctanh(vectors[:, 2]) - 0.0818192 * np.arctanh(0.0818192 * vectors[:, 2]))
    across = vectors[:, :2] * np.sqrt((1 - height**2) / (1 - vectors[:, 2] ** 2))[:, None]
    faces = ConvexHull(np.column_stack([across, height])).simplices
    links = coo_matrix(
        (np.ones(faces.size), (faces.ravel(), np.roll(faces, 1, 1).ravel())), (1500, 1500)
    )
    links = links + coo_matrix(
        (np.ones(faces.size), (faces.ravel(), np.roll(faces, 2, 1).ravel())), (1500, 1500)
    )
    network = Network(series(lonlat(vectors), "EPSG:4326"))
    for start in range(12):
        end = int(abs(vectors @ vectors[start] - 0.5).argmin())
        corridor = network.corridor(start, end)
        assert corridor.baseline_hops == shortest_path(links, unweighted=True, indices=start)[end]
        assert (
            network.matrix([start], [end]).hops[0]
            == corridor.hops
            == network.corridor(end, start).hops
        )


def test_a_badly_stretched_plane_is_reported(illinois):
    with pytest.warns(SspWarning, match="more one way than another"):
        secure_corridor(illinois, PEORIA, CHAMPAIGN, planar_crs="EPSG:4087")
    with pytest.warns(SspWarning, match="stretched by"):
        secure_corridor(illinois, PEORIA, CHAMPAIGN, planar_crs="EPSG:3395")


def test_impossible_coordinates_are_named(illinois):
    with pytest.raises(SspError, match="must be a projected"):
        Network(illinois, planar_crs=4326)
    with pytest.raises(SspError, match="not a known CRS"):
        Network(illinois, planar_crs="nonsense")
    with pytest.raises(SspError, match="swapped"):
        Network(series([40 - 120j, 41 - 121j], 4326))
    with pytest.raises(SspError, match="longitude first"):
        secure_corridor(illinois, Point(40, -120), CHAMPAIGN)


@pytest.mark.slow
def test_a_matrix_over_the_whole_globe_is_that_of_single_corridors():
    network = Network(series(lonlat(on_sphere(100)), "EPSG:4326"))
    hops = network.matrix(range(100), range(100)).hops.to_numpy(int).reshape(100, 100)
    assert (hops == hops.T).all()
    assert hops[0].tolist() == [network.corridor(0, end).hops for end in range(100)]


def test_an_area_cut_at_the_antimeridian_is_whole_again():
    east = 175 - 5j + uniform(200) / 1e4
    sites = series((east.real + 180) % 360 - 180 + 1j * east.imag, 4326)
    ends = int(east.real.argmin()), int(east.real.argmax())
    expected = secure_corridor(sites, *ends, area=box(174, -6, 186, 7))
    for top in (7, 8):
        corridor = secure_corridor(
            sites, *ends, area=box(174, -6, 180, 7) | box(-180, -6, -174, top)
        )
        assert (corridor.hops, corridor.baseline_hops) == (expected.hops, expected.baseline_hops)
        assert InPlane(corridor).study_area.geometry[0].boundary.geom_type == "LineString"
    polar = series(uniform(200).real * 0.0036 - 180 + 1j * (81 + uniform(200).imag / 12e3), 4326)
    cap = InPlane(secure_corridor(polar, 0, 1, area=box(-180, 80, 180, 90))).study_area.geometry[0]
    assert cap.length == pytest.approx(cap.convex_hull.length)
    with pytest.raises(SspError, match="opposite side of the globe"):
        secure_corridor(sites, *ends, area=box(-180, -90, 180, 90))
