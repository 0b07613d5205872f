"""Describes trees that are given as an id per point."""

from itertools import pairwise

import numpy as np

from ..arrays import Array, Floats, Ints
from .results import UNLABELLED
from .trees import NO_TREE, Trees

# With fewer, loading the kernel takes longer than it saves.
_FEWEST_POINTS_TO_THIN = 200_000


def trees_from_points(
    xyz: Floats, heights_m: Floats | None, segment: Ints, *, renumber: bool = True
) -> Trees:
    """Trees with their top, height, convex outline and its area.

    Args:
        heights_m: Of each point above the ground, if known.
        segment: Per point: a positive number for each tree, 0 for none, -1 for not scored.
        renumber: Number the trees from 1 by the x and y of their tops, whatever order they were found in.
    """
    import pandas as pd
    import shapely

    members = np.flatnonzero(segment > NO_TREE)
    ids, row = _ranks(segment[members])
    level = xyz[members, 2] if heights_m is None else heights_m[members]
    top_level = np.full(len(ids), -np.inf)
    np.maximum.at(top_level, row, level)
    highest = members[level == top_level[row]]
    # Among equal heights the lowest x, then y, is the top, in whatever order the points come.
    highest = highest[np.lexsort((xyz[highest, 1], xyz[highest, 0], segment[highest]))]
    tops = highest[np.unique(segment[highest], return_index=True)[1]]

    hulls = _hulls(xyz, members, row, len(ids))
    order = np.lexsort((xyz[tops, 2], xyz[tops, 1], xyz[tops, 0])) if renumber else np.arange(len(ids))
    new_ids = np.argsort(order) + 1 if renumber else ids
    tree_id = np.where(segment == UNLABELLED, UNLABELLED, NO_TREE)
    tree_id[members] = new_ids[row]
    columns = {
        "tree_id": new_ids,
        **dict(zip("xyz", xyz[tops].T, strict=True)),
        "height_m": np.full(len(ids), np.nan) if heights_m is None else heights_m[tops],
        "crown_area_m2": shapely.area(hulls),
    }
    corners, ends = (
        shapely.get_coordinates(hulls[order]),
        np.cumsum(shapely.get_num_coordinates(hulls[order])),
    )
    outlines = tuple(corners[start:stop] for start, stop in pairwise([0, *ends.tolist()]))
    return Trees(pd.DataFrame(columns).iloc[order], tree_id=tree_id, outlines=outlines)


def _ranks(ids: Ints) -> tuple[Ints, Ints]:
    """As ``np.unique`` with its inverse, but with no sorting where the ids are small."""
    if ids.dtype.kind != "i" or ids.max(initial=0) > len(ids):
        return np.unique(ids, return_inverse=True)
    is_used = np.bincount(ids) > 0
    return np.flatnonzero(is_used).astype(ids.dtype), (np.cumsum(is_used) - 1)[ids]


def _hulls(xyz: Floats, members: Ints, row: Ints, tree_count: int) -> Array:
    import shapely

    if not tree_count:
        return np.empty(0, dtype=object)
    if len(members) >= _FEWEST_POINTS_TO_THIN:
        from .outline_kernel import may_be_on_hull

        is_outer = may_be_on_hull(xyz, members, row, tree_count)
        members, row = members[is_outer], row[is_outer]
    order = np.argsort(row, kind="stable")
    # Each tree's points twice over make a line even of a single point, and lines are far quicker to build.
    lines = shapely.linestrings(
        np.repeat(xyz[members[order], :2], 2, axis=0), indices=np.repeat(row[order], 2)
    )
    return np.asarray(shapely.convex_hull(lines))
