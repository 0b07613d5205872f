"""The sets that a verb works on, and the folds that keep each site, or else each group, on one side."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from ....datasets import Dataset, subset
from ....datasets.samples.dataset import digest_of
from ....datasets.samples.joined import JoinedDataset
from ....datasets.samples.splits import group_folds
from ...config.catalog import shipped_configs
from ...config.configs import Config
from ...config.sites import set_names, site_of
from ...core.blinding import Blinding
from ..cache import Cache
from ..evaluator import Evaluator
from ..labelled_data import LabelledData
from ..workers.executors import Executor, Runner

# Indices into `SetSelection.joined`, in order.
Samples = tuple[int, ...]


@dataclass(frozen=True)
class ScoredSet:
    """``own_name`` is what the set is called outside its suite, which may have given it another name."""

    data: LabelledData
    site: str
    blinding: Blinding
    own_name: str | None = None

    @property
    def names(self) -> list[str]:
        """Each name that a method may know it by."""
        return [*set_names(self.data.config["dataset"]), *filter(None, [self.own_name])]

    @property
    def as_developed_on(self) -> dict[str, list[str]]:
        """The ``developed_on`` of whatever is fitted or tuned on it."""
        shipped = [name for name in self.names if "root" in shipped_configs("dataset").get(name, {})]
        names = [self.data.name, *filter(None, [self.own_name]), *shipped]
        declared = {name: sorted(set(self.data.dataset.groups)) for name in names}
        site_is_implied = any(site_of({"name": name}) == self.site for name in names)
        return declared if site_is_implied else {self.site: [], **declared}


@dataclass(frozen=True)
class Split:
    """``held_out`` names the site or the groups of ``test``."""

    held_out: list[str]
    train: Samples
    test: Samples


@dataclass(frozen=True, kw_only=True)
class SetSelection:
    """One dataset, or the sets of a suite that are present. ``left_out`` gives the reason for each other one."""

    name: str
    sets: list[ScoredSet]
    is_suite: bool = False
    split: str | None = None
    left_out: dict[str, str] = field(default_factory=dict)

    @cached_property
    def joined(self) -> LabelledData:
        first = self.sets[0].data
        if not self.is_suite:
            return first
        dataset = JoinedDataset({each.data.name: each.data.dataset for each in self.sets})
        members = {each.data.name: {**each.data.config, "site": each.site} for each in self.sets}
        config = {
            "task": {"name": first.task.name},
            "suite": {"name": self.name, "split": self.split, "sets": members},
            "transforms": first.config["transforms"],
        }
        return LabelledData(first.task, self.name, dataset, config)

    @property
    def everything(self) -> Samples:
        return tuple(range(len(self._places)))

    @property
    def spans_sites(self) -> bool:
        return len({each.site for each in self.sets}) > 1

    @cached_property
    def record(self) -> Config:
        """What each of its runs says about the suite."""
        scored = [[each.data.name, each.site, each.data.digest, each.data.task.config] for each in self.sets]
        return {
            "name": self.name,
            "split": self.split,
            "digest": digest_of(self.name, self.split, scored),
            "sets": [each.data.name for each in self.sets],
            "left_out": self.left_out,
        }

    def splits(self, samples: Samples, folds: int, seed: int) -> list[Split]:
        """Leaves out one site at a time. The samples of a single site are parted into ``folds`` by group."""
        unit_of = {index: self.sets[self._places[index][0]].site for index in samples}
        held_out: Sequence[Collection[str]] = [{site} for site in dict.fromkeys(unit_of.values())]
        if len(held_out) == 1:
            unit_of = {index: self.joined.dataset.groups[index] for index in samples}
            held_out = group_folds(unit_of.values(), folds, seed)
        return [
            Split(
                sorted(units),
                tuple(index for index in samples if unit_of[index] not in units),
                tuple(index for index in samples if unit_of[index] in units),
            )
            for units in held_out
        ]

    def subset(self, samples: Samples) -> Dataset:
        return subset(self.joined.dataset, samples)

    def by_set(self, samples: Samples) -> dict[int, tuple[int, ...]]:
        """For the position of each set that has some of the samples, their indices in that set."""
        indices: dict[int, list[int]] = {}
        for position, index in (self._places[each] for each in samples):
            indices.setdefault(position, []).append(index)
        return {position: tuple(each) for position, each in indices.items()}

    @contextmanager
    def evaluators(self, executor: Executor, cache: Cache) -> Iterator[list[Evaluator]]:
        """One for each set. They share their workers, which take seconds to start."""
        with ExitStack() as stack:
            shared = _OpenExecutor(runner=stack.enter_context(executor.opened()))
            yield [
                stack.enter_context(Evaluator(each.data, each.blinding, shared, cache)) for each in self.sets
            ]

    @cached_property
    def _places(self) -> list[tuple[int, int]]:
        return [(at, index) for at, each in enumerate(self.sets) for index in range(len(each.data.dataset))]


@dataclass(frozen=True, kw_only=True)
class _OpenExecutor(Executor):
    runner: Runner = field(repr=False)

    @contextmanager
    def opened(self) -> Iterator[Runner]:
        yield self.runner
