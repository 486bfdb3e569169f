"""Time trees beside one far corridor, and count what they save.

python benchmarks/trees.py [--census FILE]
"""

from __future__ import annotations

import argparse
import functools
import warnings
from pathlib import Path

import inputs
import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from speed import header, row, timed

import ssp_gis


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--census", type=Path, default=inputs.SAMPLE, help="a Census file of sites")
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    sites, random = ssp_gis.read_sites(parser.parse_args().census), np.random.default_rng(0)
    mainland = sites[~sites.USPS.isin(["AK", "HI", "PR"])]  # Where there is a baseline.
    ends = mainland.index[
        list(inputs.far_ends((mainland.geometry.x + 1j * mainland.geometry.y).values))
    ]
    far = timed(lambda: ssp_gis.secure_corridor(sites, *ends))[0]
    print(f"One far corridor among {len(sites):,} sites takes {far:.2f} s.")
    header("terminals", "cost", "bound", "separate corridors", "existing sites", "time", "ratio")
    for count in (6, 50, 1000):
        terminals = random.choice(mainland.index, count, replace=False).tolist()
        seconds, tree = timed(functools.partial(ssp_gis.secure_tree, sites, terminals), 1)
        hops = ssp_gis.Network(sites).matrix(terminals, terminals).hops.to_numpy(float)
        separate = minimum_spanning_tree(hops.reshape(count, count)).sum() - count + 1
        others = (
            "none" if cost is None else f"{cost:g} ({1 - tree.cost / cost:.0%} saved)"
            for cost in (separate, tree.baseline_cost)
        )
        costs = f"{tree.cost:g}", f"{tree.cost_lower_bound:g}"
        row(f"{count:,}", *costs, *others, f"{seconds:.1f} s", f"{seconds / far:.0f}")


if __name__ == "__main__":
    main()
