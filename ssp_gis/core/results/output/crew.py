"""A result's sites in WGS 84, in the formats that a field crew's devices open."""

from __future__ import annotations

import csv
import html
import io
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...common.errors import SspError
from ...common.language import tr
from ...common.phrases import printable
from ..steps import Step, step_before
from ..words import work_at
from .files import check_target, replacing
from .spreadsheet import as_id, as_text

Rows = Sequence[Mapping[str, Any]]

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'


def check_steps_target(path: Path, *, overwrite: bool) -> None:
    """Raise unless the name has a known ending and the file may be written."""
    if path.suffix.lower() not in _WRITERS:
        raise SspError(
            tr("Cannot export to {0}. End its name in .csv, .geojson, .kml or .gpx.").format(path)
        )
    check_target(path, overwrite=overwrite)


def write_steps(path: Path, steps: Sequence[Step], *, overwrite: bool) -> None:
    check_steps_target(path, overwrite=overwrite)
    with replacing(path, overwrite=overwrite) as scratch:
        scratch.write_bytes(steps_as(path.suffix, steps))


def steps_as(suffix: str, steps: Sequence[Step]) -> bytes:
    """The content of a file of this kind."""
    if any(step.lon is None for step in steps):
        raise SspError(
            tr("The sites have no CRS, so they have no place in WGS 84. Set their CRS first.")
        )
    return _WRITERS[suffix.lower()](steps).encode("utf-8", "replace")


def _rows(steps: Sequence[Step]) -> Rows:
    """The steps under the file's headers, without the columns that would be empty."""
    is_route = steps[0].served_m is not None
    in_tree = is_route or steps[0].role == "terminal"
    names = ["role", "name", "id", "lon", "lat", "distance_m", "door_m", "cost", "tolerance_m"]
    if is_route:
        names = [*(name for name in names if name not in ("door_m", "tolerance_m")), "served_m"]
    if any(step.to_build for step in steps):
        names.insert(1, "to_build")
    if steps[0].route is not None:
        names.insert(0, "route")
    if steps[0].mast_m is not None:
        names += ["ground_m", "mast_m", "clearance_m"]
    if any(step.tolerance_note for step in steps):
        names.append("tolerance_note")
    if in_tree:
        names.append("from_node")
    key = "node" if in_tree else "step"
    return [{key: step.number, **{name: getattr(step, name) for name in names}} for step in steps]


def _csv(steps: Sequence[Step]) -> str:
    """Write a row for each step, with names that no spreadsheet takes for a formula."""
    text = io.StringIO()
    rows = _rows(steps)
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    for row in rows:
        writer.writerow(
            {**row, "name": row["name"] and as_text(row["name"]), "id": as_id(row["id"])}
        )
    # Excel takes a file for UTF-8 only if it has the byte-order mark.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _geojson(steps: Sequence[Step]) -> str:
    """Write a point for each step, with its row as the properties."""
    rows = _rows(steps)
    points = ({"type": "Point", "coordinates": [row["lon"], row["lat"]]} for row in rows)
    features = [
        {"type": "Feature", "properties": row, "geometry": at} for row, at in zip(rows, points)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def _kml(steps: Sequence[Step]) -> str:
    """Write folders of the sites, the paths and the links, for Google Earth."""
    sites = []
    for step, row in zip(steps, _rows(steps)):
        point = f"<Point><coordinates>{step.lon:.8f},{step.lat:.8f}</coordinates></Point>"
        sites.append(_placemark(_title(step), _data(row) + point))
    paths = []
    for k, (name, line) in enumerate(_paths(steps)):
        colour = "ff7733aa" if k and steps[0].route is not None else "ff00d7ff"
        paths.append(_placemark(_xml(name), _line(line, colour)))
    links = [
        _link(step_before(steps, k), x) for k, x in enumerate(steps) if x.distance_m is not None
    ]
    folders = "".join(
        f"<Folder><name>{_xml(name)}</name>\n{''.join(marks)}</Folder>"
        for name, marks in ((tr("Sites"), sites), (tr("Path"), paths), (tr("Links"), links))
        if marks
    )
    return (
        f'{_XML}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>\n'
    )


def _link(tail: Step, head: Step) -> str:
    """Write a link as a straight line. Under terrain it runs from antenna to antenna."""
    ends = [
        [x.lon, x.lat] + ([] if x.ground_m is None else [x.ground_m + (x.mast_m or 0)])
        for x in (tail, head)
    ]
    name = tr("{0} to {1}").format(*(f"{x.label} {x.called or ''}".strip() for x in (tail, head)))
    data = _data({"length_m": head.distance_m, "clearance_m": head.clearance_m})
    return _placemark(_xml(name), _line(ends, "ff8c2c56", data))


def _line(vertices: Sequence[Sequence[Any]], colour: str, data: str = "") -> str:
    """Write a line on the ground, or in the air if its vertices have heights above sea level."""
    style = f"<Style><LineStyle><color>{colour}</color><width>3</width></LineStyle></Style>"
    in_the_air = len(vertices[0]) == 3
    how = "<altitudeMode>absolute</altitudeMode>" if in_the_air else "<tessellate>1</tessellate>"
    form = "{:.8f},{:.8f}" + ",{:.2f}" * in_the_air
    places = " ".join(form.format(*vertex) for vertex in vertices)
    return f"{style}{data}<LineString>{how}<coordinates>{places}</coordinates></LineString>"


def _data(row: Mapping[str, Any]) -> str:
    data = (f'<Data name="{k}"><value>{_xml(value)}</value></Data>' for k, value in _facts(row))
    return f"<ExtendedData>{''.join(data)}</ExtendedData>"


def _placemark(name: str, content: str) -> str:
    return f"<Placemark><name>{name}</name>{content}</Placemark>\n"


def _gpx(steps: Sequence[Step]) -> str:
    """Write a waypoint for each step, and a track for each path."""
    parts = []
    for step, row in zip(steps, _rows(steps)):
        facts = _xml(", ".join(f"{key}: {value}" for key, value in _facts(row)))
        inner = f"<name>{_title(step)}</name><desc>{facts}</desc><type>{step.role}</type>"
        parts.append(f'<wpt lat="{step.lat:.8f}" lon="{step.lon:.8f}">{inner}</wpt>\n')
    for name, line in _paths(steps):
        points = "".join(f'<trkpt lat="{lat:.8f}" lon="{lon:.8f}"/>' for lon, lat in line)
        parts.append(f"<trk><name>{_xml(name)}</name><trkseg>{points}</trkseg></trk>\n")
    root = 'gpx version="1.1" creator="ssp_gis" xmlns="http://www.topografix.com/GPX/1/1"'
    return f"{_XML}<{root}>\n{''.join(parts)}</gpx>\n"


def _paths(steps: Sequence[Step]) -> list[tuple[str, list[Sequence[float]]]]:
    """A name and a line for the path, or for each route or branch of it."""
    lines: list[list[Sequence[float]]] = []
    for way in (step.way for step in steps if step.way):
        if lines and list(lines[-1][-1]) == list(way[0]):
            lines[-1] += way[1:]
        else:
            lines.append(list(way))
    name = tr("Route {0}") if steps[0].route is not None else tr("Branch {0}")
    return [(name.format(k) if len(lines) > 1 else tr("Path"), x) for k, x in enumerate(lines, 1)]


def _facts(row: Mapping[str, Any]) -> list[tuple[str, Any]]:
    return [(k, v) for k, v in row.items() if v is not None and k not in ("name", "lon", "lat")]


def _title(step: Step) -> str:
    """A step's title in XML, as in "3 New site" or "4 Secure: Morton"."""
    title = f"{step.label} {work_at(step)}"
    return _xml(f"{title}: {step.called}" if step.called else title)


def _xml(value: Any) -> str:
    return html.escape(printable(value), False)


_WRITERS = {".csv": _csv, ".geojson": _geojson, ".json": _geojson, ".kml": _kml, ".gpx": _gpx}
