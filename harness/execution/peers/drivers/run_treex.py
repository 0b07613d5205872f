"""Calls treeX with one of its presets."""

import os
import sys
import types
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

Arrays = dict[str, Any]

ITS_NAME = {
    "cloth_rigidness": "csf_rigidness",
    "stem_gap_m": "stem_search_dbscan_2d_eps",
    "stem_neighbours": "stem_search_dbscan_2d_min_points",
    "fewest_stem_points": "stem_search_min_cluster_points",
    "min_circle_score": "stem_search_circle_fitting_min_fitting_score",
    "max_diameter_spread_m": "stem_search_circle_fitting_max_std_diameter",
    "min_stem_intensity": "stem_search_min_cluster_intensity",
    "voxel_m": "tree_seg_voxel_size",
    "z_scale": "tree_seg_z_scale",
    "max_gap_m": "tree_seg_max_search_radius",
    "seed": "random_seed",
}
BREAST_HEIGHT_M = 1.3


def _imported_without_torch() -> Any:
    """pointtree imports torch and torch_scatter for its other parts. Empty modules stand in for the import."""
    names_of_module = {"torch": ["Tensor", "device"], "torch_scatter": ["scatter_max", "scatter_min"]}
    for module, names in names_of_module.items():
        sys.modules[module] = types.ModuleType(module)
        vars(sys.modules[module]).update({name: type(name, (), {}) for name in names})
    from pointtree import instance_segmentation  # type: ignore[import-not-found]

    for module in names_of_module:  # or scipy would take them for the real thing
        del sys.modules[module]
    return instance_segmentation


treex = _imported_without_torch()


class KeepingHeights(treex.TreeXAlgorithm):  # type: ignore[name-defined,misc]
    """treeX does not return the heights above its terrain."""

    def segment_crowns(self, xyz: Any, heights_m: Any, *args: Any, **kwargs: Any) -> Any:
        self.heights_m = heights_m
        return super().segment_crowns(xyz, heights_m, *args, **kwargs)


def terrestrial(**arguments: Any) -> Arrays:
    return _trees(treex.TreeXPresetTLS(), **arguments)


def from_uav(**arguments: Any) -> Arrays:
    return _trees(treex.TreeXPresetULS(), **arguments)


def _trees(preset: Any, xyz: Any, intensity: Any = None, **settings: Any) -> Arrays:
    changes = {ITS_NAME[name]: value for name, value in settings.items()}
    algorithm = KeepingHeights(**{**preset, **changes, "num_workers": int(os.environ["NUMBA_NUM_THREADS"])})
    labels, places, diameters_m = algorithm(xyz, intensity)
    tree_id = labels.astype(np.int64) + 1
    if not len(places):
        return {"tree_id": tree_id, "stems": np.zeros(0)}
    heights_m = algorithm.heights_m
    if tree_id.max() < len(places):
        tree_id = _numbered_as_stems(tree_id, np.column_stack([xyz[:, :2], heights_m]), places)
    tops_m = np.zeros(len(places) + 1)
    np.maximum.at(tops_m, tree_id, heights_m)
    low = np.flatnonzero(heights_m < 2 * BREAST_HEIGHT_M)
    beside = low[KDTree(xyz[low, :2]).query(places)[1]]
    columns = [
        np.arange(len(places)) + 1,
        places,
        xyz[beside, 2] - heights_m[beside],
        diameters_m,
        tops_m[1:],
    ]
    return {"tree_id": tree_id, "stems": np.column_stack(columns)}


def _numbered_as_stems(tree_id: Any, points: Any, places: Any) -> Any:
    """treeX closes the gap that a stem without points leaves in its labels, but keeps that stem in its table."""
    stems = np.column_stack([places, np.full(len(places), BREAST_HEIGHT_M)])
    distances_m = [KDTree(points[tree_id == each]).query(stems)[0] for each in range(1, tree_id.max() + 1)]
    return np.r_[0, linear_sum_assignment(np.reshape(distances_m, (-1, len(places))))[1] + 1][tree_id]
