"""Says what a long wait is for."""

import itertools
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from ..datasets.compiling.kernel import compile_listeners

# A line comes after a tenth of the time so far, within these bounds, so that a night's log stays short.
_SHORTEST_GAP_S = 10.0
_LONGEST_GAP_S = 300.0


@dataclass(eq=False)
class Activity:
    """``has_bar`` is set while a progress bar shows it, which makes a line needless."""

    description: str
    total: int | None = None
    has_bar: bool = False
    done: int = 0

    def __str__(self) -> str:
        state = "working" if self.total is None else f"{self.done} of {self.total} done"
        return f"{self.description}: {state}"


_activities: list[Activity] = []
_compile_events = itertools.count()


@contextmanager
def reported(activity: Activity) -> Iterator[Activity]:
    """Prints a plain line now and then about the innermost activity, from a thread of the outermost."""
    over = threading.Event()
    _activities.append(activity)
    if _activities[0] is activity:
        threading.Thread(target=_report_until, args=(over,), daemon=True).start()
    try:
        yield activity
    finally:
        over.set()
        _activities.remove(activity)


def _report_until(over: threading.Event) -> None:
    start, elapsed_s = time.monotonic(), 0.0
    while not over.wait(min(max(elapsed_s / 10, _SHORTEST_GAP_S), _LONGEST_GAP_S)):
        elapsed_s = time.monotonic() - start
        current = list(_activities)
        if current and not any(each.has_bar for each in current):
            _say(f"[{int(elapsed_s // 60)}:{int(elapsed_s % 60):02}] {current[-1]}")


@contextmanager
def compile_notice() -> Iterator[None]:
    """Says, once a process, that a kernel is being compiled."""
    compile_listeners.append(_announce_compiling)
    try:
        yield
    finally:
        compile_listeners.remove(_announce_compiling)


def _announce_compiling() -> None:
    if not next(_compile_events):
        _say("compiling, first use only: this can take a minute")


def _say(line: str) -> None:
    # A closed log must not fail the work. The return overwrites the bar that a worker's parent may show.
    with suppress(OSError, ValueError, AttributeError):
        sys.stderr.write(f"\r{line:79}\n" if sys.stderr.isatty() else f"{line}\n")
        sys.stderr.flush()
