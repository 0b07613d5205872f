"""Times `treebench predict` from file to file on simulated forest with a ground class, beside Sylva's Dalponte.

Usage: python benchmarks/crowns_speed.py [--hectares 50] [--points-per-m2 5] [--first-run] [key=value ...]

The peer is timed if it is installed: through `treebench predict`, and in a script that writes the cloud only.
"""

import argparse
import math
import tempfile
from pathlib import Path

import numpy as np
from measuring import time_command, time_treebench

from treebench.datasets import PointCloud, SimulatedAirbornePlots, write_cloud
from treebench.harness.execution.peers.sylva import SYLVA

SIDE_M = 100
REPEATS = 3
SYLVA_ALONE = """
import sys
from sylva import als, ground, io
cloud = io.read(sys.argv[1])
found = als.segment_trees(ground.normalize_height(cloud, ground.make_dtm(cloud, resolution=1.0)), heights="height")
cloud.attrs["tree_id"] = found.tree_id
io.write(cloud, sys.argv[2])
"""


def mirrored(hectare: PointCloud, count: int) -> PointCloud:
    """Copies that mirror their neighbours, so that the ground has no step and every hectare is the same work."""
    columns = max(each for each in range(1, math.isqrt(count) + 1) if count % each == 0)
    tiles = [
        hectare.xyz * ((-1) ** column, (-1) ** row, 1) + (column * SIDE_M, row * SIDE_M, 0)
        for column, row in np.ndindex(columns, count // columns)
    ]
    fields = {name: np.tile(values, len(tiles)) for name, values in hectare.fields.items()}
    return PointCloud(np.concatenate(tiles), fields=fields)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hectares", type=int, default=50)
    parser.add_argument("--points-per-m2", type=float, default=5)
    parser.add_argument("--first-run", action="store_true", help="also times a run that compiles")
    parser.add_argument("overrides", nargs="*")
    arguments = parser.parse_args()
    plots = SimulatedAirbornePlots(
        count=1, stands=("broadleaf",), side_m=SIDE_M, points_per_m2=arguments.points_per_m2
    )
    cloud = mirrored(plots[0].cloud, arguments.hectares)
    print(f"{arguments.hectares} ha, {len(cloud):,} points; the best of {REPEATS}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_cloud(scan := folder / "scan.laz", cloud)
        words = ["predict", "task=crowns", f"input={scan}", f"output={folder / 'out'}", "pictures=0"]
        commands = {"treebench": lambda: time_treebench(*words, *arguments.overrides)}
        if SYLVA.is_installed:
            alone = [str(SYLVA.python), "-c", SYLVA_ALONE, str(scan), str(folder / "sylva.laz")]
            commands["method=sylva_dalponte"] = lambda: time_treebench(*words, "method=sylva_dalponte")
            commands["Sylva alone"] = lambda: time_command(alone)
        if arguments.first_run:
            print(
                f"first run: {time_treebench(*words, *arguments.overrides, numba_cache=folder / 'kernels')}"
            )
        for label, timed in commands.items():
            print(
                f"{label}: {min((timed() for _ in range(REPEATS)), key=lambda usage: usage.wall_s)}",
                flush=True,
            )


if __name__ == "__main__":
    main()
