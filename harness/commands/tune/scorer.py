"""Scores a set of parameters on some of the groups."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ....datasets import subset
from ....datasets.samples.splits import group_folds
from ...config.building import Named
from ...core.fitting import Fold
from ...execution.evaluator import Evaluator
from ...execution.jobs import Outcome
from ...execution.labelled_data import LabelledData
from ...results.summary import sample_table, summarise

Setting = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Scorer:
    """Answers only for the groups it is asked about. Folds that try the same setting share the work."""

    data: LabelledData
    evaluator: Evaluator
    build: Callable[[Setting], Named[Any]]
    learns: bool
    folds: int
    seed: int
    _known: dict[tuple[str, int], Outcome] = field(default_factory=dict)

    def within(self, setting: Setting, groups: Collection[str]) -> list[Outcome]:
        """Uses nothing outside ``groups``: a learner is cross-validated among them."""
        parts = group_folds(groups, self.folds, self.seed) if self.learns else [set(groups)]
        return [each for part in parts for each in self.held_out(setting, set(groups) - part, part)]

    def held_out(self, setting: Setting, train: Collection[str], test: Collection[str]) -> list[Outcome]:
        fitted_on = self._indices(train) if self.learns else ()
        key, wanted = repr((setting, fitted_on)), self._indices(test)
        if missing := tuple(index for index in wanted if (key, index) not in self._known):
            fold = Fold(subset(self.data.dataset, fitted_on) if self.learns else None, missing)
            for outcome in self.evaluator.outcomes(self.build(setting), [fold], reuse=True):
                self._known[key, outcome.index] = replace(outcome, result=None)
        return [self._known[key, index] for index in wanted]

    def summary(self, outcomes: Sequence[Outcome]) -> dict[str, float]:
        task = self.data.task.instance
        return summarise(task, sample_table(task, self.data.dataset, outcomes))

    def _indices(self, groups: Collection[str]) -> tuple[int, ...]:
        return tuple(index for index, group in enumerate(self.data.dataset.groups) if group in groups)
