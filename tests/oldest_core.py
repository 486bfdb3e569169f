"""Check the core on the oldest Python, numpy and scipy that QGIS ships. Needs nothing else.

From the project's root: PYTHONPATH=. python3.9 tests/oldest_core.py
"""

import numpy as np

from ssp_gis.core.layers import corridor as corridor_layers, reach as reach_layers
from ssp_gis.core.output import spreadsheet
from ssp_gis.core import wkb
from ssp_gis.core.ground.area import Area
from ssp_gis.core.layers.cells import cells_after
from ssp_gis.core.ground.mesh import End
from ssp_gis.core.planner import Planner
from ssp_gis.core.search.window import Scene
from ssp_gis.core.ground.diagram import Place
from ssp_gis.core.search.corridor import solve

if __name__ == "__main__":
    for n, start, end, expected in (
        (1000, 754, 854, (14, 19)),
        (128_000, 109449, 119539, (144, 182)),
    ):
        points = (np.random.default_rng(n).random((n, 2)) * 1e5).view(complex)[:, 0]
        planner = Planner(None, np.append(points, points[:2]), None, "box")
        plan = planner.corridor([Place(start), Place(end)], 0.0, print)
        layers = corridor_layers.CorridorLayers(planner, plan, {})
        assert (layers.figures["hops"], layers.figures["baseline_hops"]) == expected
        assert (
            len(layers.disks().geometry)
            == planner.reach(Place(start), None).hops_to(points[[end]])[0]
        )
    corners = np.array([0, 9, 9 + 9j, 6 + 9j, 4.5 + 2j, 3 + 9j, 9j, 0])
    scene = Scene(points[:300] * 9e-5, Area([[corners]]))
    chain = solve(scene, [End(1 + 8j), End(8 + 8j)], 0.01).route.chain
    assert (
        chain.points.imag.min() < 2.5
        and len(cells_after(scene, chain, chain.points)) == chain.hops + 1
    )
    print(f"The core works with numpy {np.__version__}.")
