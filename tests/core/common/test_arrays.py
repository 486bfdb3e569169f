import numpy as np
import pytest
from helpers import uniform

from ssp_gis.core.common.arrays import near_any, order_within


@pytest.mark.parametrize("seed", range(5))
def test_near_any_holds_all_within_each_reach_and_little_else(seed):
    points, marks = uniform(20_000, seed), uniform(12, 99 - seed)
    reach = np.random.default_rng(seed).lognormal(7, 1, 12)
    within = np.flatnonzero((abs(points[:, None] - marks) <= reach).any(axis=1))
    found = near_any(points, marks, reach)
    assert set(within) <= set(found) and len(found) < 4 * len(within)


@pytest.mark.parametrize("size", [0, 1, 70_000])
def test_order_within_is_a_sort_by_two_keys(size):
    rng = np.random.default_rng(size)
    group, value = rng.integers(0, 50_000, size, np.int32), rng.normal(size=size)
    assert np.array_equal(order_within(group, value), np.lexsort((value, group)))
