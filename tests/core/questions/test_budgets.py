"""A cap on new sites, and the trade-off."""

import json

import numpy as np
import pandas as pd
import pytest
import random_plans
from helpers import CHAMPAIGN, PEORIA, PLACES, nulls_as_none, point, series, uniform, validate
from hills import JACKSBORO, MASTS
from random_cases import verify_stored

from ssp_gis import Network, NoCorridorError, Rules, SspError, read_sites
from ssp_gis.core.common.progress import silent
from ssp_gis.core.optimise.lagrangian import surcharged_relays
from ssp_gis.core.optimise.links.region import SearchRegion
from ssp_gis.core.optimise.objectives.path import CheapestPath
from ssp_gis.core.optimise.problem import Context, Problem

QUINCY, DANVILLE = {"NAME": "Quincy city"}, {"NAME": "Danville city"}
GAP = series([0, 3000, 13_000, 16_000, 8000 + 30_000j, 8000 - 30_000j])
"""With a range of 2 km, the gap in the middle takes two new sites."""


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("first", "last", "solvable"), [(0, 5, 3), *((k, k + 18, 5) for k in range(5, 131, 18))]
)
def test_budgets_backups_and_extensions_against_every_subset(first, last, solvable):
    assert sum(map(random_plans.check, range(first, last))) >= solvable


def test_a_stored_corridor_that_passes_a_new_site_three_times_verifies():
    assert random_plans.check(5068)


def test_a_stored_extension_verifies_if_a_built_candidate_has_no_range_of_its_own():
    assert random_plans.check(6112)


def test_each_new_site_saves_a_hop_from_quincy_to_danville(illinois):
    curve = Network(illinois).tradeoff(QUINCY, DANVILLE)
    assert list(curve.columns) == [
        "max_new",
        "n_inserted",
        "hops",
        "cost",
        "cost_lower_bound",
        "optimal",
    ]
    assert list(curve.cost[:5]) == [24, 23, 22, 21, 20] and curve.cost.iloc[-1] == 19
    assert list(curve.max_new) == list(range(len(curve))) and curve.optimal[:5].all()


@pytest.mark.slow
def test_a_budget_gives_the_corridor_of_its_row(illinois, peoria):
    network = Network(illinois)
    curve = network.tradeoff(PEORIA, CHAMPAIGN)
    assert (curve.cost.iloc[-1], len(curve)) == (peoria.cost, 7)
    for row in curve.iloc[[0, 3, 6]].itertuples():
        plan = network.corridor(PEORIA, CHAMPAIGN, rules=Rules(max_new=row.max_new))
        assert (plan.n_inserted, plan.hops, plan.cost, plan.cost_lower_bound) == row[2:6]
        validate(plan, illinois)
    verify_stored(plan, illinois)


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(6))
def test_no_list_of_points_undercuts_a_bound_on_land(seed):
    sites, limits = series(uniform(60, seed)), {"max_range": 11_000} if seed % 2 else {}
    ends = int(sites.x.argmin()), int(sites.x.argmax())
    limits["build_cost"] = [1, 0.6, 1.3][seed % 3]
    network, listed = Network(sites), Rules(candidates=series(uniform(6000, 99)), **limits)
    land, points = (network.tradeoff(*ends, rules=x) for x in (Rules(**limits), listed))
    both = pd.concat([land.cost, land.cost_lower_bound, points.cost], axis=1).ffill().fillna(np.inf)
    cost, bound, over_points = both.to_numpy().T
    assert (bound <= over_points + 1e-9).all() and (cost <= over_points + 1e-9).mean() > 0.7


@pytest.mark.sampled
@pytest.mark.parametrize(
    "more", [{}, {"candidates": series([6300, 9700, 8000])}], ids=["land", "list"]
)
def test_too_small_a_budget_is_told_the_fewest(more):
    network = Network(GAP)
    with pytest.raises(
        NoCorridorError, match=r"no corridor with at most 1 new site\. The fewest .* is 2"
    ):
        network.corridor(0, 3, rules=Rules(max_range=2000, max_new=1, **more))
    with pytest.raises(NoCorridorError, match="The fewest that will do is 2"):
        network.tradeoff(0, 3, rules=Rules(max_range=2000, max_new=1, **more))
    curve = network.tradeoff(0, 3, rules=Rules(max_range=2000, **more))
    assert nulls_as_none(curve.cost[:3]) == [None, None, 4] and curve.iloc[0, 1:].isna().all()
    assert network.matrix(
        [0], [1, 3], rules=Rules(max_range=2000, max_new=1, **more)
    ).cost.isna().tolist() == [False, True]


@pytest.mark.slow
def test_the_legs_share_the_budget_and_a_new_via_site_counts(illinois):
    network, decatur = Network(illinois), {"NAME": "Decatur city"}
    legs = [network.tradeoff(*ends).cost for ends in ((PEORIA, decatur), (decatur, CHAMPAIGN))]
    right = 1 + min(legs[0][: k + 1].min() + legs[1][: 4 - k].min() for k in range(4))
    plan = network.corridor(PEORIA, CHAMPAIGN, via=[decatur], rules=Rules(max_new=3))
    assert plan.cost == right - 1 and plan.n_inserted <= 3  # The way in and out share a site.
    assert len(plan.cells) == plan.hops  # One of its steps has no cell of its own.
    pin = [point(-89 + 40.3j)]
    assert network.corridor(PEORIA, CHAMPAIGN, via=pin, rules=Rules(max_new=1)).n_inserted == 1
    with pytest.raises(NoCorridorError, match="The fewest that will do is 1"):
        network.corridor(PEORIA, CHAMPAIGN, via=pin, rules=Rules(max_new=0))


@pytest.mark.slow
def test_a_budget_keeps_a_tolerance_and_holds_on_terrain(illinois):
    plan = Network(illinois).corridor(QUINCY, DANVILLE, tolerance=400, rules=Rules(max_new=2))
    assert plan.tolerance_m >= 400 and plan.n_inserted <= 2 and plan.cost < 24
    masts = read_sites(MASTS, crs=4269)
    rules = {"terrain": JACKSBORO, "build_cost": 0.2, "mast_height": 150}
    free, plan = (Network(masts).corridor(0, 11, rules=Rules(max_new=k, **rules)) for k in (9, 1))
    validate(plan, masts)
    assert plan.n_inserted == 1 < free.n_inserted and plan.cost > free.cost


@pytest.mark.parametrize("most", [-1, 2.5, "3", True, 10**20])
def test_a_budget_is_a_whole_number(most):
    with pytest.raises(SspError, match=r"must be a whole number, 0 or more|too high"):
        Rules(max_new=most)


@pytest.mark.slow
def test_the_command_line_prints_writes_and_draws_the_curve(cli, tmp_path):
    ask = "tradeoff", PLACES, "--from", "Quincy", "--to", "Danville", "--max-new", 2
    status, out, _ = cli(*ask, "-o", "curve.csv", "--plot", "curve.svg")
    assert status == 0 and out.splitlines()[-1].split() == ["2", "23", "22", "22", "yes"]
    assert (tmp_path / "curve.csv").read_text().splitlines()[1] == "0,0,25,24,24,true"
    assert "23 hops" in (tmp_path / "curve.svg").read_text()
    assert [row["cost"] for row in json.loads(cli(*ask, "--json")[1])["budgets"]] == [24, 23, 22]
    assert "must end in .csv" in cli(*ask, "-o", "curve.gpkg")[2]


def test_the_spacing_bounds_each_budget_by_what_a_new_site_saves():
    """In this row, one new site can take the place of two that stand."""
    row = 600.0 * np.arange(7)
    network, limits = Network(series(row + 1j * (row % 1200 > 0))), Rules(max_range=460)
    diagram = network._planner.diagram
    rules = network._planner.prepared(diagram, network._sites.rules(limits), silent)
    best = CheapestPath(Problem(diagram, rules, Context()), diagram.at(0j), diagram.at(3600), None)
    assert surcharged_relays(best, SearchRegion(diagram, rules), 2)[1].tolist() == [5, 4, 3]
