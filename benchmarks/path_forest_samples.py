"""The plants and scans that the shipped PathForest learns from. train_path_forest.py fits it to them."""

import functools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from treebench.datasets import PointCloud, PointLabels, Sample, SimulatedSaplings, SimulatedTrees
from treebench.methods.geometry import point_spacing_m, voxel_thin

SEED = 9001
SIMULATED_SHOOTS = 14
SAPLINGS = 50
COPIES_OF_A_REAL_TREE = 8
KINDS = ("spreading", "slender", "tropical", "spruce", "pine")

Recipe = Callable[[], Sample]


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def with_points(sample: Sample, xyz: np.ndarray, labels: np.ndarray) -> Sample:
    return replace(sample, cloud=PointCloud(xyz), reference=PointLabels(labels))


@functools.cache
def simulated_tree(index: int, dense: bool) -> Sample:
    """Every fourth is bare, and some are thinned evenly rather than at random."""
    rng = np.random.default_rng([SEED, index])
    leaf_off = index % 4 == 3
    kinds = KINDS[:3] if leaf_off else KINDS
    sample = SimulatedTrees(
        count=1,
        seed=SEED + index,
        kinds=(kinds[index % len(kinds)],),
        stations=int(rng.integers(2, 8)),
        points=int(log_uniform(rng, 300_000, 700_000) if dense else log_uniform(rng, 8000, 90_000)),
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


@functools.cache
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


@functools.cache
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


def sapling(index: int) -> Sample:
    """Every tenth is dense. Half get the noise of a scanner that was built for trees."""
    rng = np.random.default_rng([SEED, index, 2])
    points = (40_000, 90_000) if index % 10 == 0 else (1500, 25_000)
    sample = SimulatedSaplings(count=index + 1, seed=SEED, points=points, pot_share=0.1)[index]
    xyz = sample.cloud.xyz
    noise_m = log_uniform(rng, 0.0005, 0.004) * (index % 2)
    return with_points(sample, xyz + rng.normal(0, noise_m, xyz.shape), sample.reference.labels)


def mobile_scan(sample: Sample, index: int) -> Sample:
    """Centimetres of noise, and in some the doubled branches of passes that drifted apart."""
    rng = np.random.default_rng([SEED, index, 3])
    kept = rng.permutation(len(sample.cloud))[: int(log_uniform(rng, 25_000, 60_000))]
    xyz, noise_m = sample.cloud.xyz[kept], rng.uniform(0.015, 0.08)
    if rng.random() < 0.3:
        drifts_m = rng.normal(0, 0.6 * noise_m, (rng.integers(2, 6), 3))
        xyz, noise_m = xyz + rng.choice(drifts_m, len(xyz)), 0.7 * noise_m
    return with_points(sample, xyz + rng.normal(0, noise_m, xyz.shape), sample.reference.labels[kept])


def full_density(sample: Sample, index: int) -> Sample:
    """The centroids of voxels with 8 to 30 points each, as PathForest sees a tree of 1 to 4 million points.

    Coarser voxels on a smaller scan give the same even spacing and averaged noise for a fraction of the rays.
    """
    rng = np.random.default_rng([SEED, index, 4])
    xyz = sample.cloud.xyz
    wanted, voxel_m = len(xyz) / log_uniform(rng, 8, 30), np.ptp(xyz[:, 2]) / 150
    for _ in range(3):
        centroids, voxel = voxel_thin(xyz, voxel_m)
        voxel_m *= (len(centroids) / wanted) ** 0.5
    wood_share = np.bincount(voxel, sample.reference.labels) / np.bincount(voxel)
    return with_points(sample, centroids, rng.random(len(centroids)) < wood_share)


def each(make: Callable[[int], Sample], count: int, first: int = 0) -> list[Recipe]:
    return [functools.partial(make, first + index) for index in range(count)]


def changed(change: Callable[[Sample, int], Sample], originals: list[Recipe]) -> list[Recipe]:
    """A changed copy is in the group of its original."""
    return [lambda make=make, index=index: change(make(), index) for index, make in enumerate(originals)]


def copies_of(real: list[Sample]) -> list[Recipe]:
    return [lambda copy=copy: copy for tree in real for copy in varied_copies(tree)]


def sharp_recipes(real: list[Sample]) -> dict[str, list[Recipe]]:
    """How to make each sample that the stages for grown trees in sharp scans learn from."""
    whole, copies = each(lambda index: simulated_tree(index, index % 9 == 0), 80), copies_of(real)
    hidden = changed(partly_hidden, [*whole, *each(stand_tree, 15, first=80), *copies[::2]])
    return {
        "sharp": [
            *whole,
            *copies,
            *each(leafy_shoot, SIMULATED_SHOOTS),
            *hidden,
            *each(bare_tree, 50, first=95),
        ]
    }


def wide_recipes(real: list[Sample]) -> dict[str, list[Recipe]]:
    """Likewise for the other stages, by family."""
    dense = (0, 9, 18)
    whole, copies = each(lambda index: simulated_tree(index, index in dense), 45), copies_of(real)
    stand, bare = each(stand_tree, 4, first=45), each(bare_tree, 20, first=49)
    real_wood = copies[COPIES_OF_A_REAL_TREE - 1 :: COPIES_OF_A_REAL_TREE]
    return {
        "whole": whole,
        "real": copies,
        "shoot": each(leafy_shoot, SIMULATED_SHOOTS),
        "sapling": each(sapling, SAPLINGS),
        "hidden": changed(partly_hidden, [*copies[::2], *stand, *whole, *copies[1::2], *stand * 3]),
        "bare": bare,
        "mobile": changed(mobile_scan, [*bare, *copies[::4], *real_wood, *whole[:32]]),
        "full": changed(full_density, [*(whole[index] for index in dense), *stand]),
    }
