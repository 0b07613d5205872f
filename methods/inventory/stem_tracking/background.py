"""Gives the other cores work while one follows stems, which it must do one after another."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import numba

Result = TypeVar("Result")


@contextmanager
def in_background(task: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Runs the task beside the block, and yields a function that gives its result.

    With ``NUMBA_NUM_THREADS=1`` the task runs only when that function is called.
    """
    if vars(numba.config)["NUMBA_NUM_THREADS"] == 1:
        yield task
        return
    with ThreadPoolExecutor(1) as pool:
        yield pool.submit(task).result
