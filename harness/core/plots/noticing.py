"""Signs that a cloud holds more than one tree. They cost little, since every single tree is searched for them."""

import numpy as np

from ....datasets import Trees
from ....datasets.arrays import Bools, Floats, Ints
from ....datasets.types.plan import cell_keys
from ....methods.inventory.tree_by_tree import rows_of_trees

# Trees stand on land no steeper than 45 degrees. Whatever starts higher above another point is part of a crown.
_STEEPEST_SLOPE = 1.0
_ROUGHNESS_M = 0.5
# A foot has points right above it, in most layers of a column. The underside of a bough does not.
_COLUMN_WIDTH_M = 0.5
_COLUMN_HEIGHT_M = 2.0
_COLUMN_SHARE_OF_HEIGHT = 0.4
_COLUMN_LAYERS, _FILLED_LAYERS = 8, 5
_MOST_FEET = 1000
# Stems that are closer together may be a fork, or shoots of one stool.
_STEMS_APART_M = 1.0
# A gap of one empty cell parts two trees.
_GAP_CELL_M = 0.25
_MOST_CELLS_ALONG = 4000
# What is smaller, beside the largest tree, is a scrap left by whoever cut that tree out.
_LOWEST_TREE_M = 1.0
_LEAST_SHARE_OF_HEIGHT = 0.2
_LEAST_SHARE_OF_POINTS = 0.02


def possible_feet(xyz: Floats) -> Ints:
    """Rows of the points from which a stem may rise."""
    cell = np.unique(cell_keys(xyz, _COLUMN_WIDTH_M), return_inverse=True)[1]
    floor_z = np.full(cell.max() + 1, np.inf)
    np.minimum.at(floor_z, cell, xyz[:, 2])
    above_m = xyz[:, 2] - floor_z[cell]
    column_m = np.clip(_COLUMN_SHARE_OF_HEIGHT * np.ptp(xyz[:, 2]), 1e-3, _COLUMN_HEIGHT_M)
    is_filled = np.zeros((len(floor_z), _COLUMN_LAYERS + 1), dtype=bool)
    is_filled[cell, np.minimum(above_m / column_m * _COLUMN_LAYERS, _COLUMN_LAYERS).astype(int)] = True
    lowest = np.empty(len(floor_z), dtype=np.int64)
    lowest[cell[above_m == 0]] = np.flatnonzero(above_m == 0)
    feet = lowest[is_filled[:, :-1].sum(axis=1) >= _FILLED_LAYERS]
    return np.asarray(feet[_may_be_on_ground(xyz[feet])])


def are_spread(feet: Floats) -> bool:
    """Too far apart for one stem."""
    return bool(len(feet) and np.hypot(*np.ptp(feet[:, :2], axis=0)) > _STEMS_APART_M)


def trees_standing_apart(xyz: Floats, feet: Ints) -> Ints:
    """Numbers from 1 the trees that, seen from above, do not touch. Loose pieces go to the nearest."""
    from scipy import ndimage

    corner = xyz[:, :2].min(axis=0)
    cell_m = max(_GAP_CELL_M, (xyz[:, :2].max(axis=0) - corner).max() / _MOST_CELLS_ALONG)
    cells = tuple(((xyz[:, :2] - corner) / cell_m).astype(np.int32).T)
    is_occupied = np.zeros([each.max() + 1 for each in cells], dtype=bool)
    is_occupied[cells] = True
    pieces = ndimage.label(is_occupied, np.ones((3, 3)))[0]
    piece = pieces[cells]
    rows_of_piece = rows_of_trees(piece)
    standing = np.unique(piece[feet])
    if len(standing) > 1:
        standing = standing[_are_sizeable(xyz, [rows_of_piece[each] for each in standing.tolist()])]
    if len(standing) < 2:
        return np.ones(len(xyz), dtype=np.int32)
    trees = np.where(np.isin(pieces, standing), np.searchsorted(standing, pieces) + 1, 0).astype(np.int32)
    nearest = ndimage.distance_transform_edt(trees == 0, return_distances=False, return_indices=True)
    return np.asarray(trees[tuple(nearest)][cells])


def standing_count(xyz: Floats, trees: Trees) -> int:
    """How many of an inventory's stems are trees in their own right, and not limbs or shoots of another."""
    from scipy.cluster.hierarchy import fclusterdata

    assert trees.tree_id is not None
    rows_of_tree = rows_of_trees(trees.tree_id)
    measured = trees.table.dropna(subset=[name for name in ["dbh_m"] if name in trees.table])
    stems = [rows_of_tree[each] for each in measured["tree_id"].tolist() if each in rows_of_tree]
    if len(stems) < 2:
        return len(stems)
    feet = xyz[[rows[xyz[rows, 2].argmin()] for rows in stems]]
    feet = feet[_may_be_on_ground(feet) & _are_sizeable(xyz, stems)][:_MOST_FEET]
    return len(feet) if len(feet) < 2 else int(fclusterdata(feet[:, :2], _STEMS_APART_M, "distance").max())


def _may_be_on_ground(feet: Floats) -> Bools:
    lowest = feet[np.argsort(feet[:, 2], kind="stable")[:_MOST_FEET]]
    highest_z = np.full(len(feet), np.inf)
    for x, y, z in lowest:
        np.minimum(highest_z, z + _STEEPEST_SLOPE * np.hypot(feet[:, 0] - x, feet[:, 1] - y), out=highest_z)
    return np.asarray(feet[:, 2] <= highest_z + _ROUGHNESS_M)


def _are_sizeable(xyz: Floats, groups: list[Ints]) -> Bools:
    heights_m = np.array([np.ptp(xyz[rows, 2]) for rows in groups])
    counts = np.array([len(rows) for rows in groups])
    is_tall = heights_m >= max(_LOWEST_TREE_M, _LEAST_SHARE_OF_HEIGHT * heights_m.max())
    return np.asarray(is_tall & (counts >= _LEAST_SHARE_OF_POINTS * counts.max()))
