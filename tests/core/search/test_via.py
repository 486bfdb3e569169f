"""Via sites, also where the corridor doubles back."""

import warnings

import numpy as np
import pytest
from helpers import (
    PEORIA,
    THREE_SETS,
    chain_of,
    point,
    series,
    uniform,
    validate,
)

from ssp_gis import Network


@pytest.mark.parametrize("name", THREE_SETS)
@pytest.mark.parametrize("metres", [0, 150])
def test_via_uses_its_sites_in_order_even_when_doubling_back(name, metres):
    sites, random = series(THREE_SETS[name]), np.random.default_rng(2)
    network = Network(sites)
    for trial in range(12):
        start, end, existing = random.choice(len(sites), 3)
        new = 1e4 + 1e4j + 0.75 * uniform(1, trial)[0]
        corridor = network.corridor(start, end, via=[existing, point(new)], tolerance=metres)
        chain = list(chain_of(corridor)[0])
        assert chain.index(THREE_SETS[name][existing]) < chain.index(new)
        assert corridor.inserted_sites.pinned.sum() == 1 and corridor.tolerance_m >= metres
        validate(corridor, sites)


def test_doubling_back_gives_the_same_hops_from_either_end_and_says_what_it_cost(illinois):
    network, via, end = Network(illinois), {"NAME": "Rockford city"}, {"NAME": "Springfield city"}
    alone = network.corridor(PEORIA, via).hops + network.corridor(via, end).hops
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        corridor = network.corridor(PEORIA, end, via=[via])
    assert any("each other's way" in str(note.message) for note in notes) == (corridor.hops > alone)
    as_layer = illinois[via["NAME"] == illinois.NAME].to_crs(3857)
    assert network.corridor(end, PEORIA, via=as_layer).hops == corridor.hops <= alone + 2
