"""The cheapest tree over one list of spots: exact for a few terminals, and by forks for more."""

from __future__ import annotations

import numpy as np

from ..common.arrays import NONE, Array
from ..common.margins import SAME_COST
from ..common.progress import part
from ..ground.mesh import End
from ..optimise.branching import MOST_BRANCHES
from ..optimise.links.graph import Graph
from ..optimise.links.limits import graph_decides
from ..optimise.objective import Choice, Objective
from ..optimise.problem import Problem, check
from ..wave.chain import Layout, chain_of
from ..wave.solution import Fault, Strays, Verified
from .build import build_tree, spanning_links, tree_in
from .exact import MOST_TERMINALS, exact_tree
from .many import bound_and_improve

_BRANCHING_WORK = 50_000_000
"""Branches times subsets of the terminals times links, which comes to some seconds."""
_FEWEST_BRANCHES = 8
_LINKS_A_SEARCH = 5000
"""Setting up a search takes as long as so many links do."""


class SteinerTree(Objective):
    """Holds the best verified `route` that joins its stops.

    For a few terminals a choice is the links of the exact tree, a pair of nodes for each. For more
    it is the nodes of a good tree, and its price is only a bound.
    """

    tries = 0  # `build_tree` bars what fails by itself.

    def __init__(self, problem: Problem, terminals: list[End]) -> None:
        super().__init__(problem, terminals)
        self.route: Verified | None = None
        self.strays: Strays | None = None
        """Where a tree has left the study area, if one has."""
        self.group = np.arange(len(terminals))
        """For each terminal, a label that it shares with those that the last graph joined it to."""
        self._few = len(terminals) <= MOST_TERMINALS
        self._built_from: Graph | None = None

    @property
    def new_points(self) -> Array:
        layout = self.route and self.route.layout
        return layout.points[layout.movable] if layout else np.zeros(0, complex)

    def layout_for(self, goal: int) -> Layout | None:
        return self.route.layout if self.route is not None and self._few else None

    def take_tie(self, graph: Graph, choice: Choice) -> bool:
        self._built_from = graph  # Its links are the point, so they are not read afresh.
        return super().take_tie(graph, choice)

    def cheapest(self, graph: Graph, toll: Array, goal: int | None = None) -> list[Choice]:
        """Solve a graph exactly if the terminals are few, and else by forks and dual ascent."""
        terminals = graph.nodes_of(self.stops)
        progress = self.problem.progress
        if self._few and (links := exact_tree(graph, toll, terminals, progress)) is not None:
            self.group = np.zeros(len(terminals), int)
            return [
                Choice(0, float(graph.price[np.setdiff1d(links, terminals)].sum()), np.array(links))
            ]
        if goal is not None:  # A branch with no tree says nothing of the terminals.
            return []
        nodes, apart = tree_in(graph, toll, terminals, part(progress, 0, 0.5))
        self.group = (
            np.zeros(len(terminals), int) if apart is None else apart.group[: len(terminals)]
        )
        if nodes is None or self._few:
            return []
        bound = 0.0
        if self.problem.build:
            nodes, bound = bound_and_improve(
                graph,
                terminals,
                nodes,
                part(progress, 0.5, 1),
                proving=not self.problem.builds_on_land,
            )
        return [Choice(0, bound, nodes)]

    def offer(self, graph: Graph, choice: Choice) -> Fault | None:
        """Build a graph's first tree with its links read afresh. Check later ones as they are."""
        terminals = graph.nodes_of(self.stops)
        if graph is not self._built_from:
            self._built_from = graph
            sites = graph.ends(np.setdiff1d(choice.nodes, terminals))
            built = build_tree(self.problem.during(1, 1), self.stops, sites)
            if isinstance(built, Strays):
                self.strays = built
                return None
            self._keep(built)
            as_planned = (
                self.cost * SAME_COST <= graph.price[np.setdiff1d(choice.nodes, terminals)].sum()
            )
            if as_planned or not self._few or graph_decides(self.problem.rules.given):
                return None

        links = choice.nodes
        order, parent = spanning_links(graph, terminals, links.ravel(), *links.T) or (NONE, NONE)
        known = dict(zip(terminals.tolist(), self.stops))
        sites = [known.get(node, end) for node, end in zip(order.tolist(), graph.ends(order))]
        tree = chain_of(sites).layout()._replace(terminal=np.isin(order, terminals), tail=parent)
        if isinstance(outcome := check(self.problem, tree), Fault):
            return outcome
        self._keep(outcome)
        return None

    def _keep(self, route: Verified | None) -> None:
        if route is not None and route.cost < self.cost:
            self.route = route
            self.costs[0] = route.cost

    def most_branches(self, graph: Graph) -> int:
        branches = _BRANCHING_WORK // (2 ** len(self.stops) * (graph.work + _LINKS_A_SEARCH))
        return int(np.clip(branches, _FEWEST_BRANCHES, MOST_BRANCHES))

    def promising(self, graph: Graph) -> tuple[Array, Array]:
        """Point along the incumbent, or else to the terminals, which may lie in hollows."""
        useful, points = super().promising(graph)
        if self.route is not None:
            layout = self.route.layout
            points = np.append(layout.points, np.add(*layout.link_ends) / 2)
        return useful, points
