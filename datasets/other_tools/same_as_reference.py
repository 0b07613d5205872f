"""Tells when a result is the reference itself, read back."""

import numpy as np

from .. import PointLabels, Result, Skeleton, Trees
from ..arrays import Array, Floats, Ints
from ..types.results import UNLABELLED
from ..types.trees import NO_TREE

# Exports round, but no method comes this near to every tree or node.
_SAME_PLACE_M = 0.002
_SAME_DIAMETER_M = 1e-5
_LEAST_SHARE_OF_NODES = 0.9  # a reference that is clipped to its cloud gains a few


def same_as_reference(result: Result, reference: Result | None) -> bool:
    if isinstance(result, PointLabels) and isinstance(reference, PointLabels):
        known = (reference.labels != UNLABELLED) & (result.labels != UNLABELLED)
        labels = reference.labels[known]
        return 0 < labels.sum() < len(labels) and np.array_equal(result.labels[known], labels)
    if isinstance(result, Skeleton) and isinstance(reference, Skeleton):
        return _share_on(reference.xyz, result.xyz) >= _LEAST_SHARE_OF_NODES
    if isinstance(result, Trees) and isinstance(reference, Trees):
        return _same_trees(result, reference)
    return False


def same_groups(values: Array, groups: Ints) -> bool:
    """Whether each group above 0 has one value, which no other point has. Points of the group -1 do not count."""
    known = groups != UNLABELLED
    if values.ndim != 1 or not groups[known].any():
        return False
    codes, groups = np.unique(values[known], return_inverse=True)[1], groups[known].astype(np.int64)
    span = int(groups.max()) + 1
    code_of_pair, group_of_pair = np.divmod(np.unique(codes * span + groups), span)
    named = group_of_pair[group_of_pair > 0]
    return len(np.unique(code_of_pair)) == len(code_of_pair) and len(np.unique(named)) == len(named)


def _same_trees(result: Trees, reference: Trees) -> bool:
    if result.tree_id is not None and reference.tree_id is not None:
        # The points that a tool dropped are in no tree, whatever its file says of the others.
        answered = result.tree_id != NO_TREE if result.notes.get("unmatched_points") else slice(None)
        true_id = reference.tree_id[answered]
        return len(np.unique(true_id)) > 1 and same_groups(result.tree_id[answered], true_id)
    places, found = (each.table[["x", "y"]].to_numpy() for each in (reference, result))
    if np.isfinite(places).all():
        return _share_on(places, found) == 1
    diameters, measured = (
        each.table.reindex(columns=["dbh_m"]).to_numpy(float) for each in (reference, result)
    )
    return diameters.shape == measured.shape and bool((abs(diameters - measured) < _SAME_DIAMETER_M).all())


def _share_on(places: Floats, others: Floats) -> float:
    from scipy.spatial import KDTree

    others = others[np.isfinite(others).all(axis=1)]
    if not (len(places) and len(others)):
        return 0
    return float((KDTree(others).query(places)[0] <= _SAME_PLACE_M).mean())
