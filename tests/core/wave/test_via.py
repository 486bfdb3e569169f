"""Via sites, also where the corridor doubles back."""

import warnings

import numpy as np
import pytest
import shapely
from helpers import (
    PEORIA,
    THREE_SETS,
    chain_of,
    point,
    series,
    uniform,
    validate,
)
from random_cases import SHAPES, verify_stored
from random_trees import cornered

from ssp_gis import Network, NoCorridorError, Rules
from ssp_gis.core.wave.joining import via as joining


@pytest.mark.parametrize("name", THREE_SETS)
@pytest.mark.parametrize("metres", [0, 150])
@pytest.mark.slow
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


@pytest.mark.slow
def test_doubling_back_gives_the_same_hops_from_either_end_and_says_what_it_cost(illinois):
    network, via, end = Network(illinois), {"NAME": "Rockford city"}, {"NAME": "Springfield city"}
    alone = network.corridor(PEORIA, via).hops + network.corridor(via, end).hops
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        corridor = network.corridor(PEORIA, end, via=[via])
    assert any("each other's way" in str(note.message) for note in notes) == (corridor.hops > alone)
    as_layer = illinois[via["NAME"] == illinois.NAME].to_crs(3857)
    assert network.corridor(end, PEORIA, via=as_layer).hops == corridor.hops <= alone + 2


@pytest.mark.parametrize("seed", [*range(12), 146])
@pytest.mark.slow
def test_via_sites_never_make_a_corridor_impossible(seed):
    random = np.random.default_rng(seed)
    shape = SHAPES[["uniform", "grid", "lake", "few", "clustered", "line"][seed % 6]]
    points = 1e4 * shape(random, int(random.integers(4, 40))) + 0j

    def spot():
        return point(random.dirichlet(np.full(len(points), 0.1)) @ points)

    via = [
        spot() if random.random() < 0.6 else int(random.integers(len(points)))
        for _ in range(random.integers(2, 8))
    ]
    rules = Rules(build_cost=0.5) if seed % 4 == 0 else None
    corridor = Network(series(points)).corridor(0, len(points) - 1, via=via, rules=rules)
    validate(corridor, series(points))
    assert abs(np.diff(chain_of(corridor)[0])).min() > 1e-6


@pytest.mark.parametrize("rules", [None, Rules(build_cost=0.5)])
@pytest.mark.parametrize("area", ["hull", "box", shapely.box(0, 0, 1e5, 1e5)])
@pytest.mark.sampled
def test_places_snapped_to_the_corners_of_the_area(area, rules):
    sites = series(uniform(40))
    network = Network(sites, area=area)
    guards = network.corridor(0, 1).guards.geometry
    start, via, end = guards.iloc[[0, len(guards) // 3, 2 * len(guards) // 3]]
    validate(network.corridor(start, end, rules=rules), sites)
    for ends in [(start, end), (0, 1), (0, 0)]:
        corridor = network.corridor(*ends, via=[via], rules=rules)
        validate(corridor, sites)
        verify_stored(corridor, sites)
        new = corridor.inserted_sites
        assert list(new.geometry[new.pinned]) == [via]
        assert not corridor.secured_sites.geom_equals(via).any()


@pytest.mark.filterwarnings("ignore::ssp_gis.SspWarning")
def test_legs_are_threaded_into_a_spike_and_out_along_a_wall():
    sites, network, places = cornered(2054, 0.6)
    validate(network.corridor(places[0], places[-1], via=places[1:-1]), sites)


def test_legs_that_cannot_be_joined_do_not_blame_a_tolerance(monkeypatch):
    monkeypatch.setattr(joining, "_rearranged", lambda *_: [])
    with pytest.raises(NoCorridorError, match="Move a via site"):
        Network(series(uniform(40))).corridor(0, 1, via=[2])
