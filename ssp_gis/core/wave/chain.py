"""A corridor as a chain of sites, how to read one off a wave, and the layout of any result."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..ground.mesh import End
from .wave import Goal, Wave


class Chain(NamedTuple):
    """The sites of a corridor, from start to end."""

    points: Array
    site: Array
    """The index of each existing site, or -1."""
    movable: Array
    """Marks the inserted sites."""
    witness: Array
    """For each link, the centre of an empty disk around both of its sites, or NaN if unknown."""

    @property
    def hops(self) -> int:
        return len(self.points) - 1

    @property
    def new_points(self) -> Array:
        """Where it stops although no site stands there: its inserted sites, and maybe its ends."""
        return self.points[self.site < 0]

    def end(self, step: int) -> End:
        return End(self.points[step], int(self.site[step]), bool(self.movable[step]))

    def backwards(self) -> Chain:
        return Chain(*(column[::-1] for column in self))

    def layout(self, hops: int | None = None) -> Layout:
        """Link each site to the next, with the ends as terminals.

        If the end is reached after `hops`, the sites beyond it are a second route from the start.
        """
        hops = self.hops if hops is None else hops
        sites = np.arange(len(self.points))
        terminal = np.isin(sites, [0, hops, self.hops])
        tail = np.where(sites[:-1] == hops, 0, sites[:-1])
        return Layout(*self[:3], terminal, tail, sites[1:], self.witness)


class Layout(NamedTuple):
    """The sites of a result and a list of its links, of which link `k` leads to site `k + 1`.

    A backup's second route follows the first: it hangs from the start, and has the end again.
    """

    points: Array
    site: Array
    movable: Array
    """These three are as in a `Chain`."""
    terminal: Array
    """Marks the sites that are to be joined, which cost nothing."""
    tail: Array
    head: Array
    """For each link, the two sites that it joins."""
    witness: Array

    @property
    def n_links(self) -> int:
        return len(self.tail)

    @property
    def link_ends(self) -> tuple[Array, Array]:
        """The points at the tail and at the head of each link."""
        return self.points[self.tail], self.points[self.head]

    @property
    def repeats(self) -> Array:
        """Marks the steps between the ends at a site that is an end, or that was passed before."""
        again = np.ones(len(self.points), bool)
        again[np.unique(self.points, return_index=True)[1]] = False
        return (again | np.isin(self.points, self.points[self.terminal])) & ~self.terminal

    @property
    def n_new(self) -> int:
        """The sites to build between the ends, each once."""
        return int((self.movable & ~self.terminal & ~self.repeats).sum())

    @property
    def listed(self) -> Array:
        """The sites that have a row in the layers: not the repeats, nor a second route's end."""
        listed = ~self.repeats
        listed[-1] &= self.points[-1] not in self.points[1:-1][self.terminal[1:-1]]
        return np.flatnonzero(listed)

    @property
    def hops(self) -> int:
        """The links of a corridor's first route."""
        return len(self.routes()[0]) - 1

    @property
    def steps(self) -> Array:
        """The step of each site of a corridor, along its own route. A link has its head's."""
        return np.concatenate([[0], *(np.arange(1, len(sites)) for sites in self.routes())])

    @property
    def link_routes(self) -> Array:
        """The route of each link of a corridor: 1, or 2 on a backup."""
        return np.cumsum(self.tail == 0)

    @property
    def site_routes(self) -> Array:
        """The route of each site of a corridor, or 0 for the ends, which are on both."""
        return np.where(self.terminal, 0, np.append(0, self.link_routes))

    def routes(self) -> list[Array]:
        """List the sites along each of a corridor's one or two routes."""
        later = np.split(self.head, np.flatnonzero(self.tail == 0)[1:])
        return [np.append(0, sites) for sites in later]

    def chains(self) -> list[Chain]:
        return [
            Chain(self.points[k], self.site[k], self.movable[k], self.witness[k[1:] - 1])
            for k in self.routes()
        ]


def chain_of(ends: list[End], witness: list[complex] | None = None) -> Chain:
    """Make a chain of sites in order. Without `witness`, each link's is unknown."""
    points, site, movable = zip(*ends)
    centres = np.full(len(ends) - 1, np.nan, complex) if witness is None else witness
    return Chain(
        np.array(points, complex), np.array(site), np.array(movable), np.array(centres, complex)
    )


def joined(legs: list[Chain]) -> Chain:
    """Join chains that each begin where the one before ends."""
    pieces = [legs[0]]
    pieces += [Chain(c.points[1:], c.site[1:], c.movable[1:], c.witness) for c in legs[1:]]
    return Chain(*map(np.concatenate, zip(*pieces)))


def both_routes(one: Chain, other: Chain) -> Layout:
    """Two chains between the same ends, the shorter first."""
    first, second = sorted((one, other), key=lambda chain: chain.hops)
    return joined([first, second]).layout(first.hops)


def part_of(chain: Chain, first: int, last: int) -> Chain:
    points, site, movable = (column[first : last + 1] for column in chain[:3])
    return Chain(points, site, movable, chain.witness[first:last])


class _Disk(NamedTuple):
    centre: complex
    radius: float
    parent: int


def trace(wave: Wave, goal: Goal, hops: int) -> Chain:
    """Follow the parents back from an end that a single lane reached in `hops` rounds.

    Each new site goes in the middle of the overlap of its two disks.
    """
    mesh = wave.mesh
    ends = [goal.end]
    witness = []
    disk = None if goal.end.site >= 0 else _holding(wave, goal, hops)
    for now in range(hops, 0, -1):
        before = None
        if disk is None:
            disk, before = _through(wave, ends[-1].site, now)
        witness.append(disk.centre)
        if now == 1:
            ends.append(wave.source)
        elif before is None and disk.parent < 0:
            ends.append(End(mesh.points[~disk.parent], ~disk.parent))
        else:
            before = before or _of_front(wave, now - 1, disk.parent)
            ends.append(End(_middle_of_overlap(before, disk), movable=True))
        disk = before
    return chain_of(ends[::-1], witness[::-1])


def _of_front(wave: Wave, now: int, index: int) -> _Disk:
    front = wave.front_of(now)
    return _Disk(front.centre[index], front.radius[index], int(front.parent[index]))


def _of_triangle(wave: Wave, triangle: int) -> _Disk:
    return _Disk(wave.mesh.centre[triangle], wave.mesh.radius[triangle], wave.parent_of(triangle))


def _holding(wave: Wave, goal: Goal, now: int) -> _Disk:
    """The disk of this round in which a location lies deepest."""
    front = wave.front_of(now)
    triangles = goal.around[wave.triangle_rounds()[goal.around] == now]
    centre = np.append(wave.mesh.centre[triangles], front.centre)
    depth = np.append(wave.mesh.radius[triangles], front.radius) - abs(centre - goal.end.point)
    best = int(depth.argmax())
    if best < len(triangles):
        return _of_triangle(wave, triangles[best])
    return _of_front(wave, now, best - len(triangles))


def _through(wave: Wave, site: int, now: int) -> tuple[_Disk, _Disk | None]:
    """The disk by which a site was reached in this round; twice, if by way of a corner."""
    mesh = wave.mesh
    edge = mesh.star(np.array([site]))[1]
    other = mesh.corner[mesh.twin[edge]]
    linked = (
        wave.passes(edge) & mesh.securable[other] & (wave.hops_to_sites(other)[:, 0] == now - 1)
    )
    if linked.any():
        widest = other[np.where(linked, mesh.widths(edge), -1).argmax()]
        return _Disk(complex("nan"), 0.0, ~int(widest)), None
    triangle = edge // 3
    rounds = wave.triangle_rounds()[triangle]
    overlapped = np.array([t for t in triangle[rounds == now] if wave.parent_of(t) >= 0], int)
    if len(overlapped):
        return _of_triangle(wave, overlapped[mesh.radius[overlapped].argmax()]), None
    earlier = triangle[rounds == now - 1]
    disk = _of_triangle(wave, earlier[mesh.radius[earlier].argmax()])
    return disk, disk


def _middle_of_overlap(one: _Disk, other: _Disk) -> complex:
    step = other.centre - one.centre
    if abs(step) <= abs(one.radius - other.radius):
        return one.centre if one.radius < other.radius else other.centre
    return one.centre + step * (0.5 + (one.radius - other.radius) / (2 * abs(step)))
