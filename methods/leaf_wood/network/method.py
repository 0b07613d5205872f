"""The network as a method."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from ....datasets import PointCloud, PointLabels, Sample
from ...epoch import Epoch
from ...model_method import ModelMethod
from .edges import EDGE_FEATURES, scales_of
from .examples import draw_examples


@dataclass(frozen=True, kw_only=True)
class PointNetwork(ModelMethod):
    """Edge convolutions over neighbouring voxels at four scales. It uses coordinates only.

    Attributes:
        epochs: Passes over the training points.
        width: Channels of each convolution.
        learning_rate: That of the first epoch; it falls along a cosine.
        points_per_sample: The most labelled points to draw from each sample.
        held_out_share: Share of the groups, rounded up, that is scored after each epoch and not learned from.
        model: What ``fit`` learned.
    """

    epochs: PositiveInt = 15
    width: PositiveInt = 32
    learning_rate: Annotated[float, Field(gt=0, le=1)] = 0.003
    points_per_sample: PositiveInt = 6000
    held_out_share: Annotated[float, Field(ge=0, lt=1)] = 0.2
    seed: NonNegativeInt = 0
    device: str = "auto"

    _model_kind = "point_network"
    _model_features = EDGE_FEATURES

    def fit(self, samples: Sequence[Sample]) -> Self:
        """A copy that has learned from ``samples``, starting from random weights."""
        return replace(self, model=deque(self.fit_epochs(samples), maxlen=1)[0].model)

    def fit_epochs(self, samples: Sequence[Sample], resume: Epoch | None = None) -> Iterator[Epoch]:
        """Learns, and yields each epoch after ``resume``."""
        from .learning import Trainer

        training, held_out = draw_examples(
            samples, self.points_per_sample, self.held_out_share, self.seed, self.device
        )
        trainer = Trainer(training, self.width, self.seed, self.device, resume)
        for number in range(resume.number + 1 if resume else 1, self.epochs + 1):
            scores = {"loss": trainer.learn(number, self.epochs, self.learning_rate)}
            if held_out.groups:
                scores["held_out_mean_iou"] = trainer.mean_iou(held_out)
            model = self._new_model(
                trainer.weights(), training.groups, held_out_groups=sorted(held_out.groups)
            )
            yield Epoch(number=number, scores=scores, model=model, state=trainer.optimiser_state())

    def predict(self, cloud: PointCloud) -> PointLabels:
        model = self._fitted_model()
        if not len(cloud):
            return PointLabels(np.empty(0, dtype=np.int8))
        from .layers import is_wood

        return PointLabels(
            is_wood(model.arrays, scales_of(cloud.xyz, self.device), self.device).astype(np.int8)
        )
