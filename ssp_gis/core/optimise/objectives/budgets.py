"""The cheapest chain between two ends for every budget of new sites, each with a bound.

It is the search of `cheapest/leg.py`, with each cheapest way found in layers. Over candidates that
is exact. On land, balls give the bounds and points the chains, and a box is kept for as long as it
could better some budget. Under a range, beads come first.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from ...common.arrays import Array
from ...common.margins import SAME_COST
from ...ground.mesh import End
from ...wave.chain import Chain, chain_of
from ...wave.solution import Fault
from ..branching import branched
from ..graph import Graph
from ..objective import Best, Judge, bar_fault, price_of
from ..problem import Problem, fault_in
from ..region import SearchRegion, SearchRegions, whole_region
from ..samplers.box_sampler import FIRST_BOXES, ROUNDS, seeds_along, share_spent, worth_splitting
from ..samplers.boxes import Boxes, first_boxes, split
from ..samplers.hilltops import FLAT_PATIENCE, LEVELS, hilltops_around, with_others
from ..spacing_bound import BoxSieve, has_spacing_bound
from ..spots import CostBounds, Spots, all_of, candidates_in
from ..warm_starts.even_spacing import NEAR_ENOUGH, spacing_bound_for
from .lagrangian import surcharged_relays
from .layered import Layered, new_nodes, start_at

_TRIES = 12
"""Times that one graph is searched again, with the links that failed barred."""
_MOST_LAYERS = 60
"""With more new sites than this, boxes take too long and gain too little."""
_LAYERS_A_SEARCH = 4
"""So many layers take about as long as the rest of a round does."""
_SEEDED_WAYS = 4


class Budgets(Best):
    """For each budget from 0 to `most`, it holds one of `chains`, `costs` and `bounds`."""

    def __init__(self, problem: Problem, start: End, end: End, judge: Judge, most: int) -> None:
        super().__init__(problem, start, end, judge)
        self.chains: list[Chain | None] = [None] * (most + 1)
        self.costs = np.full(most + 1, np.inf)
        self.bounds = np.zeros(most + 1)

    def run(self, seeds: Array, floor: float) -> None:
        """`seeds` are points of the land to try, and `floor` is a bound for any budget."""
        rules = self.problem.rules
        region = whole_region(self.problem.diagram, self.problem.rules)
        if self.start.point == self.end.point:
            self._keep(chain_of([self.start]), 0.0)
            return
        listed = all_of(self.ends, candidates_in(region, self.problem.room))
        spots = with_others(listed, self.on_the_land(seeds))
        self.bounds = self._take_exactly(self.graph_of(region, spots, None))
        if rules.on_land:
            self.bounds[1:] = floor
            (self._on_hilltops if rules.given.terrain else self._on_flat_land)(region, spots)
        self.bounds = np.minimum(np.maximum(self.bounds, floor), self.costs)

    @property
    def _open(self) -> Array:
        """The budgets that are not settled."""
        return np.flatnonzero(self.bounds < self.costs * SAME_COST)

    def _new_points(self) -> Array:
        chains = {id(chain): chain for chain in self.chains if chain is not None}
        return np.concatenate([self.ends.point, *(one.new_points for one in chains.values())])

    def _keep(self, chain: Chain, cost: float) -> None:
        for k in range(int(chain.movable[1:-1].sum()), len(self.costs)):
            if cost < self.costs[k] * SAME_COST or self._has_more(k, chain, cost):
                self.chains[k] = chain
                self.costs[k] = cost

    def _has_more(self, budget: int, chain: Chain, cost: float) -> bool:
        """Whether a budget's chain builds more than this one, which costs no more."""
        own = self.chains[budget]
        same_cost = cost * SAME_COST <= self.costs[budget]
        return own is not None and same_cost and own.movable.sum() > chain.movable.sum()

    def _offer(self, graph: Graph, way: Array) -> Fault | None:
        chain = self.chain_along(graph, way)
        if (fault := self.judge(chain)) is None:
            self._keep(chain, price_of(graph, way))
        return fault

    def _layered(
        self, graph: Graph, toll: Array, side: int = 0, most: int | None = None
    ) -> Layered:
        """From the start, or with `side` 1 from the end, as far as a way could still help."""
        is_new = new_nodes(graph, self.unpaid_in(graph))
        limits = self.costs[: None if most is None else most + 1] + 2 * graph.tie * graph.size
        starts = start_at(graph, self.ends_in(graph)[side])
        return Layered(graph, toll, is_new, starts, limits, self.problem.progress)

    def _ways(self, graph: Graph, layers: Layered) -> dict[int, Array]:
        """The cheapest way of each budget that has a cheaper one than the budget before."""
        end = self.ends_in(graph)[1]
        costs = layers.costs(np.array([end]))[:, 0]
        falls = np.flatnonzero(costs < np.append(np.inf, costs[:-1]))
        return {k: layers.way(end, k)[0] for k in falls.tolist()}

    def _bounds_by(self, graph: Graph, ways: dict[int, Array]) -> Array:
        prices = np.full(len(self.costs), np.inf)
        prices[list(ways)] = [price_of(graph, way) for way in ways.values()]
        return np.minimum(np.minimum.accumulate(prices), self.costs)

    def _offer_all(self, graph: Graph, ways: dict[int, Array]) -> list[Fault]:
        faults = []
        for k, way in ways.items():
            self.problem.progress(0.0)
            price = price_of(graph, way)
            thriftier = self._has_more(k, self.chain_along(graph, way), price)
            if price < self.costs[k] * SAME_COST or thriftier:
                faults.append(self._offer(graph, way))
        return [fault for fault in faults if fault is not None]

    def _take_cheapest(self, graph: Graph) -> None:
        """Better what budgets a graph can. Links that fail are barred, which may miss a chain."""
        if min(ends := self.ends_in(graph)) < 0:
            return
        toll = graph.tolls(ends)
        for attempt in range(_TRIES):
            faults = self._offer_all(graph, self._ways(graph, self._layered(graph, toll)))
            for fault in faults:
                bar_fault(graph, toll, ends, fault, 3 * attempt)
            self.faults += len(faults)
            if not faults:
                break

    def _take_exactly(self, graph: Graph) -> Array:
        """Keep each budget's cheapest chain that verifies, and return the bounds in this graph."""
        if min(ends := self.ends_in(graph)) < 0:
            return self.costs.copy()
        ways = self._ways(graph, self._layered(graph, graph.tolls(ends)))
        faults = self._offer_all(graph, ways)
        bounds = self._bounds_by(graph, ways)
        if faults and not (graph := graph.paired(self.problem.progress)).direct:
            self._take_cheapest(graph)
        elif faults:
            for k in range(len(bounds)):
                if bounds[k] < self.costs[k] * SAME_COST:
                    bounds[k] = self._branched(graph, k)
        return bounds

    def _branched(self, graph: Graph, budget: int) -> float:
        ends = self.ends_in(graph)

        def solve(toll: Array) -> tuple[float, Array] | None:
            layers = self._layered(graph, toll, most=budget)
            if layers.costs(np.array(ends[1:]))[budget, 0] == math.inf:
                return None
            way = layers.way(ends[1], budget)[0]
            return price_of(graph, way), way

        def worth(price: float, _: Array) -> bool:
            return bool(price < self.costs[budget] * SAME_COST)

        offer = functools.partial(self._offer, graph)
        return branched(graph, graph.tolls(ends), self.unpaid_in(graph), solve, worth, offer)

    def _on_hilltops(self, region: SearchRegion, spots: Spots) -> None:
        """The same budgets on flat ground give the bounds, and points to try beside hilltops."""
        problem = self.problem._replace(rules=self.problem.rules.flat, patience=FLAT_PATIENCE)
        judge = functools.partial(fault_in, problem)
        flat = Budgets(problem, self.start, self.end, judge, len(self.costs) - 1)
        flat.run(self._new_points(), 0.0)
        self.bounds, places = np.maximum(self.bounds, flat.bounds), self._places()
        hills = next(hilltops_around(region, places, problem.progress))
        spots = with_others(spots, self.on_the_land(flat._new_points()))
        for level in range(LEVELS):
            if len(self._open):
                around = np.append(places, self._new_points()) if level else None
                spots = with_others(spots, hills.of_level(level, around))
                self._take_cheapest(self.graph_of(region, spots, None))

    def _places(self) -> Array:
        return np.array([self.start.point, self.end.point])

    def _on_flat_land(self, region: SearchRegion, spots: Spots) -> None:
        """Beads, if there is a range; then boxes, in a lens that holds any better chain."""
        problem = self.problem
        sieve = None
        if has_spacing_bound(problem.rules) and len(self._open):
            points, bounds = surcharged_relays(self, region, len(self.costs) - 1)
            self.bounds = np.maximum(self.bounds, bounds)
            spots = with_others(spots, self.on_the_land(points))
            self._take_cheapest(self.graph_of(region, spots, None))
            if (self.bounds >= self.costs * NEAR_ENOUGH).all() or len(self.costs) > _MOST_LAYERS:
                return
        if not len(self._open):
            return
        dearest = float(self.costs[self._open[0]])
        if has_spacing_bound(problem.rules):
            sieve = BoxSieve(spacing_bound_for(self, dearest), dearest, problem.progress)
        if (hops := self.hops_for(dearest)) < math.inf:
            regions = SearchRegions(problem.diagram, problem.rules, self.start, self.end)
            region = regions.within(hops, problem.progress)
        most = int(FIRST_BOXES * problem.budget / self._weight)
        self._refine(region, first_boxes(region, problem.room, most, problem.progress, sieve))

    @property
    def _weight(self) -> float:
        """The work on each box, against that of a search with no layers."""
        return 1 + len(self.costs) / _LAYERS_A_SEARCH

    def _refine(self, region: SearchRegion, boxes: Boxes) -> None:
        """Solve with balls and with points, and split boxes, until all is settled or spent."""
        room = self.problem.room
        spent = 0.0
        listed = all_of(self.ends, candidates_in(region, room))
        seeds = self.ends.only(np.arange(0))
        for done in range(ROUNDS):
            self.problem.progress(max(done / ROUNDS, spent))
            work = len(boxes.centre) * self._weight
            self.pairs = 0
            self.faults = 0
            graph = self._graph(region, listed, boxes, boxes.balls(room))
            if min(ends := self.ends_in(graph)) < 0:
                self.bounds = self.costs.copy()
                return
            layers = [self._layered(graph, graph.tolls(ends), side) for side in (0, 1)]
            ways = self._ways(graph, layers[0])
            self.bounds = np.maximum(self.bounds, self._bounds_by(graph, ways))
            if not len(self._open):
                return
            hopeful = [way for k, way in ways.items() if k in self._open]
            for way in np.roll(np.arange(len(hopeful)), -done * _SEEDED_WAYS)[:_SEEDED_WAYS]:
                seeds = all_of(seeds, seeds_along(self, graph, hopeful[way], boxes))
            boxes, through = self._through(graph, layers, boxes)
            alive = (through[self._open] < self.costs[self._open, None] * SAME_COST).any(axis=0)
            boxes = boxes.only(alive)
            through = through[:, alive]
            points = with_others(listed, all_of(seeds, self.on_the_land(self._new_points())))
            on_land = boxes.only(np.isfinite(boxes.price))
            self._take_cheapest(self._graph(region, points, on_land, on_land.points(room)))
            spent += share_spent(self, work)
            if spent > 1 or not len(self._open) or not alive.any():
                return
            # Those that hold some budget's bound down come first.
            rank = (through[self._open] / (self.bounds[self._open, None] + graph.tie)).min(axis=0)
            boxes = split(region, room, boxes, worth_splitting(self, boxes, rank))

    def _graph(self, region: SearchRegion, points: Spots, boxes: Boxes, spots: Spots) -> Graph:
        """Of some points, and a spot for each box. Pairs that could help no budget are left out."""
        unknown = np.zeros(len(points.point))
        dearest = float(self.costs[self._open].max())
        forth = np.append(unknown, boxes.forth)
        back = np.append(unknown, boxes.back)
        return self.graph_of(region, all_of(points, spots), CostBounds(forth, back, dearest))

    def _through(self, graph: Graph, layers: list[Layered], boxes: Boxes) -> tuple[Boxes, Array]:
        """The boxes with their costs from each end; and by budget, that of a chain by each."""
        nodes = np.arange(len(graph.points) - len(boxes.centre), len(graph.points))
        forth, back = (one.costs(nodes) for one in layers)
        through = np.full(forth.shape, np.inf)
        for k in self._open[self._open > 0]:  # The box's own site is one of the budget.
            through[k] = (forth[:k] + back[k - 1 :: -1]).min(axis=0) + boxes.lowest
        return boxes._replace(forth=forth[-1] + boxes.lowest, back=back[-1] + boxes.lowest), through
