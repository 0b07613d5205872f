"""Boosted trees on local shape and shortest paths, in two stages."""

from .method import PathForest

__all__ = ["PathForest"]
