"""Seeded plants, and virtual scanners that cast rays at them."""

from ._airborne_plots import SimulatedAirbornePlots
from ._dataset import SimulatedTrees
from ._grasses import SimulatedGrasses
from ._plots import SimulatedPlots
from ._skeletons import SimulatedSkeletons

__all__ = [
    "SimulatedAirbornePlots",
    "SimulatedGrasses",
    "SimulatedPlots",
    "SimulatedSkeletons",
    "SimulatedTrees",
]
