"""Runs other people's tools beside treebench's default methods, and prints scores, times and their ratio.

    python benchmarks/peers/compare.py [tlseparation treeqsm dendromatics geometry] --data-root DIR

Install the first three with `treebench install`, and the last with --install-geometry.
docs/methods/peers.md says what is timed.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
from scipy.spatial import cKDTree

from treebench.datasets import PointCloud, SimulatedPlots, TreebenchError, read_cloud
from treebench.harness import load_dataset, load_method
from treebench.harness.config.building import build_task, build_task_for
from treebench.harness.config.catalog import shipped_config
from treebench.harness.core.blinding import Blinding
from treebench.harness.execution.peers.environment import Tool, build

HERE = Path(__file__).resolve().parent
SAME_STEM_M = 0.3
GEOMETRY = Tool(
    name="geometry",
    title="pgeof 0.3.4 and jakteristics 0.6.2",
    licence="MIT and BSD",
    address="https://pypi.org/project/pgeof",
    pins="jakteristics==0.6.2 pgeof==0.3.4",
)
# Of the settings tried on each plot, these give dendromatics the most diameters.
LONG_SECTIONS = {"section_m": 0.2, "fewest_section_points": 20}
FOR_TLS_CLIP = {"fewest_stem_voxels": 100, "voxel_m": 0.07, "bark_gap_m": 0.1, "bark_band_m": 0.05}
FOR_SIMULATED_PLOT = {"fewest_stem_voxels": 200, "voxel_m": 0.035, "bark_gap_m": 0.06}


def clocks():
    """Wall seconds, and CPU seconds summed over threads."""
    return np.array([time.perf_counter(), time.process_time()])


def contest(title, task, cloud, describe, peer, **settings):
    """Times the peer and the task's default method on the cloud as a run shows it, and returns both results."""
    blinding, default = (
        Blinding(build_task(task).instance, (), 0),
        shipped_config("task", task)["default_method"],
    )
    shown, order = blinding.hide(cloud)
    theirs, answer = load_method(peer, **settings).timed(shown)
    method = load_method(default)
    method.predict(shown)  # compiles or loads the kernels
    start = clocks()
    ours = method.predict(shown)
    seconds = np.array([(answer.wall_s, answer.cpu_s), clocks() - start])
    results = [blinding.restore(each, cloud, order) for each in (theirs, ours)]
    print(f"\n{title}, {len(shown):,} points, load {psutil.getloadavg()[0]:.1f}")
    for name, result, (wall_s, cpu_s) in zip((peer, default), results, seconds, strict=True):
        print(f"  {name:18}{wall_s:8.2f} s wall{cpu_s:8.2f} s CPU   {describe(result)}")
    print("  {:18}{:8.1f} x wall{:8.1f} x CPU".format("ratio", *seconds[0] / seconds[1]), flush=True)
    return results


def on_dataset(peer, dataset, metric, count=None):
    task = build_task_for(None, dataset).instance
    for index in range(count or len(dataset)):
        sample = dataset[index]

        def score(result, sample=sample):
            return f"{metric} {task.metrics(task.count(result, sample))[metric]:.3f}"

        contest(sample.name + " (simulated)" * dataset.simulated, dataset.task, sample.cloud, score, peer)


def on_plot(title, cloud, **settings):
    """Without a reference, the two inventories can only be set against each other."""

    def counts(result):
        return f"{len(result.table)} trees, {result.table.dbh_m.count()} with a DBH"

    bare = PointCloud(cloud.xyz)  # no classes: each finds the ground itself
    results = contest(title, "inventory", bare, counts, "dendromatics", **LONG_SECTIONS, **settings)
    theirs, ours = (each.table for each in results)
    distance_m, nearest = cKDTree(ours[["x", "y"]]).query(theirs[["x", "y"]])
    same = distance_m < SAME_STEM_M
    apart_m = np.abs(theirs.dbh_m.to_numpy()[same] - ours.dbh_m.to_numpy()[nearest[same]])
    median = f"{100 * np.nanmedian(apart_m):.1f} cm" if np.isfinite(apart_m).any() else "unknown"
    print(f"  {same.sum()} stems in common; median DBH difference {median}")


def tlseparation(options):
    trees = load_dataset("phytograph", data_root=options.data_root)
    on_dataset("tlseparation", trees, "mean_iou", count=None if options.all_trees else 1)


def treeqsm(options):
    on_dataset("treeqsm", load_dataset("vezy_branches", data_root=options.data_root), "f1")
    on_dataset("treeqsm", load_dataset("simulated_skeletons", count=1, points=100_000), "f1")


def dendromatics(options):
    on_plot(
        "TLS_Clip",
        read_cloud(options.data_root / "inventory" / "unlabelled" / "TLS_Clip.laz"),
        **FOR_TLS_CLIP,
    )
    if options.plot_millions:
        sys.path.append(str(HERE.parent))
        from inventory_speed import tiled

        plot = tiled(SimulatedPlots(count=1, seed=1)[0].cloud, int(options.plot_millions * 1e6))
        on_plot("tiled plot (simulated)", plot, **FOR_SIMULATED_PLOT)


def geometry(options):
    """These peers take arrays, so they are timed in one process with treebench, on its numpy and scipy."""
    if options.install_geometry:
        build(GEOMETRY, None, verify=packages_of)
    if not GEOMETRY.is_installed:
        sys.exit(f"geometry needs {GEOMETRY.title} ({GEOMETRY.licence}). Add --install-geometry.")
    script = [sys.executable, HERE.parent / "geometry_speed.py", "peers", "--data-root", options.data_root]
    print(f"\ngeometry, load {psutil.getloadavg()[0]:.1f}", flush=True)
    command = [*script, "--points", str(options.geometry_points)]
    if status := subprocess.call(command, env=os.environ | {"PYTHONPATH": packages_of(GEOMETRY)}):
        sys.exit(status)


def packages_of(tool):
    code = "import sysconfig; print(sysconfig.get_path('platlib'))"
    return subprocess.check_output([tool.python, "-c", code], text=True).strip()


def main():
    peers = {each.__name__: each for each in (tlseparation, treeqsm, dendromatics, geometry)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", help="the peers to run; all by default")
    parser.add_argument("--data-root", type=Path, default=os.environ.get("TREEBENCH_DATA", "."))
    parser.add_argument("--install-geometry", action="store_true", help="geometry: install its two packages")
    parser.add_argument("--all-trees", action="store_true", help="tlseparation: every tree, not the first")
    parser.add_argument("--plot-millions", type=float, help="dendromatics: also a plot of so many points")
    parser.add_argument("--geometry-points", type=int, default=1_000_000)
    options = parser.parse_args()
    if unknown := set(options.names) - set(peers):
        parser.error(f"no peer is called {min(unknown)}. Choose from: {', '.join(peers)}.")
    for name in options.names or peers:
        try:
            peers[name](options)
        except TreebenchError as error:
            sys.exit(f"{name}: {error}")


if __name__ == "__main__":
    main()
