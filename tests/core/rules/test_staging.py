"""Sites that have no cell unless they are used."""

import numpy as np
import pytest
from helpers import CHAMPAIGN, PEORIA, point, series, validate
from random_cases import verify_stored

from ssp_gis import Network, Rules, SspError, SspWarning

ROW = series(np.arange(7) * 1000.0 + 10j * (np.arange(7) % 2)).to_frame("geometry")
"""With all of them on, a corridor from end to end must use each."""


def used(result):
    return sorted(result.secured_sites.site_id.dropna())


@pytest.mark.parametrize(
    ("switch_off", "right"),
    [(False, range(7)), (True, [0, 2, 4, 6]), ("spare", [0, 2, 3, 4, 5, 6])],
)
def test_a_site_that_is_off_is_passed_by(switch_off, right):
    sites = ROW.assign(spare=["no", "Yes", "y", None, "", "no", "yes"])
    rules = Rules(switch_off=switch_off, max_link=2100, candidates=ROW[:0])
    corridor = Network(sites).corridor(0, 6, rules=rules)
    assert corridor.cost == len(right) - 2 == corridor.n_secured
    assert switch_off == "spare" or used(corridor) == list(right)
    verify_stored(corridor, sites)


def test_via_sites_terminals_and_free_ends_stay_on():
    network, rules = Network(ROW), Rules(switch_off=True, max_link=2100, build_cost=9)
    corridor = network.corridor(point(-50 + 0j), 6, via=[3], rules=rules)
    tree = network.tree([0, 3, 6], rules=rules)
    for result in (corridor, tree):
        assert 3 in used(result) and (result.n_inserted, len(result.disks)) == (0, 4)
        validate(result, ROW.loc[used(result)])
        verify_stored(result, ROW)
    assert (corridor.cost, tree.cost) == (3, 2)


def test_it_is_the_same_as_listing_the_sites_as_candidates(illinois):
    network, limits = Network(illinois), {"max_range": 9000, "build_cost": 8}
    on = network.corridor(PEORIA, CHAMPAIGN, rules=Rules(**limits))
    off = network.corridor(PEORIA, CHAMPAIGN, rules=Rules(**limits, switch_off=True))
    ends = illinois[illinois.NAME.isin([PEORIA["NAME"], CHAMPAIGN["NAME"]])]
    listed = Network(ends, area=off.study_area, planar_crs=off.planar_crs).corridor(
        PEORIA, CHAMPAIGN, rules=Rules(max_range=9000, candidates=illinois.drop(ends.index))
    )
    assert off.cost == listed.cost < on.cost and off.optimal
    assert off.secured_sites.NAME.notna().all()


def test_a_site_with_no_price_is_said_to_keep_its_cell():
    sites = ROW.assign(price=[1, 1, 1, None, 1, 1, 1])
    with pytest.warns(SspWarning, match="keeps its cell, unless it is switched off"):
        Network(sites).corridor(0, 2, rules=Rules(secure_cost="price"))


@pytest.mark.parametrize(
    ("rules", "told"),
    [
        ({"switch_off": "note"}, "holds 'maybe', where switch_off needs yes or no"),
        ({"site_range": "note"}, "holds 'maybe', where site_range needs more than 0 metres"),
        ({"site_range": "nope"}, "no column 'nope' in the sites or the candidates"),
        ({"switch_off": 3}, "must be True or False, or the name of a column, not 3"),
        ({"frequency_mhz": 915}, "frequency_mhz does nothing without terrain"),
    ],
)
def test_a_bad_value_is_refused(rules, told):
    with pytest.raises(SspError, match=told):
        Network(ROW.assign(note="maybe")).corridor(0, 6, rules=Rules(**rules))
