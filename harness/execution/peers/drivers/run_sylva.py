"""Calls Sylva in the order that its guides give."""

from typing import Any

import numpy as np
from sylva import PointCloud, als, ground, leaves, qsm, trees  # type: ignore[import-not-found]

Arrays = dict[str, Any]

# The terrain cells of `als.find_trees` and of the guide to plots scanned from the ground.
AIRBORNE_TERRAIN_CELL_M, TERRESTRIAL_TERRAIN_CELL_M = 1.0, 0.5
WINDOW_LIMITS_M = (2.0, 20.0)  # of a window that grows with height, in the guide to airborne trees
FEWEST_GROUND_POINTS = 3


def dalponte(
    *,
    cell_m: float,
    smoothing_cells: int,
    window_m: float,
    window_per_m: float,
    min_height_m: float,
    top_share: float,
    mean_share: float,
    max_crown_cells: int,
    **plot: Any,
) -> Arrays:
    return _crowns(
        plot,
        method="dalponte2016",
        resolution=cell_m,
        smooth=smoothing_cells,
        window=als.LinearWindow(window_m, window_per_m, *WINDOW_LIMITS_M) if window_per_m else window_m,
        hmin=min_height_m,
        th_tree=min_height_m,
        th_seed=top_share,
        th_cr=mean_share,
        max_cr=max_crown_cells,
    )


def li2012(
    *,
    window_m: float,
    spacing_m: float,
    tall_spacing_m: float,
    tall_height_m: float,
    min_height_m: float,
    max_crown_radius_m: float,
    **plot: Any,
) -> Arrays:
    return _crowns(
        plot,
        method="li2012",
        R=window_m,
        dt1=spacing_m,
        dt2=tall_spacing_m,
        Zu=tall_height_m,
        hmin=min_height_m,
        speed_up=max_crown_radius_m,
    )


def stems_and_trees(
    *,
    min_dbh_m: float,
    min_coverage: float,
    min_arc_deg: float,
    voxel_m: float,
    max_edge_m: float,
    step_power: float,
    min_height_m: float,
    min_short_quality: float,
    seed: int,
    **plot: Any,
) -> Arrays:
    cloud, terrain = _with_heights(TERRESTRIAL_TERRAIN_CELL_M, **plot)
    stems = trees.detect_stems(
        cloud, min_radius=min_dbh_m / 2, min_coverage=min_coverage, min_arc_deg=min_arc_deg, seed=seed
    )
    labels = np.zeros(len(cloud), np.int64)
    if stems:
        stems, _ = trees.merge_branches(cloud, stems)
        labels = trees.segment_trees(cloud, stems, voxel_size=voxel_m, max_edge=max_edge_m, power=step_power)
        trees.tree_heights(cloud, labels, stems)
        stems, labels = trees.prune_trees(
            stems, labels, min_height=min_height_m, min_quality_short=min_short_quality
        )
    rows = [
        (
            stem.tree_id,
            stem.x,
            stem.y,
            terrain.sample(stem.x, stem.y)[0] if terrain else 0,
            stem.dbh,
            stem.height,
        )
        for stem in stems
    ]
    return {"tree_id": np.maximum(labels, 0), "stems": np.array(rows, float), **_grid(terrain)}


def leaf_wood(xyz: Any, *, voxel_m: float, neighbours: int, max_edge_m: float, **shape: float) -> Arrays:
    cloud = PointCloud(xyz)
    return {
        "is_wood": leaves.classify_leaf_wood(cloud, voxel_m, graph_k=neighbours, max_edge=max_edge_m, **shape)
    }


def cylinders(
    xyz: Any,
    *,
    wood_filter: str,
    shell_m: float,
    cluster_m: float,
    neighbours: int,
    max_edge_m: float,
    smoothing_steps: int,
    fewest_tip_points: int,
) -> Arrays:
    cloud = PointCloud(xyz)
    model = qsm.build_qsm(
        cloud if wood_filter == "none" else qsm.wood_points(cloud, method=wood_filter),
        bin_length=shell_m,
        cluster_eps=cluster_m,
        k=neighbours,
        max_edge=max_edge_m,
        smooth_steps=smoothing_steps,
        prune_points=fewest_tip_points,
    )
    start, axis = model.cylinders[:, :3], model.cylinders[:, 3:6]
    return {
        "start": start,
        "end": start + axis * model.column("length")[:, None],
        "radius": model.column("radius"),
        "parent": model.column("parent").astype(np.int64),
        "order": model.column("branch_order").astype(np.int64),
    }


def _crowns(plot: Arrays, **settings: Any) -> Arrays:
    cloud, terrain = _with_heights(AIRBORNE_TERRAIN_CELL_M, **plot)
    found = als.segment_trees(cloud, heights="height", **settings)
    return {"tree_id": found.tree_id, "heights_m": cloud.attrs["height"], **_grid(terrain)}


def _with_heights(
    cell_m: float,
    *,
    xyz: Any,
    ground_filter: str,
    cloth_rigidness: int,
    heights_m: Any = None,
    is_ground: Any = None,
) -> tuple[Any, Any]:
    """The cloud with its attribute ``height``, and the terrain if it needed one."""
    if heights_m is not None:
        return PointCloud(xyz, {"height": heights_m}), None
    if is_ground.sum() >= FEWEST_GROUND_POINTS:
        cloud = PointCloud(xyz, {"classification": np.where(is_ground, ground.GROUND, 1).astype(np.uint8)})
    elif ground_filter == "morphological":
        cloud = ground.classify_ground_pmf(PointCloud(xyz))
    else:
        cloud = ground.classify_ground_csf(PointCloud(xyz), rigidness=cloth_rigidness)
    terrain = ground.make_dtm(cloud, resolution=cell_m)
    return ground.normalize_height(cloud, terrain), terrain


def _grid(terrain: Any) -> Arrays:
    if terrain is None:
        return {}
    half_m = terrain.resolution / 2  # its values are those of the cells' centres
    grid = [terrain.xmin + half_m, terrain.ymin + half_m, terrain.resolution]
    return {"terrain_z": terrain.data, "terrain_grid": grid}
