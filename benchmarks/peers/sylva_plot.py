"""The job of plot_speed.py, by Sylva's functions with their defaults. It runs in Sylva's own environment.

Usage: python sylva_plot.py PLOT.laz FOLDER
"""

import sys
import time
from pathlib import Path

import numpy as np
from sylva import ground, io, leaves, qsm, trees

TERRAIN_CELL_M = 0.5
FEWEST_POINTS = 100


def done(step):
    print(f"  Sylva: {step} after {time.process_time():.0f} s of CPU", file=sys.stderr, flush=True)


def main(path, folder):
    folder.mkdir(exist_ok=True)
    cloud = ground.classify_ground_csf(io.read(path))
    cloud = ground.normalize_height(cloud, ground.make_dtm(cloud, resolution=TERRAIN_CELL_M))
    stems, _ = trees.merge_branches(cloud, trees.detect_stems(cloud))
    labels = trees.segment_trees(cloud, stems)
    trees.tree_heights(cloud, labels, stems)
    stems, labels = trees.prune_trees(stems, labels)
    trees.crown_metrics_all(cloud, labels)
    done(f"{len(stems)} trees")

    is_wood = np.zeros(len(cloud), bool)
    order = np.argsort(labels, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        if labels[rows[0]] >= 0 and len(rows) >= FEWEST_POINTS:
            is_wood[rows] = leaves.classify_leaf_wood(cloud[rows])
    done("wood")

    models = qsm.build_plot(cloud, labels, stems, wood=is_wood, min_points=FEWEST_POINTS)
    done("cylinders")
    models.to_csv(folder / "trees.csv")
    models.write_cylinders(folder)
    models.write_meshes(folder)
    io.write(cloud.with_attrs(tree_id=labels, wood=is_wood.astype(np.uint8)), folder / "plot.laz")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
