"""The stem where slices misplace it: at its foot, and in leaf, where foliage pulls them aside."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ....datasets import Skeleton
from ....datasets.arrays import Floats
from .curves import lengths_along, local_fit, robust_weights, weighted_means
from .slicing import BarkGraph
from .tubes import Tubes

# Lengths are in point spacings.
_STEP = 2.0
_STIFFNESS = 25.0
_REFINED_STIFFNESS = 16.0
_BARK_DEPTH = 1.3
_CENTRING_ROUNDS = 3
_MOST_NODES = 400
_FOOT_NODES = 8
_FOOT_RADII = 2.0  # a flare is within this
_FEWEST_ON_FOOT = 5
_FOOT_STRAY_SHARE = 0.05


class StemAxis(NamedTuple):
    xyz: Floats
    radius_m: Floats


def down_to_foot(skeleton: Skeleton, points: Floats) -> Skeleton:
    """The first slice's middle lies above the end of the bark, and would leave out the thickest wood."""
    stem = np.flatnonzero(skeleton.order == 0)[: _FOOT_NODES + 1]
    root, back = skeleton.xyz[0], skeleton.xyz[0] - skeleton.xyz[stem[-1]]
    if not back[2] < 0:
        return skeleton
    back /= np.linalg.norm(back)
    offsets = points[points[:, 2] < root[2]] - root
    along_m = offsets @ back
    is_bark = np.linalg.norm(np.cross(offsets, back), axis=1) <= _FOOT_RADII * skeleton.radius_m[stem].max()
    if is_bark.sum() < _FEWEST_ON_FOOT:
        return skeleton
    # A leaning stem may be cut off level or square, and its axis ends at the nearer of the two.
    ends_m = np.quantile([along_m[is_bark], offsets[is_bark, 2] / back[2]], 1 - _FOOT_STRAY_SHARE, axis=1)
    return replace(skeleton, xyz=np.r_[[root + max(ends_m.min(), 0) * back], skeleton.xyz[1:]])


def fit_stem(surface: BarkGraph, tubes: Tubes) -> StemAxis:
    """A stiff curve through the first branch of ``tubes``, moved until the bark is equally far all round."""
    unit_m, rows = surface.spacing_m, slice(0, tubes.starts[1], 1 + tubes.starts[1] // _MOST_NODES)
    xyz, width_m = tubes.xyz[rows], _STIFFNESS * unit_m
    place_m = lengths_along(xyz)
    place_m = lengths_along(local_fit(place_m, xyz, np.ones(len(xyz)), place_m, width_m, 1))
    weight = robust_weights(place_m, xyz, width_m, 1, unit_m / 2)
    at_m = np.linspace(0, place_m[-1], 2 + min(int(place_m[-1] / (_STEP * unit_m)), _MOST_NODES))
    rings = local_fit(place_m, np.c_[xyz, tubes.radius_m[rows]], weight, at_m, width_m, 1)
    return _centred_in_bark(rings, at_m, surface)


def _centred_in_bark(rings: Floats, at_m: Floats, surface: BarkGraph) -> StemAxis:
    """``rings`` has a row of x, y, z and radius for each node."""
    depth_m = _BARK_DEPTH * surface.spacing_m
    distance_m, node = KDTree(rings[:, :3]).query(
        surface.xyz, distance_upper_bound=rings[:, 3].max() + 2 * depth_m
    )
    is_near = distance_m < np.append(rings[:, 3], 0)[node] + 2 * depth_m
    points, node = surface.xyz[is_near], node[is_near]
    heading = np.gradient(rings[:, :3], axis=0)[node]
    heading /= np.linalg.norm(heading, axis=1, keepdims=True) + 1e-12
    for _ in range(_CENTRING_ROUNDS):
        out = points - rings[node, :3]
        out -= heading * (out * heading).sum(axis=1, keepdims=True)
        across_m = np.linalg.norm(out, axis=1) + 1e-12
        miss_m = across_m - rings[node, 3]
        # A shifted circle misses by the shift times a cosine, whose mean square is a half.
        pulls = np.c_[2 * out * (miss_m / across_m)[:, None], miss_m]
        pulls, weight = weighted_means(pulls, np.exp(-0.5 * (miss_m / depth_m) ** 2), node, len(rings))
        rings = rings + local_fit(at_m, pulls, weight, at_m, _REFINED_STIFFNESS * surface.spacing_m, 0)
    return StemAxis(rings[:, :3], np.maximum(rings[:, 3], 0))
