"""Matches trees by how much they overlap: in points, or as boxes seen from above."""

from dataclasses import dataclass, replace

import numpy as np

from ....datasets import Trees
from ....datasets.arrays import Bools, Floats, Ints
from ....datasets.types.results import UNLABELLED
from ..matching import Pairs, largest_total, smallest_first
from .tree_counts import Matching, inside, positions

# A smaller piece of a tree is a crumb: a false detection, but no split.
_SMALLEST_PIECE = 0.1


@dataclass(frozen=True)
class _Overlaps:
    """What each pair shares, and the size of each tree, in points or square metres."""

    shared: Pairs
    reference_size: Floats | Ints
    detection_size: Floats | Ints

    @property
    def iou(self) -> Floats:
        both = self.reference_size[self.shared.reference] + self.detection_size[self.shared.detection]
        return np.asarray(self.shared.value / (both - self.shared.value))


def match_points(
    prediction: Trees, reference: Trees, iou_above: float, kept: Bools | None = None
) -> Matching:
    """Points that are not ``kept`` are as good as absent, and so is a tree that has no others."""
    assert reference.tree_id is not None
    kept = np.ones(len(reference.tree_id), dtype=bool) if kept is None else kept
    scored = kept & (reference.tree_id != UNLABELLED)
    every_found = row_of_point(prediction)
    true, found = row_of_point(reference)[scored], every_found[scored]
    true_count, found_count = len(reference.table), len(prediction.table)
    in_both = (true >= 0) & (found >= 0)
    width = max(found_count, 1)
    keys, shared = np.unique(true[in_both] * width + found[in_both], return_counts=True)
    overlaps = _Overlaps(
        Pairs(keys // width, keys % width, shared), _sizes(true, true_count), _sizes(found, found_count)
    )
    candidates = np.flatnonzero(overlaps.iou > iou_above)
    taken = candidates[smallest_first(replace(overlaps.shared, value=-overlaps.iou).select(candidates))]
    kept_size = _sizes(every_found[kept], found_count)
    is_cut_away = (kept_size == 0) & (_sizes(every_found, found_count) > 0)
    mostly_scored = (2 * overlaps.detection_size >= kept_size) & ~is_cut_away
    area = reference.surveyed_area
    references = inside(positions(reference), area) & (overlaps.reference_size > 0)
    return _matching(overlaps, taken, references, inside(positions(prediction), area) & mostly_scored)


def match_boxes(prediction: Trees, reference: Trees, iou_above: float) -> Matching:
    import shapely

    true, found = boxes_of(reference), boxes_of(prediction)
    row, column = shapely.STRtree(shapely.box(*found.T)).query(shapely.box(*true.T))
    sides = np.minimum(true[row, 2:], found[column, 2:]) - np.maximum(true[row, :2], found[column, :2])
    shared = Pairs(row, column, sides.prod(axis=1))
    sizes = [(boxes[:, 2:] - boxes[:, :2]).prod(axis=1) for boxes in (true, found)]
    overlaps = _Overlaps(shared.select(shared.value > 0), *sizes)
    assigned = largest_total(overlaps.shared)
    within = [inside((boxes[:, :2] + boxes[:, 2:]) / 2, reference.surveyed_area) for boxes in (true, found)]
    return _matching(overlaps, assigned[overlaps.iou[assigned] > iou_above], *within)


def row_of_point(trees: Trees) -> Ints:
    """The row of each point's tree in the table, or -1."""
    import pandas as pd

    return np.asarray(pd.Index(trees.table["tree_id"]).get_indexer(trees.tree_id), dtype=np.int64)


def boxes_of(trees: Trees) -> Floats:
    """(n, 4): xmin, ymin, xmax, ymax."""
    assert trees.outlines is not None
    return np.array([[*each.min(axis=0), *each.max(axis=0)] for each in trees.outlines]).reshape(-1, 4)


def _sizes(rows: Ints, count: int) -> Ints:
    return np.bincount(rows[rows >= 0], minlength=count)


def _matching(overlaps: _Overlaps, taken: Ints, references: Bools, detections: Bools) -> Matching:
    shared = overlaps.shared
    matches = replace(shared, value=overlaps.iou).select(taken)
    # A matched detection counts if its reference does, so that the area's edge parts no pair.
    detections = detections.copy()
    detections[matches.detection] = references[matches.reference]
    best_iou = np.zeros(len(references))
    np.maximum.at(best_iou, shared.reference, overlaps.iou)
    best = shared.select(overlaps.iou == best_iou[shared.reference])
    best_detection = np.full(len(references), -1)
    best_detection[best.reference] = best.detection

    of_reference = shared.value / overlaps.reference_size[shared.reference]
    of_detection = shared.value / overlaps.detection_size[shared.detection]
    pieces = shared.select((of_detection > 0.5) & (of_reference >= _SMALLEST_PIECE))
    held = shared.select(of_reference > 0.5)
    merged = held.reference[_sizes(held.detection, len(detections))[held.detection] > 1]
    return Matching(
        matches=matches.select(references[matches.reference]),
        scored_references=references,
        scored_detections=detections,
        over_segmented=_sizes(pieces.reference, len(references)) > 1,
        under_segmented=_sizes(merged, len(references)) > 0,
        best_iou=best_iou,
        best_detection=best_detection,
    )
