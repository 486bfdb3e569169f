"""Extending what is built."""

import traceback
import warnings

import pandas as pd
import pytest
import shapely
from helpers import CHAMPAIGN, PEORIA, PLACES, ROOT, series, validate
from hills import JACKSBORO, MASTS
from random_cases import verify_stored

from ssp_gis import Network, NoCorridorError, Rules, SspError, SspWarning, read_result, read_sites
from ssp_gis.core.trees import search

DECATUR = {"NAME": "Decatur city"}


def test_it_is_the_same_as_merging_the_layers_by_hand(illinois, peoria):
    terminals, network = [PEORIA, CHAMPAIGN, DECATUR], Network(illinois)
    limits = {"candidates": illinois.geometry[::3].translate(0.03, 0.02), "build_cost": 1.5}
    tree = network.tree(terminals, rules=Rules(built=peoria, **limits))
    sites = illinois.assign(price=1.0 - illinois.index.isin(peoria.secured_sites.site_id))
    built = peoria.inserted_sites[["geometry"]].to_crs(sites.crs).assign(price=0)
    merged = pd.concat([sites, built], ignore_index=True)
    by_hand = Network(merged).tree(terminals, rules=Rules(secure_cost="price", **limits))
    assert tree.cost == by_hand.cost == tree.n_secured + 1.5 * tree.n_inserted
    assert tree.summary["n_standing"] == (tree.secured_sites.role == "standing").sum() >= 9
    validate(tree, merged)
    verify_stored(tree, illinois)


@pytest.mark.slow
@pytest.mark.parametrize(
    "file", sorted((ROOT / "tests/data").glob("format_*.gpkg")), ids=lambda x: x.stem
)
def test_a_file_of_any_format_is_built_on(cli, file):
    ask = "solve", PLACES, "--from", "Peoria", "--to", "Bloomington city", "-o", "new.gpkg"
    status, out, err = cli(*ask, "--built", file)
    assert status == 0 and "Built already" in out, err
    assert cli("verify", "new.gpkg", PLACES)[0] == 0
    assert "is an input of this run" in cli(*ask, "--built", "new.gpkg", "--overwrite")[2]


def test_the_same_question_again_is_free_in_any_plane_and_is_handed_on(illinois, peoria, tmp_path):
    network = Network(illinois.to_crs(3435))
    again = network.corridor(
        PEORIA, CHAMPAIGN, rules=Rules(built=[peoria, peoria], switch_off=True)
    )
    assert (again.cost, again.n_inserted, again.n_secured, len(again.standing_sites)) == (
        0,
        0,
        0,
        11,
    )
    assert again.summary["n_links_lost"] == 0 and len(again.standing_links) == 10
    aside = network.corridor(0, 0, rules=Rules(built=again))
    aside.to_file(tmp_path / "aside.gpkg")
    assert (
        Network(illinois)
        .corridor(PEORIA, CHAMPAIGN, rules=Rules(built=tmp_path / "aside.gpkg"))
        .cost
        == 0
    )
    assert network.matrix([PEORIA], [CHAMPAIGN], rules=Rules(built=peoria)).cost[0] == 0


def test_a_link_that_todays_rules_forbid_is_reported(illinois, peoria):
    too_long = (peoria.disks.radius_m > 9000).sum()
    with pytest.warns(SspWarning, match="Earlier links that are lost under today's rules"):
        plan = Network(illinois).corridor(PEORIA, PEORIA, rules=Rules(built=peoria, max_range=9000))
    assert (
        0 < plan.summary["n_links_lost"] == too_long == (plan.standing_links.fate == "unfit").sum()
    )


def crossing(spots):
    """Last year's link runs from west to east, and this year's corridor from south to north.

    `spots` gives each candidate's price and range. The new ends reach 900 m.
    """
    sites = series([-2000, 2000, -2500j, 2500j]).to_frame("geometry")
    network = Network(sites.assign(reach=[None, None, 900, 900]))
    price, reach = zip(*spots.values())
    listed = series(list(spots)).to_frame("geometry").assign(price=price, reach=reach)
    rules = {"candidates": listed, "build_cost": "price", "site_range": "reach"}
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        plan = network.corridor(2, 3, rules=Rules(built=network.corridor(0, 1), **rules))
    verify_stored(plan, sites.assign(reach=[None, None, 900, 900]))
    return plan, " ".join(str(note.message) for note in notes)


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("reach", "fate", "told"),
    [(5000, "rerouted", "now run through a site of this plan: 1"), (900, "cut", "This plan cuts")],
)
def test_a_link_that_the_new_sites_shut_is_reported(reach, fate, told):
    plan, notes = crossing({-800j: (1, reach), 800j: (1, reach)})
    assert list(plan.standing_links.fate) == [fate] and told in notes
    assert (plan.cost, plan.summary["n_links_lost"]) == (2, 1)


def test_a_dearer_plan_is_taken_if_it_cuts_nothing():
    around = {-1300 + y: (5, 5000) for y in (-1700j, 1700j)}
    plan, notes = crossing({-800j: (1, 900), 800j: (1, 900), **around})
    assert (plan.cost, plan.cost_lower_bound, list(plan.standing_links.fate)) == (10, 2, ["holds"])
    assert "link" not in notes


@pytest.mark.slow
def test_a_mast_keeps_its_planned_height_unless_its_row_has_another():
    masts = read_sites(MASTS, crs=4269).assign(today=[90, *[None] * 11])
    network, rules = Network(masts), {"terrain": JACKSBORO, "build_cost": 0.5}
    first = network.corridor(0, 11, rules=Rules(mast_height=80, **rules))
    plan = network.corridor(
        0, 11, rules=Rules(mast_height=5, site_height="today", built=first, **rules)
    )
    assert first.n_inserted and list(plan.secured_sites.mast_m) == [90, *[80] * plan.hops]
    verify_stored(plan, masts)


def test_a_built_candidate_keeps_its_name_and_lends_it_to_no_other_place(tmp_path):
    sites = (
        series([0, 4000, 2000 + 9000j], 32616)
        .to_frame("geometry")
        .assign(name=["Ash", "Elm", "Oak"])
    )
    spots = series([2000], 32616).to_frame("geometry").assign(name="Knoll")
    network = Network(sites)
    first = network.corridor(0, 1, rules=Rules(candidates=spots, max_link=2500))
    network.corridor(0, 1, rules=Rules(built=first, max_link=2500)).to_file(tmp_path / "a.gpkg")
    read_result(tmp_path / "a.gpkg").export_sites(tmp_path / "a.csv")
    assert list(pd.read_csv(tmp_path / "a.csv").name) == ["Ash", "Knoll", "Elm"]
    with pytest.warns(SspWarning) as notes:
        network.corridor(2, 2, rules=Rules(built=first, max_link=1000))
    said = " ".join(str(note.message) for note in notes)
    assert "uses no site that is built already" in said and "from (2000, 0) to Ash (0, 0)" in said


def test_a_place_that_this_plan_switches_on_is_blamed_for_the_link_that_it_shuts():
    network = Network(series([-2000, 2000, 50j, 3000j, -3000j]))
    first = network.corridor(0, 1, rules=Rules(switch_off=True))
    plan = network.corridor(2, 3, rules=Rules(switch_off=True, built=first))
    assert first.hops == 1 and list(plan.standing_links.fate) == ["rerouted"]


def test_what_is_no_result_is_refused(illinois, peoria, tmp_path):
    (tmp_path / "notes.gpkg").write_text("notes")
    for given, told in ((illinois, "not a whole corridor"), (tmp_path / "notes.gpkg", "For built")):
        with pytest.raises(SspError, match=told):
            Rules(built=given)
    with pytest.raises(SspError, match="has a CRS"):
        Network(series([0, 9])).corridor(0, 1, rules=Rules(built=peoria))


@pytest.mark.slow
def test_a_new_town_is_not_tried_against_every_place_that_stands(illinois, monkeypatch):
    old = ["Peoria", "Springfield", "Quincy", "Galesburg", "Macomb", "Decatur", "Urbana", "Pontiac"]
    network, limits = Network(illinois), {"max_range": 5000, "build_cost": 8}
    first = network.tree(old, rules=Rules(**limits))
    solved, bettered_leg = [], search.bettered_leg
    monkeypatch.setattr(search, "bettered_leg", lambda *a: solved.append(1) or bettered_leg(*a))
    rules = Rules(**limits, built=first)
    tree = network.tree([*old, "Moline", "Olney"], rules=rules)
    assert len(solved) <= len(old) + 1 + 2  # Its branches, and a second look at each new town.
    assert tree.cost <= sum(
        network.corridor("Peoria", x, rules=rules).cost for x in ("Moline", "Olney")
    )


def with_columns(points, **columns):
    return series(points).to_frame("geometry").assign(**columns)


@pytest.mark.parametrize("today", [{}, {"max_range": 9000}])
def test_a_mast_keeps_its_own_range_from_plan_to_plan(today, tmp_path):
    sites = with_columns([0, 4000, 2000 + 9000j], reach=[9000, 9000, 9000])
    network = Network(sites, area=shapely.box(-2e4, -2e4, 3e4, 3e4))
    mast = with_columns([2000 + 1500j], reach=["1.3 km"])
    first = network.corridor(0, 1, rules=Rules(candidates=mast, site_range="reach", max_link=3000))
    first.to_file(tmp_path / "first.gpkg")
    second = network.corridor(0, 1, rules=Rules(built=tmp_path / "first.gpkg"))
    assert sorted(second.standing_sites.range_m) == [1300, 9000, 9000]
    verify_stored(second, sites)
    for built in (first, second):
        with pytest.raises(NoCorridorError, match="own range"):
            network.corridor(
                0, 2, rules=Rules(built=built, candidates=mast[:0], max_link=8000, **today)
            )


def test_the_tradeoff_and_the_matrix_spare_what_is_built_as_a_corridor_does():
    network = Network(with_columns([-2000, 2000, -2500j, 2500j], reach=[None, None, 900, 900]))
    spots = [-800j, 800j, -1300 - 1700j, -1300 + 1700j]
    spots = with_columns(spots, price=[1, 1, 5, 5], reach=[900, 900, 5000, 5000])
    rules = Rules(
        built=network.corridor(0, 1), candidates=spots, build_cost="price", site_range="reach"
    )
    assert network.corridor(2, 3, rules=rules).cost == 10
    assert network.tradeoff(2, 3, rules=rules).cost.min() == 10
    assert network.matrix([2], [3], rules=rules).cost[0] == 10


def test_moving_sites_and_checking_earlier_links_can_be_cancelled(illinois):
    network, callers = Network(illinois), set()

    def note(_):
        callers.update(frame.f_code.co_name for frame, _ in traceback.walk_stack(None))

    built = network.corridor("Peoria", "Pekin", rules=Rules(max_range=1000), progress=note)
    network.corridor("Peoria", "Morton", rules=Rules(built=built), progress=note)
    assert {"polished", "_failing"} <= callers
