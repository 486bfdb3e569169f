"""Sites are merged, and triangulated once."""

import numpy as np
import pytest
import shapely
from helpers import both_hops, grid, series, uniform
from shapely import Point

from ssp_gis import Network, NoCorridorError, SspError, SspWarning, secure_corridor
from ssp_gis.core.ground import diagram
from ssp_gis.core.triangulation import delaunay


def test_a_network_triangulates_once(monkeypatch):
    calls, view = [], diagram.Mesh
    monkeypatch.setattr(diagram, "Mesh", lambda *args: calls.append(1) or view(*args))
    network = Network(series(uniform(500)))
    network.corridor(0, 1)
    network.corridor(Point(2e4, 2e4), 5, tolerance=10)
    network.reach(3).corridor_to(Point(9e4, 9e4))
    network.matrix([1, 2], [3, 4])
    assert len(calls) == 1 and delaunay.pythoncdt is not None


def test_duplicates_are_merged_and_counted(triangulator):
    sites = uniform(1000)
    crowded = series(np.concatenate([sites, sites[:5], sites[[754]] + 1e-9]), "EPSG:32616")
    with pytest.warns(SspWarning, match="Merged 6 duplicate sites"):
        corridor = secure_corridor(crowded, 1005, 854, area="box")
    assert (*both_hops(corridor), corridor.summary["n_sites"]) == (14, 19, 1000)
    assert corridor.secured_sites.site_id[0] == 1005


def test_ends_outside_the_area_or_in_separate_parts():
    sites, left = series(grid(10)), shapely.box(-1, -1, 3.5, 10)
    with pytest.raises(SspError, match="The end lies outside the study area"):
        secure_corridor(sites, 0, 99, area=left)
    with pytest.raises(SspError, match="The start lies outside the study area"):
        secure_corridor(sites, Point(50, 50), 99)
    with pytest.raises(NoCorridorError, match="separate parts"):
        secure_corridor(sites, 0, 99, area=left.union(shapely.box(3.6, -1, 10, 10)))
