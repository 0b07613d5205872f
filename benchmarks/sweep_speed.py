"""Compares 50 trials of lu2022 on phytograph with one uncached evaluation. Needs $TREEBENCH_DATA.

Usage: python benchmarks/sweep_speed.py [key=value ...]   (the keys go to both commands)
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from measuring import time_treebench

from treebench.harness import load_run

TRIALS = 50


def main(overrides: list[str]) -> None:
    words = ["dataset=phytograph", "method=lu2022", *overrides]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Compiles the kernels, if need be.
        time_treebench(
            "run", *words, "baselines=false", "pictures=0", "tracking.enabled=false", f"output={folder}"
        )
        command_s = time_treebench("run", *words, "baselines=false", f"output={folder / 'run'}").wall_s
        samples = load_run(next(folder.glob("run/runs/*"))).samples
        sweep_s = time_treebench("tune", *words, f"trials={TRIALS}", f"output={folder / 'tune'}").wall_s
        assert pd.read_csv(next(folder.glob("tune/tunings/*/trials.csv")))["value"].count() == TRIALS
    evaluation_s = samples["time_s"].sum()
    print(f"treebench tune, {TRIALS} trials with nested folds: {sweep_s:.1f} s")
    print(f"  {sweep_s / command_s:.1f} times `treebench run baselines=false` ({command_s:.1f} s)")
    print(f"  {sweep_s / evaluation_s:.1f} times the method's own time on all samples ({evaluation_s:.2f} s)")


if __name__ == "__main__":
    main(sys.argv[1:])
