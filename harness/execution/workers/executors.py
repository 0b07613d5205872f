"""Runs calls in this process, or in worker processes on this computer."""

import queue
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

from pydantic import PositiveFloat, PositiveInt

from ....datasets import machine
from ....datasets.parameters import Parameters
from .payload import Payload

_SHARE_OF_MEMORY = 0.8
# On Windows, Ctrl-C is noticed only when a wait ends.
_LONGEST_WAIT_S = 0.2


@dataclass(frozen=True, eq=False)
class Call:
    """``function(*contents of the payloads, *arguments)``. It gets the time limit of ``samples`` samples."""

    function: Callable[..., Any]
    payloads: tuple[Payload, ...]
    arguments: tuple[Any, ...] = ()
    samples: int = 1


# Yields each call with its answer, or with a `Lost`, as they finish.
Runner = Callable[[Sequence[Call]], Iterator[tuple[Call, Any]]]


@dataclass(frozen=True, kw_only=True)
class Executor(Parameters, ABC):
    @abstractmethod
    def opened(self) -> AbstractContextManager[Runner]:
        """Leaving the block ends whatever still runs."""


@dataclass(frozen=True, kw_only=True)
class Serial(Executor):
    """Runs samples in this process, without limits: for a debugger, or a method that cannot be pickled."""

    @contextmanager
    def opened(self) -> Iterator[Runner]:
        yield lambda calls: (
            (call, call.function(*(payload.content for payload in call.payloads), *call.arguments))
            for call in calls
        )


@dataclass(frozen=True, kw_only=True)
class Isolating(Executor):
    """Runs samples in watched processes, so that a hang or a crash costs one sample.

    Attributes:
        time_limit_s: For one sample, with loading and any first compilation. None lifts it.
        memory_limit_gb: For a worker and its children. None shares out 80 % of what the computer, its
            container or its Slurm job allows.
    """

    time_limit_s: PositiveFloat | None = 3600
    memory_limit_gb: PositiveFloat | None = None

    def time_for(self, call: Call) -> float | None:
        return self.time_limit_s and self.time_limit_s * call.samples


@dataclass(frozen=True, kw_only=True)
class Local(Isolating):
    """Runs samples in worker processes on this computer.

    Attributes:
        workers: Samples that run at once. The cores are shared out among them.
    """

    workers: PositiveInt = 1

    @contextmanager
    def opened(self) -> Iterator[Runner]:
        from .worker import Worker

        workers = [Worker(sys.path, self.workers) for _ in range(self.workers)]
        idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in workers:
            idle.put(worker)
        memory_gb = self.memory_limit_gb or usual_memory_gb() / self.workers

        def answer(call: Call, payloads: dict[str, bytes]) -> tuple[Call, Any]:
            worker = idle.get()
            try:
                return call, worker.call(
                    call.function, payloads, call.arguments, self.time_for(call), memory_gb
                )
            finally:
                idle.put(worker)

        def run(calls: Sequence[Call]) -> Iterator[tuple[Call, Any]]:
            return _as_finished(
                pool.submit(answer, call, {p.key: p.packed for p in call.payloads}) for call in calls
            )

        pool = ThreadPoolExecutor(self.workers)
        try:
            yield run
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in workers:
                worker.close()


def usual_memory_gb() -> float:
    return _SHARE_OF_MEMORY * machine.memory_gb()


def _as_finished(futures: Iterable[Future[tuple[Call, Any]]]) -> Iterator[tuple[Call, Any]]:
    """No list of the futures is kept, so each answer is freed once it has been handled."""
    finished: queue.SimpleQueue[Future[tuple[Call, Any]]] = queue.SimpleQueue()
    awaited = 0
    for future in futures:
        future.add_done_callback(finished.put)
        awaited += 1
    while awaited:
        try:
            future = finished.get(timeout=_LONGEST_WAIT_S)
        except queue.Empty:
            continue
        awaited -= 1
        yield future.result()
