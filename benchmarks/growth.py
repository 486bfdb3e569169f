"""Measure how time and memory grow with the candidates and the raster, and what a command adds.

    python benchmarks/growth.py DATA

DATA is a folder with the public files that docs/performance.md names.
"""

from __future__ import annotations

import argparse
import multiprocessing
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import geopandas as gpd
import inputs
import numpy as np
import rasterio
import shapely
from speed import header, peak_gib, row, timed

import ssp_gis


def among_candidates(count: int) -> tuple[float, float]:
    """Time a corridor over so many priced candidates, with the other sites off."""
    sites = ssp_gis.read_sites(inputs.SAMPLE)
    dice = np.random.default_rng(0)
    low, high = sites.total_bounds.reshape(2, 2)
    x, y = dice.uniform(low, high, (count, 2)).T
    prices = {"price": dice.uniform(1, 4, count)}
    spots = gpd.GeoDataFrame(prices, geometry=gpd.points_from_xy(x, y), crs=sites.crs)
    rules = ssp_gis.Rules(candidates=spots, build_cost="price", switch_off=True, max_link=14_000)
    seconds = timed(lambda: ssp_gis.secure_corridor(sites, "Quincy", "Danville", rules=rules), 1)[0]
    return seconds, peak_gib()


def over_raster(path: Path, towers: Path) -> tuple[float, float]:
    """Time a corridor between the towers that are farthest apart."""
    sites = ssp_gis.read_sites(towers, crs=4326)
    ends = inputs.far_ends((sites.geometry.x + 1j * sites.geometry.y).to_numpy(), margin=0)
    rules = ssp_gis.Rules(terrain=path, max_range=15_000, site_height="agl_m")
    area = shapely.box(-72, 44, -71, 45)
    seconds = timed(lambda: ssp_gis.secure_corridor(sites, *ends, area=area, rules=rules), 1)[0]
    return seconds, peak_gib()


def resampled(tile: Path, side: int, folder: Path) -> Path:
    path = folder / f"{side}.tif"
    with rasterio.open(tile) as source:
        smooth = rasterio.enums.Resampling.bilinear
        heights = source.read(1, out_shape=(side, side), resampling=smooth)
        place = rasterio.transform.from_bounds(*source.bounds, side, side)
        with rasterio.open(path, "w", "GTiff", side, side, 1, source.crs, place, "int16") as file:
            file.write(heights, 1)
    return path


def compare(name: str, work: Callable[..., tuple[float, float]], *two: tuple[Any, ...]) -> None:
    """Print a row for a small and a large input, each in a fresh process."""
    found = []
    for given in two:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _quiet) as pool:
            found.append(pool.submit(work, *given).result())
    (small, _), (large, peak) = found
    row(name, f"{large:.2f} s, {small:.2f} s", f"{large / small:.1f}", f"{peak:.2f} GiB")


def _quiet() -> None:
    warnings.simplefilter("ignore", ssp_gis.SspWarning)


def command(folder: Path) -> None:
    """Time the README's command, and geopandas as it starts, reads that file and writes it."""
    sites, out = str(inputs.SAMPLE), str(folder / "out.gpkg")
    ours = ["-m", "ssp_gis", "solve", sites, "--from", "Peoria", "--to", "Champaign", "-o", out]
    copy = ["-c", f"import geopandas; geopandas.read_file({sites!r}).to_file({out!r})"]

    def seconds(*words: str) -> float:
        line = [sys.executable, *words]
        return timed(lambda: subprocess.run(line, check=True, capture_output=True), 5)[0]

    theirs, mine = seconds(*copy), seconds(*ours, "--overwrite")
    name = "the README's command without its report, against a copy by geopandas"
    row(name, f"{mine:.2f} s, {theirs:.2f} s", f"{mine / theirs:.1f}", "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    header("measure", "times", "ratio", "peak memory")
    compare("100,000 candidates, against 10,000", among_candidates, (10**4,), (10**5,))
    with tempfile.TemporaryDirectory() as folder:
        rasters = [resampled(data / "N44W072.hgt", side, Path(folder)) for side in (3800, 12_000)]
        given = [(path, data / "white_mountains_towers.csv") for path in rasters]
        compare("a raster of 144 million cells, against 14 million", over_raster, *given)
        command(Path(folder))


if __name__ == "__main__":
    main()
