"""The tolerance that a result states holds when sites move in the worst direction."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
from helpers import CHAMPAIGN, PEORIA, PLACES, ROOT, series, uniform
from shapely import Point, box
from worst_moves import worst_range

from ssp_gis import Network, NoCorridorError, Rules, secure_corridor


@pytest.mark.parametrize("seed", range(6))
def test_no_move_within_the_tolerance_shuts_a_door_and_a_larger_one_does(seed):
    sites = series(uniform(400, seed))
    corridor = secure_corridor(sites, Point(1e4, 1e4), Point(9e4, 9e4))
    assert worst_range(corridor, sites, corridor.tolerance_m) < np.inf
    assert worst_range(corridor, sites, 1.5 * corridor.tolerance_m) == np.inf


@pytest.mark.parametrize("demanded", [0, 150])
@pytest.mark.parametrize("kind", ["land", "candidates", "tree"])
@pytest.mark.sampled
def test_no_move_within_the_tolerance_breaks_the_range(kind, demanded):
    sites = series(uniform(60))
    rules = Rules(max_range=6000, candidates=None if kind == "land" else series(uniform(1500)))
    network, options = Network(sites), {"rules": rules, "tolerance": demanded}
    result = (
        network.tree([0, 1, 2], **options) if kind == "tree" else network.corridor(0, 1, **options)
    )
    assert result.tolerance_m >= demanded and result.tolerance_m > 0
    assert worst_range(result, sites, result.tolerance_m) <= 6000
    assert worst_range(result, sites, 1.5 * result.tolerance_m) > 6000


@pytest.mark.parametrize(("metres", "new"), [(3000, 1), (1300, 3), (700, 7)])
def test_sites_in_a_row_share_the_slack_of_the_range(metres, new):
    """The links could span twice the range each. Every new site takes from two of them."""
    sites = series([0, 10_000, 5000 + 3e4j, 5000 - 3e4j])
    corridor = secure_corridor(sites, 0, 1, rules=Rules(max_range=metres))
    most = (2 * metres * (new + 1) - 10_000) / (2 * new)
    assert corridor.n_inserted == new and 0.9 * most < corridor.tolerance_m <= most
    assert metres < 10_000 / (new + 1) <= corridor.summary["longest_link_m"] <= 2 * metres


@pytest.mark.parametrize(("crs", "least"), [(4326, 99), (3395, 90), (2163, 0)])
def test_the_range_is_kept_on_the_ground_in_any_plane(crs, least):
    """The candidate is 5,900 m from either end, so at a range of 3 km it has 100 m to spare."""
    middle, ground = (-80.0, 48.0), pyproj.Geod(ellps="WGS84")
    places = [ground.fwd(*middle, 90 * k, 5900 if k % 2 == 0 else 4e4)[:2] for k in (0, 2, 1, 3)]
    sites = series([complex(*place) for place in places], 4326).to_crs(crs)
    rules = Rules(candidates=series([complex(*middle)], 4326), max_range=3000)
    assert least <= secure_corridor(sites, 0, 1, rules=rules).tolerance_m <= 100


def test_the_tolerance_is_in_the_shortest_metres_of_a_stretched_plane():
    """At 60°, this plane is stretched twofold from west to east. The lake is 100 m to the east."""
    sites = series(np.array([-0.1, 0.1, 0.3j, -0.3j]) + 60j, 4326).to_crs(4087)
    lake = gpd.GeoSeries([box(100 / 55_800, 59.99, 0.01, 60.01)], crs=4326)
    rules = Rules(candidates=series([60j], 4326), no_build=lake)
    corridor = secure_corridor(sites, 0, 1, via=series([60j], 4326), rules=rules)
    assert corridor.tolerance_m == pytest.approx(100, rel=0.01)


def test_a_link_of_existing_sites_at_the_very_range_takes_no_tolerance_away():
    sites = series(np.array([0, 6000, 16_000, 8000 + 4e4j, 8000 - 4e4j]) + 8e5 + 5e6j, 32616)
    length = secure_corridor(sites, 0, 1).summary["longest_link_m"]
    corridor = secure_corridor(sites, 0, 2, rules=Rules(max_range=length / 2 + 0.05, build_cost=3))
    assert corridor.cost == 4 and corridor.tolerance_m > 950


def test_a_tolerance_that_the_range_leaves_no_room_for_is_refused():
    sites, rules = series([0, 1000, 500 + 2e3j, 500 - 2e3j]), {"candidates": series([500])}
    assert secure_corridor(sites, 0, 1, tolerance=19, rules=Rules(**rules, max_range=260)).hops == 2
    with pytest.raises(NoCorridorError, match="The cheapest allows 20 m"):
        secure_corridor(sites, 0, 1, tolerance=21, rules=Rules(**rules, max_range=260))


@pytest.mark.slow
def test_every_output_says_what_the_tolerance_does_not_keep(cli, illinois):
    ask = "solve", PLACES, "--from", "Peoria", "--to", "Champaign", "--export-sites", "crew.csv"
    caution = "Within the tolerance, a site may still narrow a door below the least width."
    assert caution in cli(*ask, "--min-door", 1000, "-o", "out.gpkg")[1]
    assert caution in cli("verify", "out.gpkg", PLACES)[1]
    assert set(pd.read_csv("crew.csv").query("role == 'inserted'").tolerance_note) == {caution}
    ranged = secure_corridor(illinois, PEORIA, CHAMPAIGN, rules=Rules(max_range=12_000))
    assert ranged.summary["tolerance_ignores"] is None


def test_a_file_of_format_2_verifies_and_is_given_its_true_tolerance(cli, engine):
    file = ROOT / "tests/data/format_2_range.gpkg"
    status, out, err = cli("verify", file, PLACES, "--json", "--engine", engine)
    assert status == 0 and "ignored the range. Its tolerance_m is 8,083 m, and by today" in err
    assert json.loads(out)["tolerance_m"] == pytest.approx(2484.66, rel=0.005)


@pytest.mark.parametrize("version", [3, 4])
def test_a_file_of_a_later_format_verifies(cli, engine, version):
    file = ROOT / f"tests/data/format_{version}.gpkg"
    status, out, err = cli("verify", file, PLACES, "--engine", engine)
    assert status == 0 and "max_range, min_door: all obeyed" in out and "ignores" not in err
    assert ("a door's width counted the part that is out of range" in err) == (version == 3)
