"""Cells, from a diagram's own triangles and without them."""

import numpy as np
import pytest
import shapely
from helpers import THREE_SETS, series

from ssp_gis import Network
from ssp_gis.core.results.layers.cells import cells_after


@pytest.mark.parametrize("name", THREE_SETS)
@pytest.mark.parametrize("route", ["route", "baseline"])
@pytest.mark.parametrize("at_sites", [False, True])
def test_cells_are_the_same_whether_or_not_the_diagram_is_triangulated(name, route, at_sites):
    sites = series(THREE_SETS[name])
    ends = [shapely.Point(1e4, 12e3), shapely.Point(88e3, 7e4)]
    if at_sites:
        ends = [sites[sites.distance(end).idxmin()] for end in ends]
    layers = Network(sites).corridor(*ends)._layers
    diagram, chain = layers._diagram, getattr(layers, route).layout
    bare = diagram.with_sites(np.zeros(0, complex))
    assert diagram.triangulated and not bare.triangulated
    for rings in zip(*(cells_after(one, chain, chain.points) for one in (diagram, bare))):
        one, other = (
            shapely.Polygon(np.column_stack([ring.real, ring.imag])) & shapely.box(0, 0, 1e5, 1e5)
            for ring in rings
        )
        assert one.hausdorff_distance(other) < 1e-6
