"""Samples that are already in memory, as a dataset."""

from collections.abc import Iterable, Sequence

from ..errors import InputError
from ..types.skeleton import Skeleton
from .dataset import Dataset, Sample, digest_of


class SampleList(Dataset):
    def __init__(self, samples: Iterable[object]) -> None:
        self._samples: list[Sample] = []
        for each in samples:
            if not isinstance(each, Sample):
                raise InputError(
                    f"The list of samples holds a {type(each).__name__}. Make each item a "
                    "treebench.datasets.Sample(name=, group=, cloud=, reference=)."
                )
            self._samples.append(each)
        if not self._samples:
            raise InputError("The list of samples is empty. Give one or more.")

    @property
    def names(self) -> Sequence[str]:
        return [sample.name for sample in self._samples]

    @property
    def groups(self) -> Sequence[str]:
        return [sample.group for sample in self._samples]

    @property
    def task(self) -> str | None:
        """Labels and trees each serve two tasks."""
        return "skeleton" if isinstance(self._samples[0].reference, Skeleton) else None

    @property
    def simulated(self) -> bool:
        return any(sample.simulated for sample in self._samples)

    def load(self, index: int) -> Sample:
        return self._samples[index]

    def sample_digest(self, index: int) -> str:
        """The same points give other results as heights above ground, so the cache must tell the two apart."""
        return digest_of(super().sample_digest(index), self._samples[index].cloud.normalized)
