"""Scores a set of parameters on some of the samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ....datasets import Dataset
from ...config.building import Named
from ...core.fitting import Fold
from ...execution.evaluator import Evaluator
from ...execution.jobs import Outcome
from ...execution.sets.selection import Samples, SetSelection
from ...results.exposure import SEEN, Exposure
from ...results.summary import sample_table, summarise

Setting = Mapping[str, Any]
# By the position of their set.
Outcomes = dict[int, list[Outcome]]

_TALLIES = ["samples", "failed", "seen_in_training", SEEN, "cached"]


@dataclass(frozen=True, kw_only=True)
class Scorer:
    """Answers only for the samples it is asked about. Folds that try the same setting share the work.

    A method that ``learns`` is fitted anew within each fold. Otherwise it is fitted on ``train``, if given.
    """

    selection: SetSelection
    evaluators: Sequence[Evaluator]
    build: Callable[[Setting], Named[Any]]
    exposure: Exposure
    learns: bool
    train: Dataset | None = None
    folds: int
    seed: int
    _known: dict[tuple[str, int, int], Outcome] = field(default_factory=dict)
    _summaries: dict[tuple[int, ...], dict[str, float]] = field(default_factory=dict)

    def within(self, setting: Setting, samples: Samples) -> Outcomes:
        """Uses nothing outside ``samples``: a learner is cross-validated among them."""
        if not self.learns:
            return self.held_out(setting, (), samples)
        splits = self.selection.splits(samples, self.folds, self.seed)
        return joined([self.held_out(setting, split.train, split.test) for split in splits])

    def held_out(self, setting: Setting, train: Samples, test: Samples) -> Outcomes:
        return {
            at: self.on_set(setting, train, at, indices)
            for at, indices in self.selection.by_set(test).items()
        }

    def on_set(
        self, setting: Setting, train: Samples, position: int, indices: Sequence[int]
    ) -> list[Outcome]:
        key = repr((setting, train if self.learns else ()))
        if missing := tuple(index for index in indices if (key, position, index) not in self._known):
            fold = self.fold(train, missing)
            for outcome in self.evaluators[position].outcomes(self.build(setting), [fold], reuse=True):
                self._known[key, position, outcome.index] = replace(outcome, result=None)
        return [self._known[key, position, index] for index in indices]

    def fold(self, train: Samples, indices: tuple[int, ...]) -> Fold:
        return Fold(self.selection.subset(train) if self.learns else self.train, indices)

    def table(self, position: int, outcomes: Sequence[Outcome]) -> pd.DataFrame:
        data = self.selection.sets[position].data
        return sample_table(data.task.instance, data.dataset, outcomes, self._developed_on[position])

    def set_summary(self, position: int, outcomes: Sequence[Outcome]) -> dict[str, float]:
        key = tuple(map(id, outcomes))  # `_known` keeps each alive
        if key not in self._summaries:
            task = self.selection.sets[position].data.task.instance
            self._summaries[key] = summarise(task, self.table(position, outcomes))
        return self._summaries[key]

    def summary(self, outcomes: Outcomes) -> dict[str, float]:
        """Sets differ in protocol and size, so their counts are not pooled: each site weighs alike in a mean."""
        summaries = [self.set_summary(position, each) for position, each in outcomes.items()]
        if len(summaries) == 1:
            return summaries[0]
        table = pd.DataFrame(summaries, index=[self.selection.sets[position].site for position in outcomes])
        means = table.groupby(level=0).mean().mean()
        figures = {**means, **table[_TALLIES].sum(), "peak_memory_mb": table["peak_memory_mb"].max()}
        return {str(name): float(value) for name, value in figures.items()}

    @cached_property
    def _developed_on(self) -> list[list[bool]]:
        return [self.exposure.covers(each.names, each.data.dataset.groups) for each in self.selection.sets]


def joined(parts: Sequence[Outcomes]) -> Outcomes:
    positions = sorted({position for part in parts for position in part})
    return {at: [outcome for part in parts for outcome in part.get(at, ())] for at in positions}
