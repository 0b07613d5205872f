"""Seeded plants, and virtual scanners that cast rays at them."""

from .sets.airborne_plots import SimulatedAirbornePlots
from .sets.cereals import SimulatedCereals
from .sets.forests import SimulatedForests
from .sets.grasses import SimulatedGrasses
from .sets.plots import SimulatedPlots
from .sets.saplings import SimulatedSaplings
from .sets.skeletons import SimulatedSkeletons
from .sets.trees import SimulatedTrees
from .sets.yang2022_reeds import Yang2022Reeds

__all__ = [
    "SimulatedAirbornePlots",
    "SimulatedCereals",
    "SimulatedForests",
    "SimulatedGrasses",
    "SimulatedPlots",
    "SimulatedSaplings",
    "SimulatedSkeletons",
    "SimulatedTrees",
    "Yang2022Reeds",
]
