"""Tell a file's format by its first bytes."""

from __future__ import annotations

import codecs
import re

from ...core.common.errors import SspError
from ..tables.text import empty_file, not_a_sites_file
from . import shapefile

HEAD = 2**15
"""How many bytes `kind_of` needs."""

SUFFIXES = {
    ".zip": "ZIP",
    ".kmz": "ZIP",
    ".xlsx": "ZIP",
    ".ods": "ZIP",
    ".gpkg": "GeoPackage",
    ".fgb": "FlatGeobuf",
    ".parquet": "GeoParquet",
    ".geoparquet": "GeoParquet",
    ".geojson": "JSON",
    ".json": "JSON",
    ".kml": "KML",
    ".gpx": "GPX",
    ".gml": "GML",
    ".osm": "OpenStreetMap",
    ".mif": "MapInfo",
    ".shp": "shapefile",
}
_SIGNATURES = {
    rb"PK\x03\x04|PK\x05\x06": "ZIP",
    rb"\x1f\x8b": "gzip",
    rb"BZh\d1AY&SY": "bzip2",
    rb"\xfd7zXZ\0": "xz",
    rb"SQLite format 3\0": "GeoPackage",
    rb"fgb\x03": "FlatGeobuf",
    rb"PAR1": "GeoParquet",
    rb"\0\0\x27\x0a": "shapefile",
}
_UNREAD = {
    rb"\xd0\xcf\x11\xe0": "an old or locked Office file. Save it as .xlsx or CSV",
    rb".{257}ustar[ \0]": "a tar archive. Unpack it, and pass the file in it",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive. Unpack it, and pass the file in it",
    rb"\0.{5}OSMHeader": "OpenStreetMap PBF. Save the sites that you need as OSM XML or GeoJSON",
    rb"\0\x01\0\0Standard ": "an Access file or Personal Geodatabase. Save it as a GeoPackage",
}
# GDAL looks for these anywhere in a file's first lines, whatever the file seems to be.
_POINTERS = r'<(OGRVRTDataSource|VRTDataset|OGRWFSDataSource|GDAL_WM|(\w+:)?WFS_Capab)|"gdal_stream'
_BYTE_ORDER_MARKS = codecs.BOM_UTF8 + codecs.BOM_UTF16
_ROOTS = {"kml": "KML", "gpx": "GPX", "osm": "OpenStreetMap"}


def points_elsewhere(what: str) -> SspError:
    return SspError(
        f"It is {what}, which names other files or addresses, and those are never opened. Pass "
        "the file that holds the sites."
    )


def kind_of(head: bytes, suffix: str) -> str:
    """Name a file's format by its first bytes, or "table". Refuse those that are not read."""
    if not head:
        raise empty_file()
    if suffix.lower() in shapefile.PARTS:
        return "shapefile"
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, head):
            return kind
    for signature, what in _UNREAD.items():
        if re.match(signature, head, re.DOTALL):
            raise SspError(f"It is {what}.")
    # Markup is ASCII in every encoding, once the zero bytes and a byte-order mark are gone.
    text = head.replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS).decode("latin-1").lstrip()
    if written := _kind_of_text(text):
        if re.search(_POINTERS, text, re.IGNORECASE):
            raise points_elsewhere("a VRT or a like description of data")
        if written == "XML":
            raise not_a_sites_file()
        return written
    if kind := SUFFIXES.get(suffix.lower(), ""):
        raise SspError(
            f"Its name ends in {suffix}, but it is not a {kind} file. Save or download it again."
        )
    return "table"


def _kind_of_text(text: str) -> str | None:
    """Name the format of JSON, MapInfo or XML text by how it starts; None for other text."""
    if re.match(r'\x1e?\{\s*["}]|\[\s*(\{\s*["}]|\[|\]\s*$)', text):
        return "JSON"
    if re.match(r"(?i)!table\s|version\s+\d+\s+(charset|delimiter|coordsys|columns)\s", text):
        return "MapInfo"
    if not re.match(r"(?i)<(\?xml|!|html|kml|gpx|osm|OGR|VRT|GDAL|\w+:|\w+\s+xmlns)", text):
        return None
    root = re.search(r"<(?:[\w.-]+:)?([\w.-]+)", re.sub(r"(?s)<!--.*?(-->|$)", "", text))
    name = root[1] if root else ""
    if name in _ROOTS:
        return _ROOTS[name]
    if name.endswith("ExceptionReport"):
        raise SspError("It is a server's report of an error, not its data. Download it again.")
    if "opengis.net/gml" in text and name not in ("html", "rss", "feed", "schema", "MD_Metadata"):
        return "GML"
    inner = re.search(r"<(?:\w+:)?(kml|gpx)\b", text)
    return inner[1].upper() if inner else "XML"
