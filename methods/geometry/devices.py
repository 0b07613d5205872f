"""From a device name to a back end."""

import ctypes
import functools
import os
import re
import sys
from pathlib import Path

from ...datasets.errors import ConfigError
from .backend import Backend
from .cpu import CpuBackend


def backend_for(device: str) -> Backend:
    if device == "auto":
        device = "cuda" if gpu_count() else "cpu"
    if device == "cpu":
        return CpuBackend()
    if device == "torch:cpu":
        return _torch_backend("cpu")
    gpu = re.fullmatch(r"cuda(?::(0|[1-9][0-9]*))?", str(device))
    if gpu is None:
        raise ConfigError(f"Unknown device {device!r}. Use auto, cpu, cuda, cuda:N or torch:cpu.")
    if int(gpu[1] or 0) >= gpu_count():
        raise ConfigError(
            f"Device {device!r} is not available: found {gpu_count()} usable CUDA GPU(s). "
            "Use device=cpu, or check the GPU driver and that torch was built with CUDA. "
            "A forked process cannot use CUDA after its parent has: spawn it."
        )
    return _torch_backend(str(device))


def gpu_count() -> int:
    """Counted anew in each process: the forked child of one that has used CUDA cannot use it."""
    return _gpu_count(os.getpid())


@functools.cache
def _gpu_count(process: int) -> int:
    if not _has_gpu_driver():
        return 0
    import torch

    if not torch.cuda.is_available():
        return 0
    try:
        torch.cuda.init()  # type: ignore[no-untyped-call]
    except RuntimeError:
        return 0
    return torch.cuda.device_count()


def _has_gpu_driver() -> bool:
    """A quick look that spares machines without a GPU the two seconds of importing torch."""
    if Path("/dev/kfd").exists():  # ROCm builds of torch present AMD GPUs as CUDA devices.
        return True
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def _torch_backend(device: str) -> Backend:
    from .torch_backend import TorchBackend

    return TorchBackend(device)
