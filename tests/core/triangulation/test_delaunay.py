"""Both triangulators, on degenerate sites."""

import numpy as np
import pytest
from helpers import grid, hexagonal, series, uniform, validate
from random_cases import ring

from ssp_gis import secure_corridor
from ssp_gis.core.triangulation import delaunay
from ssp_gis.core.triangulation.halfedges import circumcentres, following

UTM = 5e5 + 4.5e6j
SETS = {
    "two": np.array([0, 1j]),
    "three": np.array([0, 1, 5 + 1j]),
    "a line": np.arange(30) * (3 + 4j),
    "an uneven line": np.array([0, 1, 2, 50, 51, 90]) + 0j,
    "a square grid": grid(25) * 100 + UTM,
    "a turned grid": grid(25) * 100 * np.exp(0.3j) + UTM,
    "a hexagonal grid": hexagonal(25),
    "a circle": ring(500)[np.r_[0:250, 251:500, 250]],
    "concentric rings": np.concatenate([ring(40, radius) for radius in range(1, 9)]),
    "centimetre pairs": np.append(uniform(200), uniform(200) + 0.01) + UTM,
    "a cluster in a field": np.append(uniform(100) * 4, 2e5 + 2e5j + uniform(200) / 5e3) + UTM,
    "a dense speck": np.append(uniform(20) * 4, 2e5 + uniform(2000) / 5e4),
    "nearly cocircular": np.array([0, 1, 1j, 1 + 1j + 1e-12]),
    "millimetres": uniform(300) * 1e-8,
    "thousands of kilometres": uniform(300) * 90,
}


@pytest.mark.sampled
@pytest.mark.parametrize("name", SETS)
def test_degenerate_sites(triangulator, name):
    sites = series(SETS[name])
    corridor = secure_corridor(sites, 0, len(sites) - 1)
    assert corridor.summary["n_sites"] == len(sites)
    assert corridor.hops <= corridor.baseline_hops
    validate(corridor, sites)


@pytest.mark.sampled
@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("threads", [1, 3])
def test_the_triangulation_is_whole_and_delaunay(triangulator, name, threads, monkeypatch):
    monkeypatch.setattr(delaunay, "_POINTS_A_THREAD", 1)
    monkeypatch.setattr(delaunay.os, "cpu_count", lambda: threads)
    points, corner, twin = delaunay.triangulate(SETS[name])
    assert set(corner) == set(range(len(points)))
    inner = np.flatnonzero(twin >= 0)
    assert len(twin) - len(inner) == 3
    assert (twin[twin[inner]] == inner).all()
    assert (corner[twin[inner]] == corner[following(inner)]).all()
    a, b, c = points[corner.reshape(-1, 3)[(corner.reshape(-1, 3) < len(SETS[name])).any(axis=1)]].T
    assert (((b - a).conj() * (c - a)).imag > 0).all()
    centre = circumcentres(a, b, c)
    assert (abs(centre[:, None] - SETS[name]).min(axis=1) > abs(centre - a) * (1 - 1e-6)).all()


def test_qhull_may_fail_outright(monkeypatch):
    def refuse(*args, **options):
        raise RuntimeError("QH6154")

    monkeypatch.setattr(delaunay, "pythoncdt", None)
    monkeypatch.setattr(delaunay, "Delaunay", refuse)
    assert secure_corridor(series(uniform(1000)), 754, 854, area="box").hops == 14
    assert secure_corridor(series(grid(10)), 33, 66).hops == 4


def test_fifty_points_within_a_thousandth_of_a_degree(triangulator, illinois):
    speck = series(-89 + 40j + uniform(50) * 1e-8, "EPSG:4269")
    assert secure_corridor(speck, 0, 1).summary["n_sites"] == 50
    sites = series(
        np.append(speck.x + 1j * speck.y, illinois.geometry.x + 1j * illinois.geometry.y),
        "EPSG:4269",
    )
    validate(secure_corridor(sites, 0, 100), sites)
