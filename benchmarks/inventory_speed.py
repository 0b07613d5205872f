"""Times `treebench predict` on a large terrestrial plot, made of copies of a simulated one.

Usage: python benchmarks/inventory_speed.py [MILLIONS_OF_POINTS] [key=value ...]
"""

import math
import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import time_treebench

from treebench.datasets import PointCloud, SimulatedPlots, write_cloud


def tiled(plot: PointCloud, points: int) -> PointCloud:
    """Copies that mirror their neighbours, so that the ground has no step. The last is cut short."""
    xyz = plot.xyz[np.argsort(plot.xyz[:, 0])]
    low, high = xyz.min(axis=0), xyz.max(axis=0)
    count = math.ceil(points / len(xyz))
    tiles = []
    for index in range(count):
        place = np.array([*divmod(index, math.ceil(math.sqrt(count))), 0])
        tile = np.where(place % 2, high - xyz, xyz - low) + place * (high - low)
        tiles.append(tile[::-1] if place[0] % 2 else tile)
    return PointCloud(np.concatenate(tiles)[:points])


def main(words: list[str]) -> None:
    millions = float(words.pop(0)) if words and "=" not in words[0] else 10
    plot = SimulatedPlots(count=1, seed=1)[0].cloud
    runs = [
        (plot, "first run, which compiles"),
        (plot, "later run"),
        (tiled(plot, int(millions * 1e6)), "later run"),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for index, (cloud, label) in enumerate(runs):
            path = folder / f"plot{index}.laz"
            write_cloud(path, cloud)
            job = [
                "task=inventory",
                "method=stem_tracking",
                f"input={path}",
                f"output={folder / 'out'}",
                "resume=false",
            ]
            usage = time_treebench("predict", *job, *words, numba_cache=folder / "kernels")
            print(f"predict, {len(cloud):,} points, {label}: {usage}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
