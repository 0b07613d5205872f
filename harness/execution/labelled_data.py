"""The task and the dataset of a verb, built and checked from its arguments."""

from collections import OrderedDict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ...datasets import Dataset, InputError, Sample
from ...datasets.samples.dataset import digest_of
from ...datasets.samples.transforms import Transform
from ...datasets.samples.views import DatasetView
from ..config.building import (
    Choice,
    DatasetChoice,
    Named,
    build_dataset,
    build_task_for,
    build_transforms,
    describe_transforms,
)
from ..config.configs import Config
from ..tasks.task import Task
from .cache import Cache
from .provenance import code_digest, dataset_digest

_REMEMBERED_POINTS = 10_000_000


@dataclass(frozen=True)
class RememberedDataset(DatasetView):
    """Keeps digests and recent samples in memory, since every method and fold asks for them again."""

    cache: Cache | None = field(default=None, repr=False)
    _samples: OrderedDict[int, Sample] = field(default_factory=OrderedDict, repr=False, init=False)
    _points: list[int] = field(default_factory=lambda: [0], repr=False, init=False)
    digests: dict[int, str] = field(default_factory=dict, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker loads its own samples."""
        return type(self), (self.source, self.indices, self.transforms, self.seed, self.cache, self.digests)

    def load(self, index: int) -> Sample:
        sample = self._samples.get(index)
        if sample is None:
            sample = self._samples[index] = self._made(index)
            self._points[0] += len(sample.cloud)
        self._samples.move_to_end(index)
        while self._points[0] > _REMEMBERED_POINTS:
            self._points[0] -= len(self._samples.popitem(last=False)[1].cloud)
        return sample

    def _made(self, index: int) -> Sample:
        """Our simulators take seconds a sample, so theirs are kept on disk too."""
        built_in = all(
            type(each).__module__.startswith("treebench.") for each in (self.source, *self.transforms)
        )
        if self.cache is None or not (self.simulated and built_in) or isinstance(self.source, DatasetView):
            return super().load(index)
        key = digest_of(
            "sample", code_digest(), self.names[index], self.groups[index], self.sample_digest(index)
        )
        sample: Sample | None = self.cache.get(key)
        if sample is None:
            sample = super().load(index)
            self.cache.put(key, sample)
        return sample

    def sample_digest(self, index: int) -> str:
        if index not in self.digests:
            self.digests[index] = super().sample_digest(index)
        return self.digests[index]


@dataclass(frozen=True)
class LabelledData:
    """``config`` has the keys ``task``, ``dataset`` and ``transforms``."""

    task: Named[Task]
    name: str
    dataset: Dataset
    config: Config

    @cached_property
    def digest(self) -> str:
        return dataset_digest(self.dataset)

    @property
    def simulated_mark(self) -> str:
        return " (simulated)" if self.dataset.simulated else ""


def labelled_data(
    dataset: DatasetChoice,
    task: Choice | None,
    data_root: str | Path | None,
    *,
    read: Mapping[str, Any] | None = None,
    transforms: Mapping[str, Any] | Sequence[Transform] = (),
    seed: int = 0,
    cache: Cache | None = None,
) -> LabelledData:
    source = build_dataset(dataset, data_root, read)
    named_task = build_task_for(task, source.instance)
    changes = build_transforms(transforms)
    view = RememberedDataset(source.instance, tuple(range(len(source.instance))), tuple(changes), seed, cache)
    if not len(view) or len(set(view.names)) != len(view) or len(source.instance.groups) != len(view):
        raise InputError("A dataset needs one sample or more, each with a name of its own and a group.")
    config = {"task": named_task.config, "dataset": source.config, "transforms": describe_transforms(changes)}
    return LabelledData(named_task, source.name, view, config)
