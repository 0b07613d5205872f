"""Prints the statistics of luo2019_plots beside those that Luo et al. 2019 give for their plot.

Usage: python benchmarks/replication/luo2019.py
"""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from treebench.datasets import Sample, Trees
from treebench.datasets.simulation.sites.luo2019 import Luo2019Plots
from treebench.methods.geometry import point_spacing_m

CLOSURE_CELL_M, CANOPY_FROM_M = 0.1, 2.0


def statistics(sample: Sample, side_m: float) -> pd.DataFrame:
    trees, xyz = sample.reference, sample.cloud.xyz
    assert isinstance(trees, Trees) and trees.terrain is not None
    table, feet = trees.table, trees.table[["x", "y", "z"]].to_numpy()
    gradient = np.linalg.lstsq(np.column_stack([feet[:, :2], np.ones(len(feet))]), feet[:, 2])[0][:2]
    inside = np.abs(xyz[:, :2]).max(axis=1) < side_m / 2
    canopy = xyz[inside & (xyz[:, 2] - trees.terrain.z_at(xyz) > CANOPY_FROM_M)]
    covered = np.histogram2d(canopy[:, 0], canopy[:, 1], round(side_m / CLOSURE_CELL_M))[0] > 0
    dbh_cm, height_m = 100 * table["dbh_m"], table["height_m"]
    rows = {
        "trees": (27, len(table)),
        "slope, degrees": (23, np.degrees(np.arctan(np.hypot(*gradient)))),
        "canopy closure": (0.97, covered.mean()),
        "distance between stems, m": (1.6, KDTree(feet[:, :2]).query(feet[:, :2], [2])[0].mean()),
        "lean, degrees": (5, table["lean_deg"].mean()),
        "DBH mean, cm": (10.9, dbh_cm.mean()),
        "DBH deviation, cm": (7.3, dbh_cm.std()),
        "DBH range, cm": (28.4, dbh_cm.max() - dbh_cm.min()),
        "height mean, m": (9.41, height_m.mean()),
        "height deviation, m": (5.51, height_m.std()),
        "height range, m": (19.74, height_m.max() - height_m.min()),
        "median spacing, cm": (2, 100 * point_spacing_m(xyz)),
    }
    return pd.DataFrame(rows, index=["paper", sample.name]).T


def main() -> None:
    plots = Luo2019Plots()
    for sample in plots:
        print(statistics(sample, plots.side_m).round(2).to_string())


if __name__ == "__main__":
    main()
