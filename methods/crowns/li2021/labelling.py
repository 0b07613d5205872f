"""The two rules that give a segment its true state, from any kind of reference."""

from collections.abc import Sequence

import numpy as np

from ....datasets import Trees
from ....datasets.arrays import Ints
from ....datasets.types.results import UNLABELLED
from ....datasets.types.trees import NO_TREE
from ...geometry import radius_neighbours
from ..segment_states import STATES, is_surveyed, segment_states, trees_in_outlines
from ..segment_tables import NO_STATE
from .stand import Segment, Stand

_OVER, _CORRECT, _UNDER = STATES
# A stem belongs to the segment that has most points this close to it, seen from above.
_STEM_REACH_M = 1.0


def states_as_scored(stand: Stand, segments: Sequence[Segment], reference: Trees) -> list[str]:
    """A segment is correct if the scorer would match it."""
    xy = stand.points[:, :2]
    tops = xy[[segment.rows[stand.points[segment.rows, 3].argmax()] for segment in segments]]
    states = segment_states(reference, stand.source_rows, xy, stand.segment_of_points(segments), tops)
    return [STATES[state] if 0 <= state < len(STATES) else NO_STATE for state in states.tolist()]


def states_by_holding(stand: Stand, segments: Sequence[Segment], reference: Trees) -> list[str]:
    """A segment that holds two trees is under-segmented, however small the second is."""
    if reference.tree_id is not None:
        states = states_by_points(segments, reference.tree_id[stand.source_rows])
    elif reference.outlines is not None:
        states = states_by_points(segments, trees_in_outlines(stand.points[:, :2], reference.outlines))
    else:
        states = _states_by_stems(stand, segments, reference)
    surveyed = is_surveyed(reference, np.array([segment.mode[:2] for segment in segments]))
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


def _states_by_stems(stand: Stand, segments: Sequence[Segment], reference: Trees) -> list[str]:
    """No stem is over-segmented, one is correct, and more are under-segmented."""
    owner = stand.segment_of_points(segments)
    stems = np.column_stack([reference.table[["x", "y"]].to_numpy(), np.zeros(len(reference.table))])
    stems = stems[np.isfinite(stems).all(axis=1)]
    offsets, near = radius_neighbours(stand.points[:, :3] * (1, 1, 0), _STEM_REACH_M, queries=stems)
    counts = np.zeros(len(segments), np.intp)
    for rows in np.split(near, offsets[1:-1]):
        if len(rows):
            counts[np.bincount(owner[rows]).argmax()] += 1
    return [STATES[min(int(count), 2)] for count in counts]
