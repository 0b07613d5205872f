"""Lists every reference tree of a plot with its match, or with how it was lost."""

from typing import TYPE_CHECKING

import numpy as np

from ....datasets import Frame, Trees
from ....datasets.arrays import Array, Floats, Ints
from .overlap_matching import row_of_point
from .tree_counts import Matching, positions

if TYPE_CHECKING:
    import pandas as pd

_DECIMALS = 6


def match_table(
    matching: Matching, prediction: Trees, reference: Trees, frame: Frame, *, failed: bool
) -> "pd.DataFrame":
    """``iou`` and ``distance_m`` are to the match or, for a lost tree, to the detection that came closest."""
    import pandas as pd

    matches, count = matching.matches, len(reference.table)
    match = np.full(count, -1)
    match[matches.reference] = matches.detection
    iou, distance_m = np.full((2, count), np.nan)
    if matching.best_iou is None or matching.best_detection is None:
        closest = np.where(match >= 0, match, _nearest_rows(prediction, reference))
        offsets_m = np.vstack([positions(prediction), [np.nan, np.nan]])[closest] - positions(reference)
        distance_m = np.linalg.norm(offsets_m, axis=1)
    else:
        closest = np.where(match >= 0, match, matching.best_detection)
        iou[:] = matching.best_iou
        iou[matches.reference] = matches.value

    true = reference.table.reindex(columns=["tree_id", "name", *"xyz", "height_m", "dbh_m", "crown_area_m2"])
    true[list("xyz")] = frame.to_source(true[list("xyz")].to_numpy(dtype=float))
    found = prediction.table.reindex(columns=["tree_id", "height_m", "dbh_m"])
    table = true.rename(columns={"tree_id": "reference_id"}).assign(
        points=pd.array(_point_counts(reference), dtype="Int64"),
        outcome=_outcomes(matching, match, iou, failed),
        match_id=pd.array(found["tree_id"].reindex(match), dtype="Int64"),
        closest_id=pd.array(found["tree_id"].reindex(closest), dtype="Int64"),
        iou=iou,
        distance_m=distance_m,
        match_height_m=found["height_m"].reindex(match).to_numpy(dtype=float),
        match_dbh_m=found["dbh_m"].reindex(match).to_numpy(dtype=float),
    )
    return table.round(_DECIMALS)


def _outcomes(matching: Matching, match: Ints, iou: Floats, failed: bool) -> Array:
    """The first that holds."""
    trees_of_outcome = {
        "not_scored": ~matching.scored_references,
        "matched": match >= 0,
        "failed": np.full(len(match), failed),
        "merged": matching.under_segmented,
        "split": matching.over_segmented,
        "poor_overlap": iou > 0,
    }
    return np.select(list(trees_of_outcome.values()), list(trees_of_outcome), "missed")


def _nearest_rows(prediction: Trees, reference: Trees) -> Ints:
    from scipy.spatial import KDTree

    true = positions(reference)
    if prediction.table.empty or not np.isfinite(true).all():
        return np.full(len(true), -1)
    return np.asarray(KDTree(positions(prediction)).query(true)[1])


def _point_counts(trees: Trees) -> Floats | Ints:
    if trees.tree_id is None:
        return np.full(len(trees.table), np.nan)
    return np.bincount(row_of_point(trees) + 1, minlength=len(trees.table) + 1)[1:]
