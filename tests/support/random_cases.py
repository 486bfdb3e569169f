"""Seeded awkward inputs, each checked against the slow search.

The tests run a few hundred. For more: python tests/support/random_cases.py FIRST_SEED COUNT
"""

import sys
import tempfile
import traceback
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import shapely
from helpers import grid, hexagonal, points_of, series, validate
from slow_search import fewest_hops

import ssp_gis
from ssp_gis.audit.rebuild import audit
from ssp_gis.core.triangulation import delaunay
from ssp_gis.io.stored import Stored


def scatter(random, n):
    return random.random(n) + 1j * random.random(n)


def ring(n, radius=1.0):
    return radius * np.exp(2j * np.pi * np.arange(n) / n)


def clustered(random, n):
    spread = 10 ** random.uniform(-2, -0.7)
    return random.choice(scatter(random, 4), n) + spread * (
        random.normal(size=n) + 1j * random.normal(size=n)
    )


def lake(random, n):
    land = grid(9) - (4 + 4j)
    return np.append(land[abs(land) > 3.1], ring(n + 3, 2.7))


def twins(random, n):
    sites = scatter(random, n // 2 + 2)
    return np.append(sites, sites + 1e-7 * np.exp(7j * random.random(len(sites))))


SHAPES = {
    "uniform": scatter,
    "clustered": clustered,
    "heavy-tailed": lambda r, n: r.standard_t(2, n) + 1j * r.standard_t(2, n),
    "few": lambda r, n: scatter(r, 2 + n % 3),
    "line": lambda r, n: np.arange(2 + n % 15) + 0j,
    "uneven line": lambda r, n: r.random(2 + n % 15) + 0j,
    "grid": lambda r, n: grid(r.integers(2, 9), r.integers(2, 9)),
    "gappy grid": lambda r, n: r.permutation(grid(9))[: n + 2],
    "hexagonal": lambda r, n: hexagonal(r.integers(2, 9)),
    "circle": lambda r, n: ring(n + 1),
    "rings": lambda r, n: np.concatenate([[0], *(ring(3 + n % 14, k) for k in range(1, 5))]),
    "lake": lake,
    "twins": twins,
    "speck": lambda r, n: np.append(scatter(r, n // 2 + 2), 0.5 + 0.5j + 5e-5 * scatter(r, n // 2)),
    "nearly a grid": lambda r, n: grid(6) + 10 ** r.uniform(-13, -4) * scatter(r, 36),
}


def polygon(random, sites):
    """An area with holes, necks, spikes or crossings, or with sites on its boundary."""
    xy = sites.view(float).reshape(-1, 2)
    middle, size = sites.mean(), abs(sites - sites.mean()).max()

    def disk(centre, radius):
        return shapely.Point(centre.real, centre.imag).buffer(radius * size, 4)

    kind = random.integers(6)
    if kind == 0:
        return shapely.box(*xy.min(axis=0), *xy.max(axis=0))
    if kind == 1:
        return shapely.MultiPoint(xy).convex_hull
    if kind == 2:
        holes = [
            disk(middle + size * (z - 0.5 - 0.5j), random.uniform(0.01, 0.3))
            for z in scatter(random, 3)
        ]
        return disk(middle, 1.1).difference(shapely.union_all(holes))
    if kind == 3:
        a, b = middle - 0.6 * size, middle + 0.6 * size
        neck = shapely.LineString([(a.real, a.imag), (b.real, b.imag + 0.2 * size)])
        return shapely.union_all(
            [disk(a, 0.45), disk(b, 0.45), neck.buffer(size * 10 ** random.uniform(-3, -1))]
        )
    corners = middle + size * ring(12) * random.uniform(0.2, 1.5, 12)
    corners = random.permutation(corners)[:5] if kind == 4 else corners
    return shapely.Polygon(corners.view(float).reshape(-1, 2))


def case(seed):
    random = np.random.default_rng(seed)
    shape = list(SHAPES)[seed % len(SHAPES)]
    sites = np.asarray(SHAPES[shape](random, int(random.integers(2, 70))), complex)
    if random.random() < 0.5:
        sites = sites * np.exp(7j * random.random())
    scale = 10 ** random.uniform(-3, 6.5) if random.random() < 0.5 else 1e5
    far_out = scale >= 1e5 or (seed % 11 == 0 and scale > 0.03 and shape in ("uniform", "grid"))
    sites = sites * scale + (5e5 + 4.5e6j) * far_out
    area = random.choice(["hull", "box", "polygon"])
    if area == "polygon":
        area = polygon(random, sites)
        area = area if area.area > 1e-4 * abs(sites - sites.mean()).max() ** 2 else "hull"
    inside = np.arange(len(sites))
    if not isinstance(area, str):
        inside = inside[shapely.intersects_xy(shapely.make_valid(area), sites.real, sites.imag)]
        area, inside = (area, inside) if len(inside) > 1 else ("box", np.arange(len(sites)))
    ends = [int(row) for row in random.choice(inside, 2, replace=False)]
    if random.random() < 0.25:
        spot = sites[ends[0]] + (sites[random.choice(inside)] - sites[ends[0]]) * random.choice(
            [0.5, random.random()]
        )
        if isinstance(area, str) or shapely.make_valid(area).contains(
            shapely.Point(spot.real, spot.imag)
        ):
            ends[int(random.integers(2))] = shapely.Point(spot.real, spot.imag)
    return sites, *ends, area


def verify_stored(corridor, sites):
    with tempfile.TemporaryDirectory() as folder:
        corridor.to_file(Path(folder, "out.gpkg"))
        assert audit(Stored(Path(folder, "out.gpkg"), None), sites)["hops"] == len(corridor.disks)


def check(seed, stored=True):
    """Solve one case, alternating the triangulators. Returns whether the slow search was exact."""
    sites, start, end, area = case(seed)
    engine = delaunay.pythoncdt if seed // len(SHAPES) % 2 else None
    with mock.patch.object(delaunay, "pythoncdt", engine):
        try:
            corridor = ssp_gis.secure_corridor(series(sites), start, end, area=area)
        except ssp_gis.NoCorridorError as error:
            if "separate parts" not in str(error):
                raise
            assert len(shapely.get_parts(shapely.make_valid(area))) > 1
            return True
        validate(corridor, series(sites))
        if stored:
            verify_stored(corridor, series(sites))
    outline = corridor.study_area.geometry[0]
    near = outline.buffer(1e-7 * np.hypot(*np.ptp(shapely.get_coordinates(outline), axis=0)))
    ends = points_of(corridor.secured_sites)[[0, -1]]
    usable = shapely.intersects_xy(near, sites.real, sites.imag)
    usable = np.unique(np.append(sites[usable], ends))
    points = np.concatenate([usable, np.setdiff1d(sites, usable), points_of(corridor.guards)])
    if len(points) > 400:
        return False
    question = points, len(usable), *usable.searchsorted(ends), near
    fewest, baseline = fewest_hops(*question, 1e-9)
    if (fewest, baseline) == (corridor.hops, corridor.baseline_hops):
        return True
    # The slow search passes through walls, and the two resolve slivers differently.
    assert fewest is None or fewest <= corridor.hops
    if isinstance(area, str):
        most, most_baseline = fewest_hops(*question, 1e-4)
        assert most is None or corridor.hops <= most
        assert (
            (baseline or np.inf) <= (corridor.baseline_hops or np.inf) <= (most_baseline or np.inf)
        )
    return False


def run(check, success):
    """Check the seeds that the command line names."""
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    warnings.simplefilter("error", RuntimeWarning)
    first, count = map(int, sys.argv[1:])
    exact = failed = 0
    for seed in range(first, first + count):
        try:
            exact += check(seed)
        except Exception as error:
            failed += 1
            line = traceback.extract_tb(error.__traceback__)[-1]
            print(seed, f"{line.name}:{line.lineno}", repr(error)[:110], flush=True)
    print(f"{count} cases: {failed} failed, {exact} {success}, the rest within bounds")
    sys.exit(bool(failed))


if __name__ == "__main__":
    run(check, "equal to the slow search")
