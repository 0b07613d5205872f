import math

import numpy as np
import pytest
from sklearn import metrics

from treebench.harness.tasks.point_labels.confusion import confusion_counts, confusion_metrics

CLASSES = ("leaf", "wood")


def scores(predicted, truth):
    return confusion_metrics(confusion_counts(np.asarray(predicted), np.asarray(truth), CLASSES), CLASSES)


@pytest.mark.parametrize("wood_share", [0.05, 0.5, 0.9])
def test_formulas_agree_with_scikit_learn(wood_share):
    random = np.random.default_rng(0)
    truth = (random.random(5000) < wood_share).astype(np.int8)
    predicted = np.where(random.random(5000) < 0.2, 1 - truth, truth)
    expected = {
        "accuracy": metrics.accuracy_score(truth, predicted),
        "kappa": metrics.cohen_kappa_score(truth, predicted),
        "mean_iou": metrics.jaccard_score(truth, predicted, average="macro"),
    }
    for label, name in enumerate(CLASSES):
        expected[f"{name}_precision"] = metrics.precision_score(truth, predicted, pos_label=label)
        expected[f"{name}_recall"] = metrics.recall_score(truth, predicted, pos_label=label)
        expected[f"{name}_f1"] = metrics.f1_score(truth, predicted, pos_label=label)
        expected[f"{name}_iou"] = metrics.jaccard_score(truth, predicted, pos_label=label)
    assert scores(predicted, truth) == pytest.approx(expected)


def test_undefined_is_nan():
    result = scores([1, 1], [1, 1])
    assert result["accuracy"] == result["mean_iou"] == 1
    assert all(math.isnan(result[name]) for name in ("kappa", "leaf_precision", "leaf_recall", "leaf_iou"))
