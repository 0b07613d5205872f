"""The crown, lean and wood of each tree, from its points, its stem curve and its skeleton."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ....datasets import Skeleton, Trees
from ....datasets.arrays import Floats
from ....datasets.types.volumes import WOOD_COLUMNS, wood_summary
from ....methods.inventory.tree_by_tree import TreeParts

if TYPE_CHECKING:
    import pandas as pd

_FORM_COLUMNS = ("crown_base_m", "crown_area_m2", "lean_deg")

# Counting voxels makes a layer's fill independent of how densely it was scanned.
_VOXEL_M = 0.25
# Nearer to the bark than this lie stubs, shoots and the error of the stem's axis.
_STEM_CLEARANCE_M = 0.3
# Herbs and litter round the foot go to the tree, and would carry its crown down to the ground.
_HERB_LAYER_M = 0.5
# A layer with less than this share of the fullest one holds a stray branch at most.
_LEAST_CROWN_FILL = 0.1
# Whorls are closer together than this, so a longer bare stretch ends the crown.
_WIDEST_CROWN_GAP_M = 1.5
_LEAN_SHARE_OF_HEIGHT = 0.25
_SHORTEST_LEAN_M = 1.0
# A foot this far above a tree's lowest point is none: crowns methods place a tree at its top.
_HIGHEST_FOOT_M = 2.0


def described_trees(xyz: Floats, trees: Trees, parts_of_tree: Mapping[int, TreeParts]) -> "pd.DataFrame":
    """The inventory's table with each tree's form, wood and ``fault``. What the method measured itself stays."""
    import pandas as pd

    curves = {} if trees.stem_curves is None else dict(list(trees.stem_curves.groupby("tree_id")))
    feet_z = trees.table.get("z", np.full(len(trees.table), np.nan))
    rows = []
    for tree_id, foot_z in zip(trees.table["tree_id"], feet_z, strict=True):
        parts = parts_of_tree[tree_id]
        stem = _stem_sections(curves.get(tree_id), parts.skeleton)
        form = _form(xyz.take(parts.rows, axis=0), foot_z, stem) if len(parts.rows) else {}
        rows.append(form | ({} if parts.skeleton is None else wood_summary(parts.skeleton)))
    added = pd.DataFrame(rows, columns=[*_FORM_COLUMNS, *WOOD_COLUMNS], dtype=float)
    added = added.astype({name: "Int64" for name in added if name.startswith("branches_")})
    added["fault"] = [parts_of_tree[tree_id].fault for tree_id in trees.table["tree_id"]]
    return trees.table.join(added.drop(columns=list(trees.table), errors="ignore"))


def _stem_sections(curve: "pd.DataFrame | None", skeleton: Skeleton | None) -> Floats:
    """(k, 4) centres and radii, upwards: the stem curve, and above it the stem of the skeleton."""
    sections = np.empty((0, 4))
    if curve is not None:
        sections = curve[["x", "y", "z", "diameter_m"]].dropna().to_numpy(dtype=float) / [1, 1, 1, 2]
    if skeleton is not None:
        above = (skeleton.order == 0) & (skeleton.xyz[:, 2] > sections[:, 2].max(initial=-np.inf))
        nodes = np.column_stack([skeleton.xyz, np.nan_to_num(skeleton.radius_m)])
        sections = np.vstack([sections, nodes[above]])
    return sections[np.argsort(sections[:, 2], kind="stable")]


def _form(xyz: Floats, foot_z: float, stem: Floats) -> dict[str, float]:
    from scipy.spatial import ConvexHull, QhullError

    lowest_z = xyz[:, 2].min()
    foot_z = foot_z if foot_z <= lowest_z + _HIGHEST_FOOT_M else lowest_z
    form = {}
    with suppress(QhullError):  # the points lie on a line
        form["crown_area_m2"] = ConvexHull(xyz[:, :2] - xyz[0, :2]).volume
    if len(stem):
        form["crown_base_m"] = _crown_base_z(xyz[xyz[:, 2] > foot_z + _HERB_LAYER_M], stem) - foot_z
        form["lean_deg"] = _lean_deg(stem, foot_z + _LEAN_SHARE_OF_HEIGHT * (xyz[:, 2].max() - foot_z))
    return form


def _sections_at(stem: Floats, z: Floats) -> Floats:
    return np.column_stack([np.interp(z, stem[:, 2], values) for values in stem.T])


def _crown_base_z(xyz: Floats, stem: Floats) -> float:
    """The bottom of the run of layers, filled beside the stem, that holds the fullest one."""
    sections = _sections_at(stem, xyz[:, 2])
    crown = xyz[np.hypot(*(xyz[:, :2] - sections[:, :2]).T) > sections[:, 3] + _STEM_CLEARANCE_M]
    if not len(crown):
        return np.nan
    cells = ((crown - crown.min(axis=0)) / _VOXEL_M).astype(np.int64)
    shape = cells.max(axis=0) + 1
    fill = np.bincount(np.unique(np.ravel_multi_index(tuple(cells.T), shape)) % shape[2])
    layers = np.flatnonzero(fill[: fill.argmax() + 1] >= _LEAST_CROWN_FILL * fill.max())
    gaps = np.flatnonzero((np.diff(layers) - 1) * _VOXEL_M > _WIDEST_CROWN_GAP_M)
    return float(crown[cells[:, 2] == layers[gaps[-1] + 1 if len(gaps) else 0], 2].min())


def _lean_deg(stem: Floats, up_to_z: float) -> float:
    """Of the chord from the lowest section."""
    low, high = _sections_at(stem, np.array([stem[0, 2], max(up_to_z, stem[0, 2] + 2 * _SHORTEST_LEAN_M)]))
    x, y, rise_m = (high - low)[:3]
    return float(np.degrees(np.arctan2(np.hypot(x, y), rise_m))) if rise_m >= _SHORTEST_LEAN_M else np.nan
