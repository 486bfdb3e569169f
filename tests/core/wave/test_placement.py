"""New sites get room, and none is built in vain."""

import numpy as np
import pytest
from helpers import (
    chain_of,
    hexagonal,
    points_of,
    series,
    uniform,
    validate,
)
from random_trees import cornered

from ssp_gis import Network, secure_corridor


def test_nothing_is_built_where_the_baseline_is_as_short():
    sites = series(hexagonal(12))
    corridor = secure_corridor(sites, 14, 129)
    assert (corridor.hops, corridor.n_inserted, corridor.tolerance_m) == (
        corridor.baseline_hops,
        0,
        None,
    )
    assert corridor.path.geometry[0].equals(corridor.baseline_path.geometry[0])


def test_tolerance_is_near_the_largest(illinois, peoria):
    assert 45 < peoria.tolerance_m < 50
    ends = {"NAME": "Peoria city"}, {"NAME": "Champaign city"}
    assert secure_corridor(illinois, *ends, tolerance=1.05 * peoria.tolerance_m).hops == 11


@pytest.mark.parametrize(("seed", "ends"), [(25, [1, 2]), (30, [0, 1]), (267, [0, 2])])
def test_a_corridor_along_a_wall_has_as_much_room_from_either_end(seed, ends):
    sites, network, places = cornered(seed, 0.3)
    there, back = (network.corridor(*(places[k] for k in way)) for way in (ends, ends[::-1]))
    for corridor in (there, back):
        validate(corridor, sites)
    assert there.hops == back.hops
    assert there.tolerance_m == pytest.approx(back.tolerance_m, rel=0.03)


@pytest.mark.slow
def test_no_new_site_could_be_an_existing_one():
    sites = series(uniform(500))
    network = Network(sites)
    for start, end in np.random.default_rng(0).choice(500, (8, 2)):
        corridor = network.corridor(start, end)
        chain, inserted = chain_of(corridor)
        for step in np.flatnonzero(inserted):
            kept = corridor.secured_sites.set_index("step").site_id
            for other in np.argsort(abs(points_of(sites) - chain[step]))[:3]:
                via = [
                    *kept[(kept.index < step) & (kept.index > 0)],
                    other,
                    *kept[kept.index > step][:-1],
                ]
                traded = network.corridor(start, end, via=via)
                is_narrow = traded.summary["narrowest_door_m"] < corridor.tolerance_m
                if traded.hops == corridor.hops and other not in kept.to_numpy() and not is_narrow:
                    assert (traded.tolerance_m or np.inf) < corridor.tolerance_m * 1.001
