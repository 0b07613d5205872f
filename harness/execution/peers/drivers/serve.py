"""Loads the driver whose path is its argument, then answers calls until its standard input ends."""

import json
import math
import os
import runpy
import sys
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

import numpy as np


def send(pipe: IO[bytes], header: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """A line of JSON, then the arrays' bytes. A pickle could make the reader import the tool."""
    packed = {name: np.ascontiguousarray(values) for name, values in arrays.items()}
    layout = [(name, values.dtype.str, values.shape) for name, values in packed.items()]
    pipe.write(json.dumps([header, layout]).encode() + b"\n")
    for values in packed.values():
        pipe.write(values.reshape(-1).view(np.uint8).data)
    pipe.flush()


def receive(pipe: IO[bytes]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Raises ``EOFError`` if the other side has gone."""
    line = pipe.readline()
    if not line.endswith(b"\n"):
        raise EOFError
    header, layout = json.loads(line)
    arrays = {}
    for name, dtype, shape in layout:
        size = math.prod(shape) * np.dtype(dtype).itemsize
        if len(content := bytearray(pipe.read(size))) < size:
            raise EOFError
        arrays[name] = np.frombuffer(content, dtype).reshape(shape)
    return header, arrays


def _clocks() -> Any:
    return np.array([time.perf_counter(), time.process_time()])


@contextmanager
def _stopwatch() -> Iterator[Any]:
    """Fills in wall and CPU seconds, less those in which numba compiles kernels or loads them."""
    seconds = -_clocks()
    if "numba" not in sys.modules:
        yield seconds
    else:
        from numba.core import event

        class Compiling(event.Listener):  # type: ignore[misc]
            depth = 0

            def on_start(self, _: object) -> None:
                seconds[:] += _clocks() * (self.depth == 0)
                self.depth += 1

            def on_end(self, _: object) -> None:
                self.depth -= 1
                seconds[:] -= _clocks() * (self.depth == 0)

        with event.install_listener("numba:compiler_lock", Compiling()):
            yield seconds
    seconds += _clocks()


def _serve(driver: str) -> None:
    # What the tool prints goes to the log, and it has nothing to read.
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    functions = runpy.run_path(driver)
    send(answers, {"pid": os.getpid()}, {})  # on Windows, the process that was started is only a launcher
    while calls.peek(1):
        _answer(functions, *receive(calls), answers)


def _answer(functions: Mapping[str, Any], call: Any, arrays: Mapping[str, Any], answers: IO[bytes]) -> None:
    try:
        with _stopwatch() as seconds:
            found = functions[call["function"]](**arrays, **call["settings"])
    except Exception as error:
        send(answers, {"error": f"{type(error).__name__}: {error}", "trace": traceback.format_exc()}, {})
    else:
        send(answers, {"wall_s": seconds[0], "cpu_s": seconds[1]}, found)


if __name__ == "__main__":
    _serve(sys.argv[1])
