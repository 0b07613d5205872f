"""Fits a classifier of segments, and validates it on plots that it has not seen."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....datasets import InputError
from ....datasets.formats.atomic import write_text
from ....datasets.samples.splits import group_folds
from ....methods import SegmentClassifier, SegmentLearner
from ...console import warn, with_progress
from ...tasks.ratios import defined_mean, ratio

ONE_PLOT = "All segments are of one plot, so the classifier cannot be validated. Add plots to get its scores."


def train_classifier(
    method: SegmentLearner, segments: pd.DataFrame, folds: int, seed: int, folder: Path
) -> tuple[Any, dict[str, float]]:
    """The method fitted on all labelled segments, and its held-out scores. Tables and pictures go to ``folder``."""
    write_text(folder / "segments.csv", segments.to_csv(index=False, lineterminator="\n"))
    table = segments[segments["state"] != ""].reset_index(drop=True)
    counts = _state_counts(table, method)
    if (counts > 0).sum() < 2:
        raise InputError(
            f"Training needs segments in two states, and there are {counts.to_dict()}. Add plots."
        )
    if (counts == 0).any():
        warn(
            f"No segment is '{counts.idxmin()}', so the classifier will never say so. Add plots that have some."
        )
    if table["group"].nunique() > 1:
        table = table.assign(**_held_out_predictions(method, table, folds, seed))
    else:
        warn(ONE_PLOT)
    trained = method.fit_segments(table)
    assert trained.model is not None
    importances = pd.Series(
        trained.model.arrays["importances"], list(method.segment_features), name="importance"
    )
    write_text(folder / "importances.csv", importances.to_csv(index_label="feature", lineterminator="\n"))
    summary = _reported(method, table, len(segments), importances, folder)
    return trained, summary | {f"importance.{name}": float(value) for name, value in importances.items()}


def report_classifier(method: SegmentClassifier, segments: pd.DataFrame, folder: Path) -> dict[str, float]:
    """The scores of segments that already have a held-out ``predicted`` state."""
    table = segments[segments["state"] != ""].reset_index(drop=True)
    if table.empty:
        return {}
    return _reported(method, table.assign(majority=table["state"].mode()[0]), len(segments), None, folder)


def _state_counts(table: pd.DataFrame, method: SegmentClassifier) -> pd.Series:
    return table["state"].value_counts().reindex(list(method.segment_states), fill_value=0)


def _reported(
    method: SegmentClassifier, table: pd.DataFrame, total: int, importances: pd.Series | None, folder: Path
) -> dict[str, float]:
    from ...tasks.crowns.classifier_picture import save_classifier_pictures

    states, confusion = list(method.segment_states), None
    summary = {
        "segments": len(table),
        "unlabelled_segments": total - len(table),
        "groups": table["group"].nunique(),
    }
    summary |= {f"{state}_segments": count for state, count in _state_counts(table, method).items()}
    if "majority" in table:
        summary |= _summary(table, states)
        confusion = _confusion(table, "predicted", states)
        write_text(folder / "confusion.csv", confusion.to_csv(lineterminator="\n"))
    features = list(method.segment_features)
    save_classifier_pictures(table, states, features, confusion, importances, folder / "pictures")
    return {name: float(value) for name, value in summary.items()}


def _held_out_predictions(
    method: SegmentLearner, table: pd.DataFrame, folds: int, seed: int
) -> dict[str, Any]:
    predicted, majority = np.empty((2, len(table)), dtype=object)
    held_out_groups = group_folds(table["group"], folds, seed)
    for groups in with_progress(held_out_groups, len(held_out_groups), "validation"):
        held_out = table["group"].isin(groups).to_numpy()
        predicted[held_out] = method.fit_segments(table[~held_out]).classify_segments(table[held_out])
        majority[held_out] = table["state"][~held_out].mode()[0]
    return {"predicted": predicted, "majority": majority}


def _summary(table: pd.DataFrame, states: list[str]) -> dict[str, float]:
    parts = {"": table}
    if table["simulated"].nunique() > 1:
        parts |= {"simulated.": table[table["simulated"]], "real.": table[~table["simulated"]]}
    return {
        f"{part}{prefix}{name}": value
        for part, rows in parts.items()
        for prefix, column in (("", "predicted"), ("baseline.majority.", "majority"))
        for name, value in class_scores(_confusion(rows, column, states)).items()
    }


def _confusion(table: pd.DataFrame, column: str, states: list[str]) -> pd.DataFrame:
    """Rows are the true states."""
    return pd.crosstab(table["state"], table[column]).reindex(index=states, columns=states, fill_value=0)


def class_scores(confusion: pd.DataFrame) -> dict[str, float]:
    """``balanced_accuracy`` is the mean recall: the accuracy if all classes were equally common."""
    hits, actual, called = np.diag(confusion), confusion.sum(axis=1), confusion.sum(axis=0)
    recalls = list(map(ratio, hits, actual))
    return {
        "accuracy": ratio(hits.sum(), actual.sum()),
        "balanced_accuracy": defined_mean(recalls),
        "macro_f1": defined_mean(map(ratio, 2 * hits, actual + called)),
        **{f"{state}_recall": recall for state, recall in zip(confusion.index, recalls, strict=True)},
    }
