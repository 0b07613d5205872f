"""Baselines for any task that gives each point label 1 or label 0."""

from ._forest import Forest
from ._majority import Majority

__all__ = ["Forest", "Majority"]
