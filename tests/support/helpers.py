"""Inputs that tests share, and the one check that every corridor must pass."""

import io
import itertools
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import Point
from slow_search import door_width

ROOT = Path(__file__).parents[2]
PLACES = ROOT / "sample_data" / "illinois_places.shp"
BOUNDARY = ROOT / "sample_data" / "illinois_boundary.shp"
MICHIGAN, LAND = (ROOT / "sample_data" / f"michigan_{name}.shp" for name in ("places", "land"))
PEORIA, CHAMPAIGN = {"NAME": "Peoria city"}, {"NAME": "Champaign city"}


def series(points, crs=None):
    points = np.asarray(points)
    return gpd.GeoSeries(gpd.points_from_xy(points.real, points.imag), crs=crs)


def uniform(n, seed=None):
    xy = np.random.default_rng(n if seed is None else seed).random((n, 2)) * 1e5
    return xy[:, 0] + 1j * xy[:, 1]


def grid(columns, rows=None):
    return np.array([complex(i, j) for i in range(columns) for j in range(rows or columns)])


def hexagonal(side):
    square = grid(side)
    return square.real + 0.5 * (square.imag % 2) + 1j * square.imag * np.sqrt(3) / 2


def points_of(layer):
    xy = shapely.get_coordinates(layer.geometry.array)
    return xy[:, 0] + 1j * xy[:, 1]


class InPlane:
    """A result with its layers, and its `crs`, in the plane of the solve."""

    def __init__(self, result):
        self.result = getattr(result, "result", result)
        self.crs = self.result.planar_crs

    def __getattr__(self, name):
        value = getattr(self.result, name)
        return self.result._planar(name) if isinstance(value, gpd.GeoDataFrame) else value


def chain_of(corridor):
    """The corridor's sites in order, in the plane, and which of them are inserted."""
    corridor = InPlane(corridor)
    old, new = corridor.secured_sites, corridor.inserted_sites
    chain = np.append(points_of(old)[:1], points_of(corridor.links)[1::2])
    for layer in (old, new):
        assert (chain[layer.iloc[:, 0]] == points_of(layer)).all()
    assert set(chain) == {*points_of(old), *points_of(new)}
    return chain, np.isin(chain, points_of(new))


def nulls_as_none(values):
    return [None if pd.isna(value) else value for value in values]


def validate(corridor, sites, shakes=3):
    """Check a corridor or a tree by brute force, from its public layers."""
    corridor = InPlane(corridor)
    if sites.crs is not None:
        sites = sites.to_crs(corridor.crs)
    chain, inserted = chain_of(corridor)
    fixed = np.concatenate([points_of(sites), points_of(corridor.guards)])
    size = abs(fixed - fixed.mean()).max()
    slack = 3e-7 * size + 16 * np.spacing(abs(fixed).max())
    fixed = fixed[abs(fixed[:, None] - chain).min(axis=1) > 1e-10 * size]
    tree, after = "to_node" in corridor.disks, np.arange(1, len(chain))
    before = corridor.disks.from_node.to_numpy() if tree else after - 1
    ends = corridor.summary["n_terminals"] if tree else len({chain[0], chain[-1]})
    standing = corridor.summary["n_standing"] or 0
    assert corridor.n_inserted + corridor.n_secured + standing + ends == len(set(chain))
    assert corridor.n_inserted == len(set(chain[inserted])) == len(corridor.inserted_sites)
    may_move = inserted.any() and not corridor.summary["terrain"]
    assert (corridor.tolerance_m is not None) == may_move
    if tree:
        assert list(corridor.disks.to_node) == list(after) and (before < after).all()
        assert (corridor.cells.role[np.setdiff1d(after, before)] == "terminal").all()
        assert len(set(chain)) == len(chain)
    elif corridor.baseline_hops is not None and not (
        corridor.summary["n_via"] or corridor.summary["rules"]
    ):
        assert corridor.hops <= corridor.baseline_hops
        assert corridor.hops < corridor.baseline_hops or not inserted.any()

    random = np.random.default_rng(0)
    for shake in range(1 + shakes * may_move):
        moved = chain
        if shake:
            units = abs(chain[1] - corridor.disks.center_x[0] - 1j * corridor.disks.center_y[0])
            step = corridor.tolerance_m * (
                units / corridor.disks.radius_m[0] * 0.98 if sites.crs else 1
            )
            way = random.random(len(chain))[np.unique(chain, return_inverse=True)[1]]
            moved = chain + inserted * step * np.exp(2j * np.pi * way)
        everything = np.append(fixed, moved)
        for a, b in zip(before, after):
            assert door_width(moved[a], moved[b], everything) > 0, f"link {b} is shut"

    cells, area = corridor.cells, corridor.study_area.geometry[0].buffer(2 * slack)
    listed = sorted([*corridor.secured_sites.iloc[:, 0], *corridor.inserted_sites.iloc[:, 0]])
    assert list(cells["node" if tree else "step"]) == listed
    assert cells.is_valid.all() and (cells.area > 0).all() and cells.within(area).all()
    assert (cells.distance(series(chain[listed], cells.crs)) <= slack).all()
    everything = np.append(fixed, chain)
    for cell, site in zip(cells.geometry, chain[listed]):
        corners = shapely.get_coordinates(cell).view(complex)[:200]
        assert (abs(corners - site)[:, 0] <= abs(corners - everything).min(axis=1) + slack).all()
    if len(after):
        assert corridor.path.within(cells.buffer(slack).union_all()).all()
        centres = (corridor.disks.center_x + 1j * corridor.disks.center_y).to_numpy()
        nearest = abs(centres[:, None] - everything).min(axis=1)
        steps = 4 * np.spacing(abs(fixed).max())  # A centre cannot be written down more finely.
        for ends in (chain[before], chain[after]):
            np.testing.assert_allclose(abs(centres - ends), nearest, 1e-8, max(slack / 100, steps))
        assert corridor.disks.is_valid.all() and (corridor.disks.door_m > 0).all()


THREE_SETS = {"uniform": uniform(300), "square": grid(12) * 9e3, "hexagonal": hexagonal(13) * 8.5e3}


def point(z):
    return Point(z.real, z.imag)


def both_hops(corridor):
    return corridor.hops, corridor.baseline_hops


FOUR_SITES = gpd.GeoDataFrame(
    {"kind": list("aabc"), "code": [1, 2, 3, 4]}, geometry=series([0, 9, 9j, 9 + 8j], 32616)
)


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()


def necked(seed):
    """Two halves, joined by a neck of wild widths that the first guards shut."""
    random = np.random.default_rng(seed)
    sites, count = uniform(int(random.integers(8, 100)), seed), int(random.integers(3, 12))
    line = np.linspace(39e3, 61e3, count)
    line = line + 1j * (5e4 + random.normal(size=count) * 10 ** random.uniform(2, 4))
    above, below = 10 ** random.uniform(1, 3.5) * random.lognormal(0, 1, (2, count))
    neck = np.append(line + 1j * above, (line - 1j * below)[::-1]).view(float).reshape(-1, 2)
    return sites, shapely.box(0, 0, 4e4, 1e5) | shapely.box(6e4, 0, 1e5, 1e5) | shapely.Polygon(
        neck
    )


def validate_backup(plan, sites):
    """Check by brute force that both routes hold at once, and share no site."""
    plan = InPlane(plan)
    sites = sites.to_crs(plan.crs) if sites.crs else sites
    both = pd.concat([plan.secured_sites, plan.inserted_sites]).sort_values(["route", "step"])
    points, route = points_of(both), both.route.to_numpy()
    fixed = np.concatenate([points_of(sites), points_of(plan.guards)])
    everything = np.append(fixed[abs(fixed[:, None] - points).min(axis=1) > 1e-4], points)
    assert len(set(points)) == len(points) == plan.n_inserted + plan.n_secured + 2
    assert plan.cost == pytest.approx(both.cost.sum()) and list(route[:2]) == [0, 0]
    for number, hops in ((1, plan.hops), (2, plan.summary["backup_hops"] or 1)):
        assert list(both.step[route == number]) == list(range(1, hops)) and hops >= plan.hops
        way = [points[0], *points[route == number], points[1]]
        assert all(door_width(a, b, everything) > 0 for a, b in itertools.pairwise(way))
