"""Counts of found trees that add up over plots, and the scores that follow from them."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....datasets import Trees
from ....datasets.arrays import Bools, Floats, Ints
from ..matching import Pairs
from ..ratios import ratio

_HEIGHT_CLASSES_M = {
    "below_5m": (0, 5),
    "5_to_10m": (5, 10),
    "10_to_15m": (10, 15),
    "15_to_20m": (15, 20),
    "from_20m": (20, math.inf),
}

# The corners of a hull are stems, and must not fall outside it by rounding.
_EDGE_TOLERANCE_M = 1e-6


@dataclass(frozen=True, kw_only=True)
class Matching:
    """What a protocol makes of one plot. The masks run over the rows of the tree tables.

    Attributes:
        matches: Among the scored trees only.
        best_iou: Of each reference tree, where the protocol has overlaps. Then a match's value is its IoU.
        best_detection: The row that gives ``best_iou``, or -1.
    """

    matches: Pairs
    scored_references: Bools
    scored_detections: Bools
    over_segmented: Bools
    under_segmented: Bools
    best_iou: Floats | None = None
    best_detection: Ints | None = None


def positions(trees: Trees) -> Floats:
    return np.asarray(trees.table[["x", "y"]].to_numpy(dtype=float))


def heights_m(trees: Trees) -> Floats:
    return np.asarray(trees.table.get("height_m", np.full(len(trees.table), np.nan)), dtype=float)


def inside(xy: Floats, area: Floats | None) -> Bools:
    import shapely

    if area is None:
        return np.ones(len(xy), dtype=bool)
    return np.asarray(shapely.intersects_xy(shapely.Polygon(area).buffer(_EDGE_TOLERANCE_M), *xy.T))


def detection_counts(matching: Matching) -> dict[str, float]:
    counts = {
        "references": matching.scored_references.sum(),
        "detections": matching.scored_detections.sum(),
        "matches": len(matching.matches),
    }
    return {name: float(count) for name, count in counts.items()}


def overlap_counts(matching: Matching) -> dict[str, float]:
    """Empty for a protocol without overlaps."""
    if matching.best_iou is None:
        return {}
    return {
        "overlap_references": float(matching.scored_references.sum()),
        "overlap_detections": float(matching.scored_detections.sum()),
        "best_iou": float(matching.best_iou[matching.scored_references].sum()),
        "matched_iou": float(matching.matches.value.sum()),
    }


def overlap_metrics(n: Mapping[str, float]) -> dict[str, float]:
    return {
        "coverage": ratio(n["best_iou"], n["overlap_references"]),
        "panoptic_quality": ratio(2 * n["matched_iou"], n["overlap_references"] + n["overlap_detections"]),
    }


def tree_counts(matching: Matching, prediction: Trees, reference: Trees) -> dict[str, float]:
    matches, scored = matching.matches, matching.scored_references
    true_m = heights_m(reference)
    errors_m = heights_m(prediction)[matches.detection] - true_m[matches.reference]
    errors_m = errors_m[np.isfinite(errors_m)]
    counts = {
        **detection_counts(matching),
        "over_segmented": matching.over_segmented[scored].sum(),
        "under_segmented": matching.under_segmented[scored].sum(),
        "height_pairs": len(errors_m),
        "height_error_m": errors_m.sum(),
        "height_squared_error_m2": np.square(errors_m).sum(),
    }
    for name, (low_m, high_m) in _HEIGHT_CLASSES_M.items():
        in_class = scored & (true_m >= low_m) & (true_m < high_m)
        counts[f"references_{name}"] = in_class.sum()
        counts[f"matches_{name}"] = in_class[matches.reference].sum()
    return {name: float(count) for name, count in counts.items()} | overlap_counts(matching)


def tree_metrics(counts: Mapping[str, float]) -> dict[str, float]:
    n = defaultdict(float, counts)
    return {
        "f1": ratio(2 * n["matches"], n["references"] + n["detections"]),
        "recall": ratio(n["matches"], n["references"]),
        "precision": ratio(n["matches"], n["detections"]),
        **overlap_metrics(n),
        "chance_f1": ratio(2 * n["chance_matches"], n["chance_references"] + n["chance_detections"]),
        "over_segmented": n["over_segmented"],
        "under_segmented": n["under_segmented"],
        "height_bias_m": ratio(n["height_error_m"], n["height_pairs"]),
        "height_rmse_m": math.sqrt(ratio(n["height_squared_error_m2"], n["height_pairs"])),
        **{
            f"recall_{name}": ratio(n[f"matches_{name}"], n[f"references_{name}"])
            for name in _HEIGHT_CLASSES_M
        },
    }
