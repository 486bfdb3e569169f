"""The sites and links of a stored result and of its baseline, each as a `Layout`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.common.arrays import NONE, Array
from ..core.common.errors import VerificationError
from ..core.earth.projection import Ground
from ..core.routes.stretches import Stretches, measured
from ..core.verify.doors import link_name
from ..core.wave.chain import Chain, Layout
from .stored import Stored, numbers


class Outline(NamedTuple):
    """A plan as its file draws it, not yet verified."""

    layout: Layout
    """Its `site` is -1 throughout, as the file does not hold the diagram."""
    gates: Array
    """For each link, where its door is crossed."""


class SiteMarks(NamedTuple):
    """What the site layers say of each site of the result itself."""

    pinned: Array
    listed: Array
    """Whether it is from the sites' file."""
    row: Array
    """Among those of `secured_sites`, and then of `inserted_sites`."""
    again: Array
    """Whether that row is another step's."""


def outline_of(stored: Stored) -> tuple[Outline, SiteMarks]:
    """Read a plan's sites and links off its layers. Raise if they disagree with the summary."""
    old = stored.layers["secured_sites"]
    new = stored.layers["inserted_sites"]
    hops = len(old) + len(new) - 1 if stored.kind.is_route else stored.number(stored.kind.size)
    second = np.nan_to_num(stored.number("backup_hops"))
    step = np.append(*(stored.positions(layer, hops, stored.kind.key) for layer in (old, new)))
    last = hops + max(second - 1, 0)
    sites = np.append(stored.points("secured_sites"), stored.points("inserted_sites"))
    order = _rows_by_step(stored, step, sites, last)
    secured, standing = (
        (old["role"] == x).to_numpy(bool, na_value=False) for x in ("secured", "standing")
    )
    claims = [stored.number("n_inserted"), stored.number("n_secured"), len(set(order))]
    if (
        not (len(old) or stored.kind.is_route)
        or hops < 0
        or claims != [len(new), secured.sum(), len(step)]
    ):
        raise VerificationError("The counts in the summary are not those of the site layers.")
    points = stored.points("secured_sites")
    none = np.zeros(len(new), bool)
    # A corridor may pass its own start or end again, where no site of the file need stand.
    at_an_end = np.isin(points, points[~secured & ~standing])
    listed = np.append(old["site_id"].notna() | (secured & ~at_an_end), none)
    pinned = np.append(numbers(old["pinned"]), numbers(new["pinned"])) == 1
    again = step[order] != np.arange(len(order))
    if second:
        order = np.append(order, order[int(hops)])
        again = np.append(again, False)
    marks = SiteMarks(pinned[order] & ~again, listed[order], order, again)
    if stored.kind.is_route:
        return _of_a_route(stored, sites[order], order >= len(old)), marks
    chain = _unmatched(sites[order], order >= len(old), stored.pairs("disks", "witness"))
    layout = chain.layout(int(hops))
    if not stored.kind.is_chain:
        terminal = np.append(old["role"] == "terminal", none)[order]
        layout = layout._replace(terminal=terminal, tail=_parents(stored, "disks", len(order)))
    if len(gates := stored.pairs("disks", "center")) != layout.n_links:
        raise VerificationError("The disks layer does not hold one disk for each link.")
    return Outline(layout, gates), marks


def _of_a_route(stored: Stored, points: Array, movable: Array) -> Outline:
    """A route's links join all its sites, or there are none. They have no gates."""
    tail = _parents(stored, "links", len(points)) if len(stored.layers["links"]) else NONE
    head = np.arange(1, len(tail) + 1)
    nowhere = np.full(len(tail), np.nan, complex)
    layout = Layout(points, np.full(len(points), -1), movable, movable & False, tail, head, nowhere)
    return Outline(layout, nowhere)


def stretches_in(stored: Stored, ground: Ground, n_sites: int) -> Stretches:
    """Read the stretches, each with its site's place among the steps, and measure them."""
    layer = stored.layers["stretches"]
    site = np.nan_to_num(
        stored.positions(layer, stored.number(stored.kind.size), stored.kind.key), nan=-1
    )
    if not np.isin(site, np.arange(-1, n_sites)).all():
        raise VerificationError("A stretch is served by a site that the plan does not have.")
    return measured(stored.lines("stretches"), site.astype(int), ground)


def _unmatched(points: Array, movable: Array, witness: Array) -> Chain:
    return Chain(points, np.full(len(points), -1), movable, witness)


def _rows_by_step(stored: Stored, step: Array, sites: Array, last: float) -> Array:
    """The row of each step's site. A step at a site that has another's row is told by its link."""
    heads = [line[-1] for line in stored.lines("links")]
    rows = []
    for k in range(int(min(last, len(step) + len(heads))) + 1):
        found = np.flatnonzero(step == k)
        if not len(found) and 0 < k <= len(heads):
            found = np.flatnonzero(sites == heads[k - 1])[:1]
        if len(found) != 1:
            raise VerificationError(
                f"{link_name(max(k - 1, 0))} is broken: step {k} has {len(found)} sites."
            )
        rows.append(found[0])
    return np.array(rows, int)


def baseline_of(stored: Stored, own: Outline, marks: SiteMarks) -> Outline | None:
    """Read the baseline off its lines, each of which runs from site to door to site, and so on."""
    plan = own.layout
    if not plan.n_links:
        return own
    if not (lines := stored.lines("baseline_path")):
        return None
    if stored.kind.is_chain:
        start, end = plan.points[[0, -1]]
        if len(lines) > 2 or not all(len(x) % 2 and x[0] == start and x[-1] == end for x in lines):
            raise VerificationError("The baseline_path does not run from start to end.")
    elif any(len(line) != 3 for line in lines):
        raise VerificationError("The baseline_path does not hold one line a link.")
    way = np.concatenate([lines[0][:1], *(line[1:] for line in lines)])
    points = way[::2]
    gates = way[1::2]
    movable = np.isin(points, plan.points[marks.pinned & plan.movable])
    layout = _unmatched(points, movable, gates).layout(len(lines[0]) // 2)
    if not stored.kind.is_chain:
        layout = layout._replace(
            terminal=np.isin(points, plan.points[plan.terminal]),
            tail=_parents(stored, "baseline_path", len(points)),
        )
    return Outline(layout, gates)


def _parents(stored: Stored, name: str, size: int) -> Array:
    """Read the node that each hangs from. That must be an earlier one, so that they form a tree."""
    before = numbers(stored.layers[name]["from_node"])
    if len(before) != size - 1 or not ((before >= 0) & (before <= np.arange(size - 1))).all():
        raise VerificationError(f"The links of the {name} layer do not form a tree of its nodes.")
    return before.astype(int)
