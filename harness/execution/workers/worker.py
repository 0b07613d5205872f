"""A worker process, watched from outside: whatever happens in it costs one call."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Any

import psutil

from ....datasets.machine import core_count
from .worker_main import kill_family

_WATCH_S = 0.05
_PAYLOADS_HELD = 8
_THREAD_VARIABLES = (
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "RAYON_NUM_THREADS",
)
# Windows has no signals: a crash shows in the exit status.
_WINDOWS_CRASHES = {
    0xC0000005: "an access violation",
    0xC0000017: "lack of memory",
    0xC00000FD: "a stack overflow",
}
_START = f"from {__package__}.worker_main import serve; serve({{run_id}})"


@dataclass(frozen=True)
class Lost:
    """In place of the answer of a call that ended its worker."""

    reason: str


class Worker:
    """Starts its process on first use, and again after losing it. It shares the cores as ``one_of`` so many."""

    def __init__(self, paths: Sequence[str], one_of: int = 1) -> None:
        self._paths = list(paths)
        threads = max(1, core_count() // one_of)
        # With the whole computer to itself, each library chooses better: some leave hyperthreads idle.
        self._threads = {} if threads == os.cpu_count() else dict.fromkeys(_THREAD_VARIABLES, str(threads))
        self._process: psutil.Popen | None = None
        self._answers: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._held: list[str] = []
        self._closed = False

    def call(
        self,
        function: Callable[..., Any],
        payloads: Mapping[str, bytes],
        arguments: Sequence[Any],
        time_limit_s: float | None,
        memory_limit_gb: float,
    ) -> Any:
        """``function(*unpacked payloads, *arguments)``, or ``Lost``."""
        if self._closed:
            return Lost("The run was stopped.")
        process = self._process or self._start()
        missing = {key: payload for key, payload in payloads.items() if key not in self._held}
        self._held = [key for key in self._held if key not in payloads] + list(payloads)
        dropped, self._held = self._held[:-_PAYLOADS_HELD], self._held[-_PAYLOADS_HELD:]
        _send(process, (function, list(payloads), missing, dropped, arguments))
        answer = self._watch(process, time_limit_s, memory_limit_gb)
        if not isinstance(answer, Lost):
            try:
                succeeded, value = pickle.loads(answer)
            except Exception as error:
                succeeded, value = False, f"{type(error).__name__}: {error}"
            if succeeded:
                return value
            answer = Lost(f"The work could not pass between processes ({value}). Try executor=serial.")
        self._stop()
        return answer

    def close(self) -> None:
        """May be called from another thread, to end a call that is under way."""
        self._closed = True
        self._stop()

    def _start(self) -> psutil.Popen:
        # Its own session (on Windows, group) keeps Ctrl-C from it: the run decides what becomes of its workers.
        process = self._process = psutil.Popen(
            [sys.executable, "-P", "-c", _START.format(run_id=os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**self._threads, **os.environ},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._answers, self._held = queue.SimpleQueue(), []
        threading.Thread(target=_collect, args=(process.stdout, self._answers), daemon=True).start()
        _send(process, self._paths)
        return process

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            kill_family(process)
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin.close()

    def _watch(
        self, process: psutil.Popen, time_limit_s: float | None, memory_limit_gb: float
    ) -> bytes | Lost:
        start = time.monotonic()
        while True:
            try:
                return self._answers.get(timeout=_WATCH_S) or Lost(_cause_of_death(process.wait()))
            except queue.Empty:
                pass
            if self._closed:
                return Lost("The run was stopped.")
            if time_limit_s is not None and time.monotonic() - start > time_limit_s:
                return Lost(f"Stopped at the time limit of {time_limit_s:g} s. Raise executor.time_limit_s.")
            if (used_gb := _family_memory_gb(process)) > memory_limit_gb:
                return Lost(
                    f"Stopped at {used_gb:.2f} GB, over the memory limit of {memory_limit_gb:.2f} GB. "
                    "Raise executor.memory_limit_gb."
                )


def _send(process: psutil.Popen, message: object) -> None:
    assert process.stdin is not None
    with contextlib.suppress(OSError, ValueError):  # a dead worker shows as the end of its answers
        pickle.dump(message, process.stdin)
        process.stdin.flush()


def _collect(pipe: IO[bytes], answers: "queue.SimpleQueue[bytes | None]") -> None:
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            answers.put(pickle.load(pipe))
    answers.put(None)


def _family_memory_gb(process: psutil.Process) -> float:
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                total += member.memory_info().rss
    return total / 1e9


def _cause_of_death(status: int | None) -> str:
    if status in _WINDOWS_CRASHES:
        return f"The worker process was ended by {_WINDOWS_CRASHES[status]}."
    if status is None or status >= 0:
        return f"The worker process ended with status {status}."
    cause = f"The worker process was ended by a signal: {signal.strsignal(-status)}."
    return f"{cause} The system does that when memory runs out." if -status == signal.SIGKILL else cause
