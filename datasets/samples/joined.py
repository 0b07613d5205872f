"""Several datasets as one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from .dataset import Dataset, Sample


@dataclass(frozen=True)
class JoinedDataset(Dataset):
    """Each name and group gets ``SET/`` in front, since two sets may both have a ``plot1``."""

    sets: Mapping[str, Dataset]

    @cached_property
    def names(self) -> Sequence[str]:
        return [f"{own}/{name}" for own, dataset in self.sets.items() for name in dataset.names]

    @cached_property
    def groups(self) -> Sequence[str]:
        return [f"{own}/{group}" for own, dataset in self.sets.items() for group in dataset.groups]

    @property
    def simulated(self) -> bool:
        return any(dataset.simulated for dataset in self.sets.values())

    def load(self, index: int) -> Sample:
        dataset, own_index = self._places[index]
        return replace(dataset[own_index], name=self.names[index], group=self.groups[index])

    def sample_digest(self, index: int) -> str:
        dataset, own_index = self._places[index]
        return dataset.sample_digest(own_index)

    @cached_property
    def _places(self) -> list[tuple[Dataset, int]]:
        return [(dataset, index) for dataset in self.sets.values() for index in range(len(dataset))]
