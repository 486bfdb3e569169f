"""The cache of a raster's tiles."""

import numpy as np

from ssp_gis.core.terrain import tiles


def test_a_tile_in_use_stays_while_others_come_and_go(monkeypatch):
    monkeypatch.setattr(tiles, "_MOST_TILES", 3)
    heights, reads = np.random.default_rng(0).random((2000, 700), "f4"), []

    def read(window):
        left, top, width, height = window
        reads.append((left, top))
        return heights[top : top + height, left : left + width]

    cache = tiles.Tiles(700, 2000)
    for far in range(300, 2000, 256):
        column, row = np.array([5, 255]), np.array([5, far])
        assert (cache.corners(column, row, read)[3] == heights[row + 1, column + 1]).all()
    assert reads.count((0, 0)) == 1 and len(reads) == 8
    column, row = np.random.default_rng(1).integers((699, 1999), size=(500, 2)).T
    right = [heights[row + down, column + across] for down in (0, 1) for across in (0, 1)]
    assert (cache.corners(column, row, read) == right).all()
