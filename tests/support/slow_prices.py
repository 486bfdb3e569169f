"""The cheapest corridor or tree, by trying everything. It shares no code with the solver."""

import heapq
import itertools

import numpy as np
import shapely


def door(a, b, points, area, reach=None):
    """The width of a door within the area and the range, and the least range that it needs."""
    points = points[(points != a) & (points != b)]
    middle, normal = (a + b) / 2, 1j * (b - a) / abs(b - a)
    side = (2 * (points - middle) * normal.conjugate()).real
    with np.errstate(divide="ignore"):
        bound = ((points - a) * (points - b).conj()).real / (side + 0.0)
    low, high = bound[side < 0].max(initial=-1e9), bound[side >= 0].min(initial=1e9)
    if high - low < 1e-6 * abs(b - a):
        return 0, np.inf
    ends = middle + normal * np.array([low, high])
    inside = area.intersection(shapely.LineString(zip(ends.real, ends.imag)))
    if inside.is_empty:
        return 0, np.inf
    needed = inside.distance(shapely.Point(a.real, a.imag))
    if reach is not None and needed <= reach < np.inf:
        along = [
            np.sort(((shapely.get_coordinates(x).view(complex)[:, 0] - middle) / normal).real)
            for x in shapely.get_parts(inside)
        ]
        half = np.sqrt(max(reach**2 - abs(b - middle) ** 2, 0))
        return max(sum(np.ptp(x.clip(-half, half)) for x in along), 1e-9), needed
    return inside.length, needed


def links_among(nodes, blockers, area, max_range=None, min_door=None):
    links = [[] for _ in nodes]
    for i, a in enumerate(nodes):
        for j, b in enumerate(nodes[:i]):
            width, needed = door(a, b, blockers, area, max_range) if a != b else (0, np.inf)
            if width > 0 and width >= (min_door or 0) and needed <= (max_range or np.inf):
                links[i].append(j)
                links[j].append(i)
    return links


def cheapest(links, prices, start, end):
    """The least cost, and the fewest hops at that cost; None where there is no way."""
    heap, seen = [(0.0, 0, start)], set()
    while heap:
        cost, hops, node = heapq.heappop(heap)
        if node == end:
            return cost, hops
        if node not in seen:
            seen.add(node)
            for other in links[node]:
                if other == end or np.isfinite(prices[other]):
                    heapq.heappush(
                        heap, (cost + (prices[other] if other != end else 0), hops + 1, other)
                    )
    return None


def subsets(items):
    return itertools.chain(*(itertools.combinations(items, k) for k in range(len(items) + 1)))


def cheapest_tree(nodes, prices, n_sites, terminals, guards, area, known=None, **limits):
    """Insert each subset of the spots, and try each subset of the sites on that diagram.

    `known` is a dict in which to keep the diagrams for another question.
    """
    usable = [k for k in range(len(nodes)) if np.isfinite(prices[k]) and k not in terminals]
    best, known = np.inf, {} if known is None else known
    for new in subsets([k for k in usable if k >= n_sites]):
        if prices[list(new)].sum() >= best:
            continue
        standing = tuple(sorted({*range(n_sites), *terminals, *new}))
        if standing not in known:
            points = nodes[list(standing)]
            links = links_among(points, np.append(points, guards), area, **limits)
            known[standing] = {a: {standing[b] for b in near} for a, near in zip(standing, links)}
        for old in subsets([k for k in usable if k < n_sites]):
            if (cost := sum(prices[k] for k in (*new, *old))) < best:
                allowed, seen, ring = {*terminals, *new, *old}, set(), {terminals[0]}
                while ring:
                    seen |= ring
                    ring = set().union(*(known[standing][k] for k in ring)) & allowed - seen
                best = cost if seen >= set(terminals) else best
    return None if best == np.inf else best
