"""The supervised baseline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from ...datasets import InputError, PointCloud, PointLabels, Sample
from ...datasets.arrays import Floats, Ints
from ...datasets.machine import thread_count
from ..model_method import ModelMethod
from ..tree_ensemble import forest_arrays, forest_probabilities
from .features import FEATURES, multiscale_features
from .training import NO_LABELS, draw_labelled_points

_POINTS_PER_LEAF = 5
# Each tree sees this share of the training points, which shortens fitting and makes the trees differ more.
_BOOTSTRAP_SHARE = 0.5


@dataclass(frozen=True, kw_only=True)
class Forest(ModelMethod):
    """A random forest on local shape at four scales and relative height. It uses coordinates only.

    Attributes:
        trees: Decision trees in the forest.
        max_depth: Their greatest depth.
        training_points: Labelled points to learn from, drawn in equal numbers from each sample.
        model: What ``fit`` learned.
    """

    trees: PositiveInt = 40
    max_depth: PositiveInt = 12
    training_points: PositiveInt = 10_000
    seed: NonNegativeInt = 0
    device: str = "auto"

    _model_kind = "forest"
    _model_features = FEATURES

    def fit(self, samples: Sequence[Sample]) -> Self:
        """A copy that has learned from ``samples``. Points labelled -1 serve only as neighbours."""
        from sklearn.ensemble import RandomForestClassifier

        rng = np.random.default_rng(self.seed)
        features, labels, groups = self._draw_training_points(samples, rng)
        classifier = RandomForestClassifier(
            n_estimators=self.trees,
            max_depth=self.max_depth,
            min_samples_leaf=_POINTS_PER_LEAF,
            max_samples=max(1, int(_BOOTSTRAP_SHARE * len(labels))),
            random_state=int(rng.integers(2**32)),
            n_jobs=thread_count(),
        )
        arrays = forest_arrays(classifier.fit(features, labels), 2)
        return replace(self, model=self._new_model(arrays, groups))

    def predict(self, cloud: PointCloud) -> PointLabels:
        model = self._fitted_model()
        if not len(cloud):
            return PointLabels(np.empty(0, dtype=np.int8))
        features = multiscale_features(cloud.xyz, np.arange(len(cloud)), self.device)
        return PointLabels(forest_probabilities(model.arrays, features).argmax(axis=1))

    def _draw_training_points(
        self, samples: Sequence[Sample], rng: np.random.Generator
    ) -> tuple[Floats, Ints, list[str]]:
        features, labels, groups = [], [], []
        for sample, rows, drawn in draw_labelled_points(samples, self.training_points, rng):
            features.append(multiscale_features(sample.cloud.xyz, rows, self.device))
            labels.append(drawn)
            groups.append(sample.group)
        if not labels:
            raise InputError(NO_LABELS)
        return np.concatenate(features), np.concatenate(labels), groups
