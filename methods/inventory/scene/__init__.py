"""Step 6 of Luo et al. 2019: a model of each tree, planted at its foot on the terrain."""

from .planting import plant_scene

__all__ = ["plant_scene"]
