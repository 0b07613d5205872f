"""Runs calls on a dask.distributed cluster, each still in a watched process of its own."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ....datasets import ConfigError, machine
from ..provenance import source_digest
from .executors import Call, Isolating, Runner, usual_memory_gb
from .worker import Lost, Worker

_of_this_thread = threading.local()


@dataclass(frozen=True, kw_only=True)
class Dask(Isolating):
    """Runs samples on a dask.distributed cluster.

    Attributes:
        address: The scheduler's, as tcp://HOST:PORT.
        scheduler_file: The file that the scheduler wrote, in place of its address.
    """

    address: str | None = None
    scheduler_file: Path | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.address is None) == (self.scheduler_file is None):
            raise ConfigError(
                "Give the Dask scheduler as executor.address=tcp://HOST:PORT or executor.scheduler_file=FILE."
            )

    @contextmanager
    def opened(self) -> Iterator[Runner]:
        with self._connect() as client:
            yield lambda calls: self._run(client, calls)

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise ConfigError(
                'executor=dask needs an extra. In the checkout: pip install ".[dask]"'
            ) from None
        if self.scheduler_file and not self.scheduler_file.is_file():
            raise ConfigError(f"There is no file {self.scheduler_file}. Start the Dask scheduler first.")
        file = self.scheduler_file and str(self.scheduler_file)
        try:
            return Client(self.address, scheduler_file=file, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ConfigError(f"Cannot reach the Dask scheduler: {error}. Check executor.address.") from error

    def _run(self, client: Any, calls: Sequence[Call]) -> Iterator[tuple[Call, Any]]:
        from distributed import KilledWorker, as_completed

        # As tasks rather than scattered data, so that the scheduler can restore them when a worker dies.
        payloads = {payload.key: payload for call in calls for payload in call.payloads}
        sent = {
            key: client.submit(bytes, payload.packed, key=f"payload-{key}")
            for key, payload in payloads.items()
        }
        call_of = {}
        for call in calls:
            limits = (self.time_for(call), self.memory_limit_gb)
            order = _Order(
                call.function,
                call.arguments,
                [p.key for p in call.payloads],
                limits,
                sys.path,
                source_digest(),
            )
            call_of[client.submit(_carry_out, order, *(sent[key] for key in order.keys), pure=False)] = call
        for future in as_completed(list(call_of), loop=client.loop):
            try:
                answer = future.result()
            except KilledWorker:
                answer = Lost("Several Dask workers died while working on it.")
            yield call_of.pop(future), answer


class _Order:
    """A plain class, which Dask passes on without looking inside."""

    def __init__(
        self,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        keys: list[str],
        limits: tuple[float | None, float | None],
        paths: list[str],
        source: str,
    ) -> None:
        self.function, self.arguments, self.keys = function, arguments, keys
        self.limits, self.paths, self.source = limits, paths, source


def _carry_out(order: _Order, *payloads: bytes) -> Any:
    from distributed import get_worker

    if order.source != source_digest():
        raise ConfigError(
            "A Dask worker has another version of treebench. Install the same one, and restart it."
        )
    host = get_worker()
    # A new process for each dataset, since the code of the user's method may have changed between runs.
    if getattr(_of_this_thread, "bench", None) != order.keys[0]:
        if hasattr(_of_this_thread, "worker"):
            _of_this_thread.worker.close()
        _of_this_thread.worker = Worker([*sys.path, *order.paths], host.state.nthreads)
        _of_this_thread.bench = order.keys[0]
    time_limit_s, memory_gb = order.limits
    # Dask knows of a container's limit, but not of one that Slurm only announces.
    allowed_gb = min((host.memory_manager.memory_limit or 0) / 1e9 or usual_memory_gb(), machine.memory_gb())
    by_key = dict(zip(order.keys, payloads, strict=True))
    return _of_this_thread.worker.call(
        order.function, by_key, order.arguments, time_limit_s, memory_gb or allowed_gb / host.state.nthreads
    )
