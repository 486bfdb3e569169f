"""The default QGIS style of each layer: a file in `styles/`, or one made to fit the result.

A map in degrees or in Mercator tears at 180°, and QGIS joins the vertices on either side of the
tear the long way round. So a style leaves out the *seam*, a thin strip along that meridian.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...common.arrays import Array
from ...earth.projection import LONLAT
from ...ground.diagram import Diagram
from ..kinds import kind_of
from .tables import Table

_FOLDER = Path(__file__).parents[3] / "styles"

_ONLY_WITH = r"(?s) *<!-- with {0} -->\n.*?<!-- end -->\n"
"""A part of a style that only some results need in their legend."""
_NUMBER = "to_string(&quot;step&quot;)"
_MOST_CLASSES = 12
_VIRIDIS = np.array([(253, 231, 37), (94, 201, 98), (33, 145, 140), (59, 82, 139), (68, 1, 84)])
_SEAM_STEPS = 100
_LEAST_HALF_WIDTH = 1e-4
"""In degrees. It is some metres, by which two datums may disagree on where 180° is."""
_BOW = 0.05
"""Times the square of a step: the degrees by which a side may bow from its meridian, amply."""

# Each polygon holds those of fewer hops, so the largest is drawn first.
_REACH = """<qgis version="3.22.0" styleCategories="Symbology|Labeling|Rendering" labelsEnabled="0">
  <renderer-v2 type="graduatedSymbol" attr="hops" enableorderby="1">
    <ranges>{ranges}</ranges>
    <symbols>{symbols}</symbols>
    <orderby><orderByClause asc="0" nullsFirst="0">"hops"</orderByClause></orderby>
  </renderer-v2>
  <layerOpacity>0.8</layerOpacity>
</qgis>
"""
_RANGE = '<range symbol="{k}" lower="{low}" upper="{high}" label="{label}" render="true"/>'
_FILL = """
      <symbol type="fill" name="{k}" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="{colour},255"/>
            <Option type="QString" name="outline_color" value="255,255,255,{edge}"/>
            <Option type="QString" name="outline_width" value="0.15"/>
            <Option type="QString" name="joinstyle" value="round"/>
          </Option>
        </layer>
      </symbol>"""
_GENERATED = """
        <layer class="GeometryGenerator" enabled="1">
          <Option type="Map">
            <Option type="QString" name="SymbolType" value="{0}"/>
            <Option type="QString" name="geometryModifier" value="{1}"/>
          </Option>
          <symbol type="{2}" name="@{3}@0" alpha="1">{4}</symbol>
        </layer>
      </symbol>"""


def hop_classes(most: int) -> list[tuple[int, int]]:
    """The first and last count of each class from 1 to `most`, in round steps."""
    steps = (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))
    step = next(step for step in steps if step * _MOST_CLASSES >= most)
    return [(low, min(low + step - 1, most)) for low in range(1, most + 1, step)]


def _reach_style(reach: Table) -> str:
    """Write the QML that colours a reach map by classes of hops."""
    most = int(reach.columns["hops"].max(initial=1))
    classes = hop_classes(most)
    ranges = ""
    symbols = ""
    edge = min(255, 3000 // most)  # The lines of many hops would wash out the colours.
    for k, (low, high) in enumerate(classes):
        at = k / max(len(classes) - 1, 1) * (len(_VIRIDIS) - 1)
        colour = (round(np.interp(at, range(len(band)), band)) for band in _VIRIDIS.T)
        label = f"{low} to {high}" if low < high else str(low)
        label += " hop" if high == 1 else " hops"
        ranges += _RANGE.format(k=k, low=low, high=high, label=label)
        symbols += _FILL.format(k=k, colour=",".join(map(str, colour)), edge=edge)
    return _REACH.format(ranges=ranges, symbols=symbols)


def renumbered(style: str, key: str) -> str:
    """Turn a style into a tree's, with the `key` "node", or into a corridor's, with "step"."""
    swaps = [("step", "node"), ("Start and end", "Place to join")]
    for old, new in swaps if key == "node" else [pair[::-1] for pair in swaps]:
        style = re.sub(rf'("|&quot;){old}\1', rf"\g<1>{new}\1", style)
    return style


def _crosses(lonlat: Array) -> bool:
    """Whether a line through these points passes 180°."""
    return bool((abs(np.diff(lonlat.real)) > 180).any())


def seam_through(diagram: Diagram, rings: list[Array]) -> str | None:
    """The seam as WKT in the plane, from end to end of the study area, if a ring crosses it."""
    seen = [diagram.ground.lonlat(ring) for ring in rings]
    if not any(map(_crosses, seen)):
        return None
    poles = np.array([-90j, 90j])
    planar_poles = diagram.toolkit.transform(poles, LONLAT, str(diagram.crs))
    poles, planar_poles = (ends[np.isfinite(planar_poles)] for ends in (poles, planar_poles))
    latitudes = np.concatenate([*seen, poles[diagram.area.covers(planar_poles)]]).imag
    low = np.nanmin(latitudes)
    high = np.nanmax(latitudes)
    step = (high - low) / _SEAM_STEPS
    along = 1j * np.linspace(low - step, high + step, _SEAM_STEPS + 1).clip(-90, 90)
    side = 180 - max(_BOW * step**2, _LEAST_HALF_WIDTH)
    ring = np.concatenate([side + along, -side + along[::-1], side + along[:1]])
    planar = diagram.toolkit.transform(ring, LONLAT, str(diagram.crs))
    if not np.isfinite(planar).all():
        return None
    return "POLYGON((" + ",".join(f"{z.real:.1f} {z.imag:.1f}" for z in planar) + "))"


def _without_seam(name: str, style: str, seam: str) -> str:
    """Have each line and fill draw its shape less the seam. The area keeps only its own outline."""
    shape = "$geometry"
    if name == "study_area":
        shape = "boundary($geometry)"
        style = _as_a_line(style)

    def wrapped(symbol: re.Match[str]) -> str:
        opening, kind, number, layers = symbol.groups()
        cut = f"difference({shape}, geom_from_wkt('{seam}'))"
        outer = opening.replace('"line"', '"fill"') if name == "study_area" else opening
        return outer + _GENERATED.format(kind.title(), cut, kind, number, layers)

    return re.sub(
        r'(?s)(<symbol type="(fill|line)" name="(\d+)"[^>]*>)(.*?)</symbol>', wrapped, style
    )


def _as_a_line(style: str) -> str:
    """An outline with no fill, as the same line."""
    style = re.sub(r'.*name="(color|style)".*\n', "", style).replace("outline_", "line_")
    return style.replace('"fill"', '"line"').replace("SimpleFill", "SimpleLine")


def _style(name: str, tables: Mapping[str, Table]) -> str:
    """Read a layer's QML, and fit it to the result's kind and rules."""
    if name == "reach":
        return _reach_style(tables[name])
    summary = tables["summary"].columns
    in_force = (summary.get("rules", [None])[0] or "").split(", ")
    if name == "cells" and {"served", "stretches"} & set(
        tables
    ):  # Only the ground that is served is shaded.
        name = "cells_outline"
    if name == "path" and "route" in tables[name].columns:
        name = "path_backup"
    text = renumbered((_FOLDER / f"{name}.qml").read_text("utf-8"), kind_of(summary).key)
    if kind_of(summary).is_route:  # It has no places to join.
        text = re.sub(r' *<rule [^>]*label="Place to join"[^>]*>\n', "", text)
    if "built" not in in_force:
        text = re.sub(_ONLY_WITH.format("built"), "", text)
    if not summary.get("n_new_ends", [0])[0]:
        text = re.sub(_ONLY_WITH.format("new ends"), "", text)
    if "backup" in in_force:  # As in the report, a number on the second route has a b.
        text = text.replace(_NUMBER, f"{_NUMBER} || if(attribute('route') = 2, 'b', '')")
    if name == "sites" and len(radii := tables["wavefront"].columns["radius_m"]):
        # The dots shrink with the gaps between the sites, which the empty disks measure.
        text = re.sub(r"'gap_m', \d+", f"'gap_m', {np.median(radii):.6g}", text)
    return text


def style_table(tables: Mapping[str, Table], seams: Mapping[str, str]) -> Table:
    """The `layer_styles` table, from which QGIS takes each layer's default style.

    `seams` has, for each layer that crosses 180°, the strip that is not to be drawn.
    """
    styled = [name for name in tables if name == "reach" or (_FOLDER / f"{name}.qml").exists()]
    styles = {name: _style(name, tables) for name in styled}
    styles.update({k: _without_seam(k, styles[k], seams[k]) for k in styled if k in seams})
    values = {
        "f_table_catalog": [""] * len(styled),
        "f_table_schema": [""] * len(styled),  # QGIS does not match a NULL here.
        "f_table_name": styled,
        "f_geometry_column": ["geom"] * len(styled),
        "styleName": styled,
        "styleQML": list(styles.values()),
        "styleSLD": [""] * len(styled),
    }
    columns = {name: np.array(column, object) for name, column in values.items()}
    columns["useAsDefault"] = np.ones(len(styled), bool)
    for name in ("description", "owner", "ui", "update_time"):
        columns[name] = np.full(len(styled), None, object)
    return Table(None, None, columns)
