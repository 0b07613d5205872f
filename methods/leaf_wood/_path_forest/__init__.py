"""Boosted trees on local shape and shortest paths, in two stages."""

from ._method import PathForest

__all__ = ["PathForest"]
