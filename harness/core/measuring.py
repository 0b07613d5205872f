"""Wall time and peak memory of a piece of work."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import psutil

_POLL_S = 0.005


@dataclass
class Cost:
    """``peak_memory_mb`` is the whole process's resident memory, interpreter and libraries included."""

    time_s: float = float("nan")
    peak_memory_mb: float = float("nan")


_charges: ContextVar[list[tuple[float, float]] | None] = ContextVar("charges", default=None)


@contextmanager
def measured(pid: int | None = None) -> Iterator[Cost]:
    """The memory is that of the process ``pid``, or of this one."""
    cost, charges = Cost(), list[tuple[float, float]]()
    token = _charges.set(charges)
    try:
        with (_kernel_peak if _reset_kernel_peak(pid) else _polled_peak)(cost, pid):
            start = time.perf_counter()
            yield cost
            cost.time_s = time.perf_counter() - start
    finally:
        _charges.reset(token)
    for excused_s, peak_memory_mb in charges:
        cost.time_s -= excused_s
        cost.peak_memory_mb = max(cost.peak_memory_mb, peak_memory_mb)


def charged_elsewhere(*, excused_s: float, peak_memory_mb: float) -> None:
    """Tells the enclosing ``measured`` of work in another process: the time to leave out, and that process's peak."""
    if (charges := _charges.get()) is not None:
        charges.append((excused_s, peak_memory_mb))


def _reset_kernel_peak(pid: int | None) -> bool:
    try:
        Path(f"/proc/{pid or 'self'}/clear_refs").write_text(
            "5"
        )  # Linux: restart the high-water mark from now
    except OSError:
        return False
    return True


@contextmanager
def _kernel_peak(cost: Cost, pid: int | None) -> Iterator[None]:
    yield
    match = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid or 'self'}/status").read_text())
    if match:
        cost.peak_memory_mb = int(match[1]) * 1024 / 1e6


@contextmanager
def _polled_peak(cost: Cost, pid: int | None) -> Iterator[None]:
    process, done = psutil.Process(pid), threading.Event()
    readings = [process.memory_info().rss]

    def poll() -> None:
        with suppress(psutil.Error):  # another process may end at any time
            while not done.wait(_POLL_S):
                readings[0] = max(readings[0], process.memory_info().rss)

    thread = threading.Thread(target=poll, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
    cost.peak_memory_mb = max(readings[0], process.memory_info().rss) / 1e6
