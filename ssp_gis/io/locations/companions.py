"""Parts of a coordinate that stand outside its column: minutes, seconds and the hemisphere."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.common.arrays import Array
from .columns import axis_of, is_run_on, may_be_size, part_of
from .numbers import as_numbers, o_is_west
from .words import ROLES, having, words_of

_SIDES = (("east", "west"), ("north", "south"))
_PARTS = having("degree", "minute", "second")


def completed(
    table: pd.DataFrame, columns: tuple[int, int], degrees: tuple[Array, Array], notes: list[str]
) -> list[Array]:
    """Longitudes and latitudes, with whatever their headers and their companion columns add."""
    parts = _fractions(table, columns, degrees)
    sides = _hemispheres(table, columns, parts, degrees, notes)
    results = []
    for axis, values in enumerate(degrees):
        header = str(table.columns[columns[axis]])
        size = abs(values)
        negative = np.signbit(values)
        for power, k in enumerate(parts[axis], 1):
            part = _fraction(table.iloc[:, k])
            part = np.where(values % 1 == 0, np.where(abs(part) <= 60, part, np.nan), 0)
            size = size + abs(part) / 60**power
            negative = negative | np.signbit(part)
        used = [str(table.columns[k]) for k in parts[axis]]
        other = str(table.columns[columns[1 - axis]])
        if sides[axis] is not None:
            sign = _signs(table.iloc[:, sides[axis]], axis, header)
            size = np.where(negative | (sign != 0), size, np.nan)
            negative = negative | (sign < 0)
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


def _words(header: str) -> set[str]:
    """Split a header into words, without the number that tells repeated headers apart."""
    return {word for word in words_of(header) if not word.isdigit()}


def _is_blank(header: str) -> bool:
    return bool(re.fullmatch(r"field_\d+", header))


def _belongs(name: str, header: str, names: list[str]) -> bool:
    """Tell whether a header such as lat_min names the same axis and place as `header`."""
    own = axis_of(name)
    other = axis_of(header)
    if own is None or other is None or own[:2] != other[:2]:
        return False
    if own.family != "degrees" and not _words(header) & having("degree", "filler"):
        return False  # Beside a plain x, x_m is in metres.
    bound = _words(name) - {"min"} | {"max"}
    return set(own.rest) - _PARTS == set(other.rest) - _PARTS and bound not in map(_words, names)


def _fractions(
    table: pd.DataFrame, columns: tuple[int, int], degrees: tuple[Array, Array]
) -> list[list[int]]:
    """The columns of minutes and seconds, which their headers must show to be that."""
    names = [str(name) for name in table.columns]
    found = list[list[int]]([[], []])
    known = (values[np.isfinite(values)] for values in degrees)
    whole = [_mostly(values == values.round()) for values in known]

    def fits(k: int, axis: int) -> bool:
        """Tell whether most values in column `k` could be minutes or seconds of this axis."""
        if k >= len(names) or k in columns or table.iloc[:, k].isna().all():
            return False
        column = table.iloc[:, k]
        part = _fraction(column)
        against = (part < 0) & (degrees[axis] > 0) & (column.dtype.kind in "if")  # Text may say S.
        return _mostly(((abs(part) <= 60) & ~against)[column.notna()])

    def follows(axis: int, part: int) -> bool:
        """Tell whether minutes or seconds follow the degrees, under a bare or blank header."""
        start = columns[axis]
        if not fits(start + part, axis) or _is_blank(names[start]):
            return False
        name = names[start + part]
        rest = _words(name) - ROLES["filler"]
        return _is_blank(name) or (part_of([*rest]) == part and rest <= _PARTS)

    for part in (1, 2):
        axes = [axis for axis in (0, 1) if whole[axis] and len(found[axis]) == part - 1]
        both = len(axes) == 2 and all(follows(axis, part) for axis in axes)
        for axis in axes:
            named = [
                k
                for k, name in enumerate(names)
                if part_of(words_of(name)) == part
                and _belongs(name, names[columns[axis]], names)
                and fits(k, axis)
            ]
            found[axis] += named[:1] or ([columns[axis] + part] if both else [])
    return found


def _signs(column: pd.Series, axis: int, header: str) -> Array:
    """Give 1 or -1 for each cell that names a side of this axis, and 0 for one in doubt."""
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
    """Reduce a cell to the word or sign that may name its hemisphere on this axis."""
    if re.fullmatch(r"[-+]?1(\.0)?", cell):
        return "-" if cell[0] == "-" else "+"
    word = "_".join(words_of(cell)) or cell.strip()
    quadrant = re.fullmatch("([ns])_?([ew])", word)
    return quadrant[2 - axis] if quadrant else word


def _sides_in(table: pd.DataFrame, position: int, axis: int) -> dict[int, bool]:
    """The columns whose values are sides of an axis, and whether their header alone says so."""
    header = str(table.columns[position])
    found = {}
    main = axis_of(header)
    for k, (name, column) in enumerate(table.rename(columns=str).items()):
        words = _words(name)
        own = axis_of(name)
        if column.dtype.kind in "iuf" and "sign" not in words:
            continue
        cells = column.iloc[:: len(column) // 500 + 1].dropna().astype(str)
        if k == position or cells.nunique() > 12:
            continue
        sides = np.array([_side(cell, axis) for cell in cells], str)
        letters = cells.str.fullmatch("(?i)[nsew]").all()
        bare = words <= having("hemisphere", "side", "place", "filler")
        said = "".join(words_of(name)).rstrip("0123456789") in ROLES["hemisphere"]  # As in N/S.
        said |= bool(words & ROLES["hemisphere"] and (letters or own or bare))
        of_axis = False
        if own and own.axis == axis and (own.rest or not may_be_size(name)):
            hinted = words & {*own.rest} - _words(header) <= ROLES["side"]
            lettered = letters and not is_run_on(name) and not own.part
            angle = own.family == "degrees" and main is not None and main.family == "degrees"
            of_axis = said or (angle and (hinted or lettered))
        if _mostly(np.isin(sides, [*having(*_SIDES[axis]), *["o"][axis:]])):
            found[k] = said or of_axis
        # A dash more often stands for a blank.
        elif _mostly(np.isin(sides, ["+", "-"])) and (said or "sign" in words or "+" in sides):
            found[k] = of_axis
    return found


def _hemispheres(
    table: pd.DataFrame,
    columns: tuple[int, int],
    parts: list[list[int]],
    degrees: tuple[Array, Array],
    notes: list[str],
) -> list[int | None]:
    """The columns that hold sides: so named, or a pair with one header, such as Dir and Dir."""
    names = [str(name) for name in table.columns]
    ends = [max([start, *parts[axis]]) for axis, start in enumerate(columns)]
    sides = [_sides_in(table, start, axis) for axis, start in enumerate(columns)]
    named = [[k for k, said in found.items() if said] for found in sides]
    # The sides of degrees that have signs are known, so other columns are headings or regions.
    likely = [named[a] or ([] if (degrees[a] < 0).any() else [*sides[a]]) for a in (0, 1)]
    nearest = [
        min(likely[axis], key=lambda k: abs(k - end - 0.6), default=None)
        for axis, end in enumerate(ends)
    ]
    beside = [[end + 1 for end in ends], [start - 1 for start in columns]]
    last = [max(ends) + 1 + (start == max(columns)) for start in columns]
    for layout in (*beside, last):
        if all(k in likely[axis] for axis, k in enumerate(layout)):
            nearest = [*layout]
            break
    if nearest[0] is not None and nearest[1] is not None and nearest[0] != nearest[1]:
        first = _words(names[nearest[0]])
        second = _words(names[nearest[1]])
        hinted = [bool(words) and words <= ROLES["side"] for words in (first, second)]
        alike = first == second and not _is_blank(names[columns[0]])
        one_named = all(hinted[axis] or named[axis] for axis in (0, 1)) and any(named)
        evidence = alike + all(hinted)
        if one_named or (nearest in beside and evidence) or (nearest == last and evidence == 2):
            return nearest
    both = None not in nearest
    doubts = {
        k
        for axis, k in enumerate(nearest)
        if k is not None and not named[axis] and (both or k in (ends[axis] + 1, *last))
    }
    if doubts:
        listed = " and ".join(names[k] for k in sorted(doubts))
        notes.append(
            f"The columns {listed} were not taken for the hemisphere. If they are that, call "
            "them lat_hemisphere and lon_hemisphere."
            if len(doubts) > 1
            else f"The column {listed} was not taken for the hemisphere. If it is that, call it "
            "hemisphere."
        )
    return [k if named[axis] else None for axis, k in enumerate(nearest)]


def _names_the_far_side(header: str, other: str, axis: int) -> bool:
    """Tell whether a header says west or south, in a word that the other header lacks."""
    words = {*words_of(header)} - {*words_of(other), "z"}
    (plus, minus) = _SIDES[axis]
    if words & ROLES[plus] - {"l"} or (axis_of(header) or "?")[0] != "degrees":
        return False
    if re.search(r"(?i)n[eé]gati|[(\[]-", header):  # It only explains the sign.
        return False
    return bool(words & ROLES[minus]) or (
        not axis and "o" in words and o_is_west(header, np.array([]))
    )
