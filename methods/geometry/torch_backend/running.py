"""Where a network runs, and on how many threads."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch

from ..devices import backend_for, gpu_count
from . import forgo_threads_if_forked


def torch_device(device: str) -> torch.device:
    backend_for(device)  # refuses a wrong name
    forgo_threads_if_forked()
    if device == "auto":
        return torch.device("cuda" if gpu_count() else "cpu")
    return torch.device(device.removeprefix("torch:"))


@contextmanager
def one_thread() -> Iterator[None]:
    """The order of torch's sums, and so their rounding, depends on the number of threads."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)
