"""Two routes that share no site."""

import sqlite3

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import (
    CHAMPAIGN,
    PEORIA,
    PLACES,
    THREE_SETS,
    InPlane,
    point,
    points_of,
    series,
    uniform,
    validate_backup,
)
from hills import JACKSBORO, MASTS
from random_cases import verify_stored

from ssp_gis import Network, NoCorridorError, Rules, SspError, VerificationError, read_sites
from ssp_gis.core.common.progress import silent
from ssp_gis.core.optimise.links.graph import Graph
from ssp_gis.core.optimise.links.region import SearchRegion
from ssp_gis.core.optimise.links.spots import Spots
from ssp_gis.core.optimise.objectives.flow import two_ways
from ssp_gis.core.verify.whole import check_separation, check_survival
from ssp_gis.core.wave.solution import verified

BACKUP = Rules(backup=True)


def least_apart(plan):
    """Between the sites of the two routes, by brute force in the plane."""
    both = pd.concat([InPlane(plan).secured_sites, InPlane(plan).inserted_sites])
    return abs(points_of(both[both.route == 1])[:, None] - points_of(both[both.route == 2])).min()


@pytest.mark.sampled
@pytest.mark.parametrize("name", THREE_SETS)
def test_with_no_rules_the_routes_stand_a_quarter_of_a_link_apart(name):
    sites, random = series(THREE_SETS[name]), np.random.default_rng(0)
    network = Network(sites)
    for ends in random.choice(len(sites), (3, 2), replace=False).tolist():
        plan, single = network.corridor(*ends, rules=BACKUP), network.corridor(*ends)
        assert plan.cost_lower_bound == 2 * single.cost and plan.cost <= 2.3 * single.cost + 1
        if single.hops > 1:
            assert plan.summary["separation_m"] == pytest.approx(least_apart(plan))
            assert least_apart(plan) >= single.links.length_m.median() / 4
        validate_backup(plan, sites)


def test_peoria_to_champaign_has_a_tolerance_that_a_crew_can_keep(illinois):
    rules = Rules(backup=True, separation=3500)
    plan = Network(illinois).corridor(PEORIA, CHAMPAIGN, rules=rules)
    assert (plan.cost, plan.cost_lower_bound, plan.optimal) == (20, 18, False)
    assert least_apart(plan) >= 3500 and plan.tolerance_m > 10
    verify_stored(plan, illinois)


def test_a_given_separation_must_be_met_and_the_usual_one_gives_way():
    sites, limits = series([0, 1000 + 50j, 1000 - 50j, 2000]), {"candidates": series([])}
    network = Network(sites, area=shapely.box(-3000, -3000, 5000, 3000))
    plan = network.corridor(0, 3, rules=Rules(backup=True, **limits))
    assert (plan.cost, plan.optimal, plan.summary["separation_m"]) == (2, True, 100)
    with pytest.raises(NoCorridorError, match=r"stand 101 m from .* One was found at 100 m"):
        network.corridor(0, 3, rules=Rules(backup=True, separation=101, **limits))
    with pytest.raises(VerificationError, match="100 m apart, and the separation asks for 101 m"):
        check_separation(100.0, 101.0)


def test_quincy_to_danville_under_a_range(illinois):
    rules = Rules(backup=True, max_range=10_000, build_cost=8)
    plan = Network(illinois).corridor(
        {"NAME": "Quincy city"}, {"NAME": "Danville city"}, rules=rules
    )
    assert 50 <= plan.cost_lower_bound <= plan.cost <= 53 and plan.disks.radius_m.max() <= 10_000.01
    validate_backup(plan, illinois)
    verify_stored(plan, illinois)


@pytest.mark.slow
def test_a_tolerance_is_kept_and_free_ends_work(illinois):
    plan = Network(illinois).corridor(point(-89.5 + 40.6j), CHAMPAIGN, rules=BACKUP, tolerance=100)
    assert plan.tolerance_m >= 100 and plan.cost < plan.baseline_cost
    validate_backup(plan, illinois)
    verify_stored(plan, illinois)


@pytest.mark.slow
def test_on_terrain_both_routes_are_in_sight():
    masts = read_sites(MASTS, crs=4269)
    plan = Network(masts).corridor(0, 11, rules=Rules(backup=True, terrain=JACKSBORO))
    assert (
        len(plan.disks) == plan.hops + plan.summary["backup_hops"]
        and plan.disks.clearance_m.min() >= 0
    )
    validate_backup(plan, masts)
    verify_stored(plan, masts)


@pytest.mark.slow
def test_a_route_of_a_flow_that_clashes_is_let_stand():
    masts = read_sites(MASTS, crs=4269)
    rules = Rules(backup=True, terrain=JACKSBORO, site_height="height_m", max_link=12_000)
    plan = Network(masts).corridor("Invented mast L", "Invented mast D", rules=rules)
    assert plan.cost == 6  # Twice the cheapest corridor that is found.
    validate_backup(plan, masts)


def test_the_site_that_every_route_must_pass_is_named():
    points = np.array([0, 900 + 400j, 900 - 400j, 1800, 2700 + 400j, 2700 - 400j, 3600])
    sites = series(points).to_frame("geometry").assign(name=[*"abc", "Neck", *"efg"])
    network, limits = Network(sites), {"max_link": 1100, "candidates": sites[:0]}
    with pytest.raises(NoCorridorError, match="no backup: every route must pass the site at Neck"):
        network.corridor(0, 6, rules=Rules(backup=True, **limits))
    pairs = network.matrix([0], [0, 1, 3, 6], rules=Rules(backup=True, **limits))
    assert pairs.cost.fillna(-1).tolist() == [0, 0, 2, -1]
    direct = network.corridor(0, 1, rules=BACKUP)
    assert (direct.hops, direct.summary["backup_hops"], list(direct.path.route)) == (1, None, [1])
    verify_stored(direct, sites)


def test_the_flow_tells_a_figure_of_eight_from_a_ring():
    check_survival(np.array([0, 1, 0, 2]) + 0j, np.array([1, 9, 2, 9]) + 0j, 0j, 9 + 0j)
    eight = np.array([[0, 1], [0, 2], [1, 3], [2, 3], [3, 4], [3, 5], [4, 9], [5, 9]]) + 0j
    with pytest.raises(VerificationError, match="the loss of one site"):
        check_survival(*eight.T, 0j, 9 + 0j)


def test_what_it_does_not_combine_with_is_refused(illinois):
    network = Network(illinois)
    for ask in (
        lambda: Rules(backup=True, max_new=3),
        lambda: network.corridor(0, 1, via=[2], rules=BACKUP),
        lambda: network.tree([0, 1, 2], rules=BACKUP),
        lambda: network.tree([0, 1, 2], rules=Rules(max_new=0)),
        lambda: network.tradeoff(0, 1, rules=BACKUP),
    ):
        with pytest.raises(SspError, match="is not supported"):
            ask()


def test_the_crew_gets_both_routes_and_verify_asks_for_both(cli, illinois):
    ask = "solve", PLACES, "--from", "Peoria", "--to", "Champaign", "--overwrite"
    out = cli(*ask, "--backup", "-o", "a.gpkg", "--export-sites", "a.csv")[1]
    assert "10 hops, and a backup of 12" in out and "Separation:" in out
    crew = pd.read_csv("a.csv")
    assert list(crew.route) == [0, *[1] * 9, 0, *[2] * 11, 0]
    assert list(crew.step) == [*range(11), *range(1, 13)] and crew.distance_m[1:].notna().all()
    assert "a flow shows" in cli("verify", "a.gpkg", PLACES)[1]
    Network(illinois).corridor(PEORIA, CHAMPAIGN).to_file("b.gpkg")
    with sqlite3.connect("b.gpkg") as file:
        file.execute("UPDATE summary SET backup = 1, rules = 'backup'")
    file.close()
    status, _, err = cli("verify", "b.gpkg", PLACES)
    assert status == 1 and "There is no backup" in err


@pytest.mark.parametrize(("radius", "n_ways"), [(0.0, 0), (50.0, 2)])
def test_a_ball_has_room_for_both_routes_and_a_point_for_one(radius, n_ways):
    network = Network(series([0, 2000]))
    diagram, rules = network._planner.diagram, network._sites.rules(Rules(max_range=600))
    region = SearchRegion(diagram, network._planner.prepared(diagram, rules, silent))
    graph = Graph(region, Spots(np.array([1000 + 0j]), np.array([radius]), np.ones(1)), silent)
    assert len(two_ways(graph, graph.tolls([0, 1]), 0, 1).ways) == n_ways


def test_the_verifier_holds_two_routes_to_their_separation():
    network = Network(series(uniform(60)))
    planner = network._planner
    layout = network.corridor(0, 1, rules=Rules(backup=True))._layers.route.layout
    far = network._sites.rules(Rules(backup=True, separation=90_000))
    with pytest.raises(VerificationError, match="90"):
        verified(planner.diagram, layout, planner.prepared(planner.diagram, far, silent))


@pytest.mark.slow
def test_at_a_short_range_the_backup_runs_alongside(illinois):
    ends, network = (PEORIA, "Pekin"), Network(illinois)
    single = network.corridor(*ends, rules=Rules(max_range=300))
    plan = network.corridor(*ends, rules=Rules(max_range=300, backup=True))
    assert plan.cost <= 2 * single.cost + 3
    validate_backup(plan, illinois)
