"""A raster's heights in memory, a tile at a time. The tiles longest out of use make way."""

from __future__ import annotations

import threading
from typing import Callable

import numpy as np

from ..common.arrays import Array, distinct
from .raster import Window

_BITS = 8
_SIDE = 1 << _BITS
_WITHIN = _SIDE - 1
_STORED_SIDE = _SIDE + 1
"""A tile has one more row and column, so that it holds all four cells around any place."""
_MOST_TILES = 1024
"""Kept in memory, which comes to a quarter of a GiB."""


class Tiles:
    """Caches what `read` gives for the windows of a raster of this size."""

    def __init__(self, width: int, height: int, read: Callable[[Window], Array]) -> None:
        self._width = width
        self._height = height
        self._read = read
        self._across = -(-width // _SIDE)
        self._slot = np.full(self._across * -(-height // _SIDE), -1)
        """Where each tile is stored, or -1."""
        slots = min(len(self._slot), _MOST_TILES)
        self._heights = np.empty((slots, _STORED_SIDE, _STORED_SIDE), "f4")
        self._last_used = np.zeros(slots, int)
        self._clock = 0
        self._lock = threading.Lock()

    def corners(self, column: Array, row: Array) -> Array:
        """The heights of these cells, and of the next ones across, down, and both."""
        tile = (row >> _BITS) * self._across + (column >> _BITS)
        found = np.empty((4, len(tile)), "f4")
        with self._lock:
            if (slot := self._slots_of(tile)) is not None:
                at = (slot * _STORED_SIDE + (row & _WITHIN)) * _STORED_SIDE + (column & _WITHIN)
                for k, offset in enumerate((0, 1, _STORED_SIDE, _STORED_SIDE + 1)):
                    found[k] = self._heights.ravel()[offset:].take(at)
                return found
        for half in np.array_split(tile.argsort(), 2):
            found[:, half] = self.corners(column[half], row[half])
        return found

    def _slots_of(self, tile: Array) -> Array | None:
        """Have these tiles in memory, and say where. None if they are too many."""
        slot = self._slot.take(tile)
        absent = slot < 0
        self._clock += 1
        self._last_used[slot[~absent]] = self._clock
        if not absent.any():
            return slot
        missing = distinct(tile[absent])
        free = self._last_used.argsort(kind="stable")[: len(missing)]
        if len(free) < len(missing) or self._last_used[free[-1]] == self._clock:
            return None
        self._slot[np.isin(self._slot, free)] = -1
        for one, place in zip(missing.tolist(), free.tolist()):
            self._heights[place] = self._tile(one)
            self._slot[one] = place
        self._last_used[free] = self._clock
        return self._slot.take(tile)

    def _tile(self, number: int) -> Array:
        row, column = (_SIDE * k for k in divmod(number, self._across))
        width = min(_STORED_SIDE, self._width - column)
        height = min(_STORED_SIDE, self._height - row)
        spare = (0, _STORED_SIDE - height), (0, _STORED_SIDE - width)
        return np.pad(self._read((column, row, width, height)), spare, "edge")
