"""A corridor and its baseline, once the verifier has passed them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..common.margins import REPORTED_ROOM
from ..earth.projection import Ground
from ..ground.diagram import Diagram
from ..ground.mesh import End
from ..rules.planar import PlanarRules
from ..terrain.profile import Profile
from ..verify.doors import Shut, Strayed, Unfit
from ..verify.limits import Measured, widest_disks, within_limits
from ..verify.links import Links, verify
from ..verify.rules import Unlawful, permits
from ..verify.sight import clear_profiles
from ..verify.whole import check_budget, check_separation, check_survival, least_metres
from .chain import Chain, Layout, joined
from .leg import Leg


class Verified(NamedTuple):
    """A verified layout, with what was measured."""

    layout: Layout
    links: Links
    costs: Array
    """For each step; 0 at the ends, and where a site is passed again."""
    candidate: Array
    """For each step, the row of its candidate, or -1."""
    profiles: list[Profile] | None = None
    """Under terrain, for each link."""

    @property
    def chain(self) -> Chain:
        """A corridor's sites in order. With a backup, those of its first route."""
        return self.layout.chains()[0]

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    @property
    def room(self) -> float:
        """How far all its new sites may be off at once, in planar units."""
        return float(self.links.room.min(initial=np.inf))


class Strays(NamedTuple):
    """A path leaves the study area. Guards at its `exits` would turn it back."""

    exits: Array


class Fault(NamedTuple):
    """Where a chain fails: at the link from `a` to `b`, or at that site if they are the same."""

    a: complex
    b: complex
    strays: Strays | None = None
    """Given if the link is sound, but for leaving the study area."""
    reason: str = ""
    """In the verifier's words."""
    alone: bool = False
    """Whether it fails whatever else is built."""
    rivals: bool = False
    """Whether `a` and `b` are no link, but two sites of which a plan must give up one."""


class Solution(NamedTuple):
    diagram: Diagram
    """With any guards that had to be added."""
    route: Verified
    baseline: Verified | None
    legs: list[Leg]
    bound: float
    """What no corridor can undercut."""
    detour: int = 0
    """The hops that were added to keep the legs out of each other's way."""

    @property
    def ends(self) -> list[End]:
        """The start, the via sites and the end, as this diagram knows them."""
        return [self.legs[0].chain.end(0), *(leg.chain.end(-1) for leg in self.legs)]

    @property
    def room(self) -> float:
        return self.route.room


def checked(diagram: Diagram, legs: list[Leg], baseline: Chain | None) -> Solution | Fault:
    """Verify a corridor that has no rules, with all its sites in place, and the baseline."""
    route = route_or_fault(diagram, joined([leg.chain for leg in legs]).layout())
    if isinstance(route, Fault):
        return route
    existing_only = None if baseline is None else route_or_fault(diagram, baseline.layout())
    if isinstance(existing_only, Fault):
        return existing_only
    return Solution(diagram, route, existing_only, legs, route.cost)


def route_or_fault(
    diagram: Diagram,
    layout: Layout,
    rules: PlanarRules | None = None,
    unpaid: Sequence[End] = (),
) -> Verified | Fault:
    """Verify a layout, but return a `Fault` in place of raising, so a search can try another."""
    a, b = layout.link_ends
    try:
        return verified(diagram, layout, rules, unpaid=unpaid)
    except Shut as error:
        return Fault(a[error.link], b[error.link], None, str(error), isinstance(error, Unfit))
    except Strayed as error:
        return Fault(a[error.link], b[error.link], Strays(error.exits), str(error))
    except Unlawful as error:
        return Fault(layout.points[error.site], layout.points[error.site], reason=str(error))


def verified(
    diagram: Diagram,
    layout: Layout,
    rules: PlanarRules | None = None,
    drift: float = 0.0,
    *,
    unpaid: Sequence[End] = (),
) -> Verified:
    """Hand a layout to the verifier, which raises if a link or a rule fails.

    If it is one leg, `unpaid` holds the ends of the whole corridor, which cost nothing.
    """
    # A via site that had to be triangulated is new, also to a leg that only passes through it.
    points = layout.points
    site = layout.site
    movable = np.isin(points, points[layout.movable])
    layout = layout._replace(movable=movable)
    others = np.concatenate([diagram.sites, diagram.guards])
    if (movable & (site >= 0)).any():
        others = np.delete(others, site[movable & (site >= 0)])
    widest = None if rules is None else widest_disks(rules, diagram.area, *layout.link_ends)
    pairs = layout.tail, layout.head
    links = verify(others, points, movable, layout.witness, diagram.area, drift, pairs, widest)
    if rules is None:
        costs = np.where(layout.terminal | layout.repeats, 0.0, 1.0)
        return Verified(layout, links, costs, np.full(len(points), -1))
    n_moving = movable[layout.tail].astype(int) + movable[layout.head]
    links = within_limits(Measured(rules, diagram.area, *layout.link_ends, n_moving, links))
    route = priced(diagram, rules, layout, links, unpaid)
    if rules.given.terrain:
        route = route._replace(profiles=clear_profiles(rules, *layout.link_ends))
    if rules.given.max_new is not None:
        check_budget(layout.n_new, rules.given.max_new)
    if rules.given.backup:
        check_survival(*layout.link_ends, points[0], points[-1])
    if rules.given.separation:
        check_separation(separation_of(diagram.ground, layout), rules.given.separation)
    return route


def priced(
    diagram: Diagram, rules: PlanarRules, layout: Layout, links: Links, unpaid: Sequence[End]
) -> Verified:
    """Raise unless each site may be built or secured. The room must keep it on its land too."""
    points = layout.points
    new = np.flatnonzero(layout.movable)
    at_an_end = np.isin(points, [*points[layout.terminal], *(end.point for end in unpaid)])
    costs = np.where(layout.site < 0, rules.spare.at(points), rules.prices(diagram)[layout.site])
    costs[at_an_end] = 0
    candidate = np.full(len(points), -1)
    clearance = np.full(len(points), np.inf)
    # Land that is farther off than the doors allow cannot matter, so it is not measured.
    most = 1.01 * min(float(links.room.min(initial=np.inf)), diagram.area.extent)
    try:
        costs[new], candidate[new], clearance[new] = permits(rules, points[new], most)
    except Unlawful as error:
        step = new[error.site]
        raise Unlawful(tr("Step {0} {1}.").format(step, error), step) from None
    if np.isinf(costs).any():
        step = int(costs.argmax())
        raise Unlawful(
            tr("The site of step {0} has no price, so it cannot be used.").format(step), step
        )
    costs[layout.terminal | layout.repeats] = 0
    on_land = REPORTED_ROOM * np.minimum(clearance[layout.tail], clearance[layout.head])
    return Verified(layout, links._replace(room=np.minimum(links.room, on_land)), costs, candidate)


def separation_of(ground: Ground, layout: Layout) -> float:
    """The least metres between a site of one route and one of the other, the ends aside."""
    inner = [layout.points[sites[1:-1]] for sites in layout.routes()]
    return least_metres(ground, *inner) if len(inner) == 2 else np.inf
