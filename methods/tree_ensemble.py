"""A fitted scikit-learn forest as plain arrays, which any later version can evaluate."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..datasets import InputError
from ..datasets.arrays import Array, Floats, Ints
from .geometry.cpu.kernels import in_threads, kernel

_LEAF = -1
_ROWS_PER_BATCH = 2048
# Up to this mean size, it is faster to try every split on many rows at once than to follow each row's path.
_SMALL_TREE_NODES = 256
_ROWS_ABREAST = 256
_NAMES = ("roots", "left", "right", "feature", "threshold", "votes")


def forest_arrays(forest: Any, class_count: int) -> dict[str, Array]:
    """The nodes of all trees end to end. The forest's classes are numbers below ``class_count``."""
    trees = [estimator.tree_ for estimator in forest.estimators_]
    roots = np.cumsum([0, *(tree.node_count for tree in trees[:-1])])
    children = {
        side: np.concatenate(
            [
                np.where(tree.children_left == _LEAF, _LEAF, getattr(tree, f"children_{side}") + root)
                for tree, root in zip(trees, roots, strict=True)
            ]
        ).astype(np.int32)
        for side in ("left", "right")
    }
    shares = np.concatenate([tree.value[:, 0] for tree in trees])
    votes = np.zeros((len(shares), class_count), dtype=np.float32)
    votes[:, forest.classes_] = shares / shares.sum(axis=1, keepdims=True)
    votes[children["left"] != _LEAF] = 0  # never read, and zeros pack well
    return {
        "roots": roots.astype(np.int32),
        **children,
        "feature": np.concatenate([tree.feature.clip(0) for tree in trees]).astype(np.int32),
        "threshold": np.concatenate([tree.threshold for tree in trees]),
        "votes": votes,
        "importances": forest.feature_importances_,
    }


def forest_probabilities(arrays: Mapping[str, Array], features: Floats) -> Floats:
    """(n, classes), as scikit-learn's ``predict_proba``. Features must be finite."""
    _check(arrays, features.shape[1])
    roots, left, right, feature, threshold, votes = (arrays[name] for name in _NAMES)
    shares = np.zeros((len(features), votes.shape[1]))

    def vote(start: int, stop: int) -> None:
        rows = np.ascontiguousarray(features[start:stop], dtype=np.float32)
        _vote(rows, roots, left, right, feature, threshold, votes, shares[start:stop])

    # Rounded down, a threshold divides float32 values as it did before.
    rounded = threshold.astype(np.float32)
    rounded = np.where(rounded > threshold, np.nextafter(rounded, np.float32(-np.inf)), rounded)
    splits = (
        np.append(roots, np.int32(len(left))),
        left,
        right,
        feature,
        rounded,
        votes / np.float64(len(roots)),
    )

    def vote_abreast(start: int, stop: int) -> None:
        nodes = np.empty(_ROWS_ABREAST, np.int32)
        for first in range(start, stop, _ROWS_ABREAST):
            rows = slice(first, min(first + _ROWS_ABREAST, stop))
            _vote_abreast(
                np.ascontiguousarray(features[rows].T, dtype=np.float32), *splits, nodes, shares[rows]
            )

    are_small = len(left) <= _SMALL_TREE_NODES * len(roots)
    in_threads(vote_abreast if are_small else vote, len(features), _ROWS_PER_BATCH)
    return shares


def _check(arrays: Mapping[str, Array], feature_count: int) -> None:
    """The kernel checks no bounds, so a damaged file must not reach it."""
    try:
        roots, left, right, feature, threshold, votes = (arrays[name] for name in _NAMES)
        node, inner = np.arange(len(left)), left != _LEAF
        sound = (
            all(each.dtype == np.int32 and each.ndim == 1 for each in (roots, left, right, feature))
            and left.shape == right.shape == feature.shape == threshold.shape == votes.shape[:-1]
            and roots.min() >= 0
            and max(roots.max(), left.max(), right.max()) < len(node)
            and ((left > node) & (right > node))[inner].all()
            and 0 <= feature.min() <= feature.max() < feature_count
        )
    except (KeyError, ValueError):
        sound = False
    if not sound:
        raise InputError("The model's decision trees are damaged. Copy the file again, or train a new one.")


@kernel
def _vote(
    features: Floats,
    roots: Ints,
    left: Ints,
    right: Ints,
    feature: Ints,
    threshold: Floats,
    votes: Floats,
    shares: Floats,
) -> None:
    for row in range(len(features)):
        for root in roots:
            node = root
            while left[node] != _LEAF:
                node = left[node] if features[row, feature[node]] <= threshold[node] else right[node]
            for column in range(votes.shape[1]):
                shares[row, column] += votes[node, column] / len(roots)


@kernel
def _vote_abreast(
    columns: Floats,
    bounds: Ints,
    left: Ints,
    right: Ints,
    feature: Ints,
    threshold: Floats,
    votes: Floats,
    nodes: Ints,
    shares: Floats,
) -> None:
    """Parents come before their children, so one pass over a tree's splits takes every row to its leaf."""
    count = columns.shape[1]
    for tree in range(len(bounds) - 1):
        for row in range(count):
            nodes[row] = bounds[tree]
        for node in range(bounds[tree], bounds[tree + 1]):
            if left[node] != _LEAF:
                here, low, high = np.int32(node), left[node], right[node]
                column, limit = np.uint32(feature[node]), threshold[node]
                for row in range(count):
                    child = low if columns[column, row] <= limit else high
                    at = nodes[row]
                    nodes[row] = child if at == here else at
        for label in range(votes.shape[1]):
            for row in range(count):
                shares[row, label] += votes[np.uint32(nodes[row]), label]
