"""Scores of a two-class labelling."""

from collections.abc import Mapping

import numpy as np

from ....datasets.arrays import Ints
from ..ratios import defined_mean, ratio


def confusion_counts(predicted: Ints, truth: Ints, classes: tuple[str, str]) -> dict[str, float]:
    """Keys read ``<true class>_as_<predicted class>``."""
    cells = np.bincount(2 * truth.astype(np.int64) + predicted, minlength=4).reshape(2, 2)
    return {
        f"{classes[row]}_as_{classes[column]}": int(cells[row, column]) for row in (1, 0) for column in (1, 0)
    }


def confusion_metrics(counts: Mapping[str, float], classes: tuple[str, str]) -> dict[str, float]:
    """Mean IoU leaves out a class that is in neither the reference nor the prediction."""
    per_class = {}
    total = agreed = chance = 0.0
    for name, other in (classes[::-1], classes):
        hits = float(counts[f"{name}_as_{name}"])
        actual, predicted = hits + counts[f"{name}_as_{other}"], hits + counts[f"{other}_as_{name}"]
        per_class[f"{name}_precision"] = ratio(hits, predicted)
        per_class[f"{name}_recall"] = ratio(hits, actual)
        per_class[f"{name}_f1"] = ratio(2 * hits, actual + predicted)
        per_class[f"{name}_iou"] = ratio(hits, actual + predicted - hits)
        total, agreed, chance = total + actual, agreed + hits, chance + actual * predicted
    return {
        "mean_iou": defined_mean(per_class[f"{name}_iou"] for name in classes),
        "accuracy": ratio(agreed, total),
        "kappa": ratio(total * agreed - chance, total**2 - chance),
        **per_class,
    }
