"""Square cells seen from above. Only occupied ones are listed, so a far outlier costs nothing."""

from collections.abc import Iterator

import numpy as np

from ....datasets.arrays import Floats, Ints

_PATCH_CELL_M = 20.0


def cell_keys(xy: Floats, cell_m: float) -> Ints:
    """One number per point, shared by the points of a cell, and rising with x and then y."""
    column, row = (np.floor(xy[:, axis] / cell_m).astype(np.int64) for axis in (0, 1))
    return np.asarray((column << 32) + row)


def lowest_per_cell(xyz: Floats, cell_m: float) -> Ints:
    """The lowest point of each cell, in the order of the cells. Ties go to the lowest x, then y."""
    cell = _cell_numbers(xyz, cell_m)
    lowest_z = np.full(cell.max(initial=0) + 1, np.inf)
    np.minimum.at(lowest_z, cell, xyz[:, 2])
    tied = np.flatnonzero(xyz[:, 2] == lowest_z[cell])
    tied = tied[np.lexsort((xyz[tied, 1], xyz[tied, 0], cell[tied]))]
    return np.asarray(tied[np.unique(cell[tied], return_index=True)[1]])


def _cell_numbers(xy: Floats, cell_m: float) -> Ints:
    """In the order of the keys, but from 0 to below the number of points. A compact cloud needs no sorting."""
    if len(xy):
        column, row = (np.floor(xy[:, axis] / cell_m) for axis in (0, 1))
        column -= column.min()
        row -= row.min()
        rows = row.max() + 1
        if (column.max() + 1) * rows <= len(xy):
            return np.asarray(column * rows + row).astype(np.intp)
    return np.unique(cell_keys(xy, cell_m), return_inverse=True)[1]


def members_of(keys: Ints) -> list[Ints]:
    """The indices that share each key, by rising key."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def separate_patches(xy: Floats) -> list[Ints]:
    """The points of each part of a cloud. Gaps under 20 m never divide it."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    _, first, cell = np.unique(cell_keys(xy, _PATCH_CELL_M), return_index=True, return_inverse=True)
    pairs = KDTree(np.floor(xy[first, :2] / _PATCH_CELL_M)).query_pairs(1.5, output_type="ndarray")
    touching = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(first), len(first)))
    return members_of(connected_components(touching, directed=False)[1][cell])


def tiles(xy: Floats, side_m: float, margin_m: float) -> Iterator[tuple[Ints, Ints]]:
    """For each occupied tile, its own points, and those together with the points of a margin round it."""
    from scipy.spatial import KDTree

    xy = xy[:, :2] - xy[:, :2].min(axis=0)
    search = KDTree(xy)
    for own in members_of(cell_keys(xy, side_m)):
        centre = (np.floor(xy[own[0]] / side_m) + 0.5) * side_m
        near = search.query_ball_point(centre, side_m / 2 + margin_m, p=np.inf, return_sorted=True)
        yield own, np.asarray(near)
