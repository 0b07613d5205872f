"""How kernels are compiled and spread over threads.

numba notices a change only in a kernel's own file. After editing a kernel that other files call, delete this
package's ``__pycache__``.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
import numpy as np

from ....datasets.machine import thread_count

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a step anew for each integer width and each literal that it is given. This cast avoids that.
int64 = cast(Callable[[Any], int], np.int64)

# No fast-math: searches are exact because every distance is rounded in the same way.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))


def step(function: Function) -> Function:
    """Compile a function that only kernels call and that allocates nothing, so needs no reference counts."""
    options = {"no_cpython_wrapper": True, "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def summing_step(function: Function) -> Function:
    """A step whose sums may be regrouped, which lets them use vector instructions."""
    options = {"no_cpython_wrapper": True, "fastmath": {"reassoc", "contract"}, "_nrt": False}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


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
