"""What a segment classifier is worth: the crowns that it finds on plots that it has not seen."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ....datasets import Dataset, Sample, TreebenchError
from ....methods import SegmentClassifier
from ....methods.model_method import ModelMethod
from ...console import reason, warn, with_progress
from ...core.applying import timed_result
from ...execution.sets.selection import ScoredSet, SetSelection

CROWNS = "crowns."
TRAINED, BEFORE, SINGLE_SCALE = "trained", "before", "single_scale"


def validate_crowns(
    method: SegmentClassifier,
    fit: Callable[[Dataset], Any],
    selection: SetSelection,
    folds: int,
    seed: int,
    *,
    classify: bool,
) -> tuple[dict[str, float], list[pd.DataFrame]]:
    """The task's main figure after training, before it and at a single scale, as means over the sets.

    With ``classify``, also the segments of each held-out plot, with the state that its fold ``predicted``.
    """
    if len(set(selection.joined.dataset.groups)) < 2:
        return {}, []
    counts: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    tables = []
    # A model that was given may have seen the held-out plots.
    shipped = replace(method, model=None) if isinstance(method, ModelMethod) else method
    splits = selection.splits(selection.everything, folds, seed)
    for split in with_progress(splits, len(splits), "crowns of held-out plots"):
        try:
            trained = fit(selection.subset(split.train))
        except TreebenchError as error:
            warn(
                f"The crowns cannot be validated: without {', '.join(split.held_out)}, training fails. {error}"
            )
            return {}, []
        rivals = {TRAINED: trained, BEFORE: shipped, SINGLE_SCALE: method.single_scale()}
        for position, indices in selection.by_set(split.test).items():
            scored = selection.sets[position]
            for index in indices:
                try:
                    sample = scored.data.dataset[index]
                except TreebenchError:  # training has warned of it
                    continue
                for name, rival in rivals.items():
                    counts[name, position].update(_counts(rival, sample, scored))
                if classify:
                    tables += _classified(trained, scored, index)

    figures = defaultdict(list)
    for (name, position), total in counts.items():
        task = selection.sets[position].data.task.instance
        figure = task.headline[0].removeprefix("pooled_")
        figures[f"{CROWNS}{name}.{figure}"].append(task.metrics(total)[figure])
    return {key: float(np.mean(values)) for key, values in figures.items()}, tables


def _counts(method: Any, sample: Sample, scored: ScoredSet) -> dict[str, float]:
    try:
        result = timed_result(method, sample, scored.blinding, reuse=False)[0]
    except TreebenchError as error:
        warn(f"'{sample.name}' counts as a plot on which no tree was found: {reason(error)}")
        result = None
    return scored.data.task.instance.count(result, sample)


def _classified(method: SegmentClassifier, scored: ScoredSet, index: int) -> list[pd.DataFrame]:
    dataset = scored.data.dataset
    try:
        table = method.harvest_segments(scored.blinding.training_set(dataset)[index])
    except TreebenchError:  # scoring it has warned
        return []
    predicted = method.classify_segments(table)
    return [table.assign(predicted=predicted, sample=dataset.names[index], simulated=dataset.simulated)]
