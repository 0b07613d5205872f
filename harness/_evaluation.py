"""Scores one method on each sample. A sample that fails is recorded, and the rest go on."""

import contextlib
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..datasets import Dataset, Result, Sample, TreebenchError
from ..methods import Model
from ._blinding import Blinding
from ._console import reason
from ._fitting import Fold, fitted
from ._measuring import Cost, measured
from ._provenance import sample_digests

_WARM_UP_POINTS = 3_000


@dataclass(frozen=True)
class Outcome:
    """What became of one sample. It has no counts if it could not even be loaded."""

    index: int
    points: int | None = None
    protocol: str = ""
    counts: dict[str, float] = field(default_factory=dict)
    cost: Cost = field(default_factory=Cost)
    notes: dict[str, str | float] = field(default_factory=dict)
    result: Result | None = None
    error: str = ""
    trace: str = ""
    seen_in_training: bool = False


def evaluate(method: Any, dataset: Dataset, folds: Sequence[Fold], blinding: Blinding) -> Iterator[Outcome]:
    for fold in folds:
        try:
            ready = method if fold.train is None else fitted(method, fold.train, blinding)
        except Exception as error:
            ready = _FailedFit(error)
        seen = {*getattr(ready, "training_groups", ()), *(fold.train.groups if fold.train else ())}
        seen_digests = {*_training_digests(ready), *(sample_digests(fold.train) if fold.train else ())}
        for index in fold.test_indices:
            outcome = evaluate_sample(ready, dataset, index, blinding)
            is_copy = bool(seen_digests and outcome.counts) and dataset.sample_digest(index) in seen_digests
            yield replace(outcome, seen_in_training=dataset.groups[index] in seen or is_copy)


def _training_digests(method: Any) -> list[str]:
    model = getattr(method, "model", None)
    return list(model.details.get("sample_digests", [])) if isinstance(model, Model) else []


def evaluate_sample(method: Any, dataset: Dataset, index: int, blinding: Blinding) -> Outcome:
    task = blinding.task
    try:
        sample = dataset[index]
        protocol = task.protocol(sample.reference)
    except Exception as error:
        return Outcome(index, error=reason(error), trace=traceback.format_exc())
    outcome = Outcome(index, len(sample.cloud), protocol)
    try:
        _warm_up(method, sample, blinding)
        cloud, order = blinding.hide(sample.cloud)
        with measured() as cost:
            answer = method.predict(cloud)
        result = blinding.restore(answer, sample.cloud, order)
        return replace(
            outcome, counts=task.count(result, sample), cost=cost, notes=dict(result.notes), result=result
        )
    except Exception as error:
        outcome = replace(outcome, error=reason(error), trace=traceback.format_exc())
    with contextlib.suppress(TreebenchError):  # the reference itself may be what is wrong
        outcome = replace(outcome, counts=task.count(None, sample))
    return outcome


@dataclass(frozen=True)
class _FailedFit:
    error: Exception

    def predict(self, cloud: object) -> Result:
        raise TreebenchError(f"Fitting failed: {reason(self.error)}") from self.error


_warmed_up: set[str] = set()


def _warm_up(method: Any, sample: Sample, blinding: Blinding) -> None:
    """Loads compiled kernels on a few points, so that the first sample's time is like the others'."""
    if not getattr(method, "_needs_warm_up", False) or repr(method) in _warmed_up:
        return
    _warmed_up.add(repr(method))
    cloud, _ = blinding.hide(sample.cloud)
    with contextlib.suppress(Exception):
        method.predict(cloud.select_points(np.arange(min(len(cloud), _WARM_UP_POINTS))))
