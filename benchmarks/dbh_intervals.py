"""How often the 95 % interval of a DBH holds the truth, and what is flagged, from a tripod scan to a handheld one.

Usage: python benchmarks/dbh_intervals.py [PLOTS_PER_SCAN]
"""

import sys
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from treebench.datasets import PointCloud, Sample, SimulatedPlots
from treebench.harness.tasks.inventory.task import Inventory
from treebench.methods.inventory import Luo2019, SliceCircle, StemTracking

FIRST_SEED = 190  # the methods were developed on seed 1
CEILING_M = 6.0  # crowns cost time, and play no part in a DBH
WALK = {"stations": 8, "angular_step_deg": 0.7}
SCANS = {
    "tripod, 0.4 cm": {"angular_step_deg": 0.5},
    "mobile, 1 cm": WALK | {"range_noise_m": 0.01, "registration_error_m": 0.004},
    "mobile, 2 cm": WALK | {"range_noise_m": 0.02, "registration_error_m": 0.007},
    "mobile, 3 cm": WALK | {"range_noise_m": 0.03, "registration_error_m": 0.01},
    "4 cm out of line": WALK | {"stations": 3, "range_noise_m": 0.01, "registration_error_m": 0.04},
}
METHODS = {"stem_tracking": StemTracking(), "luo2019": Luo2019(), "slice_circle": SliceCircle()}


def under_ceiling(sample: Sample) -> Sample:
    xyz = sample.cloud.xyz
    low = np.flatnonzero(xyz[:, 2] - sample.reference.terrain.z_at(xyz[:, :2]) < CEILING_M)
    return replace(sample, cloud=PointCloud(xyz[low]), reference=sample.reference.select_points(low))


def main(plots: int) -> None:
    task = Inventory()
    print("| Scan | Method | Found | False | RMSE, cm | Mean ±, cm | Covered | Good | Flags of all rows |")
    for seed, (scan, settings) in enumerate(SCANS.items(), FIRST_SEED):
        dataset = SimulatedPlots(count=plots, seed=seed, **settings)
        counts, flags = defaultdict(Counter), defaultdict(Counter)
        for sample in (under_ceiling(dataset.load(index)) for index in range(plots)):
            for name, method in METHODS.items():
                trees = method.predict(sample.cloud)
                counts[name].update(task.count(trees, sample))
                flags[name].update(trees.table["quality"])
        for name, n in counts.items():
            scores = task.metrics(n)
            print(
                f"| {scan} | {name} | {n['matches']:.0f} of {n['references']:.0f} "
                f"| {n['detections'] - n['matches']:.0f} | {100 * scores['dbh_rmse_m']:.2f} "
                f"| {100 * scores['dbh_uncertainty_m']:.1f} "
                f"| {n['dbh_intervals_covering']:.0f} of {n['dbh_intervals']:.0f} "
                f"| {scores['good_dbh_share']:.0%} | {dict(flags[name].most_common())} |",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2)
