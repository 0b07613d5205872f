"""Times `treebench predict` on a simulated tree of 1 M points, and the verbs that must answer at once.

Usage: python benchmarks/leaf_wood_speed.py [key=value ...]

`row` times the method alone on the trees of phytograph, beside Sylva's. It needs TREEBENCH_DATA.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import Usage, time_command, time_treebench

from treebench.datasets import SimulatedTrees, write_cloud
from treebench.harness import load_dataset
from treebench.harness.execution.peers.sylva import SYLVA

OURS = """
from treebench.datasets import PointCloud
from treebench.methods.leaf_wood import PathForest
def separate(xyz): PathForest().predict(PointCloud(xyz))
"""
SYLVAS = """
from sylva import PointCloud, leaves
def separate(xyz): leaves.classify_leaf_wood(PointCloud(xyz), 0.02, graph_k=8, max_edge=1.0)
"""
TIMING = """
import sys, time, numpy
trees = list(numpy.load(sys.argv[1]).values())
separate(trees[0][:3000])
wall_s, cpu_s = time.perf_counter(), time.process_time()
for xyz in trees:
    separate(xyz)
numpy.save(sys.argv[2], [time.perf_counter() - wall_s, time.process_time() - cpu_s])
"""


def row(folder: Path, trees: int = 4) -> tuple[Usage, Usage | None]:
    """Ours and Sylva's, on shuffled points and after a warm-up. The memory is that of the whole process."""
    clouds, times = folder / "trees.npz", folder / "times.npy"
    samples, rng = list(load_dataset("phytograph"))[:trees], np.random.default_rng(0)
    np.savez(clouds, *(rng.permutation(sample.cloud.xyz) for sample in samples))

    def timed(python: str, method: str) -> Usage:
        whole = time_command([python, "-c", method + TIMING, str(clouds), str(times)])
        wall_s, cpu_s = np.load(times).tolist()
        return Usage(wall_s, whole.peak_gb, cpu_s)

    return timed(sys.executable, OURS), timed(str(SYLVA.python), SYLVAS) if SYLVA.is_installed else None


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
            *overrides,
        ]
        for number, label in enumerate(("first run, which compiles", "later run")):
            usage = time_treebench(*words, f"output={folder / str(number)}", numba_cache=folder / "kernels")
            print(f"predict, {len(cloud):,} points, {label}: {usage}")


if __name__ == "__main__":
    main(sys.argv[1:])
