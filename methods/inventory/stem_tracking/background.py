"""Gives the other cores work while one follows stems, which it must do one after another."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from ....datasets.machine import thread_count

Result = TypeVar("Result")


@contextmanager
def in_background(task: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Runs the task beside the block, and yields a function that gives its result.

    Where one thread is all there is, the task runs only when that function is called.
    """
    if thread_count() == 1:
        yield task
        return
    with ThreadPoolExecutor(1) as pool:
        yield pool.submit(task).result
