"""Runs the methods for single trees on each tree of a plot."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from ...datasets import ConfigError, PointCloud, PointLabels, Skeleton, TreebenchError, UnsuitableCloudError
from ...datasets.arrays import Ints
from ...datasets.machine import sharing_threads, thread_count
from ...datasets.types.results import UNLABELLED
from ..method import Method, Predictor


@dataclass(frozen=True, eq=False)
class TreeParts:
    """What the methods made of one tree.

    Attributes:
        rows: Of its points in the plot.
        wood: For each of them, 1 for wood and 0 for leaf.
        skeleton: In the plot's coordinates.
        fault: Why a part that was asked for is missing.
    """

    rows: Ints
    wood: Ints | None = None
    skeleton: Skeleton | None = None
    fault: str = ""


def rows_of_trees(tree_id: Ints) -> dict[int, Ints]:
    """The points of each tree, by its id."""
    rows = np.flatnonzero(tree_id > 0)
    rows = rows[np.argsort(tree_id[rows], kind="stable")]
    firsts = np.flatnonzero(np.diff(tree_id[rows], prepend=0))
    return dict(zip(tree_id[rows[firsts]].tolist(), np.split(rows, firsts)[1:], strict=True))


def model_trees(
    cloud: PointCloud,
    rows_of_tree: Mapping[int, Ints],
    *,
    leaf_wood: Predictor | None = None,
    skeleton: Predictor | None = None,
    seed: int = 0,
    on_done: Callable[[], object] = lambda: None,
) -> dict[int, TreeParts]:
    """With both methods, the skeleton is that of the wood.

    A method gets each tree as if it came from a file of its own: shuffled, and about its own origin. So no tree
    depends on another, or on the number of threads.
    """
    # Any other object may keep state between calls.
    are_frozen = all(isinstance(method, Method | None) for method in (leaf_wood, skeleton))
    threads = max(1, min(thread_count(), len(rows_of_tree))) if are_frozen else 1

    def model(tree_id: int) -> TreeParts:
        with sharing_threads(threads):
            parts = _parts_of(cloud, rows_of_tree[tree_id], leaf_wood, skeleton, seed)
        on_done()
        return parts

    if threads == 1:
        return {tree_id: model(tree_id) for tree_id in rows_of_tree}
    # So that no large tree is left to run alone at the end.
    largest_first = sorted(rows_of_tree, key=lambda tree_id: -len(rows_of_tree[tree_id]))
    with ThreadPoolExecutor(threads) as pool:
        done = dict(zip(largest_first, pool.map(model, largest_first), strict=True))
    return {tree_id: done[tree_id] for tree_id in rows_of_tree}


def wood_of_points(trees: Mapping[int, TreeParts], point_count: int) -> Ints:
    """1 for wood, 0 for leaf, and -1 for a point of no tree or of one that failed."""
    wood = np.full(point_count, UNLABELLED, dtype=np.int8)
    for parts in trees.values():
        if parts.wood is not None:
            wood[parts.rows] = parts.wood
    return wood


def joined_skeletons(trees: Mapping[int, TreeParts]) -> Skeleton:
    return Skeleton.joined({n: parts.skeleton for n, parts in trees.items() if parts.skeleton is not None})


def _parts_of(
    cloud: PointCloud, rows: Ints, leaf_wood: Predictor | None, skeleton: Predictor | None, seed: int
) -> TreeParts:
    parts = TreeParts(rows)
    if not len(rows):
        return replace(parts, fault="The inventory method gave it no points.")
    order = np.random.default_rng(seed).permutation(len(rows))
    tree = cloud.select_points(rows[order])
    near = PointCloud.from_coordinates(tree.xyz, normalized=tree.normalized)
    x, y, z = np.add(tree.frame.origin_m, near.frame.origin_m).tolist()
    tree = replace(tree, xyz=near.xyz, frame=replace(tree.frame, origin_m=(x, y, z)))
    try:
        if leaf_wood is not None:
            labels = _labels_of(tree, leaf_wood)
            wood = np.empty_like(labels)
            wood[order] = labels
            parts, tree = replace(parts, wood=wood), tree.select_points(np.flatnonzero(labels))
        if skeleton is not None:
            found = _skeleton_of(tree, skeleton)
            parts = replace(parts, skeleton=replace(found, xyz=found.xyz + near.frame.origin_m))
    except ConfigError:
        raise
    except Exception as error:  # any method may be plugged in, and one tree must not cost the plot
        kind = "" if isinstance(error, TreebenchError) else f"{type(error).__name__}: "
        return replace(parts, fault=f"{kind}{error}".strip() or type(error).__name__)
    return parts


def _labels_of(tree: PointCloud, leaf_wood: Predictor) -> Ints:
    result = leaf_wood.predict(tree)
    if not isinstance(result, PointLabels):
        raise ConfigError(f"The leaf_wood method returned {type(result).__name__}; return a PointLabels.")
    if result.point_count != len(tree) or (result.labels == UNLABELLED).any():
        raise UnsuitableCloudError("The leaf_wood method did not give each point 1 or 0.")
    return result.labels


def _skeleton_of(tree: PointCloud, skeleton: Predictor) -> Skeleton:
    result = skeleton.predict(tree)
    if not isinstance(result, Skeleton):
        raise ConfigError(f"The skeleton method returned {type(result).__name__}; return a Skeleton.")
    if len(result.xyz) < 2 or not np.isfinite(result.xyz).all() or (result.order < 0).any():
        raise UnsuitableCloudError("Its skeleton is empty, or has a node with no position or no order.")
    return result
