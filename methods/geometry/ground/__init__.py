"""Ground filters, and the terrain through the points that they find."""

from .cloth import cloth_ground
from .morphological import morphological_ground
from .nearest import heights_above_nearest
from .surface import heights_above_ground

__all__ = [
    "cloth_ground",
    "heights_above_ground",
    "heights_above_nearest",
    "morphological_ground",
]
