"""The one loop: a sampler that only offers points serves every objective."""

import numpy as np
import pytest
from helpers import series, uniform

from ssp_gis import Network, Rules
from ssp_gis.core.common.progress import silent
from ssp_gis.core.optimise.links.spots import all_of, with_others
from ssp_gis.core.optimise.loop import optimise
from ssp_gis.core.optimise.objectives.budgets import Budgets
from ssp_gis.core.optimise.objectives.path import CheapestPath
from ssp_gis.core.optimise.objectives.two_routes import TwoRoutes
from ssp_gis.core.optimise.problem import Context, Problem, fault_in
from ssp_gis.core.optimise.samplers.base import Sampler
from ssp_gis.core.trees.objective import SteinerTree


class GridSampler(Sampler):
    def points(self):
        area = self.region.diagram.area
        shares, side = np.linspace(0, 1, 12), area.high - area.low
        grid = area.low + shares * side.real + 1j * shares[:, None] * side.imag
        tried = all_of(self.seeds, self.objective.on_the_land(grid.ravel()))
        spots = with_others(self.listed, tried)
        bounds = self.objective.cost_bounds(self.region, spots)
        return self.objective.graph_of(self.region, spots, bounds)


OBJECTIVES = {
    "path": lambda problem, ends: CheapestPath(problem, *ends[:2], lambda x: fault_in(problem, x)),
    "budgets": lambda problem, ends: Budgets(problem, *ends[:2], 9),
    "backup": lambda problem, ends: TwoRoutes(problem, *ends[:2], 0.0),
    "tree": SteinerTree,
}


@pytest.mark.parametrize("name", OBJECTIVES)
def test_a_sampler_of_points_alone_gives_a_plan_that_builds(name):
    sites = uniform(40)
    network = Network(series(sites))
    diagram = network._planner.diagram
    rules = network._sites.rules(Rules(secure_cost=100))
    problem = Problem(diagram, network._planner.prepared(diagram, rules, silent), Context())
    ends = [sites[sites.real.argmin()], sites[sites.real.argmax()], sites[sites.imag.argmax()]]
    objective = OBJECTIVES[name](problem, [diagram.at(end) for end in ends])
    optimise(objective, GridSampler(objective, problem.whole_region(), sites[:0]))
    assert len(objective.new_points) and objective.cost < 100 and objective.bound == 0
