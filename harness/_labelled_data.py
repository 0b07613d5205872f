"""The task and the dataset of a verb, built and checked from its arguments."""

from collections import OrderedDict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..datasets import Dataset, InputError, Sample
from ..datasets._transforms import Transform
from ..datasets._views import DatasetView
from ._building import Choice, Named, build_dataset, build_task_for, build_transforms, describe_transforms
from ._configs import Config
from ._provenance import dataset_digest
from ._tasks.task import Task

_REMEMBERED_POINTS = 10_000_000


@dataclass(frozen=True)
class RememberedDataset(DatasetView):
    """Keeps digests and recent samples in memory, since every method and fold asks for them again."""

    samples: OrderedDict[int, Sample] = field(default_factory=OrderedDict, repr=False)
    digests: dict[int, str] = field(default_factory=dict, repr=False)

    def load(self, index: int) -> Sample:
        sample = self.samples.pop(index, None) or super().load(index)
        self.samples[index] = sample
        while sum(len(each.cloud) for each in self.samples.values()) > _REMEMBERED_POINTS:
            self.samples.popitem(last=False)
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
    dataset: Choice | Dataset,
    task: Choice | None,
    data_root: str | Path | None,
    *,
    read: Mapping[str, Any] | None = None,
    transforms: Mapping[str, Any] | Sequence[Transform] = (),
    seed: int = 0,
) -> LabelledData:
    source = build_dataset(dataset, data_root, read)
    named_task = build_task_for(task, source.instance)
    changes = build_transforms(transforms)
    view = RememberedDataset(source.instance, tuple(range(len(source.instance))), tuple(changes), seed)
    if not len(view) or len(set(view.names)) != len(view) or len(source.instance.groups) != len(view):
        raise InputError("A dataset needs one sample or more, each with a name of its own and a group.")
    config = {"task": named_task.config, "dataset": source.config, "transforms": describe_transforms(changes)}
    return LabelledData(named_task, source.name, view, config)
