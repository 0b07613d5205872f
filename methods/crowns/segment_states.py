"""The true state of a segment, from any kind of reference: `correct` is what the scorer would accept."""

import numpy as np

from ...datasets import Trees
from ...datasets.arrays import Bools, Floats, Ints
from ...datasets.types.results import UNLABELLED
from ...datasets.types.trees import NO_TREE

STATES = ("over", "correct", "under")
OVER, CORRECT, UNDER = range(3)
# A segment of no reference tree, such as a bush, and one that the reference says nothing about.
NO_CROWN, UNKNOWN = 3, -1

# The defaults of the scoring protocols.
_POINT_IOU, _BOX_IOU, _STEM_DISTANCE_M = 0.5, 0.4, 2.0


def segment_states(reference: Trees, rows: Ints, xy: Floats, segment: Ints, tops: Floats) -> Ints:
    """The state of each segment of a partition.

    Args:
        rows: Where the segmented points are in the reference's cloud.
        xy: Their positions.
        segment: For each, a number from 0.
        tops: (segments, 2) where each segment would place its tree; NaN for one that cannot be a tree.
    """
    if reference.tree_id is not None:
        states = _by_points(reference.tree_id, rows, segment, len(tops))
    elif reference.outlines is not None:
        states = _by_boxes(reference.outlines, xy, segment, len(tops))
    else:
        states = _by_stems(reference.table[["x", "y"]].dropna().to_numpy(), xy, segment, tops)
    return np.where(is_surveyed(reference, tops), states, UNKNOWN)


def is_surveyed(reference: Trees, xy: Floats) -> Bools:
    if reference.surveyed_area is None:
        return np.ones(len(xy), bool)
    import shapely

    return np.asarray(shapely.intersects_xy(shapely.Polygon(reference.surveyed_area), xy))


def trees_in_outlines(xy: Floats, outlines: tuple[Floats, ...]) -> Ints:
    """Each point's outline, from 1; of several, the one whose centre is nearest. ``xy`` is sorted by x."""
    import shapely

    tree_id, nearest_m = np.full(len(xy), NO_TREE), np.full(len(xy), np.inf)
    for number, corners in enumerate(outlines, start=1):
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


def _by_points(tree_id: Ints, rows: Ints, segment: Ints, count: int) -> Ints:
    ids, tree, tree_sizes = np.unique(tree_id, return_inverse=True, return_counts=True)
    keys, shared = np.unique(segment * len(ids) + tree[rows], return_counts=True)
    of_segment, of_tree = np.divmod(keys, len(ids))
    sizes = np.bincount(of_segment, shared * (ids[of_tree] != UNLABELLED), count)
    real = ids[of_tree] > NO_TREE
    states = _by_overlap(of_segment[real], shared[real], sizes, tree_sizes[of_tree[real]], _POINT_IOU)
    return np.where(2 * sizes >= np.bincount(segment, minlength=count), states, UNKNOWN)


def _by_boxes(outlines: tuple[Floats, ...], xy: Floats, segment: Ints, count: int) -> Ints:
    import shapely

    true = np.array([[*each.min(axis=0), *each.max(axis=0)] for each in outlines]).reshape(-1, 4)
    found = np.full((4, count), [[np.inf], [np.inf], [-np.inf], [-np.inf]])
    for axis in (0, 1):
        np.minimum.at(found[axis], segment, xy[:, axis])
        np.maximum.at(found[axis + 2], segment, xy[:, axis])
    boxes = found.T
    of_segment, of_tree = shapely.STRtree(shapely.box(*true.T)).query(shapely.box(*found))
    sides = np.minimum(true[of_tree, 2:], boxes[of_segment, 2:]) - np.maximum(
        true[of_tree, :2], boxes[of_segment, :2]
    )
    sizes, tree_sizes = ((each[:, 2:] - each[:, :2]).prod(axis=1) for each in (boxes, true))
    shared = sides.prod(axis=1)
    # A box matches one segment at most, though several may overlap it enough.
    ious = shared / (sizes[of_segment] + tree_sizes[of_tree] - shared).clip(min=1e-9)
    best = np.zeros(len(true))
    np.maximum.at(best, of_tree, ious)
    return _by_overlap(
        of_segment, shared, sizes, tree_sizes[of_tree], np.maximum(_BOX_IOU, best - 1e-9)[of_tree]
    )


def _by_overlap(
    segment: Ints,
    shared: Floats | Ints,
    sizes: Floats | Ints,
    tree_sizes: Floats | Ints,
    iou_above: Floats | float,
) -> Ints:
    """From pairs of a segment and a tree. An unmatched segment is `under` if it is larger than its main tree."""
    count = len(sizes)
    matched = np.bincount(segment, shared > iou_above * (sizes[segment] + tree_sizes - shared), count) > 0
    main_tree_size = np.zeros(count)
    by_share = np.argsort(shared, kind="stable")
    main_tree_size[segment[by_share]] = tree_sizes[by_share]
    off_trees = 2 * np.bincount(segment, shared, count) < sizes
    return np.select(
        [matched, off_trees, sizes > main_tree_size.clip(min=1)], [CORRECT, NO_CROWN, UNDER], OVER
    )


def _by_stems(stems: Floats, xy: Floats, segment: Ints, tops: Floats) -> Ints:
    """Tops and stems are paired, nearest first. A segment with no partner is `under` if it covers two stems."""
    from scipy.spatial import KDTree

    placed = np.flatnonzero(np.isfinite(tops[:, 0]))
    near = KDTree(stems).sparse_distance_matrix(KDTree(tops[placed]), _STEM_DISTANCE_M, output_type="ndarray")
    matched, taken = np.zeros(len(tops), bool), np.zeros(len(stems), bool)
    for stem, top, _ in np.sort(near, order="v").tolist():
        if not (taken[stem] or matched[placed[top]]):
            taken[stem] = matched[placed[top]] = True
    distances_m, nearest = KDTree(xy).query(stems)
    covered = np.bincount(segment[nearest[distances_m < _STEM_DISTANCE_M]], minlength=len(tops))
    return np.select([matched, covered > 1], [CORRECT, UNDER], OVER)
