"""The core's front door: questions in the user's terms, of rows, CRSs and metres."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from .arrays import Array
from .errors import NoCorridorError, SspError
from .ground import projection
from .ground.diagram import Diagram, Place, TooFewSites
from .ground.mesh import End
from .ground.polygons import Polygons
from .progress import Progress, silent
from .search.corridor import solve
from .search.reach import Reach, hop_counts
from .search.solution import Solution
from .search.wave import UNREACHED
from .toolkit import Toolkit
from .words import count

Warn = Callable[[str], object]


class Plan(NamedTuple):
    """A verified corridor, with what is needed to report it."""

    solution: Solution
    rows: Array
    """The row of each step's site, or -1 for a new one."""
    pinned: Array
    """Marks the steps that the user chose by `via`."""
    tolerance_m: float | None
    required_m: float
    fewest_hops: int
    """The hops when no tolerance is demanded."""
    n_via: int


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
        self.toolkit, self.points, self.crs, self.area = toolkit, points, crs, area
        self._globe: Array | None = None
        """The sites' directions, if they are all over the globe."""
        self.diagram = Diagram(toolkit, points, crs, self._plane(planar_crs), area)
        self.n_sites = len(self.diagram.row_of_site)
        self.duplicates_merged = len(points) - self.n_sites
        self._recent = self.diagram

    @property
    def area_kind(self) -> str:
        return "polygon" if isinstance(self.area, Polygons) else self.area

    def merge_note(self) -> str | None:
        if not self.duplicates_merged:
            return None
        metres = self.diagram.resolution * self.diagram.ground.unit
        within = np.format_float_positional(metres * 1000, 1, fractional=False, trim="-")
        merged = count(self.duplicates_merged, "duplicate site")
        return f"Merged {merged}: sites within {within} mm of each other count as one."

    def _plane(self, chosen: str | None) -> str | None:
        if chosen is not None:
            facts = self.toolkit.describe(chosen)
            if facts.geographic:
                raise SspError(
                    f"The planar CRS must be a projected one, and {facts.name} is in degrees. "
                    "Leave it out to have one chosen."
                )
            if self.crs is None:
                raise SspError("The sites have no CRS to project from. Set their CRS first.")
            return chosen
        if self.crs is None or not projection.needs_projecting(self.toolkit.describe(self.crs)):
            return self.crs
        sites = self._directions(self.points, self.crs)
        centre = projection.mean_direction(sites)
        if (sites @ centre).min() < 0:
            if not isinstance(self.area, Polygons):
                void, width = projection.widest_void(sites)
                centre, self._globe = -void, sites if width < 60 else None
            elif len(corners := self.area.corners()):
                centre = projection.mean_direction(self._directions(corners, self.area.crs))
        return self._centred(centre, sites)

    def _centred(self, centre: Array, sites: Array) -> str:
        facts = self.toolkit.describe(str(self.crs))
        return projection.stereographic(projection.clear_antipode(centre, sites), facts)

    def _directions(self, points: Array, crs: str | None) -> Array:
        lonlat = self.toolkit.transform(points, str(crs or self.crs), projection.LONLAT)
        bad = np.flatnonzero(~((abs(lonlat.imag) <= 90 + 1e-9) & (abs(lonlat.real) <= 360)))
        if len(bad):
            x, y = points[bad[0]].real, points[bad[0]].imag
            name = self.toolkit.describe(str(crs or self.crs)).name
            hint = "x and y look swapped: longitude comes first"
            raise SspError(
                f"The location ({x:g}, {y:g}) is impossible in {name}. "
                + (f"Its {hint}." if abs(x) <= 90 and abs(y) <= 360 else "Set the right CRS.")
            )
        return projection.directions(lonlat)

    def diagram_for(self, places: Sequence[Place]) -> Diagram:
        """The plane for a question. No one plane holds the globe, so centre one on these places."""
        if self._globe is None:
            return self.diagram
        vectors = [
            self._globe[p.row] if p.row >= 0 else self._directions(np.array([p.point]), p.crs)[0]
            for p in places
        ]
        centre = projection.mean_direction(np.array(vectors))
        crs = self._centred(centre, self._globe)
        diagram = self._recent
        if diagram.crs != crs:
            diagram = self._recent = Diagram(self.toolkit, self.points, self.crs, crs, self.area)
        return diagram

    def corridor(
        self,
        places: Sequence[Place],
        tolerance: float,
        warn: Warn,
        progress: Progress = silent,
    ) -> Plan:
        """The corridor from the first place to the last, by way of the others."""
        if not (
            isinstance(tolerance, numbers.Real) and math.isfinite(tolerance) and tolerance >= 0
        ):
            raise SspError(f"The tolerance must be a number of metres, 0 or more, not {tolerance}.")
        diagram = self.diagram_for(places)
        ends = _ends(diagram, places)
        solution = solve(diagram, ends, progress=progress)
        fewest = solution.route.chain.hops
        if tolerance_of(diagram, solution) < tolerance:
            solution = _tolerant(diagram, ends, tolerance, solution, lambda _: progress(1.0))
        return _plan(diagram, solution, places, tolerance, fewest, warn)

    def reach(self, start: Place, max_hops: int | None, progress: Progress = silent) -> Reach:
        if max_hops is not None and not (isinstance(max_hops, numbers.Integral) and max_hops >= 0):
            raise SspError(f"The most hops must be a whole number, 0 or more, not {max_hops}.")
        diagram = self.diagram_for([start])
        diagram.confirm_sites()
        return Reach(diagram, start, max_hops and min(max_hops, UNREACHED - 1), progress)

    def corridor_from(self, reach: Reach, end: Place, warn: Warn) -> Plan:
        """As `corridor`, from the wave that a reach has already grown."""
        places = [reach.start, end]
        solution = reach.solution_to(_ends(reach.diagram, places)[1])
        return _plan(reach.diagram, solution, places, 0.0, solution.route.chain.hops, warn)

    def hops_from(self, origin: int, destinations: Array) -> Array:
        """Hops and baseline hops from one row to others, as two columns, with -1 for no way."""
        found = [
            hop_counts(diagram, int(diagram.site_of_row[origin]), diagram.site_of_row[destinations])
            for diagram in self._atlas
        ]
        fewest = np.min(found, axis=0)
        return np.where(fewest == UNREACHED, -1, fewest)

    @cached_property
    def _atlas(self) -> list[Diagram]:
        """Each plane lacks a spot of the globe, but no corridor passes three at right angles."""
        if self._globe is None:
            return [self.diagram]
        planes = (self._centred(axis, self._globe) for axis in np.eye(3))
        return [Diagram(self.toolkit, self.points, self.crs, crs, self.area) for crs in planes]


def _ends(diagram: Diagram, places: Sequence[Place]) -> list[End]:
    roles = ["start", *(f"via site {k}" for k in range(1, len(places) - 1)), "end"]
    ends = [diagram.end(place, role) for place, role in zip(places, roles)]
    for k in [len(ends) - 1, *range(1, len(ends) - 1)]:
        if ends[k].site < 0:
            earlier = [ends[0]] if k == len(ends) - 1 else [*ends[:k], ends[-1]]
            same = (end for end in earlier if abs(end.point - ends[k].point) <= diagram.snap)
            ends[k] = next(same, ends[k]._replace(movable=k < len(ends) - 1))
    if not diagram.area.joins(np.array([end.point for end in ends])):
        raise NoCorridorError(
            "No corridor joins the two ends: they lie in separate parts of the study area. "
            "Choose an area that connects them."
        )
    return ends


def _fewest_metres(diagram: Diagram, solution: Solution) -> float:
    """The least ground length of a planar unit at any new site."""
    chain = solution.route.chain
    return float(diagram.ground.scales(chain.points[chain.movable])[:, 1].min())


def tolerance_of(diagram: Diagram, solution: Solution) -> float:
    if not solution.route.chain.movable.any():
        return math.inf
    return solution.room * _fewest_metres(diagram, solution)


def _tolerant(
    diagram: Diagram, ends: list[End], metres: float, tight: Solution, progress: Progress
) -> Solution:
    """Solve with room for `metres`, asking for more whenever verification measures less."""
    scale, margin = _fewest_metres(diagram, tight), 1.002
    for _ in range(8):
        try:
            solution = solve(tight.diagram, ends, margin * metres / scale, progress)
        except NoCorridorError:
            break
        if tolerance_of(diagram, solution) >= metres:
            return solution
        scale, margin = min(scale, _fewest_metres(diagram, solution)), margin * 1.15
    if tight.baseline is not None and not tight.baseline.chain.movable.any():
        legs = [leg._replace(chain=leg.baseline) for leg in tight.legs if leg.baseline is not None]
        return tight._replace(route=tight.baseline, legs=legs)
    raise NoCorridorError(
        f"No corridor was found in which every new site may be {metres:g} m off. The shortest "
        f"allows {tolerance_of(diagram, tight):.3g} m: ask for a smaller tolerance."
    )


def _plan(
    diagram: Diagram,
    solution: Solution,
    places: Sequence[Place],
    required: float,
    fewest: int,
    warn: Warn,
) -> Plan:
    chain = solution.route.chain
    diagram.confirm(chain.points, chain.site)
    known = (chain.site >= 0) & (chain.site < len(diagram.row_of_site))
    rows = np.where(known, diagram.row_of_site.take(chain.site, mode="clip"), -1)
    steps = np.cumsum([0, *(leg.chain.hops for leg in solution.legs)])
    for step, place in reversed(list(zip(steps, places))):
        if place.row >= 0:  # Of several rows at one site, report the one that was named.
            rows[step] = place.row
    pinned = np.zeros(len(rows), bool)
    pinned[steps[1:-1]] = True
    if note := diagram.ground.distortion(chain.points):
        warn(note)
    if solution.detour:
        warn(
            f"The legs get in each other's way, so the corridor has {solution.detour} more "
            "hops than they have on their own, and may not be the shortest. Try moving a via site."
        )
    tolerance = tolerance_of(diagram, solution)
    reported = None if math.isinf(tolerance) else tolerance
    return Plan(
        solution,
        rows,
        pinned,
        reported,
        float(required),
        min(fewest, chain.hops),
        len(places) - 2,
    )
