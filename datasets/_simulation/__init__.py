"""Seeded plants, and virtual scanners that cast rays at them."""

from ._airborne_plots import SimulatedAirbornePlots
from ._dataset import SimulatedTrees

__all__ = ["SimulatedAirbornePlots", "SimulatedTrees"]
