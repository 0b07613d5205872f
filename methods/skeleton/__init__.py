"""Methods that turn the cloud of a tree into a rooted graph of branches."""

from ._geodesic._method import GeodesicSlices
from ._voxel_graph import VoxelGraph
from ._zhao2026 import Zhao2026

__all__ = [
    "GeodesicSlices",
    "VoxelGraph",
    "Zhao2026",
]
