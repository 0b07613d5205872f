"""Methods that turn the cloud of a tree into a rooted graph of branches."""

from typing import TYPE_CHECKING

from ...datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .geodesic.method import GeodesicSlices
    from .voxel_graph import VoxelGraph
    from .zhao2026 import Zhao2026
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = [
    "GeodesicSlices",
    "VoxelGraph",
    "Zhao2026",
]
