"""The sampled disks stand for every real one, and their bound is never above a real corridor."""

import numpy as np
import pytest
import shapely
from helpers import chain_of, series, uniform, validate

from ssp_gis import Network, Rules
from ssp_gis.core.common.progress import silent
from ssp_gis.core.optimise import leg
from ssp_gis.core.optimise.links.region import SearchRegion
from ssp_gis.core.optimise.objectives.path import CheapestPath
from ssp_gis.core.optimise.problem import Context, Problem
from ssp_gis.core.optimise.spacing_bound import BoxSieve
from ssp_gis.core.optimise.warm_starts import disk_chains
from ssp_gis.core.optimise.warm_starts.disk_samples import real_disks, sampled_disks
from ssp_gis.core.optimise.warm_starts.even_spacing import spacing_bound_for
from ssp_gis.core.rules.staging import staged


def prepared(network, rules):
    diagram = network._planner.diagram
    return diagram, network._planner.prepared(diagram, network._sites.rules(rules), silent)


@pytest.mark.parametrize("metres", [3000, 7000, 15_000])
def test_every_empty_disk_in_range_lies_in_a_sample(metres):
    diagram, rules = prepared(Network(series(uniform(60))), Rules(max_range=metres))
    disks = sampled_disks(region := SearchRegion(diagram, rules), metres / 5, lambda z, _: z == z)
    points = np.append(diagram.sites, diagram.guards)
    centres = uniform(1500, 1)
    for centre in centres[diagram.area.covers(centres)]:
        nearest = (gaps := abs(points - centre)).argmin()
        holds = abs(disks.centre - centre) + min(gaps[nearest], metres) <= disks.outer
        if gaps[nearest] <= metres and nearest < len(diagram.sites):
            holds &= (disks.touches == nearest).any(axis=1)
        assert holds.any(), centre
    real = real_disks(region, disks)
    assert (abs(real.centre[:, None] - points).min(axis=1) >= real.inner * (1 - 1e-8)).all()
    assert 0.99 * metres < real.inner.max() <= metres * (1 + 1e-9)


def test_a_sample_claims_no_link_that_is_just_out_of_range(illinois):
    """The plane's scale varies, so in it these two sites seem to be within reach of each other."""
    network = Network(illinois)
    sites = network._planner.diagram.sites
    p, q = abs(sites - sites[0]).argsort()[:2].tolist()
    pair = illinois.geometry.iloc[network._planner.diagram.row_of_site[[p, q]]]
    apart = illinois.crs.get_geod().line_length(pair.x, pair.y)
    region = SearchRegion(*prepared(network, Rules(max_range=apart / 2 * (1 - 1e-4))))
    disks = sampled_disks(region, 1000.0, lambda z, radius: abs(z - sites[p]) < 3e4 + radius)
    on_pencil = disks.only(np.isin(disks.pencil, np.intersect1d(*edges_at(region.mesh, p, q))))
    assert {tuple(pair) for pair in on_pencil.touches.tolist()} == {(p, p), (q, q)}
    real = real_disks(region, disks)
    disk, side = np.nonzero(real.touches >= 0)
    rim = abs(region.mesh.points[real.touches[disk, side]] - real.centre[disk])
    assert (
        rim == pytest.approx(real.inner[disk], rel=1e-9)
        and rim.max() < 1.000001 * region.limits.near
    )


def edges_at(mesh, *sites):
    """For each site, the half-edges that begin or end at it."""
    return [np.flatnonzero((mesh.corner == k) | (mesh.corner[mesh.twin] == k)) for k in sites]


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.sampled
def test_the_bound_leaves_room_for_a_corridor_that_is_known(seed, monkeypatch):
    dice = np.random.default_rng(seed)
    sites = series(uniform(150, seed)).to_frame("geometry")
    sites["price"], sites["off"] = dice.choice([0, 0.7, 1, 3], 150), dice.random(150) < 0.3
    network = Network(sites)
    rules = Rules(
        max_range=dice.uniform(2500, 7000),
        build_cost=dice.choice([1, 2, 8]),
        secure_cost="price" if seed % 2 else 1,
        switch_off="off" if seed % 3 == 2 else False,
    )
    start = shapely.Point(*dice.uniform(2e4, 8e4, 2)) if seed % 4 == 3 else 0
    known = network.corridor(start, 1, rules=rules)
    ends = chain_of(known)[0][[0, -1]]
    diagram, planar = staged(*prepared(network, rules), ends)
    best = CheapestPath(Problem(diagram, planar, Context()), *map(diagram.at, ends), None)
    best.keep(None, known.cost + 0.1)
    monkeypatch.setattr(disk_chains, "_try_way", lambda *_: None)
    sieve = BoxSieve(spacing_bound_for(best, best.cost), best.cost, silent)
    assert 0.8 * known.cost <= disk_chains.chain_disks(best, sieve, 0.0) <= known.cost + 1e-9


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_disks_and_boxes_agree_on_what_is_possible(seed, monkeypatch):
    sites, rules = series(uniform(400, seed)), Rules(max_range=3500, build_cost=1 + seed % 2)
    by_disks = Network(sites).corridor(0, 1, rules=rules)
    validate(by_disks, sites, shakes=0)
    monkeypatch.setattr(leg, "suits_disks", lambda _: False)
    by_boxes = Network(sites).corridor(0, 1, rules=rules)
    assert by_boxes.cost_lower_bound <= by_disks.cost <= by_boxes.cost
    assert by_disks.cost_lower_bound <= by_boxes.cost


def test_where_new_sites_are_free_no_existing_one_is_paid_for(illinois):
    plan = Network(illinois).corridor(
        "Peoria", "Champaign", rules=Rules(max_range=6000, build_cost=0)
    )
    assert plan.cost == 0
