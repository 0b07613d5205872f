"""Lets the trials of a sweep share the steps that the swept parameters do not change."""

import functools
import hashlib
import pickle
import sys
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import ParamSpec, TypeVar, cast

from .geometry.cpu.checksum import condensed

CAPACITY_BYTES = 500_000_000
# Smaller arrays are hashed as they are.
_CONDENSED_BYTES = 100_000

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


@dataclass
class Savings:
    """`saved_s` is the time that the reused calls took when they were computed."""

    saved_s: float = 0.0


@dataclass(frozen=True)
class _Entry:
    pickled: bytes
    took_s: float


class _Memo:
    """Results by key; the one unused for longest goes first."""

    def __init__(self) -> None:
        self.entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self.size = 0

    def get(self, key: Hashable) -> _Entry | None:
        if key in self.entries:
            self.entries.move_to_end(key)
        return self.entries.get(key)

    def put(self, key: Hashable, entry: _Entry) -> None:
        if len(entry.pickled) > CAPACITY_BYTES:
            return
        self.entries[key] = entry
        self.size += len(entry.pickled)
        while self.size > CAPACITY_BYTES:
            self.size -= len(self.entries.popitem(last=False)[1].pickled)


_memo = _Memo()
_savings: ContextVar[Savings | None] = ContextVar("savings", default=None)


@contextmanager
def reusing() -> Iterator[Savings]:
    """Within the block, `reusable` functions remember. The memory outlasts the block."""
    if "numba" in sys.modules:  # the method has kernels, so this one is loaded too before the clock starts
        condensed(memoryview(bytes(_CONDENSED_BYTES)))
    savings = Savings()
    token = _savings.set(savings)
    try:
        yield savings
    finally:
        _savings.reset(token)


def reusable(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Marks a pure function of arrays and plain values. Outside `reusing` it changes nothing."""

    @functools.wraps(function)
    def remembering(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        savings = _savings.get()
        if savings is None:
            return function(*args, **kwargs)
        saved_before_s = savings.saved_s
        key = function, _digest((args, sorted(kwargs.items())))
        if entry := _memo.get(key):
            savings.saved_s += entry.took_s
            # Unpickling gives each caller a copy of its own to change.
            return cast(Returned, pickle.loads(entry.pickled))
        started = time.perf_counter()
        result = function(*args, **kwargs)
        took_s = time.perf_counter() - started + savings.saved_s - saved_before_s
        _memo.put(key, _Entry(pickle.dumps(result, protocol=5), took_s))
        return result

    return remembering


def _digest(arguments: object) -> bytes:
    digest = hashlib.sha256()

    def take(buffer: pickle.PickleBuffer) -> None:
        content = buffer.raw()
        digest.update(content if len(content) < _CONDENSED_BYTES else condensed(content))

    # Arrays are handed over as buffers, so their content is hashed without being copied.
    pickled = pickle.dumps(arguments, protocol=5, buffer_callback=take)
    digest.update(pickled)
    return digest.digest()
