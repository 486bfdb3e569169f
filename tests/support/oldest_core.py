"""Check the core on the oldest Python, numpy and scipy that QGIS ships. Needs nothing else.

From the project's root: PYTHONPATH=. python3.9 tests/support/oldest_core.py
"""

import importlib
import pkgutil
import warnings
from types import SimpleNamespace

import numpy as np
import scipy.optimize

from ssp_gis import core
from ssp_gis.core.earth.area import Area
from ssp_gis.core.ground.diagram import Place
from ssp_gis.core.ground.mesh import End
from ssp_gis.core.questions.planner import Planner
from ssp_gis.core.questions.route import Goal
from ssp_gis.core.results.layers.cells import cells_after
from ssp_gis.core.results.layers.corridor import CorridorLayers
from ssp_gis.core.results.layers.route import RouteLayers
from ssp_gis.core.results.report.page import Picture, Report, page
from ssp_gis.core.routes.pieces import Lines
from ssp_gis.core.rules.built import built_of
from ssp_gis.core.rules.earlier_result import EarlierResult
from ssp_gis.core.rules.given import Candidates, GivenRules
from ssp_gis.core.terrain.raster import open_terrain
from ssp_gis.core.terrain.tile import Given, Header
from ssp_gis.core.wave.corridor import solve


def hills():
    heights = 100 * np.sin(np.arange(300) / 9) * np.cos(np.arange(300) / 7)[:, None]
    header = Header("", 300, 300, (-25e3, 500, 0, 125e3, 0, -500), "", ["gray"], unit="m")

    def read(name, band, window, shape, masked):
        return heights[window[1] :, window[0] :][: window[3], : window[2]].astype("f4")

    gdal = SimpleNamespace(header=lambda name: header, read=read)
    return {"terrain": open_terrain(gdal, None, [Given(__file__)], None, print), "sea_level": False}


def route(planner):
    """A road over the hills, whose sites must be linked."""
    road = Lines([np.array([4e4 + 5e4j, 6e4 + 5.5e4j])], None)
    rules = GivenRules.of({**hills(), "max_range": 6000, "max_link": 9000})
    plan = planner.route([road], Goal(0.9), print, rules=rules)
    assert RouteLayers(planner, plan, {}).figures["served_share"] >= 0.9


def plans(planner):
    """Terrain, a budget, a backup and an extension, and the report of each."""
    ends = [Place(0), Place(1)]
    single = planner.corridor(ends, 0.0, print).solution.route
    layers = {
        "secured_sites": [([z], {}) for z in single.layout.points],
        "links": [(pair, {}) for pair in np.column_stack(single.layout.link_ends).tolist()],
    }
    built = built_of(EarlierResult("earlier", None, {}, layers))
    # On land a backup cuts polygons, which takes a front end's toolkit.
    grid = (np.random.default_rng(0).random((1500, 2)) * 1e5).view(complex)[:, 0]
    backup = {"backup": True, "candidates": [Candidates(grid, None, "spots")]}
    costs = []
    for rule in (
        backup,
        {"built": [built]},
        {**backup, "build_cost": 3, "switch_off": True, "max_link": 9000},
        {"max_new": 1, "max_range": 6000},
        hills(),
    ):
        plan = planner.corridor(ends, 0.0, print, rules=GivenRules.of(rule))
        layers = CorridorLayers(planner, plan, {})
        steps = layers.steps()
        sketches = [one.sketch() for one in plan.solution.route.profiles or ()]
        assert (
            b"total cost" in page(Report(layers.figures, steps, sketches), Picture(b""))
            or not layers.figures["cost"]
        )
        costs.append(layers.figures["cost"])
    assert costs[0] >= 2 * single.cost and costs[1] == 0 and min(costs[3:]) >= single.cost


if __name__ == "__main__":
    # Old numpy reads a list of lists as one index for each axis, and may only warn of it.
    warnings.simplefilter("error", FutureWarning)
    for module in pkgutil.walk_packages(core.__path__, "ssp_gis.core."):
        importlib.import_module(module.name)
    for n, start, end, expected in (
        (1000, 754, 854, (14, 19)),
        (128_000, 109449, 119539, (144, 182)),
    ):
        points = (np.random.default_rng(n).random((n, 2)) * 1e5).view(complex)[:, 0]
        planner = Planner(None, np.append(points, points[:2]), None, "box")
        plan = planner.corridor([Place(start), Place(end)], 0.0, print)
        layers = CorridorLayers(planner, plan, {})
        assert (layers.figures["hops"], layers.figures["baseline_hops"]) == expected
        assert (
            len(layers.disks().geometry)
            == planner.reach(Place(start), None, print).hops_to(points[[end]])[0]
        )
    corners = np.array([0, 9, 9 + 9j, 6 + 9j, 4.5 + 2j, 3 + 9j, 9j, 0])
    diagram, area = Planner(None, points[:300] * 9e-5, None).diagram, Area([[corners]])
    diagram = diagram.changed(area=area, securable=area.covers(diagram.sites))
    diagram = diagram.with_guards(corners[:0])
    chain = solve(diagram, [End(1 + 8j), End(8 + 8j)], 0.01).route.chain
    assert (
        chain.points.imag.min() < 2.5
        and len(cells_after(diagram, chain.layout(), chain.points)) == chain.hops + 1
    )
    planner, places = Planner(None, points[:400], None), [Place(k) for k in range(10)]
    spots = [Candidates(points[400:3000], None, "spots")]
    for rules in (
        GivenRules(build_cost=0.5),
        GivenRules.of({"candidates": spots, "max_range": 6000}),
        None,
    ):
        cost = planner.corridor(places[:2], 0.0, print, rules=rules).solution.route.costs.sum()
        for count in (4, 10):
            tree = planner.tree(places[:count], 0.0, print, rules=rules).solution
            assert cost / 2 < tree.route.costs.sum() < tree.baseline.costs.sum()
    shore = np.exp(2j * np.pi * np.arange(900) / 900)
    planner = Planner(None, np.append(shore.real + 0.1j * shore.imag, [2j, -2j, 3, -3]), None)
    assert planner.corridor([Place(0), Place(450)], 0.0, print).solution.route.chain.hops < 6
    plans(Planner(None, points[:400], None))
    if hasattr(scipy.optimize, "milp"):
        route(Planner(None, points[:400], None))
    print(f"The core works with numpy {np.__version__} and scipy {scipy.__version__}.")
