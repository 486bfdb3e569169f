r"""Time routes: against spopt's LSCP, against a corridor under terrain, and by their length.

    python benchmarks/routes.py --places FILE --roads FILE \
        --tile FILE --towers FILE --hill-roads FILE

The places are the Census Gazetteer's, and the roads are TIGER's of Minnesota. The tile is SRTM's
of the White Mountains, with the FAA's towers on it, and roads that have a column `part`.
"""

from __future__ import annotations

import argparse
import warnings
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from speed import header, peak_gib, row, timed

import ssp_gis
from ssp_gis import Network, Rules

RANGE = 5000
UTM = 26915


def against_spopt(road: Any) -> None:
    """Cover one road from 2,000 candidates. The peer gets a point each 400 m, and we all of it."""
    import pulp  # The peer is no dependency, so only this row needs it.
    from spopt.locate import LSCP

    whole = shapely.multilinestrings(shapely.get_parts(road.to_crs(UTM).geometry.array))
    points = shapely.get_coordinates(whole.interpolate(np.arange(0, whole.length, 400)))
    dice = np.random.default_rng(0)
    spots = points[dice.integers(len(points), size=2000)] + dice.uniform(-2000, 2000, (2000, 2))

    def peer() -> float:
        distances = np.linalg.norm(points[:, None] - spots, axis=2)
        solved = LSCP.from_cost_matrix(distances, RANGE).solve(pulp.HiGHS(msg=False), results=False)
        return float(solved.problem.objective.value())

    sites = gpd.GeoSeries.from_xy(*spots.T, crs=UTM)
    rules = Rules(max_range=RANGE, switch_off=True, build_cost=np.inf)
    ours, plan = timed(lambda: ssp_gis.secure_route(sites, road, rules=rules))
    theirs, cost = timed(peer, 1)
    row("spopt over ours", f"{cost:g} and {plan.cost:g} sites", f"{theirs / ours:.1f}")


def by_length(network: Network, road: Any) -> None:
    """Time the southern tenth of a road, and all of it."""
    rules = Rules(max_range=RANGE, build_cost=8)
    west, south, east, north = road.total_bounds
    tenth = road.clip((west, south, east, south + (north - south) / 10))
    short, part = timed(lambda: network.route(tenth, rules=rules), 1)
    long, whole = timed(lambda: network.route(road, rules=rules), 1)
    times = whole.route_length_m / part.route_length_m
    row("a whole road over a part", f"{times:.1f} times the length", f"{long / short:.1f}")


def under_terrain(args: argparse.Namespace) -> None:
    """Time a road of 65 km, and the corridor between its ends."""
    towers = ssp_gis.read_sites(args.towers, crs=4326)
    road = gpd.read_file(args.hill_roads).query("part == 1")
    rules = Rules(terrain=args.tile, site_height="agl_m", max_range=15_000, build_cost=8)
    ends = road.geometry.iloc[0].boundary.geoms
    tile = shapely.box(-72, 44, -71, 45)
    corridor = timed(lambda: ssp_gis.secure_corridor(towers, *ends, area=tile, rules=rules), 1)[0]
    route, plan = timed(lambda: ssp_gis.secure_route(towers, road, rules=rules), 1)
    row("a route over its corridor", f"cost {plan.cost:g}", f"{route / corridor:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("places", "roads", "tile", "towers", "hill-roads"):
        parser.add_argument(f"--{name}", required=True)
    args = parser.parse_args()
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    network = Network(ssp_gis.read_sites(args.places, where="USPS = 'MN'"))
    roads = gpd.read_file(args.roads)
    header("times", "result", "ratio")
    under_terrain(args)
    by_length(network, roads[roads.FULLNAME == "I- 35"])
    plan = network.route(roads, rules=Rules(max_range=RANGE, build_cost=8))
    row("all the roads", f"cost {plan.cost:g}", f"{peak_gib():.2f} GiB")
    against_spopt(roads[roads.FULLNAME == "US Hwy 2"])


if __name__ == "__main__":
    main()
