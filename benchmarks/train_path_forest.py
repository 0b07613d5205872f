"""Rebuilds the model that PathForest ships with, from simulated trees and heidelberg_sparse.

Usage: python benchmarks/train_path_forest.py OUTPUT.npz [--hold-out] [--cache DIR]

Set TREEBENCH_DATA to the data folder. With --hold-out, each real tree is then scored by a model that never saw it.
"""

import argparse
import pickle
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from path_forest_samples import SEED, Recipe, sharp_recipes, wide_recipes

from treebench.datasets import Sample
from treebench.harness import load_dataset
from treebench.methods.leaf_wood import PathForest
from treebench.methods.leaf_wood.path_forest.stages import WIDE, Lesson, fit_stages
from treebench.methods.leaf_wood.point_features import describe
from treebench.methods.model import Model

POINTS_PER_SHARP_SAMPLE, POINTS_PER_WIDE_SAMPLE = 1500, 1000
CREDIT = "Weiser et al. 2024, doi:10.11588/data/UUMEDI (CC-BY 4.0), thinned by anayana/For3Dsuite"


def mean_iou(found: np.ndarray, true: np.ndarray) -> float:
    return float(
        np.mean([((found == c) & (true == c)).sum() / ((found == c) | (true == c)).sum() for c in (0, 1)])
    )


def lesson_from(sample: Sample, index: int, points: int) -> Lesson:
    labels = sample.reference.labels
    rows = np.random.default_rng([SEED, index]).permutation(len(labels))
    rows = rows[labels[rows] >= 0][:points]
    tree = describe(sample.cloud.xyz, PathForest().working_points, "cpu")
    return tree, sample.group, tree.cloud.node_of_point[rows], labels[rows]


def training_set(recipes: dict[str, list[Recipe]], points: int, cache: Path | None) -> Iterator[Lesson]:
    for family, members in recipes.items():
        for index, make in enumerate(members):
            file = cache and cache / f"{family}_{index:03d}.pickle"
            if file and file.exists():
                yield pickle.loads(file.read_bytes())
                continue
            lesson = lesson_from(make(), index, points)
            if file:
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(pickle.dumps(lesson))
            yield lesson


def fitted(sets: list[list[Lesson]], without: str | None = None) -> Model:
    """From the sharp set and the wide one, but for the group ``without``."""
    sharp, wide = (
        fit_stages(
            lambda lessons=lessons: (each for each in lessons if each[1] != without),
            PathForest().trees,
            seed=0,
        )
        for lessons in sets
    )
    return joined(sharp, wide)


def joined(sharp: Model, wide: Model) -> Model:
    return replace(
        sharp,
        arrays={**sharp.arrays, **{WIDE + name: array for name, array in wide.arrays.items()}},
        training_groups=tuple(sorted({*sharp.training_groups, *wide.training_groups})),
        details={
            **sharp.details,
            "wide_training_points": wide.details["training_points"],
            "real_trees": CREDIT,
        },
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output")
    parser.add_argument("--hold-out", action="store_true")
    parser.add_argument(
        "--cache", type=Path, help="keeps the described trees; empty it when the code changes"
    )
    arguments = parser.parse_args()

    real = list(load_dataset("heidelberg_sparse"))
    sets = [
        list(training_set(sharp_recipes(real), POINTS_PER_SHARP_SAMPLE, arguments.cache)),
        list(training_set(wide_recipes(real), POINTS_PER_WIDE_SAMPLE, arguments.cache)),
    ]
    fitted(sets).save(arguments.output)
    if arguments.hold_out:
        for tree in real:
            blind = PathForest(model=fitted(sets, without=tree.group))
            score = mean_iou(blind.predict(tree.cloud).labels, tree.reference.labels)
            print(f"{tree.group}: mean IoU {score:.3f}", flush=True)


if __name__ == "__main__":
    main()
