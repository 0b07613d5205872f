"""Gets the outcome of each sample: from the cache, or else from a worker."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from ...datasets import Dataset
from ...datasets.samples.dataset import digest_of
from ...datasets.samples.views import DatasetView
from ...methods.contract import is_precomputed, model_of, training_groups_of
from ..config.building import Named
from ..console import warn
from ..core.blinding import Blinding
from ..core.fitting import Fold
from ..core.measuring import Cost
from .cache import Cache
from .jobs import Bench, Failure, Outcome, fit_job, fit_on_bench_job, score_job
from .labelled_data import LabelledData
from .provenance import UNREADABLE, code_digest, named_files, sample_digests
from .workers.executors import Call, Executor
from .workers.payload import Payload, user_code_fingerprint
from .workers.worker import Lost

_CACHED_FIELDS = ("points", "protocol", "counts", "reused_s", "notes", "warnings", "result")


class Evaluator:
    """A context manager. Its workers start on first need, and serve every method that it is asked about."""

    def __init__(self, data: LabelledData, blinding: Blinding, executor: Executor, cache: Cache) -> None:
        self._dataset, self._executor, self.cache = data.dataset, executor, cache
        self._bench = Payload(Bench(data.dataset, blinding))
        self._digests = sample_digests(data.dataset)
        self._setting = [
            code_digest(),
            data.task.config,
            blinding.keep_fields,
            blinding.seed,
            _own_code(data.dataset),
        ]
        self._warned: set[str] = set()
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Self:
        self._run = self._stack.enter_context(self._executor.opened())
        self._stack.callback(self.cache.trim)
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def outcomes(
        self, method: Named[Any], folds: Sequence[Fold], *, reuse: bool = False
    ) -> Iterator[Outcome]:
        """One for each test sample, as they finish. ``reuse`` shares searches between similar methods."""
        key_of = self._keys(method, folds)
        seen = {index for fold in folds for index in self._seen_in_training(method, fold)}
        for outcome in self._cached_then_new(method.instance, folds, key_of, reuse):
            self._pass_on(outcome.warnings)
            yield replace(outcome, seen_in_training=outcome.index in seen)

    def _cached_then_new(
        self, method: Any, folds: Sequence[Fold], key_of: Mapping[int, str | None], reuse: bool
    ) -> Iterator[Outcome]:
        missing = []
        for fold in folds:
            indices = []
            for index in fold.test_indices:
                entry = self.cache.get(key_of[index])
                if entry is None:
                    indices.append(index)
                else:
                    yield Outcome(index, cost=Cost(**entry.pop("cost")), cached=True, **entry)
            if indices:
                missing.append(Fold(fold.train, tuple(indices)))
        ready = self._fitted(Payload(method), missing)
        calls = [
            Call(score_job, (self._bench, payload), (index, reuse))
            for fold, payload in zip(missing, ready, strict=True)
            for index in fold.test_indices
        ]
        for outcome in self._scored(calls):
            if not outcome.error:  # a failure may be of the moment, so it is tried again
                entry = {name: getattr(outcome, name) for name in _CACHED_FIELDS}
                self.cache.put(key_of[outcome.index], {**entry, "cost": vars(outcome.cost)})
            yield outcome

    def _fitted(self, method: Payload, folds: Sequence[Fold]) -> list[Payload]:
        calls = {
            position: self._fit_call(method, f.train)
            for position, f in enumerate(folds)
            if f.train is not None
        }
        answers = dict(self._run(list(calls.values())))
        ready = [method] * len(folds)
        for position, call in calls.items():
            answer = answers[call]
            learned, messages = (
                (Failure(f"Fitting failed: {answer.reason}"), ()) if isinstance(answer, Lost) else answer
            )
            self._pass_on(messages)
            ready[position] = Payload(learned)
        return ready

    def _fit_call(self, method: Payload, train: Dataset) -> Call:
        if isinstance(train, DatasetView) and train.source is self._dataset and not train.transforms:
            return Call(fit_on_bench_job, (self._bench, method), (train.indices,), len(train))
        return Call(fit_job, (self._bench, method, Payload(train)), samples=len(train))

    def _scored(self, calls: Sequence[Call]) -> Iterator[Outcome]:
        lost = []
        for call, answer in self._run(calls):
            if isinstance(answer, Lost):
                lost.append(Call(score_job, (self._bench, Payload(Failure(answer.reason))), call.arguments))
            else:
                yield answer
        # A sample that cost its worker still needs the counts of a failure, which a new worker makes.
        for call, answer in self._run(lost):
            reason = call.payloads[1].content.reason
            yield (
                Outcome(call.arguments[0], error=reason, trace=reason) if isinstance(answer, Lost) else answer
            )

    def _keys(self, method: Named[Any], folds: Sequence[Fold]) -> dict[int, str | None]:
        cacheable = self.cache.enabled and not is_precomputed(method.instance)
        identity = cacheable and [
            method.config,
            named_files(method.config),
            user_code_fingerprint(method.instance),
        ]
        keys: dict[int, str | None] = {}
        for fold in folds:
            train = fold.train
            learned = None if train is None else [list(train.groups), sample_digests(train), _own_code(train)]
            shared = digest_of(self._setting, identity, learned)
            for index in fold.test_indices:
                known = cacheable and self._digests[index] != UNREADABLE
                keys[index] = digest_of(shared, self._digests[index]) if known else None
        return keys

    def _seen_in_training(self, method: Named[Any], fold: Fold) -> list[int]:
        groups = set(method.config.get("tuned_on") or ())
        digests: set[str] = set()
        model = model_of(method.instance)
        if fold.train is not None:
            groups |= set(fold.train.groups)
            digests |= set(sample_digests(fold.train)) - {UNREADABLE}
        else:
            groups |= set(training_groups_of(method.instance))
            digests |= set(model.details.get("sample_digests", ()) if model else ())
        own = self._dataset.groups
        return [
            index for index in fold.test_indices if own[index] in groups or self._digests[index] in digests
        ]

    def _pass_on(self, messages: Sequence[str]) -> None:
        for message in messages:
            if message not in self._warned:
                self._warned.add(message)
                warn(message)


def _own_code(dataset: Dataset) -> list[str | None]:
    """Digests cover a dataset's data, but not the code of the user's own loader or transforms."""
    if isinstance(dataset, DatasetView):
        return [user_code_fingerprint(dataset.transforms), *_own_code(dataset.source)]
    return [user_code_fingerprint(type(dataset))]
