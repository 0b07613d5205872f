"""The supervised baseline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numba import get_num_threads
from pydantic import NonNegativeInt, PositiveInt

from ...datasets import ConfigError, InputError, PointCloud, PointLabels, Sample
from ...datasets.arrays import Floats, Ints
from ...datasets.types.results import UNLABELLED
from ..method import Method
from ..model import Model
from ..tree_ensemble import forest_arrays, forest_probabilities
from .features import FEATURES, multiscale_features
from .training import NO_LABELS, reference_labels

_POINTS_PER_LEAF = 5
# Each tree sees this share of the training points, which shortens fitting and makes the trees differ more.
_BOOTSTRAP_SHARE = 0.5
_KIND = "forest"


@dataclass(frozen=True, kw_only=True)
class Forest(Method):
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
    model: Model | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.model:
            self.model._require(_KIND, FEATURES)

    @property
    def is_fitted(self) -> bool:
        return self.model is not None

    @property
    def training_groups(self) -> tuple[str, ...]:
        return self.model.training_groups if self.model else ()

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
            n_jobs=get_num_threads(),
        )
        arrays = forest_arrays(classifier.fit(features, labels), 2)
        return replace(
            self, model=Model(kind=_KIND, features=FEATURES, training_groups=groups, arrays=arrays)
        )

    def predict(self, cloud: PointCloud) -> PointLabels:
        if self.model is None:
            raise ConfigError(
                "Forest has to learn from labelled clouds first. Give train_dataset=NAME or model=FILE, "
                "or in Python use the copy that fit(samples) returns."
            )
        if not len(cloud):
            return PointLabels(np.empty(0, dtype=np.int8))
        features = multiscale_features(cloud.xyz, np.arange(len(cloud)), self.device)
        return PointLabels(forest_probabilities(self.model.arrays, features).argmax(axis=1))

    def _draw_training_points(
        self, samples: Sequence[Sample], rng: np.random.Generator
    ) -> tuple[Floats, Ints, tuple[str, ...]]:
        features, labels, groups = [], [], set()
        for sample in samples:
            reference = reference_labels(sample)
            labelled = np.flatnonzero(reference != UNLABELLED)
            if len(labelled):
                share = -(-self.training_points // len(samples))
                rows = rng.choice(labelled, min(share, len(labelled)), replace=False)
                features.append(multiscale_features(sample.cloud.xyz, rows, self.device))
                labels.append(reference[rows])
                groups.add(sample.group)
        if not labels:
            raise InputError(NO_LABELS)
        return np.concatenate(features), np.concatenate(labels), tuple(sorted(groups))
