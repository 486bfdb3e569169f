"""The cheapest plan of any kind, by trying every subset. It shares no code with the solver."""

import itertools

import numpy as np
from slow_prices import door, subsets


class SlowPlanner:
    """The nodes marked `optional` have no cell unless they are used.

    `fits(i, j, width, range_needed)` says whether the rules allow a link that has a door, whose
    width is taken within the `ranges` of both nodes.
    """

    def __init__(self, nodes, prices, optional, guards, area, fits, ranges):
        self.ranges = ranges
        self.nodes, self.prices, self.optional = nodes, prices, optional
        self.guards, self.area, self.fits, self._diagrams = guards, area, fits, {}

    def links(self, standing):
        if standing not in self._diagrams:
            blockers = np.append(self.nodes[sorted(standing)], self.guards)
            links = self._diagrams[standing] = {k: set() for k in standing}
            for i, j in itertools.combinations(sorted(standing), 2):
                reach = self.ranges[[i, j]].min()
                width, needed = door(self.nodes[i], self.nodes[j], blockers, self.area, reach)
                if width > 0 and self.fits(i, j, width, needed):
                    links[i].add(j)
                    links[j].add(i)
        return self._diagrams[standing]

    def cheapest(self, terminals, holds, allowed=lambda chosen: True):
        """The least cost of sites with which `holds(links, sites, terminals)`, or None."""
        usable = [k for k in np.flatnonzero(np.isfinite(self.prices)) if k not in terminals]
        always, best = {*np.flatnonzero(~self.optional), *terminals}, np.inf
        for chosen in filter(allowed, subsets([k for k in usable if self.optional[k]])):
            for secured in subsets([k for k in usable if not self.optional[k]]):
                used = [*chosen, *secured]
                if (cost := self.prices[used].sum()) < best:
                    links = self.links(frozenset({*always, *chosen}))
                    best = cost if holds(links, {*used, *terminals}, terminals) else best
        return None if best == np.inf else best


def joined(links, sites, terminals):
    seen, ring = set(), {terminals[0]}
    while ring:
        seen |= ring
        ring = set().union(*(links[k] for k in ring)) & sites - seen
    return seen >= set(terminals)


def survives(links, sites, terminals):
    """Whether the terminals are joined, also after the loss of any one other site."""
    losses = [set(), *({site} for site in sites - set(terminals))]
    return all(joined(links, sites - lost, terminals) for lost in losses)
