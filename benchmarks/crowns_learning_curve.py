"""F of learned_crowns against the number of labelled plots that it is trained on.

Usage: python benchmarks/crowns_learning_curve.py DATASET PLOTS [PLOTS ...]

The set is halved as by `treebench train folds=2`. Each half is scored after training on so many plots of the other,
drawn once at random, and the counts of both are pooled.
"""

import argparse
import tempfile

import numpy as np
import pandas as pd

from treebench.datasets import folds_by_group, subset
from treebench.harness import Tracking, load_dataset, run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset")
    parser.add_argument("plots", type=int, nargs="+")
    arguments = parser.parse_args()
    halves = folds_by_group(load_dataset(arguments.dataset), folds=2, seed=0)
    with tempfile.TemporaryDirectory() as output:
        for plots in arguments.plots:
            tables = []
            for train, test in halves:
                (scored,) = run(
                    dataset=test,
                    train_dataset=subset(
                        train, np.random.default_rng(0).permutation(len(train))[:plots].tolist()
                    ),
                    method="learned_crowns",
                    baselines=False,
                    pictures=0,
                    executor="serial",
                    output=output,
                    tracking=Tracking(enabled=False),
                )
                tables.append(scored.samples)
            total = pd.concat(tables).sum(numeric_only=True)
            f1 = 2 * total["count_matches"] / (total["count_references"] + total["count_detections"])
            print(f"{arguments.dataset}, {plots} plots: F {f1:.3f}", flush=True)


if __name__ == "__main__":
    main()
