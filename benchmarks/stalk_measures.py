"""Compares the stalks that learned_stalks lists with the true ones, on simulated plants that it never met.

Usage: python benchmarks/stalk_measures.py [--seed N] [--count N]

A listed stalk matches a true one if they share over half of the points that either has.
"""

import argparse

import numpy as np
import pandas as pd
from sklearn.metrics import cohen_kappa_score

from treebench.datasets import SimulatedCereals, Stalks
from treebench.methods.stalk_leaf import LearnedStalks

LEAST_IOU = 0.5


def errors_of_matches(found: Stalks, true: Stalks) -> pd.DataFrame:
    shared = np.zeros((len(found.table) + 1, len(true.table) + 1))
    np.add.at(shared, (found.stalk_id, true.stalk_id), 1)
    either = shared.sum(axis=0) + shared.sum(axis=1, keepdims=True) - shared
    pairs = np.nonzero((shared > LEAST_IOU * either)[1:, 1:])
    ours, theirs = (
        each.table.iloc[rows].reset_index() for each, rows in zip((found, true), pairs, strict=True)
    )
    return pd.DataFrame(
        {
            "length, %": 100 * (ours["length_m"] / theirs["length_m"] - 1),
            "diameter, %": 100 * (ours["diameter_m"] / theirs["diameter_m"] - 1),
            "diameter, mm": 1000 * (ours["diameter_m"] - theirs["diameter_m"]),
            "lean, degrees": ours["lean_deg"] - theirs["lean_deg"],
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=8101)
    parser.add_argument("--count", type=int, default=16)
    arguments = parser.parse_args()
    scores, errors = {}, []
    for sample in SimulatedCereals(seed=arguments.seed, count=arguments.count):
        found, true = LearnedStalks().predict(sample.cloud), sample.reference
        errors.append(errors_of_matches(found, true))
        scores[sample.name] = {
            "kappa": cohen_kappa_score(true.labels, found.labels),
            "true": len(true.table),
            "listed": len(found.table),
            "matched": len(errors[-1]),
        }
    table, error = pd.DataFrame.from_dict(scores, orient="index"), pd.concat(errors)
    print(table.round(3).to_string())
    print(
        f"\nMean kappa {table['kappa'].mean():.3f}. Stalks: {table.drop(columns='kappa').sum().to_dict()}\n"
    )
    summary = {
        "stalks": error.count(),
        "median": error.median(),
        "median absolute": error.abs().median(),
        "90th percentile, absolute": error.abs().quantile(0.9),
    }
    print(pd.DataFrame(summary).round(2).to_string())


if __name__ == "__main__":
    main()
