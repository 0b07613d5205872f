"""What all simulated datasets share."""

import functools
from abc import abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from ...parameters import Parameters
from ...samples.dataset import Dataset, digest_of


class SimulatedDataset(Parameters, Dataset):
    """``count`` samples, each made from its index and a seed."""

    count: int
    _task: ClassVar[str]

    @property
    def names(self) -> Sequence[str]:
        return [self._name(index) for index in range(self.count)]

    @property
    def task(self) -> str:
        return self._task

    @property
    def simulated(self) -> bool:
        return True

    def __len__(self) -> int:
        return self.count

    @abstractmethod
    def _name(self, index: int) -> str:
        """Holds the seed, so that samples of different seeds never pass for one group."""


@functools.cache
def source_digest() -> str:
    """Stands for the simulator's version, so that no change to it can leave an old digest valid."""
    return digest_of([path.read_text("utf-8") for path in sorted(Path(__file__).parents[1].rglob("*.py"))])
