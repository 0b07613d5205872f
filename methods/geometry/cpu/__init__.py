"""The compiled, multi-threaded CPU back end."""

from typing import TYPE_CHECKING

from ....datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .search import CpuBackend, axes_of_covariance
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = ["CpuBackend", "axes_of_covariance"]
