"""Time corridors under rules beside the same questions without, and count those that are proved.

    python benchmarks/rules.py [--census FILE --land FILE] [SECTION ...]

Without the files it asks about the Michigan sample. Exits with 1 if a site is built off the land.
"""

from __future__ import annotations

import argparse
import functools
import multiprocessing
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import geopandas as gpd
import inputs
import numpy as np
import shapely
from speed import header, peak_gib, row, timed

import ssp_gis
from ssp_gis import Rules, secure_corridor

STATES = ("FL", "MI", "MA", "MD", "NY", "WA", "CA", "LA", "WI", "VA")


def coast(args: argparse.Namespace) -> None:
    """Random pairs of places within a state. Each time is that of a whole `secure_corridor`."""
    places, land = ssp_gis.read_sites(args.census), gpd.read_file(args.land)
    states = [state for state in STATES if (state == places.USPS).any()]
    ground, random = land.make_valid().union_all(), np.random.default_rng(args.seed)
    wet = at_sea = 0
    gaps, ratios = [], []
    for k in range(args.questions):
        sites = places[states[k % len(states)] == places.USPS]
        ask = functools.partial(secure_corridor, sites, *random.choice(sites.index, 2, False))
        plain, free = timed(ask, 2)
        seconds, ruled = timed(lambda ask=ask: ask(rules=Rules(build_within=land)), 1)  # type: ignore[misc]
        off = [(~c.inserted_sites.to_crs(land.crs).within(ground)).any() for c in (free, ruled)]
        wet, at_sea = wet + off[0], at_sea + off[1]
        gaps.append((ruled.cost - ruled.cost_lower_bound, ruled.cost))
        ratios += [seconds / plain] * bool(off[0] or ruled.cost > free.cost)
    header(
        "questions",
        "at sea with no rules",
        "with them",
        "proved",
        "largest gap",
        "median ratio",
        "worst",
    )
    gap, cost = max(gaps)
    proved = sum(gap == 0 for gap, _ in gaps)
    row(
        len(gaps),
        wet,
        at_sea,
        proved,
        f"{gap:g} of {cost:g}",
        f"{np.median(ratios):.1f}",
        f"{max(ratios):.0f}",
    )
    if at_sea:
        sys.exit("A site was built off the land.")


def _large(kind: str) -> tuple[Any, ...]:
    points = inputs.uniform(10**5)
    ask = functools.partial(secure_corridor, inputs.frame(points), *inputs.far_ends(points))
    random = np.random.default_rng(0)
    if "parcels" in kind:
        corner = inputs.uniform(10**5, 2)
        boxes = shapely.box(corner.real, corner.imag, corner.real + 120, corner.imag + 80)
        options: dict[str, Any] = {"build_within": gpd.GeoSeries(boxes, crs=inputs.CRS)}
    else:
        options = {"candidates": inputs.frame(inputs.uniform(10**6, 1))}
    if "priced" in kind:
        options["candidates"]["price"] = random.uniform(0.5, 2, 10**6)
        options["build_cost"] = "price"
    plain = timed(ask)[0]
    seconds, corridor = timed(lambda: ask(rules=Rules(**options)), 2)
    figures = f"{corridor.cost:.5g}", f"{corridor.cost_lower_bound:.5g}"
    return kind, *figures, f"{seconds:.1f} s", f"{seconds / plain:.1f}", f"{peak_gib():.2f} GiB"


def large(args: argparse.Namespace) -> None:
    header("among 100,000 sites", "cost", "bound", "time", "ratio", "peak memory")
    for kind in ("a million candidates", "a million priced candidates", "100,000 parcels"):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row(*pool.submit(_large, kind).result())


def main() -> None:
    sections = {section.__name__: section for section in (coast, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    add, sample = parser.add_argument, inputs.SAMPLE.parent
    add("sections", nargs="*", help=f"any of {', '.join(sections)}; default all")
    add("--census", type=Path, default=sample / "michigan_places.shp", help="places, with USPS")
    add("--land", type=Path, default=sample / "michigan_land.shp", help="polygons of land")
    add("--questions", type=int, default=200)
    add("--seed", type=int, default=0)
    args = parser.parse_args()
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    for name in args.sections or sections:
        sections[name](args)


if __name__ == "__main__":
    main()
