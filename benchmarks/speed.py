"""Time ssp_gis beside the paper's method on CGAL, and check its scaling and memory.

    python benchmarks/speed.py [--census FILE] [--ten-million] [SECTION ...]

The peer needs g++ and CGAL (Debian: libcgal-dev). Exits with 1 if any hop count disagrees.
"""

from __future__ import annotations

import argparse
import functools
import multiprocessing
import platform
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import geopandas as gpd
import inputs
import numpy as np
import pandas as pd
import shapely

import ssp_gis
from ssp_gis.core.triangulation import delaunay
from ssp_gis.io import write as writer

PEER_SECONDS = 20.0
TURNS = 3


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The best time of a few runs, and the result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


def solver(points: Any, ends: tuple[int, int] | None = None) -> Callable[[], Any]:
    ends = ends or inputs.far_ends(points)
    return functools.partial(ssp_gis.secure_corridor, inputs.frame(points), *ends, area="box")


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def run_peer(command: list[str]) -> tuple[int | None, float]:
    """Its hops, or None if it was stopped, and its time."""
    try:
        done = subprocess.run(command, check=True, capture_output=True, timeout=PEER_SECONDS)
    except subprocess.TimeoutExpired:
        return None, PEER_SECONDS
    return int(done.stdout.split()[0]), float(done.stdout.split()[2])


def against_peer(sets: list[tuple[str, Any, tuple[int, int] | None]], scratch: Path) -> None:
    peer, source = scratch / "paper_cgal", Path(__file__).with_name("paper_cgal.cpp")
    if not peer.exists():
        flags = ["-O3", "-DNDEBUG", "-std=c++17", "-o", str(peer), "-lgmp", "-lmpfr"]
        subprocess.run(["g++", str(source), *flags], check=True)
    header("input", "sites", "hops", "peer's hops", "peer", "ours", "ratio", "scipy alone", "ratio")
    for name, points, ends in sets:
        solve = solver(points, ends)
        corridor = solve()
        guards = shapely.get_coordinates(corridor.guards.geometry.array).view(complex)[:, 0]
        np.append(points, guards).tofile(scratch / "points")
        pair = ends or inputs.far_ends(points)
        command = [str(part) for part in (peer, scratch / "points", *pair)]
        times: list[tuple[float, float, float]] = []
        for _ in range(TURNS):  # In turns, so that a slow spell of the machine hits all alike.
            with mock.patch.object(delaunay, "pythoncdt", None):
                plain, again = timed(solve, 1)
            ours = timed(solve, 1)[0]
            if not times or times[0][2] < PEER_SECONDS:
                hops, theirs = run_peer(command)
            times.append((ours, plain, theirs))
        ours, plain, theirs = np.min(times, axis=0)
        over = "" if hops else "over "
        row(
            name,
            f"{len(points):,}",
            corridor.hops,
            hops or "stopped",
            f"{over}{theirs:.2f} s",
            f"{ours:.2f} s",
            f"{over}{theirs / ours:.1f}",
            f"{plain:.2f} s",
            f"{over}{theirs / plain:.1f}",
        )
        if again.hops != corridor.hops or hops not in (None, corridor.hops):
            sys.exit(f"The hops disagree on {name}.")


def peer(args: argparse.Namespace, scratch: Path) -> None:
    places = inputs.census(args.census, inputs.MAINLAND)
    sets = [
        *((f"uniform, seed {seed}", inputs.uniform(128_000, seed), None) for seed in range(10)),
        ("clustered", inputs.clustered(128_000), None),
        ("hexagonal lattice", inputs.lattice(358, hexagonal=True), None),
        ("round lake", inputs.lake(3_900), None),
        *(("Census places", places, ends) for ends in inputs.far_pairs(places)),
    ]
    against_peer(sets, scratch)


def lake(args: argparse.Namespace, scratch: Path) -> None:
    header("shore", "sites", "time", "against a tenth of the sites", "peak memory")
    for kind, name in (("lake", "round"), ("thin_lake", "thin ellipse")):
        last = None
        for n in (4_000, 40_000, 400_000):
            seconds, _, peak = in_own_process(kind, n)
            growth = f"{seconds / last:.1f}" if last else ""
            row(name, f"{n:,}", f"{seconds:.2f} s", growth, f"{peak:.2f} GiB")
            last = seconds


def reach(args: argparse.Namespace, scratch: Path) -> None:
    sites = ssp_gis.read_sites(args.census, where=inputs.MAINLAND)
    network, times = ssp_gis.Network(sites), []
    for _ in range(TURNS):
        wave, result = timed(lambda: network.reach(0), 1)
        write = functools.partial(result.to_file, scratch / "reach.gpkg", overwrite=True)
        written = timed(write, 1)[0]
        with mock.patch.object(writer, "_MANY_POINTS", len(sites)):
            times.append((wave, written, timed(write, 1)[0]))
    wave, *both = np.min(times, axis=0)
    header("reach map of", "its wave", "drawn and written", "ratio", "without Arrow", "ratio")
    cells = [text for seconds in both for text in (f"{seconds:.2f} s", f"{seconds / wave:.1f}")]
    row(f"{len(sites):,} places", f"{wave:.3f} s", *cells)


def peak_gib() -> float:
    status = Path("/proc/self/status")  # Unlike getrusage, it does not count the parent's peak.
    kib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    if status.exists():
        kib = int(status.read_text().split("VmHWM:")[1].split()[0])
    return kib / 2**20


def _alone(kind: str, n: int) -> tuple[float, int, float]:
    seconds, corridor = timed(solver(getattr(inputs, kind)(n)), 3 if n < 10**5 else 1)
    return seconds, corridor.hops, peak_gib()


def in_own_process(kind: str, n: int) -> tuple[float, int, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_alone, kind, n).result()


def scaling(args: argparse.Namespace, scratch: Path) -> None:
    points = inputs.uniform(10**6)
    small, long = timed(solver(inputs.uniform(10**5)))[0], timed(solver(points))[0]
    near = tuple(int(abs(points - spot).argmin()) for spot in (5e4 + 5e4j, 55_200 + 5e4j))
    short, corridor = timed(solver(points, (near[0], near[1])))
    header("measure", "times", "ratio")
    row("a million sites, against 100,000", f"{long:.2f} s, {small:.2f} s", f"{long / small:.1f}")
    row(
        f"{corridor.hops} hops among a million, against far ends",
        f"{short:.2f} s, {long:.2f} s",
        f"{short / long:.2f}",
    )
    points, places = inputs.uniform(10**5), inputs.frame(inputs.uniform(10**5, 1)).geometry
    network = ssp_gis.Network(inputs.frame(points))
    wave, reach = timed(lambda: network.reach(0))
    lookup = timed(lambda: reach.hops_to(places))[0]
    row(
        "`hops_to` for 100,000 locations, against the wave",
        f"{lookup:.2f} s, {wave:.2f} s",
        f"{lookup / wave:.1f}",
    )
    header("uniform sites", "hops", "time", "peak memory of the process")
    for n in (10**6, 10**7)[: 1 + args.ten_million]:
        seconds, hops, peak = in_own_process("uniform", n)
        row(f"{n:,}", hops, f"{seconds:.1f} s", f"{peak:.2f} GiB")


def files(args: argparse.Namespace, scratch: Path) -> None:
    points = inputs.uniform(10**6)
    ends, package, table = inputs.far_ends(points), scratch / "in.gpkg", scratch / "in.csv"
    inputs.frame(points).to_file(package)
    number = np.arange(len(points))
    columns = {"id": number, "name": [f"Site {k}" for k in number], "people": number % 977}
    degrees = {"lat": points.imag / 2e4 + 37, "lon": points.real / 2e4 - 92}
    pd.DataFrame({**columns, **degrees}).to_csv(table, index=False, float_format="%.6f")

    def whole_job() -> None:
        corridor = ssp_gis.secure_corridor(ssp_gis.read_sites(package), *ends)
        corridor.to_file(scratch / "out.gpkg", overwrite=True)

    def with_pandas() -> None:
        rows = pd.read_csv(table)
        gpd.points_from_xy(rows.lon, rows.lat)

    header("a million sites", "ours", "reference", "ratio")
    for name, ours, reference in (
        (
            "GeoPackage to written result, against `read_file`",
            whole_job,
            lambda: gpd.read_file(package).shape,
        ),
        (
            "CSV, against `read_csv` and `points_from_xy`",
            lambda: ssp_gis.read_sites(table).shape,
            with_pandas,
        ),
    ):
        mine, theirs = timed(ours)[0], timed(reference)[0]
        row(name, f"{mine:.2f} s", f"{theirs:.2f} s", f"{mine / theirs:.1f}")


def main() -> None:
    sections = {section.__name__: section for section in (peer, lake, reach, scaling, files)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; default all")
    parser.add_argument("--census", type=Path, default=inputs.SAMPLE, help="a Census file of sites")
    parser.add_argument("--ten-million", action="store_true", help="also try ten million sites")
    args = parser.parse_args()
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    print(f"Python {platform.python_version()}, numpy {np.__version__}, {platform.machine()}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.sections or sections:
            sections[name](args, Path(scratch))


if __name__ == "__main__":
    main()
