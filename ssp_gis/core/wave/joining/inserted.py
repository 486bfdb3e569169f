"""The diagram once some new sites stand in it.

A new site that falls in the disk of a link shuts that door, but opens two through itself. So sites
that were found for separate legs or branches stay joined, and their links are read from here.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array
from ...ground.diagram import Diagram
from ...ground.mesh import End
from ...rules.planar import PlanarRules
from ...verify.rules import permits
from ..chain import Chain


class Inserted:
    """Adds sites at `points`, and at those `ends` where none stands. Twins are added once."""

    def __init__(self, diagram: Diagram, ends: list[End], points: Array) -> None:
        self._before = diagram
        self._first = len(diagram.sites)
        self.new = diagram.once_each(ends, points)
        """Sorted, and numbered on from the sites that stood before."""
        self.diagram = diagram.with_sites(self.new) if len(self.new) else diagram

    def site_of(self, end: End) -> int:
        return end.site if end.site >= 0 else self._first + int(self.new.searchsorted(end.point))

    def as_site(self, end: End) -> End:
        return end._replace(site=self.site_of(end))

    def as_before(self, site: Array) -> Array:
        """Renumber sites as in the diagram before the insertion, with -1 for a new one."""
        return np.where(site < self._first, site, -1)

    def chain_as_before(self, chain: Chain, original: Chain) -> Chain:
        """A chain of this diagram in the one before, with the sites that `original` inserts."""
        movable = np.isin(chain.points, original.points[original.movable])
        return Chain(chain.points, self.as_before(chain.site), movable, chain.witness)

    def rules(self, rules: PlanarRules, paid: Array) -> PlanarRules:
        """The rules for this diagram. Of the new sites, only those at the points `paid` cost."""
        if not len(self.new):
            return rules
        price = np.zeros(len(self.new))
        priced = np.isin(self.new, paid)
        spare = priced & rules.spare.holds(self.new)
        price[spare] = rules.spare.at(self.new[spare])
        price[priced & ~spare] = permits(rules, self.new[priced & ~spare], 0.0).price
        return rules.repriced(np.append(rules.prices(self._before), price))
