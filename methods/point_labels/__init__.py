"""Baselines for any task that gives each point label 1 or label 0."""

from typing import TYPE_CHECKING

from ...datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .forest import Forest
    from .majority import Majority
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = ["Forest", "Majority"]
