"""Describes trees that are given as an id per point."""

import numpy as np

from ..arrays import Floats, Ints
from .results import UNLABELLED
from .trees import NO_TREE, Trees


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
    members = members[np.argsort(segment[members], kind="stable")]
    ids, starts, row = np.unique(segment[members], return_index=True, return_inverse=True)
    level = xyz[members, 2] if heights_m is None else heights_m[members]
    highest = members[level == np.maximum.reduceat(level, starts)[row]] if len(ids) else members
    # Among equal heights the lowest x, then y, is the top, in whatever order the points come.
    highest = highest[np.lexsort((xyz[highest, 1], xyz[highest, 0], segment[highest]))]
    tops = highest[np.unique(segment[highest], return_index=True)[1]]

    # Each tree's points twice over make a line even of a single point, and lines are far quicker to build.
    lines = (
        shapely.linestrings(np.repeat(xyz[members, :2], 2, axis=0), indices=np.repeat(row, 2))
        if len(ids)
        else []
    )
    hulls = shapely.convex_hull(np.asarray(lines, dtype=object))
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
    outlines = tuple(shapely.get_coordinates(hull) for hull in hulls[order])
    return Trees(pd.DataFrame(columns).iloc[order], tree_id=tree_id, outlines=outlines)
