"""Voronoi cells as rings of points."""

from __future__ import annotations

import numpy as np

from ...common.arrays import (
    Array,
    Region,
    as_xy,
    bounds,
    group_leaders,
    in_box,
    kd_tree,
    near_any,
    run_starts,
)
from ...common.margins import SAME_VERTEX
from ...common.toolkit import Shape, Toolkit, region_of, ring_shapes, shape_of
from ...earth.projection import Ground
from ...ground.diagram import Diagram
from ...ground.mesh import Mesh
from ...wave.chain import Layout
from .curves import circles

DIAGRAM_CELLS = 20_000
"""The most cells drawn around a corridor."""


def cell_rings(mesh: Mesh, point: Array) -> list[Array]:
    """The closed ring of each point's cell. Neighbours share their vertices exactly."""
    if not len(point):
        return []
    owner, edge = mesh.star(point)
    heading = np.angle(mesh.points[mesh.corner[mesh.twin[edge]]] - mesh.points[point[owner]])
    edge = edge[np.lexsort((heading, owner))]
    # Cocircular sites give one vertex many times over, differing by rounding.
    here = edge // 3
    there = mesh.twin[edge] // 3
    same = abs(mesh.centre[here] - mesh.centre[there]) <= SAME_VERTEX * mesh.thinnest[point[owner]]
    vertex = group_leaders(mesh.n_triangles, here[same], there[same])[here] if same.any() else here
    keep = run_starts(owner) | run_starts(vertex)
    rings = np.split(mesh.centre[vertex[keep]], np.flatnonzero(run_starts(owner[keep]))[1:])
    return [ring if ring[0] == ring[-1] else np.append(ring, ring[0]) for ring in rings]


def cells_after(diagram: Diagram, layout: Layout, wanted: Array) -> list[Array]:
    """The cells of the sites at `wanted`, once the layout's new sites are in the diagram."""
    if not len(wanted):
        return []
    reach = 8 * diagram.spacing
    known = diagram.triangulated and not len(diagram.obstacles)
    if known and (layout.site >= 0).all():  # The diagram's own cells stand.
        return cell_rings(diagram.mesh, diagram.mesh.tree.query(as_xy(wanted))[1])
    while True:
        near = diagram.sites[
            _neighbours(diagram.mesh, wanted) if known else near_any(diagram.sites, wanted, reach)
        ]
        sites = np.unique(np.concatenate([near, layout.points]))
        points = np.append(sites, diagram.guards)
        mesh = Mesh(points, np.zeros(len(sites), bool), diagram.area, diagram.spacing)
        own = sites.searchsorted(wanted)
        triangle = mesh.star(own)[1] // 3
        widest = mesh.radius[triangle[mesh.open[triangle]]].max(initial=0)
        if known or 2 * widest <= reach or len(near) == len(diagram.sites):
            return cell_rings(mesh, own)
        reach *= 3


def _neighbours(mesh: Mesh, points: Array) -> Array:
    """The sites that can border the cells at `points`: those on a disk that holds one."""
    nearest = mesh.tree.query(as_xy(points))[1]
    shut = np.flatnonzero(
        ~mesh.open[: mesh.n_triangles] & np.isfinite(mesh.radius[: mesh.n_triangles])
    )
    shut = shut[kd_tree(points).query(as_xy(mesh.centre[shut]))[0] < mesh.radius[shut]]
    triangles = [mesh.star(nearest)[1] // 3, mesh.holding(points, nearest)[1], shut]
    # Also their neighbours, whose disks may hold a point by less than the mesh resolves.
    beside = mesh.twin.reshape(-1, 3)[np.concatenate(triangles)] // 3
    corners = np.unique(mesh.corner.reshape(-1, 3)[beside])
    return corners[corners < mesh.n_sites]


def around(points: Array, routes: Array, spacing: float) -> Array:
    """The indices of the `points` in the surroundings of `routes`, to draw as context."""
    low, high = bounds(routes)
    margin = (0.35 * abs(high - low) + 3 * spacing) * (1 + 1j)
    chosen = np.flatnonzero(in_box(points, low - margin, high + margin))
    reach = margin.real
    while len(chosen) > DIAGRAM_CELLS:
        chosen = chosen[near_any(points[chosen], routes, reach)]
        reach *= 0.7
        if reach < 1e-4 * margin.real:
            chosen = chosen[:DIAGRAM_CELLS]
    return chosen


def clipped(toolkit: Toolkit, diagram: Diagram, outline: Shape, rings: list[Array]) -> list[Shape]:
    """Cut rings to the study area, whose shape is `outline`."""
    shapes = ring_shapes(toolkit, rings)
    if not rings:
        return shapes
    area = diagram.area
    vertices = np.concatenate(rings)
    owner = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    side = np.flatnonzero(owner[1:] == owner[:-1])
    if area.convex:
        crossing = np.unique(owner[~area.covers(vertices)])
    else:
        crossing = np.unique(owner[side[~area.covers_segments(vertices[side], vertices[side + 1])]])
    # Every hole has guards on its edge, so none lies wholly within a cell.
    for k in crossing:
        shapes[k] = toolkit.intersection(shapes[k], outline)
    return shapes


def within_range(ground: Ground, cells: list[Region], sites: Array, metres: Array) -> list[Region]:
    """Cut each cell to the ground within so many metres of its site."""
    toolkit = ground.toolkit
    radii = metres / ground.scales(sites)[:, 0]
    served = []
    for cell, site, radius in zip(cells, sites, radii):
        if cell and max(abs(rings[0] - site).max() for rings in cell) > radius:
            disk = shape_of(toolkit, [[circles(np.array([site]), np.array([radius]))[0]]])
            cell = region_of(toolkit, toolkit.intersection(shape_of(toolkit, cell), disk))
        served.append(cell)
    return served
