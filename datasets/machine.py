"""How much of the computer this process may use. In a container or a Slurm job, that is less than it has."""

import functools
import math
import multiprocessing
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PurePosixPath

_ROOT = Path("/")
_SLURM_MEMORY_UNIT_BYTES = 2**20
_IMPORTING_PROCESS = os.getpid()

_sharers: ContextVar[int] = ContextVar("sharers", default=1)


def core_count(root: Path = _ROOT) -> int:
    """The fewest that the affinity mask, a cgroup's quota and Slurm allow. ``root`` holds /proc and /sys."""
    own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    of_slurm = _variable("SLURM_CPUS_PER_TASK") or _variable("SLURM_CPUS_ON_NODE")
    return min(filter(None, [own, of_slurm, *_cgroup_cores(root)]))


def thread_count() -> int:
    """How many threads one piece of work may be spread over."""
    return max(1, (_variable("NUMBA_NUM_THREADS") or core_count()) // _sharers.get())


@contextmanager
def sharing_threads(sharers: int) -> Iterator[None]:
    """Within the block, this thread's work is one of so many pieces that run at once."""
    token = _sharers.set(sharers)
    try:
        yield
    finally:
        _sharers.reset(token)


def memory_gb(root: Path = _ROOT) -> float:
    """The least that the computer, a cgroup and Slurm allow. ``root`` holds /proc and /sys."""
    import psutil

    of_cgroups = [
        _count(_text(folder / name))
        for folder in _cgroups(root, "memory")
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes")
    ]
    slurm_cores = _variable("SLURM_CPUS_ON_NODE") or core_count(root)
    of_slurm = _variable("SLURM_MEM_PER_NODE") or _variable("SLURM_MEM_PER_CPU") * slurm_cores
    limits = [psutil.virtual_memory().total, of_slurm * _SLURM_MEMORY_UNIT_BYTES, *of_cgroups]
    return min(filter(None, limits)) / 1e9


def may_be_forked() -> bool:
    """If so, a library that keeps threads between calls (OpenMP, lazrs) must be held to one.

    A fork copies the library's pool but not its threads, and the child would wait for them for ever.
    """
    return os.getpid() != _IMPORTING_PROCESS or multiprocessing.parent_process() is not None


@functools.cache
def _cgroup_cores(root: Path) -> list[int]:
    cores = []
    for folder in _cgroups(root, "cpu"):
        version_1 = f"{_text(folder / 'cpu.cfs_quota_us')} {_text(folder / 'cpu.cfs_period_us')}"
        quota, _, period = (_text(folder / "cpu.max") or version_1).partition(" ")
        if _count(quota) and _count(period):
            cores.append(math.ceil(int(quota) / int(period)))
    return cores


def _cgroups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, since each of their limits holds.

    A container may be told its path on the host, and yet see its own group as the top folder.
    """
    for line in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        is_version_2 = not controllers
        if is_version_2 or controller in controllers.split(","):
            top = root / "sys/fs/cgroup" / ("" if is_version_2 else controller)
            group = PurePosixPath(path.lstrip("/"))
            yield from (top / each for each in (group, *group.parents))


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        return ""


def _variable(name: str) -> int:
    return _count(os.environ.get(name, "").strip())


def _count(text: str) -> int:
    """0 where no limit is set, which is written as nothing, "max", -1 or 0."""
    return int(text) if text.isdecimal() else 0
