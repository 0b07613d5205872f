"""What `treebench run` adds to each of 1,000 tiny samples, with workers, cache and MLflow at their defaults.

Usage: python benchmarks/harness_overhead.py
"""

import tempfile
from pathlib import Path

import numpy as np
from measuring import time_treebench

SAMPLES = 1_000


def main() -> None:
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for index in range(SAMPLES):
            np.savetxt(
                folder / f"{index}.txt", np.column_stack([random.random((100, 3)), np.arange(100) % 2])
            )
        data = [f"dataset.root={folder}", "dataset.label_column=4", "dataset.labels={wood:1,leaf:0}"]
        words = [
            "run",
            *data,
            "method=majority",
            "fit=false",
            "baselines=false",
            f"output={folder / 'results'}",
        ]
        for label in ("uncached", "cached"):
            usage = time_treebench(*words)
            print(
                f"{label}: {usage}; {usage.wall_s / SAMPLES * 1000:.1f} ms a sample, start-up and reading included"
            )


if __name__ == "__main__":
    main()
