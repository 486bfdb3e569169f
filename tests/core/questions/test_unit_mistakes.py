"""A limit in the wrong unit is refused from straight lines alone, and lengths take units."""

import json
import sys

import numpy as np
import pytest
from helpers import CHAMPAIGN, PEORIA, PLACES, series, uniform
from hills import write_raster

from ssp_gis import Network, NoCorridorError, Rules, SspWarning
from ssp_gis.core.questions import answering

QUESTIONS = {
    "corridor": lambda network, rules: network.corridor(PEORIA, CHAMPAIGN, rules=rules),
    "tree": lambda network, rules: network.tree([PEORIA, CHAMPAIGN, 0], rules=rules),
    "matrix": lambda network, rules: network.matrix([PEORIA], [CHAMPAIGN], rules=rules),
}


@pytest.fixture
def no_search(monkeypatch):
    for search in ("cheapest_corridor", "cheapest_tree"):
        monkeypatch.setattr(answering, search, None)


@pytest.mark.parametrize("kind", QUESTIONS)
def test_kilometres_given_as_metres(illinois, no_search, kind):
    with pytest.raises(NoCorridorError, match=r"limit is 1,000.*if you meant 12 km, give 12000"):
        QUESTIONS[kind](Network(illinois), Rules(max_range=12))


@pytest.mark.parametrize(
    ("km", "metres", "limit"), [(72, 12, "1,000"), (100, 49, "1,000"), (510, 50, "5,000")]
)
def test_a_range_under_50_m_has_a_lower_limit(no_search, km, metres, limit):
    with pytest.raises(NoCorridorError, match=f"the limit is {limit}. It is in metres"):
        Network(series([0, 1000 * km, 9e4j])).corridor(0, 1, rules=Rules(max_range=metres))


def test_a_tiny_range_is_solved_over_a_short_way():
    corridor = Network(series([0, 1000, 900j]), area="box").corridor(
        0, 1, rules=Rules(max_range=12)
    )
    assert corridor.n_inserted == 41 and corridor.optimal


@pytest.mark.parametrize("kind", ["corridor", "tree"])
def test_a_door_wider_than_an_ends_cell(illinois, no_search, kind):
    with pytest.raises(NoCorridorError, match=r"doors of 500 km.*The width is in metres"):
        QUESTIONS[kind](Network(illinois), Rules(min_door=5e5))


@pytest.mark.slow
def test_existing_sites_do_not_count_towards_the_limit():
    row = series([10.0 * k + 0.001j * (k % 2) for k in range(5200)])
    corridor = Network(row).corridor(0, 5199, rules=Rules(max_range=5.1, build_cost=2))
    assert (corridor.n_secured, corridor.n_inserted) == (5198, 0)


def test_the_way_back_of_a_matrix_is_not_solved_again(monkeypatch):
    solved, cheapest = [], answering.cheapest_corridor
    monkeypatch.setattr(
        answering, "cheapest_corridor", lambda *a, **k: solved.append(1) or cheapest(*a, **k)
    )
    network, rules = Network(series(uniform(60))), Rules(build_cost=2)
    table = network.matrix([0, 1], [1, 0], rules=rules)
    assert table.cost[0] == table.cost[3] == network.corridor(1, 0, rules=rules).cost > 0
    assert len(solved) == 4  # One way, each site to itself, and the corridor.


@pytest.mark.parametrize(("typed", "metres"), [("12km", 12000), ("10 mi", 16093.44)])
def test_a_flag_takes_a_unit(cli, typed, metres):
    ends = "--from", "Peoria", "--to", "Champaign"
    status, out, _ = cli(
        "solve", PLACES, *ends, "--max-range", typed, "--secure-cost", 0, "--json", "-o", "a.gpkg"
    )
    assert status == 0 and json.loads(out)["max_range_m"] == pytest.approx(metres)


@pytest.mark.sampled
@pytest.mark.parametrize("metres", [1e12, 1e99, 1e300, sys.float_info.max])
@pytest.mark.parametrize("rule", ["max_range", "max_link", "site_range"])
def test_a_reach_beyond_all_distances_limits_nothing(rule, metres):
    network = Network(series(uniform(40)).to_frame("geometry").assign(own=metres))
    rules = Rules(**{rule: "own" if rule == "site_range" else metres}, build_cost=0.5)
    unlimited = network.corridor(0, 1, rules=Rules(build_cost=0.5))
    assert network.corridor(0, 1, rules=rules).cost == unlimited.cost > 0


@pytest.mark.parametrize("metres", [1e300, sys.float_info.max])
def test_a_tolerance_beyond_all_distances_is_refused(metres):
    with pytest.raises(NoCorridorError, match="ask for a smaller tolerance"):
        Network(series(uniform(40))).corridor(0, 1, tolerance=metres, rules=Rules(max_range=5000))


@pytest.mark.parametrize("mhz", [2.4, 915e6])
def test_a_frequency_in_another_unit_gets_a_note(tmp_path, mhz):
    write_raster(tmp_path / "flat.tif", np.zeros((60, 60)), -2000, 3000, 100)
    rules = Rules(terrain=tmp_path / "flat.tif", frequency_mhz=mhz, mast_height=500)
    with pytest.warns(SspWarning, match="It is in MHz: for 2.4 GHz, give 2400"):
        Network(series([0, 600, 300 + 900j])).corridor(0, 1, rules=rules)
