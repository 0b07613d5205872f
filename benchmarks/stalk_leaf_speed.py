"""Times `treebench predict` on a plant of 500,000 points at 0.7 mm spacing. The aim is 10 s and 2 GB.

For learned_stalks it also times the method alone, on that plant, where the aim is 5 s, and on a clump of 50 stalks.
With --alone it does only that.

Usage: python benchmarks/stalk_leaf_speed.py [method ... | --alone]
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from measuring import time_treebench

from treebench.datasets import PointCloud, Sample, SimulatedCereals, write_cloud
from treebench.methods.stalk_leaf import LearnedStalks

POINTS = 500_000
SPACING_M = 0.0007
LIMIT_S, METHOD_LIMIT_S, LIMIT_GB = 10, 5, 2
# Without intensity every point is body, which is the most work for yang2022.
SETTINGS = {
    "yang2022": [
        [],
        ["method.route=drooping", "method.radius_m=0.03"],
        ["method.route=upright", "method.radius_m=0.03"],
    ],
    "stalk_tracing": [[]],
    "learned_stalks": [[]],
}


def dense_plant() -> PointCloud:
    """A stalk 1.2 m tall and 2 cm thick, with arching leaves 60 cm long and up to 5 cm wide."""
    z, turn = np.mgrid[0:1.2:SPACING_M, 0 : 2 * np.pi : SPACING_M / 0.01].reshape(2, -1)
    parts = [np.column_stack([0.01 * np.cos(turn), 0.01 * np.sin(turn), z])]
    along, across = np.mgrid[0:0.6:SPACING_M, -0.025:0.025:SPACING_M].reshape(2, -1)
    on_blade = np.abs(across) < 0.025 * np.sin(np.pi * (along + 0.05) / 0.65)
    along, across = along[on_blade], across[on_blade]
    start, bend_m = np.radians(30), 0.35
    out = 0.01 + bend_m * (np.cos(start) - np.cos(start + along / bend_m))
    up = bend_m * (np.sin(start + along / bend_m) - np.sin(start))
    for leaf, height_m in enumerate(np.linspace(0.2, 1.2, 9)):
        plan = (out + 1j * across) * np.exp(2.8j * leaf)
        parts.append(np.column_stack([plan.real, plan.imag, height_m + up]))
    xyz = np.vstack(parts)[:POINTS]
    return PointCloud(xyz + np.random.default_rng(0).normal(0, 0.0001, xyz.shape))


def dense_clump() -> Sample:
    return SimulatedCereals(forms=("wheat",), stalks=50, plants=1, ground_share=0, points=(POINTS,) * 2)[0]


def time_the_method(plant: PointCloud) -> bool:
    """Whether it is too costly. The clump is simulated in another process, whose memory does not count."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        clump = pool.submit(dense_clump).result()
    LearnedStalks().predict(PointCloud(plant.xyz[::100]))  # Loads the kernels.
    too_costly = False
    for name, cloud in (("one stalk", plant), ("50 stalks", clump.cloud)):
        started, started_cpu = time.perf_counter(), time.process_time()
        result = LearnedStalks().predict(cloud)
        wall_s, cpu_s = time.perf_counter() - started, time.process_time() - started_cpu
        peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
            1e9 if sys.platform == "darwin" else 1e9 / 1024
        )
        too_costly |= peak_gb > LIMIT_GB or (cloud is plant and wall_s > METHOD_LIMIT_S)
        print(
            f"The method alone, {name}, {len(cloud):,} points: {wall_s:.1f} s, {cpu_s:.1f} s of CPU, "
            f"{peak_gb:.2f} GB, {len(result.table)} found"
        )
    print(f"Of the clump's points, {(result.labels == clump.reference.labels).mean():.1%} are right.")
    return too_costly


def main(methods: list[str]) -> int:
    cloud, too_costly = dense_plant(), False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_cloud(folder / "plant.laz", cloud)
        words = [
            "predict",
            "task=stalk_leaf",
            f"input={folder / 'plant.laz'}",
            f"output={folder / 'out'}",
            "resume=false",
        ]
        for method in methods:
            time_treebench(*words, f"method={method}")  # Compiles the kernels.
            for settings in SETTINGS.get(method, [[]]):
                usage = time_treebench(*words, f"method={method}", *settings)
                too_costly |= usage.wall_s > LIMIT_S or usage.peak_gb > LIMIT_GB
                print(f"{' '.join([method, *settings])}, {len(cloud):,} points: {usage}", flush=True)
    if "learned_stalks" in methods:
        too_costly |= time_the_method(cloud)
    return int(too_costly)


if __name__ == "__main__":
    if sys.argv[1:] == ["--alone"]:
        sys.exit(int(time_the_method(dense_plant())))
    sys.exit(main(sys.argv[1:] or list(SETTINGS)))
