"""The inventory task's default method."""

from ._method import StemTracking

__all__ = ["StemTracking"]
