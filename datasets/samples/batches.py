"""Batches for a torch ``DataLoader``."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..types.results import PointLabels, Result
from .dataset import Sample

if TYPE_CHECKING:
    from torch import Tensor


@dataclass(kw_only=True, eq=False)
class Batch:
    """Clouds of different sizes, end to end.

    Attributes:
        xyz: (n, 3) float32 local coordinates.
        sample_of_point: (n,) int64 position of each point's sample in the batch.
        intensity: (n,) float32, or None unless every cloud has it.
        labels: (n,) int64 with -1 for unlabelled, or None unless the references are point labels.
    """

    xyz: "Tensor"
    sample_of_point: "Tensor"
    intensity: "Tensor | None"
    labels: "Tensor | None"
    names: list[str]
    references: list[Result]


def collate(samples: Sequence[Sample]) -> Batch:
    """The ``collate_fn`` for a ``DataLoader`` over a dataset."""
    import torch

    clouds = [sample.cloud for sample in samples]
    labels = [sample.reference.labels for sample in samples if isinstance(sample.reference, PointLabels)]
    intensity = [cloud.fields["intensity"] for cloud in clouds if "intensity" in cloud.fields]
    return Batch(
        xyz=torch.from_numpy(np.concatenate([cloud.xyz for cloud in clouds])).float(),
        sample_of_point=torch.from_numpy(np.repeat(np.arange(len(clouds)), [len(cloud) for cloud in clouds])),
        intensity=torch.from_numpy(np.concatenate(intensity)).float()
        if len(intensity) == len(samples)
        else None,
        labels=torch.from_numpy(np.concatenate(labels)).long() if len(labels) == len(samples) else None,
        names=[sample.name for sample in samples],
        references=[sample.reference for sample in samples],
    )
