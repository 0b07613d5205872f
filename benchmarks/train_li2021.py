"""Rebuilds the forests that li2021 and li2021_context ship with, from simulated forests alone.

Usage: python benchmarks/train_li2021.py LI2021.npz LI2021_CONTEXT.npz
"""

import argparse
from dataclasses import replace

import pandas as pd

from treebench.datasets import SimulatedForests
from treebench.datasets.simulation.forests.planting import FOREST_TYPES
from treebench.methods.crowns import Li2021, Li2021Context

DATASETS = (
    SimulatedForests(count=100, seed=1100, points_per_m2=(3, 40), forests=FOREST_TYPES[:10]),
    # Open stands have few trees to a plot. Without more of them, every wide crown passes for several.
    SimulatedForests(count=60, seed=1101, points_per_m2=(3, 40), forests=("savanna", "scrub")),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", nargs=2)
    outputs = parser.parse_args().outputs
    tables = [Li2021Context().harvest_segments(sample) for dataset in DATASETS for sample in dataset]
    for method, output in zip((Li2021(), Li2021Context()), outputs, strict=True):
        model = method.fit_segments(pd.concat(tables, ignore_index=True)).model
        replace(model, details={**model.details, "simulated": True, "task": "crowns"}).save(output)


if __name__ == "__main__":
    main()
