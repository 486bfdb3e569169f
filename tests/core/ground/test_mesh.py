"""The mesh's doors and walls, against their definitions."""

import numpy as np
import pytest
from helpers import grid, hexagonal, uniform

from ssp_gis.core.earth.area import padded_box
from ssp_gis.core.ground import mesh as meshes
from ssp_gis.core.ground.guards import place_guards

SETS = {
    "uniform": uniform(400),
    "a grid": grid(20),
    "a hexagonal grid": hexagonal(20),
    "doors about as wide as the thinnest": grid(20) + 2e-11 * uniform(400),
}


@pytest.mark.parametrize("name", SETS)
def test_doors_and_walls(monkeypatch, name):
    monkeypatch.setattr(meshes, "_BLOCK", 100)
    sites = SETS[name]
    area = padded_box(sites)
    points = np.append(sites, place_guards(area, area.padding, sites, sites[:0]))
    mesh = meshes.Mesh(points, np.ones(len(sites), bool), area, area.padding)
    smallest = np.full(len(mesh.points), np.inf)
    np.minimum.at(smallest, mesh.corner, mesh.radius[:-1].repeat(3))
    assert (mesh.thinnest == meshes.RESOLUTION * smallest + mesh.floor).all()
    for edge, twin in enumerate(mesh.twin):
        here, there = edge // 3, twin // 3
        width = abs(mesh.centre[here] - mesh.centre[there])
        wide = width > mesh.thinnest[mesh.corner[[edge, twin]]].min()
        assert mesh.door[edge] == (wide and mesh.open[[here, there]].any())
        assert mesh.across[edge] == (twin if mesh.open[there] else 3 * mesh.n_triangles)
