"""Cut polygons to a convex outline, at a fraction of the cost of a general overlay."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Array, Region, cross, quarter_turns, ranges, run_starts, ulp
from ....earth.area import signed_area
from .rings import polygons


class Convex:
    """A closed, convex, anticlockwise ring. Each side has a *sector*, as seen from the middle."""

    def __init__(self, ring: Array) -> None:
        self._middle = ring[:-1].mean()
        corner = np.roll(ring[:-1], -int(quarter_turns(ring[:-1] - self._middle).argmin()))
        self._corner = corner
        self._side = np.roll(corner, -1) - corner
        self._bearing = quarter_turns(corner - self._middle)
        height = cross(corner - self._middle, self._side)
        self._across = self._side / height
        # Outlines pass through guards, which are on the ring. They count as just outside it.
        self._limit = 1 - max(1e-10, 256 * ulp(ring) * abs(self._across).max())

    def cut(self, region: Region) -> Region | None:
        """The part inside, or None if rounding leaves it in doubt. Shells must be anticlockwise."""
        rings = [ring for part in region for ring in part]
        stops = np.cumsum([len(ring) for ring in rings])
        points = np.concatenate(rings)
        z = points - self._middle
        sector = self._sector(z)
        across = self._across[sector]
        inside = cross(z, across) < self._limit
        if inside.all():
            return region
        crosses = np.append(~(inside[:-1] & inside[1:]), False)
        crosses[:-1] &= inside[:-1] | (cross(z[1:], across[:-1]) < self._limit)
        crosses[stops - 1] = False
        k = np.flatnonzero(crosses)
        enter, leave = self._passages(z[k], z[k + 1], sector[k], sector[k + 1])
        meets = inside[k] | inside[k + 1] | (enter < leave)
        ins = meets & ~inside[k]
        outs = meets & ~inside[k + 1]
        entries = k[ins]
        exits = k[outs]
        ring_of = stops.searchsorted(entries, "right")
        starts = np.append(0, stops[:-1])
        whole = inside[starts] & (np.bincount(ring_of, minlength=len(rings)) == 0)
        found = [ring for ring, kept in zip(rings, whole) if kept]
        if not len(entries):
            around = [ring - self._middle for ring, kept in zip(rings, whole) if not kept]
            if sum(np.angle(ring[1:] / ring[:-1]).sum() for ring in around) > np.pi:
                found.append(np.append(self._corner, self._corner[0]))
            return _sorted_out(found)

        come, begin = self._on_ring(z[entries], z[entries + 1], enter[ins])
        go, end = self._on_ring(z[exits], z[exits + 1], leave[outs])
        # Each stretch inside runs from an entry to the next exit of its ring.
        exit_of = exits.searchsorted(entries)
        wraps = np.append(exits, stops[-1])[exit_of] >= stops[ring_of]
        exit_of[wraps] = exits.searchsorted(starts[ring_of[wraps]])
        go = go[exit_of]
        end = end[exit_of]
        exits = exits[exit_of]
        order = come.argsort()
        successor = order[come[order].searchsorted(go) % len(order)]
        if np.bincount(successor).max() > 1:
            return None
        n = len(self._corner)
        parts = {}
        for i, (first, last) in enumerate(zip(entries + 1, exits + 1)):
            stretch = [points[first:last]]
            if wraps[i]:
                stretch = [points[first : stops[ring_of[i]] - 1], points[starts[ring_of[i]] : last]]
            until = come[successor[i]]
            passed = np.arange(int(go[i]) + 1, int(np.ceil(until)) + n * (until < go[i])) % n
            parts[i] = [begin[i : i + 1], *stretch, end[i : i + 1], self._corner[passed]]
        while parts:
            i = next(iter(parts))
            first = i
            lines = []
            while i in parts:
                lines += parts.pop(i)
                i = int(successor[i])
            found.append(np.concatenate([*lines, begin[first : first + 1]]))
        return _sorted_out(found)

    def _sector(self, offset: Array) -> Array:
        return self._bearing.searchsorted(quarter_turns(offset), "right") - 1

    def _passages(self, a: Array, b: Array, one: Array, other: Array) -> tuple[Array, Array]:
        """How far along each segment it comes in and goes out."""
        n = len(self._corner)
        forward = cross(a, b) >= 0
        first = np.where(forward, one, other)
        last = np.where(forward, other, one)
        segment, side = ranges(first - 1, (last - first) % n + 3)
        side %= n
        room = self._limit - cross(a[segment], self._across[side])
        speed = cross((b - a)[segment], self._across[side])
        with np.errstate(divide="ignore", invalid="ignore"):
            at = room / speed
        enter = np.where(speed < 0, at, np.where((speed == 0) & (room <= 0), np.inf, -np.inf))
        leave = np.where(speed > 0, at, np.inf)
        firsts = np.flatnonzero(run_starts(segment))
        return (
            np.maximum(np.maximum.reduceat(enter, firsts), 0),
            np.minimum(np.minimum.reduceat(leave, firsts), 1),
        )

    def _on_ring(self, a: Array, b: Array, at: Array) -> tuple[Array, Array]:
        """Where segments cross the ring: as a count of sides from the first, and as a point."""
        offset = (a + (b - a) * np.clip(at, 0, 1)) / self._limit
        side = self._sector(offset)
        corner = self._corner[side]
        along = self._side[side]
        fraction = np.clip(((offset - (corner - self._middle)) / along).real, 0, 1)
        return (side + fraction) % len(self._corner), corner + fraction * along


def _sorted_out(rings: list[Array]) -> Region:
    rings = [ring for ring in rings if len(ring) > 3]
    return polygons(rings, np.array([signed_area(ring) for ring in rings]))
