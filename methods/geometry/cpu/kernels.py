"""How kernels are compiled and spread over threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, cast

import numpy as np

from ....datasets.compiling.kernel import Function, compiled, linked
from ....datasets.machine import thread_count

# numba compiles a step anew for each integer width and each literal that it is given. This cast avoids that.
int64 = cast(Callable[[Any], int], np.int64)

# No fast-math: searches are exact because every distance is rounded in the same way.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return compiled(**_OPTIONS)(function)


def step(function: Function) -> Function:
    """Compile a function that only kernels call and that allocates nothing, so needs no reference counts."""
    return linked(forceinline=True, _nrt=False, **_OPTIONS)(function)


def summing_step(function: Function) -> Function:
    """A step whose sums may be regrouped, which lets them use vector instructions."""
    return linked(fastmath={"reassoc", "contract"}, _nrt=False, **_OPTIONS)(function)


def in_threads(task: Callable[[int, int], object], count: int, batch: int) -> None:
    """Call ``task(start, stop)`` on batches that cover ``range(count)``.

    Plain threads, unlike numba's ``prange``, compile quickly, survive a fork and may be used from several
    threads at once. The batches do not depend on the number of threads, so neither do the results.
    """
    starts = range(0, count, batch)
    threads = min(len(starts), thread_count())

    def run(start: int) -> None:
        task(start, min(start + batch, count))

    if threads <= 1:
        for start in starts:
            run(start)
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(run, starts))
