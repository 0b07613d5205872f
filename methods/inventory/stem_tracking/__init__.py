"""The inventory task's default method."""

from .method import StemTracking

__all__ = ["StemTracking"]
