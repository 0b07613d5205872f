"""Times `treebench predict` on a simulated tree of 1 M points, and the verbs that must answer at once.

Usage: python benchmarks/leaf_wood_speed.py [key=value ...]
"""

import sys
import tempfile
from pathlib import Path

from measuring import time_treebench

from treebench.datasets import SimulatedTrees, write_cloud


def main(overrides: list[str]) -> None:
    for verb in ("--help", "list"):
        print(f"treebench {verb}: {time_treebench(verb)}")
    cloud = SimulatedTrees(count=1, points=1_000_000)[0].cloud
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_cloud(folder / "tree.laz", cloud)
        words = [
            "predict",
            "task=leaf_wood",
            f"input={folder / 'tree.laz'}",
            f"output={folder / 'out'}",
            *overrides,
        ]
        for label in ("first run, which compiles", "later run"):
            print(
                f"predict, {len(cloud):,} points, {label}: {time_treebench(*words, numba_cache=folder / 'kernels')}"
            )


if __name__ == "__main__":
    main(sys.argv[1:])
