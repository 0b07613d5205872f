"""Ground filters, and the terrain through the points that they find."""

from typing import TYPE_CHECKING

from ....datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .cloth import cloth_ground
    from .morphological import morphological_ground
    from .nearest import heights_above_nearest
    from .surface import heights_above_ground
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = [
    "cloth_ground",
    "heights_above_ground",
    "heights_above_nearest",
    "morphological_ground",
]
