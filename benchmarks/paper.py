"""Reproduce the results table and figures of Har-Peled and Varadharajan's paper.

    python benchmarks/paper.py [--seeds N] [--figures FOLDER]

The table goes to standard output. The authors' inputs are not available, so ours are drawn afresh.
"""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path
from typing import Any

import inputs
import numpy as np
from matplotlib.figure import Figure

import ssp_gis

# The paper's sites: hops over existing sites, and hops with new ones.
HEXAGONAL = {100: (5, 5), 900: (18, 18), 3600: (56, 54), 8100: (63, 61), 14400: (77, 75)}
RANDOM = {
    100: (5, 4),
    200: (8, 6),
    400: (12, 9),
    1000: (17, 14),
    2000: (28, 21),
    4000: (37, 30),
    8000: (47, 38),
    16000: (76, 61),
    32000: (95, 74),
    64000: (137, 110),
    128000: (206, 164),
}
ILLINOIS = {
    17560: (55, 38),
    8816: (39, 28),
    4435: (30, 23),
    2242: (22, 15),
    1123: (17, 12),
    559: (11, 9),
}


def solve(points: Any) -> ssp_gis.Corridor:
    return ssp_gis.secure_corridor(inputs.frame(points), *inputs.far_ends(points), area="box")


def report(name: str, sets: list[Any], paper_sites: int, paper: tuple[int, int]) -> list[float]:
    hops = np.array([(c.baseline_hops, c.hops) for c in map(solve, sets)], float)
    ratios, (baseline, ours) = hops[:, 1] / hops[:, 0], hops.mean(axis=0)
    spread = f" ({ratios.min():.2f} to {ratios.max():.2f})" if np.ptp(ratios) else ""
    print(
        f"| {name} | {len(sets[0]):,} | {baseline:.4g} | {ours:.4g} | {ratios.mean():.2f}{spread} "
        f"| {paper_sites:,} | {paper[0]} | {paper[1]} | {paper[1] / paper[0]:.2f} |",
        flush=True,
    )
    return list(ratios)


def table(seeds: range, illinois: Any) -> None:
    print("| input | sites | baseline | hops | ratio | paper's sites | baseline | hops | ratio |")
    print("|---|--:|--:|--:|---|--:|--:|--:|--:|")
    for n, paper in HEXAGONAL.items():
        report("hexagonal", [inputs.lattice(round(n**0.5), hexagonal=True)], n, paper)
    large = []
    for n, paper in RANDOM.items():
        ratios = report("random", [inputs.uniform(n, n + seed) for seed in seeds], n, paper)
        large += ratios if n >= 1000 else []
    for halvings, (n, paper) in enumerate(ILLINOIS.items()):
        shuffles = (np.random.default_rng(seed).permutation(illinois) for seed in seeds)
        report("Illinois", [points[: len(points) >> halvings] for points in shuffles], n, paper)
    theirs = np.mean([hops / baseline for n, (baseline, hops) in RANDOM.items() if n >= 1000])
    print(
        f"\nRandom sets of 1,000 sites and more: ours {np.mean(large):.3f}, the paper's "
        f"{theirs:.3f}."
    )


def bare(ax: Any, title: str, points: Any) -> None:
    ax.plot(points.real, points.imag, ".", color="#555555", markersize=1.5)
    ax.set(title=title, aspect="equal", xticks=[], yticks=[], xlabel="", ylabel="")


def rings(ax: Any, wavefront: Any) -> None:
    wavefront.set_geometry(wavefront.boundary).plot("round", ax=ax, cmap="viridis", linewidth=0.5)


def three_views(points: Any, path: Path) -> None:
    """The baseline, the corridor and the wavefront, side by side."""
    corridor, figure = solve(points), Figure(figsize=(13, 4.8), layout="constrained")
    first, second, third = figure.subplots(1, 3, sharex=True, sharey=True)
    look = {"edgecolor": "#333333", "linewidth": 0.4}
    corridor.baseline_cells.plot(ax=first, color="#9FD3F2", **look)
    corridor.diagram.boundary.plot(ax=second, color="#CCCCCC", linewidth=0.3)
    colours = np.where(corridor.cells.role == "inserted", "#F5B851", "#9FD3F2")
    corridor.cells.plot(ax=second, color=colours, **look)
    rings(third, corridor.wavefront)
    bare(first, f"Existing sites only: {corridor.baseline_hops} hops", points)
    bare(second, f"With new sites (orange): {corridor.hops} hops", points)
    bare(third, "The front's disks, by round", points)
    figure.savefig(path, dpi=90)


def flowering(path: Path) -> None:
    points, figure = (
        inputs.lattice(21, hexagonal=True),
        Figure(figsize=(10, 4.8), layout="constrained"),
    )
    reach = ssp_gis.Network(inputs.frame(points)).reach(len(points) // 2, max_hops=6)
    first, second = figure.subplots(1, 2, sharex=True, sharey=True)
    rings(first, reach.wavefront)
    reach.reach[::-1].plot("hops", ax=second, cmap="viridis", edgecolor="white", linewidth=0.5)
    reach.coverage[-1:].boundary.plot(ax=second, color="#D55E00", linewidth=1)
    bare(first, "Six rounds of disks", points)
    bare(second, "What they reach, and can cover (orange)", points)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument(
        "--figures", type=Path, default=Path(__file__).parent.parent / "docs" / "images"
    )
    args = parser.parse_args()
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    illinois = inputs.census(inputs.SAMPLE)
    table(range(args.seeds), illinois)
    args.figures.mkdir(parents=True, exist_ok=True)
    flowering(args.figures / "flowering.png")
    three_views(inputs.uniform(2000), args.figures / "random.png")
    three_views(illinois, args.figures / "illinois.png")
    three_views(inputs.lattice(30, hexagonal=True), args.figures / "hexagonal.png")


if __name__ == "__main__":
    main()
