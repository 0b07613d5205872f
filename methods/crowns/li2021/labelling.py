"""The overlap rule, which gives a segment its true state from any kind of reference."""

from collections.abc import Sequence

import numpy as np

from ....datasets import Trees
from ....datasets.arrays import Ints
from ....datasets.types.results import UNLABELLED
from ....datasets.types.trees import NO_TREE
from ...geometry import radius_neighbours
from .classifier import STATES
from .stand import Segment, Stand

_OVER, _CORRECT, _UNDER = STATES
NO_STATE = ""
# A stem belongs to the segment that has most points this close to it, seen from above.
_STEM_REACH_M = 1.0


def true_states(stand: Stand, segments: Sequence[Segment], reference: Trees) -> list[str]:
    if reference.tree_id is not None:
        states = states_by_points(segments, reference.tree_id[stand.source_rows])
    elif reference.outlines is not None:
        states = states_by_points(segments, _trees_in_outlines(stand, reference))
    else:
        states = _states_by_stems(stand, segments, reference)
    if reference.surveyed_area is None:
        return states
    import shapely

    modes = np.array([segment.mode[:2] for segment in segments])
    surveyed = shapely.intersects_xy(shapely.Polygon(reference.surveyed_area), modes)
    return [state if inside else NO_STATE for state, inside in zip(states, surveyed, strict=True)]


def states_by_points(segments: Sequence[Segment], tree_id: Ints) -> list[str]:
    """A segment holds a tree if it has over half of the tree's points."""
    ids, tree, sizes = np.unique(tree_id, return_inverse=True, return_counts=True)
    states = []
    for segment in segments:
        present, shared = np.unique(tree[segment.rows], return_counts=True)
        scored = shared[ids[present] != UNLABELLED].sum()
        present, shared = present[ids[present] > NO_TREE], shared[ids[present] > NO_TREE]
        held = 2 * shared > sizes[present]
        if not held.any():
            states.append(_OVER if 2 * shared.sum() >= len(segment.rows) else NO_STATE)
        elif held.sum() > 1:
            states.append(_UNDER)
        else:
            common = shared[held][0]
            missing, foreign = sizes[present[held][0]] - common, scored - common
            matches = common > missing + foreign  # intersection over union above a half
            states.append(_CORRECT if matches else _UNDER if foreign > missing else _OVER)
    return states


def _trees_in_outlines(stand: Stand, reference: Trees) -> Ints:
    """Each point's outline, from 1; of several, the one whose centre is nearest."""
    import shapely

    xy = stand.points[:, :2]
    tree_id, nearest_m = np.full(len(xy), NO_TREE), np.full(len(xy), np.inf)
    for number, corners in enumerate(reference.outlines or (), start=1):
        if len(corners) < 3:
            continue
        polygon = shapely.Polygon(corners)
        first = np.searchsorted(xy[:, 0], corners[:, 0].min())
        last = np.searchsorted(xy[:, 0], corners[:, 0].max(), side="right")
        rows = first + np.flatnonzero(shapely.intersects_xy(polygon, xy[first:last]))
        distances_m = np.linalg.norm(xy[rows] - shapely.get_coordinates(polygon.centroid), axis=1)
        nearer = distances_m < nearest_m[rows]
        tree_id[rows[nearer]], nearest_m[rows[nearer]] = number, distances_m[nearer]
    return tree_id


def _states_by_stems(stand: Stand, segments: Sequence[Segment], reference: Trees) -> list[str]:
    """No stem is over-segmented, one is correct, and more are under-segmented."""
    owner = np.empty(len(stand.points), np.intp)
    for number, segment in enumerate(segments):
        owner[segment.rows] = number
    stems = np.column_stack([reference.table[["x", "y"]].to_numpy(), np.zeros(len(reference.table))])
    stems = stems[np.isfinite(stems).all(axis=1)]
    offsets, near = radius_neighbours(stand.points[:, :3] * (1, 1, 0), _STEM_REACH_M, queries=stems)
    counts = np.zeros(len(segments), np.intp)
    for rows in np.split(near, offsets[1:-1]):
        if len(rows):
            counts[np.bincount(owner[rows]).argmax()] += 1
    return [STATES[min(int(count), 2)] for count in counts]
