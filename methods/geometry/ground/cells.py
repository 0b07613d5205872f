"""Square cells seen from above. Only occupied ones are listed, so a far outlier costs nothing."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.types.plan import cell_keys as cell_keys
from .grid_kernels import cells_by_table

# A grid over a box of more times the area that holds points is mostly waste.
MOST_BOX_PER_COVERED = 4

_PATCH_CELL_M = 20.0
# Up to this many, a table of all the cells in the box is quicker than sorting the points.
_BOX_CELLS_PER_POINT = 8
_TILE_MARGINS = 4


def occupied_cells(xy: Floats, cell_m: float) -> tuple[Ints, Ints]:
    """The keys of the cells that hold points, rising, and for each point the position of its cell among them."""
    if len(xy):
        keys, cell = cells_by_table(
            np.ascontiguousarray(xy, np.float64), float(cell_m), _BOX_CELLS_PER_POINT * len(xy)
        )
        if len(keys):
            return keys, cell
    return np.unique(cell_keys(xy, cell_m), return_inverse=True)


def cells_around(keys: Ints, reach: int) -> Iterator[Ints]:
    """For each step of up to ``reach`` cells in x and y, the position of the cell that it leads to, or -1."""
    for across, along in product(range(-reach, reach + 1), repeat=2):
        wanted = keys + (across << 32) + along
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        yield np.where(keys[found] == wanted, found, -1)


def covered_area_m2(xy: Floats) -> float:
    """Of the 20 m cells that hold points."""
    return len(occupied_cells(xy, _PATCH_CELL_M)[0]) * _PATCH_CELL_M**2


def plan_box(xy: Floats) -> tuple[Floats, Floats]:
    """The lowest x and y, and the highest. numpy reduces one column far faster than two at once."""
    return np.array([xy[:, 0].min(), xy[:, 1].min()]), np.array([xy[:, 0].max(), xy[:, 1].max()])


def lowest_per_cell(xyz: Floats, cell_m: float) -> Ints:
    """The lowest point of each cell, in the order of the cells. Ties go to the lowest x, then y."""
    keys, cell = occupied_cells(xyz, cell_m)
    lowest_z = np.full(len(keys), np.inf)
    np.minimum.at(lowest_z, cell, xyz[:, 2])
    candidates = np.flatnonzero(xyz[:, 2] == lowest_z[cell])
    lowest = np.empty(len(keys), np.intp)
    lowest[cell[candidates]] = candidates
    tied = candidates[np.bincount(cell[candidates])[cell[candidates]] > 1]
    tied = tied[np.lexsort((xyz[tied, 1], xyz[tied, 0], cell[tied]))]
    cells, first = np.unique(cell[tied], return_index=True)
    lowest[cells] = tied[first]
    return lowest


def members_of(keys: Ints) -> list[Ints]:
    """The indices that share each key, by rising key."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def separate_patches(xy: Floats) -> list[Ints]:
    """The points of each part of a cloud. Gaps under 20 m never divide it."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if not len(xy):
        return []
    keys, cell = occupied_cells(xy, _PATCH_CELL_M)
    own, other = np.tile(np.arange(len(keys)), 9), np.concatenate(list(cells_around(keys, 1)))
    own, other = own[other >= 0], other[other >= 0]
    touching = coo_array((np.ones(len(own)), (own, other)), shape=(len(keys), len(keys)))
    count, patch = connected_components(touching, directed=False)
    return [np.arange(len(xy))] if count == 1 else members_of(patch[cell])


def compact_pieces(xy: Floats, margin_m: float) -> Iterator[tuple[Ints, Ints]]:
    """Pieces that fill much of their box, so that a grid over each follows the points.

    A piece is a whole patch, or a tile of one that runs like a corridor. Yields its points with those of a
    margin round it, and the positions of its own among them.
    """
    for patch in separate_patches(xy):
        points = xy if len(patch) == len(xy) else xy[patch]
        low, high = plan_box(points)
        if (high - low).prod() <= MOST_BOX_PER_COVERED * covered_area_m2(points):
            yield patch, np.arange(len(patch))
        else:
            for own, near in tiles(points, _TILE_MARGINS * margin_m, margin_m):
                yield patch[near], np.searchsorted(near, own)


def tiles(xy: Floats, side_m: float, margin_m: float) -> Iterator[tuple[Ints, Ints]]:
    """For each occupied tile, its own points, and those together with the points of a margin round it."""
    from scipy.spatial import KDTree

    xy = xy[:, :2] - plan_box(xy)[0]
    search = KDTree(xy, balanced_tree=False)
    for own in members_of(cell_keys(xy, side_m)):
        centre = (np.floor(xy[own[0]] / side_m) + 0.5) * side_m
        near = search.query_ball_point(centre, side_m / 2 + margin_m, p=np.inf, return_sorted=True)
        yield own, np.asarray(near)
