"""The core's front door: questions in the user's terms, of rows, CRSs and metres."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from ..common.arrays import Array
from ..common.errors import NoCorridorError, SspError
from ..common.language import option, tr
from ..common.phrases import count
from ..common.progress import Progress, part, silent
from ..common.toolkit import Toolkit
from ..earth.antimeridian import the_short_way
from ..earth.polygons import Polygons
from ..ground.atlas import Atlas
from ..ground.diagram import Diagram, Place, TooFewSites
from ..ground.naming import PlaceNames
from ..optimise.problem import Context, Problem
from ..routes.cover import highs
from ..routes.pieces import Lines
from ..rules.given import GivenRules, not_with
from ..rules.planar import PlanarRules
from ..rules.prepare import planar_rules
from ..rules.staging import staged
from ..terrain.raster import Raster
from ..terrain.surface import Surface
from ..trees.search import Apart, cheapest_tree
from ..trees.terminals import apart_error, apart_remedy, distinct_terminals, separate_parts
from ..wave.corridor import solve
from ..wave.reach import Reach, hop_counts
from ..wave.solution import Solution
from ..wave.wave import UNREACHED
from .answering import PlainCorridor, RuledCorridor, TreeOfTerminals, answer
from .budget import Budget
from .corridors.earlier import sparing_options
from .corridors.matrix import MatrixRows
from .corridors.tradeoff import Curve, budgets_of
from .new_ends import new_ends
from .pairs import PAIR, Pair, pairs_of
from .places import check_for_trees, check_tolerance, check_via, ends_of, located, roles_of
from .plan import Plan, Warn, note_cut_baseline, plan_of, tree_plan
from .refusals.blocked import note_missing_ground, refuse_ends_off_terrain
from .refusals.obstacles import why_not
from .refusals.unit_mistakes import UnitMistake, refuse_unit_mistakes
from .route import Goal, RoutePlan, around_route, check_route_question, plan_route, planar_pieces

_NO_RULES = GivenRules()

# The shares of the progress bar at which each stage of a corridor under rules ends.
_UNRULED_DONE = 0.2
_RULES_READY = 0.3
_CHEAPEST_DONE = 0.9


class Planner:
    """Prepares `points`, which are in `crs`, for questions within one study area."""

    def __init__(
        self,
        toolkit: Toolkit,
        points: Array,
        crs: str | None,
        area: str | Polygons = "hull",
        planar_crs: str | None = None,
    ) -> None:
        if len(points) < 2:
            raise TooFewSites(len(points))
        self.notes: list[str] = []
        """What the user should know of how the sites and the area were taken."""
        if isinstance(area, Polygons):
            area, self.notes = the_short_way(toolkit, area, tr("the study area"))
        self.toolkit = toolkit
        self.points = points
        self.crs = crs
        self.area = area
        self.atlas = Atlas(toolkit, points, crs, area, planar_crs)
        self.diagram = self.atlas.diagram
        self.n_sites = len(self.diagram.row_of_site)
        self.duplicates_merged = len(points) - self.n_sites
        if self.duplicates_merged:
            self.notes.append(self._merge_note())
        self._prepared: list[PlanarRules] = []
        self._matrix: MatrixRows | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_prepared": [], "_matrix": None}

    @property
    def area_kind(self) -> str:
        return "polygon" if isinstance(self.area, Polygons) else self.area

    def _merge_note(self) -> str:
        metres = self.diagram.resolution * self.diagram.ground.unit
        within = np.format_float_positional(metres * 1000, 1, fractional=False, trim="-")
        merged = count(self.duplicates_merged, "duplicate site")
        return tr("Merged {0}: sites within {1} mm of each other count as one.").format(
            merged, within
        )

    def corridor(
        self,
        places: Sequence[Place],
        tolerance: float,
        warn: Warn,
        progress: Progress = silent,
        rules: GivenRules | None = None,
        name: Callable[[int], str | None] | None = None,
    ) -> Plan:
        """The corridor from the first place to the last. `name` gives a row's, for messages."""
        check_tolerance(tolerance, rules)
        check_via(rules, places)
        places = self.located(places, roles_of(places), warn, rules, name, progress)
        if rules is None or not rules.in_force:
            diagram, tight = self._unruled(places, progress)
            solution, _ = answer(PlainCorridor(tight, part(progress, 1, 1)), tight, tolerance, warn)
            note_cut_baseline(solution, warn)
            return plan_of(diagram, solution, places, tolerance, tight.route.chain.hops, warn)

        question, diagram, unruled_hops = self._asked(places, rules, warn, progress, name)
        problem = question.problem
        if (
            found := question._replace(problem=problem.during(0, _CHEAPEST_DONE)).cheapest(0.0)
        ) is None:
            raise why_not(problem, question.unruled, question.names)
        question = question._replace(problem=problem.during(_CHEAPEST_DONE, 1))
        solution, fates = answer(question, found, tolerance, warn)
        if question.unruled.baseline is None:
            note_cut_baseline(solution, warn)
        fewest = (found if tolerance else solution).route.chain.hops
        plan = plan_of(diagram, solution, places, tolerance, fewest, warn, problem.rules)
        return plan._replace(unruled_hops=unruled_hops, fates=fates)

    def located(
        self,
        places: Sequence[Place],
        roles: Sequence[str],
        warn: Warn,
        rules: GivenRules | None = None,
        name: Callable[[int], str | None] | None = None,
        progress: Progress = silent,
    ) -> list[Place]:
        """The places, with each typed location on the site that it means. `roles` name them."""
        if all(place.row >= 0 for place in places):
            return list(places)
        diagram = self.atlas.around(places)
        planar = self.prepared(diagram, rules, part(progress, 0, 0))
        return located(diagram, places, roles, planar, PlaceNames(diagram, name), warn)

    def _staged(
        self,
        diagram: Diagram,
        stops: Array,
        rules: GivenRules,
        names: PlaceNames,
        warn: Warn,
        progress: Progress,
    ) -> tuple[Diagram, PlanarRules]:
        """The way in for every question under rules: the sites that stand, and what is refused."""
        planar = self._planar(diagram, rules, progress)
        for note in planar.notes:
            warn(note)
        stage, planar = staged(diagram, planar, stops)
        ends = [stage.at(stop) for stop in stops]
        refuse_ends_off_terrain(planar, ends, names)
        refuse_unit_mistakes(stage, planar, ends)
        return stage, planar

    def _asked(
        self,
        places: Sequence[Place],
        rules: GivenRules,
        warn: Warn,
        progress: Progress,
        name: Callable[[int], str | None] | None,
    ) -> tuple[RuledCorridor, Diagram, int]:
        """Pose a corridor's question. Also gives its sites, and its hops with no rules."""
        diagram, unruled = self._unruled(places, part(progress, 0, _UNRULED_DONE))
        names = PlaceNames(diagram, name)
        stops = np.array([end.point for end in unruled.ends])
        share = part(progress, _UNRULED_DONE, _RULES_READY)
        hops = unruled.route.chain.hops
        stage, planar = self._staged(diagram, stops, rules, names, warn, share)
        if stage is not diagram:
            unruled = solve(stage, ends_of(stage, places))
        problem = Problem(unruled.diagram, planar, Context(), part(progress, _RULES_READY, 1))
        return RuledCorridor(problem, names, unruled), stage, hops

    def tradeoff(
        self,
        places: Sequence[Place],
        warn: Warn,
        progress: Progress = silent,
        rules: GivenRules | None = None,
        name: Callable[[int], str | None] | None = None,
    ) -> list[Budget]:
        """The cheapest corridor found for each budget of new sites, up to any in the rules."""
        if rules is not None and rules.backup:
            raise not_with(option("backup"), tr("the trade-off"))
        places = self.located(places, roles_of(places), warn, rules, name, progress)
        problem, names, unruled, _ = self._asked(places, rules or _NO_RULES, warn, progress, name)[
            0
        ]
        curve = Curve(problem, unruled)
        if curve.uncapped is None:
            raise why_not(problem, unruled, names)
        options = curve.options
        if problem.rules.given.built:
            options = sparing_options(problem, unruled, curve, warn)
        note_missing_ground(problem, names, warn)
        if n_new := len(new_ends(problem.diagram, curve.uncapped.route.layout, problem.rules)):
            note = tr("No site stands at {0} of the ends. Building there comes on top of each row.")
            warn(note.format(n_new))
        return budgets_of(options, problem.rules.given.max_new)

    def tree(
        self,
        places: Sequence[Place],
        tolerance: float,
        warn: Warn,
        progress: Progress = silent,
        rules: GivenRules | None = None,
        name: Callable[[int], str | None] | None = None,
    ) -> Plan:
        """The cheapest tree found that joins these places."""
        check_tolerance(tolerance, rules)
        check_for_trees(rules)
        if not places:
            raise SspError(tr("There are no places to join. Give at least one."))
        roles = [tr("place {0}").format(k + 1) for k in range(len(places))]
        places = self.located(places, roles, warn, rules, name, progress)
        diagram = self.atlas.around(places)
        terminals, places = distinct_terminals(diagram, places, warn)

        rows = [
            place.row if place.row >= 0 or end.site < 0 else int(diagram.row_of_site[end.site])
            for end, place in zip(terminals, places)
        ]

        def title(k: int) -> str:
            named = name(rows[k]) if name is not None and rows[k] >= 0 else None
            return places[k].identity.called or named or tr("place {0}").format(k + 1)

        if apart := separate_parts(diagram, terminals):
            raise apart_error(apart.group, title, apart_remedy(by_rules=False))
        if len(terminals) < 3:  # A corridor is a tree with two leaves.
            try:
                ends = [places[0], places[-1]]
                return self.corridor(ends, tolerance, warn, progress, rules, name)
            except NoCorridorError as error:
                raise apart_error(np.arange(2), title, str(error)) from None
        names = PlaceNames(diagram, name)
        stops = np.array([end.point for end in terminals])
        share = part(progress, 0, 0.05)
        diagram, priced = self._staged(diagram, stops, rules or _NO_RULES, names, warn, share)
        terminals = [diagram.at(stop) for stop in stops]
        planar = priced if priced.given.in_force else None
        problem = Problem(diagram, priced, Context(), part(progress, 0.05, 1))
        solution = cheapest_tree(problem, terminals)
        if isinstance(solution, Apart):
            remedy = apart_remedy(by_rules=planar is not None)
            if priced.given.terrain and (other := (solution.group != solution.group[0]).argmax()):
                try:  # A corridor between two of the groups says which masts would do.
                    ends = [places[0], places[other]]
                    self.corridor(ends, 0.0, lambda _: None, part(progress, 1, 1), rules, name)
                except NoCorridorError as error:
                    remedy = str(error)
            raise apart_error(solution.group, title, remedy)
        guarded = problem.during(1, 1)._replace(diagram=solution.diagram)
        solution, fates = answer(
            TreeOfTerminals(guarded, names, terminals), solution, tolerance, warn
        )
        if planar is None:
            note_cut_baseline(solution, warn)
        named = {end.point: place for end, place in zip(terminals, places)}
        return tree_plan(diagram, solution, named, tolerance, warn, planar)._replace(fates=fates)

    def route(
        self,
        layers: Sequence[Lines],
        goal: Goal,
        warn: Warn,
        progress: Progress = silent,
        rules: GivenRules | None = None,
        name: Callable[[int], str | None] | None = None,
    ) -> RoutePlan:
        """The cheapest sites found that serve these lines."""
        rules = rules or _NO_RULES
        highs()
        check_route_question(goal, rules, layers)
        tips = [
            Place(point=x.vertices[k][0], crs=x.crs) for x in layers if x.vertices for k in (0, -1)
        ]
        diagram = self.atlas.around(tips)
        diagram.confirm_sites()
        pieces = planar_pieces(diagram, layers)
        diagram = around_route(diagram, pieces, rules)
        share = part(progress, 0, 0.05)
        planar = planar_rules(diagram, rules, share, self._surface(diagram, rules))
        for note in planar.notes:
            warn(note)
        names = PlaceNames(diagram, name)
        plan = plan_route(diagram, planar, pieces, goal, names, warn, part(progress, 0.05, 1))
        return plan._replace(source=", ".join(filter(None, (x.source for x in layers))))

    def prepared(
        self,
        diagram: Diagram,
        rules: GivenRules | None,
        progress: Progress,
        warn: Warn | None = None,
    ) -> PlanarRules | None:
        """The rules in a diagram's plane, made once; None if they are the paper's own."""
        if not (rules and rules.in_force):
            return None
        planar = self._planar(diagram, rules, progress)
        if warn is not None:
            for note in planar.notes:
                warn(note)
        return planar

    def _planar(self, diagram: Diagram, rules: GivenRules, progress: Progress) -> PlanarRules:
        for planar in self._prepared:
            if planar.given is rules and planar.ground is diagram.ground:
                return planar
        planar = planar_rules(diagram, rules, progress, self._surface(diagram, rules))
        self._prepared = [planar, *self._prepared[:3]]
        return planar

    def _surface(self, diagram: Diagram, rules: GivenRules) -> Surface | None:
        """Rules with one terrain share its tiles, and the links that were tested on it."""
        if not isinstance(raster := rules.terrain, Raster):
            return None
        for known in (planar.surface for planar in self._prepared):
            if known and known.is_for(raster, diagram.ground, rules.sea_level):
                return known
        return Surface(raster, diagram.ground, diagram.area, rules.sea_level)

    def reach(
        self, start: Place, max_hops: int | None, warn: Warn, progress: Progress = silent
    ) -> Reach:
        """The hops from a place to everywhere, in each plane that holds it."""
        if max_hops is not None and not (isinstance(max_hops, numbers.Integral) and max_hops >= 0):
            raise SspError(
                tr("The most hops must be a whole number, 0 or more, not {0}.").format(max_hops)
            )
        (start,) = self.located([start], [tr("start")], warn)
        diagram = self.atlas.around([start])
        diagram.confirm_sites()
        max_hops = max_hops and min(max_hops, UNREACHED - 1)
        planes = [diagram] if self.atlas.single else [diagram, *self.atlas.planes]
        reach, *others = (
            Reach(plane, start, max_hops, part(progress, k / len(planes), (k + 1) / len(planes)))
            for k, plane in enumerate(planes)
            if not k or plane.holds(start)
        )
        for other in others:
            reach.add_plane(other)
        return reach

    def corridor_from(self, reach: Reach, end: Place, warn: Warn) -> Plan:
        """As `corridor`, from the wave that a reach has already grown."""
        (end,) = self.located([end], [tr("end")], warn)
        places = [reach.start, end]
        if reach.max_hops is not None:
            given = self.points[end.row] if end.row >= 0 else end.point
            ends_of(self.atlas.around(places), places)
            if reach.hops_from_crs(np.array([given]), end.crs or self.crs)[0] == UNREACHED:
                raise NoCorridorError(
                    tr("The end is not within {0} hops of the start. Raise {1}.").format(
                        reach.max_hops, option("max_hops")
                    )
                )
        if reach.planes:
            return self.corridor(places, 0.0, warn)
        solution = reach.solution_to(ends_of(reach.diagram, places)[1])
        note_cut_baseline(solution, warn)
        return plan_of(reach.diagram, solution, places, 0.0, solution.route.chain.hops, warn)

    def matrix_row(
        self,
        origin: int,
        destinations: Array,
        warn: Warn,
        rules: GivenRules | None = None,
        progress: Progress = silent,
    ) -> Array:
        """Answer from one row to others, as an array of `PAIR`."""
        if (planar := self.prepared(self.diagram, rules, progress)) is None:
            found = [
                hop_counts(diagram, int(origin), destinations) for diagram in self.atlas.planes
            ]
            fewest = np.min(found, axis=0)
            hops, baseline_hops = np.where(fewest == UNREACHED, np.nan, fewest).T
            cost = (hops - 1).clip(0)
            return pairs_of(
                hops=hops,
                baseline_hops=baseline_hops,
                cost=cost,
                baseline_cost=(baseline_hops - 1).clip(0),
                cost_lower_bound=cost,
            )
        rows = self._matrix
        if rows is None or rows.rules is not planar:
            rows = self._matrix = MatrixRows(self.diagram, planar)
        if self.atlas.single and rows.one_search_does:
            return rows.row(
                self.diagram.site_of_row[origin], self.diagram.site_of_row[destinations]
            )
        pairs = []
        for k, end in enumerate(destinations):
            share = part(progress, k / len(destinations), (k + 1) / len(destinations))
            pair = rows.settled.get((end, origin)) or self._pair(
                origin, end, planar.given, warn, share
            )
            if pair.cost_lower_bound >= pair.cost:
                rows.settled[origin, end] = pair
            pairs.append(pair)
        return np.array(pairs, PAIR)

    def _pair(
        self, origin: int, destination: int, rules: GivenRules, warn: Warn, progress: Progress
    ) -> Pair:
        """Solve one pair of a matrix as a corridor."""
        if not self.diagram.securable[self.diagram.site_of_row[[origin, destination]]].all():
            return Pair()
        try:
            places = [Place(origin), Place(destination)]
            question = self._asked(places, rules, lambda _: None, progress, None)[0]
            # Moving sites for room changes no figure, unless it shuts the door of another.
            question = question._replace(placed=bool(rules.built))
            tight = question.cheapest(0.0)
        except UnitMistake:
            raise
        except NoCorridorError:
            return Pair()
        if tight is None:
            note_missing_ground(question.problem, question.names, warn)
            return Pair()
        _, route, baseline, _, bound, _ = answer(question, tight, 0.0, warn)[0]
        pair = Pair(hops=route.chain.hops, cost=route.cost, cost_lower_bound=bound)
        if baseline is None:
            return pair
        return pair._replace(baseline_hops=baseline.chain.hops, baseline_cost=baseline.cost)

    def _unruled(self, places: Sequence[Place], progress: Progress) -> tuple[Diagram, Solution]:
        """The plane with the shortest corridor when there are no rules, and that corridor."""
        diagram = self.atlas.around(places)
        found = [(diagram, solve(diagram, ends_of(diagram, places), progress=progress))]
        for other in self.atlas.further(places):
            if all(map(other.holds, places)):
                found.append((other, solve(other, ends_of(other, places), 0, part(progress, 1, 1))))
        return min(found, key=lambda one: _hops(one[1]))


def _hops(solution: Solution) -> list[float]:
    routes = solution.route, solution.baseline
    return [math.inf if route is None else route.chain.hops for route in routes]
