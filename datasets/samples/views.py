"""Datasets made from other datasets: subsets and transformed copies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .dataset import Dataset, Sample, digest_of
from .transforms import Transform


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
        random = np.random.default_rng([self.seed, *sample.name.encode()])
        for transform in self.transforms:
            sample = transform(sample, random)
        return sample

    def sample_digest(self, index: int) -> str:
        digest = self.source.sample_digest(self.indices[index])
        return digest_of(digest, self.names[index], self.transforms, self.seed) if self.transforms else digest


def subset(dataset: Dataset, indices: Sequence[int]) -> Dataset:
    """The samples at ``indices``."""
    return DatasetView(dataset, tuple(int(index) for index in indices))


def transformed(dataset: Dataset, transforms: Sequence[Transform], *, seed: int = 0) -> Dataset:
    """The dataset with each transform applied in turn. Use another seed for each epoch of training."""
    return DatasetView(dataset, tuple(range(len(dataset))), tuple(transforms), seed)
