"""An existing site is not preferred where a new one, at the same cost, avoids a narrow door."""

import numpy as np
import pytest
import shapely
from helpers import CHAMPAIGN, PEORIA, chain_of, points_of, series, validate
from slow_search import door_width

from ssp_gis import Network, Rules, SspError, secure_corridor


def test_the_first_corridor_has_no_narrow_door(illinois, peoria):
    assert peoria.hops == 10 and peoria.summary["narrowest_door_m"] > peoria.tolerance_m > 45
    assert Network(illinois).reach(PEORIA).corridor_to(CHAMPAIGN).summary == peoria.summary


@pytest.mark.sampled
@pytest.mark.parametrize("listed", [False, True])
def test_under_rules_only_a_site_that_is_no_dearer_takes_over(illinois, peoria, listed):
    where = {"no_build": shapely.box(-88, 38, -87.9, 38.1)}
    where = {"candidates": peoria.inserted_sites.geometry} if listed else where
    same, dearer = (
        secure_corridor(illinois, PEORIA, CHAMPAIGN, rules=Rules(build_cost=price, **where))
        for price in (1, 1.001)
    )
    assert same.cost == 9 and same.optimal and same.summary["narrowest_door_m"] > same.tolerance_m
    assert dearer.hops == 10 and dearer.summary["narrowest_door_m"] < 1


def best_in_its_place(network, corridor, standing, step):
    """Try new sites in place of one: the most that both their doors and the tolerance reach."""
    chain, random = chain_of(corridor)[0], np.random.default_rng(0)
    reach = abs(chain[[step - 1, step + 1]] - chain[step]).max()
    spots = chain[step] + reach * random.random(400) * np.exp(2j * np.pi * random.random(400))
    near = np.append(
        standing[abs(standing - chain[step]) < 6 * reach], chain[chain_of(corridor)[1]]
    )
    doors = [
        min(door_width(chain[step + k], z, np.append(near, z)) for k in (-1, 1)) for z in spots
    ]
    best, ends = 0.0, corridor.secured_sites.site_id.iloc[[0, -1]]
    for k in np.argsort(doors)[-4:]:
        via = series([*chain[1:step], spots[k], *chain[step + 1 : -1]], corridor.crs)
        try:
            other = network.corridor(*ends, via=via)
        except SspError:
            continue
        if other.hops == corridor.hops:
            best = max(best, min(other.tolerance_m, *other.disks.door_m[step - 1 : step + 1]))
    return best


@pytest.mark.slow
def test_no_new_site_would_do_better_than_one_with_a_narrow_door(illinois):
    network, narrow = Network(illinois), 0
    for ends in np.random.default_rng(0).choice(len(illinois), (45, 2)).tolist():
        corridor = network.corridor(*ends)
        chain, new = chain_of(corridor)
        if ends[0] % 5 == 0:
            validate(corridor, illinois)
        standing = np.append(points_of(illinois.to_crs(corridor.crs)), points_of(corridor.guards))
        standing[abs(standing[:, None] - chain).min(axis=1) < 1e-3] = np.nan
        standing = np.append(standing[np.isfinite(standing)], chain[~new])
        for step in np.flatnonzero(~new)[1:-1]:
            door = corridor.disks.door_m[step - 1 : step + 1].min()
            if door < (corridor.tolerance_m or 0):
                assert best_in_its_place(network, corridor, standing, step) < 1.05 * door
                narrow += 1
    assert narrow
