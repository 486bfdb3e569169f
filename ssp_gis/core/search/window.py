"""Sites, area and guards in the plane, with the meshes that questions about them need."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..ground.area import Area
from ..arrays import Array, bounds, in_box
from .baseline import door_graph
from .chain import Chain
from ..ground.guards import guard_spacing, place_guards
from ..ground.mesh import End, Mesh

_FEW_SITES = 20_000
"""Below this many sites a window saves too little to be worth a second try."""


class View:
    """A mesh of some of a scene's sites."""

    def __init__(self, scene: Scene, window: tuple[complex, complex] | None = None) -> None:
        sites, securable = scene.sites, scene.securable
        self.index = None if window is None else np.flatnonzero(in_box(sites, *window))
        if self.index is not None:
            sites, securable = sites[self.index], securable[self.index]
        points = np.concatenate([sites, scene.guards, scene.obstacles])
        self.mesh = Mesh(points, securable, scene.area, scene.spacing, window)

    @cached_property
    def graph(self) -> Any:
        return door_graph(self.mesh)

    def local(self, end: End) -> End:
        if self.index is None or end.site < 0:
            return end
        return end._replace(site=int(self.index.searchsorted(end.site)))

    def in_scene(self, chain: Chain) -> Chain:
        if self.index is None or not len(self.index):
            return chain
        return chain._replace(site=np.where(chain.site < 0, -1, self.index[chain.site]))


class Scene:
    """Distinct sites, best in spatial order, within a guarded study area."""

    def __init__(self, sites: Array, area: Area) -> None:
        self.sites, self.area = sites, area
        self.securable = np.ones(len(sites), bool) if area.padding else area.covers(sites)
        self.spacing = guard_spacing(area, int(self.securable.sum()))
        self._exits = np.zeros(0, complex)
        self.guards = place_guards(area, self.spacing, sites, self._exits)
        self.obstacles = np.zeros(0, complex)
        """New sites of other legs, which block disks as guards do."""
        self._whole: View | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Copies and pickles leave the mesh behind."""
        return {**vars(self), "_whole": None}

    def changed(self, **fields: Any) -> Scene:
        other = copy.copy(self)
        vars(other).update(fields)
        return other

    def with_guards(self, ends: Array, exits: Any = (), finer: float = 1.0) -> Scene:
        """Guard afresh: also where a corridor left the area, and more finely by this factor."""
        exits, spacing = np.append(self._exits, exits), self.spacing / finer
        guards = place_guards(self.area, spacing, np.append(self.sites, ends), exits)
        return self.changed(guards=guards, spacing=spacing, _exits=exits)

    def whole(self) -> View:
        if self._whole is None:
            self._whole = View(self)
        return self._whole

    def views(self, start: complex, end: complex) -> Iterator[View]:
        """Ever wider views about `start`, ending with the whole."""
        if self._whole is None and len(self.sites) > _FEW_SITES:
            first, last = bounds(self.sites)
            reach = 1.25 * abs(end - start) + 12 * self.spacing
            while True:
                low, high = start - reach * (1 + 1j), start + reach * (1 + 1j)
                if np.count_nonzero(in_box(self.sites, low, high)) > 0.4 * len(self.sites):
                    break
                # Nothing is missing on a side where the window passes the last site.
                corners = np.array([low.real, low.imag, high.real, high.imag])
                outer = [first.real, first.imag, last.real, last.imag]
                outward = np.array([-1, -1, 1, 1])
                corners = np.where((corners - outer) * outward > 0, outward * np.inf, corners)
                yield View(self, (complex(*corners[:2]), complex(*corners[2:])))
                reach *= 1.7
        yield self.whole()
