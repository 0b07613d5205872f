"""Calls dendromatics, which has no function for the whole job, in the order and with the settings of 3DFin 0.6."""

from typing import Any

import dendromatics as dm  # type: ignore[import-not-found]
import numpy as np
from scipy.spatial import KDTree

STRIPE_M = (0.7, 3.5)
STEM_M = (0.3, 25.0)
SECTIONS_M = np.arange(*STEM_M, 0.2)
STEM_SEARCH_RADIUS_M = 1.0
HEIGHT, TREE, AXIS_DISTANCE = 3, 4, 5  # columns


def inventory(
    xyz: Any,
    *,
    voxel_m: float,
    fewest_stem_voxels: int,
    section_m: float,
    fewest_section_points: int,
    bark_gap_m: float,
    bark_band_m: float,
) -> dict[str, Any]:
    density = {"n_points": fewest_stem_voxels, "resolution_xy": voxel_m, "resolution_z": voxel_m}
    terrain = dm.clean_cloth(dm.generate_dtm(xyz, cloth_resolution=0.45))
    cloud = np.column_stack([xyz, dm.normalize_heights(xyz, terrain)])
    trunks = dm.verticality_clustering(_between(cloud, *STRIPE_M), **density)
    cloud, axes, tops = dm.individualize_trees(cloud, trunks, h_range=0.7, d_max=15, d=1.5)
    near_axis = cloud[cloud[:, AXIS_DISTANCE] < STEM_SEARCH_RADIUS_M]
    stems = dm.verticality_clustering(_between(near_axis, STEM_M[0], STEM_M[1] + section_m), **density)[:, :6]
    sections = dm.compute_sections(
        stems,
        SECTIONS_M,
        section_m,
        max_dist=bark_gap_m,
        n_points_section=fewest_section_points,
        width=bark_band_m,
    )
    dbh_m, places = _at_breast_height(sections, stems[:, TREE], axes)
    ground_z = terrain[KDTree(terrain[:, :2]).query(places[:, :2])[1], 2]
    tree_id = np.zeros(len(xyz), np.int64)
    # It gives each point to the nearest axis, even those of the ground.
    for number, its_id in enumerate(axes[:, 0], start=1):
        tree_id[(cloud[:, TREE] == its_id) & (cloud[:, HEIGHT] > STEM_M[0])] = number
    table = np.column_stack([np.arange(len(axes)) + 1, places[:, :2], ground_z, dbh_m, tops[:, HEIGHT]])
    return {"tree_id": tree_id, "stems": table}


def _between(cloud: Any, low_m: float, high_m: float) -> Any:
    return cloud[(cloud[:, HEIGHT] > low_m) & (cloud[:, HEIGHT] < high_m)]


def _at_breast_height(sections: Any, tree_of_point: Any, axes: Any) -> Any:
    # Sections have a row only for the trees that kept some stem points, but are matched to the axes by row.
    x, y, radius, covered = np.zeros((4, len(axes), len(SECTIONS_M)))
    rows = np.flatnonzero(np.isin(axes[:, 0], tree_of_point))
    rows = rows[np.argsort(axes[rows, 0])]
    measured = np.isin(np.unique(tree_of_point), axes[:, 0])
    x[rows], y[rows], radius[rows], covered[rows] = (sections[part][measured] for part in (0, 1, 2, 5))
    tilted = dm.tilt_detection(x, y, radius, SECTIONS_M)
    return dm.tree_locator(SECTIONS_M, x, y, axes, covered, radius, tilted)
