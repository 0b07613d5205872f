"""The compiled, multi-threaded CPU back end."""

from .search import CpuBackend, axes_of_covariance

__all__ = ["CpuBackend", "axes_of_covariance"]
