"""Seeded questions with terrain, link lengths, own ranges and sites that are off.

Each is small enough to try every subset.
For more: python tests/support/random_radios.py FIRST_SEED COUNT
"""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from helpers import points_of, series, validate
from hills import rolling, slow_clearance, write_raster
from random_cases import run, scatter, verify_stored
from slow_plans import SlowPlanner, joined

from ssp_gis import Network, NoCorridorError, Rules

PLACE = {"west": -6000, "north": 16_000, "cell": 200}
N_SITES, N_SPOTS = 6, 7


class Case:
    """Sites and candidates in a square of 10 km, under a random choice of rules."""

    def __init__(self, seed, folder):
        self.random = random = np.random.default_rng(seed)
        count = N_SITES + N_SPOTS
        self.nodes = 1e4 * scatter(random, count)
        self.table = table = gpd.GeoDataFrame(
            {
                "price": random.integers(1, 13, count) / 4,
                "reach": np.where(
                    random.random(count) < 0.3, np.nan, random.uniform(2e3, 7e3, count)
                ),
                "mast": np.where(random.random(count) < 0.3, np.nan, random.uniform(5, 60, count)),
                "spare": random.random(count) < 0.3,
            },
            geometry=series(self.nodes).array,
        )
        table.loc[N_SITES:, "price"] /= 4
        self.sites, self.heights = table[:N_SITES], rolling(random, 110, random.uniform(10, 40))
        terrain = write_raster(Path(folder, "hills.tif"), self.heights, **PLACE)
        self.options = {
            "candidates": table[N_SITES:],
            "build_cost": "price",
            "secure_cost": "price",
        }
        for chance, rule in (
            (0.5, {"terrain": terrain, "site_height": "mast"}),
            (0.4, {"max_link": random.uniform(3000, 6000)}),
            (0.4, {"site_range": "reach"}),
            (0.3, {"max_range": random.uniform(2500, 5000)}),
            (0.4, {"min_door": random.uniform(500, 3000)}),
            (0.4, {"switch_off": "spare"}),
        ):
            self.options |= rule if random.random() < chance else {}
        if "terrain" in self.options and random.random() < 0.5:
            self.options["frequency_mhz"] = 2400
        self.rules, self.network = Rules(**self.options), Network(self.sites)
        self.off = table.spare.to_numpy() & ("switch_off" in self.options)
        own = table.reach if self.rules.site_range else table.reach * np.nan
        self.ranges = own.fillna(self.rules.max_range or np.inf).to_numpy()
        self.masts = table.mast.fillna(30).to_numpy()
        free = self.network.corridor(0, 0)
        self.slow = SlowPlanner(
            self.nodes,
            table.price.where(table.within(free.study_area.geometry[0]), np.inf).to_numpy(),
            self.off | (np.arange(count) >= N_SITES),
            points_of(free.guards),
            free.study_area.geometry[0],
            self.fits,
            self.ranges,
        )

    def fits(self, i, j, width, needed):
        rules, (a, b) = self.rules, self.nodes[[i, j]]
        if needed > self.ranges[[i, j]].min():
            return False
        if width < (rules.min_door or 0) or abs(b - a) > (rules.max_link or np.inf):
            return False
        if rules.terrain is None:
            return True
        masts = self.masts[[i, j]]
        return slow_clearance(self.heights, *PLACE.values(), a, b, masts, rules.frequency_mhz) >= 0

    def places(self, count):
        """Some sites, of which the first two lie far apart."""
        order = self.random.permutation(N_SITES).tolist()
        far = int(abs(self.nodes[:N_SITES] - self.nodes[order[0]]).argmax())
        return list(dict.fromkeys([order[0], far, *order]))[:count]

    def standing(self, result):
        """The sites that have a cell in a result."""
        return self.sites[~self.off[:N_SITES] | self.sites.index.isin(result.secured_sites.site_id)]


def found(ask):
    try:
        return ask()
    except NoCorridorError:
        return None


def check(seed):
    """Returns whether there was a plan."""
    with tempfile.TemporaryDirectory() as folder:
        case = Case(seed, folder)
        network, rules, places = case.network, case.rules, case.places(3 if seed % 3 == 2 else 2)
        right = case.slow.cheapest(places, joined)
        if len(places) == 2:
            result = found(lambda: network.corridor(*places, rules=rules))
            pair = network.matrix(places[:1], places[1:], rules=rules).iloc[0]
            assert pd.isna(pair.cost) if right is None else pair.cost == right
        else:
            result = found(lambda: network.tree(places, rules=rules))
        assert (result and result.cost) == right
        if result is None:
            return False
        assert result.optimal
        validate(result, case.standing(result))
        no_new = case.slow.cheapest(places, joined, lambda chosen: max(chosen, default=0) < N_SITES)
        assert result.baseline_cost == no_new, (result.baseline_cost, no_new)
        if seed % 4 == 0:
            verify_stored(result, case.sites)
    return True


if __name__ == "__main__":
    run(check, "had a plan")
