"""Parts of a coordinate that stand outside its column: minutes, seconds and the hemisphere."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from .columns import axis_of, part_of
from .numbers import as_numbers, o_is_west
from .words import ROLES, having, words_of

_SIDES = (("east", "west"), ("north", "south"))
_PARTS = having("degree", "minute", "second")


def completed(
    table: pd.DataFrame, columns: tuple[int, int], degrees: tuple[Array, Array], notes: list[str]
) -> list[Array]:
    """Longitudes and latitudes, with whatever their headers and their companion columns add."""
    parts = _fractions(table, columns, degrees)
    signed = [bool((values < 0).any()) for values in degrees]
    sides = _hemispheres(table, columns, parts, signed, notes)
    results = []
    for axis, values in enumerate(degrees):
        header, size, negative = str(table.columns[columns[axis]]), abs(values), np.signbit(values)
        for power, k in enumerate(parts[axis], 1):
            part = _fraction(table.iloc[:, k])
            part = np.where(values % 1 == 0, np.where(abs(part) <= 60, part, np.nan), 0)
            size, negative = size + abs(part) / 60**power, negative | np.signbit(part)
        used = [str(table.columns[k]) for k in parts[axis]]
        other = str(table.columns[columns[1 - axis]])
        if sides[axis] is not None:
            sign = _signs(table.iloc[:, sides[axis]], axis, header)
            size, negative = np.where(negative | (sign != 0), size, np.nan), negative | (sign < 0)
            used.append(str(table.columns[sides[axis]]))
        elif _names_the_far_side(header, other, axis) and not negative.any():
            notes.append(f"The column {header} was taken as degrees {_SIDES[axis][1]}.")
            negative = ~negative
        if used:
            notes.append(f"The column {header} was completed from {' and '.join(used)}.")
        results.append(np.where(negative, -size, size))
    return results


def _mostly(marks: Array) -> bool:
    return bool(len(marks) and marks.mean() >= 0.75)


def _fraction(column: pd.Series) -> Array:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float, na_value=0)
    text = column.astype(object).fillna("0").astype(str)
    return as_numbers(text.str.replace("['\"’′”″]", "", regex=True))  # noqa: RUF001


def _belongs(name: str, header: str, axis: int) -> bool:
    """Whether two headers speak of the same axis of the same place."""
    own, other = axis_of(name), axis_of(header)
    if own is None or own.axis != axis:
        return False
    return set(own.rest) - _PARTS == set(other.rest if other else ()) - _PARTS


def _fractions(
    table: pd.DataFrame, columns: tuple[int, int], degrees: tuple[Array, Array]
) -> list[list[int]]:
    """The columns of minutes and seconds: so named, or else next after both columns of degrees."""
    names, found = [str(name) for name in table.columns], list[list[int]]([[], []])
    known = (values[np.isfinite(values)] for values in degrees)
    whole = [_mostly(values == values.round()) for values in known]

    def fits(k: int) -> bool:
        if k >= len(names) or k in columns or table.iloc[:, k].isna().all():
            return False
        return _mostly(abs(_fraction(table.iloc[:, k].dropna())) <= 60)

    for part in (1, 2):
        axes = [axis for axis in (0, 1) if whole[axis] and len(found[axis]) == part - 1]
        after = {axis: k for axis in axes if fits(k := columns[axis] + part)}
        for axis in axes:
            named = [
                k
                for k, name in enumerate(names)
                if part_of(words_of(name)) == part
                and (_belongs(name, names[columns[axis]], axis) or _follows(k, name, axis, after))
                and fits(k)
            ]
            alike = len(after) == 2 and _alike(*(table.iloc[:, k] for k in after.values()))
            found[axis] += named[:1] or ([after[axis]] if alike else [])
    return found


def _follows(k: int, name: str, axis: int, after: dict[int, int]) -> bool:
    own = axis_of(name)
    return k == after.get(axis) and (own.axis == axis if own else len(after) == 2)


def _alike(one: pd.Series, other: pd.Series) -> bool:
    """Whether both range as minutes do, or their headers differ only by a number and an axis."""
    if all(20 < np.nanmax(_fraction(part)) <= 60 and part.nunique() > 4 for part in (one, other)):
        return True
    first, second = (
        {word for word in words_of(str(part.name)) if not word.isdigit()} - having("lon", "lat")
        for part in (one, other)
    )
    return first == second and not (first and axis_of(str(one.name)))


def _signs(column: pd.Series, axis: int, header: str) -> Array:
    """1 or -1 for each cell that names a side of this axis, and 0 for one in doubt."""
    codes, cells = pd.factorize(column.astype(object).fillna("").astype(str))
    words = [_side(cell, axis) for cell in cells]
    plus, minus = (ROLES[side] | {mark} for side, mark in zip(_SIDES[axis], "+-", strict=True))
    if not axis and "o" in words:
        west = o_is_west(header, np.array([word[:1].upper() for word in words]))
        words = [("w" if west else "e") if word == "o" else word for word in words]
    signs = np.array([(word in plus) - (word in minus) for word in words], int)[codes]
    blank = np.array([not word for word in words], bool)[codes]
    # Some tables mark only the south and the west.
    unmarked = not (signs < 0).any() or (blank.mean() > 0.25 and not (signs > 0).any())
    return np.where(blank & unmarked, 1, signs)


def _side(cell: str, axis: int) -> str:
    if re.fullmatch(r"[-+]?1(\.0)?", cell):
        return "-" if cell[0] == "-" else "+"
    word = "_".join(words_of(cell)) or cell.strip()
    quadrant = re.fullmatch("([ns])_?([ew])", word)
    return quadrant[2 - axis] if quadrant else word


class _Sides(NamedTuple):
    """Positions of the columns whose values are sides."""

    named: list[list[int]]
    """For each axis, those whose header says so."""
    loose: list[list[int]]
    marks: set[int]
    """Those that hold only + and -."""
    hints: set[int]
    """Those with a header such as Dir."""
    quadrants: set[int]


def _sides_in(table: pd.DataFrame, columns: tuple[int, int], signed: list[bool]) -> _Sides:
    named, loose = list[list[int]]([[], []]), list[list[int]]([[], []])
    marks, hints, quadrants = set[int](), set[int](), set[int]()
    for k, (name, column) in enumerate(table.items()):
        words, own = words_of(str(name)), axis_of(str(name))
        if k in columns or (column.dtype.kind in "iuf" and "sign" not in words):
            continue
        cells = column.iloc[:: len(column) // 500 + 1].dropna().astype(str)
        said = bool(ROLES["hemisphere"] & {*words, "".join(words)})
        rest = {word for word in (own.rest if own else words) if not word.isdigit()}
        if said or (not own and rest and rest <= ROLES["side"]):
            hints.add(k)
        for axis in (0, 1) if cells.nunique() <= 12 else ():
            sides = np.array([_side(cell, axis) for cell in cells], str)
            if _mostly(np.isin(sides, ["+", "-"])):  # A dash more often stands for a blank.
                marks.add(k)
            elif not _mostly(np.isin(sides, [*having(*_SIDES[axis]), *["o"][axis:]])):
                continue
            header = words_of(str(table.columns[columns[axis]]))
            of_axis = own and own.axis == axis and (said or rest <= ROLES["side"] | {*header})
            if of_axis or (said and k not in marks):
                named[axis].append(k)
            elif not signed[axis]:
                loose[axis].append(k)
                if cells.str.fullmatch("(?i)[ns].?[ew]").any():
                    quadrants.add(k)
    return _Sides(named, loose, marks, hints, quadrants)


def _hemispheres(
    table: pd.DataFrame,
    columns: tuple[int, int],
    parts: list[list[int]],
    signed: list[bool],
    notes: list[str],
) -> list[int | None]:
    """The columns that hold sides: so named, or else laid out as those of unsigned degrees are."""
    named, loose, marks, hints, quadrants = _sides_in(table, columns, signed)
    ends = [max([start, *parts[axis]]) for axis, start in enumerate(columns)]
    nearest = [
        min(named[axis] or loose[axis], key=lambda k: abs(k - end - 0.6), default=None)
        for axis, end in enumerate(ends)
    ]
    for layout in ([end + 1 for end in ends], [start - 1 for start in columns]):
        if all(k in (named[axis] or loose[axis]) for axis, k in enumerate(layout)):
            return [*layout]
    last = [max(ends) + 1 + (start == max(columns)) for start in columns]
    if all(k in loose[axis] and not named[axis] for axis, k in enumerate(last)):
        nearest = [*last]
    stems = {re.sub(r"[\W\d_]", "", str(table.columns[k])) for k in nearest if k is not None}
    both = None not in nearest and nearest[0] != nearest[1]
    for axis, at in enumerate(nearest):
        if at is not None and not named[axis]:
            # It may be a heading, a region, a size, or a yes and no in some language.
            column, beside = table.iloc[:, at], at == ends[axis] + 1
            paired = both and (at in hints) + (len(stems) == 1) > (at in marks)
            steady = column.nunique() == 1 and len(column) > 2 and not any(signed)
            alone = beside and steady and at not in marks and (at in hints or at < max(columns))
            if at in quadrants or not (paired or alone):
                if at not in marks and (beside or both or at in quadrants or at in last):
                    notes.append(
                        f"The column {column.name} was not taken for the hemisphere. If it is "
                        "that, call it hemisphere."
                    )
                nearest[axis] = None
    notes[:] = dict.fromkeys(notes)
    return nearest


def _names_the_far_side(header: str, other: str, axis: int) -> bool:
    """A word that both headers have names no side, as in lats and lons, or west_gate_lon."""
    words, (plus, minus) = {*words_of(header)} - {*words_of(other), "z"}, _SIDES[axis]
    if words & ROLES[plus] - {"l"} or (axis_of(header) or "?")[0] == "either":
        return False
    if re.search(r"(?i)n[eé]gati|[(\[]-", header):  # It only explains the sign.
        return False
    return bool(words & ROLES[minus]) or (
        not axis and "o" in words and o_is_west(header, np.array([]))
    )
