"""The shape of labelled groups of points."""

from typing import NamedTuple

import numpy as np

from ...datasets.arrays import Floats, Ints
from ...datasets.errors import InputError
from .checks import as_points
from .cpu import axes_of_covariance
from .shape import LocalShape


class GroupShape(NamedTuple):
    counts: Ints
    centroids: Floats
    shape: LocalShape


def group_shape(points: Floats, labels: Ints) -> GroupShape:
    """One row for each label from 0 to the largest. Negative labels are left out; an unused one gets zeros."""
    points, labels = as_points(points), np.asarray(labels)
    if labels.shape != (len(points),) or (labels.size and labels.dtype.kind not in "iu"):
        raise InputError(
            f"labels must be {len(points)} integers, not {labels.dtype} of shape {labels.shape}."
        )
    labelled = labels >= 0
    points, labels = points[labelled], labels[labelled].astype(np.intp)
    counts = np.bincount(labels)

    def mean(values: Floats) -> Floats:
        return np.bincount(labels, values) / np.maximum(counts, 1)

    # Offsets from a member keep their precision at UTM size, and are exactly 0 in a group of duplicates.
    anchors = np.zeros((len(counts), 3))
    anchors[labels] = points
    offsets = [points[:, axis] - anchors[labels, axis] for axis in range(3)]
    means = [mean(offset) for offset in offsets]
    covariance = np.empty((len(counts), 3, 3))
    for a, b in zip(*np.triu_indices(3), strict=True):
        covariance[:, a, b] = covariance[:, b, a] = mean(offsets[a] * offsets[b]) - means[a] * means[b]
    return GroupShape(counts, anchors + np.column_stack(means), LocalShape(*axes_of_covariance(covariance)))
