"""A typed location is the site that it means."""

import pytest
import shapely
from helpers import point, series

from ssp_gis import Network, Rules, SspWarning

SITES = series([0, 1000, 2000 + 300j, 3000, 3040, 1500 + 2000j])


def test_within_ten_metres_it_is_the_site_in_every_question():
    network, typed = Network(SITES), point(6 + 7j)
    with pytest.warns(SspWarning, match=r"start is taken to be the site \(0, 0\), which is 9.22 m"):
        plan = network.corridor(typed, 3)
    assert (plan.n_new_ends, plan.secured_sites.site_id[0]) == (0, 0)
    assert network.tree([typed, 3, 5]).n_new_ends == 0
    assert network.matrix([typed], [3]).origin[0] == 0
    assert network.reach(0).hops_to(series([6 + 7j]))[0] == 0
    assert network.corridor(1, 5, via=[typed]).inserted_sites.pinned.sum() == 0


def test_farther_off_it_is_a_new_site_with_a_note():
    with pytest.warns(SspWarning, match="start is a new site, though it is only 11 m from"):
        assert Network(SITES).corridor(point(11j), 3).n_new_ends == 1


@pytest.mark.parametrize("typed", [3000 + 5j, 150j])
def test_beyond_a_tenth_of_the_way_to_a_neighbour_nothing_is_said(typed):
    plan = Network(SITES).corridor(point(typed), 5)
    assert plan.n_new_ends == 1 and "the site" not in plan.summary["warnings"].split("plane.")[1]


def test_a_candidate_and_a_site_that_is_built_are_meant_too():
    network, rules = (
        Network(SITES, area=shapely.box(-2e3, -2e3, 5e3, 4e3)),
        Rules(candidates=series([500 + 900j])),
    )
    first = network.corridor(0, 5, via=[point(503 + 904j)], rules=rules)
    assert first.inserted_sites.geometry[0] == point(500 + 900j)
    assert network.corridor(point(503 + 904j), 3, rules=Rules(built=first)).n_new_ends == 0
