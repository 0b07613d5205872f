"""Calls TLSeparation."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree
from tlseparation.scripts import generic_tree  # type: ignore[import-not-found]

NEIGHBOURS = (40, 50, 80, 100, 120)
SAME_PLACE_M = 1e-6


def leaf_wood(xyz: Any, *, neighbourhood_scale: float, voxel_m: float, retrace_steps: int, seed: int) -> Any:
    np.random.seed(seed)  # noqa: NPY002 - it draws from the global generator
    neighbours = [round(neighbourhood_scale * count) for count in NEIGHBOURS]
    wood, _ = generic_tree(xyz, knn_list=neighbours, voxel_size=voxel_m, retrace_steps=retrace_steps)
    return {"is_wood": KDTree(wood[:, :3]).query(xyz)[0] < SAME_PLACE_M}
