"""What the loop asks of a sampler."""

from __future__ import annotations

from ...common.arrays import Array
from ..links.graph import Graph
from ..links.region import SearchRegion
from ..links.spots import all_of, candidates_in, spares_of
from ..objective import Objective, Relaxation


class Sampler:
    """Offers an objective graphs of spots within a region. A subclass need only write `points`."""

    has_every_spot = False
    """Whether its points are all that the rules allow, so that their cheapest plan is a bound."""
    is_worth_branching = False
    """Whether its points are so few that a plan which fails should be branched on."""

    def __init__(self, objective: Objective, region: SearchRegion, seeds: Array) -> None:
        problem = objective.problem
        self.objective = objective
        self.region = region
        listed = candidates_in(region, problem.room) if problem.build else spares_of(region)
        self.listed = all_of(objective.ends, listed)
        """The spots that every graph must begin with: new ends, spares and candidates."""
        self.seeds = objective.on_the_land(seeds if problem.builds_on_land else seeds[:0])
        """Points of the land that are worth a try."""

    def points(self) -> Graph:
        """Make this round's graph of real spots, by the objective's `graph_of`."""
        raise NotImplementedError

    def relaxation(self) -> Graph | None:
        """Make a graph whose balls stand for all the land, if this sampler can give a bound."""
        return None

    def narrow(self, balls: Graph, relaxation: Relaxation) -> None:
        """Drop the ground that the relaxation has ruled out."""

    def refine(self, points: Graph) -> bool:
        """Prepare another round after this graph was solved. Return False if there is none."""
        return False
