"""JSON: GeoJSON and its kin go to GDAL, and in any other the list with locations is sought."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ....core.common.errors import SspError
from ....geo.notes import one_line
from ...records import Options, Records
from ...tables.text import as_utf8
from ..gdal import reading
from ..vector import note_if_partial, read_vector
from .json_polygons import blank_broken, with_esri_rings
from .json_records import read_lists
from .markup import content_of
from .osm import osm_records

_TYPES = "Feature(Collection)?|Topology|GeometryCollection|(Multi)?(Point|LineString|Polygon)"
_COLLECTION = rb'\s*\{\s*"type"\s*:\s*"FeatureCollection"'
# GDAL fetches a CRS whose type is one of these words, which escapes could hide.
_MAYBE_LINK = rb"""["'](?i:link|url)(?![\w ]*["']\s*:)|\\u00[4-7]"""
_GAP = re.compile(r"[\s\x1e\x1a\0]*")


def read_json(path: Path, options: Options, copy: Path) -> Records:
    """Read any JSON: GeoJSON or Esri JSON by GDAL, from `copy` if mended; the rest as records."""
    original = content_of(path)
    data, _, notes = as_utf8(original, options.encoding)
    exceeded = re.search(rb'"exceededTransferLimit"\s*:\s*true', data) is not None
    totals = re.findall(rb'"(?:numberMatched|totalFeatures)"\s*:\s*(\d{1,15})', _ends(data))
    esri_features = []
    if re.match(_COLLECTION, data) and not (options.polygons or re.search(_MAYBE_LINK, data)):
        kind = "GeoJSON"  # Most files need not be parsed twice.
    else:
        documents, changed = _documents(data, notes)
        top = documents[0] if len(documents) == 1 else documents
        layers = [documents[0]] if _gdal_kind(documents[0]) else list(_layers_within(top, 4))
        if len(layers) != 1:
            records = _plain(top, options)
            records.notes += notes
            return records
        kind = _gdal_kind(layers[0])
        if options.polygons and kind == "GeoJSON":
            changed |= blank_broken(documents)
        elif options.polygons and not options.lines:
            esri_features = layers[0]["features"]
        if "features" in layers[0] and len(documents) == 1:
            if changed or layers[0] is not top or b'"FeatureCollection"' not in data[:1000]:
                data = json.dumps(_regular(layers[0], kind)).encode()
        elif changed:
            data = "\n".join(json.dumps(document) for document in documents).encode()
        del documents, top, layers
    if data != original or path.suffix.lower() not in (".json", ".geojson"):
        (path := copy).write_bytes(data)
    records = read_vector(path, kind, options)
    if esri_features:
        with reading(kind):
            with_esri_rings(records, esri_features)
    records.notes += notes
    if exceeded:
        note_if_partial(records, "exceededTransferLimit is set")
    elif totals and int(totals[0]) > len(records.table):
        note_if_partial(records, f"{int(totals[0]):,} features matched")
    return records


def _ends(data: bytes) -> bytes:
    return data[:4096] + data[-4096:]


def _documents(data: bytes, notes: list[str]) -> tuple[list[Any], bool]:
    """Parse the file's JSON values, and tell whether a link to a CRS was taken out of them."""
    links = []

    def unlinked(members: dict[str, Any]) -> dict[str, Any]:
        """Remove an object's link to a CRS, which GDAL would fetch, but keep any EPSG code."""
        for key in [key for key in members if key[:3].lower() == "crs"]:
            crs = json.dumps(members[key]) if isinstance(members[key], dict) else ""
            if re.search(r'(?i)"type[^"]*": "(link|url)', crs):
                links.append(crs)
                del members[key]
                if code := re.search(r"(?i)epsg(?:/0)?[/:](\d+)", crs):
                    members["crs"] = {"type": "name", "properties": {"name": f"EPSG:{code[1]}"}}
                elif len(links) == 1:
                    notes.append("Its CRS is a link, which was not followed. --crs names the CRS.")
        return members

    text = data.decode()
    documents = []
    decoder = json.JSONDecoder(object_hook=unlinked, strict=False)
    with reading("JSON"):
        end = 0
        while (gap := _GAP.match(text, end)) and gap.end() < len(text):
            try:
                document, end = decoder.raw_decode(text, gap.end())
            except json.JSONDecodeError:
                # GDAL forgives more, such as a comma after the last feature.
                if b'"FeatureCollection"' in _ends(data) and not re.search(_MAYBE_LINK, data):
                    return [{"type": "FeatureCollection"}], False
                raise
            documents.append(document)
    return documents or [{}], bool(links)


def _gdal_kind(top: Any) -> str:
    """Name the format of a JSON value, "GeoJSON" or "Esri JSON", or return "" for neither."""
    if not isinstance(top, dict):
        return ""
    if re.fullmatch(_TYPES, str(top.get("type")), re.IGNORECASE):
        return "GeoJSON"
    features = top.get("features")
    if isinstance(features, list) and "geometryType" in top:
        return "Esri JSON"
    first = features[0] if isinstance(features, list) and features else None
    if isinstance(first, dict) and "geometry" in first:
        return "Esri JSON" if "attributes" in first else "GeoJSON" * ("properties" in first)
    return ""


def _layers_within(value: Any, depth: int) -> Iterator[dict[str, Any]]:
    """The collections of points that a reply wraps in something else."""
    if isinstance(value, dict) and "features" in value and _gdal_kind(value):
        if re.search(r'"x"|Point"', json.dumps(_shape_in(value))):
            yield value
    elif depth and isinstance(value, dict | list):
        for member in value.values() if isinstance(value, dict) else value[:100]:
            yield from _layers_within(member, depth - 1)


def _shape_in(layer: dict[str, Any]) -> Any:
    with reading("JSON"):
        return next(filter(None, (feature.get("geometry") for feature in layer["features"])), {})


def _regular(layer: dict[str, Any], kind: str) -> dict[str, Any]:
    """Add the leading members by which GDAL knows a collection. Older versions need them all."""
    if kind == "GeoJSON":
        return {"type": "FeatureCollection", "features": [], **layer}
    if layer.get("transform"):
        raise SspError(
            "Its coordinates are quantized: they count steps of a 'transform', and are not "
            "places. Download the layer again without quantizationParameters."
        )
    with reading(kind):
        shape = _shape_in(layer)
        named = {
            "rings": "Polygon",
            "curveRings": "Polygon",
            "paths": "Polyline",
            "points": "Multipoint",
        }
        word = next((named[key] for key in named if key in shape), "Point")
        names = [name for f in layer["features"][:100] for name in f.get("attributes") or ()]
        crs = layer.get("spatialReference") or shape.get("spatialReference") or {}
        if crs.get("wkid") in (102100, 102113):
            crs = {"wkid": 3857}
        elif "wkt2" in crs and not (crs.get("wkid") or crs.get("latestWkid")):
            crs = {"wkt": crs["wkt2"]}  # GDAL reads both dialects, but only under this name.
    first = {"geometryType": f"esriGeometry{word}", "spatialReference": crs}
    if "fields" not in layer:
        first["fieldAliases"] = {name: name for name in names}
    return first | layer | {"spatialReference": crs}


def _plain(top: Any, options: Options) -> Records:
    """Read JSON that is not for GDAL: an Overpass reply, a server's error, or plain records."""
    if isinstance(top, dict):
        if "osm3s" in top or (isinstance(top.get("elements"), list) and "generator" in top):
            return osm_records(top.get("elements", []), top.get("remark"), options)
        if (
            top.get("error")
            and len(top) <= 4
            and not any(isinstance(v, list) for v in top.values())
        ):
            error = top["error"]
            said = one_line(error.get("message", error) if isinstance(error, dict) else error)
            raise SspError(f"It is a server's report of an error ({said}). Download it again.")
    return read_lists(top, options)
