"""The wood of one tree: its measured stem, and the branches of its skeleton beyond that."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ....datasets import Skeleton
from ....datasets.arrays import Floats
from ....datasets.types.meshes import Mesh
from .surfaces import tube_mesh

THINNEST_M = 0.004
_STEM_SIDES, _BRANCH_SIDES = 12, 5
_MOST_STEM_SECTIONS = 40
_STEM_CLEARANCE_M = 0.05
_PIPE_EXPONENT = 0.45
_PIPE_RANGE = (0.7, 1.3)
_SMOOTHING_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class StemProfile:
    """(k, 3) centres that rise from the foot, and their (k,) radii."""

    xyz: Floats
    radius_m: Floats

    def reaching(self, top: Floats, radius_m: float) -> Self:
        """The stem carried on to ``top``, if that is higher."""
        if top[2] <= self.xyz[-1, 2]:
            return self
        return type(self)(np.vstack([self.xyz, top]), np.append(self.radius_m, radius_m))

    def at(self, z: Floats) -> tuple[Floats, Floats]:
        """The centres and radii at these levels. Beyond either end, that end's hold."""
        x, y, level, radius_m = (np.interp(z, self.xyz[:, 2], each) for each in (*self.xyz.T, self.radius_m))
        return np.column_stack([x, y, level]), radius_m


def stem_mesh(stem: StemProfile, most_faces: int) -> Mesh:
    """Starts below the foot, so that it meets the ground on the downhill side too."""
    sections = int(np.clip(most_faces // (2 * _STEM_SIDES), 2, _MOST_STEM_SECTIONS))
    rows = np.linspace(0, len(stem.xyz) - 1, min(len(stem.xyz), sections)).round().astype(int)
    xyz = np.vstack([stem.xyz[0] - [0, 0, 0.05 + stem.radius_m[0]], stem.xyz[rows]])
    nodes, radius_m = np.arange(len(xyz)), stem.radius_m[np.append(0, rows)]
    return tube_mesh(xyz, nodes - 1, (radius_m[nodes - 1], radius_m), nodes, _STEM_SIDES)


def branch_mesh(skeleton: Skeleton, stem: StemProfile, most_faces: int) -> Mesh:
    """The skeleton outside the stem. If it has too many nodes, those that carry the least wood are left out."""
    xyz, parent = _smoothed(skeleton), skeleton.parent
    centre, stem_radius_m = stem.at(xyz[:, 2])
    in_stem = np.linalg.norm((xyz - centre)[:, :2], axis=1) < stem_radius_m + _STEM_CLEARANCE_M
    in_stem &= xyz[:, 2] <= stem.xyz[-1, 2]
    xyz[in_stem] = centre[in_stem]

    # Each root gets a parent on the stem's axis, so that nothing floats.
    roots = np.flatnonzero(parent < 0)
    parent = np.append(np.full(len(roots), -1), parent + len(roots))
    parent[roots + len(roots)] = np.arange(len(roots))
    xyz, in_stem = np.vstack([centre[roots], xyz]), np.append(np.ones(len(roots), dtype=bool), in_stem)
    measured_m = np.append(stem_radius_m[roots], skeleton.radius_m)
    limit_m = np.append(stem_radius_m[roots], stem_radius_m)

    carried_m = np.where(parent < 0, 0, np.linalg.norm(xyz - xyz[parent], axis=1))
    for node in range(len(parent) - 1, len(roots) - 1, -1):
        carried_m[parent[node]] += carried_m[node]
    radius_m = _tapered(measured_m, carried_m, float(np.median(stem.radius_m[:8]))).clip(max=limit_m)
    for node in range(len(roots), len(parent)):
        radius_m[node] = min(radius_m[node], radius_m[parent[node]])

    drawn = np.flatnonzero(~(in_stem & in_stem[parent]) & (parent >= 0))
    drawn = drawn[np.argsort(-carried_m[drawn], kind="stable")[: max(most_faces, 0) // (2 * _BRANCH_SIDES)]]
    end_radius_m = np.full(len(parent), THINNEST_M)
    np.maximum.at(end_radius_m, parent[drawn], radius_m[drawn])
    return tube_mesh(xyz, parent, (radius_m.clip(min=THINNEST_M), end_radius_m), drawn, _BRANCH_SIDES)


def _smoothed(skeleton: Skeleton) -> Floats:
    """Irons out the zigzag of a noisy skeleton. Roots, forks and tips stay."""
    xyz, parent = skeleton.xyz.copy(), skeleton.parent
    child = np.flatnonzero(parent >= 0)
    child = child[(np.bincount(parent[child])[parent[child]] == 1) & (parent[parent[child]] >= 0)]
    child = child[skeleton.order[child] == skeleton.order[parent[child]]]
    middle = parent[child]
    for _ in range(_SMOOTHING_ROUNDS):
        xyz[middle] = (xyz[child] + 2 * xyz[middle] + xyz[parent[middle]]) / 4
    return xyz


def _tapered(measured_m: Floats, carried_m: Floats, base_radius_m: float) -> Floats:
    """Radii fitted in a crown are often those of a tuft of leaves, so they are held near the pipe model's."""
    pipe_m = base_radius_m * (carried_m / max(carried_m.max(), THINNEST_M)) ** _PIPE_EXPONENT
    radius_m = np.where(np.isfinite(measured_m), measured_m, pipe_m)
    return np.asarray(radius_m.clip(_PIPE_RANGE[0] * pipe_m, _PIPE_RANGE[1] * pipe_m))
