"""Runs calls in this process, or in worker processes on this computer."""

import os
import queue
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

import psutil
from pydantic import PositiveFloat, PositiveInt

from ....datasets.parameters import Parameters
from .payload import Payload
from .worker import Worker

_SHARE_OF_MEMORY = 0.8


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
    @contextmanager
    def opened(self) -> Iterator[Runner]:
        yield lambda calls: (
            (call, call.function(*(payload.content for payload in call.payloads), *call.arguments))
            for call in calls
        )


@dataclass(frozen=True, kw_only=True)
class Isolating(Executor):
    time_limit_s: PositiveFloat | None = 3600
    memory_limit_gb: PositiveFloat | None = None

    def time_for(self, call: Call) -> float | None:
        return self.time_limit_s and self.time_limit_s * call.samples


@dataclass(frozen=True, kw_only=True)
class Local(Isolating):
    workers: PositiveInt = 1

    @contextmanager
    def opened(self) -> Iterator[Runner]:
        threads = max(1, (os.cpu_count() or 1) // self.workers) if self.workers > 1 else None
        workers = [Worker(sys.path, threads) for _ in range(self.workers)]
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
            # No list of the futures is kept, so each answer is freed once it has been handled.
            futures = (pool.submit(answer, call, {p.key: p.packed for p in call.payloads}) for call in calls)
            return (future.result() for future in as_completed(futures))

        pool = ThreadPoolExecutor(self.workers)
        try:
            yield run
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in workers:
                worker.close()


def usual_memory_gb() -> float:
    return _SHARE_OF_MEMORY * psutil.virtual_memory().total / 1e9
