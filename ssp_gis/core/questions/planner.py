"""The core's front door: questions in the user's terms, of rows, CRSs and metres."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.errors import NoCorridorError, SspError
from ..common.language import tr
from ..common.phrases import count
from ..common.progress import Progress, part, silent
from ..common.toolkit import Toolkit
from ..earth.antimeridian import the_short_way
from ..earth.polygons import Polygons
from ..ground.atlas import Atlas
from ..ground.diagram import Diagram, Place, TooFewSites
from ..ground.naming import PlaceNames
from ..rules.given import GivenRules, not_with
from ..rules.planar import PlanarRules
from ..rules.staging import staged
from ..terrain.raster import Raster
from ..terrain.surface import Surface
from ..trees.search import Apart, cheapest_tree
from ..trees.terminals import apart_error, apart_remedy, distinct_terminals, separate_parts
from ..wave.corridor import solve
from ..wave.reach import Reach, hop_counts
from ..wave.solution import Solution
from ..wave.wave import UNREACHED
from .budget import Budget
from .corridors.earlier import sparing_options
from .corridors.matrix import costs_from, one_search_does
from .corridors.tradeoff import Curve, budgets_of
from .corridors.whole import cheapest_plan
from .new_ends import new_ends
from .pairs import PAIR, Pair, pairs_of
from .places import check_for_trees, check_tolerance, check_via, ends_of, located, roles_of
from .plan import Plan, Warn, finished, note_cut_baseline, plan_of, tree_plan, with_tolerance
from .refusals.blocked import note_missing_ground, refuse_ends_off_terrain
from .refusals.obstacles import why_not
from .refusals.unit_mistakes import UnitMistake, refuse_unit_mistakes

_NO_RULES = GivenRules()

# The shares of the progress bar at which each stage of a corridor under rules ends.
_UNRULED_DONE = 0.2
_RULES_READY = 0.3
_CHEAPEST_DONE = 0.9


class _Asked(NamedTuple):
    """A corridor's question under rules, ready for its search."""

    diagram: Diagram
    """With the sites that stand under these rules."""
    unruled: Solution
    """In that diagram."""
    rules: PlanarRules
    names: PlaceNames
    unruled_hops: int
    """Among all the sites."""

    def solved(
        self, tolerance: float, warn: Warn, progress: Progress, *, placed: bool = True
    ) -> tuple[Solution, Solution, Array] | None:
        """The cheapest corridor, and then what `finished` makes of it. None if there is none."""

        def solve_under(rules: PlanarRules, room: float) -> Solution | None:
            stage = (_CHEAPEST_DONE, 1.0) if room else (_RULES_READY, _CHEAPEST_DONE)
            share = part(progress, *stage)
            return cheapest_plan(self.unruled, rules, room, share, self.names, placed=placed)

        if (tight := solve_under(self.rules, 0.0)) is None:
            return None
        return tight, *finished(tight, self.rules, solve_under, tolerance, self.names, warn)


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

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_prepared": []}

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
            return self._plain_corridor(places, tolerance, warn, progress)
        asked = self._asked(places, rules, warn, progress, name)
        if (found := asked.solved(tolerance, warn, progress)) is None:
            raise why_not(asked.unruled, asked.rules.plain, asked.names, progress)
        tight, solution, fates = found
        if asked.unruled.baseline is None:
            note_cut_baseline(solution, warn)
        fewest = (tight if tolerance else solution).route.chain.hops
        plan = plan_of(asked.diagram, solution, places, tolerance, fewest, warn, asked.rules)
        return plan._replace(unruled_hops=asked.unruled_hops, fates=fates)

    def _plain_corridor(
        self, places: Sequence[Place], tolerance: float, warn: Warn, progress: Progress
    ) -> Plan:
        diagram, tight = self._unruled(places, progress)

        def again(room: float) -> Solution | None:
            return solve(tight.diagram, tight.ends, room, lambda _: progress(1.0))

        solution = with_tolerance(tight, again, tolerance)
        note_cut_baseline(solution, warn)
        return plan_of(diagram, solution, places, tolerance, tight.route.chain.hops, warn)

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
        planar = self._planar(diagram, rules, progress).for_one_question()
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
    ) -> _Asked:
        diagram, unruled = self._unruled(places, part(progress, 0, _UNRULED_DONE))
        names = PlaceNames(diagram, name)
        stops = np.array([end.point for end in unruled.ends])
        share = part(progress, _UNRULED_DONE, _RULES_READY)
        hops = unruled.route.chain.hops
        stage, planar = self._staged(diagram, stops, rules, names, warn, share)
        if stage is not diagram:
            unruled = solve(stage, ends_of(stage, places))
        return _Asked(stage, unruled, planar, names, hops)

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
            raise not_with("backup", tr("the trade-off"))
        places = self.located(places, roles_of(places), warn, rules, name, progress)
        asked = self._asked(places, rules or _NO_RULES, warn, progress, name)
        plain = asked.rules.plain
        later = part(progress, _RULES_READY, 1)
        curve = Curve(asked.unruled, plain, 0.0, later)
        if curve.uncapped is None:
            raise why_not(asked.unruled, plain, asked.names, progress)
        options = curve.options
        if plain.given.built:
            options = sparing_options(curve, asked.unruled, plain, asked.names, warn, later)
        note_missing_ground(plain, asked.names, warn)
        if n_new := len(new_ends(curve.uncapped.diagram, curve.uncapped.route.layout, plain)):
            note = tr("No site stands at {0} of the ends. Building there comes on top of each row.")
            warn(note.format(n_new))
        return budgets_of(options, asked.rules.given.max_new)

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
            raise SspError(tr("There are no terminals to join. Give at least one."))
        roles = [tr("terminal {0}").format(k + 1) for k in range(len(places))]
        places = self.located(places, roles, warn, rules, name, progress)
        diagram = self.atlas.around(places)
        terminals, places = distinct_terminals(diagram, places, warn)

        rows = [
            place.row if place.row >= 0 or end.site < 0 else int(diagram.row_of_site[end.site])
            for end, place in zip(terminals, places)
        ]

        def title(k: int) -> str:
            named = name(rows[k]) if name is not None and rows[k] >= 0 else None
            return named or tr("terminal {0}").format(k + 1)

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
        solution = cheapest_tree(diagram, priced, terminals, 0.0, part(progress, 0.05, 1))
        if isinstance(solution, Apart):
            remedy = apart_remedy(by_rules=planar is not None)
            if priced.given.terrain and (other := (solution.group != solution.group[0]).argmax()):
                try:  # A corridor between two of the groups says which masts would do.
                    ends = [places[0], places[other]]
                    self.corridor(ends, 0.0, lambda _: None, part(progress, 1, 1), rules, name)
                except NoCorridorError as error:
                    remedy = str(error)
            raise apart_error(solution.group, title, remedy)
        guarded = solution.diagram

        def solved(ruled: PlanarRules, room: float) -> Solution | None:
            found = cheapest_tree(guarded, ruled, terminals, room, lambda _: progress(1.0))
            return None if isinstance(found, Apart) else found

        solution, fates = finished(solution, priced, solved, tolerance, names, warn)
        if planar is None:
            note_cut_baseline(solution, warn)
        named = {end.point: place.row for end, place in zip(terminals, places)}
        return tree_plan(diagram, solution, named, tolerance, warn, planar)._replace(fates=fates)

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
        planar = PlanarRules(diagram, rules, progress, self._surface(diagram, rules))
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
                    tr("The end is not within {0} hops of the start. Raise max_hops.").format(
                        reach.max_hops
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
        """From one row to others, as an array of `PAIR`."""
        planar = self.prepared(self.diagram, rules, progress)
        site = self.diagram.site_of_row
        if planar is None:
            found = [
                hop_counts(diagram, int(origin), destinations) for diagram in self.atlas.planes
            ]
            fewest = np.min(found, axis=0)
            hops, baseline_hops = np.where(fewest == UNREACHED, np.nan, fewest).T
            cost = (hops - 1).clip(0)
            baseline_cost = (baseline_hops - 1).clip(0)
        elif self.atlas.single and one_search_does(self.diagram, planar):
            (hops, cost), (baseline_hops, baseline_cost) = (
                costs_from(self.diagram, planar, site[origin], site[destinations], build=build)
                for build in (True, False)
            )
        else:
            count = len(destinations)
            shares = (part(progress, k / count, (k + 1) / count) for k in range(count))
            ends = zip(destinations, shares)
            return np.array(
                [self._pair(origin, end, planar.given, warn, share) for end, share in ends], PAIR
            )
        return pairs_of(
            hops=hops,
            baseline_hops=baseline_hops,
            cost=cost,
            baseline_cost=baseline_cost,
            cost_lower_bound=cost,
        )

    def _pair(
        self, origin: int, destination: int, rules: GivenRules, warn: Warn, progress: Progress
    ) -> Pair:
        """Solve one pair of a matrix as a corridor, unless the way back has settled it."""
        settled = self._planar(self.diagram, rules, progress).settled_pairs
        if (destination, origin) in settled:
            return settled[destination, origin]
        if not self.diagram.securable[self.diagram.site_of_row[[origin, destination]]].all():
            return Pair()
        notes: list[str] = []
        try:
            places = [Place(origin), Place(destination)]
            asked = self._asked(places, rules, lambda _: None, progress, None)
            # Moving sites for room changes no figure, unless it shuts the door of another.
            found = asked.solved(0.0, notes.append, progress, placed=bool(rules.built))
        except UnitMistake:
            raise
        except NoCorridorError:
            return Pair()
        if found is None:
            note_missing_ground(asked.rules, asked.names, warn)
            return Pair()
        for note in notes:
            warn(note)
        solution = found[1]
        route = solution.route
        baseline = solution.baseline
        pair = Pair(hops=route.chain.hops, cost=route.cost, cost_lower_bound=solution.bound)
        if baseline is not None:
            pair = pair._replace(baseline_hops=baseline.chain.hops, baseline_cost=baseline.cost)
        if solution.bound >= route.cost:
            settled[origin, destination] = pair
        return pair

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
