"""How closely two sets of centrelines follow each other, by length."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.types.branches import Branches
from ..ratios import ratio

_STRETCHES_PER_DISTANCE = 8
_FEWEST_PER_BRANCH = 4
# A skeleton in the wrong unit must not exhaust the memory.
_MOST_STRETCHES = 2_000_000


@dataclass(frozen=True, eq=False)
class Stretches:
    """Short, equal parts of each branch, cut without regard to its nodes."""

    branch: Ints
    length_m: Floats
    middle: Floats
    start: Floats
    end: Floats


def stretches_of(branches: Branches, step_m: float) -> Stretches:
    step_m = max(step_m, branches.length_m.sum() / _MOST_STRETCHES)
    counts = np.maximum(np.ceil((branches.length_m / step_m).round(6)), _FEWEST_PER_BRANCH).astype(np.int64)
    counts[branches.length_m == 0] = 0
    branch = np.repeat(np.arange(len(branches)), counts)
    rank = np.arange(len(branch)) - (np.cumsum(counts) - counts)[branch]
    length_m = branches.length_m[branch] / counts[branch]
    middle, start, end = (branches.points_at(branch, (rank + share) * length_m) for share in (0.5, 0, 1))
    return Stretches(branch, length_m, middle, start, end)


def compared(prediction: Branches, reference: Branches, distance_m: float) -> list[tuple[Stretches, Floats]]:
    """For the prediction, then the reference: its stretches, and how far each is from the other skeleton."""
    one, other = (
        stretches_of(each, distance_m / _STRETCHES_PER_DISTANCE) for each in (prediction, reference)
    )
    return [(one, _distances_m(one.middle, other)), (other, _distances_m(other.middle, one))]


def centreline_counts(prediction: Branches, reference: Branches, distance_m: float) -> dict[str, float]:
    counts: dict[str, float] = {}
    sides = compared(prediction, reference, distance_m)
    for side, (stretches, away_m) in zip(("predicted", "reference"), sides, strict=True):
        length_m, measured = stretches.length_m, np.isfinite(away_m)
        counts |= {
            f"{side}_m": float(length_m.sum()),
            f"{side}_near_m": float(length_m[away_m <= distance_m].sum()),
            f"{side}_measured_m": float(length_m[measured].sum()),
            f"{side}_offset_m2": float((length_m * away_m)[measured].sum()),
        }
    return counts


def centreline_metrics(counts: Mapping[str, float]) -> dict[str, float]:
    sides = ("predicted", "reference")
    precision, recall = (ratio(counts[f"{side}_near_m"], counts[f"{side}_m"]) for side in sides)
    offsets_m = [ratio(counts[f"{side}_offset_m2"], counts[f"{side}_measured_m"]) for side in sides]
    return {
        "f1": 0.0 if 0 in (precision, recall) else 2 * precision * recall / (precision + recall),
        "precision": precision,
        "recall": recall,
        "chamfer_m": sum(offsets_m) / 2,
        "length_ratio": ratio(counts["predicted_m"], counts["reference_m"]),
    }


def _distances_m(xyz: Floats, to: Stretches) -> Floats:
    from scipy.spatial import KDTree

    if not len(to.branch):
        return np.full(len(xyz), np.inf)
    nearest = KDTree(to.middle, balanced_tree=False, compact_nodes=False).query(xyz)[1]
    offset, span = xyz - to.start[nearest], (to.end - to.start)[nearest]
    share = np.clip((offset * span).sum(axis=1) / np.maximum((span**2).sum(axis=1), 1e-30), 0, 1)
    distances_m: Floats = np.linalg.norm(offset - share[:, None] * span, axis=1)
    return distances_m
