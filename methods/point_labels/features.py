"""Local shape at several scales, in units of the cloud's own point spacing."""

import numpy as np

from ...datasets.arrays import Floats, Ints
from ..geometry import local_shape, point_spacing_m, voxel_thin

_NEIGHBOURS = 16
# Wider neighbourhoods come from thinned copies of the cloud, so that each costs less than the one before.
_VOXELS_IN_SPACINGS = (3, 8, 20)
_SHAPE_FEATURES = ("linearity", "planarity", "sphericity", "verticality", "direction_z", "extent")

FEATURES = (*(f"{name}_{scale}" for scale in (1, *_VOXELS_IN_SPACINGS) for name in _SHAPE_FEATURES), "height")


def multiscale_features(xyz: Floats, rows: Ints, device: str) -> Floats:
    """(len(rows), 25) float32: six shape features at each of four scales, then relative height."""
    spacing_m = point_spacing_m(xyz, device=device) or 1.0
    features = np.empty((len(rows), len(FEATURES)), np.float32)
    finest, *coarser = np.split(features[:, :-1], 1 + len(_VOXELS_IN_SPACINGS), axis=1)
    finest[:] = _shape_features(xyz, xyz[rows], spacing_m, device)

    # Anchoring the voxels to the cloud makes the features the same wherever it stands.
    centroids, voxel_of_row = xyz - xyz.min(axis=0), rows
    features[:, -1] = centroids[rows, 2] / (centroids[:, 2].max() or 1.0)
    for columns, spacings in zip(coarser, _VOXELS_IN_SPACINGS, strict=True):
        centroids, voxel_of_finer = voxel_thin(centroids, spacings * spacing_m)
        voxel_of_row = voxel_of_finer[voxel_of_row]
        needed, position = np.unique(voxel_of_row, return_inverse=True)
        columns[:] = _shape_features(centroids, centroids[needed], spacing_m, device)[position]
    return features


def _shape_features(points: Floats, queries: Floats, spacing_m: float, device: str) -> Floats:
    shape = local_shape(points, k=_NEIGHBOURS, queries=queries, device=device)
    extent = np.sqrt(shape.eigenvalues.sum(axis=1)) / spacing_m
    return np.column_stack(
        [
            shape.linearity,
            shape.planarity,
            shape.sphericity,
            shape.verticality,
            shape.directions[:, 2],
            extent,
        ]
    )
