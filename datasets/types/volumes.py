"""The wood that a skeleton stands for. Each edge is a cylinder with the radius of its outer node."""

import numpy as np

from ..arrays import Array, Floats
from .branches import Branches, branches_of, edge_lengths_m
from .skeleton import Skeleton

_COUNT_COLUMNS = ("branches_order1", "branches_order2", "branches_order3plus")
WOOD_COLUMNS = ("volume_m3", "stem_volume_m3", "branch_volume_m3", "measured_share", *_COUNT_COLUMNS)

# A limb that leaves at under 20 degrees runs beside its parent rather than within it.
_MOST_BURIED_RADII = 3.0


def wood_summary(skeleton: Skeleton) -> dict[str, float]:
    """``WOOD_COLUMNS`` of one tree. Volumes are NaN without ``radius_m``, and the share without ``measured``."""
    branches = branches_of(skeleton)
    volumes_m3 = edge_volumes_m3(skeleton, branches)
    stem_m3 = branch_m3 = share = np.nan
    if np.isfinite(volumes_m3[skeleton.parent >= 0]).any():
        stem_m3, branch_m3 = np.bincount(skeleton.order > 0, np.nan_to_num(volumes_m3), minlength=2)
    if skeleton.measured is not None and stem_m3 + branch_m3 > 0:
        share = float(np.nansum(volumes_m3[skeleton.measured])) / (stem_m3 + branch_m3)
    counts = np.bincount(np.minimum(branches.order, len(_COUNT_COLUMNS)), minlength=len(_COUNT_COLUMNS) + 1)
    values = (stem_m3 + branch_m3, stem_m3, branch_m3, share, *counts[1:])
    return dict(zip(WOOD_COLUMNS, map(float, values), strict=True))


def wood_columns(skeleton: Skeleton) -> dict[str, Array]:
    """A row per tree: ``tree_id`` and ``WOOD_COLUMNS``."""
    trees = skeleton.trees() if len(skeleton.parent) else {}
    rows = [wood_summary(tree) for tree in trees.values()]
    return {"tree_id": np.array(list(trees), int)} | {
        name: np.array([row[name] for row in rows], int if name in _COUNT_COLUMNS else float)
        for name in WOOD_COLUMNS
    }


def edge_volumes_m3(skeleton: Skeleton, branches: Branches) -> Floats:
    """(m,) of the edge that ends at each node; NaN where it has no radius."""
    return np.pi * skeleton.radius_m**2 * exposed_lengths_m(skeleton, branches)


def exposed_lengths_m(skeleton: Skeleton, branches: Branches) -> Floats:
    """(m,) how much of each edge lies outside the branch that its own grows from."""
    beyond_m = branches.along_m - buried_lengths_m(skeleton, branches)[branches.of_node]
    exposed_m: Floats = np.clip(beyond_m, 0, edge_lengths_m(skeleton.xyz, skeleton.parent))
    return exposed_m


def buried_lengths_m(skeleton: Skeleton, branches: Branches) -> Floats:
    """(b,) from its parent's axis to where each branch comes out of the bark; at most half of the branch."""
    own, host, at_m = np.arange(len(branches)), branches.parent, branches.inserted_at_m
    radius_m = np.where(host < 0, 0, np.nan_to_num(skeleton.radius_m[branches.insertion]))
    chord = branches.points_at(own, radius_m) - skeleton.xyz[branches.insertion]
    axis = branches.points_at(host, at_m + radius_m) - branches.points_at(host, at_m - radius_m)
    sine = np.sin(np.arctan2(np.linalg.norm(np.cross(chord, axis), axis=1), (chord * axis).sum(axis=1)))
    to_bark_m = radius_m / np.maximum(sine, 1 / _MOST_BURIED_RADII)
    to_end_m = radius_m + np.maximum(branches.length_m[host] - at_m, 0)
    buried_m: Floats = np.minimum.reduce([to_bark_m, to_end_m, branches.length_m / 2])
    return buried_m
