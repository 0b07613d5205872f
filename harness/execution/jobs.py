"""What a worker does: fits a method, or scores it on one sample. Neither raises."""

import contextlib
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ...datasets import Dataset, Result, TreebenchError, TreebenchWarning, subset
from ..console import reason
from ..core.applying import timed_result
from ..core.blinding import Blinding
from ..core.fitting import fitted
from ..core.measuring import Cost

T = TypeVar("T")


@dataclass(frozen=True)
class Outcome:
    """What became of one sample. It has no counts if it could not even be loaded.

    Attributes:
        reused_s: The part of the cost that is for steps taken over from an earlier trial.
    """

    index: int
    points: int | None = None
    protocol: str = ""
    counts: dict[str, float] = field(default_factory=dict)
    cost: Cost = field(default_factory=Cost)
    reused_s: float = 0.0
    notes: dict[str, str | float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    result: Result | None = None
    error: str = ""
    trace: str = ""
    seen_in_training: bool = False
    cached: bool = False


@dataclass(frozen=True)
class Bench:
    dataset: Dataset
    blinding: Blinding


@dataclass(frozen=True)
class Failure:
    """Stands in for a method that cannot answer, so that its samples get the counts of a failure."""

    reason: str
    trace: str = ""


def fit_job(bench: Bench, method: Any, train: Dataset) -> tuple[Any, tuple[str, ...]]:
    """The fitted method or a ``Failure``, and any warnings."""

    def fit() -> Any:
        try:
            return fitted(method, train, bench.blinding)
        except Exception as error:
            return Failure(f"Fitting failed: {reason(error)}", traceback.format_exc())

    return _with_warnings(fit)


def fit_on_bench_job(bench: Bench, method: Any, indices: tuple[int, ...]) -> tuple[Any, tuple[str, ...]]:
    """As ``fit_job``, on samples that the worker may already have in memory."""
    return fit_job(bench, method, subset(bench.dataset, indices))


def score_job(bench: Bench, method: Any, index: int, reuse: bool) -> Outcome:
    outcome, messages = _with_warnings(lambda: _score(bench, method, index, reuse))
    return replace(outcome, warnings=messages)


def _with_warnings(work: Callable[[], T]) -> tuple[T, tuple[str, ...]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TreebenchWarning)
        value = work()
    return value, tuple(dict.fromkeys(str(warning.message) for warning in caught))


def _score(bench: Bench, method: Any, index: int, reuse: bool) -> Outcome:
    task = bench.blinding.task
    try:
        sample = bench.dataset[index]
        outcome = Outcome(index, len(sample.cloud), task.protocol(sample.reference))
    except Exception as error:
        return Outcome(index, error=reason(error), trace=traceback.format_exc())
    if not isinstance(method, Failure):
        try:
            result, cost, reused_s = timed_result(method, sample, bench.blinding, reuse=reuse)
            counts = task.count(result, sample)
            return replace(
                outcome, counts=counts, cost=cost, reused_s=reused_s, notes=dict(result.notes), result=result
            )
        except Exception as error:
            method = Failure(reason(error), traceback.format_exc())
    outcome = replace(outcome, error=method.reason, trace=method.trace or method.reason)
    with contextlib.suppress(TreebenchError):  # the reference itself may be what is wrong
        outcome = replace(outcome, counts=task.count(None, sample))
    return outcome
