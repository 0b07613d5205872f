"""Seeded plants, and virtual scanners that cast rays at them."""

from ._dataset import SimulatedTrees

__all__ = ["SimulatedTrees"]
