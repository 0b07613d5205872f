"""Times `treebench predict` from file to file on simulated forest with a ground class, beside Sylva's Dalponte.

Usage: python benchmarks/crowns_speed.py [--hectares 50] [--points-per-m2 5] [--repeats 3] [--first-run] [key=value ...]

The peer is timed if it is installed: through `treebench predict`, and in a script that writes the cloud only.
"""

import argparse
import math
import tempfile
from pathlib import Path

import numpy as np
from measuring import Usage, time_command, time_treebench

from treebench.datasets import PointCloud, SimulatedAirbornePlots, write_cloud
from treebench.harness.execution.peers.sylva import SYLVA

SIDE_M = 100
HECTARES_FOR_EVERY_KERNEL = 8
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


def written_scan(folder: Path, hectares: int, points_per_m2: float) -> Path:
    plots = SimulatedAirbornePlots(count=1, stands=("broadleaf",), side_m=SIDE_M, points_per_m2=points_per_m2)
    cloud = mirrored(plots[0].cloud, hectares)
    print(f"{hectares} ha, {len(cloud):,} points")
    write_cloud(folder / "scan.laz", cloud)
    return folder / "scan.laz"


def time_predict(scan: Path, *overrides: str, numba_cache: Path | None = None) -> Usage:
    """Each time into a new folder, where there is nothing to resume."""
    with tempfile.TemporaryDirectory(dir=scan.parent) as output:
        words = ["predict", "task=crowns", f"input={scan}", f"output={output}", "pictures=0"]
        return time_treebench(*words, *overrides, numba_cache=numba_cache)


def time_sylva_alone(scan: Path) -> Usage:
    return time_command([str(SYLVA.python), "-c", SYLVA_ALONE, str(scan), str(scan.with_name("sylva.laz"))])


def row(folder: Path, hectares: int = 200) -> tuple[Usage, Usage | None]:
    """Ours and Sylva's, once each. A small scan goes first, so that the kernels are compiled."""
    time_predict(written_scan(folder, min(hectares, HECTARES_FOR_EVERY_KERNEL), 5))
    scan = written_scan(folder, hectares, 5)
    return time_predict(scan), time_sylva_alone(scan) if SYLVA.is_installed else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hectares", type=int, default=50)
    parser.add_argument("--points-per-m2", type=float, default=5)
    parser.add_argument("--repeats", type=int, default=3, help="the best is shown")
    parser.add_argument("--first-run", action="store_true", help="also times a run that compiles")
    parser.add_argument("overrides", nargs="*")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scan = written_scan(Path(name), arguments.hectares, arguments.points_per_m2)
        commands = {"treebench": lambda: time_predict(scan, *arguments.overrides)}
        if SYLVA.is_installed:
            commands["method=sylva_dalponte"] = lambda: time_predict(scan, "method=sylva_dalponte")
            commands["Sylva alone"] = lambda: time_sylva_alone(scan)
        if arguments.first_run:
            print(
                f"first run: {time_predict(scan, *arguments.overrides, numba_cache=Path(name) / 'kernels')}"
            )
        for label, timed in commands.items():
            best = min((timed() for _ in range(arguments.repeats)), key=lambda usage: usage.wall_s)
            print(f"{label}: {best}", flush=True)


if __name__ == "__main__":
    main()
