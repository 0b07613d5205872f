"""Prints the statistics of li2021_stands beside those that Li et al. 2021 give for their site.

Usage: python benchmarks/replication/li2021.py
"""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from treebench.datasets import Trees
from treebench.datasets.simulation.sites.li2021 import Li2021Stands


def main() -> None:
    stands = Li2021Stands()
    tables, densities, slopes_deg = [], [], []
    for sample in stands:
        trees, xyz = sample.reference, sample.cloud.xyz
        assert isinstance(trees, Trees) and trees.terrain is not None
        tops = trees.table[["x", "y"]].to_numpy()
        tables.append(trees.table.assign(spacing_m=KDTree(tops).query(tops, [2])[0][:, 0]))
        densities.append(len(xyz) / stands.side_m**2)
        plane = np.linalg.lstsq(np.column_stack([xyz[:, :2], np.ones(len(xyz))]), trees.terrain.z_at(xyz))[0]
        slopes_deg.append(np.degrees(np.arctan(np.hypot(*plane[:2]))))
    table = pd.concat(tables)
    print("Ours (the paper's)")
    print(f"points/m2: {np.mean(densities):.1f} (24)")
    print(f"slope: {min(slopes_deg):.0f} to {max(slopes_deg):.0f} degrees (0 to 15)")
    print(f"trees: {len(table)} (345), {len(table) / len(tables):.0f} a plot (83 and 100)")
    print("quartiles (crowns mostly about 9 m2; the rest is not stated):")
    print(table[["crown_area_m2", "height_m", "spacing_m"]].quantile([0.25, 0.5, 0.75]).round(1).to_string())


if __name__ == "__main__":
    main()
