"""A corridor and its baseline, once the verifier has passed them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..ground.diagram import Diagram
from ..verify.links import Links, verify
from .chain import Chain, joined
from .leg import Leg


class Route(NamedTuple):
    """A verified chain."""

    chain: Chain
    links: Links


class Solution(NamedTuple):
    diagram: Diagram
    """With any guards that had to be added."""
    route: Route
    baseline: Route | None
    legs: list[Leg]
    detour: int = 0
    """The hops that were added to keep the legs out of each other's way."""

    @property
    def room(self) -> float:
        return float(self.route.links.room.min(initial=np.inf))


def checked(diagram: Diagram, legs: list[Leg], baseline: Chain | None) -> Solution:
    """Verify the corridor, with all its sites in place, and the baseline."""
    others = np.concatenate([diagram.sites, diagram.guards])

    def route(chain: Chain) -> Route:
        existing = others
        if (chain.movable & (chain.site >= 0)).any():
            existing = np.delete(others, chain.site[chain.movable & (chain.site >= 0)])
        return Route(
            chain, verify(existing, chain.points, chain.movable, chain.witness, diagram.area)
        )

    chain = joined([leg.chain for leg in legs])
    return Solution(diagram, route(chain), None if baseline is None else route(baseline), legs)
