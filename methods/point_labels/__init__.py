"""Baselines for any task that gives each point label 1 or label 0."""

from .forest import Forest
from .majority import Majority

__all__ = ["Forest", "Majority"]
