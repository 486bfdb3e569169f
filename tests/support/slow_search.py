"""The fewest hops by comparing every reached disk with every pencil.

It shares no code and no formula with the solver: no triangulation, no flood, and bisection in place
of the closed-form slide.
"""

import numpy as np
import shapely


def pencils(points, area):
    """For each pair of points with an empty circle: the pair, and the range of the centres."""
    found, far = [], 10 * area.length
    for i in range(len(points) - 1):
        p, q = points[i], points[i + 1 :, None]
        middle, normal = (p + q) / 2, 1j * (q - p) / abs(q - p)
        to_p, to_q = points - p, points - q
        side = ((to_p + to_q) * normal.conj()).real
        power = (to_p * to_q.conj()).real
        other = (to_p != 0) & (to_q != 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            bound = power / (side + 0.0)
        low = np.where(other & (side < 0), bound, -np.inf).max(axis=1)
        high = np.where(other & (side >= 0), bound, np.inf).min(axis=1)
        low, high = np.maximum(low, -far), np.minimum(high, far)
        for k in np.flatnonzero(low <= high + 1e-9 * abs(q - p)[:, 0]):
            found.append((i, i + 1 + k, middle[k, 0], normal[k, 0], low[k], high[k]))
    i, j, middle, normal, low, high = map(np.array, zip(*found))
    first, last = middle + low * normal, middle + high * normal
    inside = [shapely.intersects_xy(area, centre.real, centre.imag) for centre in (first, last)]
    # A pencil that leaves the area lends only the disk at its inner end.
    first, last = np.where(inside[0], first, last), np.where(inside[1], last, first)
    keep = inside[0] | inside[1]
    return i[keep], j[keep], first[keep], last[keep], (high - low)[keep]


def fewest_hops(points, n_sites, start, end, area, thinnest):
    """The fewest hops, and the fewest over the first `n_sites` points; None where there is no way.

    Overlaps and doors below `thinnest` times the smaller disk do not count.
    """
    [counts] = hops_to_each(points, n_sites, start, [end], area, thinnest)
    return tuple(None if count == np.inf else int(count) for count in counts)


def hops_to_each(points, n_sites, start, ends, area, thinnest):
    """The same for several ends, as two columns that are infinite where there is no way."""
    i, j, first, last, width = pencils(points, area)
    site = points[i]
    wide = width > thinnest * abs(points[j] - site)
    linked = wide & (j < n_sites)
    baseline = _breadth_first(i[linked], j[linked], start, len(points))
    fewest = np.where(baseline < 2, baseline, np.inf)

    def touches(centre, through, other, radius):
        own = abs(centre - through)
        return abs(centre - other) < own + radius - thinnest * np.minimum(own, radius)

    at_start = (i == start) | (j == start)
    centre = np.concatenate([first[at_start], last[at_start]])
    radius = abs(centre - points[start])
    had_first, had_last = at_start, at_start
    for hops in range(2, 10 * len(points)):
        hit_first = touches(first[:, None], site[:, None], centre, radius)
        hit_last = touches(last[:, None], site[:, None], centre, radius)
        # Disks that meet at a secured site need not overlap, if the door beyond it is open.
        secured = (fewest < hops) & (np.arange(len(points)) < n_sites)
        onward = wide & (secured[i] | secured[j])
        now_first, now_last = hit_first.any(axis=1) | onward, hit_last.any(axis=1) | onward
        for side in (i[now_first | now_last], j[now_first | now_last]):
            fewest[side] = np.minimum(fewest[side], hops)
        new_first, new_last = now_first & ~had_first, now_last & ~had_last
        had_first, had_last = had_first | now_first, had_last | now_last
        if fewest[ends].max() < np.inf or not (new_first | new_last).any():
            break
        k, disk = np.nonzero((hit_first != hit_last) & ~(had_first & had_last)[:, None])
        good = np.where(hit_first[k, disk], first[k], last[k])
        bad = np.where(hit_first[k, disk], last[k], first[k])
        for _ in range(55):
            middle = (good + bad) / 2
            hit = touches(middle, site[k], centre[disk], radius[disk])
            good, bad = np.where(hit, middle, good), np.where(hit, bad, middle)
        left = abs(good - np.where(hit_first[k, disk], last[k], first[k]))
        order = np.lexsort((left, k))
        farthest = order[np.unique(k[order], return_index=True)[1]]
        centre = np.concatenate([first[new_first], last[new_last], good[farthest]])
        through = np.concatenate([site[new_first], site[new_last], site[k[farthest]]])
        radius = abs(centre - through)
    return np.column_stack([fewest, baseline])[ends]


def _breadth_first(i, j, start, size):
    found, ring, hops = np.full(size, np.inf), [start], 0
    while len(ring):
        found[ring] = hops
        ring = np.append(j[np.isin(i, ring)], i[np.isin(j, ring)])
        ring, hops = np.unique(ring[found[ring] == np.inf]), hops + 1
    return found


def door_width(a, b, points):
    """The length of the edge between the cells of `a` and `b`; 0 or less if they share none."""
    points = points[(points != a) & (points != b)]
    side = ((2 * points - a - b) * (1j * (b - a) / abs(b - a)).conjugate()).real
    with np.errstate(divide="ignore"):
        bound = ((points - a) * (points - b).conj()).real / (side + 0.0)
    return bound[side >= 0].min(initial=np.inf) - bound[side < 0].max(initial=-np.inf)
