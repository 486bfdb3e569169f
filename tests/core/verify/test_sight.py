"""A link's least clearance, on rasters so coarse that the ground bows within a cell."""

import pickle
import warnings

import numpy as np
import pytest
from helpers import series
from hills import JACKSBORO, MASTS, slow_clearance, write_raster
from shapely import box

from ssp_gis import Network, Rules, SspError, SspWarning, read_sites
from ssp_gis.core.common.progress import silent
from ssp_gis.core.verify.doors import Unfit
from ssp_gis.core.verify.sight import clear_profiles, profiles_of

COARSE = {"west": 0, "north": 6000, "cell": 1000}


def prepared(terrain, **rules):
    network = Network(series([1000 + 1000j, 5000 + 5000j]))
    given = network._sites.rules(Rules(terrain=terrain, **rules))
    return network._planner.prepared(network._planner.diagram, given, silent)


@pytest.mark.parametrize("mhz", [None, 915])
def test_the_least_clearance_is_that_of_dense_samples(tmp_path, mhz):
    random = np.random.default_rng(1)
    heights = random.uniform(200, 700, (6, 6)).astype("f4")
    rules = prepared(write_raster(tmp_path / "a.tif", heights, **COARSE), frequency_mhz=mhz)
    a, b = random.uniform(600, 5400, (2, 60, 2)) @ [1, 1j]
    for profile, *link in zip(profiles_of(rules, a, b), a, b):
        slow = slow_clearance(heights, *COARSE.values(), *link, (30, 30), mhz)
        assert slow - 0.3 <= profile.clearance <= slow + 0.02  # Even samples miss the creases.


@pytest.mark.parametrize(("rise", "clear"), [(29.6, True), (29.9, False)])
def test_a_link_that_is_blocked_by_centimetres_fails(tmp_path, rise, clear):
    """The Earth bulges by 0.24 m at the ridge."""
    heights = np.full((6, 6), 100.0)
    heights[:, 2] += rise
    rules = prepared(write_raster(tmp_path / "a.tif", heights, **COARSE))
    link = np.array([500 + 2500j]), np.array([4500 + 2500j])
    if clear:
        assert clear_profiles(rules, *link)[0].clearance == pytest.approx(0.16, abs=0.01)
    else:
        with pytest.raises(Unfit, match="no line of sight"):
            clear_profiles(rules, *link)


def test_a_result_can_be_pickled():
    rules = Rules(terrain=JACKSBORO, site_height="height_m", max_link=12_000)
    plan = Network(read_sites(MASTS, crs=4269)).corridor(0, 3, rules=rules)
    again = pickle.loads(pickle.dumps(plan))
    assert again.summary == plan.summary and again.cells.equals(plan.cells)
    assert type(plan.cost_lower_bound) is float


def test_a_matrix_refuses_the_wrong_raster_as_a_corridor_does(illinois):
    with pytest.raises(SspError, match="outside the terrain"):
        Network(illinois).matrix([0], [1, 2], rules=Rules(terrain=JACKSBORO))


def test_missing_ground_is_told_to_the_question_that_meets_it(tmp_path):
    heights = np.full((60, 60), 100.0) + np.arange(60)
    heights[28:32, 28:32] = np.nan
    network = Network(
        series([2500 + 3000j, 3500 + 3000j, 3000 + 5500j]), area=box(0, 0, 6000, 6000)
    )
    rules = Rules(
        terrain=write_raster(tmp_path / "a.tif", heights, 0, 6000, 100), candidates=series([])
    )
    for ask in (
        lambda: network.corridor(0, 1, rules=rules),
        lambda: network.matrix([0], [1], rules=rules),
    ):
        with pytest.warns(SspWarning, match="lacks some ground"):
            ask()
    with warnings.catch_warnings():
        warnings.simplefilter("error", SspWarning)
        network.corridor(0, 0, rules=rules)
