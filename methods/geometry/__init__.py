"""Neighbours, local shape, graphs and voxels, shared by all methods. Lengths are metres; arrays are numpy."""

from typing import TYPE_CHECKING

from ...datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .clusters import cluster_by_distance
    from .graphs import connected_components, neighbour_graph
    from .neighbours import count_neighbours, nearest_neighbours, point_spacing_m, radius_neighbours
    from .shape import LocalShape, local_shape, neighbourhood_covariance
    from .voxels import voxel_thin
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = [
    "LocalShape",
    "cluster_by_distance",
    "connected_components",
    "count_neighbours",
    "local_shape",
    "nearest_neighbours",
    "neighbour_graph",
    "neighbourhood_covariance",
    "point_spacing_m",
    "radius_neighbours",
    "voxel_thin",
]
