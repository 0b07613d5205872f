"""The method: its parameters and its steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ....datasets import PointCloud, PointLabels, Sample
from ....datasets.parameters import Fraction
from ...model_method import ModelMethod
from ...point_labels.training import draw_labelled_points
from ..point_features import describe
from ..working_cloud import WORKING_POINTS
from .stages import INPUTS, KIND, Lesson, fit_stages, wood_probability


@dataclass(frozen=True, kw_only=True)
class PathForest(ModelMethod):
    """Boosted trees on local shape and shortest paths, then again on what they found around each point.

    Attributes:
        wood_threshold: The probability above which a point is wood.
        working_points: A larger cloud is thinned to about this many voxels, whose points share a label.
        trees: Boosted trees in each stage, for training.
        training_points: Labelled points to learn from, drawn in equal numbers from each sample.
        seed: Fixes that draw and the trees.
        model: From ``treebench train``. None is the shipped one, which learned from simulated trees and
            ``heidelberg_sparse``.
    """

    wood_threshold: Fraction = 0.5
    working_points: Annotated[int, Field(ge=1000)] = WORKING_POINTS
    trees: PositiveInt = 100
    training_points: PositiveInt = 180_000
    seed: NonNegativeInt = 0
    device: str = "auto"

    _model_kind = KIND
    _model_features = INPUTS
    _shipped_in = __package__

    def predict(self, cloud: PointCloud) -> PointLabels:
        tree = describe(cloud.xyz, self.working_points, self.device)
        is_wood = wood_probability(self._fitted_model(), tree) > self.wood_threshold
        return PointLabels(is_wood[tree.cloud.node_of_point].astype(np.int8))

    def fit(self, samples: Sequence[Sample]) -> Self:
        """A copy that has learned from ``samples`` alone. Points labelled -1 serve only as neighbours."""
        return replace(self, model=fit_stages(lambda: self._lessons(samples), self.trees, self.seed))

    def _lessons(self, samples: Sequence[Sample]) -> Iterator[Lesson]:
        rng = np.random.default_rng(self.seed)
        for sample, rows, labels in draw_labelled_points(samples, self.training_points, rng):
            tree = describe(sample.cloud.xyz, self.working_points, self.device)
            yield tree, sample.group, tree.cloud.node_of_point[rows], labels
