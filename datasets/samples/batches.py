"""Batches for a torch ``DataLoader``."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from ..arrays import Ints
from ..types.results import PointLabels, Result
from ..types.trees import Trees
from .dataset import Sample

if TYPE_CHECKING:
    import torch
    from torch import Tensor


@dataclass(kw_only=True, eq=False)
class Batch:
    """Clouds of different sizes, end to end.

    Attributes:
        xyz: (n, 3) float32 local coordinates.
        sample_of_point: (n,) int64 position of each point's sample in the batch.
        intensity: (n,) float32, or None unless every cloud has it.
        labels: (n,) int64 class or tree id, with -1 for unlabelled; None unless every reference has one per
            point. Tree ids are each sample's own, and 0 is no tree.
    """

    xyz: "Tensor"
    sample_of_point: "Tensor"
    intensity: "Tensor | None"
    labels: "Tensor | None"
    names: list[str]
    references: list[Result]

    def to(self, device: "torch.device | str | int", *, non_blocking: bool = False) -> Self:
        """A batch with its tensors on that device."""
        return self._with_tensors(lambda tensor: tensor.to(device=device, non_blocking=non_blocking))

    def pin_memory(self) -> Self:
        """What a ``DataLoader`` calls with ``pin_memory=True``."""
        return self._with_tensors(lambda tensor: tensor.pin_memory())

    def _with_tensors(self, change: "Callable[[Tensor], Tensor]") -> Self:
        return replace(
            self,
            xyz=change(self.xyz),
            sample_of_point=change(self.sample_of_point),
            intensity=None if self.intensity is None else change(self.intensity),
            labels=None if self.labels is None else change(self.labels),
        )


def collate(samples: Sequence[Sample]) -> Batch:
    """The ``collate_fn`` for a ``DataLoader`` over a dataset."""
    import torch

    clouds = [sample.cloud for sample in samples]
    labels = [each for sample in samples if (each := _point_labels(sample.reference)) is not None]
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


def _point_labels(reference: Result) -> Ints | None:
    if isinstance(reference, Trees):
        return reference.tree_id
    return reference.labels if isinstance(reference, PointLabels) else None
