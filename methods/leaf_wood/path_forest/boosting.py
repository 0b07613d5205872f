"""Gradient-boosted trees, fitted by scikit-learn and kept as the plain arrays of a forest."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import expit

from ....datasets.arrays import Array, Floats, Ints
from ....datasets.machine import may_be_forked
from ...tree_ensemble import forest_probabilities

_LEARNING_RATE = 0.12
_POINTS_PER_LEAF = 60
# Trying few features at each split keeps the trees from leaning on one that only a simulator gets right.
_FEATURE_SHARE = 0.2


def fit_booster(features: Floats, labels: Ints, trees: int, seed: int) -> Any:
    from sklearn.ensemble import HistGradientBoostingClassifier
    from threadpoolctl import threadpool_limits

    booster = HistGradientBoostingClassifier(
        max_iter=trees,
        learning_rate=_LEARNING_RATE,
        max_leaf_nodes=40,
        max_depth=8,
        max_bins=63,
        min_samples_leaf=_POINTS_PER_LEAF,
        l2_regularization=10.0,
        max_features=_FEATURE_SHARE,
        early_stopping=False,
        random_state=seed,
    )
    with threadpool_limits(1 if may_be_forked() else None, user_api="openmp"):
        return booster.fit(features, labels)


def booster_arrays(booster: Any) -> dict[str, Array]:
    """A forest whose mean vote is the booster's log-odds."""
    trees = [predictor.nodes for (predictor,) in booster._predictors]
    sizes = [len(tree) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    nodes, root_of_node = np.concatenate(trees), np.repeat(roots, sizes)
    is_leaf = nodes["is_leaf"] == 1
    votes = np.where(is_leaf, nodes["value"] * len(trees) + booster._baseline_prediction.item(), 0)
    return {
        "roots": roots.astype(np.int32),
        **{
            side: np.where(is_leaf, -1, nodes[side] + root_of_node).astype(np.int32)
            for side in ("left", "right")
        },
        "feature": nodes["feature_idx"].astype(np.int32),
        "threshold": nodes["num_threshold"].copy(),
        "votes": votes.astype(np.float32)[:, None],
    }


def boosted_probability(arrays: Mapping[str, Array], features: Floats) -> Floats:
    """(n,) for label 1, as scikit-learn's ``predict_proba``."""
    probability: Floats = expit(forest_probabilities(arrays, features)[:, 0])
    return probability
