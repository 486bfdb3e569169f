"""The point sets of the benchmarks, as complex numbers in metres."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

import ssp_gis

SAMPLE = Path(__file__).parent.parent / "sample_data" / "illinois_places.shp"
CRS = "EPSG:32616"
MAINLAND = "USPS NOT IN ('AK', 'HI', 'PR')"


def uniform(n: int, seed: int | None = None) -> Any:
    return (np.random.default_rng(n if seed is None else seed).random((n, 2)) * 1e5).view(complex)[
        :, 0
    ]


def clustered(n: int) -> Any:
    """Towns of many sizes in thinly settled country."""
    random = np.random.default_rng(n)
    town, count = random.integers(300, size=n * 4 // 5), n * 4 // 5
    spread = (
        random.lognormal(6.5, 0.6, 300)[town] * random.normal(size=(count, 2)).view(complex)[:, 0]
    )
    return np.append(uniform(n - count, 1), uniform(300)[town] + spread)


def lattice(side: int, *, hexagonal: bool) -> Any:
    row, column = np.divmod(np.arange(side * side), side)
    points = column + row % 2 / 2 + 1j * row * np.sqrt(3) / 2 if hexagonal else column + 1j * row
    return 100 * points


def lake(n: int, squash: float = 1.0) -> Any:
    """Half of the sites on a round or elliptical shore, and half in a square lattice around it."""
    side = round(np.sqrt(n / 2 / (1 - np.pi / 16 / squash)))
    land, long = lattice(side, hexagonal=False) - 50 * (side - 1) * (1 + 1j), 25 * side
    land = land[np.hypot(land.real / (long + 50), land.imag / (long / squash + 50)) > 1]
    shore = long * np.exp(2j * np.pi * np.arange(n - len(land)) / (n - len(land)))
    return np.append(land, shore.real + 1j * shore.imag / squash)


def thin_lake(n: int) -> Any:
    return lake(n, 10)


def census(path: Path, where: str | None = None) -> Any:
    """A file's distinct sites, in the plane that ssp_gis picks for it."""
    sites = ssp_gis.read_sites(path, where=where)
    planar = sites.to_crs(ssp_gis.Network(sites).corridor(0, 0).planar_crs).geometry
    return np.unique(planar.x + 1j * planar.y)


def far_ends(points: Any, margin: float = 0.25) -> tuple[int, int]:
    """The paper's rule: the two points farthest apart within an inner rectangle."""
    from scipy.spatial import ConvexHull

    xy = np.column_stack([points.real, points.imag])
    fraction = (xy - xy.min(axis=0)) / np.ptp(xy, axis=0)
    inner = np.flatnonzero((abs(fraction - 0.5) <= 0.5 - margin).all(axis=1))
    inner = inner[ConvexHull(xy[inner]).vertices]
    a, b = divmod(int(abs(points[inner, None] - points[inner]).argmax()), len(inner))
    return int(inner[a]), int(inner[b])


def far_pairs(points: Any) -> list[tuple[int, int]]:
    """The paper's, and the sites nearest to the ends of three more lines across the middle."""
    low, high = (complex(pick(points.real), pick(points.imag)) for pick in (np.min, np.max))
    lines = np.array(
        [[0.1 + 0.5j, 0.85 + 0.55j], [0.15 + 0.85j, 0.8 + 0.25j], [0.2 + 0.35j, 0.8 + 0.7j]]
    )
    lines = low + lines.real * (high - low).real + 1j * lines.imag * (high - low).imag
    return [far_ends(points), *map(tuple, abs(points - lines[..., None]).argmin(axis=2).tolist())]


def frame(points: Any) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(geometry=gpd.points_from_xy(points.real, points.imag), crs=CRS)
