"""Under a range: a sample of the largest empty disks that are within it.

Any empty disk within the range can grow, keeping all that it holds, until it is one of two kinds.
A *full* disk has the range as its radius. Any other touches two sites, and so is on their pencil.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, as_xy, ranges
from ...ground.mesh import Mesh
from ..links.region import SearchRegion
from ..samplers.boxes import QUARTERS, Sieve


class Disks(NamedTuple):
    centre: Array
    inner: Array
    """The radius of an empty disk there, or -inf if it has none to offer."""
    outer: Array
    """The radius of a ball that holds every disk for which this sample stands."""
    touches: Array
    """A row for each, of two points of the mesh that are on its rim, or -1."""
    pencil: Array
    """Its half-edge, or -1 if it is full. The samples of one pencil are listed in order."""

    def only(self, index: Array) -> Disks:
        return Disks(*(column[index] for column in self))


def sampled_disks(region: SearchRegion, step: float, sieve: Sieve) -> Disks:
    """Sample the disks that pass the `sieve`. Each stands for those centred within `step` of it."""
    kinds = (
        *_one_site_unless_linked(region, _on_pencils(region.mesh, region.limits.far, step, sieve)),
        _around_sites(region.mesh, region.limits.far, step, sieve),
        _in_the_open(region, step, sieve),
    )
    return Disks(*map(np.concatenate, zip(*kinds)))


def real_disks(region: SearchRegion, samples: Disks) -> Disks:
    """The samples' empty disks that a corridor is sure to be able to use.

    The plane's scale is known only within limits, so they must be in range at the worst. One that
    is too large shrinks towards the site on its rim, and is dropped if it has two.
    """
    one, other = samples.touches.T
    near = region.limits.near
    disks = samples.only((samples.inner > 0) & ((samples.inner <= near) | (one == other)))
    site = disks.touches[:, 0]
    inner = np.minimum(disks.inner, near)
    fixed = np.where(site < 0, disks.centre, region.mesh.points[site])
    disks = disks._replace(centre=fixed + (disks.centre - fixed) * inner / disks.inner, inner=inner)
    return disks.only(region.diagram.area.covers(disks.centre))


def _one_site_unless_linked(region: SearchRegion, disks: Disks) -> tuple[Disks, Disks]:
    """Split each sample that touches two unlinked sites, so that each site has its own.

    Two sites that are just out of range on the ground may share a sample.
    """
    size = len(region.mesh.points)
    p, q = (region.sites[side] for side in region.links)
    one, other = disks.touches.T.astype(np.int64)
    linked = np.isin(one * size + other, np.append(p * size + q, q * size + p))
    parted = region.mesh.securable[one] & region.mesh.securable[other] & ~linked
    first = disks._replace(touches=np.column_stack([one, np.where(parted, one, other)]))
    second = disks._replace(
        touches=np.column_stack([other, other]), pencil=region.mesh.twin[disks.pencil]
    )
    return first, second.only(parted)


def _on_pencils(mesh: Mesh, reach: float, step: float, sieve: Sieve) -> Disks:
    """The middle disk of each short piece of a pencil, as far as that is within the range."""
    edge = np.flatnonzero(mesh.twin > np.arange(len(mesh.twin)))
    pencils = mesh.pencils(edge)
    limit = np.sqrt(np.maximum(reach**2 - pencils.half**2, 0))
    low = np.maximum(pencils.low, -limit)
    high = np.minimum(pencils.high, limit)
    kept = np.flatnonzero((pencils.half <= reach) & (low <= high))
    kept = kept[sieve(pencils.middle[kept], reach)]
    count = ((high - low)[kept] // step).astype(int) + 1
    owner, nth = ranges(np.zeros(len(kept), int), count)
    k = kept[owner]
    width = ((high - low)[kept] / count)[owner]
    at = low[k] + (nth + 0.5) * width
    disks = Disks(
        centre=pencils.middle[k] + pencils.normal[k] * at,
        inner=np.hypot(pencils.half[k], at),
        outer=np.hypot(pencils.half[k], abs(at) + width / 2) + width / 2,
        touches=mesh.corner[np.column_stack([edge[k], mesh.twin[edge[k]]])],
        pencil=edge[k],
    )
    return disks.only(sieve(disks.centre, step / 2))


def _around_sites(mesh: Mesh, reach: float, step: float, sieve: Sieve) -> Disks:
    """Full disks with one site on the rim."""
    site = np.flatnonzero(mesh.securable)
    site = site[sieve(mesh.points[site], reach)]
    count = int(2 * np.pi * reach / step) + 1
    centre = mesh.points[site, None] + reach * np.exp(2j * np.pi * np.arange(count) / count)
    disks = _full(mesh, centre.ravel(), reach, step / 2, site.repeat(count))
    return disks.only(sieve(disks.centre, step / 2))


def _in_the_open(region: SearchRegion, step: float, sieve: Sieve) -> Disks:
    """Full disks at the middles of a grid of squares, each `size` from its middle to a corner."""
    area = region.diagram.area
    reach = region.limits.far
    centre = np.array([(area.low + area.high) / 2])
    size = step / np.sqrt(2)
    while size < abs(area.high - area.low) / 2 + 2 * reach:  # A disk may grow out of the area.
        size *= 2
    while size > step:
        centre = (centre[:, None] + size * QUARTERS).ravel()
        size = size / 2
        centre = centre[region.mesh.tree.query(as_xy(centre))[0] + size >= reach]
        centre = centre[sieve(centre, size)]
    return _full(region.mesh, centre, reach, size, np.full(len(centre), -1))


def _full(mesh: Mesh, centre: Array, reach: float, slack: float, site: Array) -> Disks:
    """Make samples that stand for the full disks within `slack`. Drop those that can have none."""
    free = mesh.tree.query(as_xy(centre))[0]
    disks = Disks(
        centre=centre,
        inner=np.where(free >= reach * (1 - 1e-9), reach, -np.inf),
        outer=np.full(len(centre), reach + slack),
        touches=np.column_stack([site, site]),
        pencil=np.full(len(centre), -1),
    )
    return disks.only(free + slack >= reach)
