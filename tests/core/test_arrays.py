import numpy as np
import pytest
from helpers import uniform

from ssp_gis.core.arrays import near_any


@pytest.mark.parametrize("seed", range(5))
def test_near_any_holds_all_within_each_reach_and_little_else(seed):
    points, marks = uniform(20_000, seed), uniform(12, 99 - seed)
    reach = np.random.default_rng(seed).lognormal(7, 1, 12)
    within = np.flatnonzero((abs(points[:, None] - marks) <= reach).any(axis=1))
    found = near_any(points, marks, reach)
    assert set(within) <= set(found) and len(found) < 4 * len(within)
