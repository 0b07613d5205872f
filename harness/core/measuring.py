"""Wall time and peak memory of a piece of work."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

_POLL_S = 0.005


@dataclass
class Cost:
    """``peak_memory_mb`` is the whole process's resident memory, interpreter and libraries included."""

    time_s: float = float("nan")
    peak_memory_mb: float = float("nan")


@contextmanager
def measured() -> Iterator[Cost]:
    cost = Cost()
    with (_kernel_peak if _reset_kernel_peak() else _polled_peak)(cost):
        start = time.perf_counter()
        yield cost
        cost.time_s = time.perf_counter() - start


def _reset_kernel_peak() -> bool:
    try:
        Path("/proc/self/clear_refs").write_text("5")  # Linux: restart the high-water mark from now
    except OSError:
        return False
    return True


@contextmanager
def _kernel_peak(cost: Cost) -> Iterator[None]:
    yield
    match = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    if match:
        cost.peak_memory_mb = int(match[1]) * 1024 / 1e6


@contextmanager
def _polled_peak(cost: Cost) -> Iterator[None]:
    process, done = psutil.Process(), threading.Event()
    readings = [process.memory_info().rss]

    def poll() -> None:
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
