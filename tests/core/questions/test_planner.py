"""A demanded tolerance, against solves without one."""

import numpy as np
import pytest
import shapely
from helpers import (
    CHAMPAIGN,
    PEORIA,
    THREE_SETS,
    grid,
    series,
    validate,
)

from ssp_gis import Network, NoCorridorError, SspError, secure_corridor


def test_a_demanded_tolerance_costs_hops(illinois):
    network = Network(illinois)
    for metres, hops in ((40, 10), (60, 11), (400, 11), (5000, 12)):
        corridor = network.corridor(PEORIA, CHAMPAIGN, tolerance=metres)
        assert (corridor.hops, corridor.summary["hops_for_tolerance"]) == (hops, hops - 10)
        assert corridor.n_inserted == 0 or corridor.tolerance_m >= metres
        validate(corridor, illinois, shakes=10)


@pytest.mark.sampled
@pytest.mark.parametrize("name", THREE_SETS)
def test_tolerance_holds_and_hops_rise_with_it(name):
    sites = series(THREE_SETS[name])
    network = Network(sites)
    for start, end in np.random.default_rng(1).choice(len(sites), (6, 2)):
        found = [
            network.corridor(start, end, tolerance=metres) for metres in (0, 100, 700, 2000, 1e5)
        ]
        assert [c.hops for c in found] == sorted(c.hops for c in found)
        for corridor in found:
            assert (corridor.tolerance_m or np.inf) >= corridor.summary["tolerance_required_m"]
            validate(corridor, sites)


def test_a_tolerance_that_cannot_be_met():
    area = shapely.box(0, 0, 1e5, 1e3)
    with pytest.raises(NoCorridorError, match="smaller tolerance"):
        secure_corridor(series([5e2j, 1e5 + 5e2j]), 0, 1, area=area, tolerance=5e4)
    for bad in (-1, np.nan, "5"):
        with pytest.raises(SspError, match="tolerance must be"):
            secure_corridor(series(grid(3)), 0, 8, tolerance=bad)
