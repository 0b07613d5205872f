"""The baseline that ignores the cloud."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...datasets import InputError, PointCloud, PointLabels, Sample
from ..method import Method
from .training import NO_LABELS, reference_labels


@dataclass(frozen=True, kw_only=True)
class Majority(Method):
    """Gives every point the label that is commoner over all training points; 0 on a tie or if unfitted."""

    _label: int = field(default=0, repr=False)

    def fit(self, samples: Sequence[Sample]) -> Self:
        """A copy that has counted the labels of ``samples``."""
        counts = np.zeros(2, dtype=np.int64)
        for sample in samples:
            labels = reference_labels(sample)
            counts += [np.count_nonzero(labels == 0), np.count_nonzero(labels == 1)]
        if not counts.any():
            raise InputError(NO_LABELS)
        return replace(self, _label=int(counts.argmax()))

    def predict(self, cloud: PointCloud) -> PointLabels:
        return PointLabels(np.full(len(cloud), self._label, dtype=np.int8))
