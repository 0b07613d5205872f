"""Prints the statistics of lu2022_trees beside those of Lu et al. 2022's three trees.

Usage: python benchmarks/replication/lu2022.py
"""

import numpy as np
from scipy.spatial import KDTree

from treebench.datasets import PointLabels
from treebench.datasets.simulation.sites.lu2022 import PAPER_TREES, Lu2022Trees

# The paper does not define its mean spacing. The only mean distance that it uses is to a point's graph neighbours.
NEIGHBOURS, QUERY_STRIDE = 10, 100


def main() -> None:
    print("Ours (the paper's)")
    for sample, paper in zip(Lu2022Trees(), PAPER_TREES, strict=True):
        xyz, labels = sample.cloud.xyz, sample.reference
        assert isinstance(labels, PointLabels)
        distances_m = KDTree(xyz, balanced_tree=False).query(xyz[::QUERY_STRIDE], NEIGHBOURS + 1)[0][:, 1:]
        print(
            f"{sample.name}: {len(xyz):,} points ({paper.points:,}), "
            f"height {np.ptp(xyz[:, 2]):.1f} m ({paper.height_m}), "
            f"wood {labels.labels.mean():.3f} ({paper.wood_share}), "
            f"spacing {distances_m.mean():.3f} m ({paper.spacing_m}), nearest {distances_m[:, 0].mean():.3f} m"
        )


if __name__ == "__main__":
    main()
