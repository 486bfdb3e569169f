"""Ask some 100 mixed questions of the sample data, to see that a change loses no cost or proof.

python benchmarks/mixed.py before.json              record the answers
python benchmarks/mixed.py after.json before.json   record them, and list those that got worse
"""

from __future__ import annotations

import argparse
import functools
import json
import math
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

import ssp_gis
from ssp_gis import Network, Rules

SAMPLE = Path(__file__).parents[1] / "sample_data"
DEARER = 1.01
"""A cost that rises by more than this factor is listed."""


def questions() -> Iterator[tuple[str, Callable[[], Any]]]:
    """A name for each question, and the call that asks it. The same on every run."""
    dice = np.random.default_rng(0)
    michigan = ssp_gis.read_sites(SAMPLE / "michigan_places.shp")
    sites = michigan.cx[-86.5:-83, 42.3:45].reset_index(drop=True)
    land = gpd.read_file(SAMPLE / "michigan_land.shp")
    spots = gpd.GeoDataFrame(
        {"price": dice.uniform(0.5, 3, 2000)},
        geometry=gpd.points_from_xy(dice.uniform(-86.5, -83, 2000), dice.uniform(42.3, 45, 2000)),
        crs=sites.crs,
    )
    masts = ssp_gis.read_sites(SAMPLE / "jacksboro_masts.csv", crs=4269)
    hills = {"terrain": SAMPLE / "jacksboro_terrain.tif", "site_height": "height_m"}
    listed = {"candidates": spots, "build_cost": "price"}
    grounds: dict[str, tuple[Any, dict[str, Any]]] = {
        "land": (sites, {"build_within": land, "build_cost": 1.25}),
        "range": (sites, {"max_range": 9000, "build_cost": 3}),
        "link": (sites, {"max_link": 16_000, "build_cost": 2}),
        "candidates": (sites, {**listed, "max_range": 12_000}),
        "doors": (sites, {**listed, "min_door": 1500}),
        "off": (sites, {**listed, "max_link": 20_000, "switch_off": True}),
        "hills": (masts, {**hills, "max_link": 12_000, "build_cost": 2}),
        "fresnel": (masts, {**hills, "frequency_mhz": 915, "switch_off": True}),
    }
    for name, (given, rules) in grounds.items():
        network = Network(given)
        for kind, count in (("corridor", 4), ("budget", 3), ("backup", 2), ("via", 1), ("tree", 3)):
            for k in range(count):
                places = dice.choice(len(given), 11, replace=False).tolist()
                more: Any = {"budget": {"max_new": k + 1}, "backup": {"backup": True}}.get(kind, {})
                ask: Any = functools.partial(
                    network.corridor, *places[:2], via=places[2 : 2 + (kind == "via")]
                )
                if kind == "tree":
                    ask = functools.partial(network.tree, places[: (3, 5, 11)[k]])
                yield f"{name} {kind} {k}", functools.partial(ask, rules=Rules(**rules, **more))


def answer(ask: Callable[[], Any]) -> dict[str, float]:
    """The cost and the bound, which are infinite with no plan, and the processor's seconds."""
    began = time.process_time()
    try:
        plan = ask()
        figures = {"cost": plan.cost, "bound": plan.cost_lower_bound}
    except ssp_gis.NoCorridorError:
        figures = {"cost": math.inf, "bound": math.inf}
    return {**figures, "seconds": time.process_time() - began}


def compare(before: dict[str, Any], after: dict[str, Any]) -> None:
    """Print each answer that is dearer or has lost its proof, and the totals."""
    for name, old in before.items():
        new = after[name]
        lost_proof = old["bound"] >= old["cost"] and new["bound"] < new["cost"]
        if new["cost"] > DEARER * old["cost"] or lost_proof:
            print(f"worse: {name}: {old} became {new}")
    cheaper = sum(after[name]["cost"] * DEARER < old["cost"] for name, old in before.items())
    ratios = [after[name]["seconds"] / old["seconds"] for name, old in before.items()]
    mean = np.exp(np.log(ratios).mean())
    print(f"{cheaper} of {len(before)} are cheaper. The time is {mean:.2f} times what it was.")


def main() -> None:
    """Ask the questions, and write their answers."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("before", type=Path, nargs="?")
    args = parser.parse_args()
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    answers = {name: answer(ask) for name, ask in questions()}
    args.output.write_text(json.dumps(answers, indent=1))
    if args.before:
        compare(json.loads(args.before.read_text()), answers)


if __name__ == "__main__":
    main()
