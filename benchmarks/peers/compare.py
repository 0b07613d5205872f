"""Runs other people's tools beside treebench's default methods, and prints scores, times and their ratio.

    python benchmarks/peers/compare.py [tlseparation treeqsm dendromatics geometry] --data-root DIR

Each peer is installed in an environment of its own. docs/peers.md gives the settings, and says what is timed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
from drivers.stopwatch import clocks
from environments import packages_of, python_of
from scipy.spatial import cKDTree

from treebench.datasets import PointCloud, SimulatedPlots, TreebenchError, read_cloud, subset
from treebench.harness import External, Tracking, load_dataset, load_method, run
from treebench.harness.config.building import build_task
from treebench.harness.config.catalog import shipped_config
from treebench.harness.core.blinding import Blinding

HERE = Path(__file__).resolve().parent
SAME_STEM_M = 0.3


@dataclass(frozen=True)
class Contest:
    """A peer and the default method of its task."""

    peer: str
    task: str
    options: argparse.Namespace

    @property
    def default(self):
        return shipped_config("task", self.task)["default_method"]

    @property
    def log(self):
        return self.options.scratch / f"{self.peer}.times"

    def external(self, *settings, **result_format):
        python, driver = python_of(self.peer, self.options.cache), HERE / "drivers" / f"run_{self.peer}.py"
        command = [python, driver, "{input}", "{output}", self.log, "{seed}", *settings]
        return External(command=command, task=self.task, input_format="txt", format=result_format)

    def shown(self, cloud):
        """The cloud as a run shows it to a method."""
        return Blinding(build_task(self.task).instance, (), 0).hide(cloud)[0]

    def time_default(self, cloud):
        method = load_method(self.default)
        method.predict(cloud)  # compiles or loads the kernels
        start = clocks()
        result = method.predict(cloud)
        return result, clocks() - start

    def print_rows(self, name, cloud, scores, own_s):
        peer_s = np.loadtxt(self.log, ndmin=2)[-1]
        print(f"\n{name}, {len(cloud):,} points, load {psutil.getloadavg()[0]:.1f}")
        for tool, score, (wall, cpu) in zip((self.peer, self.default), scores, (peer_s, own_s), strict=True):
            print(f"  {tool:18}{wall:8.2f} s wall{cpu:8.2f} s CPU   {score}")
        print("  {:18}{:8.1f} x wall{:8.1f} x CPU".format("ratio", *peer_s / own_s), flush=True)

    def on_dataset(self, dataset, metric, count=None, **result_format):
        peer = self.external(**result_format)
        for name in dataset.names[:count]:
            one = subset(dataset, [dataset.names.index(name)])
            # Scored in the whole set, so that a method that learns is fitted on the other samples.
            rows = [self._scores(one, peer).loc[name], self._scores(dataset, self.default).loc[name]]
            if errors := [row["error"] for row in rows if row["error"]]:
                sys.exit(f"{name} failed: {errors[0]}")
            cloud = self.shown(one[0].cloud)
            label = f"{name} (simulated)" if dataset.simulated else name
            scores = [f"{metric} {row[metric]:.3f}" for row in rows]
            self.print_rows(label, cloud, scores, self.time_default(cloud)[1])

    def on_plot(self, name, cloud, *settings):
        """Without a reference, the two inventories can only be set against each other."""
        cloud = self.shown(PointCloud(cloud.xyz))  # no classes: each finds the ground itself
        theirs = self.external(*settings).predict(cloud).table
        result, own_s = self.time_default(cloud)
        scores = [f"{len(each)} trees, {each.dbh_m.count()} with a DBH" for each in (theirs, result.table)]
        self.print_rows(name, cloud, scores, own_s)
        distance_m, nearest = cKDTree(result.table[["x", "y"]]).query(theirs[["x", "y"]])
        same = distance_m < SAME_STEM_M
        apart_m = np.abs(theirs.dbh_m.to_numpy()[same] - result.table.dbh_m.to_numpy()[nearest[same]])
        median = f"{100 * np.nanmedian(apart_m):.1f} cm" if np.isfinite(apart_m).any() else "unknown"
        print(f"  {same.sum()} stems in common; median DBH difference {median}")

    def _scores(self, dataset, method):
        (done,) = run(
            dataset=dataset,
            task=self.task,
            method=method,
            baselines=False,
            pictures=0,
            executor="serial",
            tracking=Tracking(enabled=False),
            output=self.options.scratch,
        )
        return done.samples.set_index("sample")


def tlseparation(options):
    trees = load_dataset("phytograph", data_root=options.data_root)
    contest = Contest("tlseparation", "leaf_wood", options)
    contest.on_dataset(trees, "mean_iou", count=None if options.all_trees else 1, column=4)


def treeqsm(options):
    contest = Contest("treeqsm", "skeleton", options)
    contest.on_dataset(load_dataset("vezy_branches", data_root=options.data_root), "f1")
    contest.on_dataset(load_dataset("simulated_skeletons", count=1, points=100_000), "f1")


def dendromatics(options):
    contest = Contest("dendromatics", "inventory", options)
    scan = read_cloud(options.data_root / "inventory" / "unlabelled" / "TLS_Clip.laz")
    # Of the settings tried on each plot, these give the most diameters.
    contest.on_plot("TLS_Clip", scan, "100", "0.07", "0.1", "0.05")
    if options.plot_millions:
        sys.path.append(str(HERE.parent))
        from inventory_speed import tiled

        plot = tiled(SimulatedPlots(count=1, seed=1)[0].cloud, int(options.plot_millions * 1e6))
        contest.on_plot("tiled plot (simulated)", plot, "200", "0.035", "0.06", "0.02")


def geometry(options):
    """These peers take arrays, so they are timed in one process with treebench, on its numpy and scipy."""
    packages = packages_of(python_of("geometry", options.cache))
    script = [sys.executable, HERE.parent / "geometry_speed.py", "peers", "--data-root", options.data_root]
    print(f"\ngeometry, load {psutil.getloadavg()[0]:.1f}", flush=True)
    command = [*script, "--points", str(options.geometry_points)]
    if status := subprocess.call(command, env=os.environ | {"PYTHONPATH": str(packages)}):
        sys.exit(status)


def main():
    peers = {each.__name__: each for each in (tlseparation, treeqsm, dendromatics, geometry)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", help="the peers to run; all by default")
    parser.add_argument("--data-root", type=Path, default=os.environ.get("TREEBENCH_DATA", "."))
    parser.add_argument("--cache", type=Path, default=Path.home() / ".cache" / "treebench" / "peers")
    parser.add_argument("--all-trees", action="store_true", help="tlseparation: every tree, not the first")
    parser.add_argument("--plot-millions", type=float, help="dendromatics: also a plot of so many points")
    parser.add_argument("--geometry-points", type=int, default=1_000_000)
    options = parser.parse_args()
    if unknown := set(options.names) - set(peers):
        parser.error(f"no peer is called {min(unknown)}. Choose from: {', '.join(peers)}.")
    options.cache = options.cache.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        options.scratch = Path(scratch)
        for name in options.names or peers:
            try:
                peers[name](options)
            except TreebenchError as error:
                sys.exit(f"{name}: {error}")


if __name__ == "__main__":
    main()
