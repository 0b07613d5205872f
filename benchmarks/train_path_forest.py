"""Rebuilds the model that PathForest ships with, from simulated trees and heidelberg_sparse.

Usage: python benchmarks/train_path_forest.py OUTPUT.npz [--hold-out] [--cache DIR]

Set TREEBENCH_DATA to the data folder. With --hold-out, each real tree is then scored by a model that never saw it.
"""

import argparse
import functools
import pickle
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from treebench.datasets import PointCloud, PointLabels, Sample, SimulatedTrees
from treebench.harness import load_dataset
from treebench.methods.geometry import point_spacing_m, voxel_thin
from treebench.methods.leaf_wood import PathForest
from treebench.methods.leaf_wood.path_forest.stages import Lesson, fit_stages
from treebench.methods.leaf_wood.point_features import describe
from treebench.methods.model import Model

SEED = 9001
SIMULATED_TREES = 80
SIMULATED_SHOOTS = 14
STAND_TREES = 15
BARE_TREES = 50
COPIES_OF_A_REAL_TREE = 8
HIDDEN_COPIES_OF_A_REAL_TREE = 4
POINTS_PER_SAMPLE = 1500
KINDS = ("spreading", "slender", "tropical", "spruce", "pine")
CREDIT = "Weiser et al. 2024, doi:10.11588/data/UUMEDI (CC-BY 4.0), thinned by anayana/For3Dsuite"


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def with_points(sample: Sample, xyz: np.ndarray, labels: np.ndarray) -> Sample:
    return replace(sample, cloud=PointCloud(xyz), reference=PointLabels(labels))


def simulated_tree(index: int) -> Sample:
    """Every fourth is bare, every ninth is dense, and some are thinned evenly rather than at random."""
    rng = np.random.default_rng([SEED, index])
    leaf_off = index % 4 == 3
    kinds = KINDS[:3] if leaf_off else KINDS
    sample = SimulatedTrees(
        count=1,
        seed=SEED + index,
        kinds=(kinds[index % len(kinds)],),
        stations=int(rng.integers(2, 8)),
        points=int(log_uniform(rng, 300_000, 700_000) if index % 9 == 0 else log_uniform(rng, 8000, 90_000)),
        range_noise_m=log_uniform(rng, 0.002, 0.015),
        leaf_off=leaf_off,
        twigs_as_leaf=not leaf_off and bool(rng.random() < 0.75),
    )[0]
    xyz, labels = sample.cloud.xyz, sample.reference.labels
    if rng.random() < 0.25:
        kept = np.unique(voxel_thin(xyz, 2 * point_spacing_m(xyz))[1], return_index=True)[1]
        xyz, labels = xyz[kept], labels[kept]
    return with_points(sample, xyz, labels)


def leafy_shoot(index: int) -> Sample:
    """A thin stem with leaves large enough to be seen as surfaces, which would otherwise pass for bark."""
    rng = np.random.default_rng([SEED, index])
    count, leaves = int(log_uniform(rng, 1500, 15_000)), int(log_uniform(rng, 8, 90))
    length, radius = rng.uniform(0.5, 1.1) / np.sqrt(leaves), rng.uniform(0.002, 0.01)
    lean, bend = rng.normal(0, 0.2, (2, 2))

    def axis(height: np.ndarray) -> np.ndarray:
        return np.column_stack([np.outer(height, lean) + np.outer(height**2, bend), height])

    def level(azimuth: np.ndarray) -> np.ndarray:
        return np.column_stack([np.cos(azimuth), np.sin(azimuth), 0 * azimuth])

    on_stem = int(count * rng.uniform(0.06, 0.35))
    stem = axis(rng.random(on_stem)) + radius * level(rng.uniform(0, 2 * np.pi, on_stem))
    leaf = rng.integers(leaves, size=count - on_stem)
    azimuth = rng.uniform(0, 2 * np.pi, leaves)[leaf]
    out, up = level(azimuth), np.array([0, 0, 1])
    pitch, roll, curl = rng.normal(0, 0.6, (3, leaves, 1))[:, leaf]
    forward, side = np.cos(pitch) * out + np.sin(pitch) * up, level(azimuth + np.pi / 2)
    normal = np.cross(forward, side)
    blade = np.sqrt(rng.random((len(leaf), 1))) * level(rng.uniform(0, 2 * np.pi, len(leaf))) / 2
    along, across = blade[:, :1], blade[:, 1:2] * rng.uniform(0.35, 0.8)
    offset = (along + rng.uniform(0.55, 0.9)) * forward + across * (
        np.cos(roll) * side + np.sin(roll) * normal
    )
    offset += curl * (np.abs(across) - along**2) * normal
    foliage = axis(rng.uniform(rng.uniform(0, 0.4), 1, leaves)[leaf]) + length * offset
    xyz = np.vstack([stem, foliage]) + rng.normal(0, log_uniform(rng, 0.0005, 0.003), (count, 3))
    name = f"shoot_seed{SEED}_{index:03d}"
    return Sample(
        name=name, group=name, cloud=PointCloud(xyz), reference=PointLabels(np.arange(count) < on_stem)
    )


def varied_copies(sample: Sample) -> list[Sample]:
    """The tree itself, and copies that are turned, stretched and thinned. The last has only its wood."""
    rng = np.random.default_rng([SEED, len(sample.cloud)])
    xyz, labels = sample.cloud.xyz, sample.reference.labels
    copies = [sample]
    for copy in range(1, COPIES_OF_A_REAL_TREE):
        angle, lean = rng.uniform(0, 2 * np.pi), rng.normal(0, 0.06)
        turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [lean, 0, 1]])
        kept = rng.random(len(xyz)) < np.where(labels == 1, rng.uniform(0.7, 1), rng.uniform(0.5, 1))
        if copy == COPIES_OF_A_REAL_TREE - 1:
            kept = labels == 1
        copies.append(with_points(sample, xyz[kept] @ turn * [1, 1, rng.uniform(0.65, 1.15)], labels[kept]))
    return copies


def stand_tree(index: int) -> Sample:
    """Dense enough that its stem is still a closed surface when little is left of its crown."""
    rng = np.random.default_rng([SEED, index])
    leaf_off = index % 5 == 4
    kinds = KINDS[:3] if leaf_off else ("pine", "slender", "pine", "tropical", "spruce", "spreading")
    return SimulatedTrees(
        count=1,
        seed=SEED + index,
        kinds=(kinds[index % len(kinds)],),
        stations=int(rng.integers(1, 5)),
        points=int(log_uniform(rng, 120_000, 300_000)),
        range_noise_m=log_uniform(rng, 0.002, 0.008),
        leaf_off=leaf_off,
        twigs_as_leaf=not leaf_off,
    )[0]


def bare_tree(index: int) -> Sample:
    """Thin or noisy, so that its twigs are hard to tell from foliage."""
    rng = np.random.default_rng([SEED, index])
    return SimulatedTrees(
        count=1,
        seed=SEED + index,
        kinds=(("spreading", "slender", "spreading", "tropical")[index % 4],),
        stations=int(rng.integers(2, 7)),
        points=int(log_uniform(rng, 7000, 45_000)),
        range_noise_m=log_uniform(rng, 0.003, 0.02),
        leaf_off=True,
    )[0]


def partly_hidden(sample: Sample, index: int) -> Sample:
    """As if scanned within a stand: the points fade with height, and some of the foliage or the stem is missing.

    Without such trees, the model takes any tree whose points are mostly on its stem for a bare one.
    """
    rng = np.random.default_rng([SEED, index, 1])
    xyz, labels = sample.cloud.xyz, sample.reference.labels
    height = (xyz[:, 2] - xyz[:, 2].min()) / np.ptp(xyz[:, 2])
    seen = np.exp(-rng.uniform(1, 6) * np.maximum(height - rng.uniform(0.1, 0.5), 0))
    if rng.random() < 0.4:
        patch = voxel_thin(xyz, 0.04 * np.ptp(xyz[:, 2]))[1]
        seen *= np.where(labels == 1, 1, rng.random(patch.max() + 1)[patch] ** rng.uniform(0.3, 2))
    if rng.random() < 0.3:
        seen *= np.abs(height - rng.uniform(0.1, 0.4)) > rng.uniform(0.01, 0.06)
    kept = rng.random(len(xyz)) < seen
    return with_points(sample, xyz[kept], labels[kept])


def mean_iou(found: np.ndarray, true: np.ndarray) -> float:
    return float(
        np.mean([((found == c) & (true == c)).sum() / ((found == c) | (true == c)).sum() for c in (0, 1)])
    )


def lesson_from(sample: Sample, index: int) -> Lesson:
    labels = sample.reference.labels
    rows = np.random.default_rng([SEED, index]).permutation(len(labels))[:POINTS_PER_SAMPLE]
    tree = describe(sample.cloud.xyz, PathForest().working_points, "cpu")
    return tree, sample.group, tree.cloud.node_of_point[rows], labels[rows]


def recipes(real: list[Sample]) -> list[Callable[[], Sample]]:
    """How to make each training sample. A hidden copy is in the group of its original."""
    simulated = functools.cache(simulated_tree)
    whole = [functools.partial(simulated, index) for index in range(SIMULATED_TREES)]
    copies = [lambda copy=copy: copy for tree in real for copy in varied_copies(tree)]
    shoots = [functools.partial(leafy_shoot, index) for index in range(SIMULATED_SHOOTS)]
    to_hide = [
        *whole,
        *(functools.partial(stand_tree, SIMULATED_TREES + index) for index in range(STAND_TREES)),
        *copies[:: COPIES_OF_A_REAL_TREE // HIDDEN_COPIES_OF_A_REAL_TREE],
    ]
    hidden = [
        lambda make=make, index=index: partly_hidden(make(), index) for index, make in enumerate(to_hide)
    ]
    bare = [
        functools.partial(bare_tree, SIMULATED_TREES + STAND_TREES + index) for index in range(BARE_TREES)
    ]
    return [*whole, *copies, *shoots, *hidden, *bare]


def training_set(real: list[Sample], cache: Path | None) -> Iterator[Lesson]:
    for index, make in enumerate(recipes(real)):
        file = cache and cache / f"{index:03d}.pickle"
        if file and file.exists():
            yield pickle.loads(file.read_bytes())
            continue
        lesson = lesson_from(make(), index)
        if file:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(pickle.dumps(lesson))
        yield lesson


def fitted(lessons: list[Lesson]) -> Model:
    return fit_stages(lambda: lessons, PathForest().trees, seed=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output")
    parser.add_argument("--hold-out", action="store_true")
    parser.add_argument(
        "--cache", type=Path, help="keeps the described trees; empty it when the code changes"
    )
    arguments = parser.parse_args()

    real = list(load_dataset("heidelberg_sparse"))
    lessons = list(training_set(real, arguments.cache))
    model = fitted(lessons)
    replace(model, details={**model.details, "real_trees": CREDIT}).save(arguments.output)
    if arguments.hold_out:
        for tree in real:
            blind = PathForest(model=fitted([lesson for lesson in lessons if lesson[1] != tree.group]))
            score = mean_iou(blind.predict(tree.cloud).labels, tree.reference.labels)
            print(f"{tree.group}: mean IoU {score:.3f}", flush=True)


if __name__ == "__main__":
    main()
