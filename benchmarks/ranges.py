"""Time corridors and trees under a range, and show how near their costs are to their bounds.

    python benchmarks/ranges.py --census FILE [SECTION ...]

The file is the Census Bureau's Gazetteer of places.
"""

from __future__ import annotations

import argparse
import collections
import dataclasses
import functools
import itertools
import multiprocessing
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import geopandas as gpd
import inputs
import numpy as np
from speed import header, peak_gib, row, timed

import ssp_gis
from ssp_gis import Rules, secure_corridor, secure_tree

KNOWN = [  # The state, the ends, the range, and the price of a new site.
    ("MN", "Duluth", "Rochester", 1000, 8),
    ("MN", "Duluth", "Rochester", 6000, 1),
    ("IL", "Peoria", "Champaign", 100, 1),
    ("IL", "Peoria", "Champaign", 50, 1),
    ("IL", "Chicago", "Cairo", 1000, 1),
    (None, "Los Angeles", "New York", 1000, 1),
]
SIX = ["Peoria", "Champaign", "Springfield", "Quincy", "Rockford", "Carbondale"]
TWENTY = [
    *("Springfield", "Peoria", "Rockford", "Urbana", "Bloomington", "Decatur", "Quincy"),
    *("Danville", "Galesburg", "Kankakee", "Ottawa", "Joliet", "Effingham", "Belleville"),
    *("Marion", "Macomb", "Jacksonville", "Charleston", "Dixon", "Pontiac"),
]
FIVE_MORE = ["Carbondale", "Freeport", "Moline", "Olney", "Lincoln"]


def places(census: Path, state: str | None) -> gpd.GeoDataFrame:
    return ssp_gis.read_sites(census, where=f"USPS = '{state}'" if state else inputs.MAINLAND)


def cities(names: list[str]) -> list[dict[str, str]]:
    return [{"NAME": f"{name} city"} for name in names]


def _known(census: Path, question: tuple[Any, ...]) -> tuple[Any, ...]:
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    state, start, end, metres, price = question
    ask = functools.partial(secure_corridor, places(census, state), *cities([start, end]))
    seconds, found = timed(lambda: ask(rules=Rules(max_range=metres, build_cost=price)), 1)
    asked = f"{start} to {end}", f"{metres:,} m", price
    costs = f"{found.cost:,g}", f"{found.cost_lower_bound:,g}"
    return *asked, *costs, f"{seconds:.1f} s", f"{peak_gib():.2f} GiB"


def known(census: Path) -> None:
    header("corridor", "range", "new site", "cost", "bound", "time", "peak memory")
    for question in KNOWN:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row(*pool.submit(_known, census, question).result())


def random(census: Path) -> None:
    """Pairs of places within a state, at ranges from 0.5 to 12 km, with new sites at 1 to 8."""
    everywhere, dice = places(census, None), np.random.default_rng(0)
    states = [state for state, count in everywhere.USPS.value_counts().items() if count >= 100]
    gaps, ratios = [], []
    for _ in range(100):
        sites = everywhere[dice.choice(sorted(states)) == everywhere.USPS]
        rules = Rules(max_range=500 * 24 ** dice.random(), build_cost=dice.choice([1, 2, 4, 8]))
        ask = functools.partial(secure_corridor, sites, *dice.choice(sites.index, 2, False))
        seconds, found = timed(functools.partial(ask, rules=rules), 1)
        gaps.append(1 - found.cost_lower_bound / found.cost if found.cost else 0.0)
        ratios.append(seconds / timed(ask, 2)[0])
    header("questions", "proved", "median gap", "worst gap", "median ratio", "worst ratio")
    spread = f"{np.median(gaps):.1%}", f"{max(gaps):.1%}"
    row(len(gaps), gaps.count(0), *spread, f"{np.median(ratios):.0f}", f"{max(ratios):.0f}")


def _tree_row(title: str, sites: gpd.GeoDataFrame, terminals: list[Any], rules: Rules) -> Any:
    seconds, tree = timed(lambda: secure_tree(sites, terminals, rules=rules), 1)
    share = tree.cost_lower_bound / tree.cost
    row(title, f"{tree.cost:,.7g}", f"{share:.0%}", f"{seconds:.1f} s")
    return tree


def _candidates(sites: gpd.GeoDataFrame, dice: np.random.Generator) -> gpd.GeoDataFrame:
    west, south, east, north = sites.total_bounds
    spots = gpd.points_from_xy(dice.uniform(west, east, 6000), dice.uniform(south, north, 6000))
    return gpd.GeoDataFrame({"price": dice.uniform(1, 4, 6000)}, geometry=spots, crs=sites.crs)


def trees(census: Path) -> None:
    sites, dice = places(census, "IL"), np.random.default_rng(0)
    header("tree in Illinois", "cost", "bound", "time")
    rules = Rules(max_range=7000, candidates=sites.geometry[:0])
    _tree_row("20 cities, 7 km, no building", sites, cities(TWENTY), rules)
    spots = _candidates(sites, dice)
    for count, price in ((12, 1), (50, 1), (50, "price"), (150, 1)):
        rules = Rules(max_range=7000, candidates=spots, build_cost=price)
        title = f"{count} places, 7 km, {'unit' if price == 1 else 'priced'} candidates"
        _tree_row(title, sites, list(dice.choice(sites.index, count, False)), rules)
    ten = sites.loc[dice.choice(sites.index, 10, False)]
    _tree_row("10 places and no other sites, 4 km", ten, list(ten.index), Rules(max_range=4000))
    rules = Rules(max_range=5000, build_cost=120_000, secure_cost=15_000)
    _tree_row("6 cities, 5 km, new sites at 8 times the price", sites, cities(SIX), rules)
    first = _tree_row("20 cities, the same", sites, cities(TWENTY), rules)
    extended = dataclasses.replace(rules, built=first)
    _tree_row("5 more, with that tree built", sites, cities(TWENTY + FIVE_MORE), extended)


def random_trees(census: Path) -> None:
    """Trees of 12 to 150 random places in three states, over existing sites or candidates."""
    dice = np.random.default_rng(0)
    shares: dict[str, list[float]] = collections.defaultdict(list)
    for state, count in itertools.product(("IL", "OH", "IA"), (12, 25, 50, 150)):
        sites = places(census, state)
        spots, terminals = _candidates(sites, dice), list(dice.choice(sites.index, count, False))
        for kind, rules in {
            "existing sites, 12 km": Rules(max_range=12_000, candidates=spots[:0]),
            "unit candidates, 7 km": Rules(max_range=7000, candidates=spots),
            "priced candidates, 7 km": Rules(max_range=7000, candidates=spots, build_cost="price"),
        }.items():
            tree = secure_tree(sites, terminals, rules=rules)
            shares[kind].append(tree.cost_lower_bound / tree.cost)
    header("trees over", "trees", "proved", "median bound", "lowest bound")
    for kind, some in {**shares, "all": list(itertools.chain(*shares.values()))}.items():
        row(kind, len(some), some.count(1), f"{np.median(some):.1%}", f"{min(some):.1%}")


def run(description: str | None, *sections: Callable[[Path], None]) -> None:
    """Run those of the sections that the command line names."""
    by_name = {section.__name__: section for section in sections}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(by_name)}; default all")
    parser.add_argument("--census", type=Path, required=True)
    args = parser.parse_args()
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    for name in args.sections or by_name:
        by_name[name](args.census)


if __name__ == "__main__":
    run(__doc__, known, random, trees, random_trees)
