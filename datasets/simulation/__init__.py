"""Seeded plants, and virtual scanners that cast rays at them."""

from typing import TYPE_CHECKING

from ..lazy_exports import exported_on_use

if TYPE_CHECKING:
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
else:
    __getattr__, __dir__ = exported_on_use(__name__)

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
