"""A cell's *remnant*: the convex region that is nearer to it than to any of some disks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....common.arrays import Array, batches, cross, ranges

_WIDEST = np.pi / 3
_NARROWEST = 1e-6
"""The angle that one side of a curve may take up, as seen from its site."""
_PAIRS_AT_ONCE = 1 << 16
_FEW_DISKS = 4
_FEW_PAIRS = 1 << 13
"""Padding to this many disks a site, or pairs in all, costs less than another block."""


class Remnants:
    """The regions of some of the `points`, given pairs of a point and a disk.

    The edge that one disk makes is a hyperbola, whose *nearness*, or one over its distance from the
    site, is ``a + x cos θ + y sin θ`` at the bearing θ. The region's is the greatest of these.
    """

    def __init__(
        self, points: Array, site: Array, centre: Array, radius: Array, floor: float
    ) -> None:
        order = site.argsort(kind="stable")
        offset = centre[order] - points[site[order]]
        radius = radius[order]
        radius = np.minimum(radius, abs(offset) - floor)
        scale = 2 / ((abs(offset) - radius) * (abs(offset) + radius))
        self._a = radius * scale
        self._x = offset.real * scale
        self._y = offset.imag * scale
        self._points = points
        self._count = np.bincount(site, minlength=len(points))
        self._first = self._count.cumsum() - self._count

    def _blocks(self, site: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
        """A few sites at a time: which, and a column of `a`, `x` and `y` for each.

        Sites with about as many disks go together. One with fewer repeats its last.
        """
        first = self._first.take(site)
        count = self._count.take(site)
        top = int(count.max(initial=0))
        fewer = 0
        most = min(top, max(_FEW_DISKS, _FEW_PAIRS // (len(site) + 1)))
        while fewer < top:
            alike = ((count > fewer) & (count <= most)).nonzero()[0]
            for k in batches(alike, most, _PAIRS_AT_ONCE):
                disk = first.take(k) + np.minimum(np.arange(most)[:, None], count.take(k) - 1)
                yield k, self._a.take(disk), self._x.take(disk), self._y.take(disk)
            fewer = most
            most = min(2 * most, top)

    def nearness(self, site: Array, ways: Array, size: Array) -> Array:
        """One over each remnant's radius in rows of unit directions, out to twice `size`."""
        near = np.zeros(ways.shape)
        for k, a, x, y in self._blocks(site):
            for row, way in enumerate(ways):
                near[row, k] = (a + x * way.real[k] + y * way.imag[k]).max(axis=0)
        return np.maximum(near, 0.5 / size)

    def of_side(
        self, site: Array, other: Array, begin: Array, end: Array, thinnest: Array
    ) -> tuple[Array, Array]:
        """Cut down the sides that cells share with `other` to the remnant, or else to a point."""
        point = self._points[site]
        half = (self._points[other] - point) / 2
        first = np.angle((begin - point) / half)
        last = np.angle((end - point) / half)
        low = first.copy()
        high = last.copy()
        for k, a, x, y in self._blocks(site):
            # At an angle φ from `half`, the side's own nearness is cos φ over its length.
            u = half[k]
            along = 1 - (x * u.real + y * u.imag)
            across = x * u.imag - y * u.real
            least = a * abs(u)
            width = np.arctan2(np.sqrt(np.maximum(along**2 + across**2 - least**2, 0)), least)
            width[a == 0] = np.pi  # A neighbour: the side is within its bounds already.
            middle = np.where(a == 0, 0, np.arctan2(across, along))
            low[k] = np.maximum(low[k], (middle - width).max(axis=0))
            high[k] = np.minimum(high[k], (middle + width).min(axis=0))
        p, q = (point + half * (1 + 1j * np.tan(angle)) for angle in (low, high))
        p = np.where((low == first) | (abs(p - begin) < thinnest), begin, p)
        q = np.where((high == last) | (abs(q - end) < thinnest), end, q)
        whole = (low == first) & (high == last)
        return p, np.where(whole | ((low < high) & (abs(q - p) > thinnest)), q, p)

    def curves(
        self, site: Array, begin: Array, end: Array, sweep: Array, size: Array, precision: float
    ) -> tuple[Array, Array]:
        """The vertices on the regions' edges, clockwise between given ones: how many, and which."""
        point = self._points[site]
        sides = np.maximum(np.ceil(-sweep / _WIDEST), 1).astype(int)
        of, step = ranges(np.zeros_like(sides), sides)
        way = np.exp(1j * (np.angle(begin - point)[of] + step * (sweep / sides)[of]))
        near = 1 / abs(begin - point)[of]
        inner = np.flatnonzero(step)
        near[inner] = self.nearness(site[of[inner]], way[None, inner], size[of[inner]])[0]
        # A column is a stretch of a curve, and its rows are the vertices so far. `at` orders them.
        way, near = (np.stack([row, np.roll(row, -1)]) for row in (way, near))
        last = sides.cumsum() - 1
        near[1, last] = 1 / abs(end - point)
        way[1, last] = (end - point) * near[1, last]
        at = np.arange(len(of), dtype=float)
        width = 1.0
        found = [(of[inner], at[inner], way[0, inner] / near[0, inner])]
        while len(of):
            u = way[:-1]
            v = way[1:]
            a = near[:-1]
            b = near[1:]
            between = u + v
            sin = cross(v, u)
            scale = size.take(of)
            twice_cos = abs(between)
            between *= 1 / twice_cos
            middle = self.nearness(site.take(of), between, scale)
            # A convex curve stays within the lines from each end through its middle.
            excess = abs(a + b - twice_cos * middle)
            room = precision * scale * (np.minimum(a, b) - excess) * abs(a * u - b * v)
            # By column, so that each pass finds its vertices in order, and sorting is a merge.
            column, row = ((sin * excess > room) & (sin > _NARROWEST)).T.nonzero()
            k = row * len(of) + column
            of = of.take(column)
            at = at.take(column) + width * row
            width = width / 2
            way = np.stack([some.take(k) for some in (u, between, v)])
            near = np.stack([some.take(k) for some in (a, middle, b)])
            found.append((of, at + width, way[1] * (1 / near[1])))
        of, at, offset = map(np.concatenate, zip(*found))
        count = np.bincount(of, minlength=len(site))
        return count, point.repeat(count) + offset.take(at.argsort(kind="stable"))
