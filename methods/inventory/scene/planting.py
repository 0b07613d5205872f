"""Turns each modelled tree of an inventory into meshes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....datasets import PointCloud, Terrain, Trees
from ....datasets.arrays import Floats
from ....datasets.types.meshes import ForestScene, Mesh, TreeModel
from ..tree_by_tree import TreeParts
from .surfaces import foliage_mesh, ground_mesh
from .wood import THINNEST_M, StemProfile, branch_mesh, stem_mesh

_FACES_OF_ALL_TREES = 2_000_000
_FACES_OF_ONE_TREE = 30_000
_MOST_LEAF_POINTS = 100_000  # of one tree
_BREAST_HEIGHT_M = 1.3
_UNMEASURED_RADIUS_M = 0.025
_SECTION_GAP_M = 0.05
_BAND_M = 0.2
_CROWN_TOP_SHARE = 0.15


def plant_scene(cloud: PointCloud, trees: Trees, parts_of_tree: Mapping[int, TreeParts]) -> ForestScene:
    """The terrain with a model of each tree at its foot. A tree whose skeleton failed keeps its stem."""
    most_faces = min(_FACES_OF_ONE_TREE, _FACES_OF_ALL_TREES // max(len(trees.table), 1))
    models = []
    for record in trees.table.to_dict("records"):
        row = {str(name): value for name, value in record.items()}
        parts = parts_of_tree[row["tree_id"]]
        points = cloud.select_points(parts.rows)
        stem = _measured_stem(row, _foot(row, points, trees), points.xyz, trees)
        models.append(_tree_model(row, points, stem, parts, most_faces))
    return ForestScene(_ground(cloud, trees.terrain), tuple(models))


def _tree_model(
    row: Mapping[str, Any], points: PointCloud, stem: StemProfile, parts: TreeParts, most_faces: int
) -> TreeModel:
    leaves = np.empty((0, 3)) if parts.wood is None else points.xyz[parts.wood == 0]
    leaves = _clear_of(stem, np.random.default_rng(0).permutation(leaves)[:_MOST_LEAF_POINTS])
    branches = parts.skeleton
    top = _top(row, stem, points.xyz)
    if branches is None or branches.xyz[:, 2].max() < top[2] - _CROWN_TOP_SHARE * (top[2] - stem.xyz[0, 2]):
        stem = stem.reaching(top, THINNEST_M)  # or the crown would float above a stump
    wood = stem_mesh(stem, most_faces // 4)
    if branches is not None:
        wood = Mesh.joined([wood, branch_mesh(branches, stem, most_faces // 2 - len(wood.faces))])
    measures: dict[str, float | str] = {n: float(row[n]) for n in ("dbh_m", "height_m") if _has(row, n)}
    if isinstance(row.get("quality"), str):
        measures["quality"] = row["quality"]
    foliage = foliage_mesh(leaves, most_faces - len(wood.faces))
    return TreeModel(
        tree_id=row["tree_id"],
        foot=stem.xyz[0],
        wood=wood,
        foliage=foliage,
        measures=measures,
        fault=parts.fault,
    )


def _has(row: Mapping[str, Any], name: str) -> bool:
    return row.get(name) is not None and bool(np.isfinite(row[name]))


def _foot(row: Mapping[str, Any], points: PointCloud, trees: Trees) -> Floats:
    xy = np.array([row["x"], row["y"]])
    if _has(row, "z"):
        return np.append(xy, row["z"])
    if trees.terrain is not None:
        return np.append(xy, trees.terrain.z_at(xy[None]))
    return np.append(xy, points.xyz[:, 2].min() if len(points) and not points.normalized else 0.0)


def _measured_stem(row: Mapping[str, Any], foot: Floats, xyz: Floats, trees: Trees) -> StemProfile:
    """The stem curve from the foot up. Without one, the DBH is carried from the foot to breast height."""
    if trees.stem_curves is not None:
        curve = trees.stem_curves[trees.stem_curves["tree_id"] == row["tree_id"]].sort_values("z")
        sections = curve[["x", "y", "z", "diameter_m"]].dropna().to_numpy(dtype=float)
        sections = sections[sections[:, 2] > foot[2] + _SECTION_GAP_M]
        if len(sections):
            return StemProfile(
                np.vstack([foot, sections[:, :3]]), np.append(sections[0, 3], sections[:, 3]) / 2
            )
    radius_m = row["dbh_m"] / 2 if _has(row, "dbh_m") else _UNMEASURED_RADIUS_M
    breast = foot + np.array([0, 0, _BREAST_HEIGHT_M])
    if len(band := xyz[np.abs(xyz[:, 2] - breast[2]) < _BAND_M]):
        breast[:2] = np.median(band[:, :2], axis=0)
    return StemProfile(np.array([foot, breast]), np.full(2, radius_m))


def _top(row: Mapping[str, Any], stem: StemProfile, xyz: Floats) -> Floats:
    if not _has(row, "height_m"):
        return np.asarray(stem.xyz[-1])
    above = xyz[xyz[:, 2] > (stem.xyz[-1, 2] + stem.xyz[0, 2] + row["height_m"]) / 2]
    xy = np.median(above[:, :2], axis=0) if len(above) else stem.xyz[-1, :2]
    return np.append(xy, stem.xyz[0, 2] + row["height_m"])


def _clear_of(stem: StemProfile, leaves: Floats) -> Floats:
    """Drops the bark of the measured stem that was taken for leaves."""
    centre, radius_m = stem.at(leaves[:, 2])
    return np.asarray(leaves[np.linalg.norm(leaves - centre, axis=1) > 1.3 * radius_m + _SECTION_GAP_M])


def _ground(cloud: PointCloud, terrain: Terrain | None) -> Mesh:
    if terrain is not None:
        return ground_mesh(terrain)
    if not cloud.normalized or not len(cloud):
        return Mesh()
    (west, south), (east, north) = cloud.xyz[:, :2].min(axis=0), cloud.xyz[:, :2].max(axis=0)
    corners = np.array([[west, south, 0], [east, south, 0], [east, north, 0], [west, north, 0]])
    return Mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]))
