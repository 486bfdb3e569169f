"""A KML's ExtendedData, which one of GDAL's two drivers drops and the other cuts to 32 bits."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

import pandas as pd

from .gdal import reading

_WHOLE = ("int", "uint", "short", "ushort")
_TRUTH = {"1": True, "true": True, "0": False, "false": False}

Placemark = tuple[str | None, dict[str, str | None]]
"""Its description, and its data by name."""


class ExtendedData:
    """Takes the data out of a file, and joins it to the features that GDAL reads from the rest.

    In `copy`, each placemark's description is its number. `path` is the file for GDAL.
    """

    def __init__(self, path: Path, copy: Path) -> None:
        self.path = path
        self._placemarks: list[Placemark] = []
        self._types: dict[str, str] = {}
        content = path.read_bytes()
        if b"ExtendedData" not in content:
            return
        # With no namespaces, as GDAL parses: many files use prefixes that they never declare.
        builder, parser = ElementTree.TreeBuilder(), expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
        parser.CharacterDataHandler = builder.data
        with reading("KML"):
            parser.Parse(content, True)
            root = builder.close()
            for element in root.iter():
                element.tag = element.tag.removeprefix("kml:")
            for field in root.iter("SimpleField"):
                self._types[field.get("name", "")] = field.get("type", "").rpartition(":")[2]
            self._placemarks = [_emptied(mark, k) for k, mark in enumerate(root.iter("Placemark"))]
            for parent in list(root.iter()):
                parent[:] = [child for child in parent if child.tag != "Schema"]
            content = ElementTree.tostring(root, "utf-8", xml_declaration=True)
        copy.write_bytes(content)
        self.path = copy

    def join(self, table: pd.DataFrame) -> None:
        if not self._placemarks or not len(table):
            return
        built_in = {str(name).lower(): name for name in table.columns}
        numbers = pd.to_numeric(table[built_in["description"]], errors="coerce")
        marks = [(None, {}) if pd.isna(k) else self._placemarks[int(k)] for k in numbers]
        table[built_in["description"]] = [description for description, _ in marks]
        for name in dict.fromkeys(name for _, data in marks for name in data):
            column = _typed([data.get(name) for _, data in marks], self._types.get(name, ""))
            if name.lower() in ("name", "description"):
                own = table[built_in[name.lower()]]
                name = f"{name}_1" if (own.fillna("") != "").any() else own.name
            elif name.lower() in built_in:
                del table[built_in.pop(name.lower())]
            table[name] = column.array


def _emptied(mark: ElementTree.Element, number: int) -> Placemark:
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

    def column(convert: Any, dtype: Any) -> pd.Series:
        return pd.Series([None if text is None else convert(text) for text in texts], dtype=dtype)

    with contextlib.suppress(ValueError, KeyError, OverflowError, TypeError):
        if kind in _WHOLE:
            return column(int, "Int64" if None in texts else "int64")
        if kind in ("float", "double"):
            return column(float, float)
        if kind in ("bool", "boolean"):
            return column(lambda text: _TRUTH[text.lower()], "boolean" if None in texts else bool)
    return pd.Series(texts)
