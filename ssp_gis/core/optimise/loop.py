"""The one search loop: branch and bound over ever finer samples of the land.

An *objective* solves one finite list of spots. A *sampler* offers such lists. See docs/method.md.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from .links.region import SearchRegion
from .objective import Objective
from .samplers.base import Sampler
from .samplers.box_sampler import BoxSampler
from .samplers.candidates import CandidateSampler
from .samplers.hilltops import HilltopSampler
from .spacing_bound import BoxSieve


def optimise(objective: Objective, sampler: Sampler) -> None:
    """Improve an objective's plans and raise its bounds, until they meet or the sampler stops."""
    bounds = np.zeros(len(objective.costs))  # For the plans within the sampler's region.
    while True:
        if (balls := sampler.relaxation()) is not None:
            relaxation = objective.relax(balls)
            bounds = np.maximum(bounds, relaxation.bounds)
            if objective.is_settled(bounds):
                break
            sampler.narrow(balls, relaxation)

        points = sampler.points()
        if sampler.has_every_spot:
            bounds = objective.solve_exactly(points)
        elif not objective.tries or (sampler.is_worth_branching and objective.branches_on_samples):
            objective.solve_exactly(points)
        else:
            objective.solve_quickly(points)

        if objective.is_settled(bounds) or not sampler.refine(points):
            break
    objective.raise_bounds(np.minimum(bounds, sampler.region.bound_outside))


def sampler_for(
    objective: Objective, region: SearchRegion, seeds: Array, sieve: BoxSieve | None = None
) -> Sampler:
    """Choose where to try new sites. `seeds` are points of the land to try as well."""
    if not objective.problem.builds_on_land:
        return CandidateSampler(objective, region, seeds)
    if objective.problem.rules.given.terrain:
        return HilltopSampler(objective, region, seeds)
    return BoxSampler(objective, region, seeds, sieve)
