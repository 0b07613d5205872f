"""The network's input: the edges from a voxel to its neighbours, at scales tied to the point spacing."""

from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry import local_shape, nearest_neighbours, point_spacing_m, voxel_thin

VOXELS_IN_SPACINGS = (1.5, 4, 10, 25)
NEIGHBOURS = 12
_SHAPE = ("linearity", "planarity", "sphericity", "verticality", "direction_z", "extent")
_OFFSET = ("level", "up", "along", "off_plane", "direction_agreement", "normal_agreement")
EDGE_FEATURES = (*_OFFSET, *_SHAPE, *(f"neighbour_{name}" for name in _SHAPE))


@dataclass(frozen=True, eq=False)
class VoxelScale:
    """A cloud thinned to voxels. Lengths are in voxels, so a tree's size does not show."""

    voxel_of_point: Ints
    centroids: Floats
    neighbours: Ints
    shape: Floats
    directions: Floats
    normals: Floats

    def edges(self, voxels: Ints) -> Floats:
        """(len(voxels), neighbours, features). No feature changes when the tree turns about the vertical."""
        own, near = voxels[:, None], self.neighbours[voxels]
        offsets = (self.centroids[near] - self.centroids[own]).astype(np.float32)
        lengths = np.stack(
            [
                np.hypot(offsets[..., 0], offsets[..., 1]),
                offsets[..., 2],
                _projected(offsets, self.directions[own]),
                _projected(offsets, self.normals[own]),
            ],
            axis=-1,
        )
        edges = np.empty((*near.shape, len(EDGE_FEATURES)), np.float32)
        edges[..., :4] = np.arcsinh(lengths)  # so that a far neighbour does not swamp the rest
        edges[..., 4] = _projected(self.directions[near], self.directions[own])
        edges[..., 5] = _projected(self.normals[near], self.normals[own])
        edges[..., 6:12], edges[..., 12:] = self.shape[own], self.shape[near]
        return edges


def scales_of(xyz: Floats, device: str) -> list[VoxelScale]:
    """Finest first. Each is thinned from the one before."""
    spacing_m = point_spacing_m(xyz, device=device) or 1.0
    # Anchoring the voxels to the cloud makes them the same wherever it stands.
    centroids = xyz - xyz.min(axis=0)
    voxel_of_point: Ints = np.arange(len(xyz))
    scales = []
    for spacings in VOXELS_IN_SPACINGS:
        centroids, voxel_of_finer = voxel_thin(centroids, spacings * spacing_m)
        voxel_of_point = voxel_of_finer[voxel_of_point]
        scales.append(_scale(centroids / (spacings * spacing_m), voxel_of_point, device))
    return scales


def _scale(centroids: Floats, voxel_of_point: Ints, device: str) -> VoxelScale:
    near, _ = nearest_neighbours(centroids, NEIGHBOURS, device=device)
    if near.shape[1] < NEIGHBOURS:
        near = near[:, np.arange(NEIGHBOURS) % near.shape[1]]
    axes = local_shape(centroids, k=NEIGHBOURS, device=device)
    extent = np.log1p(np.sqrt(axes.eigenvalues.sum(axis=1)))
    shape = [axes.linearity, axes.planarity, axes.sphericity, axes.verticality, axes.directions[:, 2], extent]
    return VoxelScale(voxel_of_point, centroids, near, np.column_stack(shape), axes.directions, axes.normals)


def _projected(vectors: Floats, axes: Floats) -> Floats:
    """Unsigned, since an axis has no sign."""
    lengths: Floats = np.abs(np.einsum("...i,...i->...", vectors, axes))
    return lengths
