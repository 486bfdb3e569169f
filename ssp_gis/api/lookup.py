"""Find the row that a user means: by label, by column values, or by name."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import pandas as pd

from ..core.common.arrays import Array
from ..core.common.errors import SspError
from ..core.results.names import Names
from ..geo.frames import FrameAttributes
from ..geo.notes import listing

_KINDS_OF_PLACE = re.compile(
    r" (city and borough|city|town|village|borough|cdp|township|municipality|comunidad|zona urbana"
    r"|urban county|county|parish|municipio|census area|corporation"
    r"|(metro(politan)?|unified|consolidated) government)?( balance)?$"
)
_TYPE_COLUMNS = re.compile("type|kind|class|categor|lsad", re.IGNORECASE)
_STATE_COLUMNS = ("usps", "stusps", "state_alpha", "state", "st")


class NotFound(SspError):
    """No row of a layer is the one that is meant."""


def frame_behind(names: Names) -> FrameAttributes:
    return cast(FrameAttributes, names.layer)


def noun_for(names: Names) -> str:
    return "site" if names.layer.title == "the sites" else "place"


def can_name(names: Names) -> bool:
    return names.name_column is not None or names.id_column is not None


def by_label(table: pd.DataFrame, label: Any) -> Array | None:
    """Find the rows with an index label, if any has it."""
    try:
        found = table.index.get_loc(label)
    except (KeyError, TypeError, pd.errors.InvalidIndexError):
        return None
    if isinstance(found, int | np.integer):
        return np.array([found])
    return np.arange(len(table))[found]


def by_values(names: Names, values: Mapping[Any, Any]) -> Array:
    """Find the rows that have all these values, or raise with the nearest spellings."""
    if not values:
        raise SspError("An empty mapping names no site. Give {column: value}.")
    table = frame_behind(names).table
    noun = noun_for(names)
    matches = np.ones(len(table), bool)
    for key, value in values.items():
        column = table.iloc[:, _position(table, key, noun)]
        matches &= _equal(column, value)
        if not matches.any():
            texts = (
                column.dropna().astype(str) if isinstance(value, str) else pd.Series([], dtype=str)
            )
            close = _close(_folded(str(value)), texts.map(_folded))
            hint = f" Did you mean {listing(texts.iloc[close].unique())}?" if len(close) else ""
            raise NotFound(f"No {noun} has {describe(values)}.{hint or ' Check the value.'}")
    return np.flatnonzero(matches)


def describe(values: Mapping[Any, Any]) -> str:
    return " and ".join(f"{key} = {value!r}" for key, value in values.items())


def _position(table: pd.DataFrame, key: Any, noun: str = "site") -> int:
    """Find a column by its exact name, or else by its name in any case."""
    for same in (lambda name: name == key, lambda name: str(name).lower() == str(key).lower()):
        for position, name in enumerate(table.columns):
            if same(name):
                return position
    raise NotFound(
        f"The {noun}s have no column {key!r}. Their columns: {listing(table.columns, 20)}."
    )


def _equal(column: pd.Series, value: Any) -> Array:
    """Mark the cells that equal a value, comparing text with numbers if none does."""
    if not pd.api.types.is_scalar(value):
        raise SspError(f"Give one value for the column {column.name!r}, not {value!r:.80}.")
    equal = (column == value).to_numpy(bool, na_value=False)
    if equal.any():
        return equal
    # Typed values are text, and codes that are text get typed as numbers.
    if pd.api.types.is_numeric_dtype(column):
        return (column == pd.to_numeric(value, errors="coerce")).to_numpy(bool, na_value=False)
    return (column.astype(str) == str(value)).to_numpy(bool, na_value=False)


def by_name(names: Names, name: str) -> Array:
    """The rows with this name or id; failing that, those with it before a word such as "city"."""
    table = frame_behind(names).table
    noun = noun_for(names)
    column = names.name_column
    for exact in (x for x in (column, names.id_column) if x is not None):
        if len(found := np.flatnonzero(_texts(table, exact) == name)):
            return found
    if column is None:
        raise NotFound(
            f"The {noun}s have no name column in which to look for '{name}'. Say which is, or "
            f"give X,Y or COLUMN=VALUE, with one of: {listing(table.columns, 20)}."
        )
    folded = _texts(table, column).map(_folded)
    state = _state_column(table)
    wanted = _folded(name)
    allowed = np.ones(len(table), bool)
    place, comma, after = name.rpartition(",")
    if comma and state is not None:
        in_state = (table[state].astype(str).str.lower() == after.strip().lower()).to_numpy(bool)
        if in_state.any():
            wanted = _folded(place)
            allowed = in_state
    begins = np.flatnonzero(allowed & folded.str.startswith(wanted).to_numpy(bool))
    rest = [text[len(wanted) :] for text in folded.iloc[begins]]
    for fits in ("".__eq__, _KINDS_OF_PLACE.match):
        if wanted and len(found := begins[[bool(fits(text)) for text in rest]]):
            return found
    close = np.flatnonzero(allowed)[_close(wanted, folded[allowed])]
    hint = f"Did you mean {candidates(names, close)}?" if len(close) else f"Check its {column}."
    raise NotFound(f"No {noun} is called '{name}'. {hint}")


def _texts(table: pd.DataFrame, column: Any) -> pd.Series:
    return table.iloc[:, _position(table, column)].astype(object).fillna("").astype(str)


def _folded(text: str) -> str:
    """Lower case, without accents or punctuation."""
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return " ".join(re.sub(r"[^\w]", " ", text.casefold()).split())


def _close(wanted: str, names: pd.Series) -> Array:
    """Find the names that contain the wanted text, or else those that are spelled most like it."""
    if not wanted or not len(names):
        return np.zeros(0, int)
    if len(found := np.flatnonzero(names.str.contains(wanted, regex=False))):
        return found
    bare = names.iloc[:100_000].str.replace(_KINDS_OF_PLACE, "", regex=True)
    wanted = _KINDS_OF_PLACE.sub("", wanted)
    return np.flatnonzero(bare.isin(difflib.get_close_matches(wanted, set(bare), 5, 0.75)))


def _state_column(table: pd.DataFrame) -> Any:
    return next((name for name in table.columns if str(name).lower() in _STATE_COLUMNS), None)


def key_column(table: pd.DataFrame, rows: Array) -> Any:
    """A column whose value picks out each of these rows."""
    likely = sorted(table.columns.unique(), key=lambda name: "id" not in str(name).lower())
    for name in likely:
        column = table.iloc[:, _position(table, name)]
        values = column.iloc[rows[:8]]
        plain = all(isinstance(value, str | int | np.integer) for value in values)
        if plain and values.is_unique and column.isin(values).sum() == len(values):
            return name
    return None


def _telling_columns(table: pd.DataFrame, rows: Array, known: list[Any]) -> list[int]:
    """The positions of a few columns of words in which these rows differ, a type or class first."""
    found = []
    for k, name in enumerate(table.columns):
        values = table.iloc[rows[:8], k].dropna()
        in_words = all(isinstance(x, str) and re.search(r"[^\W\d]{2}", x) for x in values)
        if name not in known and in_words and values.nunique() + (len(values) < len(rows[:8])) > 1:
            found.append(k)
    return sorted(found, key=lambda k: not _TYPE_COLUMNS.search(str(table.columns[k])))[:2]


def candidates(names: Names, rows: Array, points: Array | None = None) -> str:
    """List rows so that the user can tell them apart. `points` are where they lie."""
    table = frame_behind(names).table
    name = names.name_column
    state = _state_column(table)
    key = key_column(table, rows)
    texts = []
    telling = _telling_columns(table, rows, [name, state, key])
    for k, row in enumerate(rows[:8]):
        notes = [] if state is None else [str(table[state].iloc[row])]
        notes += [f"{value:.40}" for value in table.iloc[row, telling].dropna()]
        notes += [] if key in (None, name) else [f"{key}={table[key].iloc[row]}"]
        notes += [] if points is None else [f"at {points[k].real:.7g},{points[k].imag:.7g}"]
        title = f"row {row}" if name is None else str(table[name].iloc[row])
        texts.append(f"{title} ({', '.join(notes)})" if notes else title)
    return listing(texts + [""] * (len(rows) - len(texts)), longest=200)
