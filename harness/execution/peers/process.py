"""The process of a tool. It stays alive between clouds, so that a search pays for one start."""

import atexit
import contextlib
import os
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from ....datasets import InputError
from ....datasets.arrays import Array
from ....datasets.machine import thread_count
from ...core.measuring import measured
from ..program_logs import end_of, ending
from ..workers.worker_main import kill_family
from .drivers import serve
from .environment import Tool

# Of Rust's pool, joblib, numba and OpenMP.
_THREAD_VARIABLES = ("RAYON_NUM_THREADS", "LOKY_MAX_CPU_COUNT", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS")


@dataclass(frozen=True)
class Answer:
    """The times are those of the tool's computation alone, and the memory is that of its process."""

    arrays: dict[str, Array]
    wall_s: float
    cpu_s: float
    peak_memory_mb: float


class ToolProcess:
    def __init__(self, tool: Tool) -> None:
        self._title = tool.title
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [tool.python, "-I", "-X", "utf8", serve.__file__, tool.driver],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            cwd=tool.folder,
            env={**dict.fromkeys(_THREAD_VARIABLES, str(thread_count())), **os.environ, "MPLBACKEND": "agg"},
        )
        self._pid = self._exchange(None, {})[0]["pid"]

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: str, arrays: Mapping[str, Array], settings: Mapping[str, Any]) -> Answer:
        with measured(self._pid) as cost:
            header, found = self._exchange({"function": function, "settings": settings}, arrays)
        if "error" in header:
            error = InputError(f"{self._title} failed on this cloud: {header['error']}")
            error.add_note(header["trace"])
            raise error
        return Answer(found, header["wall_s"], header["cpu_s"], cost.peak_memory_mb)

    def close(self) -> None:
        if self.is_alive:
            kill_family(psutil.Process(self._process.pid))
        with contextlib.suppress(OSError), self._log, self._process:  # closes the pipes, and waits
            pass

    def _exchange(
        self, request: Mapping[str, Any] | None, arrays: Mapping[str, Array]
    ) -> tuple[dict[str, Any], dict[str, Array]]:
        assert self._process.stdin and self._process.stdout
        try:
            if request:
                serve.send(self._process.stdin, request, arrays)
            return serve.receive(self._process.stdout)
        except (EOFError, OSError):
            reason = f"{self._title} {ending(self._process.wait())}. {end_of(self._log)}"
            self.close()
            raise InputError(reason.strip()) from None
        except BaseException:  # as after Ctrl-C: its answer must not be taken for that of the next cloud
            self.close()
            raise


# By our own process id too, since a forked child must not talk on its parent's pipes.
_idle: dict[tuple[int, Path], list[ToolProcess]] = {}


def ask(tool: Tool, function: str, arrays: Mapping[str, Array], settings: Mapping[str, Any]) -> Answer:
    """Calls a function of the tool's driver. Threads that ask at once get a process each."""
    idle = _idle.setdefault((os.getpid(), tool.folder), [])
    process = _taken_alive(idle) or ToolProcess(tool)
    try:
        return process.call(function, arrays, settings)
    finally:
        if process.is_alive:
            idle.append(process)


def _taken_alive(idle: list[ToolProcess]) -> ToolProcess | None:
    try:
        while not (process := idle.pop()).is_alive:
            process.close()
    except IndexError:
        return None
    return process


@atexit.register
def _close_idle() -> None:
    for (owner, _), idle in _idle.items():
        while owner == os.getpid() and idle:
            idle.pop().close()
