"""Lists each tree once, although every chunk that sees it has its own version.

Two versions are of one tree if they share most of the points that both chunks see, or stand at the same spot.
The one that lies deepest in its chunk is kept. Going by position alone would lose or double a tree whose top
two chunks put on different sides of their border.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ....datasets import InputError
from ....datasets.arrays import Bools, Floats, Ints
from .layout import Layout, Place
from .work import Survey

_SAME_IOU = 0.5
# Two stems or tops that are each other's nearest.
_SAME_SPOT_M = 0.5
# Of the buffer. A tree further out is a cut piece, whose position says little.
_TRUSTED_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Verdict:
    """For each tree of a chunk.

    Attributes:
        better: (n, 3) for a tree that is not kept, the place and row of a better version. The row is -1 for none.
        cut_xy: (k, 2) the kept trees that reach the end of the buffer.
    """

    is_kept: Bools
    better: Ints
    cut_xy: Floats


class Numbering(NamedTuple):
    """For each tree of a chunk, its id in the survey: that of its kept version, or 0."""

    ids: Ints
    is_kept: Bools


class _Pairs(NamedTuple):
    """Rows of two chunks' trees. ``is_within`` if most of the first lies in the second."""

    own: Ints
    other: Ints
    is_same: Bools
    is_within: Bools


def verdict_on(
    survey: Survey, layout: Layout, place: Place, key: str, neighbours: Mapping[Place, str | None]
) -> Verdict:
    """``neighbours`` have points of their own, and a key unless they failed."""
    own = survey.work.load(key, "rim")
    depth_m = layout.depth_m(place, own["xy"])
    is_beaten, best = np.zeros(len(depth_m), bool), np.full(len(depth_m), -np.inf)
    better = np.full((len(depth_m), 3), -1, np.int64)
    # A tree beyond the core stands only if the chunk there agrees that it exists, or there is no such chunk.
    homes = {row: layout.place_of(own["xy"][row]) for row in np.flatnonzero(depth_m < 0).tolist()}
    has_standing = np.array([homes.get(row) not in neighbours for row in range(len(depth_m))], bool)
    for other_place, other_key in neighbours.items():
        if other_key is None:
            continue
        other = survey.work.load(other_key, "rim")
        other_depth_m = layout.depth_m(other_place, other["xy"])
        for row, other_row, is_same, is_within in zip(
            *_pairs(own, other, depth_m, other_depth_m), strict=True
        ):
            has_standing[row] |= is_same and homes.get(row) == other_place
            if (other_depth_m[other_row], other_place) > (depth_m[row], place) and (is_same or is_within):
                is_beaten[row] |= is_same
                if (merit := other_depth_m[other_row] + is_same * layout.side_m) > best[row]:
                    best[row], better[row] = merit, (*other_place, other_row)
    is_trusted = layout.is_whole | (depth_m > -_TRUSTED_SHARE * layout.buffer_m)
    is_kept = has_standing & is_trusted & ~is_beaten
    return Verdict(is_kept, better, own["xy"][is_kept & own["is_cut"]])


def numbered(verdicts: Mapping[Place, Verdict], order: Sequence[Place]) -> dict[Place, Numbering]:
    """Ids run from 1 through the chunks in this order."""
    ids, count = {}, 0
    for place in order:
        is_kept = verdicts[place].is_kept
        ids[place] = np.where(is_kept, count + np.cumsum(is_kept), 0).astype(np.int32)
        count += int(is_kept.sum())
    if count > np.iinfo(np.int32).max:
        raise InputError(f"The survey has {count:,} trees, more than tree_id can number. Run it in parts.")

    def id_of(column: int, row: int, tree: int) -> int:
        # Each step leads deeper into a chunk, so there is no circle.
        while tree >= 0 and (verdict := verdicts.get((column, row))):
            if verdict.is_kept[tree]:
                return int(ids[column, row][tree])
            column, row, tree = verdict.better[tree].tolist()
        return 0

    for place in order:
        for tree in np.flatnonzero(~verdicts[place].is_kept).tolist():
            ids[place][tree] = id_of(*place, tree)
    return {place: Numbering(ids[place], verdicts[place].is_kept) for place in order}


def _pairs(
    own: Mapping[str, Any], other: Mapping[str, Any], depth_m: Floats, other_depth_m: Floats
) -> _Pairs:
    here, there = _shared_trees(own["shared"], other["shared"])
    width, in_both = len(other_depth_m), (here >= 0) & (there >= 0)
    pairs, shared = np.unique(here[in_both] * width + there[in_both], return_counts=True)
    rows, other_rows = np.divmod(pairs, max(width, 1))
    seen, other_seen = np.bincount(here + 1)[rows + 1], np.bincount(there + 1)[other_rows + 1]
    is_same = shared > _SAME_IOU * (seen + other_seen - shared)
    # Trees that both chunks claim for their own may agree on a few outer points by chance.
    are_claimed = (depth_m[rows] >= 0) & (other_depth_m[other_rows] >= 0)
    is_same &= ~are_claimed | (2 * shared > np.minimum(own["sizes"][rows], other["sizes"][other_rows]))
    near, other_near = _at_the_same_spot(own["xy"], other["xy"])
    yes = np.ones(len(near), bool)
    return _Pairs(
        np.r_[rows, near], np.r_[other_rows, other_near], np.r_[is_same, yes], np.r_[2 * shared > seen, yes]
    )


def _shared_trees(own: Mapping[str, Ints], other: Mapping[str, Ints]) -> tuple[Ints, Ints]:
    """For each point that both chunks see, the row of its tree in each, or -1."""
    here, there = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for key in own.keys() & other.keys():
        _, a, b = np.intersect1d(own[key][0], other[key][0], assume_unique=True, return_indices=True)
        here.append(own[key][1, a] - 1)
        there.append(other[key][1, b] - 1)
    return np.concatenate(here), np.concatenate(there)


def _at_the_same_spot(xy: Floats, other_xy: Floats) -> tuple[Ints, Ints]:
    from scipy.spatial import KDTree

    if not len(xy) or not len(other_xy):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    nearest = np.asarray(KDTree(other_xy).query(xy, distance_upper_bound=_SAME_SPOT_M)[1])
    rows = np.flatnonzero(nearest < len(other_xy))
    rows = rows[KDTree(xy).query(other_xy[nearest[rows]])[1] == rows]
    return rows, nearest[rows]
