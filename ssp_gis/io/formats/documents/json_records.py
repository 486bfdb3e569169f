"""Plain JSON: each list of records is a table, and the one with locations is taken."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd
import shapely.geometry

from ....core.common.errors import SspError
from ....geo.notes import listing
from ... import limits
from ...records import NoLocations, Options, Records
from ...tables.types import exact_column
from ..gdal import reading
from ..vector import has_locations, note_if_partial

Row = dict[str, Any]

_DEEPEST = 6
_TOTAL = re.compile(r"(?i)total(_?(count|results|records))?|nhits|numberMatched")
_WRAPPERS = ("properties", "attributes", "fields")


def read_lists(top: Any, options: Options) -> Records:
    """Read the one list of records that has coordinates, or the one that `layer` names."""
    lists: dict[str, list[Row]] = {}
    facts: dict[str, str] = {}
    with reading("JSON"):
        for name, rows in _lists(top, "", facts):
            lists.setdefault(name or "records", []).extend(rows)
    if options.layer is not None:
        named = {k: v for k, v in lists.items() if options.layer in (k, k.rpartition(".")[2])}
        if not named:
            raise SspError(f"It has no list '{options.layer}'. Its lists: {listing(lists)}.")
        lists = named
    if not lists:
        raise NoLocations(
            "It is plain JSON, with no list of records. Check that it is the right file."
        )
    tables: dict[str, Records] = {}
    found: list[str] = []
    for name in sorted(lists, key=lambda name: name.count(".") - (name == "records")):
        # What lies within a site, such as its entrances, is a part of it.
        if not any(name.startswith(f"{outer}.") and len(lists[outer]) > 3 for outer in found):
            tables[name] = _records(lists[name], name)
            found += [name] * has_locations(tables[name], options)
    if not found:
        columns = tables[max(tables, key=lambda name: len(lists[name]))].table.columns
        raise NoLocations(
            f"It is plain JSON, and its records have no coordinates among: {listing(columns, 20)}. "
            "Name them with --x and --y."
        )
    # A city with a centre of its own is not a rival of the stations within it.
    found = [name for name in found if not any(other.startswith(f"{name}.") for other in found)]
    if len(found) > 1:
        raise SspError(f"Several lists have coordinates: {listing(found)}. Choose with --layer.")
    records = tables[found[0]]
    note_if_partial(records, facts.get(found[0]))
    return records


def _lists(value: Any, name: str, facts: dict[str, str]) -> Iterator[tuple[str, list[Row]]]:
    """Yield each list of records with its dotted path. `facts` gets why any is incomplete."""
    if name.count(".") > _DEEPEST:
        return
    if isinstance(value, dict):
        members = list(value.values())
        if columns := _columns(value):
            yield name, [dict(zip(value, row, strict=True)) for row in zip(*columns, strict=True)]
            return
        if len(members) > 2 and all(isinstance(m, dict) for m in members):
            shared = set(members[0]).intersection(*members)
            if 2 * len(shared) > len(members[0]):  # Records, keyed by their ids.
                yield from _lists([{"key": k, **row} for k, row in value.items()], name, facts)
                return
        for key, member in value.items():
            if isinstance(member, list | dict):
                path = f"{name}.{key}".lstrip(".")
                if isinstance(member, list):
                    member = _headed(member, value)
                    for word, total in value.items():
                        if (word == "exceededTransferLimit" and total is True) or (
                            type(total) is int and total > len(member) and _TOTAL.fullmatch(word)
                        ):
                            facts[path] = f"{word} is {json.dumps(total)}"
                yield from _lists(member, path, facts)
    elif rows := [row for row in _headed(value, {}) if isinstance(row, dict)]:
        yield name, rows
        for row in rows:
            inner = {
                k: v for k, v in row.items() if isinstance(v, list) and v and isinstance(v[0], dict)
            }
            yield from _lists(inner, name or "records", {}) if inner else ()


def _columns(table: Row) -> list[Any]:
    """The values of a table that is stored by column, as lists or by the numbers of its rows."""
    columns = [
        [column[k] for k in sorted(column, key=lambda k: (len(k), k))]
        if isinstance(column, dict) and all(map(str.isdecimal, column))
        else column
        for column in table.values()
    ]
    plain = all(isinstance(c, list) and c and not isinstance(c[0], dict | list) for c in columns)
    return columns if plain and len(columns) > 1 and len(set(map(len, columns))) == 1 else []


def _headed(rows: list[Any], holder: Row) -> list[Any]:
    """Make records of bare rows, whose names are beside them or in the first of them."""
    if not rows or not isinstance(rows[0], list):
        return rows
    names = holder.get("columns") or holder.get("fields")
    with contextlib.suppress(KeyError, TypeError):
        names = names or holder["meta"]["view"]["columns"]
    if not isinstance(names, list):
        if not all(isinstance(name, str) for name in rows[0]):
            return []
        names = rows[0]
        rows = rows[1:]
    names = [n.get("name") or n.get("id") if isinstance(n, dict) else n for n in names]
    return [dict(zip(map(str, names), row, strict=False)) for row in rows if isinstance(row, list)]


def _records(rows: list[Row], name: str) -> Records:
    """Make a table of JSON records, with a column for each nested value."""
    limits.check_rows(len(rows))
    with reading("JSON"):
        rows = [dict(_cells(row, "")) for row in rows]
    names = dict.fromkeys(name for row in rows for name in row)
    limits.check_cells(len(rows), len(names), 10 * sum(map(len, rows)))
    columns = {name: _typed([row.get(name) for row in rows]) for name in names}
    table = pd.DataFrame(columns, pd.RangeIndex(len(rows)))
    return Records(table.set_axis(table.index + 1), "JSON records", layer=name)


def _cells(row: Row, prefix: str) -> Iterator[tuple[str, Any]]:
    """A record's values under dotted names. A GeoJSON geometry within it becomes WKT."""
    for key, value in row.items():
        name = prefix + key
        if isinstance(value, dict):
            if "type" in value and "coordinates" in value:
                with contextlib.suppress(Exception):
                    yield name, shapely.geometry.shape(value).wkt
            else:
                bare = name in _WRAPPERS and row.keys().isdisjoint(value.keys() - {"id", "type"})
                yield from _cells(value, "" if bare else f"{name}.")
        elif not isinstance(value, list):
            yield name, value
        elif value and all(type(number) in (int, float) for number in value):
            yield name, json.dumps(value)  # The locator reads a pair in brackets.
        elif value and all(isinstance(part, dict) and "text" in part for part in value):
            yield name, str(value[0]["text"])  # Its translations.
        elif not any(isinstance(part, dict | list) for part in value):
            yield name, ", ".join(map(str, value)) or None


def _typed(values: list[Any]) -> pd.Series:
    """Make a column of booleans, whole numbers or floats if all values fit, or else of text."""
    kinds = set(map(type, values)) - {type(None)}
    with contextlib.suppress(OverflowError, TypeError):
        if kinds in ({bool}, {int}):
            return exact_column(values, *kinds)
        if kinds <= {int, float}:
            return pd.Series(values, dtype=float)
    texts = (None if value is None else str(value) for value in values)
    return pd.Series([text and text.encode(errors="replace").decode() for text in texts])
