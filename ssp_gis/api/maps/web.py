"""A corridor or a tree on a folium map, by geopandas."""

from __future__ import annotations

import html
from collections.abc import Iterator, Mapping
from typing import Any

import folium
import geopandas as gpd
import shapely

from ...core.common.phrases import price, printable
from ...core.results.kinds import kind_of
from ...core.results.steps import AGAIN
from ...core.results.words import work_at
from .colours import (
    BASELINE,
    CELL_COLOURS,
    GAP,
    LINK,
    LOST,
    NEW,
    OLD,
    STANDING,
    cell_roles,
    route_looks,
)

_TILES = "Esri.WorldTopoMap"
"""OpenStreetMap's own refuse a page that is opened from a file, and CARTO's need a key."""
_SITE_COLOURS = {"inserted": NEW, "secured": OLD, "standing": STANDING}


def web_map(result: Any, options: Mapping[str, Any]) -> Any:
    """The caller's `options` go to every layer, in place of ours."""
    page: Any = options.get("m")
    middle = result._steps()[0].lon
    for name, layer, look in _layers(result):
        if len(layer):
            own = {"name": name, "tiles": _TILES, "tooltip": False, "highlight": False, **look}
            shown = layer if middle is None else _around(layer.to_crs(4326), middle)
            page = shown.explore(**{**own, **options, "m": page})
    if options.get("m") is None:
        folium.LayerControl().add_to(page)
    return page


def _around(layer: gpd.GeoDataFrame, longitude: float) -> gpd.GeoDataFrame:
    """Let a layer's longitudes run on past 180°, so that no shape is torn there."""

    def unwrapped(xy: Any) -> Any:
        return xy - [360, 0] * ((xy - longitude) / 360).round()

    return layer.set_geometry(shapely.transform(layer.geometry.array, unwrapped), crs=layer.crs)


def _layers(result: Any) -> Iterator[tuple[str, gpd.GeoDataFrame, dict[str, Any]]]:
    """Yield each layer's name, rows and look, from the bottom up. Only the sites have columns."""

    def drawn(name: str, layer: Any, colour: Any, **style: Any) -> Any:
        return name, layer[["geometry"]], {"color": colour, "style_kwds": style}

    planar = result._planar
    is_route = kind_of(result.summary).is_route
    if not is_route:
        fills = [CELL_COLOURS[role] for role in cell_roles(planar("served"))]
        yield drawn(
            "Ground served", planar("served"), fills, color="#555555", weight=1, fillOpacity=0.55
        )
        yield drawn("Study area", planar("study_area"), "#333333", fill=False, weight=1)
    yield drawn("Land to build on", planar("build_within"), "#5E9C76", weight=1, fillOpacity=0.15)
    yield drawn("No building", planar("no_build"), "#AA285A", weight=1, fillOpacity=0.2)
    earlier = [STANDING if fate == "holds" else LOST for fate in planar("standing_links").fate]
    yield drawn("Links built already", planar("standing_links"), earlier, weight=2)
    served = planar("stretches")["served"].astype(bool)
    if is_route:
        yield drawn("Served", planar("stretches")[served], OLD, weight=4)
    else:
        yield drawn(
            "Existing sites only", planar("baseline_path"), BASELINE, weight=2, dashArray="6"
        )
        for route in route_looks(result.summary, "Path"):
            yield drawn(route.name, planar("path")[route.rows], route.colour, weight=route.pixels)
    yield drawn("Links", planar("links"), LINK, weight=2)
    yield drawn("Gaps", planar("stretches")[~served], GAP, weight=5)
    steps = [step for step in result._steps() if step.role != AGAIN]
    columns = {
        "No.": [step.label for step in steps],
        "Work": [work_at(step) for step in steps],
        # A tooltip is HTML, and folium passes its page through a template.
        "Name": [html.escape(printable(x.called or "")).replace("{", "&#123;") for x in steps],
        "Cost": ["unknown" if step.cost is None else price(step.cost) for step in steps],
    }
    points = gpd.points_from_xy([x.x for x in steps], [x.y for x in steps])
    look = {
        "color": [NEW if x.to_build else _SITE_COLOURS.get(x.role, "black") for x in steps],
        "tooltip": list(columns),
        "marker_kwds": {"radius": 6},
        "style_kwds": {"color": "white", "weight": 1, "fillOpacity": 1},
    }
    yield "Sites", gpd.GeoDataFrame(columns, geometry=points, crs=result.planar_crs), look
