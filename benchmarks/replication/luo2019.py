"""Prints the statistics of luo2019_plots beside those that Luo et al. 2019 give for their plot.

Then it takes the height error apart: with the points of other trees discounted, and with wider cells.

Usage: python benchmarks/replication/luo2019.py [SEED]
"""

import sys

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from treebench.datasets import Sample, Trees
from treebench.datasets.simulation.sites.luo2019 import Luo2019Plots
from treebench.methods.geometry import point_spacing_m, voxel_thin
from treebench.methods.inventory import Luo2019
from treebench.methods.inventory.footing import footing_of
from treebench.methods.inventory.luo2019.heights import influences, tree_points

CLOSURE_CELL_M, CANOPY_FROM_M = 0.1, 2.0
SPACING_M, MATCH_M, GROSS_ERROR_M = 0.02, 0.5, 1.5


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


def print_height_errors(sample: Sample) -> None:
    """The method's own steps, so that the stems are found once for all variants."""
    method, trees, xyz = Luo2019(), sample.reference, sample.cloud.xyz
    assert isinstance(trees, Trees) and trees.tree_id is not None
    footing = footing_of(sample.cloud, device=method.device)
    points, voxel = voxel_thin(xyz[footing.is_vegetation], SPACING_M)
    groups = method._stem_groups(points, footing, SPACING_M)
    stems = method._fitted_stems(groups, xyz[footing.is_vegetation], voxel, footing)
    zones = influences(
        stems,
        points,
        storey_gap_m=2 * method.storey_scale_m,
        upper_dbhs=method.upper_radius_dbhs,
        lower_dbhs=method.lower_radius_dbhs,
    )
    true_id = np.zeros(len(points), int)
    true_id[voxel] = trees.tree_id[footing.is_vegetation]
    distances_m, nearest = KDTree([stem.xy for stem in stems]).query(trees.table[["x", "y"]].to_numpy())
    table, nearest = trees.table[distances_m < MATCH_M], nearest[distances_m < MATCH_M]
    for cell_spacings in (5, 10):
        members = tree_points(stems, zones, points, cell_spacings * SPACING_M)[1]
        found = [members[stem] for stem in nearest]
        own = [rows[true_id[rows] == number] for rows, number in zip(found, table["tree_id"], strict=True)]
        for name, parts in (("all points", found), ("own points", own)):
            tops_z = np.array([points[rows, 2].max() if len(rows) else np.nan for rows in parts])
            errors_m = tops_z - table["z"] - table["height_m"]
            print(
                f"cells of {cell_spacings} spacings, {name}: RMSE {np.sqrt((errors_m**2).mean()):.2f} m; "
                f"of {errors_m.count()} trees, {(errors_m > GROSS_ERROR_M).sum()} far too tall "
                f"and {(errors_m < -GROSS_ERROR_M).sum()} far too short"
            )


def main() -> None:
    plots = Luo2019Plots(seed=int(sys.argv[1])) if sys.argv[1:] else Luo2019Plots()
    for sample in plots:
        print(statistics(sample, plots.side_m).round(2).to_string())
        print_height_errors(sample)


if __name__ == "__main__":
    main()
