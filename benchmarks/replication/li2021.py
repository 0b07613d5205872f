"""Prints the statistics of li2021_stands beside those that Li et al. 2021 give for their site.

Then come the accuracy of the classifier, and what a blind grid scores under each matching rule.

Usage: python benchmarks/replication/li2021.py
"""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from treebench.datasets import Sample, Trees
from treebench.datasets.simulation.sites.li2021 import Li2021Stands
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.harness.tasks.crowns.task import Crowns
from treebench.methods.crowns import Li2021

# As in conf/experiment/li2021_replication.yaml.
METHOD = Li2021(
    ground="cloth", bandwidth_m=2, min_bandwidth_m=1, vertical_bandwidth_m=8, label_rule="holding"
)
TRAINING = Li2021Stands(seed=100, count=2)
GRID_M = 3.8  # about the planting distance


def print_statistics(samples: list[Sample], side_m: float) -> None:
    tables, densities, slopes_deg = [], [], []
    for sample in samples:
        trees, xyz = sample.reference, sample.cloud.xyz
        assert isinstance(trees, Trees) and trees.terrain is not None
        tops = trees.table[["x", "y"]].to_numpy()
        tables.append(trees.table.assign(spacing_m=KDTree(tops).query(tops, [2])[0][:, 0]))
        densities.append(len(xyz) / side_m**2)
        plane = np.linalg.lstsq(np.column_stack([xyz[:, :2], np.ones(len(xyz))]), trees.terrain.z_at(xyz))[0]
        slopes_deg.append(np.degrees(np.arctan(np.hypot(*plane[:2]))))
    table = pd.concat(tables)
    print("Ours (the paper's)")
    print(f"points/m2: {np.mean(densities):.1f} (24)")
    print(f"slope: {min(slopes_deg):.0f} to {max(slopes_deg):.0f} degrees (0 to 15)")
    print(f"trees: {len(table)} (345), {len(table) / len(tables):.0f} a plot (83 and 100)")
    print("quartiles (crowns mostly about 9 m2; the rest is not stated):")
    print(table[["crown_area_m2", "height_m", "spacing_m"]].quantile([0.25, 0.5, 0.75]).round(1).to_string())


def print_classifier(samples: list[Sample]) -> None:
    training, test = (
        pd.concat(map(METHOD.harvest_segments, plots), ignore_index=True) for plots in (TRAINING, samples)
    )
    fitted = METHOD.fit_segments(training)
    for name, published, table in (("training", "0.97 of 434", training), ("test", "0.858 of 367", test)):
        table = table[table["state"].isin(METHOD.segment_states)]
        accuracy = np.mean(fitted.classify_segments(table) == table["state"])
        commonest = table["state"].value_counts(normalize=True).max()
        print(
            f"{name} accuracy: {accuracy:.3f} of {len(table)} ({published}); commonest state {commonest:.3f}"
        )


def blind_grid(sample: Sample) -> Trees:
    """Each square is a tree, whatever grows in it."""
    trees, xyz = sample.reference, sample.cloud.xyz
    assert isinstance(trees, Trees) and trees.terrain is not None
    heights_m = xyz[:, 2] - trees.terrain.z_at(xyz)
    square = np.unique(np.floor(xyz[:, :2] / GRID_M), axis=0, return_inverse=True)[1].ravel()
    return trees_from_points(xyz, heights_m, np.where(heights_m >= METHOD.min_height_m, square + 1, 0))


def print_chance(samples: list[Sample]) -> None:
    grids = [blind_grid(sample) for sample in samples]
    for iou in (0.0, 0.5):
        task = Crowns(ignore_below_m=METHOD.min_height_m, point_iou_above=iou)
        scores = task.metrics(pd.DataFrame(map(task.count, grids, samples)).sum().to_dict())
        figures = ", ".join(f"{name} {scores[name]:.3f}" for name in ("recall", "precision", "f1"))
        print(f"blind grid, IoU > {iou:g}: {figures}")


def main() -> None:
    stands = Li2021Stands()
    samples = list(stands)
    print_statistics(samples, stands.side_m)
    print_classifier(samples[:2])
    print_chance(samples)


if __name__ == "__main__":
    main()
