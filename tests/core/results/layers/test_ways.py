"""The path takes the shortest way through the plan's cells."""

import numpy as np
import pytest
import shapely
from helpers import series, validate
from random_cases import verify_stored

from ssp_gis import Network, Rules, read_result

WIDE = shapely.box(-5e4, -5e4, 5e4, 5e4)


def test_a_long_door_is_crossed_near_its_link():
    sites = series([0, 4000, 2000 - 2500j])
    plan = Network(sites, area=WIDE).corridor(0, 1)
    assert plan.summary["narrowest_door_m"] > 2e4 and plan.summary["length_m"] == pytest.approx(
        4000, 0.01
    )


@pytest.mark.parametrize("tree", [False, True])
def test_a_door_that_is_no_link_saves_the_way_round(tree, tmp_path):
    """The radios go round three sides of a square, and the traveller along the fourth."""
    sites = series([0, 200 + 3000j, 3300 + 3100j, 3500])
    network, rules = Network(sites, area=WIDE), Rules(max_link=3200, candidates=series([]))
    plan = network.tree([0, 1, 3], rules=rules) if tree else network.corridor(0, 3, rules=rules)
    assert len(plan.links) == 3
    assert plan.summary["length_m"] == pytest.approx(
        plan.links.length.sum() if tree else 3500, 0.01
    )
    validate(plan, sites)
    verify_stored(plan, sites)
    plan.to_file(tmp_path / "plan.gpkg")
    later = network.corridor(0, 3, rules=Rules(built=read_result(tmp_path / "plan.gpkg")))
    np.testing.assert_allclose(sorted(later.standing_links.length), sorted(plan.links.length))


def test_it_still_passes_each_via_site():
    sites = series([0, 200 + 3000j, 3300 + 3100j, 3500])
    rules = Rules(max_link=3200, candidates=series([]))
    plan = Network(sites, area=WIDE).corridor(0, 3, via=[1], rules=rules)
    assert plan.path.intersects(sites[1]).all()
