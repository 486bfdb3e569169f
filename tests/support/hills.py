"""Invented terrain, and a slow test of sight that shares no code with the product."""

import numpy as np
import rasterio
from helpers import ROOT
from scipy.ndimage import gaussian_filter, map_coordinates

JACKSBORO, MASTS = (ROOT / "sample_data" / f"jacksboro_{x}" for x in ("terrain.tif", "masts.csv"))


def write_raster(path, heights, west, north, cell, *, unit=None, scale=None, **profile):
    """`heights` has rows from the north; with three axes, its first is the bands."""
    bands = np.array(heights, ndmin=3)
    profile = {"driver": "GTiff", "dtype": bands.dtype, **profile}
    place = rasterio.Affine(cell, 0, west, 0, -cell, north)
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", width=width, height=height, count=count, transform=place, **profile
    ) as file:
        file.write(bands)
        file.units = [unit] * count if unit else file.units
        file.scales = [scale] * count if scale else file.scales
    return path


def rolling(random, size, relief):
    """Smooth hills, whose heights have this standard deviation."""
    noise = gaussian_filter(random.normal(size=(size, size)), 3)
    return (500 + relief * noise / noise.std()).astype("f4")


def slow_clearance(heights, west, north, cell, a, b, masts, mhz=None):
    """The least clearance between two planar points, by 4,001 even samples."""
    share, metres = np.linspace(0, 1, 4001), abs(b - a)
    at = a + (b - a) * share
    cells = [(north - at.imag) / cell - 0.5, (at.real - west) / cell - 0.5]
    ground = map_coordinates(heights.astype(float), cells, order=1, mode="nearest")
    line = (ground[0] + masts[0]) * (1 - share) + (ground[-1] + masts[1]) * share
    d1, d2 = metres * share, metres * (1 - share)
    fresnel = np.sqrt(299.792458 / mhz * d1 * d2 / metres) if mhz else 0
    return (line - ground - d1 * d2 / (2 * 4 / 3 * 6371e3) - 0.6 * fresnel).min()
