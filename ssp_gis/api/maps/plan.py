"""The map of a corridor or a tree."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import colors
from matplotlib.patches import Patch

from ...core.common.arrays import Array, as_points, as_xy
from ...core.common.phrases import allowance, count, price, printable
from ...core.results.kinds import kind_of
from ...core.results.steps import AGAIN, Step, with_the_end_once
from ...core.results.words import (
    cost_details,
    headline,
    is_priced,
    n_to_build,
    tolerance_caveat,
    total_price,
)
from ...geo.notes import warn
from .canvas import MAP_SIZE, finish, in_view, lines, look_at, new_axes, polygons, study_area
from .colours import (
    BASELINE,
    CELL_COLOURS,
    LINK,
    LOST,
    NEW,
    OLD,
    STANDING,
    TOWN,
    cell_roles,
    route_looks,
)
from .fonts import families_for
from .labels import Label, add_labels
from .stretches import draw_gaps, draw_route
from .view import View

_PLACES = ("start", "end", "terminal")
_MOST_LABELS = 70
_SIZES = ((41, 1.0), (100, 0.7), (400, 0.5), (math.inf, 0.22))
"""Up to so many sites, lines and markers have this share of their size."""
_OVER_LAND = 0.65
_OVER_TERRAIN = 0.6
"""The opacity of cells through which land and candidates, or the hills, must show."""
_TALLEST = 1.5
_SHADE_PIXELS = 700
_TITLE_WIDTH = 80
_LONGEST_NAME = 40


def draw_plan(
    result: Any, ax: Any = None, *, planar: bool = False, legend: list[Any] | None = None
) -> Any:
    """Draw from the ground up: land, cells, paths, sites, and last the labels.

    With a list for the `legend`, its entries go there, and the map has neither legend nor title.
    """
    is_route = kind_of(result.summary).is_route
    view = View(result, "stretches" if is_route else "cells", ax, planar=planar)
    ax = ax or new_axes(size_for(result))
    steps = _steps_on(view)
    size = next(share for most, share in _SIZES if len(steps) <= most)
    look_at(ax, _shown(view.layer, result.summary), 0.08, view.aspect)
    land = _land(ax, view)
    opacity = _OVER_TERRAIN if result._surface else _OVER_LAND if land else 1
    ground = land
    if not is_route:
        ground = [*_served(ax, view, size, opacity), *_others(ax, view, size), *land]
        ground += study_area(ax, view.layer("study_area"))
    if result._surface is not None:
        _hillshade(ax, view, result._surface)
    paths = _standing(ax, view, size)
    if is_route:
        paths += draw_route(ax, view, steps, size)
    else:
        paths += [*_paths(ax, view, size), *draw_gaps(ax, view, size)]
    paths += _links(ax, view, size)
    handles = [*_sites(ax, view, steps, size), *reversed(paths), *_towns(ax, view), *ground]
    finish(ax, view, handles if legend is None else [])
    if legend is not None:
        legend += handles

    places = [step for step in steps if step.role in _PLACES]
    names, family = _names(places)
    if legend is None:
        title = _title(result.summary, names)
        ax.set_title(title, loc="left", fontsize=11, parse_math=False, family=family)
    labels = [
        Label(x.label, complex(x.x, x.y), name) for x, name in zip(places, names, strict=True)
    ]
    if len(steps) <= _MOST_LABELS:
        labels += [Label(x.label, complex(x.x, x.y)) for x in steps if x.role not in _PLACES]
    sites = np.array([complex(step.x, step.y) for step in steps])
    towns = view.layer("places")
    family_of_towns, lacking = families_for(list(towns["name"]))
    labels = labels if len(places) <= _MOST_LABELS else []
    labels += [
        Label("", complex(at.x, at.y), _shortened(name), is_landmark=True)
        for at, name in zip(towns.geometry, towns["name"], strict=True)
        if not lacking & set(name)
    ]
    add_labels(ax, labels, sites, _dots(view), [*dict.fromkeys(family + family_of_towns)], size)
    return ax


def _steps_on(view: View) -> list[Any]:
    """A step for each site, with its place on the map."""
    steps: list[Any] = [
        step for step in with_the_end_once(view.result._steps()) if step.role != AGAIN
    ]
    points = view.points([complex(step.x, step.y) for step in steps])
    return [step._replace(x=z.real, y=z.imag) for step, z in zip(steps, points, strict=True)]


def size_for(result: Any) -> tuple[float, float]:
    """The size of a figure that fits the plan: taller for one that runs from north to south."""
    left, bottom, right, top = shapely.total_bounds(_shown(result._planar, result.summary))
    width, height = MAP_SIZE
    return width, height * float(np.clip((top - bottom) / (right - left or 1.0), 1, _TALLEST))


def _shown(layer: Callable[[str], Any], summary: Any) -> list[Any]:
    """The shapes that must be in view, given the way to get a layer."""
    names = ["served", "standing_sites", *["baseline_path"] * bool(summary["n_inserted"])]
    if kind_of(summary).is_route:
        names = ["stretches", "inserted_sites", "secured_sites"]
    elif summary["terrain"]:
        names += ["path", "secured_sites"]
    return [shape for name in names for shape in layer(name).geometry]


def _dots(view: View) -> Array:
    """The sites on the map that are not the plan's."""
    layers = [view.layer("standing_sites"), view.layer("candidates")]
    dots = [as_points(shapely.get_coordinates(layer.geometry.array)) for layer in layers]
    if kind_of(view.summary).is_route:
        return np.concatenate(dots)
    dots.append(_baseline_sites(view))
    if hasattr(view.result, "diagram"):
        dots.append(_sites_of(view, view.layer("diagram")))
    return np.concatenate(dots)


def _baseline_sites(view: View) -> Array:
    """The baseline's sites on the map. In the plane, they are every other vertex of its lines."""
    ways = view.result._planar("baseline_path").geometry
    return view.points([complex(*xy) for way in ways for xy in way.coords[::2]])


def _sites_of(view: View, cells: Any) -> Array:
    return view.points(as_points(cells[["site_x", "site_y"]].to_numpy()))


def _hillshade(ax: Any, view: View, surface: Any) -> None:
    """Shade the hills as lit from the north-west, just over the land. Missing ground is blank."""
    (left, right) = ax.get_xlim()
    (bottom, top) = ax.get_ylim()
    x = np.linspace(left, right, _SHADE_PIXELS)
    y = np.linspace(top, bottom, _SHADE_PIXELS)
    points = view.from_plane.to_plane((x + 1j * y[:, None]).ravel())
    heights = surface.heights(surface.cells_at(points)).reshape(len(y), len(x))
    middle = complex(x.mean(), y.mean())
    steps = (view.metres(middle, middle + step) for step in (1j * (y[1] - y[0]), x[1] - x[0]))
    south, east = np.gradient(heights, *steps)
    light = (1.4 + 2 * (east + south)) / np.sqrt(1 + 4 * (east**2 + south**2)) / 2
    shadow = np.zeros((*light.shape, 4))
    shadow[..., 3] = np.nan_to_num(0.55 * (0.95 - light).clip(0, 1))
    ax.imshow(shadow, extent=(left, right, bottom, top), zorder=1.1, aspect=view.aspect)


def _served(ax: Any, view: View, size: float, opacity: float) -> list[Any]:
    """The cells that are used, as far as their sites' ranges go."""
    roles = cell_roles(view.layer("served"))
    faces = [colors.to_rgba(CELL_COLOURS[role], opacity) for role in roles]
    edge = 0.7 * size if size > _SIZES[-1][1] and view.summary["served_share"] is None else 0
    polygons(
        ax, view.layer("served").geometry, facecolors=faces, edgecolors="#555555", linewidths=edge
    )
    meanings = {
        "inserted": "Served by a new site",
        "secured": "Served by a secured site",
        "standing": "Served by a site built already",
    }
    if view.summary["terrain"] and view.summary["served_share"] is None:  # Sight was not tested.
        meanings = {role: text.replace("Served by", "Cell of") for role, text in meanings.items()}
    return [
        Patch(fc=CELL_COLOURS[role], ec="#555555", label=meaning)
        for role, meaning in meanings.items()
        if (roles == role).any()
    ]


def _others(ax: Any, view: View, size: float) -> list[Any]:
    """The sites that are not used, with the outlines of all cells. A file may lack them."""
    if not hasattr(view.result, "diagram"):
        return []
    diagram = view.layer("diagram")
    others = diagram[diagram.role == "other"]
    dot = min(3.5, 90 / math.sqrt(len(diagram)))
    drawn = diagram if size > _SIZES[-1][1] else others
    polygons(
        ax,
        drawn.geometry,
        facecolors="none",
        edgecolors="#CFCFC8",
        linewidths=0.5 * size,
        zorder=0.9,
    )
    dots = ax.plot(*as_xy(_sites_of(view, others)).T, ".", c="#8A8A8A", ms=dot, label="Other site")
    return list(dots) if len(others) else []


def _standing(ax: Any, view: View, size: float) -> list[Any]:
    """The earlier links, and the earlier sites that this plan does not use."""
    links = view.layer("standing_links")
    sites = view.layer("standing_sites")
    handles = []
    for holds, look in (
        (True, {"c": STANDING, "lw": 1.2 * size, "label": "Link built already"}),
        (False, {"c": LOST, "ls": ":", "lw": 2, "zorder": 3, "label": "Earlier link that is lost"}),
    ):
        if in_view(ax, some := links.geometry[(links.fate == "holds") == holds]):
            handles += ax.plot(*lines(some), **look)
    ax.plot(sites.geometry.x, sites.geometry.y, "h", c=STANDING, ms=5 * size, mew=0)
    return handles


def _paths(ax: Any, view: View, size: float) -> list[Any]:
    """The baseline, dashed and with a ring at each of its sites, under the safe path."""
    figures = view.summary
    handles = []
    is_chain = kind_of(figures).is_chain
    name = "Traveller's path" if figures["terrain"] else "Safe path"
    routes = route_looks(figures, name if is_chain else f"{name}s")
    thinner = 0.55 if figures["terrain"] else 1.0
    is_single = is_chain and len(routes) == 1
    if len(view.layer("baseline_path")) and figures["n_inserted"]:
        cost = f"cost {price(figures['baseline_cost'])}"
        label = (
            f"Existing sites only: {count(figures['baseline_hops'], 'hop') if is_single else cost}"
        )
        dashes = {"c": BASELINE, "ls": "--", "lw": 1.3 * size}
        rings = {"marker": "o", "ms": 4 * size, "mfc": "white"}
        xy = lines(view.layer("baseline_path").geometry)
        handles += ax.plot(*xy, label=label, markevery=[], **dashes, **rings)
        ax.plot(*as_xy(_baseline_sites(view)).T, c=BASELINE, ls="", **rings)
    for route in routes if len(view.layer("path")) else ():
        label = f"{route.name}: {count(route.hops, 'hop')}" if route.hops else route.name
        xy = lines(view.layer("path").geometry[route.rows])
        handles += ax.plot(*xy, c=route.colour, lw=route.points * size * thinner, label=label)
    return handles


def _links(ax: Any, view: View, size: float) -> list[Any]:
    """The straight links: bold under terrain, where they are the lines of sight."""
    if not len(links := view.layer("links")):
        return []
    width = (1.7 if view.summary["terrain"] else 0.8) * size
    return list(ax.plot(*lines(links.geometry), c=LINK, lw=width, label="Link"))


def _towns(ax: Any, view: View) -> list[Any]:
    if not in_view(ax, towns := view.layer("places").geometry):
        return []
    return list(ax.plot(towns.x, towns.y, "s", c=TOWN, ms=3.5, mew=0, label="Other place"))


def _sites(ax: Any, view: View, steps: Sequence[Step], size: float) -> list[Any]:
    """A marker for each site of the plan."""
    handles = []
    rim = size if size > _SIZES[-1][1] else 0
    for roles, marker, colour, points, label in (
        (["standing"], "h", STANDING, 8 * size, "Site built already ({:,} used)"),
        (["secured"], "o", OLD, 8 * max(size, 0.5), "Existing site to secure ({:,})"),
        (["inserted"], "D", NEW, 7 * size, "New site to build ({:,})"),
        (_PLACES, "s", "black", 9 * max(size, 0.7), kind_of(view.summary).ends),
    ):
        if xy := [(step.x, step.y) for step in steps if step.role in roles]:
            look = {"c": colour, "ms": points, "mec": "white", "mew": rim}
            handles += ax.plot(*np.array(xy).T, marker, label=label.format(len(xy)), **look)
    if xy := [(step.x, step.y) for step in steps if step.to_build]:
        look = {"c": NEW, "ms": 9 * max(size, 0.7), "mec": "black", "mew": 1.5 * size}
        handles += ax.plot(
            *np.array(xy).T, "s", label=f"New site at a place to join ({len(xy):,})", **look
        )
    return handles[::-1]


def _names(places: Sequence[Step]) -> tuple[list[str], list[str]]:
    """The name of each place, or else its role, and the fonts that can draw them."""
    roles = [f"Place {x.label}" if x.role == "terminal" else x.role.title() for x in places]
    names = [_shortened(step.called or role) for step, role in zip(places, roles, strict=True)]
    family, lacking = families_for(names)
    if lost := [name for name in names if lacking & set(name)]:
        warn(f"No installed font can draw '{lost[0]}', so the map leaves it out. Install one.")
    return [role if x in lost else x for x, role in zip(names, roles, strict=True)], family


def _shortened(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _title(summary: Any, names: list[str]) -> str:
    """Write the title: the headline, the tolerance, the cost and any caveat, wrapped to fit."""
    facts = headline(summary)
    kind = kind_of(summary)
    if summary["tolerance_m"] is not None:
        facts += "; " + f"tolerance {allowance(summary['tolerance_m'])}".replace(" ", "\xa0")
    first = (
        [f"{kind.title}: {' to '.join(names)}", facts]
        if kind.is_chain
        else [f"{kind.title}: {facts}"]
    )
    cost = f"Cost {cost_details(summary)[0][1]}" if is_priced(summary) else None
    work = f"{count(n_to_build(summary), 'new site')} in all; total cost {total_price(summary)}"
    caveat = None if summary["tolerance_m"] is None else tolerance_caveat(summary)
    said = filter(None, [*first, work if summary["n_new_ends"] else None, cost, caveat])
    return "\n".join(textwrap.fill(line, _TITLE_WIDTH) for line in said).replace("\xa0", " ")


def _land(ax: Any, view: View) -> list[Any]:
    """Draw the land and the candidates of the rules, and return their legend entries."""
    handles = []
    for layer, label, face, edge in (
        (view.layer("build_within"), "Land to build on", "#DDEFE0", "#5E9C76"),
        (view.layer("no_build"), "No building", "#F0D3E0", "#AA285A"),
    ):
        if in_view(ax, layer.geometry):
            polygons(
                ax, layer.geometry, zorder=0.8, linewidths=0.6, facecolors=face, edgecolors=edge
            )
            handles.append(Patch(label=label, fc=face, ec=edge))
    if len(spots := view.layer("candidates")):
        size = min(4.5, 120 / math.sqrt(len(spots)))
        handles += ax.plot(
            spots.geometry.x, spots.geometry.y, "^", c="#009E73", ms=size, mew=0, label="Candidate"
        )
    return handles
