"""What methods predict and references hold. The two share their types."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError

UNLABELLED = -1

# The names of label 0 and label 1, for each task that labels points.
CLASSES_OF_TASK = {"leaf_wood": ("leaf", "wood"), "stalk_leaf": ("leaf", "stalk")}


@dataclass(frozen=True, eq=False)
class Result:
    """Base of the result types. Coordinates are local, like those of the cloud.

    Attributes:
        notes: Facts that the method wants on record, such as a value that it chose itself.
    """

    notes: Mapping[str, str | float] = field(default_factory=dict, kw_only=True)

    @property
    def point_count(self) -> int | None:
        """How many points the result describes, or None if it holds nothing per point."""
        return None

    def select_points(self, indices: Ints) -> Self:
        """The result for ``cloud.select_points(indices)``."""
        return self

    def rotated(self, rotation: Floats) -> Self:
        """The result for the cloud turned about its origin by a (3, 3) matrix."""
        return self


@dataclass(frozen=True, eq=False)
class PointLabels(Result):
    """One of two classes per point.

    Attributes:
        labels: (n,) int8. 1 is wood or stalk, 0 is leaf; a reference may hold -1 for points that are not
            scored. Booleans are accepted.
    """

    labels: Ints

    def __post_init__(self) -> None:
        labels = np.asarray(self.labels)
        if labels.ndim != 1 or not ((labels == 0) | (labels == 1) | (labels == UNLABELLED)).all():
            raise InputError(
                f"Labels have shape {labels.shape} and the values {np.unique(labels)[:6].tolist()}; "
                "give one 1 or 0 per point."
            )
        object.__setattr__(self, "labels", labels.astype(np.int8))

    @property
    def point_count(self) -> int:
        return len(self.labels)

    def select_points(self, indices: Ints) -> Self:
        return replace(self, labels=self.labels[indices])
