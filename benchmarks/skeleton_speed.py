"""Times GeodesicSlices, alone and inside `treebench predict`, on 100,000 and 1 M points of a simulated tree.

Usage: python benchmarks/skeleton_speed.py
"""

import tempfile
import time
from pathlib import Path

from measuring import time_treebench

from treebench.datasets import SimulatedSkeletons, write_cloud
from treebench.methods.skeleton import GeodesicSlices


def main() -> None:
    method = GeodesicSlices()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for points in (100_000, 1_000_000):
            cloud = SimulatedSkeletons(count=1, points=points)[0].cloud
            method.predict(cloud)  # loads the kernels
            start = time.perf_counter()
            method.predict(cloud)
            print(f"method, {len(cloud):,} points: {time.perf_counter() - start:.2f} s", flush=True)
            scan = folder / f"{points}.laz"
            write_cloud(scan, cloud)
            words = [
                "task=skeleton",
                "method=geodesic_slices",
                f"input={scan}",
                f"output={folder / 'out'}",
                "resume=false",
            ]
            print(f"command, {len(cloud):,} points: {time_treebench('predict', *words)}", flush=True)


if __name__ == "__main__":
    main()
