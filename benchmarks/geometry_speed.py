"""Time the geometry functions: beside their peers on real trees, on awkward clouds, and on first use.

    python benchmarks/geometry_speed.py peers --data-root DIR   # pgeof and jakteristics join in if installed
    python benchmarks/geometry_speed.py awkward
    python benchmarks/geometry_speed.py first-run

Each time is the best of --repeats. CPU seconds are summed over threads, and suffer less from a busy machine.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import laspy
import numpy as np
from scipy.spatial import cKDTree

from treebench.harness.core.measuring import measured
from treebench.methods import geometry
from treebench.methods.geometry.devices import gpu_count
from treebench.methods.geometry.graphs import bridge_components
from treebench.methods.geometry.ordering import spatial_order

K = 20
FEATURES = ["linearity", "planarity", "sphericity", "verticality"]
OPERATIONS = {
    "spatial_order": spatial_order,
    "nearest_neighbours": partial(geometry.nearest_neighbours, k=K, device="cpu"),
    "local_shape, k": partial(geometry.local_shape, k=K, device="cpu"),
    "count_neighbours": partial(geometry.count_neighbours, radius_m=0.03, device="cpu"),
    "local_shape, radius": partial(geometry.local_shape, radius_m=0.03, device="cpu"),
    "cluster_by_distance": partial(geometry.cluster_by_distance, radius_m=0.03),
    "voxel_thin": partial(geometry.voxel_thin, voxel_m=0.03),
    "graph and bridges": lambda points: bridge_components(geometry.neighbour_graph(points, 2), points),
}


def seconds(work, points):
    wall, cpu = time.perf_counter(), time.process_time()
    work(points)
    return time.perf_counter() - wall, time.process_time() - cpu


def seconds_and_peak_gb(work, points):
    """The peak is the whole process's, with every tool imported."""
    with measured() as cost:
        wall, cpu = seconds(work, points)
    return wall, cpu, cost.peak_memory_mb / 1000


def with_treebench(points, device):
    shape = geometry.local_shape(points, k=K, device=device)
    return [getattr(shape, name) for name in FEATURES]


def with_scipy(points):
    neighbours = points[cKDTree(points).query(points, K, workers=-1)[1]]
    neighbours -= neighbours.mean(axis=1, keepdims=True)
    return np.linalg.eigh(neighbours.transpose(0, 2, 1) @ neighbours / K)


def with_pgeof(points):
    import pgeof

    points = points.astype(np.float32)
    indices, _ = pgeof.knn_search(points, points, K)
    return pgeof.compute_features(points, indices.ravel(), np.arange(len(points) + 1, dtype=np.uint32) * K)


def with_jakteristics(points, radius_m):
    import jakteristics

    return jakteristics.compute_features(points, radius_m, feature_names=FEATURES)


def real_trees(data_root, count):
    """The unlabelled inventory scans side by side, near zero because pgeof works in float32."""
    scans = [laspy.read(path).xyz for path in sorted((data_root / "inventory" / "unlabelled").glob("*.laz"))]
    if sum(map(len, scans)) < count:
        sys.exit(f"Need {count:,} points in {data_root}/inventory/unlabelled. Set --data-root or --points.")
    return np.concatenate([scan - scan.min(axis=0) + [50 * at, 0, 0] for at, scan in enumerate(scans)])[
        :count
    ]


def compare_with_peers(options):
    points = np.random.default_rng(0).permutation(real_trees(options.data_root, options.points))
    devices = ["cpu", "torch:cpu", *(["cuda"] if gpu_count() else [])]
    tools = {device: partial(with_treebench, device=device) for device in devices} | {"scipy": with_scipy}
    if find_spec("pgeof"):
        tools["pgeof"] = with_pgeof
    if find_spec("jakteristics"):  # It has only radius search: give it the median ball of K points.
        radius_m = float(np.median(geometry.nearest_neighbours(points, K)[1][:, -1]))
        tools["jakteristics"] = partial(with_jakteristics, radius_m=radius_m)
    tools = {name: tool for name, tool in tools.items() if name not in options.skip or name == "cpu"}
    for tool in tools.values():
        tool(points[:1000])
    print(f"{'order':10}{'tool':14}{'wall s':>8}{'CPU s':>8}{'peak GB':>9}{'wall / cpu back end':>22}")
    for order, cloud in (("shuffled", points), ("sorted", points[spatial_order(points)])):
        # Taking turns spreads any other load on the machine over all the tools.
        rounds = np.array(
            [[seconds_and_peak_gb(tool, cloud) for tool in tools.values()] for _ in range(options.repeats)]
        )
        best, peaks_gb = rounds[:, :, :2].min(axis=0), rounds[:, :, 2].max(axis=0)
        for name, (wall, cpu), peak_gb in zip(tools, best, peaks_gb, strict=True):
            row = f"{wall:8.2f}{cpu:8.2f}{peak_gb:9.2f}{wall / best[0, 0]:22.1f}"
            print(f"{order:10}{name:14}{row}", flush=True)


def awkward_clouds(count):
    rng = np.random.default_rng(0)
    cube = rng.random((count, 3))
    angle, height = 2 * np.pi * cube[:, 0], cube[:, 1] * count * 0.0007**2 / (2 * np.pi * 0.05)
    return {
        "cube": 3 * cube,
        "0.7 mm stem": np.column_stack([0.05 * np.cos(angle), 0.05 * np.sin(angle), height]),
        "duplicates": np.ones((count, 3)),
        "piles of 25": rng.permutation(np.repeat(cube[: count // 25], 25, axis=0)),
        "outliers": np.concatenate([3 * cube[100:], 1e9 * cube[:100]]),
        "uneven": rng.normal(size=(count, 3)) * 10 ** rng.uniform(-4, 3, (count, 1)),
        "line": cube[:, :1] * [10, 20, 30],
    }


def time_awkward_clouds(options):
    clouds = awkward_clouds(options.points)
    print(f"{'wall (CPU) s':20}" + "".join(f"{name:>14}" for name in clouds))
    for name, work in OPERATIONS.items():
        work(clouds["cube"][:1000])
        best = [
            np.min([seconds(work, cloud) for _ in range(options.repeats)], axis=0)
            for cloud in clouds.values()
        ]
        print(f"{name:20}" + "".join(f"{wall:7.2f} ({cpu:4.2f})" for wall, cpu in best), flush=True)


def time_first_run(_options):
    code = (
        f"import runpy; bench = runpy.run_path({str(Path(__file__).resolve())!r})\n"
        "points = bench['awkward_clouds'](1000)['cube']\n"
        "for name, work in bench['OPERATIONS'].items():\n"
        "    print('  {:20}{:6.2f} s wall {:6.2f} s CPU'.format(name, *bench['seconds'](work, points)))"
    )
    with tempfile.TemporaryDirectory() as cache:
        for title in ("Compiling (each row reuses the kernels above it)", "Loading from the cache"):
            print(title, flush=True)
            subprocess.run(
                [sys.executable, "-c", code],
                env=os.environ | {"NUMBA_CACHE_DIR": cache},
                cwd=cache,
                check=True,
            )


if __name__ == "__main__":
    parts = {"peers": compare_with_peers, "awkward": time_awkward_clouds, "first-run": time_first_run}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--data-root", type=Path, default=os.environ.get("TREEBENCH_DATA", "."))
    parser.add_argument("--points", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--skip", nargs="*", default=[], help="tools to leave out, such as torch:cpu")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)
