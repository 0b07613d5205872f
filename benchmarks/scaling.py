"""Checks that ten times the points cost each shipped method at most 13 times the time and 11 times the memory.

    python benchmarks/scaling.py [METHOD ...] [--size 2] [--first-run]

The larger cloud has the same density: ten times the ground, or a plant with ten times the surface. Each cloud
gets a fresh process with one thread, on the CPU. After a warm-up on the smaller cloud, `predict` is measured.
The limit applies to CPU time, which suffers less from a busy machine. Memory is the peak above the process's
size before it loads the cloud. The status is 1 if a method fails or is over a limit.
"""

import argparse
import ctypes
import gc
import os
import pickle
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from treebench import datasets
from treebench.harness.commands.install import peer_names
from treebench.harness.config.catalog import config_names, shipped_config
from treebench.harness.core.measuring import measured

GROWTH, TIME_LIMIT, MEMORY_LIMIT = 10, 13, 11
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
TRAINING_SETS = {
    "leaf_wood": lambda: datasets.SimulatedTrees(count=1, seed=1, points=5000),
    "stalk_leaf": lambda: datasets.SimulatedGrasses(count=1, seed=1),
    "crowns": lambda: datasets.SimulatedAirbornePlots(count=2, seed=1),
    "inventory": lambda: datasets.SimulatedPlots(count=1, seed=1),
    "skeleton": lambda: datasets.SimulatedSkeletons(count=1, seed=1),
}


def shrunk_and_whole(plant):
    """A tenth of the points on a tenth of the surface, and the plant itself."""
    return datasets.PointCloud(shuffled(plant).xyz[::GROWTH] / GROWTH**0.5), datasets.PointCloud(plant.xyz)


def shuffled(cloud):
    return cloud.select_points(np.random.default_rng(0).permutation(len(cloud)))


def mirrored(plot, side_m):
    """Ten copies of a centred plot, each mirroring its neighbours so that the ground has no step."""
    tiles = [
        plot.xyz * ((-1) ** column, (-1) ** row, 1) + (column * side_m, row * side_m, 0)
        for column, row in np.ndindex(GROWTH // 2, 2)
    ]
    fields = {name: np.tile(values, GROWTH) for name, values in plot.fields.items()}
    return datasets.PointCloud(np.concatenate(tiles), fields=fields)


def clouds_of(task, size):
    from inventory_speed import tiled
    from stalk_leaf_speed import dense_plant

    points = int(150_000 * size)
    if task == "leaf_wood":
        return shrunk_and_whole(datasets.SimulatedTrees(count=1, points=points)[0].cloud)
    if task == "skeleton":
        return shrunk_and_whole(datasets.SimulatedSkeletons(count=1, points=points)[0].cloud)
    if task == "stalk_leaf":
        return shrunk_and_whole(datasets.PointCloud(shuffled(dense_plant()).xyz[:points]))
    if task == "crowns":
        side_m = 40 * size**0.5
        plot = datasets.SimulatedAirbornePlots(count=1, stands=("broadleaf",), side_m=side_m)[0].cloud
        return plot, mirrored(plot, side_m)
    plot = datasets.SimulatedPlots(count=1, seed=1, side_m=5 * size**0.5, spacing_m=0.04, stations=3)[0].cloud
    plot = plot.select_points(np.arange(0, len(plot), max(1, round(len(plot) / (60_000 * size)))))
    return datasets.PointCloud(plot.xyz), tiled(plot, GROWTH * len(plot))


def store_clouds(task, size, folder):
    from treebench.harness.config.building import build_task
    from treebench.harness.core.blinding import Blinding

    blinding = Blinding(build_task(task).instance, (), 0)
    clouds = [blinding.hide(cloud)[0] for cloud in clouds_of(task, size)]
    for name, cloud in zip(("small", "large"), clouds, strict=True):
        (folder / name).write_bytes(pickle.dumps(cloud))
    return len(clouds[0]), len(clouds[1])


def store_method(name, task, folder):
    """A method that must learn first does so on a small simulated set."""
    from treebench.harness.config.building import build_method

    method = build_method(name, task, seed=0, device="cpu").instance
    if hasattr(method, "fit") and not getattr(method, "is_fitted", False):
        samples = [replace(each, cloud=datasets.PointCloud(each.cloud.xyz)) for each in TRAINING_SETS[task]()]
        method = method.fit(samples)
    (folder / "method").write_bytes(pickle.dumps(method))


def load(path):
    with path.open("rb") as file:
        return pickle.load(file)


def measure(folder, cloud_name):
    """Wall and CPU seconds, megabytes, and the CPU seconds of the warm-up."""
    warnings.simplefilter("ignore")
    method, start = load(folder / "method"), time.process_time()
    method.predict(load(folder / "small"))
    first_s = time.process_time() - start
    gc.collect()
    if sys.platform == "linux":  # or what the warm-up freed would count as baseline
        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
    baseline_mb = psutil.Process().memory_info().rss / 1e6
    cloud = load(folder / cloud_name)
    with measured() as cost:
        start = time.process_time()
        method.predict(cloud)
        cpu_s = time.process_time() - start
    return cost.time_s, cpu_s, cost.peak_memory_mb - baseline_mb, first_s


def measure_afresh(folder, cloud_name, **variables):
    code = "import sys, pathlib, scaling; print(*scaling.measure(pathlib.Path(sys.argv[1]), sys.argv[2]))"
    done = subprocess.run(
        [sys.executable, "-c", code, folder, cloud_name],
        env=os.environ | dict.fromkeys(THREAD_VARIABLES, "1") | variables,
        cwd=Path(__file__).parent,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(done.stderr.strip().rpartition("\n")[2] or f"status {done.returncode}")
    return np.array(done.stdout.split()[-4:], dtype=float)


def compile_seconds(folder):
    """What the first call costs beyond a later one, when no kernel is in the cache."""
    with tempfile.TemporaryDirectory() as empty:
        _, later_s, _, first_s = measure_afresh(folder, "small", NUMBA_CACHE_DIR=empty)
    return first_s - later_s


def check(name, task, folder, first_run):
    """Prints the method's row, and tells whether it keeps the limits."""
    store_method(name, task, folder)
    small, large = (measure_afresh(folder, cloud) for cloud in ("small", "large"))
    ratios = large / small
    row = "".join(f"{small[at]:8.2f}{large[at]:8.2f}{ratios[at]:6.1f} x" for at in range(3))
    over = [
        what
        for what, at, limit in (("time", 1, TIME_LIMIT), ("memory", 2, MEMORY_LIMIT))
        if ratios[at] > limit
    ]
    first = f"  first run +{compile_seconds(folder):.1f} s" if first_run else ""
    print(f"  {name:20}{row}{first}{'  OVER: ' if over else ''}{', '.join(over)}", flush=True)
    return not over


def main():
    tasks_of = {name: shipped_config("method", name)["tasks"] for name in config_names("method")}
    for name in ("external", *peer_names()):
        del tasks_of[name]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("methods", nargs="*", help="all by default")
    parser.add_argument("--size", type=float, default=1, help="multiplies the points of both clouds")
    parser.add_argument("--first-run", action="store_true", help="also compile each method from nothing")
    options = parser.parse_args()
    if unknown := set(options.methods) - set(tasks_of):
        parser.error(f"no method is called {min(unknown)}. Choose from: {', '.join(tasks_of)}.")
    kept = True
    print(" " * 22 + "".join(f"{title:>24}" for title in ("wall s: n, 10 n, ratio", "CPU s", "MB")))
    for task in config_names("task"):
        if not (names := [name for name in options.methods or tasks_of if task in tasks_of[name]]):
            continue
        with tempfile.TemporaryDirectory() as scratch:
            small, large = store_clouds(task, options.size, Path(scratch))
            print(f"{task}: {small:,} and {large:,} points, load {psutil.getloadavg()[0]:.1f}", flush=True)
            for name in names:
                try:
                    kept &= check(name, task, Path(scratch), options.first_run)
                except Exception as error:
                    kept = False
                    print(f"  {name:20}FAILED: {error!r}", flush=True)
    return int(not kept)


if __name__ == "__main__":
    sys.exit(main())
