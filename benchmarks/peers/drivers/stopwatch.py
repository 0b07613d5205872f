"""Times a driver's computation, inside the peer's environment."""

import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np


def clocks():
    """Wall seconds, and CPU seconds summed over threads."""
    return np.array([time.perf_counter(), time.process_time()])


@contextmanager
def logged(log, excused_s=(0, 0)):
    """Adds a line of wall and CPU seconds to ``log``, less what ``excused_s`` holds by the end."""
    start = clocks()
    yield
    wall_s, cpu_s = clocks() - start - excused_s
    with Path(log).open("a") as file:
        print(wall_s, cpu_s, file=file)
