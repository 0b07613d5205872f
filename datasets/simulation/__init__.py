"""Seeded plants, and virtual scanners that cast rays at them."""

from .mixed_stands.assembled import AssembledPlots
from .mixed_stands.scanned import SimulatedStands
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
    "AssembledPlots",
    "SimulatedAirbornePlots",
    "SimulatedCereals",
    "SimulatedForests",
    "SimulatedGrasses",
    "SimulatedPlots",
    "SimulatedSaplings",
    "SimulatedSkeletons",
    "SimulatedStands",
    "SimulatedTrees",
    "Yang2022Reeds",
]
