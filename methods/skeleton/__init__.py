"""Methods that turn the cloud of a tree into a rooted graph of branches."""

from .geodesic.method import GeodesicSlices
from .voxel_graph import VoxelGraph
from .zhao2026 import Zhao2026

__all__ = [
    "GeodesicSlices",
    "VoxelGraph",
    "Zhao2026",
]
