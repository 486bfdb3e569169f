"""Over candidates the answer is exact, also where a link fails once the sites stand."""

import numpy as np
import pytest
import random_radios
from helpers import series

from ssp_gis import Network, Rules
from ssp_gis.core.optimise import objective as best


@pytest.mark.sampled
@pytest.mark.parametrize(("first", "last"), [(0, 4), *((k, k + 10) for k in range(4, 64, 10))])
def test_against_every_subset(first, last):
    assert sum(map(random_radios.check, range(first, last))) >= 3


def test_those_cases_hold_links_that_fail_after_insertion(monkeypatch):
    calls, real = [], best.branched
    monkeypatch.setattr(best, "branched", lambda *given: calls.append(1) or real(*given))
    for seed in (27, 165):
        calls.clear()
        assert random_radios.check(seed) and calls


def test_a_link_is_no_longer_than_max_link_wherever_its_sites_move():
    sites = series([0, 10_000, 5000 + 30_000j, 5000 - 30_000j])
    corridor = Network(sites).corridor(0, 1, rules=Rules(max_link=3500))
    assert (corridor.hops, corridor.optimal) == (3, True)
    x, y = corridor.inserted_sites.geometry.x, corridor.inserted_sites.geometry.y
    lengths = abs(np.diff([0, *(x + 1j * y), 10_000]))
    assert corridor.summary["longest_link_m"] == pytest.approx(lengths.max())
    assert (lengths + corridor.tolerance_m * np.array([1, 2, 1]) <= 3500).all()
    assert corridor.tolerance_m > 100  # The best is 125: four shares of the 500 m to spare.
