"""KML, made plain for GDAL, whose two drivers make a layer of each folder.

One of them drops ExtendedData and the other cuts it to 32 bits, so that is read here.
"""

from __future__ import annotations

import contextlib
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import shapely

from ....core.common.errors import SspError
from ....geo.notes import listing, one_line
from ...records import Options, Records
from ...tables.types import exact_column
from ..kinds import points_elsewhere
from ..vector import read_vector
from .markup import content_of, parse, write

_FOLDERS = ("kml", "Document", "Folder")
_WHOLE = ("int", "uint", "short", "ushort")
_POSITION = re.compile(r"[-+.\deE]+(,[-+.\deE]+){1,2},?")
_TRUTH = {"1": True, "true": True, "0": False, "false": False}

Placemark = tuple[str | None, dict[str, str | None]]
"""A placemark's description, and its data by name."""


def read_kml(path: Path, options: Options, copy: Path) -> Records:
    """Read KML by way of `copy`, where a placemark's description is a key to join its data by."""
    root, notes = parse(content_of(path), "KML", options.encoding)
    for element in root.iter():
        element.tag = element.tag.removeprefix("kml:")
    if root.find(".//NetworkLink") is not None:
        if root.find(".//Placemark") is None:
            raise points_elsewhere("a KML NetworkLink")
        notes.append("Its NetworkLink was not followed, so whatever lies behind it is missing.")
    types = {
        f.get("name", ""): f.get("type", "").rpartition(":")[2] for f in root.iter("SimpleField")
    }
    if options.polygons:
        for mark in root.iter("Placemark"):
            _make_rings_plain(mark)
    marks = {mark: _emptied(mark, k) for k, mark in enumerate(list(root.iter("Placemark")))}
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in ("Schema", "NetworkLink")]
    folders = _merge_folders(root, options)
    taken = {name.lower() for _, data in marks.values() for name in data}
    for name, folder in folders:
        for mark in folder:
            marks[mark][1]["kml_folder" if "folder" in taken else "folder"] = name or None
    write(root, copy, "KML")
    records = read_vector(copy, "KML", options)
    if folders:
        records.layer = options.layer or listing(name for name, _ in folders)
    if marks and len(records.table):
        _join(records.table, list(marks.values()), types)
    if not options.polygons and records.geometry is not None:
        _drop_outlines(records)
    records.notes += notes
    return records


def _make_rings_plain(mark: ElementTree.Element) -> None:
    """Rewrite, or refuse, the forms that one of GDAL's drivers would lose in silence."""
    for element in mark.iter("coordinates"):
        element.text = re.sub(r"\s*,\s*", ",", element.text or "")
        tuples = element.text.split()
        if not (tuples and all(map(_POSITION.fullmatch, tuples))):
            raise SspError(
                f"The coordinates of its placemark '{one_line(mark.findtext('name') or '?')}' are "
                "not longitudes and latitudes. Draw it again, or remove it."
            )
    for ring in [*mark.iterfind("LinearRing"), *mark.iterfind(".//MultiGeometry/LinearRing")]:
        ring.tag = "LineString"
    for polygon in mark.iter("Polygon"):
        for boundary in polygon.findall("innerBoundaryIs"):  # One each, as the standard has it.
            polygon.remove(boundary)
            for ring in boundary.iterfind("LinearRing"):
                ElementTree.SubElement(polygon, "innerBoundaryIs").append(ring)


def _merge_folders(
    root: ElementTree.Element, options: Options
) -> list[tuple[str, list[ElementTree.Element]]]:
    """Leave as one layer the folders that hold sites, if there are several, and return them."""

    def name_of(folder: ElementTree.Element) -> str:
        return (folder.findtext("name") or "").strip()

    within = [root]
    if options.layer is not None:
        within = [e for e in root.iter() if e.tag in _FOLDERS and name_of(e) == options.layer]
    holders = dict.fromkeys(e for top in within for e in top.iter() if e.tag in _FOLDERS)
    if options.polygons:  # All of them, so that no zone is lost, not even one drawn as a line.
        folders = [e for e in holders if e.find("Placemark") is not None]
        fewest = 1
    else:
        folders = [e for e in holders if e.find("Placemark//Point") is not None]
        folders = folders or [e for e in holders if e.find("Placemark//Polygon") is not None]
        # A folder that is named, and has sites of its own, is GDAL's layer of that name.
        named = [e for e in folders if name_of(e) == options.layer]
        folders = named or folders
        fewest = 1 if options.layer and not named else 2
    if len(folders) < fewest:
        return []
    found = [(name_of(folder), folder.findall("Placemark")) for folder in folders]
    root[:] = [document := ElementTree.Element("Document")]
    ElementTree.SubElement(document, "name").text = options.layer or "sites"
    document.extend(mark for _, marks in found for mark in marks)
    return found


def _drop_outlines(records: Records) -> None:
    """Drop each polygon around a pin of the same name, since both are one site."""
    shapes = np.asarray(records.geometry)
    table = records.table
    names = next((table[n] for n in table.columns if n.lower() == "name"), None)
    kinds = shapely.get_dimensions(shapes)
    areas = np.flatnonzero(kinds == 2)
    pins = np.flatnonzero(kinds == 0)
    if names is None or not len(areas) or not len(pins):
        return
    area, pin = shapely.STRtree(shapes[pins]).query(shapes[areas], "intersects")
    words = names.fillna("").to_numpy(object)
    twice = areas[area][(words[areas[area]] == words[pins[pin]]) & (words[pins[pin]] != "")]
    keep = ~np.isin(np.arange(len(shapes)), twice) | (shapely.get_type_id(shapes) == 7)
    if not keep.all():
        records.keep(keep)
        records.notes.append("Outlines around a pin of the same name were left out.")


def _join(table: pd.DataFrame, placemarks: list[Placemark], types: dict[str, str]) -> None:
    """Give each row its placemark's description and ExtendedData, in place."""
    built_in = {str(name).lower(): name for name in table.columns}
    numbers = pd.to_numeric(table[built_in["description"]], errors="coerce")
    marks = [(None, {}) if pd.isna(k) else placemarks[int(k)] for k in numbers]
    table[built_in["description"]] = [description for description, _ in marks]
    for name in dict.fromkeys(name for _, data in marks for name in data):
        column = _typed([data.get(name) for _, data in marks], types.get(name, ""))
        if name.lower() in ("name", "description"):
            own = table[built_in[name.lower()]]
            name = f"{name}_1" if (own.fillna("") != "").any() else own.name
        elif name.lower() in built_in:
            del table[built_in.pop(name.lower())]
        table[name] = column.array


def _emptied(mark: ElementTree.Element, number: int) -> Placemark:
    """Take out and return a placemark's description and data, leaving `number` as its key."""
    data = {item.get("name"): item.findtext("value") for item in mark.iter("Data")}
    data |= {item.get("name"): item.text for item in mark.iter("SimpleData")}
    for item in mark.iterfind("ExtendedData/*"):
        if item.tag not in ("Data", "SchemaData") and not len(item):
            data[item.tag.rpartition(":")[2]] = item.text
    written = mark.find("description")
    description = None if written is None else "".join(written.itertext()).strip()
    mark[:] = [child for child in mark if child.tag not in ("ExtendedData", "description")]
    ElementTree.SubElement(mark, "description").text = str(number)
    return description, {name: (text or "").strip() or None for name, text in data.items() if name}


def _typed(texts: list[str | None], kind: str) -> pd.Series:
    """The values in their declared type, or as text if one does not fit it."""

    def values(convert: Any) -> list[Any]:
        return [None if text is None else convert(text) for text in texts]

    with contextlib.suppress(ValueError, KeyError, OverflowError, TypeError):
        if kind in _WHOLE:
            return exact_column(values(int), int)
        if kind in ("float", "double"):
            return pd.Series(values(float), dtype=float)
        if kind in ("bool", "boolean"):
            return exact_column(values(lambda text: _TRUTH[text.lower()]), bool)
    return pd.Series(texts)
