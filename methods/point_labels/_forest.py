"""The supervised baseline."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np
from numba import get_num_threads
from pydantic import NonNegativeInt, PositiveInt

from ...datasets import ConfigError, InputError, PointCloud, PointLabels, Sample
from ...datasets._arrays import Floats, Ints
from ...datasets._results import UNLABELLED
from .._method import Method
from ._features import multiscale_features
from ._training import NO_LABELS, reference_labels

_POINTS_PER_LEAF = 5
# Each tree sees this share of the training points, which shortens fitting and makes the trees differ more.
_BOOTSTRAP_SHARE = 0.5
_POINTS_PER_BATCH = 20_000


@dataclass(frozen=True, kw_only=True)
class Forest(Method):
    """A random forest on local shape at four scales and relative height. It uses coordinates only.

    Attributes:
        trees: Decision trees in the forest.
        max_depth: Their greatest depth.
        training_points: Labelled points to learn from, drawn in equal numbers from each sample.
    """

    trees: PositiveInt = 40
    max_depth: PositiveInt = 12
    training_points: PositiveInt = 10_000
    seed: NonNegativeInt = 0
    device: str = "auto"
    _classifier: Any = field(default=None, repr=False)

    _needs_warm_up: ClassVar[bool] = True

    def fit(self, samples: Sequence[Sample]) -> Self:
        """A copy that has learned from ``samples``. Points labelled -1 serve only as neighbours."""
        from sklearn.ensemble import RandomForestClassifier

        rng = np.random.default_rng(self.seed)
        features, labels = self._draw_training_points(samples, rng)
        classifier = RandomForestClassifier(
            n_estimators=self.trees,
            max_depth=self.max_depth,
            min_samples_leaf=_POINTS_PER_LEAF,
            max_samples=max(1, int(_BOOTSTRAP_SHARE * len(labels))),
            random_state=int(rng.integers(2**32)),
            n_jobs=get_num_threads(),
        )
        # scikit-learn's own threads would add up the votes in a varying order, so `predict` splits by point.
        return replace(self, _classifier=classifier.fit(features, labels).set_params(n_jobs=1))

    def predict(self, cloud: PointCloud) -> PointLabels:
        if self._classifier is None:
            raise ConfigError(
                "Forest has to learn from labelled clouds first. Give train_dataset=NAME, "
                "or in Python use the copy that fit(samples) returns."
            )
        if not len(cloud):
            return PointLabels(np.empty(0, dtype=np.int8))
        features = multiscale_features(cloud.xyz, np.arange(len(cloud)), self.device)
        batches = np.array_split(features, -(-len(features) // _POINTS_PER_BATCH))
        with ThreadPoolExecutor(get_num_threads()) as pool:
            return PointLabels(np.concatenate(list(pool.map(self._classifier.predict, batches))))

    def _draw_training_points(
        self, samples: Sequence[Sample], rng: np.random.Generator
    ) -> tuple[Floats, Ints]:
        features, labels = [], []
        for sample in samples:
            reference = reference_labels(sample)
            labelled = np.flatnonzero(reference != UNLABELLED)
            if len(labelled):
                share = -(-self.training_points // len(samples))
                rows = rng.choice(labelled, min(share, len(labelled)), replace=False)
                features.append(multiscale_features(sample.cloud.xyz, rows, self.device))
                labels.append(reference[rows])
        if not labels:
            raise InputError(NO_LABELS)
        return np.concatenate(features), np.concatenate(labels)
