"""Ground filters, and the terrain through the points that they find."""

from .cloth import cloth_ground
from .surface import heights_above_ground, terrain_through

__all__ = ["cloth_ground", "heights_above_ground", "terrain_through"]
