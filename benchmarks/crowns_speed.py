"""Times `treebench predict` on one and on ten hectares of simulated forest at 25 points/m2.

Usage: python benchmarks/crowns_speed.py [key=value ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import time_treebench

from treebench.datasets import PointCloud, SimulatedAirbornePlots, write_cloud

SIDE_M = 100


def mirrored(hectare: PointCloud, columns: int, rows: int) -> PointCloud:
    """Copies that mirror their neighbours, so that the ground has no step and every hectare is the same work."""
    tiles = [
        hectare.xyz * ((-1) ** column, (-1) ** row, 1) + (column * SIDE_M, row * SIDE_M, 0)
        for column, row in np.ndindex(columns, rows)
    ]
    fields = {name: np.tile(values, len(tiles)) for name, values in hectare.fields.items()}
    return PointCloud(np.concatenate(tiles), fields=fields)


def main(overrides: list[str]) -> None:
    hectare = SimulatedAirbornePlots(count=1, stands=("broadleaf",), side_m=SIDE_M)[0].cloud
    clouds = {"1ha": hectare, "10ha": mirrored(hectare, 5, 2)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for size, cloud in clouds.items():
            write_cloud(folder / f"{size}.laz", cloud)
        for size, label in [
            ("1ha", "first run, which compiles"),
            ("1ha", "later run"),
            ("10ha", "later run"),
        ]:
            words = ["task=crowns", "method=li2021", f"input={folder / size}.laz", f"output={folder / 'out'}"]
            usage = time_treebench("predict", *words, *overrides, numba_cache=folder / "kernels")
            print(f"predict, {size}, {len(clouds[size]):,} points, {label}: {usage}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
