"""Places from which to follow a stem: rings in layers of upright surface."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry import cluster_by_distance, local_shape, nearest_neighbours, point_spacing_m, voxel_thin
from ...geometry.circles import ransac_circle
from ...geometry.ground.cells import members_of
from .rings import (
    MAX_RADIUS_M,
    MIN_POINTS,
    UP,
    Ring,
    across,
    band_for,
    fit_ring,
    fit_ring_and_noise,
    offsets_m,
)
from .search import BallSearch

_LOWEST_M, _HIGHEST_M, _LAYER_M = 0.5, 4.1, 0.4
_VOXEL_M = 0.035
_MAX_NORMAL_Z = 0.55
_RINGS_PER_PATCH = 4
_NOISE_PATCHES = 60
_UPRIGHT_BIAS = 0.03 * np.outer(UP, UP)


@dataclass(frozen=True)
class Upright:
    """Voxels of upright surface low in the plot, and the connected patches that they form in each layer."""

    xyz: Floats
    normals: Floats
    patches: list[Ints]
    spacing_m: float


def upright_surfaces(xyz: Floats, heights_m: Floats, device: str) -> Upright:
    low = np.flatnonzero((heights_m > _LOWEST_M) & (heights_m < _HIGHEST_M))
    voxels, voxel_of = voxel_thin(xyz.take(low, axis=0), _VOXEL_M)
    layers = np.floor(np.bincount(voxel_of, heights_m[low] - _LOWEST_M) / np.bincount(voxel_of) / _LAYER_M)
    normals = local_shape(voxels, k=20, device=device).normals
    keep = np.abs(normals[:, 2]) < _MAX_NORMAL_Z
    if keep.any():
        # Half of all leaves stand upright too, but their neighbours do not agree.
        nearest = nearest_neighbours(voxels, 12, queries=voxels[keep], device=device)[0]
        keep[np.flatnonzero(keep)] = keep[nearest].mean(axis=1) > 0.7
    voxels, normals, layers = voxels[keep], normals[keep], layers[keep]
    spacing_m = point_spacing_m(voxels, device=device) or _VOXEL_M
    labels = cluster_by_distance(voxels + np.outer(layers, 10 * UP), max(0.08, 3 * spacing_m))
    large = np.flatnonzero(np.bincount(labels)[labels] >= MIN_POINTS)
    return Upright(voxels, normals, [large[members] for members in members_of(labels[large])], spacing_m)


def find_seeds(upright: Upright, seed: int) -> list[Ring]:
    """The best supported come first."""
    rings = [
        ring
        for patch in upright.patches
        for ring in _rings_in(upright.xyz[patch], upright.normals[patch], seed)
    ]
    return sorted(rings, key=lambda ring: -ring.points * ring.arc)


def bark_noise_m(seeds: list[Ring], xyz: Floats, search: BallSearch) -> float:
    """The scatter about the best seeds: the sensor's noise, registration error and the bark's roughness."""
    noises_m = []
    for ring in seeds[: min(_NOISE_PATCHES, 1 + len(seeds) // 4)]:
        near = xyz[search.in_ball(ring.centre, np.hypot(ring.radius_m + 0.1, 0.15))]
        noises_m.append(fit_ring_and_noise(near[np.abs(across(near, ring)[:, 2]) < 0.15], ring, 0.04)[1])
    # Some seeds lie in foliage, which scatters more.
    return float(np.quantile(noises_m, 0.3)) if noises_m else 0.0


def _rings_in(xyz: Floats, normals: Floats, seed: int) -> Iterator[Ring]:
    for _ in range(_RINGS_PER_PATCH):
        if len(xyz) < MIN_POINTS:
            return
        # The axis is square to every normal. The small term settles it where the normals are parallel.
        axis = np.linalg.eigh(normals.T @ normals / len(normals) - _UPRIGHT_BIAS)[1][:, 0]
        guess = Ring(xyz.mean(axis=0), axis * np.sign(axis[2]) if abs(axis[2]) > 0.7 else UP, 0.0)
        uvw = across(xyz, guess)
        widest_m = min(MAX_RADIUS_M, float(np.ptp(uvw[:, :2], axis=0).max()))
        circle = ransac_circle(uvw, 0.02, max_radius_m=widest_m, trials=60, inside_penalty=0.5, seed=seed)
        if np.isnan(circle[2]):
            return
        band_m = band_for(circle[2], 0.008)
        ring = fit_ring(uvw, guess, band_m, start=circle)
        if ring.points < MIN_POINTS:
            return
        if ring.arc > 0.15 and ring.inside < 0.5:
            yield ring
        left = offsets_m(across(xyz, ring), ring) > 1.5 * band_m
        xyz, normals = xyz[left], normals[left]
