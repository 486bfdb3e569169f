"""The rules that limit links. They are in ground metres, and are applied to doors in the plane.

Each is one `LinkTest`. The search trusts these, and `verify/` checks its result anew.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from ...common.progress import Progress, silent
from ...earth.area import Area
from ...earth.projection import Ground
from ...ground.mesh import Pencils
from ...rules.given import GivenRules
from ...rules.planar import PlanarRules
from ...verify.limits import link_ranges, part_in_range, ranges_at
from .sight import LENIENCY, clearances

_ROUNDING = 1 + 1e-10
"""A limit may be met exactly. The verifier allows ten times this, so it passes what these pass."""
_SCALE_SAMPLES = 200
_COMPASS = np.exp(0.25j * np.pi * np.arange(8))


class Scale:
    """The most and the fewest ground metres that a planar unit spans around some points."""

    def __init__(self, ground: Ground, points: Array) -> None:
        self.ground = ground
        self.most = self.fewest = ground.unit
        if ground.crs is not None and len(points):
            outer = [(points * way).real.argmax() for way in _COMPASS]
            sample = np.append(points[:: len(points) // _SCALE_SAMPLES + 1], points[outer])
            scales = ground.scales(sample)
            margin = 1.0005 + 0.1 * float(np.ptp(scales) / scales.max())  # For what it missed.
            self.most = scales.max() * margin
            self.fewest = scales.min() / margin


class Trial(NamedTuple):
    """Some links to test. Each end has a radius as in `Spots`: a ball's, or less than 0 for room.

    A door is the pencil of its link's empty disks. Its `half` is half the distance between the two
    sites, and it runs from `low` to `high` along their bisector.
    """

    a: Array
    b: Array
    a_radius: Array
    b_radius: Array
    doors: Pencils

    def only(self, index: Array) -> Trial:
        doors = Pencils(*(column[index] for column in self.doors))
        return Trial(
            self.a[index], self.b[index], self.a_radius[index], self.b_radius[index], doors
        )

    @property
    def slack(self) -> Array:
        """How far either site may be from where it is given."""
        return np.maximum(np.maximum(self.a_radius, self.b_radius), 0)


class LinkTest:
    """What one rule asks of a link.

    A trial's lengths are planar, while a rule's are on the ground: decide by `scale` where that is
    clear, and measure with `scale.ground.metres` where it is not. Only `allows` must be written.
    The defaults of the rest are safe, at some cost in time or proof.
    """

    work = 1.0
    """How many times as long as a test on flat ground it takes."""
    reads_door = True
    """False if the two sites alone decide. Then less of a door needs to be found."""

    def __init__(
        self, rules: PlanarRules, scale: Scale, voids: list[tuple[complex, complex]]
    ) -> None:
        self.voids = voids
        self.rules = rules
        self.scale = scale

    def allows(self, links: Trial, progress: Progress) -> Array:
        """Mark the links that obey the rule."""
        raise NotImplementedError

    def might_allow(self, links: Trial) -> Array:
        """Mark at least those that could obey it with each site anywhere in its ball.

        Such balls stand for boxes of land. To refuse too much here makes the lower bound false.
        """
        return np.ones(len(links.a), bool)

    def sure_radius(self, of_balls: bool) -> float:
        """Links within an empty disk of at most this planar radius need no test. It saves time."""
        return 0.0


class InRange(LinkTest):
    def allows(self, links: Trial, progress: Progress) -> Array:
        """Mark the links whose door has a point within the range of both sites."""
        doors = links.doors
        ranges = self.rules.ranges
        metres = np.minimum(ranges.at(links.a), ranges.at(links.b)) * _ROUNDING
        nearest = np.clip(0, doors.low, doors.high)
        radius = np.hypot(doors.half, nearest)
        fits = radius * self.scale.fewest <= metres
        k = np.flatnonzero(fits & (radius * self.scale.most > metres))  # Only these need measuring.
        gates = doors.middle[k] + doors.normal[k] * nearest[k]
        fits[k] = ranges_at(self.scale.ground, links.a[k], links.b[k], gates) <= metres[k]
        return fits

    def might_allow(self, links: Trial) -> Array:
        """Mark the links that the nearest points of their balls could keep in range."""
        doors = links.doors
        ranges = self.rules.ranges
        metres = np.minimum(
            np.where(links.a_radius > 0, ranges.usual, ranges.at(links.a)),
            np.where(links.b_radius > 0, ranges.usual, ranges.at(links.b)),
        )
        radius = np.hypot(doors.half, np.clip(0, doors.low, doors.high))
        return radius <= metres * _ROUNDING / self.scale.fewest + links.slack

    def sure_radius(self, of_balls: bool) -> float:
        return self.rules.ranges.span[0] * _ROUNDING / self.scale.most


class MinDoor(LinkTest):
    def allows(self, links: Trial, progress: Progress) -> Array:
        """Mark the links whose door is wide enough, as far as it is in range."""
        doors = links.doors
        metres = self.rules.given.limits["min_door"]
        ranges = link_ranges(self.rules, links.a, links.b) * _ROUNDING

        def width_within(radius: Array) -> Array:
            reach = np.sqrt(np.maximum(radius**2 - doors.half**2, 0))
            return (np.minimum(doors.high, reach) - np.maximum(doors.low, -reach)) * _ROUNDING

        fits = width_within(ranges / self.scale.fewest) * self.scale.most >= metres
        sure = width_within(ranges / self.scale.most) * self.scale.fewest >= metres
        k = np.flatnonzero(fits & ~sure)
        ground = self.scale.ground
        served = part_in_range(ground, links.a[k], links.b[k], *_ends_of(doors, k), ranges[k])
        fits[k] = ground.metres(*served) * _ROUNDING >= metres
        return fits

    def sure_radius(self, of_balls: bool) -> float:
        return np.inf if of_balls else 0.0  # Balls have no doors to measure.


class MaxLink(LinkTest):
    reads_door = False

    @property
    def _metres(self) -> float:
        return self.rules.given.limits["max_link"] * _ROUNDING

    def allows(self, links: Trial, progress: Progress) -> Array:
        """Mark the links that are short enough, even if their sites use all their room."""
        most = self._metres + (links.a_radius + links.b_radius) * self.scale.most
        length = abs(links.b - links.a)
        fits = length * self.scale.fewest <= most
        k = np.flatnonzero(fits & (length * self.scale.most > most))
        fits[k] = self.scale.ground.metres(links.a[k], links.b[k]) <= most[k]
        return fits

    def might_allow(self, links: Trial) -> Array:
        shortest = abs(links.b - links.a) - links.a_radius.clip(0) - links.b_radius.clip(0)
        return shortest * self.scale.fewest <= self._metres

    def sure_radius(self, of_balls: bool) -> float:
        return self._metres / self.scale.most / 2


class InSight(LinkTest):
    work = 20.0
    reads_door = False

    def allows(self, links: Trial, progress: Progress) -> Array:
        """Mark the links that have a line of sight, and note the first over missing ground."""
        if self.rules.surface is None:
            raise AssertionError("a search needs the terrain's raster, and not only its name")
        spare = clearances(self.rules, self.rules.surface, links.a, links.b, progress)
        for k in [] if self.voids else np.flatnonzero(np.isnan(spare))[:1]:
            self.voids.append((links.a[k], links.b[k]))
        return spare >= -LENIENCY


LINK_TESTS: dict[str, type[LinkTest]] = {
    "max_range": InRange,
    "site_range": InRange,
    "min_door": MinDoor,
    "max_link": MaxLink,
    "terrain": InSight,
}
"""By the name of its rule, the cheapest test first."""


def _ends_of(doors: Pencils, index: Array) -> tuple[Array, Array]:
    """The two ends of some of these doors."""
    middle = doors.middle[index]
    normal = doors.normal[index]
    return middle + normal * doors.low[index], middle + normal * doors.high[index]


def graph_decides(rules: GivenRules) -> bool:
    """Whether the cheapest chain of allowed links is sure to be allowed once its sites stand.

    A site that falls in a link's disk makes two smaller disks, so one range for all is kept.
    """
    return not any(name in LINK_TESTS and name != "max_range" for name in rules.to_check)


class Limits:
    """All the tests that are in force, for links near some points. Its lengths are planar."""

    def __init__(
        self,
        rules: PlanarRules,
        area: Area,
        points: Array,
        voids: list[tuple[complex, complex]] | None = None,
    ) -> None:
        self.area = area
        self.voids = [] if voids is None else voids
        in_force = rules.given.to_check
        tests = dict.fromkeys(test for name, test in LINK_TESTS.items() if name in in_force)
        points = np.append(points, rules.spare.points) if tests else points[:0]
        scale = Scale(rules.ground, points)
        self.tests = [test(rules, scale, self.voids) for test in tests]
        self.work = max((test.work for test in self.tests), default=1.0)
        self.far = rules.ranges.span[1] * _ROUNDING / scale.fewest
        """No link needs an empty disk of a larger radius."""
        self.near = rules.ranges.usual * _ROUNDING / scale.most
        """A disk of up to this radius is within the range of a new site on land."""
        self.stride = rules.longest_link * _ROUNDING / scale.fewest
        """No link is longer."""
        self.clear = self.stride + 2 * rules.given.limits.get("min_door", 0.0) / scale.fewest
        """With no site this near to one end of a link, its door is wide enough."""
        self.new_stride = rules.longest_new_link * _ROUNDING / scale.fewest
        """No link of a new site is longer."""
        self.sure_stride = min(2 * self.near, rules.longest_link * _ROUNDING / scale.most)
        """Two new sites on land may be this far apart, with nothing between them."""

    def sure_radius(self, of_balls: bool) -> float:
        return min((test.sure_radius(of_balls) for test in self.tests), default=np.inf)

    def might_allow(self, links: Trial) -> Array:
        """Mark the links between balls that no test rules out."""
        fits = np.ones(len(links.a), bool)
        for test in self.tests:
            fits &= test.might_allow(links)
        return fits

    def allow(self, links: Trial, at_boundary: Array, progress: Progress = silent) -> Array:
        """Mark the links that pass every test, on one stretch of their door within the area.

        Only the doors that are marked `at_boundary` may stick out of the area.
        """
        link, stretches = self._within_area(links.doors, self._may_stray(links.doors, at_boundary))
        trial = links.only(link)._replace(doors=stretches)
        for test in self.tests:
            fits = np.flatnonzero(test.allows(trial, progress))
            link = link[fits]
            trial = trial.only(fits)
        allowed = np.zeros(len(at_boundary), bool)
        allowed[link] = True
        return allowed

    def _may_stray(self, doors: Pencils, at_boundary: Array) -> Array:
        """Keep the marks of the doors whose part that the tests need may leave the area."""
        reach = self.far if any(test.reads_door for test in self.tests) else 0.0
        if not at_boundary.any() or (reach and not self.area.convex):
            return at_boundary
        k = np.flatnonzero(at_boundary)
        strays = np.zeros(len(at_boundary), bool)
        for end in {-reach, reach}:
            along = np.clip(end, doors.low[k], doors.high[k])
            strays[k] |= ~self.area.covers(doors.middle[k] + doors.normal[k] * along)
        return strays

    def _within_area(self, doors: Pencils, at_boundary: Array) -> tuple[Array, Pencils]:
        """The stretches of the doors that lie within the area, each with its link."""
        link = np.flatnonzero(~at_boundary)
        low = doors.low[link]
        high = doors.high[link]
        if len(k := np.flatnonzero(at_boundary)):
            pieces = self.area.stretches(*_ends_of(doors, k))
            k = k[pieces.segment[pieces.inside]]
            width = doors.high - doors.low
            link = np.append(link, k)
            low = np.append(low, doors.low[k] + width[k] * pieces.begin[pieces.inside])
            high = np.append(high, doors.low[k] + width[k] * pieces.end[pieces.inside])
        return link, Pencils(doors.middle[link], doors.half[link], doors.normal[link], low, high)
