"""The spots of a question with no open land: its candidates, and the sites that are off."""

from __future__ import annotations

from ..links.graph import Graph
from .base import Sampler


class CandidateSampler(Sampler):
    """Offers the whole list at once, so one round gives the cheapest plan and its proof."""

    has_every_spot = True

    def points(self) -> Graph:
        bounds = self.objective.cost_bounds(self.region, self.listed)
        return self.objective.graph_of(self.region, self.listed, bounds)
