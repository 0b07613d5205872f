"""Rebuilds the model that LearnedStalks ships with, from simulated plants alone.

Usage: python benchmarks/train_learned_stalks.py OUTPUT.npz [--cache DIR]
"""

import argparse
import pickle
from pathlib import Path

import numpy as np

from treebench.datasets import SimulatedCereals
from treebench.datasets.types.stalks import Organ
from treebench.methods.model import Model
from treebench.methods.stalk_leaf.learned.description import FEATURES
from treebench.methods.stalk_leaf.learned.learning import new_network, trained
from treebench.methods.stalk_leaf.learned.lessons import Lesson, lesson_from, varied

SEED = 7001
PLANTS = 672
STEPS = 2200
RATE = 0.02
FORMS = (
    *("wheat", "young_maize", "seedling", "maize", "rice", "wheat", "young_maize"),
    *("tillering", "seedling", "maize", "wheat", "reed", "young_maize", "sorghum"),
)
# Every so many plants, one is so dense that its noise fills several voxels.
DENSE_EVERY = 17
# Published plants are often cut above the pot, by up to this share of their height.
CUT_CHANCE, HIGHEST_CUT = 0.3, 0.12


def lesson(index: int) -> Lesson:
    rng = np.random.default_rng([SEED, index])
    points = (80_000, 160_000) if index % DENSE_EVERY == 0 else (3000, 26_000)
    sample = SimulatedCereals(count=index + 1, seed=SEED, forms=FORMS, points=points, ground_share=0.15)[
        index
    ]
    xyz, kept = varied(sample.cloud.xyz, 0.9, rng)
    organ = sample.reference.organ[kept]
    if rng.random() < CUT_CHANCE and Organ.GROUND not in organ:
        above = xyz[:, 2] > rng.uniform(0, HIGHEST_CUT) * xyz[:, 2].max()
        xyz, organ = xyz[above], organ[above]
    return lesson_from(xyz, np.eye(len(Organ), dtype=bool)[organ], rng)


def cached_lesson(index: int, cache: Path | None) -> Lesson:
    if cache is None:
        return lesson(index)
    file = cache / f"{index:04d}.pickle"
    if not file.exists():
        cache.mkdir(parents=True, exist_ok=True)
        file.write_bytes(pickle.dumps(lesson(index)))
    return pickle.loads(file.read_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output")
    parser.add_argument(
        "--cache", type=Path, help="keeps the described plants; empty it when the code changes"
    )
    arguments = parser.parse_args()
    lessons = [cached_lesson(index, arguments.cache) for index in range(PLANTS)]
    arrays = trained(new_network(lessons, SEED), lessons, steps=STEPS, rate=RATE, seed=SEED)
    details = {"simulated_plants": PLANTS, "steps": STEPS, "seed": SEED}
    Model(kind="learned_stalks", features=FEATURES, training_groups=(), arrays=arrays, details=details).save(
        arguments.output
    )


if __name__ == "__main__":
    main()
