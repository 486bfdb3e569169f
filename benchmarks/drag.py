"""Time a dragged marker in real QGIS, from its drop to the new layers drawn, beside the bare solve.

python benchmarks/drag.py [--census FILE] [--drags N]
"""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
import warnings
from pathlib import Path

import inputs

import ssp_gis

TESTS = Path(__file__).resolve().parent.parent / "tests"


def main() -> None:
    sys.path += [str(TESTS / "support"), str(TESTS / "plugin")]
    from launch import build_zip, has_qgis, run_window

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--census", type=Path, default=inputs.SAMPLE, help="a Census file of sites")
    parser.add_argument("--drags", type=int, default=9, help="how many to take the medians of")
    given = parser.parse_args()
    if not has_qgis():
        parser.error("this needs qgis and xvfb-run")
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    sites = ssp_gis.read_sites(given.census, where=inputs.MAINLAND).to_crs(4269)
    points = (sites.geometry.x + 1j * sites.geometry.y).to_numpy()
    ends = [(points[k].real, points[k].imag) for k in inputs.far_ends(points)]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        sites.to_file(work / "sites.gpkg")
        seen = run_window(build_zip(work), ends, work, "timed_drag.py", SSP_DRAGS=str(given.drags))
    drags = seen["drags"]
    hops, drawn, filed, bare = map(statistics.median, zip(*drags["times"], strict=True))
    print(f"QGIS {drags['version']}, {len(sites):,} sites, {hops:.0f} hops, {given.drags} drags")
    print(f"From the drop to the layers drawn: {drawn:.3f} s (to their file: {filed:.1f} s)")
    print(f"The bare solve: {bare:.3f} s")
    print(f"Ratio: {drawn / bare:.2f}")


if __name__ == "__main__":
    main()
