"""Sets the plots of simulated_forests beside the real development plots: medians over plots, with their range.

Usage: python benchmarks/forest_statistics.py

Set TREEBENCH_DATA to the data folder.
"""

import numpy as np
import pandas as pd

from treebench.datasets import Sample, SimulatedForests
from treebench.harness import load_dataset
from treebench.methods.crowns.canopy import canopy_points, points_per_m2

SIMULATED_LIKE = {
    "marsh": ("groves", "scrub"),
    "artemis": ("dense_conifer",),
    "neon": ("open_conifer",),
    "idtrees_mlbs": ("closed_broadleaf",),
    "lysva": ("mixed",),
}
PLOTS = 12


def statistics(sample: Sample) -> dict[str, float]:
    points = canopy_points(sample.cloud, ground="auto", min_height_m=1.0, device="cpu").points
    cells = pd.Series(points[:, 2]).groupby([*np.floor(points[:, :2].T)])
    tops_m = cells.max()
    # Crowns of a few points are hidden trees and slivers, which people do not draw.
    widths_m = [
        width for each in sample.reference.outlines or () if (width := np.ptp(each, axis=0).mean()) > 1
    ]
    return {
        "points/m2": points_per_m2(sample.cloud.xyz),
        "canopy height, m": tops_m.median(),
        "step between 1 m cells, m": tops_m.groupby(level=0).diff().abs().median(),
        "depth of points, m": (cells.transform("max") - points[:, 2]).mean(),
        "crown width, m": np.median(widths_m) if widths_m else np.nan,
    }


def row(name: str, samples: list[Sample]) -> None:
    table = pd.DataFrame(map(statistics, samples))
    cells = [
        f"{column.median():.1f} ({column.min():.1f} to {column.max():.1f})" for _, column in table.items()
    ]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    print(f"| Plots | {' | '.join(statistics(SimulatedForests(count=1)[0]))} |")
    for name, forests in SIMULATED_LIKE.items():
        row(f"`{name}`", list(load_dataset(name, split="development")))
        row(f"simulated `{'`, `'.join(forests)}`", list(SimulatedForests(count=PLOTS, forests=forests)))


if __name__ == "__main__":
    main()
