"""XML, parsed with nothing fetched; and GML, which GDAL reads from a copy made of that."""

from __future__ import annotations

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

import pandas as pd

from ....core.common.errors import SspError
from ... import limits
from ...records import Options, Records
from ...tables.text import as_utf8
from ..gdal import reading
from ..vector import note_if_partial, read_vector

_AS_TEXT = "\ue000"
"""Keeps older versions of GDAL from reading a code such as 007 as a number."""


def content_of(path: Path) -> bytes:
    limits.check_unpacked(path.stat().st_size)
    return path.read_bytes()


def parse(data: bytes, kind: str, encoding: str | None = None) -> tuple[Element, list[str]]:
    """Parse XML into its root, with notes. Tags keep their prefixes, which may be undeclared."""
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", data, re.IGNORECASE)
    data, _, notes = as_utf8(data, encoding or (declared[1].decode() if declared else None))

    def check_entity(name: str, _: bool, value: str | None, *source: object) -> None:
        """Refuse an entity that is external, long or nested."""
        if value is None or len(value) > 200 or "&" in value:
            raise SspError(
                f"Its XML entity '{name}' names another file, an address or much other text, and "
                "is not expanded. Save it without its DOCTYPE."
            )

    builder = ElementTree.TreeBuilder()
    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = check_entity
    with reading(kind):
        parser.Parse(data.lstrip(), True)
        return builder.close(), notes


def write(root: Element, copy: Path, kind: str) -> None:
    with reading(kind):
        ElementTree.ElementTree(root).write(copy, "utf-8", xml_declaration=True)


def read_gml(path: Path, options: Options, copy: Path) -> Records:
    """Read GML from a copy that names no schema, so GDAL fetches none and writes only there."""
    root, notes = parse(content_of(path), "GML", options.encoding)
    for element in root.iter():
        for name in [name for name in element.attrib if name.endswith("chemaLocation")]:
            del element.attrib[name]
        if element.text and re.fullmatch(r"0\d+", element.text) and element.tag[:4] != "gml:":
            element.text += _AS_TEXT
    write(root, copy, "GML")
    matched = root.get("numberMatched", "")
    returned = root.get("numberReturned", "")
    more = root.get("next") or (
        matched.isdecimal() and returned.isdecimal() and int(matched) > int(returned)
    )
    del root
    records = read_vector(copy, "GML", options)
    # GDAL takes the corners of a feature's envelope for attributes.
    records.table = records.table.drop(columns=["lowerCorner", "upperCorner"], errors="ignore")
    for name, column in records.table.items():
        if pd.api.types.infer_dtype(column) == "string":
            records.table[name] = column.str.removesuffix(_AS_TEXT)
    records.notes += notes
    note_if_partial(records, f"numberMatched is {matched or 'unknown'}" if more else None)
    return records
