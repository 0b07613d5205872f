"""What the benchmarks share: timing a command in a process of its own."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Usage:
    wall_s: float
    peak_gb: float
    cpu_s: float

    def __str__(self) -> str:
        return f"{self.wall_s:.2f} s, {self.peak_gb:.2f} GB"


def time_treebench(*words: str, numba_cache: Path | None = None) -> Usage:
    """Runs the `treebench` command from start to end. An empty ``numba_cache`` gives the first-run cost."""
    return time_command([str(Path(sys.executable).with_name("treebench")), *words], numba_cache)


def time_command(words: list[str], numba_cache: Path | None = None) -> Usage:
    # A child starts with its parent's memory high-water mark, so a small process stands in between.
    command = [sys.executable, __file__, *words]
    environment = {**os.environ, **({"NUMBA_CACHE_DIR": str(numba_cache)} if numba_cache else {})}
    printed = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
    return Usage(*map(float, printed.split()))


if __name__ == "__main__":
    import resource

    start = time.perf_counter()
    subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    wall_s, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    print(wall_s, used.ru_maxrss * bytes_per_unit / 1e9, used.ru_utime + used.ru_stime)
