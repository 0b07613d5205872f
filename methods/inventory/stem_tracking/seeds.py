"""Places from which to follow a stem: rings in layers of upright surface."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry import cluster_by_distance, local_shape, nearest_neighbours, point_spacing_m, voxel_thin
from ...geometry.circles import ransac_circle
from ...geometry.ground.cells import members_of
from ..quality import MAX_RADIUS_M
from .rings import (
    MIN_POINTS,
    RANSAC_BAND_M,
    UP,
    Ring,
    across,
    band_for,
    fit_ring,
    fit_ring_and_noise,
    offsets_m,
)
from .search import BallSearch

# Above the butt swell and the herbs, and under most crowns.
_LOWEST_M, _HIGHEST_M, LAYER_M = 0.5, 4.1, 0.4
# A voxel averages noise away, yet leaves several across a thin stem. A normal takes a hand's breadth of them.
_VOXEL_M, _NORMAL_NEIGHBOURS = 0.035, 20
# Upright is within 33 degrees of vertical. So are half of all leaves, but their neighbours do not agree.
_MAX_NORMAL_Z, _VOTERS, _LEAST_AGREEING = 0.55, 12, 0.7
# A patch is in one piece across gaps of this width, or of so many point spacings. Layers are lifted far apart.
_LINK_M, _LINK_SPACINGS, _LAYER_LIFT_M = 0.08, 3, 10
# Stems that touch share a patch.
_RINGS_PER_PATCH = 4
# The normals' axis is believed up to a lean of 45 degrees. The small term settles it where they are parallel.
_LEAST_AXIS_Z, _UPRIGHT_BIAS = 0.7, 0.03 * np.outer(UP, UP)
_TRIALS, _INSIDE_PENALTY, _VOXEL_NOISE_M = 60, 0.5, 0.008
# Lenient, since the tracker tests each seed again. A ring uses up the points to so many bands outside it.
_LEAST_ARC, _MOST_INSIDE, _USED_BANDS = 0.15, 0.5, 1.5
# The noise is measured on the best quarter of the seeds. Some lie in foliage, so a low quantile is taken.
_NOISE_SHARE, _NOISE_PATCHES, _NOISE_QUANTILE = 0.25, 60, 0.3
_NOISE_HALF_LENGTH_M, _NOISE_MARGIN_M, _FIRST_BAND_M = 0.15, 0.1, 0.04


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
    layers = np.floor(np.bincount(voxel_of, heights_m[low] - _LOWEST_M) / np.bincount(voxel_of) / LAYER_M)
    normals = local_shape(voxels, k=_NORMAL_NEIGHBOURS, device=device).normals
    keep = np.abs(normals[:, 2]) < _MAX_NORMAL_Z
    if keep.any():
        nearest = nearest_neighbours(voxels, _VOTERS, queries=voxels[keep], device=device)[0]
        keep[np.flatnonzero(keep)] = keep[nearest].mean(axis=1) > _LEAST_AGREEING
    voxels, normals, layers = voxels[keep], normals[keep], layers[keep]
    spacing_m = point_spacing_m(voxels, device=device) or _VOXEL_M
    labels = cluster_by_distance(
        voxels + np.outer(layers, _LAYER_LIFT_M * UP), max(_LINK_M, _LINK_SPACINGS * spacing_m)
    )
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
    for ring in seeds[: min(_NOISE_PATCHES, 1 + int(_NOISE_SHARE * len(seeds)))]:
        near = xyz[
            search.in_ball(ring.centre, np.hypot(ring.radius_m + _NOISE_MARGIN_M, _NOISE_HALF_LENGTH_M))
        ]
        near = near[np.abs(across(near, ring)[:, 2]) < _NOISE_HALF_LENGTH_M]
        noises_m.append(fit_ring_and_noise(near, ring, _FIRST_BAND_M)[1])
    return float(np.quantile(noises_m, _NOISE_QUANTILE)) if noises_m else 0.0


def _rings_in(xyz: Floats, normals: Floats, seed: int) -> Iterator[Ring]:
    for _ in range(_RINGS_PER_PATCH):
        if len(xyz) < MIN_POINTS:
            return
        # The axis is square to every normal.
        axis = np.linalg.eigh(normals.T @ normals / len(normals) - _UPRIGHT_BIAS)[1][:, 0]
        guess = Ring(xyz.mean(axis=0), axis * np.sign(axis[2]) if abs(axis[2]) > _LEAST_AXIS_Z else UP, 0.0)
        uvw = across(xyz, guess)
        widest_m = min(MAX_RADIUS_M, float(np.ptp(uvw[:, :2], axis=0).max()))
        circle = ransac_circle(
            uvw,
            RANSAC_BAND_M,
            max_radius_m=widest_m,
            trials=_TRIALS,
            inside_penalty=_INSIDE_PENALTY,
            seed=seed,
        )
        if np.isnan(circle[2]):
            return
        band_m = band_for(circle[2], _VOXEL_NOISE_M)
        ring = fit_ring(uvw, guess, band_m, start=circle)
        if ring.points < MIN_POINTS:
            return
        if ring.arc > _LEAST_ARC and ring.inside < _MOST_INSIDE:
            yield ring
        left = offsets_m(across(xyz, ring), ring) > _USED_BANDS * band_m
        xyz, normals = xyz[left], normals[left]
