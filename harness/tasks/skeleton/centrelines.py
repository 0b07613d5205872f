"""How closely two sets of centrelines follow each other, by length."""

from collections.abc import Mapping

import numpy as np

from ....datasets.arrays import Floats
from ....datasets.types.branches import Branches
from ..ratios import ratio
from .stretches import Stretches, distances_m, stretches_of
from .twigs import along_twigs

_STRETCHES_PER_DISTANCE = 8


def compared(
    prediction: Branches, reference: Branches, distance_m: float, twigs: Stretches | None
) -> list[tuple[Stretches, Floats]]:
    """For the prediction, then the reference: its stretches, and how far each is from the other skeleton.

    Predicted stretches that would be false, but trace one of the unscored ``twigs``, are left out.
    """
    one, other = (
        stretches_of(each, distance_m / _STRETCHES_PER_DISTANCE) for each in (prediction, reference)
    )
    away_m = distances_m(one.middle, other)
    scored = (away_m <= distance_m) | (twigs is None or ~along_twigs(one, twigs, distance_m))
    return [(one.select(scored), away_m[scored]), (other, distances_m(other.middle, one))]


def centreline_counts(
    prediction: Branches, reference: Branches, distance_m: float, twigs: Stretches | None
) -> dict[str, float]:
    counts: dict[str, float] = {}
    sides = compared(prediction, reference, distance_m, twigs)
    for side, (stretches, away_m) in zip(("predicted", "reference"), sides, strict=True):
        length_m, measured = stretches.length_m, np.isfinite(away_m)
        counts |= {
            f"{side}_m": float(length_m.sum()),
            f"{side}_near_m": float(length_m[away_m <= distance_m].sum()),
            f"{side}_measured_m": float(length_m[measured].sum()),
            f"{side}_offset_m2": float((length_m * away_m)[measured].sum()),
        }
    return counts | {"unscored_m": round(float(prediction.length_m.sum()) - counts["predicted_m"], 6) + 0.0}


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
