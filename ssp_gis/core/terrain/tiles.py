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
_MOST_TILES = 4096
"""Kept in memory, which comes to a GiB if a search touches them all."""
_TILES_A_READ = 32
"""Tiles in a row are read together, as many files are stored in whole rows."""

Read = Callable[[Window], Array]


class Tiles:
    """Caches what `read` gives for the windows of a raster of this size.

    It does not keep `read`, whose owner would then be freed late, with all this memory.
    """

    def __init__(self, width: int, height: int) -> None:
        self._width = width
        self._height = height
        self._across = -(-width // _SIDE)
        self._slot = np.full(self._across * -(-height // _SIDE), -1)
        """Where each tile is stored, or -1."""
        slots = min(len(self._slot), _MOST_TILES)
        self._heights = np.empty((slots, _STORED_SIDE, _STORED_SIDE), "f4")
        self._last_used = np.zeros(slots, int)
        self._clock = 0
        self._lock = threading.Lock()

    def corners(self, column: Array, row: Array, read: Read) -> Array:
        """The heights of these cells, and of the next ones across, down, and both."""
        tile = (row >> _BITS) * self._across + (column >> _BITS)
        found = np.empty((4, len(tile)), "f4")
        with self._lock:
            if (slot := self._slots_of(tile, read)) is not None:
                at = (slot * _STORED_SIDE + (row & _WITHIN)) * _STORED_SIDE + (column & _WITHIN)
                for k, offset in enumerate((0, 1, _STORED_SIDE, _STORED_SIDE + 1)):
                    found[k] = self._heights.ravel()[offset:].take(at)
                return found
        for half in np.array_split(tile.argsort(), 2):
            found[:, half] = self.corners(column[half], row[half], read)
        return found

    def _slots_of(self, tile: Array, read: Read) -> Array | None:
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
        row, column = np.divmod(missing, self._across)
        breaks = np.flatnonzero(np.diff(row) | np.diff(column // _TILES_A_READ)) + 1
        for tiles, slots in zip(np.split(missing, breaks), np.split(free, breaks)):
            self._load(tiles, slots, read)
        self._last_used[free] = self._clock
        return self._slot.take(tile)

    def _load(self, tiles: Array, slots: Array, read: Read) -> None:
        """Read some tiles of one row into these slots."""
        top, left = (_SIDE * k for k in divmod(int(tiles[0]), self._across))
        offsets = _SIDE * (tiles - tiles[0])
        wanted = int(offsets[-1]) + _STORED_SIDE
        width = min(wanted, self._width - left)
        height = min(_STORED_SIDE, self._height - top)
        spare = (0, _STORED_SIDE - height), (0, wanted - width)
        heights = np.pad(read((left, top, width, height)), spare, "edge")
        for slot, offset in zip(slots, offsets):
            self._heights[slot] = heights[:, offset : offset + _STORED_SIDE]
        self._slot[tiles] = slots
