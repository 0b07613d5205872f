"""Datasets made from other datasets: subsets and transformed copies."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..errors import ConfigError
from .dataset import Dataset, Sample, digest_of
from .transforms import Transform

if TYPE_CHECKING:
    from torch import Tensor


@dataclass(frozen=True)
class DatasetView(Dataset):
    source: Dataset
    indices: tuple[int, ...]
    transforms: tuple[Transform, ...] = ()
    seed: int = 0

    @cached_property
    def names(self) -> Sequence[str]:
        names = self.source.names
        return [names[index] for index in self.indices]

    @cached_property
    def groups(self) -> Sequence[str]:
        groups = self.source.groups
        return [groups[index] for index in self.indices]

    @property
    def task(self) -> str | None:
        return self.source.task

    @property
    def simulated(self) -> bool:
        return self.source.simulated

    def load(self, index: int) -> Sample:
        sample = self.source[self.indices[index]]
        # Seeded by name, so that a sample is transformed alike in every subset and order.
        random = np.random.default_rng([self._draw_seed(), *sample.name.encode()])
        for transform in self.transforms:
            sample = transform(sample, random)
        return sample

    def sample_digest(self, index: int) -> str:
        digest = self.source.sample_digest(self.indices[index])
        if not self.transforms:
            return digest
        return digest_of(digest, self.names[index], self.transforms, self._draw_seed())

    def _draw_seed(self) -> int:
        return self.seed


@dataclass(frozen=True, kw_only=True, eq=False)
class AugmentedDataset(DatasetView):
    """Its transforms draw anew in each epoch."""

    # In shared memory, since the workers of a DataLoader may keep their copy of the dataset between epochs.
    _epoch: "Tensor" = field(repr=False)

    def set_epoch(self, epoch: int) -> None:
        """Call it before each pass. The seed, the epoch and a sample's name fix what is drawn for it."""
        if epoch < 0:
            raise ConfigError(f"epoch={epoch} is not valid. Count from 0 or 1.")
        self._epoch.fill_(epoch)

    def _draw_seed(self) -> int:
        return int(np.random.SeedSequence([self.seed, int(self._epoch)]).generate_state(1, np.uint64)[0])


def subset(dataset: Dataset, indices: Sequence[int]) -> Dataset:
    """The samples at ``indices``."""
    return DatasetView(dataset, tuple(int(index) for index in indices))


def transformed(dataset: Dataset, transforms: Sequence[Transform], *, seed: int = 0) -> Dataset:
    """The dataset with each transform applied in turn, alike at every reading. To train, use ``augmented``."""
    return DatasetView(dataset, tuple(range(len(dataset))), tuple(transforms), seed)


def augmented(dataset: Dataset, transforms: Sequence[Transform], *, seed: int = 0) -> AugmentedDataset:
    """As ``transformed``, but with other draws after each ``set_epoch(number)``, in any number of workers."""
    import torch

    epoch = torch.zeros((), dtype=torch.int64).share_memory_()  # type: ignore[no-untyped-call]
    return AugmentedDataset(dataset, tuple(range(len(dataset))), tuple(transforms), seed, _epoch=epoch)
